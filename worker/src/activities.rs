//! The plugin as activities: one for our own workflow, and one for workflows in any language.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use httptask_data::LONGEST_RETRY_AFTER;
use httptask_data::pointer;
use httptask_interpreter::Call;
use httptask_plugin::{Client, Masker, Prepared, Problem, ProblemKind, Task};
use httptask_runtime::console::Console;
use httptask_runtime::job::task_for;
use httptask_runtime::secrets::Secrets;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use temporalio_common::data_converters::RawValue;
use temporalio_macros::activities;
use temporalio_sdk::ApplicationFailure;
use temporalio_sdk::activities::{ActivityContext, ActivityError};

use crate::codec;
use crate::deadline::Deadline;
use crate::lease::Lease;
use crate::outcome::{MAX_WARNINGS, Outcome, interrupted};

pub(crate) struct Activities {
    pub(crate) client: Client,
    pub(crate) secrets: Secrets,
}

/// The input of `httptask.perform`. Histories hold it, so members may only be added.
#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    #[serde(flatten)]
    pub(crate) call: Call,
    #[serde(default)]
    pub(crate) deadline: Deadline,
}

/// Which refreshes a call may send.
#[derive(Clone, Copy, PartialEq)]
enum Refresh {
    Any,
    /// The caller gets masked tokens, so the new ones would be lost.
    MustBeSaved,
}

/// The input of `httptask.call`. It is data: `${ }` means nothing in it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlainTask {
    call: String,
    with: Value,
    /// The values for `{name}` in the URI.
    #[serde(default)]
    input: Map<String, Value>,
}

#[activities]
impl Activities {
    /// A failed call is a result here. Temporal retries only what a dead worker left unfinished.
    #[activity(name = "httptask.perform")]
    pub(crate) async fn perform(
        self: Arc<Self>,
        context: ActivityContext,
        order: Order,
    ) -> Result<Outcome, ActivityError> {
        let masker = Masker::default();
        let (tell, told) = mpsc::channel();
        let client = self.client.clone().with_masker(masker.clone());
        let client =
            client.on_warning(move |warning| tell.send(warning.to_owned()).unwrap_or_default());
        let lease = Lease::new(context, order.deadline);
        let computed = order.call.computed.clone();
        let (result, prepared) =
            self.attempt(&lease, task_for(order.call), client, Refresh::Any).await?;

        let has_sent =
            !result.as_ref().is_err_and(|problem| problem.is(ProblemKind::Configuration));
        let has_unsaved_refresh =
            prepared.as_ref().is_some_and(|prepared| prepared.is_unsaved_refresh());
        // `submit` has shown those about what is written out.
        let of_arguments =
            prepared.iter().flat_map(|prepared| prepared.warnings()).filter(|warning| {
                computed.iter().any(|part| pointer::is_within(&warning.pointer, part))
            });
        let warnings = of_arguments.map(ToString::to_string).chain(told.try_iter());
        let warnings = warnings.take(MAX_WARNINGS).map(|warning| masker.text(&warning)).collect();
        let outcome =
            Outcome { has_unsaved_refresh, warnings, ..Outcome::new(result, has_sent, &masker) };
        Ok(outcome.within_the_limit("The response"))
    }

    /// Those of `names` that this worker has.
    #[activity(name = "httptask.secrets")]
    pub(crate) async fn secrets(
        self: Arc<Self>,
        _context: ActivityContext,
        names: Vec<String>,
    ) -> Result<Vec<(String, Value)>, ActivityError> {
        Ok(self.secrets.pick(names.iter().map(String::as_str)).into_iter().collect())
    }

    #[activity(name = "httptask.call")]
    pub(crate) async fn call(
        self: Arc<Self>,
        context: ActivityContext,
        task: Value,
    ) -> Result<RawValue, ActivityError> {
        let masker = Masker::default();
        masker.learn_from(&task);
        let mut log = Console::default();
        log.masker = masker.clone();
        let client = self.client.clone().with_masker(masker.clone());
        let client = client.on_warning(move |warning| log.warn(warning));
        let (result, prepared) = match self.read_plain(task, &context) {
            Ok(task) => {
                self.attempt(
                    &Lease::new(context, Deadline::default()),
                    task,
                    client,
                    Refresh::MustBeSaved,
                )
                .await?
            }
            Err(problem) => (Err(problem), None),
        };
        let is_repeatable = prepared.is_some_and(|prepared| prepared.is_repeatable());
        let result = result
            .map(|output| masker.value(&output))
            .and_then(|output| codec::check_size(&output, "The response").map(|()| output));
        let mut problem = match result {
            Ok(output) => return Ok(codec::masked(&output)),
            Err(problem) => problem,
        };
        if codec::check_size(&problem, "The response").is_err() {
            problem.response = None;
        }
        let may_pass = problem.is(ProblemKind::Timeout)
            || (problem.is(ProblemKind::Communication)
                && (problem.status == 429 || problem.status >= 500));
        let details = codec::masked(&masker.value(&problem.to_json()));
        let failure = ApplicationFailure::builder(format!(
            "{}{}",
            codec::MASKED_FAILURE,
            masker.text(&problem.to_string())
        ))
        .type_name("httptask.Problem".to_owned())
        .non_retryable(!(is_repeatable && may_pass))
        .maybe_next_retry_delay(
            problem.retry_after.map(|wait| Duration::from_secs(wait).min(LONGEST_RETRY_AFTER)),
        )
        .details(details);
        Err(ActivityError::application(failure.build()))
    }
}

impl Activities {
    fn read_plain(&self, task: Value, context: &ActivityContext) -> Result<Task, Problem> {
        let PlainTask { call, with, input } = serde_json::from_value(task).map_err(|cause| {
            Problem::new(ProblemKind::Configuration, "This is not a task")
                .with_detail(cause.to_string())
                .with_hint("Pass one like {\"call\": \"http\", \"with\": {...}}.")
        })?;
        let info = context.info();
        let mut task = Task::new(call, with);
        task.variables = input;
        task.idempotency_key = Some(format!(
            "{}-{}",
            info.workflow_run_id.as_deref().unwrap_or(&info.namespace),
            info.activity_id
        ));
        Ok(task)
    }

    /// Performs `task` for as long as the lease holds. Also returns what was sent.
    async fn attempt(
        &self,
        lease: &Arc<Lease>,
        mut task: Task,
        client: Client,
        refresh: Refresh,
    ) -> Result<(Result<Value, Problem>, Option<Prepared>), ActivityError> {
        let names = task.policies().flat_map(|policy| {
            ["basic", "bearer", "oauth2"].map(|scheme| policy[scheme]["use"].as_str())
        });
        for (name, secret) in self.secrets.pick(names.flatten()) {
            task.secrets.entry(name).or_insert(secret);
        }
        let client = client.with_clock(lease.clone());
        let work = async {
            match client.prepare(&task).await {
                Err(problem) => (Err(problem), None),
                Ok(prepared)
                    if refresh == Refresh::MustBeSaved && prepared.is_unsaved_refresh() =>
                {
                    let refusal =
                        Problem::new(ProblemKind::Configuration, "The refresh was not sent");
                    (
                        Err(refusal.with_detail(
                            "its new tokens would be masked, and so lost; give the task `save_as`",
                        )),
                        None,
                    )
                }
                Ok(prepared) if lease.is_inherited() && !prepared.is_repeatable() => {
                    (Err(interrupted()), None)
                }
                Ok(prepared) => (client.perform(&prepared).await, Some(prepared)),
            }
        };
        lease.during(work).await
    }
}
