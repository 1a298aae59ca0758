//! The world as a run on Temporal sees it: each call is an activity, and each wait a timer.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::Poll;
use std::time::{Duration, Instant, SystemTime};

use httptask_interpreter::{
    Call, Finding, Functions, Host, Problem, ProblemKind, Share, ShareReport, Workflow,
};
use httptask_plugin::Masker;
use serde_json::{Map, Value};
use temporalio_common::RetryPolicy;
use temporalio_sdk::{ActivityOptions, CancellableFuture, ChildWorkflowOptions, WorkflowContext};

use crate::activities::{Activities, Order};
use crate::codec;
use crate::deadline::Deadline;
use crate::outcome::{MAX_WARNINGS, Outcome, interrupted};
use crate::workflow::{Job, RunShare};

/// A call whose worker has been silent this long is given to another.
const HEARTBEAT_TIMEOUT: Duration = Duration::from_secs(10);
/// Temporal needs a bound. The limits that count are the plugin's and the workflow's.
const LONGEST_CALL: Duration = Duration::from_secs(24 * 3600);
const MAX_DEAD_WORKERS: u32 = 10;
/// Temporal's limit on the activities, and on the children, that a workflow has under way.
const MAX_PENDING: usize = 2000;

// Runs in flight depend on these four.
/// The items of the smallest shares: at least so many, or so many for each one in flight.
const SHARE_ITEMS: usize = 64;
const SHARE_ITEMS_PER_LANE: usize = 4;
/// A longer list is given out in larger shares, which give theirs out in turn.
const MAX_SHARES: usize = 20;
/// A share that has collected so much must report, or its report would outgrow a payload.
const FULL_REPORT_BYTES: usize = 500_000;

pub(crate) struct TemporalHost<'a, W> {
    context: &'a WorkflowContext<W>,
    job: &'a Job,
    /// Those of the job, and those of a worker.
    secrets: OnceCell<Map<String, Value>>,
    pub(crate) masker: Masker,
    has_sent: Cell<bool>,
    has_unsaved_refresh: Cell<bool>,
    warnings: RefCell<BTreeSet<String>>,
    /// The files that its calls have written.
    written: RefCell<BTreeSet<String>>,
    /// The nearest of the timeouts around the branch that is being polled.
    deadline: Cell<Deadline>,
    pending: Cell<usize>,
    /// Of the results of calls and children, which the outputs are mostly made of.
    reported_bytes: Cell<usize>,
    /// The history's length at this workflow task, and when the task was first seen.
    step: Cell<(u32, Instant)>,
    overrun: OnceCell<Problem>,
}

/// `submit` has checked the arguments. Checking them again would let a stricter release break a
/// run in flight.
struct Unchecked;

impl Functions for Unchecked {
    fn names(&self) -> &[&str] {
        httptask_plugin::FUNCTIONS
    }

    fn check(&self, _: &str, _: &Value, _: &[String]) -> Vec<Finding> {
        Vec::new()
    }
}

/// One of the commands under way, until this is dropped.
struct Slot<'h, 'a, W>(&'h TemporalHost<'a, W>);

impl<'a, W> TemporalHost<'a, W> {
    pub(crate) fn new(context: &'a WorkflowContext<W>, job: &'a Job) -> Self {
        let start = context.info().start_time().unwrap_or(SystemTime::UNIX_EPOCH);
        Self {
            context,
            job,
            secrets: OnceCell::new(),
            masker: Masker::default(),
            has_sent: Cell::new(false),
            has_unsaved_refresh: Cell::new(false),
            warnings: RefCell::default(),
            written: RefCell::default(),
            deadline: Cell::new(job.deadline.started(start)),
            pending: Cell::new(0),
            reported_bytes: Cell::new(0),
            step: Cell::new((context.history_length(), Instant::now())),
            overrun: OnceCell::new(),
        }
    }

