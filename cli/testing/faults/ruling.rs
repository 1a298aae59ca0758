//! Whether a run with a fault ended as it may.

use httptask_data::Finding;
use zendesk_mock::Write;

use super::writes::Writes;
use crate::testing::attempt::Ran;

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
        let (wanted, made) = (Writes::of(&clean.writes), Writes::of(&faulted.writes));
        if let Some(write) = made.doubled(&wanted) {
            return wrong(format!("leaves {} twice", write.name), against_doubles(write));
        }
        let output = match &faulted.result {
            Ok(output) => output,
            Err(problem) => return Self::Stopped(problem.to_string()),
        };

        let (missing, extra) = (wanted.beyond(&made), made.beyond(&wanted));
        // Errors that are collected and then dropped have been reported to nobody.
        let has_collected = faulted.notes.collected != clean.notes.collected;
        let has_reported =
            has_collected && clean.result.as_ref().is_ok_and(|clean| clean != output);
        match (missing, unmet, extra) {
            (None, None, None) => Self::Survived,
            _ if has_reported => Self::Stopped("`errors: collect` reports it".to_owned()),
            (Some(write), ..) => wrong(
                format!("loses {}, and the run succeeds", what(write)),
                if has_collected {
                    "put the collected errors into the output, or fail on them"
                } else {
                    LET_IT_FAIL
                },
            ),
            (_, Some(unmet), _) => Self::Wrong {
                effect: format!(
                    "lets the run succeed, though {}",
                    unmet.message.replace("this does", "its `expect` does")
                ),
                mend: LET_IT_FAIL,
                detail: unmet.note.clone(),
            },
            (.., Some(write)) => wrong(
                format!(
                    "leaves {}, which the clean run does not, and the run succeeds",
                    what(write)
                ),
                "if that is meant, fail after it, or give the case `faults: false`",
            ),
        }
    }
}

fn what(write: &Write) -> String {
    format!("{}{}", if write.is_new { "" } else { "the change to " }, write.name)
}

fn against_doubles(write: &Write) -> &'static str {
    match write.content["kind"].as_str() {
        Some("comment") => {
            "do not retry it after a lost reply; or read the ticket before the `try`, and send `safe_update` with its `updated_at`"
        }
        Some("ticket") => {
            "retry only the task that creates it, with `POST /api/v2/tickets`, which gets an `Idempotency-Key`"
        }
        Some("user" | "organization") => "use `create_or_update`, with an `external_id`",
        _ => "do not retry it after a lost reply, or look first whether it is there",
    }
}
