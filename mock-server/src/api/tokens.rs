//! The OAuth Tokens API.

use serde_json::{Value, json};

use super::gate::Credentials;
use super::paging::Listing;
use super::{Access, Answer, Call, Operation, Outcome, Pages, Refusal, ok};
use crate::clock::stamp;
use crate::oauth::{Ending, Token};
use crate::records::{Direction, Key, beyond};
use crate::reply::Reply;
use crate::resources::field::{flag, number, unemulated};
use crate::resources::{Kind, Role};

pub(super) fn operations() -> Vec<Operation> {
    let route = |route, id, summary: &str, handler| {
        let operation = Kind::User.route(route, id, summary, handler).tag("OAuth Tokens");
        operation.scope(None).role(Role::EndUser).tells("The token, under `token`.")
    };
    vec![
        route("GET oauth/tokens", "ListOAuthTokens", "List tokens", list)
            .about("Each token is cut to its first 10 characters.")
            .role(Role::Admin)
            .query([
                flag("all").about("Lists every user's tokens, not only the caller's."),
                number("client_id").about("Keeps the tokens of the client with this numeric id."),
            ])
            .query(unemulated("global_client_id"))
            .lists("tokens", Pages::CursorOrOffset),
        route("GET oauth/tokens/current", "ShowCurrentToken", "Show the current token", show)
            .about("Tells the scopes and the expiry of the token that sends the request.")
            .access(Access::OwnToken),
        route(
            "DELETE oauth/tokens/current",
            "RevokeCurrentOAuthToken",
            "Revoke the current token",
            revoke,
        )
        .about("Kills the token that sends the request, and its refresh token.")
        .access(Access::OwnToken)
        .gives(204, Outcome::Nothing),
        route("GET oauth/tokens/{oauth_token_id}", "ShowToken", "Show a token", show)
            .about("Only the token's user and admins may."),
        route("DELETE oauth/tokens/{oauth_token_id}", "RevokeOAuthToken", "Revoke a token", revoke)
            .about(
                "Kills the access token and its refresh token. Only the token's user and \
                 admins may.",
            )
            .gives(204, Outcome::Nothing),
    ]
}

fn list(call: &mut Call<'_>) -> Answer {
    let (wants_all, client_id) = (call.is_true("all"), call.query.get("client_id"));
    let listing = Listing::new(None, |start, direction: Direction| {
        let tokens =
            call.account.oauth.tokens.standing().range(beyond(start.map(|(_, id)| id), direction));
        direction.walk(tokens.map(|(&id, token)| ((Key::None, id), &**token)))
    });
    let listing = listing.filter(|token| {
        (wants_all || token.grant.user_id == call.caller.actor.id)
            && client_id.is_none_or(|id| id.parse() == Ok(token.grant.client_id))
    });
    ok(&listing.page(call)?.under("tokens", |token| view(call, token)))
}

fn show(call: &mut Call<'_>) -> Answer {
    ok(&json!({ "token": view(call, find(call)?) }))
}

fn revoke(call: &mut Call<'_>) -> Answer {
    let id = find(call)?.id;
    call.account.oauth.tokens.end(id, Ending::Revoked, call.now);
    Ok(Reply::empty(204))
}

/// The token that the path names. `current` has no id, and is the caller's.
fn find<'a>(call: &'a Call<'_>) -> Result<&'a Token, Refusal> {
    let id = match (call.segment("oauth_token_id"), call.caller.credentials) {
        (Some(id), _) => id.parse().ok(),
        (None, Credentials::OAuth(id)) => Some(id),
        (None, _) => None,
    };
    let token = id.and_then(|id| call.account.oauth.tokens.standing().get(&id));
    let token = token.ok_or(Refusal::NotFound("token"))?;
    call.caller.actor.require_owner_or(Role::Admin, token.grant.user_id)?;
    Ok(token)
}

fn view(call: &Call<'_>, token: &Token) -> Value {
    let cut = |text: &str| text.chars().take(10).collect::<String>();
    let refresh = token.refresh.as_ref();
    json!({
        "id": token.id,
        "url": call.url(format_args!("oauth/tokens/{}", token.id)),
        "client_id": token.grant.client_id,
        "user_id": token.grant.user_id,
        "token": cut(&token.access.text),
        "refresh_token": refresh.map(|refresh| cut(&refresh.text)),
        "scopes": token.grant.scope.names().collect::<Vec<_>>(),
        "created_at": stamp(token.created_at),
        "used_at": token.used_at.map(stamp),
        "expires_at": token.access.expires_at.map(stamp),
        "refresh_token_expires_at": refresh.and_then(|refresh| refresh.expires_at).map(stamp),
    })
}
