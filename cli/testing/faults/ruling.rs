//! Whether a run with a fault ended as it may.

use std::collections::HashSet;

use httptask_data::Finding;
use httptask_data::json::items;
use serde_json::Value;
use zendesk_mock::Write;

use super::writes::{self, Departure, Drift};
use crate::testing::attempt::Ran;
use crate::testing::judge::DOES_NOT_HOLD;

const LET_IT_FAIL: &str =
    "retry it, or let the run fail: give the `catch` the `errors` that it is for";

pub(in crate::testing) enum Ruling {
    Survived,
    /// With the failure that was reported.
    Stopped(String),
    Wrong {
        /// Reads on from the cause.
        effect: String,
        mend: &'static str,
        detail: Option<String>,
    },
    /// No request met the fault.
    Missed,
}

impl Ruling {
    /// `unmet` is how the faulted run fell short of its `expect`.
    pub(super) fn of(clean: &Ran, faulted: &Ran, unmet: Option<Box<Finding>>) -> Self {
        let wrong = |effect, mend| Self::Wrong { effect, mend, detail: None };
        let drift =
            Drift { span: clean.took.max(faulted.took), is_delayed: clean.took != faulted.took };
        let departure = writes::compare(&clean.writes, &faulted.writes, drift);
        if let Some(Departure::Doubled(write)) = departure {
            return wrong(format!("leaves {} twice", write.name), against_doubles(write));
        }
        let output = match &faulted.result {
            Ok(output) => output,
            Err(problem) => {
                return Self::Stopped(problem.title.clone().unwrap_or_else(|| problem.to_string()));
            }
        };

        // Errors that are collected and then dropped have been reported to nobody.
        let has_collected = faulted.notes.collected != clean.notes.collected;
        let has_reported =
            has_collected && clean.result.as_ref().is_ok_and(|clean| says_more(output, clean));
        let mend = if has_collected {
            "put the collected errors into the output, or fail on them"
        } else {
            LET_IT_FAIL
        };
        match (departure, unmet) {
            (None, None) => Self::Survived,
            _ if has_reported => Self::Stopped("`errors: collect` reports it".to_owned()),
            (Some(Departure::Missing(write)), _) => {
                wrong(format!("loses {}, and the run succeeds", what(write)), mend)
            }
            (Some(Departure::Altered { clean, faulted }), _) => Self::Wrong {
                effect: format!("alters {}, and the run succeeds", what(faulted)),
                mend,
                detail: Some(format!(
                    "Without the fault: {}\nWith it: {}",
                    clean.content["fields"], faulted.content["fields"]
                )),
            },
            (_, Some(unmet)) => Self::Wrong {
                effect: match &*unmet.message {
                    DOES_NOT_HOLD => {
                        "lets the run succeed, though its `expect` does not hold".to_owned()
                    }
                    unmet => format!("lets the run succeed, though {unmet}"),
                },
                mend,
                detail: unmet.note.clone(),
            },
            (Some(Departure::Extra(write) | Departure::Doubled(write)), None) => wrong(
                format!(
                    "leaves {}, which the clean run does not, and the run succeeds",
                    what(write)
                ),
                "if that is meant, fail after it, or give the case `faults: false`",
            ),
        }
    }
}

/// Whether `output` tells of something that `clean` does not. A list that is only shorter, or a
/// count that is only lower, tells of no failure.
fn says_more(output: &Value, clean: &Value) -> bool {
    match (output, clean) {
        (Value::Null, _) => false,
        (Value::Number(number), Value::Number(clean)) => number.as_f64() > clean.as_f64(),
        (Value::Object(members), _) => {
            members.iter().any(|(key, member)| says_more(member, &clean[key]))
        }
        (Value::Array(added), _) => {
            let known: HashSet<_> = items(clean).collect();
            let first = items(clean).next().unwrap_or(&Value::Null);
            let is_new = |item: &&Value| !known.contains(item);
            added
                .iter()
                .filter(is_new)
                .any(|item| !item.is_object() && !item.is_null() || says_more(item, first))
        }
        _ => output != clean,
    }
}

fn what(write: &Write) -> String {
    format!("{}{}", if write.is_new { "" } else { "the change to " }, write.name)
}

fn against_doubles(write: &Write) -> &'static str {
    match write.content["kind"].as_str() {
        Some("comment") => {
            "do not retry it after a lost reply; or read the ticket before the `try`, \
             and send `safe_update` with its `updated_at`"
        }
        Some("ticket") => {
            "retry only the task that creates it, with `POST /api/v2/tickets`, which \
             gets an `Idempotency-Key`"
        }
        Some("user" | "organization") => "use `create_or_update`, with an `external_id`",
        _ => "do not retry it after a lost reply, or look first whether it is there",
    }
}
