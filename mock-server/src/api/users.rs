//! What users and organizations have beyond a plain resource.

use serde_json::json;

use super::gate::Credentials;
use super::listing::Selection;
use super::paging::Listing;
use super::{Access, Answer, Call, Operation, Pages, ok, sideload};
use crate::records::Row;
use crate::resources::field::{text, unemulated};
use crate::resources::{Kind, Role};

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Kind::User
            .route("GET users/me", "ShowCurrentUser", "Show the current user", me)
            .about(
                "Who am I? Without credentials it still answers 200, with an anonymous user \
                 whose `id` is null.",
            )
            .access(Access::Anyone)
            .role(Role::EndUser)
            .sideloads(),
        Kind::User
            .route(
                "GET users/{user_id}/related",
                "ShowUserRelated",
                "Count what relates to a user",
                user_related,
            )
            .tells("The counts, under `user_related`."),
        Kind::Identity
            .route(
                "GET users/{user_id}/identities",
                "ListUserIdentities",
                "List a user's identities",
                identities,
            )
            .query(unemulated("type[]"))
            .lists("identities", Pages::CursorOrOffset),
        Kind::Organization
            .route(
                "GET users/{user_id}/organizations",
                "ListUserOrganizations",
                "List a user's organizations",
                organizations,
            )
            .lists_records(),
        Kind::Organization
            .route(
                "GET organizations/{organization_id}/related",
                "OrganizationRelated",
                "Count what relates to an organization",
                organization_related,
            )
            .tells("The counts, under `organization_related`."),
        Kind::Organization
            .route(
                "GET organizations/search",
                "SearchOrganizations",
                "Find an organization by name or external id",
                find_organization,
            )
            .query([text("name").example("Acme").about("The whole name."), text("external_id")])
            .lists_records(),
    ]
}

/// Without credentials this succeeds, so its status alone proves nothing about a token.
fn me(call: &mut Call<'_>) -> Answer {
    if let Credentials::None(reason) = call.caller.credentials {
        let user = json!({
            "id": null,
            "url": null,
            "name": "Anonymous user",
            "email": "invalid@example.com",
            "role": Role::EndUser,
            "verified": false,
        });
        return Ok(ok(&json!({ "user": user }))?.because(reason));
    }
    let user = call.records()[Kind::User].get(call.caller.actor.id).map(|user| call.show(user));
    ok(&sideload::add(call, "user", json!({ "user": user })))
}

fn user_related(call: &mut Call<'_>) -> Answer {
    let id = call.record(Kind::User)?.id;
    let tickets = |field| call.records()[Kind::Ticket].having(field, id).count();
    ok(&json!({ "user_related": {
        "assigned_tickets": tickets("assignee_id"),
        "requested_tickets": tickets("requester_id"),
        "ccd_tickets": tickets("collaborator_ids"),
        "organization_subscriptions": 0,
    } }))
}

fn organization_related(call: &mut Call<'_>) -> Answer {
    let id = call.record(Kind::Organization)?.id;
    let count = |kind: Kind| call.records()[kind].having("organization_id", id).count();
    ok(&json!({ "organization_related": {
        "tickets_count": count(Kind::Ticket),
        "users_count": count(Kind::OrganizationMembership),
    } }))
}

/// The primary address stands first, under the user's own id.
fn identities(call: &mut Call<'_>) -> Answer {
    let user = call.record(Kind::User)?;
    let primary = user.own("email").map(|email| {
        let mut identity = Row::new(Kind::Identity, user.created_at);
        identity.id = user.id;
        identity
            .with("user_id", user.id)
            .with("value", email)
            .with("primary", true)
            .with("verified", user.is("verified"))
    });
    let all = primary.iter().chain(call.records()[Kind::Identity].having("user_id", user.id));
    let page = Listing::by_id((0..).zip(all)).page(call)?;
    ok(&page.under("identities", |identity| call.show(identity)))
}

fn organizations(call: &mut Call<'_>) -> Answer {
    let memberships =
        call.records()[Kind::OrganizationMembership].having("user_id", call.record(Kind::User)?.id);
    let ids: Vec<_> =
        memberships.flat_map(|membership| membership.ids("organization_id")).collect();
    Selection::all(call, Kind::Organization)
        .keep(move |organization| ids.contains(&organization.id))
        .answer()
}

fn find_organization(call: &mut Call<'_>) -> Answer {
    let field = if call.query.peek("external_id").is_some() { "external_id" } else { "name" };
    Selection::all(call, Kind::Organization).with(field, &[call.required(field)?.into()]).answer()
}
