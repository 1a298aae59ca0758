//! The Users API. An agent manages end users, and an admin everyone.

use serde_json::{Value, json};

use super::fields::Fields;
use super::paging::Listing;
use super::{Answer, Call, Refusal, created, sideload};
use crate::records::{ADMIN_ID, Role, User};
use crate::reply::Reply;

pub(crate) fn list(call: &mut Call<'_>) -> Answer {
    let role = call.request.query("role").map(|name| serde_json::from_value(name.into()).ok());
    let page = Listing::of(call.account.records.users.rows())
        .filter(role, |user, role| Some(user.role) == *role)
        .page(call, "users", |_, user| call.view().user(user))?;
    sideload::reply(call, "users", page)
}

pub(crate) fn show(call: &mut Call<'_>) -> Answer {
    sideload::reply(call, "user", body(call, call.id()?)?)
}

pub(crate) fn me(call: &mut Call<'_>) -> Answer {
    sideload::reply(call, "user", body(call, call.caller.user_id)?)
}

/// Without credentials `users/me` succeeds, so its status alone proves nothing about a token.
pub(crate) fn anonymous() -> Reply {
    let user = json!({
        "id": null,
        "url": null,
        "name": "Anonymous user",
        "email": "invalid@example.com",
        "role": Role::EndUser,
        "verified": false,
    });
    Reply::json(200, &json!({ "user": user }))
}

pub(crate) fn create(call: &mut Call<'_>) -> Answer {
    let id = save(call, User::new("", call.now))?;
    Ok(created("user", &body(call, id)?))
}

pub(crate) fn update(call: &mut Call<'_>) -> Answer {
    let id = save(call, manageable(call)?.clone())?;
    Ok(Reply::json(200, &body(call, id)?))
}

pub(crate) fn delete(call: &mut Call<'_>) -> Answer {
    let id = manageable(call)?.id;
    if id == ADMIN_ID {
        return Err(Refusal::Forbidden("the account's owner cannot be deleted".to_owned()));
    }
    call.account.records.delete_user(id, call.now);
    Ok(Reply::json(200, &body(call, id)?))
}

fn save(call: &mut Call<'_>, mut user: User) -> Result<u64, Refusal> {
    let fields = Fields::read(call.request, "user")?;
    fields.set("name", &mut user.name)?;
    fields.set("role", &mut user.role)?;
    fields.set("verified", &mut user.verified)?;
    fields.set("suspended", &mut user.suspended)?;
    fields.set("tags", &mut user.tags)?;
    fields.set_or_clear("email", &mut user.email)?;
    fields.set_or_clear("organization_id", &mut user.organization_id)?;
    fields.set_or_clear("external_id", &mut user.external_id)?;
    fields.set_or_clear("phone", &mut user.phone)?;
    fields.set_or_clear("details", &mut user.details)?;
    fields.set_or_clear("notes", &mut user.notes)?;
    fields.merge("user_fields", &mut user.user_fields)?;
    user.updated_at = call.now;
    call.caller.require(manager_of(&user))?;
    Ok(call.account.records.save_user(user)?)
}

fn manageable<'a>(call: &'a Call<'_>) -> Result<&'a User, Refusal> {
    let user = call.account.records.users.get(call.id()?).ok_or(Refusal::NotFound("user"))?;
    call.caller.require(manager_of(user))?;
    Ok(user)
}

fn manager_of(user: &User) -> Role {
    if user.role == Role::EndUser { Role::Agent } else { Role::Admin }
}

fn body(call: &Call<'_>, id: u64) -> Result<Value, Refusal> {
    let user = call.account.records.user(id).ok_or(Refusal::NotFound("user"))?;
    Ok(json!({ "user": call.view().user(user) }))
}
