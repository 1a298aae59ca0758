//! Runs cases one after another on one mock server, with fresh state for each.

use std::path::Path;
use std::time::{Duration, Instant};

use httptask_data::openapi::plain;
use httptask_data::{Finding, suggest};
use httptask_interpreter::Formula;
use httptask_plugin::{Client, ProblemKind, Store};
use httptask_runtime::console::{Console, count, shortened};
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use serde_json::{Map, Value, json};
use tempfile::TempDir;

use super::api::{self, Api};
use super::arrival::Arrival;
use super::expectation::{Expectation, Placed, Requests, first_difference};
use super::file::{Case, TestFile};
use super::folder::CaseFolder;
use super::step::{Action, Run, Step};
use super::stub::Stubs;
use crate::mock::Sandbox;
use crate::run::LocalHost;

pub(crate) struct Runner {
    sandbox: Sandbox,
    stubs: Stubs,
    console: Console,
    /// Holds the folder of each case in turn.
    scratch: TempDir,
}

pub(crate) struct Verdict {
    pub(super) elapsed: Duration,
    pub(super) failure: Option<Box<Failure>>,
}

pub(super) struct Failure {
    /// In the test file.
    pub(super) finding: Finding,
    /// How the workflow failed, if it did.
    pub(super) cause: Option<Error>,
    pub(super) journal: Vec<Arrival>,
}

/// One case, as it runs.
struct Attempt<'a> {
    runner: &'a Runner,
    file: &'a TestFile,
    client: Client,
    variables: Map<String, Value>,
    folder: CaseFolder,
    /// `$context`, for the runs that have `state`.
    state: Value,
    runs: u64,
    cause: Option<Error>,
}

type Outcome<T = ()> = Result<T, Box<Finding>>;

impl Runner {
    pub(crate) async fn start(network: &NetworkOptions, console: &Console) -> Result<Self, Error> {
        let (sandbox, stubs) = (Sandbox::start(network, console).await?, Stubs::default());
        wiremock::Mock::given(stubs.clone())
            .respond_with(stubs.clone())
            .mount(sandbox.mock.server())
            .await;
        let scratch = TempDir::new().map_err(|cause| {
            Error::failure(format!("cannot make a folder for the cases' files: {cause}"))
        })?;
        Ok(Self { sandbox, stubs, console: console.clone(), scratch })
    }

    pub(crate) async fn run(&self, file: &TestFile, case: &Case) -> Verdict {
        let started = Instant::now();
        let client = self.sandbox.client.clone().with_store(Store::memory());
        let folder = CaseFolder::within(self.scratch.path());
        let client =
            client.with_dir(folder.path()).also_reading(Path::new(".").join(file.source.folder()));
        let mut attempt = Attempt {
            runner: self,
            file,
            client,
            variables: Map::new(),
            folder,
            state: json!({}),
            runs: 0,
            cause: None,
        };
        let failure = attempt.take_steps(case).await.err().map(|finding| {
            Box::new(Failure { finding: *finding, cause: attempt.cause, journal: self.journal() })
        });
        Verdict { elapsed: started.elapsed(), failure }
    }

    fn journal(&self) -> Vec<Arrival> {
        self.stubs.arrivals(self.sandbox.mock.requests())
    }
}

