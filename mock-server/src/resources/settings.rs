//! How an account is set up.

use serde_json::json;

use super::Verb::*;
use super::field::*;
use super::{IdStyle, Kind, Paging, Resource, Role, STATUSES, Test};

/// What the fields of tickets, users and organizations have in common.
fn definition(noun: &'static str, singular: &'static str, plural: &'static str) -> Resource {
    let option = [number("id"), text("name"), text("raw_name"), text("value"), flag("default")];
    Resource::new(noun, singular, plural)
        .fields([
            text("type").required().fixed().about("Such as text, integer, checkbox or date."),
            text("title").required(),
            text("raw_title").or_else("title"),
            text("description").or(""),
            text("raw_description").or_else("description"),
            number("position").or(9999),
            flag("active").or(true),
            list("custom_field_options", Shape::Object(option.into())).when_set(),
        ])
        .fields([text("regexp_for_validation")])
        .unemulated("relationship_filter relationship_target_type", "")
}

pub(super) fn ticket_field() -> Resource {
    definition("ticket field", "ticket_field", "ticket_fields")
        .about("The system and custom fields of tickets. End users see those of the portal.")
        .scope("tickets")
        .roles(Role::EndUser, Role::Admin)
        .fields([
            flag("required").about("A ticket cannot be solved without a value."),
            text("title_in_portal").or_else("title"),
            text("raw_title_in_portal").or_else("title"),
            flag("removable").or(true).read_only().about("False for a system field."),
            list("system_field_options", Shape::Map).read_only().when_set(),
        ])
        .each("visible_in_portal editable_in_portal required_in_portal collapsed_for_agents", flag)
        .each("key tag agent_description", text)
        .unemulated("sub_type_id creator_app_name creator_user_id", "locale")
        .paging(Paging::CursorOrWhole)
        .serves_all([
            "ListTicketFields",
            "CreateTicketField",
            "ShowTicketfield",
            "UpdateTicketField",
            "DeleteTicketField",
        ])
        .examples(
            json!({ "type": "text", "title": "Order number" }),
            json!({ "description": "Shown to agents" }),
        )
}

fn keyed_definition(noun: &'static str, singular: &'static str, plural: &'static str) -> Resource {
    definition(noun, singular, plural)
        .fields([
            text("key").required().unique().fixed(),
            flag("system").read_only(),
            text("tag").when_set(),
        ])
        .examples(
            json!({ "type": "text", "key": "region", "title": "Region" }),
            json!({ "description": "Shown to agents" }),
        )
}

pub(super) fn user_field() -> Resource {
    keyed_definition("user field", "user_field", "user_fields")
        .about("The custom fields of users.")
        .scope("users")
        .serves_all([
            "ListUserFields",
            "CreateUserField",
            "ShowUserField",
            "UpdateUserField",
            "DeleteUserField",
        ])
}

pub(super) fn organization_field() -> Resource {
    keyed_definition("organization field", "organization_field", "organization_fields")
        .about("The custom fields of organizations.")
        .scope("organizations")
        .serves_all([
            "ListOrganizationFields",
            "CreateOrganizationField",
            "ShowOrganizationField",
            "UpdateOrganizationField",
            "DeleteOrganizationField",
        ])
}

pub(super) fn ticket_form() -> Resource {
    Resource::new("ticket form", "ticket_form", "ticket_forms")
        .about("Sets of ticket fields.")
        .scope("tickets")
        .roles(Role::EndUser, Role::Admin)
        .fields([
            text("name").required(),
            number("position").or(0),
            flag("default"),
            list("ticket_field_ids", Shape::Id(Kind::TicketField)),
            list("restricted_brand_ids", Shape::Id(Kind::Brand)),
        ])
        .each("raw_name display_name raw_display_name", |name| text(name).or_else("name"))
        .each("active end_user_visible in_all_brands", |name| flag(name).or(true))
        .each("agent_conditions end_user_conditions", |name| list(name, Shape::Map))
        .unemulated("", "fallback_to_default associated_to_brand")
        .filter_by("active")
        .filter_by("end_user_visible")
        .serves_all([
            "ListTicketForms",
            "CreateTicketForm",
            "ShowTicketForm",
            "UpdateTicketForm",
            "DeleteTicketForm",
        ])
        .examples(json!({ "name": "Refund" }), json!({ "display_name": "Ask us" }))
}

pub(super) fn custom_status() -> Resource {
    Resource::new("custom status", "custom_status", "custom_statuses")
        .about("The account's names for the statuses of tickets.")
        .fields([
            choice("status_category", STATUSES).required(),
            text("agent_label").required(),
            flag("active").or(true),
            flag("default"),
        ])
        .each("raw_agent_label end_user_label raw_end_user_label", |name| {
            text(name).or_else("agent_label")
        })
        .each("description end_user_description", |name| text(name).or(""))
        .unemulated("", "status_categories")
        .filter_by("active")
        .filter_by("default")
        .serves([List.named("ListCustomStatuses"), Show.named("ShowCustomStatus")])
}

