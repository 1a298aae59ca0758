//! Reads each workflow once, and keeps every complaint about the files that were read.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use httptask_runtime::error::Error;
use httptask_runtime::source::{Source, Unreadable};
use httptask_runtime::workflow::{Checks, WorkflowFile};

use crate::discovery;
use crate::review::Review;

#[derive(Default)]
pub(crate) struct Loader {
    workflows: BTreeMap<PathBuf, Option<Rc<WorkflowFile>>>,
    /// Errors and warnings.
    pub(crate) complaints: Vec<Error>,
}

impl Loader {
    pub(crate) fn workflow(
        &mut self,
        path: &Path,
        load: impl FnOnce() -> Result<Arc<Source>, Unreadable>,
    ) -> Option<Rc<WorkflowFile>> {
        let read = || {
            let file = load()
                .map_err(Error::from)
                .and_then(|source| WorkflowFile::read(source, Checks::default()));
            self.complaints
                .push(file.as_ref().map_or_else(Error::clone, WorkflowFile::warning_report));
            file.ok().map(Rc::new)
        };
        self.workflows.entry(discovery::identity(path)).or_insert_with(read).clone()
    }

    /// Adds what Zendesk would refuse or ignore in the workflows that have been read.
    pub(crate) fn review(&mut self) {
        for file in self.workflows.values().flatten() {
            self.complaints.push(Error::Mistakes(file.source.clone(), Review::of(file).warnings()));
        }
    }

    /// The same, and what their local OpenAPI documents show, which otherwise only a run would.
    pub(crate) async fn review_with_documents(&mut self) {
        for file in self.workflows.values().flatten() {
            let mut review = Review::of(file);
            let findings = [review.load_documents().await, review.warnings()].concat();
            self.complaints.push(Error::Mistakes(file.source.clone(), findings));
        }
    }

    /// How many errors and warnings there are.
    pub(crate) fn tally(&self) -> (usize, usize) {
        self.complaints.iter().fold((0, 0), |(errors, warnings), complaint| match complaint {
            Error::Mistakes(_, findings) => {
                let distinct: HashSet<_> = findings.iter().collect();
                let found = distinct.iter().filter(|finding| finding.is_error()).count();
                (errors + found, warnings + distinct.len() - found)
            }
            _ => (errors + 1, warnings),
        })
    }
}
