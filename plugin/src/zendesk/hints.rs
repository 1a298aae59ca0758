//! Zendesk gives one vague answer for many mistakes. These say where to look.

use super::token::GrantType;
use crate::wire::request::Request;
use crate::wire::response::Response;

pub(crate) fn for_refusal(request: &Request, response: &Response) -> &'static [&'static str] {
    let (sent, content) = (request.content(), &response.content);
    let has_numeric_id = sent["client_id"].is_number()
        || sent["client_id"].as_str().is_some_and(|id| id.parse::<u64>().is_ok());
    match (response.status, content["error"].as_str().unwrap_or_default()) {
        (_, "invalid_grant")
            if GrantType::presented_by(request) == Some(GrantType::RefreshToken) =>
        {
            &[
                "A refresh token works once. If it was already used, here or by another job, only the newer token works.",
                "It also ends when it expires (by default after 30 days) or its access token is revoked. Then authorize again.",
            ]
        }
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