impl Attempt<'_> {
    async fn take_steps(&mut self, case: &Case) -> Outcome {
        self.runner.stubs.clear();
        self.runner
            .sandbox
            .mock
            .reconfigure(self.file.mock.clone())
            .map_err(|cause| failure("/mock", cause))?;
        for step in &case.steps {
            self.take(step).await?;
        }
        Ok(())
    }

    async fn take(&mut self, Step { pointer, action }: &Step) -> Outcome {
        let sandbox = &self.runner.sandbox;
        match action {
            Action::Authorize(authorize) => {
                let code = sandbox
                    .mock
                    .authorize(&authorize.authorization())
                    .map_err(|cause| failure(pointer, cause))?;
                self.client.masker().learn(&code);
                self.variables.insert(authorize.r#as.clone(), code.into());
            }
            Action::Connect(connect) => {
                let (authorization, lifetime) = (
                    connect.consent.authorization(),
                    Duration::from_secs(connect.expires_in.into()),
                );
                sandbox
                    .connect(
                        &self.client,
                        &connect.r#as,
                        (&connect.subdomain, &connect.brands),
                        &authorization,
                        lifetime,
                    )
                    .await
                    .map_err(|cause| failure(pointer, cause))?;
            }
            Action::Advance(by) => sandbox.mock.advance(*by),
            Action::Fault(fault) => {
                sandbox.mock.inject(fault.clone()).map_err(|cause| failure(pointer, cause))?
            }
            Action::Stub(stub) => {
                self.client = self
                    .client
                    .clone()
                    .map(&stub.host, &sandbox.mock.uri())
                    .map_err(|cause| failure(pointer, cause))?;
                self.runner.stubs.add(stub.clone());
            }
            Action::Run(run) => self.run(run, pointer).await?,
            Action::Api(api) => self.call_api(api, pointer)?,
            Action::Requests(requests) => self.count(requests, pointer)?,
        }
        Ok(())
    }

    async fn run(&mut self, run: &Run, pointer: &str) -> Outcome {
        let file = &*run.workflow;
        let [input, more_secrets] = [&run.input, &run.secrets].map(|formula| {
            formula
                .as_ref()
                .map_or(Ok(Map::new().into()), |formula| self.evaluate(formula, &Value::Null))
        });
        let mut secrets = self.file.secrets.clone();
        for (name, value) in more_secrets?.as_object().into_iter().flatten() {
            secrets.insert(name, value.clone());
        }
        // A missing secret is a mistake in the test, never the error that it expects.
        let secrets =
            secrets.for_workflow(&file.workflow, self.client.masker()).map_err(|error| {
                self.cause = Some(error);
                failure(pointer, "the workflow cannot start")
            })?;
        let input = input?;
        self.client.masker().learn_from(&input);

        self.runs += 1;
        let mut host = LocalHost::new(&self.client, self.runner.sandbox.clock(), file);
        host.run_id = format!("{:032x}", self.runs);
        let mut fresh = json!({});
        let context = if run.state { &mut self.state } else { &mut fresh };
        let result = self
            .runner
            .sandbox
            .drive(file.workflow.run_with_context(&host, &input, &secrets, context))
            .await;
        let actual = match (result, &run.expect.error) {
            (Ok(output), None) => output,
            // `error: {}` asks for a failure, and a test that was set up wrongly is not what it means.
            (Err(problem), Some(error))
                if !problem.is(ProblemKind::Configuration)
                    || self.evaluate(&error.formula, &Value::Null)? != json!({}) =>
            {
                problem.to_json()
            }
            (Ok(output), Some(error)) => return Err(self.unexpected_success("run", error, &output)),
            (Err(problem), _) => {
                self.cause = Some(host.failed(problem));
                return Err(failure(pointer, "the run failed"));
            }
        };
        self.judge(&actual, run.r#as.as_ref(), &run.expect)
    }

    fn call_api(&mut self, api: &Api, pointer: &str) -> Outcome {
        let path = plain(&self.evaluate(&api.path, &Value::Null)?);
        let body = api.body.as_ref().map(|body| self.evaluate(body, &Value::Null)).transpose()?;
        let answer = self.runner.sandbox.mock.as_admin(api.method, &path, body.as_ref());
        let answer = answer.map_err(|cause| failure(pointer, cause))?;
        match (api::result(&answer), &api.expect.error) {
            (Ok(actual), None) | (Err(actual), Some(_)) => {
                self.judge(&actual, api.r#as.as_ref(), &api.expect)
            }
            (Ok(output), Some(error)) => Err(self.unexpected_success("call", error, &output)),
            (Err(_), None) => Err(failure(pointer, format!("the mock refused {}", answer.entry))),
        }
    }

    fn unexpected_success(&self, what: &str, error: &Placed, output: &Value) -> Box<Finding> {
        let message = format!("the {what} succeeded, but an error was expected");
        match self.evaluate(&error.formula, output) {
            Ok(expected) => self.mismatch(&error.pointer, &message, &expected, Some(output)),
            Err(finding) => finding,
        }
    }

    /// `actual` is the output or the error, whichever is expected.
    fn judge(&mut self, actual: &Value, name: Option<&String>, expect: &Expectation) -> Outcome {
        self.client.masker().learn_from_data(actual);
        self.variables.extend(name.map(|name| (name.clone(), actual.clone())));
        self.compare(expect.output.as_ref().or(expect.error.as_ref()), &expect.that, actual)?;
        expect
            .files
            .iter()
            .try_for_each(|(name, expected)| self.compare_file(name, expected, actual))
    }

    fn compare_file(
        &self,
        name: &Formula,
        Placed { formula, pointer }: &Placed,
        output: &Value,
    ) -> Outcome {
        let (name, expected) =
            (&plain(&self.evaluate(name, output)?), self.evaluate(formula, output)?);
        let content =
            self.folder.content_like(name, &expected).map_err(|cause| failure(pointer, cause))?;
        match (content, expected.is_null()) {
            (None, true) => Ok(()),
            (Some(_), true) => Err(failure(pointer, format!("{name} was written"))),
            (None, false) => {
                let mut finding = failure(pointer, format!("{name} was not written"));
                finding.mend(suggest::one_of(name, self.folder.names().iter().map(String::as_str)));
                Err(finding)
            }
            (Some(content), false) => match first_difference(&expected, Some(&content), pointer) {
                Some((at, expected, found)) => {
                    Err(self.mismatch(&at, &format!("{name} is not as expected"), expected, found))
                }
                None => Ok(()),
            },
        }
    }

    fn compare(&self, subset: Option<&Placed>, conditions: &[Placed], actual: &Value) -> Outcome {
        if let Some(Placed { formula, pointer }) = subset
            && let Some((at, expected, found)) =
                first_difference(&self.evaluate(formula, actual)?, Some(actual), pointer)
        {
            let name = at.split("/expect/").nth(1).unwrap_or_default().replace('/', ".");
            let mut finding =
                self.mismatch(&at, &format!("`{name}` is not as expected"), expected, found);
            if at != *pointer
                && let Some(note) = &mut finding.note
            {
                *note += &format!("\nall of it: {}", self.show(actual));
            }
            return Err(finding);
        }
        for Placed { formula, pointer } in conditions {
            if matches!(self.evaluate(formula, actual)?, Value::Null | Value::Bool(false)) {
                let mut finding = Finding::error(pointer, "this does not hold");
                finding.note(format!("actual: {}", self.show(actual)));
                return Err(finding.into());
            }
        }
        Ok(())
    }

    fn count(&self, requests: &Requests, pointer: &str) -> Outcome {
        let body =
            requests.body.as_ref().map(|body| self.evaluate(body, &Value::Null)).transpose()?;
        let actual = self
            .runner
            .journal()
            .iter()
            .filter(|arrival| requests.matches(arrival, body.as_ref()))
            .count();
        if requests.count.map_or(actual > 0, |expected| expected == actual) {
            return Ok(());
        }
        let expected = requests.count.map_or_else(
            || "at least 1 such request".to_owned(),
            |expected| count(expected, "such request"),
        );
        Err(failure(pointer, format!("expected {expected}, but the actual count is {actual}")))
    }

    fn evaluate(&self, formula: &Formula, input: &Value) -> Outcome<Value> {
        formula.evaluate(input, &self.variables, self.runner.sandbox.mock.now())
    }

    fn mismatch(
        &self,
        pointer: &str,
        message: &str,
        expected: &Value,
        actual: Option<&Value>,
    ) -> Box<Finding> {
        let mut finding = Finding::error(pointer, message);
        finding.note(format!(
            "expected: {}\nactual:   {}",
            self.show(expected),
            actual.map_or_else(|| "nothing".to_owned(), |actual| self.show(actual))
        ));
        finding.into()
    }

    fn show(&self, value: &Value) -> String {
        const LONGEST: usize = 2000;
        shortened(self.runner.console.clean_value(value).to_string(), LONGEST)
    }
}

fn failure(pointer: &str, cause: impl ToString) -> Box<Finding> {
    let mut finding = Finding::error(pointer, cause.to_string());
    finding.at_key();
    finding.into()
}
