//! The host of a run in a test, which notes what the run does.

use std::cell::RefCell;
use std::collections::HashSet;
use std::time::{Duration, SystemTime};

use httptask_data::Finding;
use httptask_interpreter::{Call, Event, Host};
use httptask_plugin::Problem;
use serde_json::Value;

use super::traffic::Traffic;
use crate::run::LocalHost;

pub(super) struct WatchedHost<'a> {
    pub(super) inner: LocalHost<'a>,
    pub(super) traffic: &'a Traffic,
    pub(super) notes: RefCell<Notes>,
}

#[derive(Default)]
pub(super) struct Notes {
    /// The pointers of the tasks that began.
    pub(super) started: HashSet<String>,
    /// The status of each error that `errors: collect` made into data.
    pub(super) collected: Vec<u16>,
    pub(super) warnings: Vec<Finding>,
}

impl Host for WatchedHost<'_> {
    async fn call(&self, call: Call) -> Result<Value, Problem> {
        let reference = call.reference.clone();
        let (prepared, warnings) = self.inner.prepare(call).await?;
        self.notes.borrow_mut().warnings.extend(warnings);

        let _sending = self.traffic.sending(&reference, prepared.request());
        let (result, warnings) = self
            .inner
            .heeding(&reference, &prepared, async |client| client.perform(&prepared).await)
            .await;
        self.notes.borrow_mut().warnings.extend(warnings);
        result
    }

    async fn sleep(&self, duration: Duration) {
        self.inner.sleep(duration).await;
    }

    fn now(&self) -> SystemTime {
        self.inner.now()
    }

    fn make_id(&self) -> String {
        self.inner.make_id()
    }

    async fn join<F: Future>(
        &self,
        branches: Vec<F>,
        decisive: impl Fn(&F::Output) -> bool,
    ) -> Vec<Option<F::Output>> {
        self.inner.join(branches, decisive).await
    }

    async fn breathe(&self) {
        self.inner.breathe().await;
    }

    fn observe(&self, event: Event<'_>) {
        let mut notes = self.notes.borrow_mut();
        match event {
            Event::Started { reference, .. } if !notes.started.contains(reference) => {
                notes.started.insert(reference.to_owned());
            }
            Event::Collected { problem, .. } => notes.collected.push(problem.status),
            _ => {}
        }
    }
}
