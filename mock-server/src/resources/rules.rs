//! Business rules. The mock applies macros and views on request, and never fires the others.

use serde_json::json;

use super::Verb::*;
use super::field::*;
use super::{IdStyle, Kind, Paging, Resource, Role, Test};

const SORTS: &[&str] = &["position", "created_at", "updated_at"];

/// What all rules have.
fn rule(singular: &'static str, plural: &'static str) -> Resource {
    Resource::new(singular, singular, plural)
        .fields([
            text("title").required(),
            text("raw_title").or_else("title"),
            text("description"),
            flag("active").or(true),
            flag("default").read_only(),
            number("position").or(0),
        ])
        .filter_by("active")
        .sorts(SORTS, SORTS)
}

fn conditions(name: &'static str) -> Field {
    object(name, [list("all", Shape::Map), list("any", Shape::Map)])
        .or(json!({ "all": [], "any": [] }))
        .about("Lists of `{field, operator, value}`.")
}

fn actions() -> Field {
    let action = Shape::Object(vec![text("field").required(), field("value", Shape::Any)]);
    list("actions", action).required()
}

/// Takes `all` and `any` beside `conditions`, as older clients send them.
fn conditional(singular: &'static str, plural: &'static str) -> Resource {
    rule(singular, plural)
        .fields([conditions("conditions")])
        .each("all any", |name| list(name, Shape::Map).input())
}

pub(super) fn macro_() -> Resource {
    rule("macro", "macros")
        .about("Prepared changes to a ticket.")
        .scope("macros")
        .roles(Role::Agent, Role::Agent)
        .fields([actions(), map("restriction")])
        .unemulated("attachments", "access category group_id only_viewable")
        .serves_all(["ListMacros", "CreateMacro", "ShowMacro", "UpdateMacro", "DeleteMacro"])
        .serves([ListActive.named("ListActiveMacros")])
        .examples(
            json!({ "title": "Escalate", "actions": [{ "field": "priority", "value": "urgent" }] }),
            json!({ "active": false }),
        )
}

pub(super) fn view() -> Resource {
    conditional("view", "views")
        .about("Saved lists of tickets.")
        .scope("ticket_views")
        .roles(Role::Agent, Role::Agent)
        .fields([
            map("restriction"),
            map("execution").or(json!({})).read_only(),
            map("output").input().about("Its columns and order. It is shown as `execution`."),
        ])
        .unemulated("", "access group_id")
        .serves_all(["ListViews", "CreateView", "ShowView", "UpdateView", "DeleteView"])
        .serves([ListActive.named("ListActiveViews"), Count.named("CountViews")])
        .examples(
            json!({
                "title": "Pending",
                "all": [{ "field": "status", "operator": "is", "value": "pending" }],
            }),
            json!({ "active": false }),
        )
}

pub(super) fn trigger() -> Resource {
    conditional("trigger", "triggers")
        .about("Rules that run when a ticket changes. The mock stores them, and never fires one.")
        .scope("triggers")
        .fires()
        .fields([actions(), text("category_id").when_set()])
        .unemulated("name", "")
        .filter_by("category_id")
        .serves_all([
            "ListTriggers",
            "CreateTrigger",
            "GetTrigger",
            "UpdateTrigger",
            "DeleteTrigger",
        ])
        .serves([ListActive.named("ListActiveTriggers")])
        .examples(
            json!({
                "title": "Flag urgent tickets",
                "conditions": {
                    "all": [{ "field": "priority", "operator": "is", "value": "urgent" }],
                },
                "actions": [{ "field": "current_tags", "value": "urgent" }],
            }),
            json!({ "active": false }),
        )
}

pub(super) fn trigger_revision() -> Resource {
    Resource::new("trigger revision", "trigger_revision", "trigger_revisions")
        .about("A trigger as it was after each change.")
        .at("triggers/{trigger_id}/revisions")
        .scope("triggers")
        .fields([
            owner("trigger_id", Kind::Trigger).read_only().hidden(),
            id("author_id", Kind::User),
            map("snapshot").required(),
        ])
        .serves([Show.named("TriggerRevision")])
}

pub(super) fn trigger_category() -> Resource {
    Resource::new("trigger category", "trigger_category", "trigger_categories")
        .about("Folders for triggers.")
        .text_ids(IdStyle::Digits)
        .scope("triggers")
        .fields([text("name").required(), number("position").or(0)])
        .paging(Paging::Cursor)
        .sorts(&["position", "name", "created_at", "updated_at"], &[])
        .unemulated("", "page")
        .statuses(200, 200)
        .serves([
            List.named("ListTriggerCategories"),
            Create.named("CreateTriggerCategory"),
            Show.named("ShowTriggerCategoryById"),
            Patch.named("UpdateTriggerCategory"),
            Delete.named("DeleteTriggerCategory"),
        ])
        .examples(json!({ "name": "Routing" }), json!({ "position": 2 }))
}

