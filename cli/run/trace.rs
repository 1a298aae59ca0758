//! A run of a whole workflow that keeps what each task did, for the page.

use std::cell::{Cell, RefCell};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use httptask_data::Finding;
use httptask_data::json::Json;
use httptask_interpreter::{Call, Event};
use httptask_plugin::{Client, Problem, Request, Response};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::secrets::Secrets;
use httptask_runtime::workflow::WorkflowFile;
use serde_json::Value;

use super::destination::Destination;
use super::host::{Driver, LocalHost};
use super::test_request::refusal_of_an_unsaved_refresh;
use crate::mock::Supplier;

/// Later ones are only counted.
const MAX_STEPS: usize = 300;

pub(crate) struct Trace {
    pub(crate) steps: Vec<Step>,
    pub(crate) steps_left_out: usize,
    pub(crate) warnings: Vec<Finding>,
    /// What the mock supplied.
    pub(crate) note: Option<String>,
    pub(crate) result: Result<Value, Error>,
}

/// One start of a task. Nothing in it is masked yet.
#[derive(Default)]
pub(crate) struct Step {
    pub(crate) name: String,
    pub(crate) reference: String,
    pub(crate) depth: usize,
    pub(crate) was_skipped: bool,
    pub(crate) call: Option<Called>,
}

#[derive(Default)]
pub(crate) struct Called {
    pub(crate) trips: Vec<Trip>,
    pub(crate) elapsed: Duration,
    pub(crate) hints: Vec<String>,
    /// `None` while it is under way, and if it was cancelled.
    pub(crate) result: Option<Result<Value, Problem>>,
}

pub(crate) struct Trip {
    pub(crate) method: String,
    pub(crate) uri: String,
    /// `None` if no answer came.
    pub(crate) status: Option<(u16, String)>,
}

struct Tracer {
    may_lose_a_token: bool,
    steps: RefCell<Vec<Step>>,
    steps_left_out: Cell<usize>,
    warnings: RefCell<Vec<Finding>>,
}

impl Destination {
    /// Fails only if the run could not begin.
    pub(crate) async fn trace(
        &self,
        file: &WorkflowFile,
        input: &Value,
        secrets: Secrets,
        console: &Console,
    ) -> Result<Trace, Error> {
        let (host, secrets) = self.host(file, secrets)?;
        self.require_connections(file, &secrets).await?;
        let tracer = Tracer {
            may_lose_a_token: host.may_lose_a_token(console),
            steps: RefCell::default(),
            steps_left_out: Cell::new(0),
            warnings: RefCell::default(),
        };
        let result = self.drive(host.run(&tracer, input, &secrets, None)).await;
        Ok(Trace {
            steps: tracer.steps.take(),
            steps_left_out: tracer.steps_left_out.get(),
            warnings: tracer.warnings.take(),
            note: host.supplier.and_then(Supplier::take_note),
            result: result.map(Value::from).map_err(|problem| host.failed(problem)),
        })
    }
}

impl Tracer {
    fn begin(&self, step: Step) {
        let mut steps = self.steps.borrow_mut();
        if steps.len() < MAX_STEPS {
            steps.push(step);
        } else {
            self.steps_left_out.update(|count| count + 1);
        }
    }

    /// The place of the step that makes the call at `reference`, unless that is left out.
    fn claim(&self, reference: &str) -> Option<usize> {
        let mut steps = self.steps.borrow_mut();
        let place =
            steps.iter().rposition(|step| step.reference == reference && step.call.is_none())?;
        steps[place].call = Some(Called::default());
        Some(place)
    }

    async fn perform(
        &self,
        host: &LocalHost<'_>,
        call: Call,
        trips: &mut Vec<Trip>,
    ) -> Result<Value, Problem> {
        let reference = call.reference.clone();
        let (prepared, warnings) = host.prepare(call).await?;
        self.warnings.borrow_mut().extend(warnings);
        if self.may_lose_a_token && prepared.is_unsaved_refresh() {
            return Err(refusal_of_an_unsaved_refresh());
        }

        let (tell, told) = mpsc::channel();
        let witness = move |request: &Request, response: &Response| {
            tell.send(Trip::of(request, Some(response))).unwrap_or_default();
        };
        let work =
            async |client: &Client| client.clone().on_response(witness).perform(&prepared).await;
        let (result, warnings) = host.heeding(&reference, &prepared, work).await;
        self.warnings.borrow_mut().extend(warnings);
        trips.extend(told.try_iter());
        if trips.is_empty() {
            trips.push(Trip::of(prepared.request(), None));
        }
        result
    }
}

impl Trip {
    fn of(request: &Request, response: Option<&Response>) -> Self {
        Self {
            method: request.method().to_owned(),
            uri: request.uri().to_owned(),
            status: response.map(|response| (response.status(), response.status_line())),
        }
    }
}

#[async_trait(?Send)]
impl Driver for Tracer {
    async fn call(&self, host: &LocalHost<'_>, call: Call) -> Result<Json, Problem> {
        let (place, started, mut trips) = (self.claim(&call.reference), Instant::now(), Vec::new());
        let result = self.perform(host, call, &mut trips).await;
        if let Some(place) = place {
            let (elapsed, hints) = (started.elapsed(), host.take_remarks());
            self.steps.borrow_mut()[place].call =
                Some(Called { trips, elapsed, hints, result: Some(result.clone()) });
        }
        result.map(Json::Tree)
    }

    fn observe(&self, event: Event<'_>) {
        match event {
            Event::Started { name, reference, depth, .. } => {
                self.begin(Step {
                    name: name.to_owned(),
                    reference: reference.to_owned(),
                    depth,
                    ..Step::default()
                });
            }
            Event::Skipped { name, depth, .. } => {
                self.begin(Step {
                    name: name.to_owned(),
                    depth,
                    was_skipped: true,
                    ..Step::default()
                });
            }
            _ => {}
        }
    }
}
