use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::{Duration, SystemTime};

use httptask_data::json::Json;
use httptask_data::{Problem, ProblemKind};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{Share, ShareReport};

/// The world, as a running workflow sees it.
///
/// Given the same answers in the same order, a run makes the same requests of its host.
#[expect(async_fn_in_trait, reason = "a host need not be Send, and Temporal's is not")]
pub trait Host {
    /// Performs a call to one of the host's [`Functions`](crate::Functions).
    async fn call(&self, call: Call) -> Result<Value, Problem>;

    /// The same, for a host that can leave a long list as text.
    #[doc(hidden)]
    async fn call_unparsed(&self, call: Call) -> Result<Json, Problem> {
        self.call(call).await.map(Json::Tree)
    }

    /// Waits.
    async fn sleep(&self, duration: Duration);

    /// The time.
    fn now(&self) -> SystemTime;

    /// An id that no other run has.
    fn make_id(&self) -> String;

    /// Runs `branches` concurrently, until all have ended or one's result is `decisive`. The rest
    /// are then dropped, and have `None` in their place.
    ///
    /// The default polls every unfinished branch in order, which is deterministic.
    async fn join<F: Future>(
        &self,
        branches: Vec<F>,
        decisive: impl Fn(&F::Output) -> bool,
    ) -> Vec<Option<F::Output>> {
        let mut results: Vec<_> = branches.iter().map(|_| None).collect();
        let mut branches: Vec<_> = branches.into_iter().map(Box::pin).collect();
        poll_fn(|context| {
            for (branch, result) in branches.iter_mut().zip(&mut results) {
                if result.is_none()
                    && let Poll::Ready(output) = branch.as_mut().poll(context)
                    && decisive(result.insert(output))
                {
                    return Poll::Ready(());
                }
            }
            if results.iter().all(Option::is_some) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
        results
    }

    /// Runs `work`, and drops it if `limit` passes first.
    async fn within<F: Future>(&self, limit: Duration, work: F) -> Option<F::Output> {
        let (mut work, mut timer) = (pin!(work), pin!(self.sleep(limit)));
        poll_fn(|context| match work.as_mut().poll(context) {
            Poll::Ready(output) => Poll::Ready(Some(output)),
            Poll::Pending => timer.as_mut().poll(context).map(|()| None),
        })
        .await
    }

    /// Called now and then, so that a run which only computes lets timers and signals through.
    async fn breathe(&self) {}

    /// Whether a retry policy may wait out a `Retry-After` of more than 300 seconds. A host that
    /// replays runs says no for one that went on without that wait.
    fn allows_long_waits(&self) -> bool {
        true
    }

    /// Asked before each task. A problem ends the run, and no `catch` takes it.
    fn overrun(&self) -> Option<Problem> {
        None
    }

    /// How many of these `items` of an `each` to [`delegate`](Self::delegate) at a time. It must be
    /// fewer than all. With `None` they are run here.
    fn share_size(&self, _items: usize, _concurrency: usize) -> Option<usize> {
        None
    }

    /// Has [`Workflow::run_share`](crate::Workflow::run_share) run somewhere else.
    async fn delegate(&self, _share: Share) -> Result<ShareReport, Problem> {
        Err(Problem::new(ProblemKind::Runtime, "This host asked for shares, and runs none"))
    }

    /// Whether the share that it runs should begin no more items. They go into a later share.
    fn is_full(&self) -> bool {
        false
    }

    /// Hears of the run's progress.
    fn observe(&self, _event: Event<'_>) {}
}

/// A call whose expressions have been evaluated.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Call {
    /// The function's short name.
    pub function: String,
    /// The task's `with`.
    pub arguments: Value,
    /// The members of the task's input that `{name}` in a written-out URI refers to.
    pub variables: Map<String, Value>,
    /// The `subdomain` of the workflow's input, for a host whose `{subdomain}` the task's input lacks.
    #[serde(default)]
    pub subdomain: Option<String>,
    /// The pointers of the arguments that came from expressions. They are data, never templates.
    pub computed: Vec<String>,
    /// The secrets that its authentication names with `use`.
    pub secrets: Map<String, Value>,
    /// The same for every retry of this task, and different for each loop turn and run.
    pub key: String,
    /// The task's own `timeout`.
    pub timeout: Option<Duration>,
    /// The JSON pointer of the task.
    pub reference: String,
}

impl std::fmt::Debug for Call {
    // The arguments may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Call")
            .field("function", &self.function)
            .field("reference", &self.reference)
            .finish_non_exhaustive()
    }
}

/// A step of a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A task begins.
    #[non_exhaustive]
    Started {
        /// The task's name.
        name: &'a str,
        /// Its JSON pointer.
        reference: &'a str,
        /// How many tasks enclose it.
        depth: usize,
    },
    /// A task's `if` was false.
    #[non_exhaustive]
    Skipped {
        /// The task's name.
        name: &'a str,
        /// How many tasks enclose it.
        depth: usize,
    },
    /// A task failed.
    #[non_exhaustive]
    Failed {
        /// The task's name.
        name: &'a str,
        /// How many tasks enclose it.
        depth: usize,
        /// Why.
        problem: &'a Problem,
    },
    /// An item of `each` failed, and its error has become data by `errors: collect`.
    #[non_exhaustive]
    Collected {
        /// Why it failed.
        problem: &'a Problem,
    },
    /// A retry policy is about to wait.
    #[non_exhaustive]
    Retrying {
        /// Counted from 1.
        retry: u64,
        /// The wait.
        delay: Duration,
        /// How many tasks enclose the `try`.
        depth: usize,
    },
}