pub(super) fn automation() -> Resource {
    conditional("automation", "automations")
        .about("Rules that run as time passes. The mock stores them, and never fires one.")
        .scope("automations")
        .fires()
        .fields([actions()])
        .serves_all([
            "ListAutomations",
            "CreateAutomation",
            "ShowAutomation",
            "UpdateAutomation",
            "DeleteAutomation",
        ])
        .serves([ListActive.named("ListActiveAutomations")])
        .examples(
            json!({
                "title": "Reopen pending tickets",
                "conditions": {
                    "all": [{ "field": "status", "operator": "is", "value": "pending" }],
                },
                "actions": [{ "field": "status", "value": "open" }],
            }),
            json!({ "active": false }),
        )
}

pub(super) fn sla_policy() -> Resource {
    Resource::new("service level policy", "sla_policy", "sla_policies")
        .about("Targets for answering in time (SLA). The mock stores them, and never applies one.")
        .at("slas/policies")
        .scope("sla_policies")
        .roles(Role::Admin, Role::Admin)
        .fires()
        .fields([
            text("title").required(),
            text("description").or(""),
            number("position").or(0),
            conditions("filter"),
            list("policy_metrics", Shape::Map),
        ])
        .unemulated("metric_settings", "")
        .serves_all([
            "ListSLAPolicies",
            "CreateSLAPolicy",
            "ShowSLAPolicy",
            "UpdateSLAPolicy",
            "DeleteSLAPolicy",
        ])
        .examples(
            json!({
                "title": "Incidents",
                "filter": { "all": [{ "field": "type", "operator": "is", "value": "incident" }] },
            }),
            json!({ "description": "For outages" }),
        )
}

pub(super) fn target() -> Resource {
    Resource::new("target", "target", "targets")
        .about("Outside addresses for rules to notify. The mock stores them, and never calls one.")
        .scope("targets")
        .fires()
        .fields([text("title").required(), text("type").required(), flag("active").or(true)])
        .each("email subject target_url method attribute content_type username", |name| {
            text(name).when_set()
        })
        .unemulated(
            "password token secret api_id api_token account_name from to group_id message_id \
             owner_by preserve_format project_id requested_by resource room ssl story_labels \
             story_title story_type subdomain todo_list_id us_small_business_account",
            "",
        )
        .serves_all(["ListTargets", "CreateTarget", "ShowTarget", "UpdateTarget", "DeleteTarget"])
        .examples(
            json!({
                "title": "On call",
                "type": "email_target",
                "email": "on-call@example.com",
                "subject": "An urgent ticket",
            }),
            json!({ "active": false }),
        )
}

pub(super) fn webhook() -> Resource {
    Resource::new("webhook", "webhook", "webhooks")
        .about("Outside addresses for events. The mock stores them, and never calls one.")
        .text_ids(IdStyle::Ulid)
        .scope("webhooks")
        .roles(Role::Admin, Role::Admin)
        .fires()
        .fields([
            text("name").required(),
            text("description").when_set(),
            choice("status", &["active", "inactive"]).required(),
            text("endpoint").required(),
            choice("http_method", &["GET", "POST", "PUT", "PATCH", "DELETE"]).required(),
            choice("request_format", &["json", "xml", "form_encoded"]).required(),
            list("subscriptions", Shape::Text)
                .about("Event types, or else `conditional_ticket_events` alone, for a trigger."),
            map("authentication").when_set().about("Its password or token is never shown."),
            map("custom_headers").when_set(),
            text("created_by").read_only(),
            text("signing_secret").read_only().hidden(),
        ])
        .unemulated("external_source", "filter[name_contains]")
        .filter("filter[status]", "status", Test::Is)
        .paging(Paging::Cursor)
        .sorts(&["name", "status"], &[])
        .statuses(201, 204)
        .serves_all([
            "ListWebhooks",
            "CreateOrCloneWebhook",
            "ShowWebhook",
            "UpdateWebhook",
            "DeleteWebhook",
        ])
        .serves([Patch.named("PatchWebhook")])
        .examples(
            json!({
                "name": "Pager",
                "status": "active",
                "endpoint": "https://pager.example/hooks",
                "http_method": "POST",
                "request_format": "json",
                "subscriptions": ["conditional_ticket_events"],
            }),
            json!({ "status": "inactive" }),
        )
}
