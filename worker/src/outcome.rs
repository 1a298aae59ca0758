//! What an activity or a workflow gives back.

use httptask_plugin::{Masker, Problem, ProblemKind};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::codec;

/// Of a call or a run, so that they cannot fill its payload.
pub(crate) const MAX_WARNINGS: usize = 20;

/// What came of a call, or of a whole run. Histories hold it, so members may only be added.
#[derive(Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) result: Result<Value, Problem>,
    /// Whether a request may have left.
    pub(crate) has_sent: bool,
    /// The parts of the result that must be masked wherever it is shown.
    pub(crate) secrets: Vec<String>,
    /// A refresh token was spent, and its successor is in no store.
    #[serde(default)]
    pub(crate) has_unsaved_refresh: bool,
    /// Why a success may not be what it seems. They are masked.
    #[serde(default)]
    pub(crate) warnings: Vec<String>,
    /// `$context` after a run that keeps its state. In a list, since it may be null.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) state: Option<[Value; 1]>,
}

impl Outcome {
    pub(crate) fn new(result: Result<Value, Problem>, has_sent: bool, masker: &Masker) -> Self {
        let mut secrets = Vec::new();
        match &result {
            Ok(output) => secrets_in(output, masker, &mut secrets),
            Err(problem) => secrets_in(&problem.to_json(), masker, &mut secrets),
        }
        Self {
            result,
            has_sent,
            secrets,
            has_unsaved_refresh: false,
            warnings: Vec::new(),
            state: None,
        }
    }

    /// Itself, or else the problem that `what` is too large.
    pub(crate) fn within_the_limit(self, what: &str) -> Self {
        match codec::check_size(&self, what) {
            Ok(()) => self,
            Err(problem) => Self { result: Err(problem), secrets: Vec::new(), state: None, ..self },
        }
    }
}

pub(crate) fn secrets_in(value: &Value, masker: &Masker, found: &mut Vec<String>) {
    let mut search = |text: &str| {
        found.extend(masker.ranges(text).into_iter().map(|range| text[range].to_owned()))
    };
    match value {
        Value::String(text) => search(text),
        Value::Number(number) => search(&number.to_string()),
        Value::Array(items) => {
            for item in items {
                secrets_in(item, masker, found);
            }
        }
        Value::Object(map) => {
            for key in map.keys() {
                search(key);
            }
            for member in map.values() {
                secrets_in(member, masker, found);
            }
        }
        Value::Null | Value::Bool(_) => {}
    }
}

pub(crate) fn interrupted() -> Problem {
    Problem::new(ProblemKind::Communication, "The worker stopped during the call")
        .with_detail("the request may have taken effect, so it was not sent again")
        .with_hint("A retry policy sends it again, which could do its work twice.")
}
