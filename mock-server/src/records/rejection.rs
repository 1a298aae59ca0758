use std::fmt;

use crate::resources::Kind;

/// Why a write changed nothing.
pub(crate) enum Rejection {
    Invalid(Invalid),
    NotFound(Kind),
    Forbidden(String),
    /// `safe_update` with a stamp that is not the ticket's.
    Conflict,
}

/// A field that breaks a rule. It never repeats the value.
pub(crate) struct Invalid {
    pub(crate) field: &'static str,
    /// Reads on from the field's name.
    pub(crate) problem: String,
    /// Zendesk's name for the kind of mistake.
    pub(crate) code: &'static str,
}

impl Invalid {
    pub(crate) fn new(field: &'static str, problem: impl Into<String>) -> Self {
        Self { field, problem: problem.into(), code: "InvalidValue" }
    }

    pub(crate) fn blank(field: &'static str) -> Self {
        Self { code: "BlankValue", ..Self::new(field, "cannot be blank") }
    }

    pub(crate) fn taken(field: &'static str) -> Self {
        Self { code: "DuplicateValue", ..Self::new(field, "is already in use; choose another") }
    }
}

impl From<Invalid> for Rejection {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` {}", self.field, self.problem)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(invalid) => invalid.fmt(f),
            Self::NotFound(kind) => write!(f, "no {} has this id", kind.noun),
            Self::Forbidden(reason) => f.write_str(reason),
            Self::Conflict => f.write_str(
                "`safe_update` was sent, and `updated_stamp` is not the ticket's `updated_at`",
            ),
        }
    }
}
