//! The interpreter as Temporal workflows: one for a run, and one for a share of a long `each`.

use std::pin::pin;
use std::time::Duration;

use futures::future::{Either, select};
use httptask_interpreter::Problem;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use temporalio_macros::{workflow, workflow_methods};
use temporalio_sdk::{ApplicationFailure, WorkflowContext, WorkflowResult, WorkflowTermination};

use crate::codec;
use crate::deadline::Deadline;
use crate::host::TemporalHost;
use crate::outcome::{Outcome, secrets_in};

/// A workflow's input. Histories hold it, so members may only be added.
#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    pub(crate) definition: Value,
    pub(crate) input: Value,
    pub(crate) secrets: Map<String, Value>,
    /// What `$context` starts as, if the run keeps its state. In a list, since it may be null.
    #[serde(default)]
    pub(crate) state: Option<[Value; 1]>,
    /// How long a workflow task may take.
    #[serde(default)]
    pub(crate) step_timeout: Option<Duration>,
    /// Of a share: that of its `each`.
    #[serde(default)]
    pub(crate) deadline: Deadline,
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
        let (host, mut state) = (TemporalHost::new(context, &job), job.state.clone());
        let work = async {
            let (workflow, secrets) = host.load().await?;
            let state = state.as_mut().map(|[state]| state);
            workflow.run_with_context(&host, &job.input, secrets, state).await.map(Value::from)
        };
        let mut outcome = host.outcome(unless_cancelled(context, host.unless_overrun(work)).await?);
        outcome.state = state.filter(|_| outcome.result.is_ok());
        for context in outcome.state.iter().flatten() {
            secrets_in(context, &host.masker, &mut outcome.secrets);
        }

        let outcome = outcome.within_the_limit("The workflow's output");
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

/// Its job's input is a share, and its result the report. Both are packed.
#[workflow]
#[derive(Default)]
pub(crate) struct RunShare;

#[workflow_methods]
impl RunShare {
    #[run(name = "httptask.share")]
    pub(crate) async fn run(
        context: &mut WorkflowContext<Self>,
        job: Job,
    ) -> WorkflowResult<Outcome> {
        let host = TemporalHost::new(context, &job);
        let work = async {
            let (workflow, secrets) = host.load().await?;
            let report = workflow.run_share(&host, &codec::unpack(&job.input)?, secrets).await?;
            Ok(serde_json::to_value(report).unwrap_or_default())
        };
        let mut outcome = host.outcome(unless_cancelled(context, host.unless_overrun(work)).await?);
        outcome.result = outcome.result.map(|report| codec::pack(&report));
        Ok(outcome.within_the_limit("The output of some items of `each`"))
    }
}

async fn unless_cancelled<W>(
    context: &WorkflowContext<W>,
    work: impl Future<Output = Result<Value, Problem>>,
) -> WorkflowResult<Result<Value, Problem>> {
    match select(pin!(context.cancelled()), pin!(work)).await {
        Either::Left(_) => Err(WorkflowTermination::cancelled()),
        Either::Right((result, _)) => Ok(result),
    }
}
