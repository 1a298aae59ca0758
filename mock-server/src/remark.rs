//! What a request could not learn from its answer.

use std::cell::RefCell;
use std::fmt;

use httptask_data::suggest;
use serde::Serialize;

/// A request gets no more, so that the journal's size does not depend on what clients send.
const MAX_REMARKS: usize = 32;

/// Something that went otherwise than a request meant, though its answer does not say so.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Remark {
    /// What happened.
    pub kind: RemarkKind,
    /// The query parameter, body field or search keyword that it is about, such as
    /// `ticket.priorty`.
    pub name: Option<String>,
    /// The remark in words. They read on from the name, if there is one.
    pub message: String,
}

/// What a [`Remark`] tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RemarkKind {
    /// It had no effect, and has none at Zendesk either. The request is probably wrong.
    Ignored,
    /// Zendesk would act on it and the mock did not, so the test says nothing about it.
    NotEmulated,
    /// A record was left out, as at Zendesk: by search's lag or cap, or the held-back minute.
    Hidden,
    /// Items of a job failed, though the job says `completed`.
    Failed,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.name {
            write!(f, "`{}` ", name.escape_debug())?;
        }
        f.write_str(&self.message)
    }
}

/// The remarks on one request, without repeats.
#[derive(Default)]
pub(crate) struct Remarks(RefCell<Vec<Remark>>);

impl Remarks {
    pub(crate) fn add(&self, kind: RemarkKind, name: Option<&str>, message: impl Into<String>) {
        let mut remarks = self.0.borrow_mut();
        let remark = match remarks.len() {
            ..MAX_REMARKS => Remark { kind, name: name.map(Into::into), message: message.into() },
            MAX_REMARKS => Remark { kind, name: None, message: "and more".to_owned() },
            _ => return,
        };
        if !remarks.contains(&remark) {
            remarks.push(remark);
        }
    }

    /// For what Zendesk knows, but passes over here.
    pub(crate) fn ignored(&self, name: &str, why: &str) {
        let message = format!("is ignored, and Zendesk ignores it too: {why}");
        self.add(RemarkKind::Ignored, Some(name), message);
    }

    /// For a `word` that is none of the `known` ones. `name` ends with it.
    pub(crate) fn unknown<'a>(&self, name: &str, word: &str, known: impl Iterator<Item = &'a str>) {
        if self.0.borrow().len() > MAX_REMARKS {
            return;
        }
        match suggest::nearest(word, known) {
            Some(near) => self.ignored(name, &format!("did you mean `{near}`?")),
            None => self.ignored(name, "this operation takes no such name"),
        }
    }

    pub(crate) fn not_emulated(&self, name: &str) {
        self.add(RemarkKind::NotEmulated, Some(name), "is ignored: the mock does not emulate it");
    }

    /// For a value that is none of those that the mock knows.
    pub(crate) fn emulates_only(&self, name: &str, values: &[&str]) {
        let message =
            format!("is ignored: the mock does not emulate any but {}", values.join(", "));
        self.add(RemarkKind::NotEmulated, Some(name), message);
    }

    pub(crate) fn into_vec(self) -> Vec<Remark> {
        self.0.into_inner()
    }
}
