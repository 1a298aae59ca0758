//! Users, and what they belong to.

use serde_json::json;

use super::Verb::*;
use super::field::*;
use super::{Kind, ROLES, Resource, Role};

pub(super) fn user() -> Resource {
    Resource::new("user", "user", "users")
        .about("End users, agents and admins. An agent may change only end users.")
        .scope("users")
        .roles(Role::Agent, Role::Agent)
        .fields([
            text("name").required(),
            text("email").unique().about(
                "No other user may have it. In an update it adds an address, and the primary \
                 one stays.",
            ),
            choice("role", ROLES).or("end-user").indexed(),
            id("organization_id", Kind::Organization).indexed(),
            object("organization", [text("name")]).input().about("Finds or creates one by name."),
            text("external_id").unique().about("The user's id in another system."),
            words("tags"),
            map("user_fields").or(json!({})).about("Values of custom fields by their keys."),
            text("time_zone").or("UTC"),
            text("iana_time_zone").or("Etc/UTC").read_only(),
            number("locale_id").or(1),
            text("locale").or("en-US"),
            id("custom_role_id", Kind::CustomRole).loose(),
            id("default_group_id", Kind::Group).loose(),
            flag("active").or(true).derived(),
            flag("restricted_agent").derived(),
            number("role_type").derived(),
            time("last_login_at").read_only(),
            map("photo").read_only(),
            flag("skip_verify_email").input().about("The mock sends no email in any case."),
        ])
        .each("phone details notes alias signature ticket_restriction", text)
        .each("verified suspended moderator only_private_comments shared_phone_number", flag)
        .each("report_csv shared shared_agent two_factor_auth_enabled", |name| {
            flag(name).read_only()
        })
        .unemulated("identities agent_brand_ids remote_photo_url password", "permission_set")
        .filter_by("role")
        .filter_by("external_id")
        .sorts(&["id", "updated_at"], &[])
        .serves_all(["ListUsers", "CreateUser", "ShowUser", "UpdateUser", "DeleteUser"])
        .serves([
            List.named("ListOrganizationUsers").at("organizations/{organization_id}/users"),
            Count.named("CountUsers"),
            ShowMany.named("ShowManyUsers"),
            Upsert.named("CreateOrUpdateUser"),
            CreateMany.named("CreateManyUsers"),
            UpdateMany.named("UpdateManyUsers"),
            UpsertMany.named("CreateOrUpdateManyUsers"),
            DestroyMany.named("DestroyManyUsers").by(Role::Admin),
        ])
        .examples(
            json!({ "name": "Noor Haddad", "email": "noor@example.com" }),
            json!({ "notes": "Prefers email." }),
        )
}

/// The primary address is the user's `email`, and has no record here.
pub(super) fn identity() -> Resource {
    Resource::new("identity", "identity", "identities")
        .about("A user's further email addresses.")
        .at("users/{user_id}/identities")
        .scope("users")
        .fields([
            owner("user_id", Kind::User),
            choice("type", &["email"]).or("email"),
            text("value").required().unique(),
            flag("verified"),
            flag("primary").derived(),
        ])
}

pub(super) fn organization() -> Resource {
    Resource::new("organization", "organization", "organizations")
        .about("The companies that users belong to.")
        .scope("organizations")
        .fields([
            text("name").required().unique().about("No other organization may have it."),
            text("external_id").unique().about("Its id in another system."),
            id("group_id", Kind::Group).loose(),
            map("organization_fields")
                .or(json!({}))
                .about("Values of custom fields by their keys."),
        ])
        .each("domain_names tags", words)
        .each("details notes", text)
        .each("shared_tickets shared_comments", flag)
        .serves_all([
            "ListOrganizations",
            "CreateOrganization",
            "ShowOrganization",
            "UpdateOrganization",
            "DeleteOrganization",
        ])
        .serves([
            Count.named("CountOrganizations"),
            ShowMany.named("ShowManyOrganizations"),
            Upsert.named("CreateOrUpdateOrganization"),
            CreateMany.named("CreateManyOrganizations"),
            UpdateMany.named("UpdateManyOrganizations"),
            DestroyMany.named("DeleteManyOrganizations"),
        ])
        .examples(
            json!({ "name": "Northwind", "domain_names": ["northwind.example"] }),
            json!({ "notes": "Renews in March." }),
        )
}

pub(super) fn group() -> Resource {
    Resource::new("group", "group", "groups")
        .about("Teams of agents.")
        .scope("groups")
        .fields([
            text("name").required(),
            text("description").or(""),
            flag("is_public").or(true),
            flag("default").read_only(),
            flag("deleted").derived(),
        ])
        .unemulated("", "exclude_deleted")
        .serves_all(["ListGroups", "CreateGroup", "ShowGroupById", "UpdateGroup", "DeleteGroup"])
        .serves([Count.named("CountGroups")])
        .examples(json!({ "name": "Billing" }), json!({ "description": "Invoices and refunds" }))
}

pub(super) fn group_membership() -> Resource {
    Resource::new("group membership", "group_membership", "group_memberships")
        .about("Which agents are in which groups.")
        .scope("groups")
        .fields([owner("user_id", Kind::User), owner("group_id", Kind::Group), flag("default")])
        .serves([
            List.named("ListGroupMemberships"),
            List.named("ListUserGroupMemberships").at("users/{user_id}/group_memberships"),
            List.named("ListGroupMembershipsByGroupId").at("groups/{group_id}/memberships"),
            Create.named("CreateGroupMembership"),
            Show.named("ShowGroupMembershipById"),
            Delete.named("DeleteGroupMembership"),
            CreateMany.named("GroupMembershipBulkCreate"),
            DestroyMany.named("GroupMembershipBulkDelete"),
        ])
        .examples(
            json!({ "user_id": Kind::User.first_id(), "group_id": Kind::Group.first_id() }),
            json!({}),
        )
}

pub(super) fn organization_membership() -> Resource {
    Resource::new("organization membership", "organization_membership", "organization_memberships")
        .about(
            "Which users are in which organizations. The default one is the user's \
             `organization_id`.",
        )
        .scope("organizations")
        .roles(Role::Agent, Role::Agent)
        .fields([
            owner("user_id", Kind::User),
            owner("organization_id", Kind::Organization),
            flag("default"),
            text("organization_name").derived(),
            flag("view_tickets").read_only(),
        ])
        .serves([
            List.named("ListOrganizationMemberships"),
            List.named("ListUserOrganizationMemberships")
                .at("users/{user_id}/organization_memberships"),
            Create.named("CreateOrganizationMembership"),
            Show.named("ShowOrganizationMembershipById"),
            Delete.named("DeleteOrganizationMembership"),
            CreateMany.named("CreateManyOrganizationMemberships"),
            DestroyMany.named("DeleteManyOrganizationMemberships"),
        ])
        .examples(
            json!({
                "user_id": Kind::User.first_id(),
                "organization_id": Kind::Organization.first_id(),
            }),
            json!({}),
        )
}

pub(super) fn custom_role() -> Resource {
    Resource::new("custom role", "custom_role", "custom_roles")
        .about("Named sets of an agent's rights. The mock does not enforce them.")
        .fields([
            text("name").required(),
            text("description").or(""),
            number("role_type").or(0),
            number("team_member_count").or(0),
            map("configuration").or(json!({})),
        ])
        .serves([List.named("ListCustomRoles"), Show.named("ShowCustomRoleById")])
}