pub(super) fn brand() -> Resource {
    Resource::new("brand", "brand", "brands")
        .about("The faces that an account shows to customers, each with a subdomain.")
        .scope("brands")
        .fields([
            text("name").required().unique(),
            text("subdomain").required().unique(),
            text("brand_url").derived(),
            text("host_mapping"),
            text("help_center_state").or("enabled").read_only(),
            text("signature_template").or("{{agent.signature}}"),
            map("logo").read_only(),
            list("ticket_form_ids", Shape::Number).derived(),
        ])
        .each("active has_help_center", |name| flag(name).or(true))
        .each("default is_deleted", flag)
        .serves_all(["ListBrands", "CreateBrand", "ShowBrand", "UpdateBrand", "DeleteBrand"])
        .examples(
            json!({ "name": "Outlet", "subdomain": "acme-outlet" }),
            json!({ "signature_template": "The team" }),
        )
}

pub(super) fn locale() -> Resource {
    Resource::new("locale", "locale", "locales")
        .about("The account's languages.")
        .roles(Role::EndUser, Role::Admin)
        .fields([text("locale").required().unique(), text("name").required()])
        .each("native_name presentation_name", |name| text(name).or_else("name"))
        .each("rtl default", flag)
        .serves([List.named("ListLocales")])
}

pub(super) fn audit_log() -> Resource {
    Resource::new("audit log", "audit_log", "audit_logs")
        .about(
            "Changes to the account's settings. It holds what the config seeds, and does not grow.",
        )
        .scope("auditlogs")
        .roles(Role::Admin, Role::Admin)
        .fields([text("action").required(), text("action_label").or_else("action")])
        .each("actor_id source_id", number)
        .each("actor_name source_type source_label change_description ip_address", |name| {
            text(name).or("")
        })
        .unemulated("", "filter[created_at] filter[created_at][]")
        .filter("filter[action]", "action", Test::Is)
        .filter("filter[actor_id]", "actor_id", Test::Is)
        .filter("filter[source_id]", "source_id", Test::Is)
        .filter("filter[source_type]", "source_type", Test::Is)
        .filter("filter[ip_address]", "ip_address", Test::Is)
        .sorts(&["created_at"], &["created_at"])
        .serves([List.named("ListAuditLogs"), Show.named("ShowAuditLog")])
}

pub(super) fn schedule() -> Resource {
    Resource::new("schedule", "schedule", "schedules")
        .about("Business hours. Metrics do not go by them.")
        .at("business_hours/schedules")
        .fields([
            text("name").required(),
            text("time_zone").or("UTC"),
            list("intervals", Shape::Map),
        ])
        .serves([List.named("ListSchedules"), Show.named("ShowSchedule")])
}

pub(super) fn dynamic_content() -> Resource {
    Resource::new("dynamic content item", "item", "items")
        .about("Text with a variant for each language.")
        .at("dynamic_content/items")
        .section("dynamic_content_items")
        .id_name("dynamic_content_item_id")
        .scope("dynamic_content")
        .fields([
            text("name").required(),
            text("placeholder").derived(),
            number("default_locale_id").or(1),
            flag("outdated"),
            list("variants", Shape::Map),
        ])
        .serves([List.named("ListDynamicContents"), Show.named("ShowDynamicContentItem")])
}

pub(super) fn support_address() -> Resource {
    Resource::new("support address", "recipient_address", "recipient_addresses")
        .about("The addresses at which the account takes email.")
        .id_name("support_address_id")
        .fields([text("email").required().unique(), text("name").or("")])
        .fields([id("brand_id", Kind::Brand).or(Kind::Brand.first_id()), flag("default")])
        .each("forwarding_status spf_status cname_status domain_verification_status", |name| {
            text(name).or("verified")
        })
        .serves([List.named("ListSupportAddresses"), Show.named("ShowSupportAddress")])
}

pub(super) fn routing_attribute() -> Resource {
    Resource::new("routing attribute", "attribute", "attributes")
        .about("Kinds of skill that tickets are routed by.")
        .at("routing/attributes")
        .section("routing_attributes")
        .text_ids(IdStyle::Uuid)
        .fields([text("name").required(), list("values", Shape::Map).when_set()])
        .serves([List.named("ListAccountAttributes"), Show.named("ShowAttribute")])
}

pub(super) fn sharing_agreement() -> Resource {
    Resource::new("sharing agreement", "sharing_agreement", "sharing_agreements")
        .about("Other accounts that tickets may be shared with.")
        .fields([
            text("name").required(),
            choice("type", &["inbound", "outbound"]).or("outbound"),
            text("status").or("accepted"),
            text("partner_name"),
            text("remote_subdomain").or(""),
        ])
        .serves([List.named("ListSharingAgreements"), Show.named("ShowSharingAgreement")])
}

/// All that the mock has of Talk. tap-zendesk cannot discover without it.
pub(super) fn phone_number() -> Resource {
    Resource::new("phone number", "phone_number", "phone_numbers")
        .about("The numbers at which the account takes calls.")
        .at("channels/voice/phone_numbers")
        .fields([text("number").required(), text("nickname"), text("country_code").or("US")])
        .fields([text("display_number").or_else("number")])
        .serves([List.named("ListPhoneNumbers")])
}
