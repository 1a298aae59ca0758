//! Notes what a run in a test does.

use std::cell::RefCell;
use std::collections::HashSet;

use async_trait::async_trait;
use httptask_data::Finding;
use httptask_data::json::Json;
use httptask_interpreter::{Call, Event};
use httptask_plugin::Problem;

use super::traffic::Traffic;
use crate::run::{Driver, LocalHost};

pub(super) struct Watcher<'a> {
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

#[async_trait(?Send)]
impl Driver for Watcher<'_> {
    async fn call(&self, host: &LocalHost<'_>, call: Call) -> Result<Json, Problem> {
        let reference = call.reference.clone();
        let (prepared, warnings) = host.prepare(call).await?;
        self.notes.borrow_mut().warnings.extend(warnings);

        let _sending = self.traffic.sending(&reference, prepared.request());
        let (result, warnings) = host
            .heeding(&reference, &prepared, async |client| client.perform_unparsed(&prepared).await)
            .await;
        self.notes.borrow_mut().warnings.extend(warnings);
        result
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
