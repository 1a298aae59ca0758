//! What the mock's journal remarks on during a run with `--mock`, as hints.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use zendesk_mock::JournalEntry;

#[derive(Clone, Default)]
pub(crate) struct Remarks(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    heard: HashSet<String>,
    untold: Vec<String>,
}

impl Remarks {
    pub(crate) fn hear(&self, entry: &JournalEntry) {
        let mut state = self.state();
        for remark in &entry.remarks {
            if state.heard.insert(remark.to_string()) {
                state
                    .untold
                    .push(format!("The mock remarks on {} {}: {remark}", entry.method, entry.path));
            }
        }
    }

    /// Adds a hint that is not the journal's.
    pub(crate) fn add(&self, hint: String) {
        let mut state = self.state();
        if state.heard.insert(hint.clone()) {
            state.untold.push(hint);
        }
    }

    /// Those that are new since the last call.
    pub(crate) fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.state().untold)
    }

    /// Makes each remark new again.
    pub(crate) fn forget(&self) {
        *self.state() = State::default();
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
