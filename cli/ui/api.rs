//! What the page can ask for. Each answer comes from the code behind the command of that name.

use std::path::PathBuf;

use httptask_runtime::console::{Console, plain};
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::secrets::Secrets;
use httptask_runtime::source::Source;
use httptask_runtime::workflow::{Checks, WorkflowFile};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::catalogue::{self, Draft, Entry, Grant, Index, Reference};
use crate::mock;
use crate::run::Destination;
use crate::run::test_request::{Plan, body_text};

const MAX_RESULTS: usize = 50;

pub(crate) struct Api {
    pub(crate) entries: Vec<Entry<'static>>,
    pub(crate) index: Index,
    /// The only workflow that is ever written.
    pub(crate) file: Option<PathBuf>,
    /// The folder for the files of test requests.
    pub(crate) dir: PathBuf,
    pub(crate) secrets: Secrets,
    pub(crate) real: Destination,
    pub(crate) network: NetworkOptions,
    pub(crate) console: Console,
}

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Question {
    Search { words: String },
    Show { entry: usize, grant: Grant },
    TestRequest { task: String, input: String, mock: bool, curl: bool },
    Add { name: String, task: String },
}

impl Api {
    pub(super) async fn answer(&self, question: Question) -> Value {
        let answer = match question {
            Question::Search { words } => Ok(self.search(&words)),
            Question::Show { entry, grant } => self.show(entry, grant),
            Question::TestRequest { task, input, mock, curl } => {
                self.test_request(task, input, mock, curl).await
            }
            Question::Add { name, task } => self.add(name.trim(), &task),
        };
        answer.unwrap_or_else(|error| json!({ "error": self.draw(&error) }))
    }

    fn search(&self, words: &str) -> Value {
        let found = if words.trim().is_empty() {
            (0..self.entries.len()).collect()
        } else {
            self.index.search(words)
        };
        let results: Vec<_> = found
            .into_iter()
            .take(MAX_RESULTS)
            .map(|entry| json!({ "entry": entry, "heading": self.entries[entry].heading() }))
            .collect();
        json!({ "results": results, "file": self.file.as_ref().map(|file| file.display().to_string()) })
    }

    fn show(&self, entry: usize, grant: Grant) -> Result<Value, Error> {
        let entry = self
            .entries
            .get(entry)
            .ok_or_else(|| Error::usage("there is no such operation", "Search again."))?;
        let draft = Draft::of(entry, grant);
        let input: String = draft
            .example_input
            .iter()
            .map(|(name, value)| serde_yaml::to_string(&json!({ name: value })).unwrap_or_default())
            .collect();
        Ok(
            json!({ "reference": Reference::of(entry), "name": draft.name, "task": draft.text, "input": input, "hasGrants": draft.has_grants }),
        )
    }

    async fn test_request(
        &self,
        task: String,
        input: String,
        is_mock: bool,
        wants_curl: bool,
    ) -> Result<Value, Error> {
        let console = &self.console;
        let input = Source::named("input", input).parse()?;
        let file = WorkflowFile::read(
            Source::named("task", task).parse()?,
            if is_mock { mock::CHECKS } else { Checks::default() },
        )?;
        console.masker.learn_from(&input.value);
        let mock = if is_mock {
            Some(Destination::open(true, &self.network, &self.dir, console).await?)
        } else {
            None
        };
        let destination = mock.as_ref().unwrap_or(&self.real);
        let outcome = destination
            .try_out(
                Plan {
                    file: &file,
                    task: None,
                    input: &input.value,
                    secrets: self.secrets.clone(),
                    sends: !wants_curl,
                    progress: None,
                },
                console,
            )
            .await?;

        let warnings =
            Error::Mistakes(file.source.clone(), [&file.warnings[..], &outcome.warnings].concat());
        let shown = console.clean_value(&outcome.to_json());
        // Bodies go as text: a browser would round an id past 53 bits.
        let (request, response) = (&shown["request"], &shown["response"]);
        Ok(json!({
            "request": outcome.request().map(|_| json!({ "method": request["method"], "uri": request["uri"], "headers": request["headers"], "body": body_text(&request["body"], outcome.sends_json()) })),
            "response": outcome.exchange.as_ref().map(|exchange| json!({
                "status": exchange.response.status_line(),
                "succeeded": outcome.error.is_none(),
                "milliseconds": outcome.elapsed.as_secs_f64() * 1000.0,
                "headers": response["headers"],
                "body": body_text(&response["content"], false),
            })),
            "hints": shown["hints"].as_array().filter(|_| outcome.exchange.is_some()).cloned().unwrap_or_default(),
            "notes": outcome.note.iter().cloned().chain([self.draw(&warnings)]).filter(|note| !note.is_empty()).collect::<Vec<_>>(),
            "error": outcome.error.as_ref().filter(|_| outcome.exchange.is_none()).map(|error| self.draw(error)),
            // The mock ends with this answer, so the command names the real service.
            "curl": outcome.prepared.as_ref().filter(|_| wants_curl).map(|prepared| self.real.client().curl(prepared, console.reveal)),
        }))
    }

    fn add(&self, name: &str, task: &str) -> Result<Value, Error> {
        let file = self.file.as_ref().ok_or_else(|| {
            Error::usage(
                "there is no workflow to add to",
                "Start the page with `httptask ui FILE`.",
            )
        })?;
        if name.is_empty() {
            return Err(Error::usage("the task has no name", "Give it one."));
        }
        let appended = catalogue::append(file, name, task)?;
        Ok(json!({ "added": format!("Added {} to {}.", appended.name, file.display()) }))
    }

    fn draw(&self, error: &Error) -> String {
        plain(&self.console.draw(error))
    }
}
