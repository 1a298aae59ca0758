//! The tasks that no case ran.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use httptask_data::pointer;
use httptask_runtime::workflow::WorkflowFile;

use super::doubts::Doubt;
use super::file::Case;
use super::runner::Verdict;
use super::step::Action;
use crate::run::warning_at;

#[derive(Default)]
pub(super) struct Coverage {
    /// The pointers of the tasks that began, by the name of the workflow's file.
    started: BTreeMap<String, (Rc<WorkflowFile>, HashSet<String>)>,
    /// The workflows of failed cases, which may have stopped short of a task.
    unsure: HashSet<String>,
}

impl Coverage {
    pub(super) fn add(&mut self, case: &Case, verdict: &Verdict) {
        for ran in &verdict.runs {
            let entry = self.started.entry(ran.workflow.source.name.clone());
            let (_, started) = entry.or_insert_with(|| (ran.workflow.clone(), HashSet::new()));
            started.extend(ran.notes.started.iter().cloned());
        }
        for step in case.steps.iter().filter(|_| verdict.failure.is_some()) {
            if let Action::Run(run) = &step.action {
                self.unsure.insert(run.workflow.source.name.clone());
            }
        }
    }

    /// A warning for each such task, and none for those inside it.
    pub(super) fn gaps(&self) -> Vec<Doubt> {
        let mut gaps = Vec::new();
        for (_, (file, started)) in
            self.started.iter().filter(|(name, _)| !self.unsure.contains(*name))
        {
            let mut latest = None;
            for task in file.workflow.outline() {
                if !started.contains(task.reference)
                    && latest.is_none_or(|outer| !pointer::is_within(task.reference, outer))
                {
                    latest = Some(task.reference);
                    let mut warning =
                        warning_at(task.reference, &format!("no case ran `{}`", task.name));
                    warning.mend("add a case that reaches it");
                    gaps.push((file.source.clone(), warning));
                }
            }
        }
        gaps
    }
}
