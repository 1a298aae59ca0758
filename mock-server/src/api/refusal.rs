use serde_json::json;

use crate::account::{Exceeded, MAX_JOBS};
use crate::records::{Invalid, Rejection};
use crate::reply::Reply;

/// An error of `/api/v2`. Zendesk has a different shape for nearly each.
pub(crate) enum Refusal {
    NoCredentials(&'static str),
    InvalidToken(String),
    MissingScope {
        scope: &'static str,
        reason: String,
    },
    Forbidden(String),
    NoRoute,
    /// Holds the kind of record.
    NotFound(&'static str),
    BadRequest {
        error: &'static str,
        reason: String,
    },
    Invalid(Invalid),
    Conflict,
    InvalidSearch(String),
    /// Cursor paging where there is none.
    OffsetOnly,
    TooManyValues {
        max: usize,
        tells_max: bool,
    },
    /// Holds the ids of the jobs in flight.
    TooManyJobs(Vec<String>),
    TooLarge(String),
    RateLimited(Exceeded),
}

impl Refusal {
    pub(super) fn missing(reason: String) -> Self {
        Self::BadRequest { error: "ParameterMissing", reason }
    }

    pub(super) fn bad_value(reason: String) -> Self {
        Self::BadRequest { error: "InvalidValue", reason }
    }
}

impl From<Exceeded> for Refusal {
    fn from(exceeded: Exceeded) -> Self {
        Self::RateLimited(exceeded)
    }
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Invalid(invalid) => Self::Invalid(invalid),
            Rejection::NotFound(kind) => Self::NotFound(kind.resource().noun),
            Rejection::Forbidden(reason) => Self::Forbidden(reason),
            Rejection::Conflict => Self::Conflict,
        }
    }
}

impl From<Invalid> for Refusal {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

impl From<Refusal> for Reply {
    fn from(refusal: Refusal) -> Self {
        let described = |status, error, description: &str| {
            Self::json(status, &json!({ "error": error, "description": description }))
        };
        match refusal {
            Refusal::NoCredentials(reason) => {
                Self::json(401, &json!({ "error": "Couldn't authenticate you" })).because(reason)
            }
            Refusal::InvalidToken(reason) => {
                let description = "The access token provided is expired, revoked, malformed or \
                    invalid for other reasons.";
                let body = json!({ "error": "invalid_token", "error_description": description });
                Self::json(401, &body).because(reason)
            }
            Refusal::MissingScope { scope, reason } => {
                let description = format!("You are missing the following required scopes: {scope}");
                described(403, "Forbidden", &description).because(reason)
            }
            Refusal::Forbidden(reason) => {
                let message = "You do not have access to this page.";
                let body = json!({ "error": { "title": "Forbidden", "message": message } });
                Self::json(403, &body).because(reason)
            }
            Refusal::NoRoute => described(404, "InvalidEndpoint", "Not found")
                .because("the mock does not implement this route; Zendesk may well have it"),
            Refusal::NotFound(kind) => described(404, "RecordNotFound", "Not found")
                .because(format!("no {kind} has this id")),
            Refusal::BadRequest { error, reason } => described(400, error, &reason).because(reason),
            Refusal::Invalid(invalid) => {
                let Invalid { field, problem, code } = &invalid;
                let detail = json!({ "description": format!("{field}: {problem}"), "error": code });
                let body = json!({
                    "error": "RecordInvalid",
                    "description": "Record validation errors",
                    "details": { *field: [detail] },
                });
                Self::json(422, &body).because(invalid.to_string())
            }
            Refusal::Conflict => described(409, "UpdateConflict", "The ticket has changed since")
                .because(Rejection::Conflict.to_string()),
            Refusal::InvalidSearch(reason) => {
                described(422, "invalid", &format!("Invalid search: {reason}")).because(reason)
            }
            Refusal::OffsetOnly => {
                let reason = "this operation pages only by offset, with `page` and `per_page`";
                let body = json!({ "error": { "title": "Invalid attribute", "message": reason } });
                Self::json(400, &body).because(reason)
            }
            Refusal::TooManyValues { max, tells_max } => {
                let reason = format!("a request takes at most {max} at once");
                let mut body = json!({ "error": "TooManyValues", "description": reason });
                if tells_max {
                    body["max_count"] = max.into();
                }
                Self::json(400, &body).because(reason)
            }
            Refusal::TooManyJobs(ids) => {
                let reason = format!("{MAX_JOBS} jobs are waiting or running already");
                let body = json!({
                    "error": "TooManyJobs",
                    "description": reason,
                    "current_job_ids": ids,
                });
                Self::json(429, &body).because(reason)
            }
            Refusal::TooLarge(reason) => {
                described(413, "AttachmentTooLarge", &reason).because(reason)
            }
            Refusal::RateLimited(Exceeded { retry_after, reason }) => {
                Self::too_many_requests().header("retry-after", retry_after).because(reason)
            }
        }
    }
}