    /// The workflow and its secrets. A worker is asked for those that the job lacks.
    pub(crate) async fn load(&self) -> Result<(Workflow, &Map<String, Value>), Problem> {
        let workflow = Workflow::read(&self.job.definition, &Unchecked)?;
        let mut secrets = self.job.secrets.clone();
        let missing: Vec<_> = workflow
            .secrets()
            .iter()
            .filter(|name| !secrets.contains_key(*name))
            .cloned()
            .collect();
        if !missing.is_empty() {
            let found =
                self.context.execute_activity(Activities::secrets, missing, self.options()).await;
            secrets.extend(found.map_err(|cause| {
                Problem::new(ProblemKind::Runtime, "No worker gave its secrets")
                    .with_detail(cause.to_string())
            })?);
        }
        for secret in secrets.values() {
            self.masker.learn_all(secret);
        }
        Ok((workflow, self.secrets.get_or_init(|| secrets)))
    }

    pub(crate) fn outcome(&self, result: Result<Value, Problem>) -> Outcome {
        Outcome {
            has_unsaved_refresh: self.has_unsaved_refresh.get(),
            warnings: self
                .warnings
                .take()
                .iter()
                .take(MAX_WARNINGS)
                .map(|warning| self.masker.text(warning))
                .collect(),
            ..Outcome::new(result, self.has_sent.get(), &self.masker)
        }
    }

    /// Takes note of what an activity or a child says besides its result.
    fn absorb(&self, outcome: Outcome) -> Result<Value, Problem> {
        self.has_sent.update(|before| before || outcome.has_sent);
        self.has_unsaved_refresh.update(|before| before || outcome.has_unsaved_refresh);
        for secret in &outcome.secrets {
            self.masker.learn(secret);
        }
        self.warnings.borrow_mut().extend(outcome.warnings);
        outcome.result
    }

    fn options(&self) -> ActivityOptions {
        ActivityOptions::with_start_to_close_timeout(LONGEST_CALL)
            .task_queue(codec::own_queue(self.context.task_queue()))
            .heartbeat_timeout(HEARTBEAT_TIMEOUT)
            .retry_policy(RetryPolicy::builder().maximum_attempts(MAX_DEAD_WORKERS).build())
            .build()
    }

    /// Ends `work` in the step that overran, whatever its other branches are waiting for. Real time
    /// decided that, so no later step could be replayed.
    pub(crate) async fn unless_overrun(
        &self,
        work: impl Future<Output = Result<Value, Problem>>,
    ) -> Result<Value, Problem> {
        let mut work = pin!(work);
        poll_fn(|context| match (work.as_mut().poll(context), self.overrun.get()) {
            (Poll::Pending, Some(problem)) => Poll::Ready(Err(problem.clone())),
            (polled, _) => polled,
        })
        .await
    }

    async fn slot(&self) -> Slot<'_, 'a, W> {
        while self.pending.get() >= MAX_PENDING {
            // It fails only when the run is cancelled, and that drops it.
            if self.context.wait_condition(|_| self.pending.get() < MAX_PENDING).await.is_err() {
                std::future::pending::<()>().await;
            }
        }
        self.pending.update(|count| count + 1);
        Slot(self)
    }
}

impl<W> Drop for Slot<'_, '_, W> {
    fn drop(&mut self) {
        if self.0.pending.replace(self.0.pending.get() - 1) == MAX_PENDING {
            // This has the conditions looked at again.
            self.0.context.state_mut(|_| ());
        }
    }
}

