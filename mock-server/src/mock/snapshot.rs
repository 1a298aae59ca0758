//! The account's records at one moment, to tell later what has been written since.

use std::fmt;

use super::ZendeskMock;
use crate::Write;
use crate::machine::State;
use crate::records::{Difference, Records};

/// The records of the account, as they are once its jobs in flight have completed.
#[derive(Clone)]
pub struct Snapshot(Records);

impl ZendeskMock {
    /// The account's records. Taking them changes nothing, and copies next to nothing.
    pub fn snapshot(&self) -> Snapshot {
        let State { clock, account, .. } = &self.machine.lock().state;
        Snapshot(account.jobs.foresee(account.records.clone(), clock.now()))
    }

    /// A sentence for each bulk job of the last day with items that have failed or will, if no
    /// answer has shown its results.
    pub fn unread_failures(&self) -> Vec<String> {
        let State { clock, account, .. } = &self.machine.lock().state;
        account.jobs.unread_failures(account.records.clone(), clock.now())
    }
}

impl Snapshot {
    /// What has been written since an `earlier` snapshot of the same mock, with no reset between.
    /// Audits, and uploads that no comment holds, are left out.
    pub fn writes_since(&self, earlier: &Self) -> Vec<Write> {
        Difference { before: &earlier.0, after: &self.0 }.writes()
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}
