//! Zendesk gives one vague answer for many mistakes. These say where to look.

use httptask_data::Problem;
use serde_json::Value;

use crate::prepared::Purpose;
use crate::zendesk::host::is_zendesk;
use crate::{Prepared, Response};

/// What a JSON error says, in one line.
pub(crate) fn complaint(content: &Value) -> Option<String> {
    let places = ["/error", "/error/title", "/error/message", "/description", "/message", "/title"];
    let parts: Vec<_> =
        places.iter().filter_map(|place| content.pointer(place)?.as_str()).collect();
    (!parts.is_empty()).then(|| parts.join(": "))
}

pub(crate) fn for_refusal(prepared: &Prepared, response: &Response) -> Vec<String> {
    let request = prepared.request();
    let mut hints: Vec<String> = match response.status {
        300..400 if matches!(prepared.purpose, Purpose::Token(_)) => {
            vec!["A token request never follows a redirect, because it holds secrets. Check the subdomain.".into()]
        }
        300..400 => vec!["Leave out `redirect` to follow redirects, or set `redirect: true` to take a 3xx as the result.".into()],
        _ if is_zendesk(&request.url) => zendesk(&request.content(), response).iter().map(|hint| (*hint).to_owned()).collect(),
        _ => Vec::new(),
    };
    if let Some(wait) = response.retry_after.filter(|wait| *wait > Problem::LONGEST_RETRY_AFTER) {
        let (asked, longest) = (wait.as_secs(), Problem::LONGEST_RETRY_AFTER.as_secs());
        hints.push(format!("The server's Retry-After asks for a wait of {asked} s. That is longer than the {longest} s that httptask waits, so it did not."));
    }
    hints
}

fn zendesk(sent: &Value, response: &Response) -> &'static [&'static str] {
    let content = &response.content;
    let has_numeric_id = sent["client_id"].is_number()
        || sent["client_id"].as_str().is_some_and(|id| id.parse::<u64>().is_ok());
    match (response.status, content["error"].as_str().unwrap_or_default()) {
        (_, "invalid_grant") if sent["grant_type"] == "refresh_token" => &[
            "A refresh token works once. If it was already used, here or by another job, only the newer token works.",
            "It also ends when it expires (by default after 30 days) or its access token is revoked. Then authorize again.",
        ],
        (_, "invalid_grant") => &[
            "A code is valid for 120 seconds and works once. Get a new one if it is older, or was already used.",
            "`redirect_uri` must be exactly the redirect URI used to authorize, and `code_verifier` must belong to that challenge.",
        ],
        (_, "invalid_client") if has_numeric_id => &[
            "`client_id` looks like the client's numeric id. Zendesk wants its identifier: Admin Center > Apps and integrations > APIs > OAuth clients.",
        ],
        (_, "invalid_client") => &[
            "`client_id` must be the client's identifier, not its numeric id, and the client must belong to this subdomain.",
            "Check `client_secret` too. Zendesk shows it whole only once, and a public client has none.",
        ],
        (_, "unauthorized_client") => &["Only a confidential client can use client credentials."],
        (_, "invalid_scope") => &[
            "The scope may be no wider than what was authorized, and must be among the client's allowed scopes.",
        ],
        (_, "invalid_token") => {
            &["The token has expired, was revoked, or was replaced by a refresh."]
        }
        (403, "Forbidden") => &[
            "The token lacks the scope for this request. `write` does not include `read`.",
            "If the scope looks right, the token may have been issued for an invalid scope (a JSON array, or a misspelt name): Zendesk issues such a token, then refuses every request with it.",
        ],
        (403, _) if content["error"].is_object() => &[
            "The scope is enough, but the role of the token's user may not do this. Authorize as a user who may.",
        ],
        (403, _) => {
            &["Zendesk does not say why. Check the token's scope, and the role of its user."]
        }
        _ => &[],
    }
}
