use std::collections::VecDeque;
use std::fmt;

use serde::Serialize;

use crate::remark::Remark;

const CAPACITY: usize = 10_000;
/// Longer text is cut, so that the journal's size does not depend on what clients send.
const MAX_TEXT_BYTES: usize = 500;

/// One request to a Zendesk route, and what became of it. It displays as one line of a log.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct JournalEntry {
    /// The HTTP method.
    pub method: String,
    /// The path, without the query.
    pub path: String,
    /// The status of the answer, or 0 if the connection was dropped.
    pub status: u16,
    /// The true cause of a refusal, such as `code expired 1 s ago`, or a warning about a success.
    /// It ends with the remarks, and never holds a secret, a code or a token.
    pub reason: Option<String>,
    /// What had no effect, what was hidden and what failed, though the answer does not say so.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<Remark>,
    /// The fault that it met, by the order in which they were injected, from 0.
    #[serde(skip)]
    pub fault: Option<usize>,
}

impl JournalEntry {
    pub(crate) fn new(
        method: &str,
        path: &str,
        status: u16,
        cause: Option<&str>,
        mut remarks: Vec<Remark>,
    ) -> Self {
        let cut = |text: &str| text[..text.floor_char_boundary(MAX_TEXT_BYTES)].to_owned();
        for remark in &mut remarks {
            remark.message = cut(&remark.message);
        }
        let told: Vec<_> =
            cause.map(cut).into_iter().chain(remarks.iter().map(Remark::to_string)).collect();
        let reason = (!told.is_empty()).then(|| told.join("; "));
        Self { method: cut(method), path: cut(path), status, reason, remarks, fault: None }
    }
}

impl fmt::Display for JournalEntry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.method, self.path, self.status)?;
        self.reason.iter().try_for_each(|reason| write!(f, " ({reason})"))
    }
}

/// The latest requests, oldest first.
#[derive(Default, Serialize)]
pub(crate) struct Journal {
    requests: VecDeque<JournalEntry>,
}

impl Journal {
    pub(crate) fn record(&mut self, entry: JournalEntry) {
        if self.requests.len() == CAPACITY {
            self.requests.pop_front();
        }
        self.requests.push_back(entry);
    }

    pub(crate) fn entries(&self) -> Vec<JournalEntry> {
        self.requests.iter().cloned().collect()
    }
}
