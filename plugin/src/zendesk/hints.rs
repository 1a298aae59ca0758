//! Zendesk gives one vague answer for many mistakes. These say where to look.

use super::token::GrantType;
use super::{api, repeat};
use crate::wire::request::Request;
use crate::wire::response::Response;

pub(crate) const TOKEN_REDIRECTED: &str =
    "A token request never follows a redirect, because it holds secrets. Check the subdomain.";
pub(crate) const NO_TOKEN: &str =
    "Check the subdomain, and whether a proxy answered in Zendesk's place.";
/// For a search with more hits than can be reached.
pub(super) const SEARCH_CAP: &str = "Zendesk's search gives only the first 1,000 hits. `search/export` gives them all; or \
    set `limit` to 1000 or less, or narrow the query.";

pub(crate) fn for_refusal(request: &Request, response: &Response) -> Vec<String> {
    let error = response.content["error"].as_str().unwrap_or_default();
    let mut hints = Vec::new();
    if error == "invalid_scope"
        && let Some(scope) = request.parameters("scope").first()
    {
        hints.push(format!("The scope that was asked for is `{scope}`."));
    }
    hints.extend(likely_causes(request, response, error).iter().map(|hint| (*hint).to_owned()));

    let had_one_token = !response.follows_a_renewal && response.redirected_to.is_none();
    if response.status == 401 && had_one_token && api::route(&request.url).is_some() {
        hints.push(
            "These credentials cannot be renewed. A connection renews its token: run \
             `httptask connection login NAME`, and write `authentication: { oauth2: { use: \
             NAME } }`."
                .to_owned(),
        );
    }
    hints
}

/// Why a success may not be what it seems.
pub(crate) fn doubt(request: &Request, response: &Response) -> Option<String> {
    let user = response.content.get("user")?;
    let is_anonymous = api::route(&request.url) == Some("users/me")
        && user.get("id").is_some_and(|id| id.is_null());
    let cause = match request.headers.get("authorization") {
        Some(_) => "Zendesk did not accept the credentials",
        None => "no credentials were sent",
    };
    is_anonymous.then(|| format!("{} gave \"Anonymous user\": {cause}", request.summary()))
}

fn likely_causes(request: &Request, response: &Response, error: &str) -> &'static [&'static str] {
    let content = &response.content;
    let has_numeric_id = request.parameters("client_id").iter().any(|id| id.parse::<u64>().is_ok());
    match (response.status, error) {
        (_, "invalid_grant") if GrantType::RefreshToken.is_presented_by(request) => &[
            "A refresh token works once. If it was already used, here or by another job, \
             only the newer token works.",
            "It also ends when it expires (by default after 30 days) or its access token \
             is revoked. Then authorize again.",
        ],
        (_, "invalid_grant") => &[
            "A code is valid for 120 seconds and works once. Get a new one if it is \
             older, or was already used.",
            "`redirect_uri` must be exactly the redirect URI used to authorize, and \
             `code_verifier` must belong to that challenge.",
        ],
        (_, "invalid_client") if has_numeric_id => {
            &["`client_id` looks like the client's numeric id. Zendesk wants its \
                identifier: Admin Center > Apps and integrations > APIs > OAuth clients."]
        }
        (_, "invalid_client") => &[
            "`client_id` must be the client's identifier, not its numeric id, and the \
             client must belong to this subdomain.",
            "Check `client_secret` too. Zendesk shows it whole only once, and a public \
             client has none.",
        ],
        (_, "unauthorized_client") => &["Only a confidential client can use client credentials."],
        (_, "invalid_scope") => {
            &["The scope may be no wider than what was authorized, and must be among the \
                client's allowed scopes."]
        }
        (_, "invalid_token") => {
            &["The token has expired, was revoked, or was replaced by a refresh."]
        }
        (403, "Forbidden") => &[
            "The token lacks the scope for this request. `write` does not include `read`.",
            "If the scope looks right, the token may have been issued for an invalid \
             scope (a JSON array, or a misspelt name): Zendesk issues such a token, then \
             refuses every request with it.",
        ],
        (403, _) if content["error"].is_object() => {
            &["The scope is enough, but the role of the token's user may not do this. \
                Authorize as a user who may."]
        }
        (403, _) => {
            &["Zendesk does not say why. Check the token's scope, and the role of its user."]
        }
        (422, _)
            if api::route(&request.url) == Some("search")
                && request.parameters("page").iter().any(|page| page != "1") =>
        {
            &[SEARCH_CAP]
        }
        (400, "InvalidPaginationDepth") => {
            &["Paging by offset ends at 10,000 records. Add `page[size]` to the query, \
                which pages by cursor."]
        }
        (500.., _) if repeat::adds_a_comment(request) => {
            &["An update with a `comment` adds it each time it is sent, and Zendesk heeds \
                `Idempotency-Key` only when a ticket is created."]
        }
        _ => &[],
    }
}
