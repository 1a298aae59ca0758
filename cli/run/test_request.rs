//! Test request: one task, sent by itself. The command and the page both come here.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use httptask_data::Finding;
use httptask_data::json::Json;
use httptask_interpreter::Call;
use httptask_plugin::{Exchange, Prepared, Problem, ProblemKind, Request};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::secrets::Secrets;
use httptask_runtime::workflow::WorkflowFile;
use serde_json::{Value, json};

use super::destination::Destination;
use super::host::{Driver, LocalHost};
use super::progress::Progress;
use crate::mock::Supplier;
use crate::review::Review;

/// What to try.
pub(crate) struct Plan<'a> {
    pub(crate) file: &'a WorkflowFile,
    pub(crate) task: Option<&'a str>,
    pub(crate) input: &'a Value,
    pub(crate) secrets: Secrets,
    pub(crate) sends: bool,
    pub(crate) progress: Option<Progress>,
}

/// How far it got.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) prepared: Option<Prepared>,
    pub(crate) exchange: Option<Exchange>,
    pub(crate) elapsed: Duration,
    pub(crate) warnings: Vec<Finding>,
    /// What the mock supplied.
    pub(crate) note: Option<String>,
    pub(crate) issued_code: Option<String>,
    /// What the mock remarked on.
    pub(crate) remarks: Vec<String>,
    pub(crate) error: Option<Error>,
}

struct OneCall {
    sends: bool,
    may_lose_a_token: bool,
    outcome: RefCell<Outcome>,
}

impl Destination {
    /// Fails only if the task could not even be looked at.
    pub(crate) async fn try_out(
        &self,
        plan: Plan<'_>,
        console: &Console,
    ) -> Result<Outcome, Error> {
        let source = plan.file.source.clone();
        let workflow = plan
            .file
            .workflow
            .excerpt(plan.task)
            .map_err(|finding| Error::Mistakes(source.clone(), vec![finding]))?;
        let file = WorkflowFile {
            source,
            workflow,
            may_save_a_connection: plan.file.may_save_a_connection,
            warnings: Vec::new(),
        };
        let (mut host, secrets) = self.host(&file, plan.secrets)?;
        if let Some(progress) = plan.progress {
            host.show_progress(progress);
        }
        let may_lose_a_token = host.may_lose_a_token(console);
        // The mock makes its own remarks.
        let warnings = if host.supplier.is_some() && plan.sends {
            Vec::new()
        } else {
            Review::of(&file).warnings()
        };
        let outcome = Outcome { warnings, ..Outcome::default() };
        let driver = OneCall { sends: plan.sends, may_lose_a_token, outcome: outcome.into() };

        let started = Instant::now();
        let result = self.drive(host.run(&driver, plan.input, &secrets, None)).await;
        Ok(Outcome {
            elapsed: started.elapsed(),
            note: host.supplier.and_then(Supplier::take_note),
            issued_code: host.supplier.and_then(|supplier| supplier.issued_code.take()),
            remarks: host.take_remarks(),
            error: result.err().map(|problem| host.failed(problem)),
            ..driver.outcome.take()
        })
    }
}

#[async_trait(?Send)]
impl Driver for OneCall {
    async fn call(&self, host: &LocalHost<'_>, call: Call) -> Result<Json, Problem> {
        let reference = call.reference.clone();
        let (prepared, warnings) = host.prepare(call).await?;
        self.outcome.borrow_mut().warnings.extend(warnings);
        if self.sends && self.may_lose_a_token && prepared.is_unsaved_refresh() {
            return Err(refusal_of_an_unsaved_refresh());
        }
        self.outcome.borrow_mut().prepared = Some(prepared.clone());
        if self.sends {
            let (sent, warnings) = host
                .heeding(&reference, &prepared, async |client| client.send(&prepared).await)
                .await;
            let mut outcome = self.outcome.borrow_mut();
            outcome.warnings.extend(warnings);
            prepared.judge(&outcome.exchange.insert(sent?).response)?;
        }
        Ok(Json::Tree(Value::Null))
    }
}

pub(super) fn refusal_of_an_unsaved_refresh() -> Problem {
    Problem::new(ProblemKind::Configuration, "The refresh was not sent")
        .with_detail(
            "it would destroy the old refresh token, and the new one would be \
             neither saved nor shown",
        )
        .with_hint(
            "Add `save_as: NAME` to a `zendesk-token` task, pass --reveal, or \
             rehearse with --mock.",
        )
}

/// A body as it is shown. `is_json` says that a string in it was sent in its quotes.
pub(crate) fn body_text(body: &Value, is_json: bool) -> String {
    match body {
        Value::Null => String::new(),
        Value::String(text) if !is_json => text.clone(),
        json => format!("{json:#}"),
    }
}

impl Outcome {
    pub(crate) fn sends_json(&self) -> bool {
        self.request().is_some_and(|request| {
            request.headers().any(|(name, value)| name == "content-type" && value.contains("json"))
        })
    }

    pub(crate) fn request(&self) -> Option<&Request> {
        self.exchange
            .as_ref()
            .map(|exchange| &exchange.request)
            .or(self.prepared.as_ref().map(Prepared::request))
    }

    pub(crate) fn hints(&self) -> Vec<String> {
        let problem = self.error.as_ref().and_then(Error::problem);
        let mut hints = problem.map(|problem| problem.hints.clone()).unwrap_or_default();
        // The true reason of a refusal ends with the remarks.
        if hints.is_empty() {
            hints.clone_from(&self.remarks);
        }
        hints
    }

    /// `{request, response, hints}`, and `error` after a failure. It is not masked yet.
    pub(crate) fn to_json(&self) -> Value {
        let mut request = json!(self.request().map(Request::to_json));
        if let Some(prepared) = self
            .prepared
            .as_ref()
            .filter(|prepared| prepared.awaits_a_token() && self.exchange.is_none())
        {
            let origin = prepared.connection().map_or_else(
                || "the oauth2 policy".to_owned(),
                |name| format!("the connection {name}"),
            );
            request["headers"]["authorization"] = format!("Bearer <from {origin}>").into();
        }
        let response = self.exchange.as_ref().map(|exchange| exchange.response.to_json());
        let mut shown = json!({ "request": request, "response": response, "hints": self.hints() });
        if let Some(mut problem) = self.error.as_ref().and_then(Error::problem) {
            // Both stand beside it already.
            problem.hints.clear();
            problem.response.take_if(|_| self.exchange.is_some());
            shown["error"] = problem.to_json();
        }
        shown
    }
}
