use std::fmt;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Finding;

/// The longest `Retry-After` that is waited out.
pub const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(300);

/// Why a task failed: the specification's problem object (RFC 9457).
///
/// Its members are reached as fields: `problem.status`, `problem.response`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Problem(Box<ProblemMembers>);

/// The members of a [`Problem`], boxed so that a `Result` stays small.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct ProblemMembers {
    /// A URI that names the kind of problem.
    pub r#type: String,
    /// The response's status, or the one that fits best.
    pub status: u16,
    /// One line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// What happened this time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// The JSON pointer of the task that failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// `{statusCode, headers, content}`, when a server answered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub response: Option<Value>,
    /// The seconds that the server's `Retry-After` asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_after: Option<u64>,
    /// Likely causes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hints: Vec<String>,
    /// The mistakes that kept a request from being sent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// The command that authorizes a dead connection again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reauthorize: Option<String>,
    /// `{index, value}` of the item of an `each` that it happened at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<Value>,
    /// The indices of the items that an `each` had done when it stopped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub done: Option<Vec<usize>>,
}

/// The specification's standard error types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProblemKind {
    /// Wrong arguments or settings.
    Configuration,
    /// Data that breaks a schema or an assertion.
    Validation,
    /// An expression failed.
    Expression,
    /// Credentials could not be had.
    Authentication,
    /// Time ran out.
    Timeout,
    /// A server refused, or could not be reached.
    Communication,
    /// A limit was passed, or the machine failed.
    Runtime,
}

impl Problem {
    /// A problem of a standard kind, with that kind's default status.
    pub fn new(kind: ProblemKind, title: impl Into<String>) -> Self {
        let (name, status) = match kind {
            ProblemKind::Configuration => ("configuration", 400),
            ProblemKind::Validation => ("validation", 400),
            ProblemKind::Expression => ("expression", 400),
            ProblemKind::Authentication => ("authentication", 401),
            ProblemKind::Timeout => ("timeout", 408),
            ProblemKind::Communication => ("communication", 500),
            ProblemKind::Runtime => ("runtime", 500),
        };
        Self(Box::new(ProblemMembers {
            r#type: format!("https://open-workflow-specification.org/spec/1.0.0/errors/{name}"),
            status,
            title: Some(title.into()),
            ..ProblemMembers::default()
        }))
    }

    /// Adds what happened this time.
    #[must_use]
    pub fn with_detail(mut self, detail: impl Into<String>) -> Self {
        self.detail = Some(detail.into());
        self
    }

    /// Adds a likely cause.
    #[must_use]
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    /// Whether it is of a standard kind.
    pub fn is(&self, kind: ProblemKind) -> bool {
        self.r#type == Self::new(kind, "").r#type
    }

    /// The problem as a workflow sees it.
    pub fn to_json(&self) -> Value {
        serde_json::json!(self)
    }
}

impl From<Vec<Finding>> for Problem {
    fn from(findings: Vec<Finding>) -> Self {
        let errors: Vec<_> =
            findings.iter().filter(|f| f.is_error()).map(Finding::to_string).collect();
        let mut problem = Self::new(ProblemKind::Configuration, "The request was not sent")
            .with_detail(errors.join("; "));
        problem.findings = findings;
        problem
    }
}

impl Deref for Problem {
    type Target = ProblemMembers;

    fn deref(&self) -> &ProblemMembers {
        &self.0
    }
}

impl DerefMut for Problem {
    fn deref_mut(&mut self) -> &mut ProblemMembers {
        &mut self.0
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.title.as_deref().unwrap_or(&self.r#type))?;
        self.detail.iter().try_for_each(|detail| write!(f, ": {detail}"))
    }
}

impl std::error::Error for Problem {}
