//! The OAuth Tokens API.

use serde_json::json;

use super::paging::Listing;
use super::{Answer, Call, Refusal};
use crate::oauth::{Ending, Token};
use crate::records::Role;
use crate::reply::Reply;

/// The caller's own tokens, or with `all=true` everyone's.
pub(crate) fn list(call: &mut Call<'_>) -> Answer {
    let wants_all = call.request.query("all").is_some_and(|all| all == "true");
    let page = Listing::of(call.account.oauth.tokens.standing())
        .filter((!wants_all).then_some(call.caller.user_id), |token, &id| token.grant.user_id == id)
        .filter(call.request.query("client_id"), |token, id| {
            id.parse() == Ok(token.grant.client_id)
        })
        .page(call, "tokens", |_, token| call.view().token(token))?;
    Ok(Reply::json(200, &page))
}

pub(crate) fn show(call: &mut Call<'_>) -> Answer {
    Ok(Reply::json(200, &json!({ "token": call.view().token(find(call)?) })))
}

pub(crate) fn revoke(call: &mut Call<'_>) -> Answer {
    let id = find(call)?.id;
    call.account.oauth.tokens.end(id, Ending::Revoked, call.now);
    Ok(Reply::empty(204))
}

/// The token that the path names. `current` has no id, and is the caller's.
fn find<'a>(call: &'a Call<'_>) -> Result<&'a Token, Refusal> {
    let id = call.id.unwrap_or(call.caller.token_id);
    let token = call.account.oauth.tokens.standing().get(&id).ok_or(Refusal::NotFound("token"))?;
    call.caller.require_owner_or(Role::Admin, token.grant.user_id)?;
    Ok(token)
}
