use std::fmt;

use serde::{Deserialize, Serialize};

/// A mistake in a file or in a task's arguments: where it is, its cause, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it stops the work.
    pub severity: Severity,
    /// The JSON pointer of the value at fault.
    pub pointer: String,
    /// What to underline there.
    pub place: Place,
    /// What is wrong.
    pub message: String,
    /// What to write instead.
    pub mend: Option<String>,
    /// Why it matters.
    pub note: Option<String>,
}

/// Whether a [`Finding`] stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// Nothing is sent.
    Error,
    /// The work goes on.
    Warning,
}

/// What to underline for a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Place {
    /// The value at the pointer.
    Value,
    /// The key at the pointer.
    Key,
    /// A byte offset, in text that did not parse.
    Offset(usize),
    /// Nothing: the file as a whole is at fault.
    File,
}

impl Finding {
    /// An error at `pointer`.
    pub fn error(pointer: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            pointer: pointer.into(),
            place: Place::Value,
            message: message.into(),
            mend: None,
            note: None,
        }
    }

    /// A warning at `pointer`.
    pub fn warning(pointer: impl Into<String>, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(pointer, message) }
    }

    pub(crate) fn placed(
        place: Place,
        message: impl Into<String>,
        mend: impl Into<String>,
    ) -> Self {
        Self { place, mend: Some(mend.into()), ..Self::error("", message) }
    }

    /// Says what to write instead.
    pub fn mend(&mut self, mend: impl Into<String>) -> &mut Self {
        self.mend = Some(mend.into());
        self
    }

    /// Says why it matters.
    pub fn note(&mut self, note: impl Into<String>) -> &mut Self {
        self.note = Some(note.into());
        self
    }

    /// Blames the key, and not its value.
    pub fn at_key(&mut self) -> &mut Self {
        self.place = Place::Key;
        self
    }

    /// Whether it stops the work.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.mend.iter().try_for_each(|mend| write!(f, " ({mend})"))
    }
}

impl std::error::Error for Finding {}
