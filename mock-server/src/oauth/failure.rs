use serde_json::json;

use crate::Error;
use crate::reply::Reply;

/// An OAuth error (RFC 6749 §4.1.2.1 and §5.2), holding its true cause.
pub(crate) enum Failure {
    InvalidRequest(String),
    InvalidClient(String),
    InvalidGrant(String),
    InvalidScope(String),
    UnauthorizedClient(String),
    UnsupportedGrantType(String),
    UnsupportedResponseType(String),
    AccessDenied(String),
}

impl Failure {
    pub(super) fn missing(parameter: &str) -> Self {
        Self::InvalidRequest(format!("`{parameter}` is missing"))
    }

    /// The `error` and the `error_description`. Those of `invalid_client` and `invalid_grant` are
    /// Zendesk's, to the letter.
    pub(super) fn wording(&self) -> (&'static str, &str) {
        match self {
            Self::InvalidClient(_) => (
                "invalid_client",
                "The client identifier provided is invalid, the client failed to authenticate, the \
                 client did not include its credentials, provided multiple client credentials, or \
                 used unsupported credentials type.",
            ),
            Self::InvalidGrant(_) => (
                "invalid_grant",
                "The provided access grant is invalid, expired, or revoked (e.g. invalid assertion, \
                 expired authorization token, bad end-user password credentials, or mismatching \
                 authorization code and redirection URI).",
            ),
            Self::InvalidRequest(reason) => ("invalid_request", reason),
            Self::InvalidScope(_) => ("invalid_scope", "The requested scope is not allowed."),
            Self::UnauthorizedClient(_) => {
                ("unauthorized_client", "The client may not use this grant type.")
            }
            Self::UnsupportedGrantType(_) => {
                ("unsupported_grant_type", "The grant type is not supported.")
            }
            Self::UnsupportedResponseType(_) => {
                ("unsupported_response_type", "The response type is not supported.")
            }
            Self::AccessDenied(_) => ("access_denied", "The user denied the request."),
        }
    }

    pub(super) fn into_reason(self) -> String {
        match self {
            Self::InvalidRequest(reason)
            | Self::InvalidClient(reason)
            | Self::InvalidGrant(reason)
            | Self::InvalidScope(reason)
            | Self::UnauthorizedClient(reason)
            | Self::UnsupportedGrantType(reason)
            | Self::UnsupportedResponseType(reason)
            | Self::AccessDenied(reason) => reason,
        }
    }
}

impl From<Failure> for Reply {
    fn from(failure: Failure) -> Self {
        let status = if matches!(failure, Failure::InvalidClient(_)) { 401 } else { 400 };
        let (error, description) = failure.wording();
        Self::json(status, &json!({ "error": error, "error_description": description }))
            .because(failure.into_reason())
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::Authorization(failure.into_reason())
    }
}
