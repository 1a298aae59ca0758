//! One pass through the steps of a case, from a fresh mock and store.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use httptask_data::Finding;
use httptask_data::json::{entries, plain};
use httptask_plugin::{Client, Problem, ProblemKind, Store};
use httptask_runtime::error::Error;
use httptask_runtime::workflow::WorkflowFile;
use serde_json::{Map, Value, json};
use zendesk_mock::Write;

use super::api::{self, Api};
use super::file::TestFile;
use super::folder::CaseFolder;
use super::judge::{Judge, Outcome, failure};
use super::runner::Runner;
use super::step::{Action, Connect, Run, Step};
use super::watcher::{Notes, Watcher};
use crate::run::LocalHost;

pub(super) struct Attempt<'a> {
    runner: &'a Runner,
    file: &'a TestFile,
    client: Client,
    judge: Judge<'a>,
    /// `$context`, for the runs that have `state`.
    state: Value,
    steps_taken: usize,
    pub(super) runs: Vec<Ran>,
    /// How the workflow failed, if that is why a step did.
    cause: Option<Error>,
}

/// What came of a `run` step.
pub(super) struct Ran {
    /// Its place among the steps.
    pub(super) step: usize,
    pub(super) workflow: Rc<WorkflowFile>,
    pub(super) result: Result<Value, Problem>,
    pub(super) notes: Notes,
    /// On the mock's clock.
    pub(super) took: Duration,
    /// The places of its requests among those of the case.
    pub(super) arrivals: Range<usize>,
    /// Known only if the runner tries faults.
    pub(super) writes: Vec<Write>,
}

impl<'a> Attempt<'a> {
    pub(super) fn new(runner: &'a Runner, file: &'a TestFile) -> Self {
        let folder = CaseFolder::within(runner.scratch.path());
        let client = runner.sandbox.client.clone().with_store(Store::memory());
        let client =
            client.with_dir(folder.path()).also_reading(Path::new(".").join(file.source.folder()));
        let judge = Judge {
            console: &runner.console,
            mock: &runner.sandbox.mock,
            variables: Map::new(),
            warnings: Vec::new(),
            folder,
        };
        Self {
            runner,
            file,
            client,
            judge,
            state: json!({}),
            steps_taken: 0,
            runs: Vec::new(),
            cause: None,
        }
    }

    /// Resets the mock, and takes `steps`.
    pub(super) async fn begin_with(&mut self, steps: &[Step]) -> Outcome {
        self.runner.traffic.clear();
        let config = self.file.mock.clone();
        self.runner.sandbox.mock.reconfigure(config).map_err(|cause| failure("/mock", cause))?;
        for step in steps {
            self.take(step).await?;
        }
        Ok(())
    }

