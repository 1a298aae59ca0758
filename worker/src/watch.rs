//! Why a run that `submit` waits for does not get on, or has ended without a result.

use std::collections::HashSet;
use std::convert::Infallible;
use std::time::{Duration, SystemTime};

use httptask_runtime::console::Console;
use temporalio_client::tonic::Request;
use temporalio_client::{
    Client, HistoryEventFilterType, NamespacedClient, WorkflowFetchHistoryOptions,
};
use temporalio_common::protos::temporal::api::enums::v1::{
    PendingWorkflowTaskState, TaskQueueType,
};
use temporalio_common::protos::temporal::api::history::v1::history_event::Attributes;
use temporalio_common::protos::temporal::api::taskqueue::v1::TaskQueue;
use temporalio_common::protos::temporal::api::workflowservice::v1::DescribeTaskQueueRequest;

use crate::codec;
use crate::workflow::Run;

const INTERVAL: Duration = Duration::from_secs(3);
/// A worker asks for work once a minute at least.
const WORKER_SILENCE: Duration = Duration::from_secs(70);
/// A step that waits so long has no worker, though one that has died may still be listed.
const UNTAKEN: Duration = Duration::from_secs(15);
/// One or two failures are a worker that died, or one with another key.
const ATTEMPTS: i32 = 3;

pub(crate) struct Watch<'a> {
    pub(crate) client: &'a Client,
    pub(crate) id: &'a str,
    pub(crate) queue: &'a str,
}

impl Watch<'_> {
    /// Warns once of each trouble, until it is dropped.
    pub(crate) async fn report(&self, console: &Console) -> Infallible {
        let mut told = HashSet::new();
        loop {
            tokio::time::sleep(INTERVAL).await;
            if let Some(trouble) =
                self.trouble().await.filter(|trouble| told.insert(trouble.clone()))
            {
                console.warn(&trouble);
            }
        }
    }

    async fn trouble(&self) -> Option<String> {
        let run = self
            .client
            .get_workflow_handle::<Run>(self.id)
            .describe(Default::default())
            .await
            .ok()?;
        let step = run.raw().pending_workflow_task.as_ref();
        if step.is_some_and(|step| step.attempt >= ATTEMPTS) {
            let cause = self.last_failure().await.unwrap_or_default();
            return Some(format!(
                "a step of the workflow keeps failing, and Temporal keeps trying it: {cause}"
            ));
        }
        let waiting = step.filter(|step| step.state() == PendingWorkflowTaskState::Scheduled);
        if waiting.is_some_and(|step| is_older(step.scheduled_time, UNTAKEN)) {
            return Some(self.no_worker());
        }
        self.absence().await
    }

    /// Says so, if no worker serves the queue.
    pub(crate) async fn absence(&self) -> Option<String> {
        // A release that has no queue for its key serves only the common one.
        for queue in [codec::own_queue(self.queue), self.queue.to_owned()] {
            let question = DescribeTaskQueueRequest {
                namespace: self.client.namespace(),
                task_queue: Some(TaskQueue { name: queue, ..Default::default() }),
                task_queue_type: TaskQueueType::Workflow.into(),
                ..Default::default()
            };
            let answer = self
                .client
                .connection()
                .workflow_service()
                .describe_task_queue(Request::new(question))
                .await
                .ok()?;
            if answer
                .get_ref()
                .pollers
                .iter()
                .any(|worker| !is_older(worker.last_access_time, WORKER_SILENCE))
            {
                return None;
            }
        }
        Some(self.no_worker())
    }

    fn no_worker(&self) -> String {
        format!(
            "no worker serves the task queue {}; the run waits until `httptask-worker serve` does",
            self.queue
        )
    }

    async fn last_failure(&self) -> Option<String> {
        self.events(HistoryEventFilterType::AllEvent).await.into_iter().rev().find_map(|event| {
            match event {
                Attributes::WorkflowTaskFailedEventAttributes(failed) => {
                    let message = failed.failure.as_ref().map_or("", |failure| &failure.message);
                    Some(format!("{:?} {message}", failed.cause()))
                }
                Attributes::WorkflowTaskTimedOutEventAttributes(_) => Some(
                    "it takes longer than --step-timeout allows, or its worker dies".to_owned(),
                ),
                _ => None,
            }
        })
    }

    /// Who or what has terminated the run.
    pub(crate) async fn termination(&self) -> String {
        let reason =
            self.events(HistoryEventFilterType::CloseEvent).await.into_iter().find_map(|event| {
                match event {
                    Attributes::WorkflowExecutionTerminatedEventAttributes(ended) => {
                        Some(ended.reason)
                    }
                    _ => None,
                }
            });
        let reason = reason.unwrap_or_default();
        let says = |words: &str| reason.to_lowercase().replace(' ', "").contains(words);
        let cause = match () {
            () if says("toolarge") || says("transactionsize") => {
                " by Temporal, because one step started calls that are too large \
                 together, by default 4 MB"
            }
            () if says("history") => " by Temporal, because its history grew past the limit",
            () => "",
        };
        format!("the run was terminated{cause} ({reason})")
    }

    async fn events(&self, kinds: HistoryEventFilterType) -> Vec<Attributes> {
        let options = WorkflowFetchHistoryOptions::builder().event_filter_type(kinds).build();
        let history = self.client.get_workflow_handle::<Run>(self.id).fetch_history(options);
        history
            .into_events()
            .await
            .into_iter()
            .flatten()
            .filter_map(|event| event.attributes)
            .collect()
    }
}

fn is_older(time: Option<impl TryInto<SystemTime>>, age: Duration) -> bool {
    time.and_then(|time| time.try_into().ok()?.elapsed().ok()).is_some_and(|elapsed| elapsed > age)
}
