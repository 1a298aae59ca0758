//! What the page can ask for. Each answer comes from the code behind the command of that name.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use httptask_data::pointer;
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::secrets::Secrets;
use httptask_runtime::source::Source;
use httptask_runtime::workflow::{Checks, WorkflowFile};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::{MappedMutexGuard, Mutex, MutexGuard};

use super::outcome;
use super::workflow::{Opened, Saved};
use crate::catalogue::{self, Choices, Draft, Grant, Hit, Index, Reference};
use crate::mock;
use crate::review::Review;
use crate::run::test_request::{Outcome, Plan};
use crate::run::{Destination, Examples};
use crate::uri::uri_of;

const MAX_RESULTS: usize = 50;

pub(crate) struct Api {
    pub(crate) catalogue: Examples,
    pub(crate) index: Index,
    /// The only workflow that is ever written.
    pub(crate) file: Option<PathBuf>,
    /// The folder for files.
    pub(crate) dir: PathBuf,
    pub(crate) secrets: Secrets,
    pub(crate) real: Destination,
    /// It lasts from its first use to a reset, and serves one run at a time, on one clock.
    pub(crate) mock: Mutex<Option<Destination>>,
    pub(crate) network: NetworkOptions,
    pub(crate) console: Console,
}

/// Where there is `opened`, the `task` stands in that task's place in the file.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Question {
    Search {
        words: String,
    },
    Show {
        entry: usize,
        grant: Grant,
        example: Option<String>,
    },
    Check {
        task: String,
        opened: Option<Opened>,
    },
    TestRequest {
        task: String,
        opened: Option<Opened>,
        input: String,
        mock: bool,
        curl: bool,
    },
    /// An authorization code for the task, from the mock.
    Code {
        task: String,
        opened: Option<Opened>,
        input: String,
    },
    Add {
        name: String,
        task: String,
    },
    Tasks,
    Open {
        reference: String,
    },
    Save {
        task: String,
        opened: Opened,
    },
    Run {
        input: String,
        mock: bool,
    },
    Advance {
        seconds: u64,
    },
    Reset,
}

impl Api {
    pub(super) async fn answer(&self, question: Question) -> Value {
        let answer = self.try_to_answer(question).await;
        answer.unwrap_or_else(|error| json!({ "error": outcome::draw(&error, &self.console) }))
    }

    async fn try_to_answer(&self, question: Question) -> Result<Value, Error> {
        match question {
            Question::Search { words } => Ok(self.search(&words)),
            Question::Show { entry, grant, example } => {
                self.show(entry, Choices { grant, example: example.as_deref() })
            }
            Question::Check { task, opened } => self.check(task, opened.as_ref()).await,
            Question::TestRequest { task, opened, input, mock, curl } => {
                let (file, tried) = self.try_out(task, opened.as_ref(), input, mock, !curl).await?;
                let mut shown = outcome::of_request(&tried, &file, &self.console);
                if let Some(prepared) = tried.prepared.as_ref().filter(|_| curl) {
                    // The mock ends with the page, so the command names the real service.
                    shown["curl"] = self.real.client().curl(prepared, self.console.reveal).into();
                }
                Ok(shown)
            }
            Question::Code { task, opened, input } => {
                let (_, tried) = self.try_out(task, opened.as_ref(), input, true, false).await?;
                let code = tried.issued_code.ok_or_else(|| {
                    Error::usage(
                        "the task has a code already",
                        "Take it out of the input, or out of the task.",
                    )
                });
                tried.error.map_or_else(|| Ok(json!({ "code": code? })), Err)
            }
            Question::Add { name, task } => self.add(name.trim(), &task),
            Question::Tasks => Ok(self.tasks()),
            Question::Open { reference } => self.open(&reference),
            Question::Save { task, opened } => {
                let edited = Saved::read(self.file()?)?.with(&opened, &task)?;
                edited.write(&opened)?;
                Ok(
                    json!({ "added": format!("Saved {}.", edited.source.name), "version": edited.version() }),
                )
            }
            Question::Run { input, mock } => self.run(input, mock).await,
            Question::Advance { seconds } => self.advance(Duration::from_secs(seconds)).await,
            Question::Reset => {
                self.mock.lock().await.take();
                self.advance(Duration::ZERO).await
            }
        }
    }

    fn search(&self, words: &str) -> Value {
        let entries = &self.catalogue.0;
        let hits = if words.trim().is_empty() {
            (0..entries.len()).map(|entry| Hit { entry, example: None }).collect()
        } else {
            self.index.search(words)
        };
        let results = hits
            .iter()
            .take(MAX_RESULTS)
            .map(|hit| json!({ "entry": hit.entry, "heading": hit.heading(entries) }));
        json!({ "results": results.collect::<Value>() })
    }

    fn show(&self, entry: usize, choices: Choices<'_>) -> Result<Value, Error> {
        let entry = self.catalogue.0.get(entry);
        let entry =
            entry.ok_or_else(|| Error::usage("there is no such operation", "Search again."))?;
        let draft = Draft::of(entry, choices)?;
        let samples = draft.inputs.iter().filter_map(|input| {
            serde_yaml::to_string(&json!({ &input.name: input.sample.as_ref()? })).ok()
        });
        Ok(json!({
            "reference": Reference::of(entry),
            "name": draft.name,
            "task": draft.text,
            "input": samples.collect::<String>(),
            "hasGrants": draft.has_grants,
            "examples": entry.examples().into_iter().map(|example| example.name).collect::<Value>(),
            "notes": draft.notes,
        }))
    }