    pub(super) async fn take(&mut self, Step { pointer, action }: &Step) -> Outcome {
        let Runner { sandbox, traffic, .. } = self.runner;
        match action {
            Action::Authorize(authorize) => {
                let code = sandbox
                    .mock
                    .authorize(&authorize.authorization())
                    .map_err(|cause| failure(pointer, cause))?;
                self.client.masker().learn(&code);
                self.judge.variables.insert(authorize.r#as.clone(), code.into());
            }
            Action::Connect(connect) => {
                self.connect(connect).await.map_err(|cause| failure(pointer, cause))?
            }
            Action::Advance(by) => sandbox.mock.advance(*by),
            Action::Fault(fault) => {
                sandbox.mock.inject(fault.clone()).map_err(|cause| failure(pointer, cause))?
            }
            Action::Stub(stub) => {
                let mapped = self.client.clone().map(&stub.host, &sandbox.mock.uri());
                self.client = mapped.map_err(|cause| failure(pointer, cause))?;
                traffic.add(stub.clone());
            }
            Action::Run(run) => {
                let result = self.run(run, pointer).await?;
                self.judge_run(run, result, pointer)?;
            }
            Action::Api(api) => self.call_api(api, pointer)?,
            Action::Requests(requests) => {
                traffic.read(|arrivals| requests.check(arrivals, &self.judge, pointer))?
            }
        }
        self.steps_taken += 1;
        Ok(())
    }

    /// Its runs, its cause and its warnings. Its files go, since the next attempt has their folder.
    pub(super) fn end(self) -> (Vec<Ran>, Option<Error>, Vec<Finding>) {
        (self.runs, self.cause, self.judge.warnings)
    }

    async fn connect(&self, connect: &Connect) -> Result<(), Problem> {
        let hosts = (&*connect.subdomain, &*connect.brands);
        let lifetime = Duration::from_secs(connect.expires_in.into());
        let authorization = connect.consent.authorization();
        self.runner
            .sandbox
            .connect(&self.client, &connect.r#as, hosts, &authorization, lifetime)
            .await
    }

    async fn run(&mut self, run: &Run, pointer: &str) -> Outcome<Result<Value, Problem>> {
        let Runner { sandbox, traffic, tries_faults, .. } = self.runner;
        let (input, secrets) = self.start_of(run, pointer)?;
        let mut host = LocalHost::new(&self.client, sandbox.clock(), &run.workflow);
        host.run_id = format!("{:032x}", self.runs.len() + 1);
        let watcher = Watcher { traffic, notes: Default::default() };

        let (before, first) =
            (tries_faults.then(|| sandbox.mock.snapshot()), traffic.read(<[_]>::len));
        let started = sandbox.mock.now();
        let work = host.run(&watcher, &input, &secrets, run.state.then_some(&mut self.state));
        let result = sandbox.drive(work).await.map(Value::from);
        self.runs.push(Ran {
            step: self.steps_taken,
            workflow: run.workflow.clone(),
            result: result.clone(),
            notes: watcher.notes.take(),
            took: sandbox.mock.now().duration_since(started).unwrap_or_default(),
            arrivals: first..traffic.read(<[_]>::len),
            writes: before
                .map(|before| sandbox.mock.snapshot().writes_since(&before))
                .unwrap_or_default(),
        });
        Ok(result)
    }

    /// The run's input and its secrets.
    fn start_of(&mut self, run: &Run, pointer: &str) -> Outcome<(Value, Map<String, Value>)> {
        let [input, more_secrets] = [&run.input, &run.secrets].map(|formula| {
            formula
                .as_ref()
                .map_or(Ok(Map::new().into()), |formula| self.judge.evaluate(formula, &Value::Null))
        });
        let mut secrets = self.file.secrets.clone();
        for (name, value) in entries(&more_secrets?) {
            secrets.insert(name, value.clone());
        }
        // A missing secret is a mistake in the test, never the error that it expects.
        let secrets = secrets.for_workflow(&run.workflow.workflow, self.client.masker()).map_err(
            |error| {
                self.cause = Some(error);
                failure(pointer, "the workflow cannot start")
            },
        )?;
        let input = input?;
        self.client.masker().learn_from(&input);
        Ok((input, secrets))
    }

    fn judge_run(&mut self, run: &Run, result: Result<Value, Problem>, pointer: &str) -> Outcome {
        let actual = match (result, &run.expect.error) {
            (Ok(output), None) => output,
            // `error: {}` asks for a failure, and a test that was set up wrongly is not what it means.
            (Err(problem), Some(error))
                if !problem.is(ProblemKind::Configuration)
                    || self.judge.evaluate(&error.formula, &Value::Null)? != json!({}) =>
            {
                problem.to_json()
            }
            (Ok(output), Some(error)) => {
                return Err(self.judge.unexpected_success("run", error, &output));
            }
            (Err(problem), _) => {
                self.cause = Some(run.workflow.failed(problem, true));
                return Err(failure(pointer, "the run failed"));
            }
        };
        self.judge.accept(&actual, run.r#as.as_ref(), &run.expect)
    }

    fn call_api(&mut self, api: &Api, pointer: &str) -> Outcome {
        let path = plain(&self.judge.evaluate(&api.path, &Value::Null)?);
        let body =
            api.body.as_ref().map(|body| self.judge.evaluate(body, &Value::Null)).transpose()?;
        let answer = self.runner.sandbox.mock.as_admin(api.method, &path, body.as_ref());
        let answer = answer.map_err(|cause| failure(pointer, cause))?;
        match (api::result(&answer), &api.expect.error) {
            (Ok(actual), None) | (Err(actual), Some(_)) => {
                self.judge.accept(&actual, api.r#as.as_ref(), &api.expect)
            }
            (Ok(output), Some(error)) => Err(self.judge.unexpected_success("call", error, &output)),
            (Err(_), None) => Err(failure(pointer, format!("the mock refused {}", answer.entry))),
        }
    }
}
