//! Why a command failed, and so its exit status.

use std::sync::Arc;

use httptask_data::{Finding, Problem, ProblemKind};

use crate::source::{Source, Unreadable};

/// A request, a run or a test failed.
pub const FAILED: u8 = 1;
/// A bad file or bad usage, and nothing was sent.
pub const BAD_USAGE: u8 = 2;
/// A connection must be authorized again.
const MUST_AUTHORIZE: u8 = 3;

/// Why a command failed.
#[derive(Clone)]
pub enum Error {
    /// Mistakes in a file.
    Mistakes(Arc<Source>, Vec<Finding>),
    /// A task or a command failed.
    Problem {
        /// What happened.
        problem: Problem,
        /// The workflow, if it happened in one.
        source: Option<Arc<Source>>,
        /// Whether a request may have left by then.
        has_sent: bool,
    },
    /// The user has been told already.
    Reported(u8),
}

impl Error {
    /// The command was used wrongly.
    pub fn usage(message: impl Into<String>, mend: impl Into<String>) -> Self {
        Problem::new(ProblemKind::Configuration, message).with_hint(mend).into()
    }

    /// Something failed that is not a task.
    pub fn failure(message: impl Into<String>) -> Self {
        Problem::new(ProblemKind::Runtime, message).into()
    }

    /// The status that the process ends with.
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::Mistakes(..) => BAD_USAGE,
            Self::Problem { problem, .. } if problem.reauthorize.is_some() => MUST_AUTHORIZE,
            Self::Problem { problem, has_sent: false, .. }
                if problem.is(ProblemKind::Configuration) =>
            {
                BAD_USAGE
            }
            Self::Problem { .. } => FAILED,
            Self::Reported(status) => *status,
        }
    }

    /// The problem object that `--json` prints.
    pub fn problem(&self) -> Option<Problem> {
        match self {
            Self::Mistakes(source, findings) => {
                let mut problem = Problem::from(findings.clone());
                problem.title = Some(format!("{} has mistakes", source.name));
                Some(problem)
            }
            Self::Problem { problem, .. } => Some(problem.clone()),
            Self::Reported(_) => None,
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Problem { problem, source: None, has_sent: false }
    }
}

impl From<Unreadable> for Error {
    fn from(Unreadable(source, finding): Unreadable) -> Self {
        Self::Mistakes(source, vec![*finding])
    }
}
