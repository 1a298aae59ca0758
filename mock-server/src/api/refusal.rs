use serde_json::json;

use crate::records::Invalid;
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
        }
    }
}
