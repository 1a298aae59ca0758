//! The interpreter as a Temporal workflow: each call is an activity, and each wait a timer.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::pin::{Pin, pin};
use std::time::{Duration, SystemTime};

use futures::future::{Either, select};
use httptask_interpreter::{Call, Finding, Functions, Host, Problem, ProblemKind, Workflow};
use httptask_plugin::Masker;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use temporalio_common::RetryPolicy;
use temporalio_macros::{workflow, workflow_methods};
use temporalio_sdk::{
    ActivityOptions, ApplicationFailure, CancellableFuture, WorkflowContext, WorkflowResult,
    WorkflowTermination,
};

use crate::activities::{Activities, MAX_WARNINGS, Outcome, interrupted};
use crate::codec;

/// A call whose worker has been silent this long is given to another.
const HEARTBEAT_TIMEOUT: Duration = Duration::from_secs(10);
/// Temporal needs a bound. The limits that count are the plugin's and the workflow's.
const LONGEST_CALL: Duration = Duration::from_secs(24 * 3600);
const MAX_DEAD_WORKERS: u32 = 10;

/// A workflow's input. Histories hold it, so members may only be added.
#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    pub(crate) definition: Value,
    pub(crate) input: Value,
    pub(crate) secrets: Map<String, Value>,
}

#[workflow]
#[derive(Default)]
pub(crate) struct Run;

#[workflow_methods]
impl Run {
    #[run(name = "httptask.run")]
    pub(crate) async fn run(
        context: &mut WorkflowContext<Self>,
        job: Job,
    ) -> WorkflowResult<Outcome> {
        let host = TemporalHost {
            context,
            masker: Masker::default(),
            has_sent: Cell::new(false),
            has_unsaved_refresh: Cell::new(false),
            warnings: RefCell::default(),
        };
        let result = match select(pin!(host.context.cancelled()), pin!(host.run(job))).await {
            Either::Left(_) => return Err(WorkflowTermination::cancelled()),
            Either::Right((result, _)) => result,
        };
        let outcome =
            Outcome::new(result, host.has_sent.get(), &host.masker, "The workflow's output");
        let outcome = Outcome {
            has_unsaved_refresh: host.has_unsaved_refresh.get(),
            warnings: host.warnings.take().into_iter().take(MAX_WARNINGS).collect(),
            ..outcome
        };
        match &outcome.result {
            Ok(_) => Ok(outcome),
            // The type is stored in the clear, so it says no more than the status.
            Err(problem) => Err(ApplicationFailure::builder("the workflow failed")
                .type_name(format!("status {}", problem.status))
                .non_retryable(true)
                .details(outcome)
                .build()
                .into()),
        }
    }
}

struct TemporalHost<'a> {
    context: &'a WorkflowContext<Run>,
    masker: Masker,
    has_sent: Cell<bool>,
    has_unsaved_refresh: Cell<bool>,
    warnings: RefCell<BTreeSet<String>>,
}

/// `submit` has checked the arguments. Checking them again would let a stricter release break a run in flight.
struct Unchecked;

impl Functions for Unchecked {
    fn names(&self) -> &[&str] {
        httptask_plugin::FUNCTIONS
    }

    fn check(&self, _: &str, _: &Value, _: &[String]) -> Vec<Finding> {
        Vec::new()
    }
}

impl TemporalHost<'_> {
    async fn run(&self, Job { definition, input, mut secrets }: Job) -> Result<Value, Problem> {
        let workflow = Workflow::read(&definition, &Unchecked)?;
        let missing: Vec<_> = workflow
            .secrets()
            .iter()
            .filter(|name| !secrets.contains_key(*name))
            .cloned()
            .collect();
        if !missing.is_empty() {
            let found =
                self.context.execute_activity(Activities::secrets, missing, options()).await;
            secrets.extend(found.map_err(|cause| {
                Problem::new(ProblemKind::Runtime, "No worker gave its secrets")
                    .with_detail(cause.to_string())
            })?);
        }
        for secret in secrets.values() {
            self.masker.learn_all(secret);
        }
        workflow.run(self, &input, &secrets).await
    }
}

impl Host for TemporalHost<'_> {
    async fn call(&self, call: Call) -> Result<Value, Problem> {
        codec::check_size(&call, "The request")?;
        self.masker.learn_from(&call.arguments);
        let outcome = cancelled_if_dropped(self.context.execute_activity(
            Activities::perform,
            call,
            options(),
        ))
        .await;
        let Outcome { result, has_sent, secrets, has_unsaved_refresh, warnings } = outcome
            .unwrap_or_else(|_| Outcome::new(Err(interrupted()), true, &self.masker, "The error"));
        self.has_unsaved_refresh.update(|before| before || has_unsaved_refresh);
        for secret in &secrets {
            self.masker.learn(secret);
        }
        self.warnings.borrow_mut().extend(warnings);
        self.has_sent.update(|before| before || has_sent);
        result
    }

    async fn sleep(&self, duration: Duration) {
        // Temporal has no timer of no length.
        cancelled_if_dropped(self.context.timer(duration.max(Duration::from_millis(1)))).await;
    }

    fn now(&self) -> SystemTime {
        self.context.workflow_time().unwrap_or(SystemTime::UNIX_EPOCH)
    }

    fn make_id(&self) -> String {
        self.context.uuid4()
    }

    fn allows_long_waits(&self) -> bool {
        self.context.patched("long-retry-after")
    }
}

fn options() -> ActivityOptions {
    let retries = RetryPolicy::builder().maximum_attempts(MAX_DEAD_WORKERS).build();
    ActivityOptions::with_start_to_close_timeout(LONGEST_CALL)
        .heartbeat_timeout(HEARTBEAT_TIMEOUT)
        .retry_policy(retries)
        .build()
}

/// The interpreter stops a branch by dropping it. Temporal must be told, or a call that lost a
/// race, or timed out in the queue, would still be sent.
async fn cancelled_if_dropped<F: CancellableFuture>(command: F) -> F::Output {
    struct Guard<'a, F: CancellableFuture>(Pin<&'a mut F>);

    impl<F: CancellableFuture> Drop for Guard<'_, F> {
        fn drop(&mut self) {
            if !self.0.is_terminated() {
                self.0.cancel();
            }
        }
    }

    let command = pin!(command);
    let mut guard = Guard(command);
    guard.0.as_mut().await
}