impl<W> Host for TemporalHost<'_, W> {
    async fn call(&self, call: Call) -> Result<Value, Problem> {
        codec::check_size(&call, "The request")?;
        self.masker.learn_from(&call.arguments);
        let _slot = self.slot().await;
        let writes_a_file = call.arguments["to"].is_string();
        let order = Order { call, deadline: self.deadline.get() };
        let activity = self.context.execute_activity(Activities::perform, order, self.options());
        let outcome = cancelled_if_dropped(activity).await;
        let output = self.absorb(
            outcome.unwrap_or_else(|_| Outcome::new(Err(interrupted()), true, &self.masker)),
        )?;
        self.reported_bytes.update(|bytes| bytes + output.to_string().len());
        if let Some(file) = output["file"].as_str().filter(|_| writes_a_file)
            && !self.written.borrow_mut().insert(file.to_owned())
        {
            let warning = format!("{file} was written twice in this run, and holds only the later");
            self.warnings.borrow_mut().insert(warning);
        }
        Ok(output)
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

    /// As the default, and tells the calls inside `work` when the time is up.
    async fn within<F: Future>(&self, limit: Duration, work: F) -> Option<F::Output> {
        let began = self.now();
        let (mut work, mut timer) = (pin!(work), pin!(self.sleep(limit)));
        poll_fn(|context| {
            let outer = self.deadline.get();
            self.deadline.set(outer.within(limit, began, self.now()));
            let polled = work.as_mut().poll(context);
            self.deadline.set(outer);
            match polled {
                Poll::Ready(output) => Poll::Ready(Some(output)),
                Poll::Pending => timer.as_mut().poll(context).map(|()| None),
            }
        })
        .await
    }

    fn allows_long_waits(&self) -> bool {
        self.context.patched("long-retry-after")
    }

    /// Past its timeout, Temporal would begin the step again, for ever.
    fn overrun(&self) -> Option<Problem> {
        let (limit, length) = (self.job.step_timeout?, self.context.history_length());
        if self.step.get().0 != length || self.context.is_replaying() {
            self.step.set((length, Instant::now()));
        }
        let problem = || {
            Problem::new(ProblemKind::Runtime, "The workflow computes too long for Temporal")
                .with_detail(format!(
                    "its expressions between two calls took two thirds of the {limit:?} that \
                     a step may take"
                ))
                .with_hint(
                    "Put a `wait` between them, raise --step-timeout, or run it with \
                     `httptask run`.",
                )
        };
        let has_overrun = self.step.get().1.elapsed() > limit * 2 / 3;
        has_overrun.then(|| self.overrun.get_or_init(problem).clone())
    }

    fn share_size(&self, items: usize, concurrency: usize) -> Option<usize> {
        let smallest = SHARE_ITEMS.max(concurrency * SHARE_ITEMS_PER_LANE);
        let mut sizes = std::iter::successors(Some(smallest), |size| size.checked_mul(MAX_SHARES));
        sizes.find(|size| items.div_ceil(*size) <= MAX_SHARES).filter(|size| *size < items)
    }

    async fn delegate(&self, share: Share) -> Result<ShareReport, Problem> {
        let _slot = self.slot().await;
        let job = Job {
            definition: self.job.definition.clone(),
            input: codec::pack(&share),
            secrets: self.secrets.get().cloned().unwrap_or_default(),
            state: None,
            step_timeout: self.job.step_timeout,
            deadline: self.deadline.get(),
        };
        codec::check_size(&job, "A share of the items of `each`")?;
        let options = ChildWorkflowOptions::builder()
            .task_queue(codec::own_queue(self.context.task_queue()))
            .maybe_task_timeout(self.job.step_timeout)
            .build();

        let lost = |cause: String| {
            self.has_sent.set(true);
            Problem::new(
                ProblemKind::Runtime,
                "A child workflow with items of `each` did not finish",
            )
            .with_detail(cause)
        };
        let child =
            cancelled_if_dropped(self.context.start_child_workflow(RunShare::run, job, options))
                .await;
        let outcome =
            cancelled_if_dropped(child.map_err(|cause| lost(cause.to_string()))?.result()).await;
        let report = self.absorb(outcome.map_err(|cause| lost(cause.to_string()))?)?;
        self.reported_bytes.update(|bytes| bytes + report.as_str().map_or(0, str::len));
        codec::unpack(&report)
    }

    fn is_full(&self) -> bool {
        self.context.continue_as_new_suggested() || self.reported_bytes.get() > FULL_REPORT_BYTES
    }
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
