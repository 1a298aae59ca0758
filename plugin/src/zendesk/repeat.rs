//! What is safe to repeat. The 503 rule, the worker and the hints all ask here.

use serde_json::Value;
use url::Url;

use super::api;
use super::host::is_zendesk;
use crate::wire::request::Request;
use crate::wire::terms::{Redirects, Terms};

/// Each is a PUT that sends an email, makes a ticket or draws a secret, every time.
const ACTIONS: [&str; 5] =
    ["verify", "request_verification", "recover", "recover_many", "generate_secret"];

/// The terms that suit `request`.
pub(crate) fn terms(request: &Request, redirects: Redirects) -> Terms {
    Terms {
        redirects,
        timeout: None,
        is_repeatable: is_safe(request),
        may_write_and_redirect: api::may_write_and_redirect(&request.url),
    }
}

/// Whether Zendesk heeds an `Idempotency-Key` on this request: only when it creates a ticket.
pub(crate) fn takes_a_key(method: &str, url: &Url) -> bool {
    method == "POST" && api::route(url) == Some("tickets")
}

/// Whether sending it twice does no more than sending it once (RFC 9110, section 9.2.2).
fn is_safe(request: &Request) -> bool {
    let (method, url) = (request.method(), &request.url);
    if request.only_reads() {
        return true;
    }
    if adds_a_comment(request) {
        return false;
    }

    let has_key = request.headers.get("idempotency-key").is_some();
    let is_idempotent = matches!(method, "PUT" | "DELETE");
    if !is_zendesk(url) {
        return is_idempotent || has_key;
    }
    let last_segment = api::route(url).and_then(|route| route.rsplit('/').next());
    (is_idempotent && last_segment.is_none_or(|last| !ACTIONS.contains(&last)))
        || (has_key && takes_a_key(method, url))
}

/// Whether it updates tickets or requests, one or many, and holds a comment for them.
pub(super) fn adds_a_comment(request: &Request) -> bool {
    let resource = api::route(&request.url).and_then(|route| route.split_once('/'));
    matches!(request.method(), "PUT" | "PATCH")
        && matches!(resource, Some(("tickets" | "requests", _)))
        && (request.url.query().is_some_and(|query| query.contains("comment"))
            || match request.content() {
                // A form, or JSON under another type.
                Value::String(text) => text.contains("comment"),
                json => has_comment(&json),
            })
}

fn has_comment(value: &Value) -> bool {
    match value {
        Value::Object(members) => members.iter().any(|(key, member)| {
            (matches!(key.as_str(), "comment" | "voice_comment") && !member.is_null())
                || has_comment(member)
        }),
        Value::Array(items) => items.iter().any(has_comment),
        _ => false,
    }
}
