//! An activity's right to send: it ends with the task's time, and when Temporal takes it away.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use futures::future::BoxFuture;
use httptask_plugin::Clock;
use temporalio_client::tonic::{Code, Request};
use temporalio_common::protos::temporal::api::workflowservice::v1::RecordActivityTaskHeartbeatRequest;
use temporalio_sdk::activities::{ActivityContext, ActivityError};
use tokio::sync::Notify;
use tokio::time::{Instant, sleep, sleep_until, timeout};

use crate::deadline::Deadline;

/// The SDK is told not to hold a heartbeat back for longer either.
pub(crate) const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(500);
/// A request goes out without asking Temporal if it was asked this recently.
const TRUSTED_FOR: Duration = Duration::from_millis(100);
/// A server that does not answer has cancelled nothing that the worker could know of.
const PATIENCE: Duration = Duration::from_secs(2);

pub(crate) struct Lease {
    context: ActivityContext,
    deadline: Option<Instant>,
    confirmed_at: Mutex<Instant>,
    revoked: Notify,
}

impl Lease {
    pub(crate) fn new(context: ActivityContext, deadline: Deadline) -> Arc<Self> {
        // Both are the server's times, so this machine's clock need not agree with it.
        let (info, now) = (context.info(), Instant::now());
        let [scheduled, started] = [info.scheduled_time, info.started_time]
            .map(|time| time.unwrap_or_else(SystemTime::now));
        let time_left = deadline.started(scheduled).time_left(started);
        let deadline = time_left.and_then(|left| now.checked_add(left));
        Self { context, deadline, confirmed_at: Mutex::new(now), revoked: Notify::new() }.into()
    }

    /// Whether another worker had it, and may have sent its request.
    pub(crate) fn is_inherited(&self) -> bool {
        self.context.info().attempt > 1
    }

    /// Runs `work` while the lease holds, and tells Temporal all along that this worker lives.
    pub(crate) async fn during<T>(
        &self,
        work: impl Future<Output = T>,
    ) -> Result<T, ActivityError> {
        let in_time = async {
            let Some(deadline) = self.deadline else { return work.await };
            if Instant::now() < deadline {
                tokio::select! {
                    biased;
                    () = sleep_until(deadline) => {}
                    output = work => return output,
                }
            }
            // The workflow's own timer says that the time is up, and then cancels this.
            std::future::pending().await
        };
        let heartbeat = async {
            loop {
                sleep(HEARTBEAT_INTERVAL).await;
                if let Err(cause) = self.context.record_heartbeat(()).await {
                    return cause;
                }
            }
        };
        tokio::select! {
            biased;
            () = self.revoked.notified() => Err(ActivityError::cancelled()),
            () = self.context.cancelled() => Err(ActivityError::cancelled()),
            output = in_time => Ok(output),
            cause = heartbeat => Err(cause.into()),
        }
    }

    /// Cancellation comes only with the answer to a heartbeat, so this sends one and waits.
    async fn is_revoked(&self) -> bool {
        let info = self.context.info();
        let heartbeat = RecordActivityTaskHeartbeatRequest {
            task_token: info.task_token.clone(),
            namespace: info.namespace.clone(),
            ..Default::default()
        };
        let mut service = self.context.client().connection().workflow_service();
        match timeout(PATIENCE, service.record_activity_task_heartbeat(Request::new(heartbeat)))
            .await
        {
            Ok(Ok(answer)) => answer.get_ref().cancel_requested,
            Ok(Err(status)) => status.code() == Code::NotFound,
            Err(_) => false,
        }
    }

    fn confirmed_at(&self) -> MutexGuard<'_, Instant> {
        self.confirmed_at.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clock for Lease {
    fn turn(&self) -> BoxFuture<'_, Option<Box<dyn Send + '_>>> {
        Box::pin(async {
            if self.confirmed_at().elapsed() > TRUSTED_FOR {
                if self.is_revoked().await {
                    self.revoked.notify_one();
                }
                *self.confirmed_at() = Instant::now();
                // `during` drops the call here. A refresh has a task of its own, and goes on.
                tokio::task::yield_now().await;
            }
            None
        })
    }
}