    /// The task by itself, or the file with the task in its place.
    fn source(&self, task: String, opened: Option<&Opened>) -> Result<Arc<Source>, Error> {
        match opened {
            Some(opened) => Ok(Saved::read(self.file()?)?.with(opened, &task)?.source),
            None => {
                let mut source = Source::named("task", task);
                // Its paths mean what they will once it is added.
                source.path = self.file.clone().unwrap_or_default();
                Ok(source.parse()?)
            }
        }
    }

    async fn check(&self, task: String, opened: Option<&Opened>) -> Result<Value, Error> {
        let file = WorkflowFile::read(self.source(task, opened)?, Checks::default())?;
        let mut review = Review::of(&file);
        let mut findings =
            [review.load_documents().await, file.warnings.clone(), review.warnings()].concat();
        findings.retain(|finding| {
            opened.is_none_or(|opened| pointer::is_within(&finding.pointer, &opened.reference))
        });
        Ok(
            json!({ "warnings": outcome::draw(&Error::Mistakes(file.source.clone(), findings), &self.console) }),
        )
    }

    async fn try_out(
        &self,
        task: String,
        opened: Option<&Opened>,
        input: String,
        is_mock: bool,
        sends: bool,
    ) -> Result<(WorkflowFile, Outcome), Error> {
        let input = self.input(input)?;
        let file = self.workflow(self.source(task, opened)?, is_mock)?;
        let task =
            opened.map(|opened| &*opened.reference).filter(|reference| !reference.is_empty());
        let plan = Plan {
            file: &file,
            task,
            input: &input,
            secrets: self.secrets.clone(),
            sends,
            progress: None,
        };
        let mock = self.mock_if(is_mock).await?;
        let tried = mock.as_deref().unwrap_or(&self.real).try_out(plan, &self.console).await?;
        Ok((file, tried))
    }

    async fn run(&self, input: String, is_mock: bool) -> Result<Value, Error> {
        let input = self.input(input)?;
        let file = self.workflow(Source::load(self.file()?)?, is_mock)?;
        let mock = self.mock_if(is_mock).await?;
        let destination = mock.as_deref().unwrap_or(&self.real);
        let trace = destination.trace(&file, &input, self.secrets.clone(), &self.console).await?;
        Ok(outcome::of_run(&trace, &file, &self.console))
    }

    fn input(&self, text: String) -> Result<Value, Error> {
        let input = Source::named("input", text).parse()?;
        self.console.masker.learn_from(&input.value);
        Ok(if input.value.is_null() { json!({}) } else { input.value.clone() })
    }

    fn workflow(&self, source: Arc<Source>, is_mock: bool) -> Result<WorkflowFile, Error> {
        self.console.masker.learn_from(&source.value);
        WorkflowFile::read(source, if is_mock { mock::CHECKS } else { Checks::default() })
    }

    async fn mock_if(
        &self,
        is_wanted: bool,
    ) -> Result<Option<MappedMutexGuard<'_, Destination>>, Error> {
        if !is_wanted {
            return Ok(None);
        }
        let mut slot = self.mock.lock().await;
        if slot.is_none() {
            *slot = Some(
                Destination::mock(self.catalogue.clone(), &self.network, &self.dir, &self.console)
                    .await?,
            );
        }
        Ok(MutexGuard::try_map(slot, Option::as_mut).ok())
    }

    async fn advance(&self, by: Duration) -> Result<Value, Error> {
        let destination = self.mock_if(true).await?;
        let Some(Destination::Mock(supplier, _)) = destination.as_deref() else {
            return Ok(json!({}));
        };
        supplier.sandbox.mock.advance(by);
        let now = jiff::Timestamp::try_from(supplier.sandbox.mock.now()).unwrap_or_default();
        Ok(json!({ "now": format!("{now:.0}") }))
    }

    fn file(&self) -> Result<&Path, Error> {
        self.file.as_deref().ok_or_else(|| {
            Error::usage("the page has no workflow", "Start it with `httptask ui FILE`.")
        })
    }

    fn add(&self, name: &str, task: &str) -> Result<Value, Error> {
        let file = self.file()?;
        if name.is_empty() {
            return Err(Error::usage("the task has no name", "Give it one."));
        }
        let appended = catalogue::append(file, name, task)?;
        let notes: String = appended.notes.iter().map(|note| format!(" Note: {note}.")).collect();
        Ok(json!({ "added": format!("Added {} to {}.{notes}", appended.name, file.display()) }))
    }

    fn tasks(&self) -> Value {
        let Some(file) = &self.file else { return json!({}) };
        let mut answer = json!({ "file": file.display().to_string(), "tasks": [] });
        match file.exists().then(|| Saved::read(file)) {
            Some(Ok(saved)) => answer["tasks"] = json!(saved.tasks()),
            Some(Err(error)) => answer["error"] = outcome::draw(&error, &self.console).into(),
            None => {}
        }
        answer
    }

    fn open(&self, reference: &str) -> Result<Value, Error> {
        let saved = Saved::read(self.file()?)?;
        let text = saved.excerpt(reference)?.text();
        let task = saved.source.value.pointer(reference).unwrap_or(&Value::Null);

        let (method, uri) = match task["call"].as_str() {
            Some("zendesk-token") => ("post", Some("https://acme.zendesk.com/oauth/tokens")),
            function => (
                task["with"]["method"].as_str().unwrap_or(if function == Some("upload") {
                    "post"
                } else {
                    "get"
                }),
                uri_of(&task["with"]),
            ),
        };
        let entry = uri.and_then(|uri| catalogue::for_request(&self.catalogue.0, method, uri));
        Ok(json!({
            "task": text,
            "version": saved.version(),
            "reference": entry.map(|entry| Reference::of(&self.catalogue.0[entry])),
        }))
    }
}
