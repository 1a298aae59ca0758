//! Tickets, and the records that hang on them.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Occasion::{self, BulkUpdate, Seed};
use super::Verb::*;
use super::field::*;
use super::{Kind, Resource, Role, Test};

pub(crate) const STATUSES: &[&str] = &["new", "open", "pending", "hold", "solved", "closed"];
pub(crate) const PRIORITIES: &[&str] = &["low", "normal", "high", "urgent"];
pub(crate) const TYPES: &[&str] = &["question", "incident", "problem", "task"];

/// How far a ticket has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    New,
    Open,
    Pending,
    Hold,
    Solved,
    Closed,
}

/// What anyone may send in a comment.
pub(crate) fn comment_fields() -> Vec<Field> {
    let shown = ["id", "type", "audit_id", "plain_body", "attachments", "metadata"];
    [
        text("body").about("Plain text."),
        text("html_body").about("HTML in place of `body`."),
        words("uploads")
            .only(&[Occasion::Create, Occasion::Update, BulkUpdate])
            .about("Tokens from UploadFiles. Each works once."),
    ]
    .into_iter()
    .chain(shown.map(|name| field(name, Shape::Any).derived()))
    .chain(unemulated("value scoped_body"))
    .collect()
}

fn agents_comment() -> Shape {
    let mut fields = comment_fields();
    fields.extend([
        flag("public").or(json!(null)).about(
            "False makes it a note for agents only. By default it is as the ticket's \
             first comment.",
        ),
        id("author_id", Kind::User),
        time("created_at").read_only(),
        list("attachment_ids", Shape::Id(Kind::Attachment)).read_only().hidden(),
    ]);
    fields.extend(unemulated("via"));
    Shape::Object(fields)
}

/// Puts a user on a list, or takes one off.
fn subscription() -> Shape {
    let action = choice("action", &["put", "delete"]);
    Shape::Object(vec![number("user_id"), text("user_email"), text("user_name"), action])
}

pub(super) fn ticket() -> Resource {
    let in_update = |field: Field| field.input().only(&[Occasion::Update, BulkUpdate]);
    let in_bulk = |field: Field| field.input().only(&[BulkUpdate]);
    let in_config = |field: Field| field.input().only(&[Seed]);
    let users = |name| list(name, Shape::Id(Kind::User)).loose();
    let custom_field = Shape::Object(vec![number("id").required(), field("value", Shape::Any)]);

    Resource::new("ticket", "ticket", "tickets")
        .about("Support conversations as agents see them. A closed one cannot change.")
        .scope("tickets")
        .roles(Role::Agent, Role::Agent)
        .fields([
            text("subject"),
            text("raw_subject").or_else("subject"),
            field("comment", agents_comment()).input().about("A new ticket needs one."),
            text("description").fixed().about("The first comment."),
            choice("status", STATUSES).or("new").indexed(),
            choice("priority", PRIORITIES).about("Once set, it cannot be cleared."),
            choice("type", TYPES),
            id("requester_id", Kind::User)
                .indexed()
                .about("Who asks. By default it is the caller."),
            object(
                "requester",
                [text("name"), text("email")].into_iter().chain(unemulated("locale_id")),
            )
            .input()
            .about("A requester to find or create by email address."),
            id("submitter_id", Kind::User).fixed(),
            id("assignee_id", Kind::User).indexed().about("The agent who answers."),
            text("assignee_email").input(),
            id("organization_id", Kind::Organization).indexed(),
            id("group_id", Kind::Group).loose().indexed(),
            id("brand_id", Kind::Brand).loose(),
            id("ticket_form_id", Kind::TicketForm).loose(),
            id("problem_id", Kind::Ticket).loose().indexed(),
            text("external_id").indexed().about("Its id in another system."),
            text("recipient").fixed(),
            time("due_at"),
            words("tags").indexed().about("Replaces all of its tags."),
            in_bulk(words("additional_tags")),
            in_bulk(words("remove_tags")),
            list("custom_fields", custom_field).about("The values that are not sent stay."),
            users("collaborator_ids").indexed().about("Replaces its followers and CCs."),
            users("follower_ids"),
            users("email_cc_ids"),
            list("collaborators", Shape::Any).input().about("Ids, addresses or `{name, email}`."),
            list("additional_collaborators", Shape::Any).input(),
            list("followers", subscription()).input(),
            list("email_ccs", subscription()).input(),
            in_update(field("safe_update", Shape::Any)).about(
                "With any value, even false, a wrong `updated_stamp` gets 409 and changes nothing.",
            ),
            in_update(time("updated_stamp")).about("The `updated_at` that the caller last saw."),
            id("via_followup_source_id", Kind::Ticket)
                .fixed()
                .hidden()
                .indexed()
                .about("Makes it a follow-up of this closed ticket."),
            map("via").fixed().or(json!({
                "channel": "api",
                "source": { "from": {}, "to": {}, "rel": null },
            })),
            flag("is_public").or(true).derived(),
            flag("allow_attachments").or(true).read_only(),
            number("custom_status_id").derived(),
            map("satisfaction_rating").derived(),
            list("fields", Shape::Map).derived(),
            list("followup_ids", Shape::Number).derived(),
            list("sharing_agreement_ids", Shape::Number),
            flag("has_incidents").derived(),
            flag("scrubbed").derived().hidden(),
            number("deleted_by").derived().hidden(),
            in_config(list("comments", agents_comment())).about("Those after the first."),
            in_config(list("attachment_ids", Shape::Id(Kind::Attachment))),
            in_config(flag("deleted")),
        ])
        .each("forum_topic_id generated_timestamp", |name| number(name).derived())
        .each("allow_channelback from_messaging_channel", |name| flag(name).read_only())
        .unemulated(
            "attribute_value_ids custom_status_id fields macro_id macro_ids metadata \
             via_id voice_comment",
            "",
        )
        .filter_by("external_id")
        .sorts(
            &["id", "updated_at", "status"],
            &["id", "created_at", "updated_at", "status", "subject"],
        )
        .serves([
            List.named("ListTickets"),
            List.named("ListOrganizationTickets").at("organizations/{organization_id}/tickets"),
            List.named("ListUserRequestedTickets").at("users/{requester_id}/tickets/requested"),
            List.named("ListUserAssignedTickets").at("users/{assignee_id}/tickets/assigned"),
            Show.named("ShowTicket"),
            Delete.named("DeleteTicket").by(Role::Admin),
            Count.named("CountTickets"),
            ShowMany.named("TicketsShowMany"),
            CreateMany.named("TicketsCreateMany"),
            UpdateMany.named("TicketsUpdateMany"),
            DestroyMany.named("BulkDeleteTickets").by(Role::Admin),
        ])
        .examples(
            json!({
                "subject": "The export fails",
                "comment": { "body": "It stops at 80 percent." },
                "priority": "high",
            }),
            json!({ "status": "solved", "comment": { "body": "This is fixed now." } }),
        )
}

/// The fields of a file, whose bytes a config gives as `text` or `base64`.
pub(super) fn file_fields() -> [Field; 7] {
    [
        text("file_name").required(),
        text("content_type").or("application/octet-stream"),
        text("content_url").derived(),
        number("size").derived(),
        flag("inline"),
        text("text").input().only(&[Seed]).about("The file's content."),
        text("base64").input().only(&[Seed]).about("The file's content, in place of `text`."),
    ]
}

pub(super) fn attachment() -> Resource {
    Resource::new("attachment", "attachment", "attachments")
        .about("Files on a ticket's comments. The bytes are at `content_url`.")
        .scope("ticket_attachments")
        .fields(file_fields())
        .fields([
            text("mapped_content_url").derived(),
            text("malware_scan_result").or("not_scanned"),
            list("thumbnails", Shape::Map).derived(),
            text("upload").derived().hidden().indexed(),
        ])
        .each("width height", number)
        .each("deleted malware_access_override", flag)
        .serves([Show.named("ShowAttachment")])
}

pub(super) fn suspended_ticket() -> Resource {
    Resource::new("suspended ticket", "suspended_ticket", "suspended_tickets")
        .about("Messages that Zendesk held back from becoming tickets.")
        .id_name("id")
        .scope("tickets")
        .roles(Role::Agent, Role::Agent)
        .fields([
            text("subject").or(""),
            text("content").required(),
            object("author", [number("id"), text("name"), text("email")]).required(),
            text("cause").or("Detected as spam"),
            number("cause_id").or(0),
            list("attachments", Shape::Map),
            list("error_messages", Shape::Map),
            map("via")
                .or(json!({ "channel": "email", "source": { "from": {}, "to": {}, "rel": null } })),
        ])
        .each("recipient message_id", text)
        .each("brand_id ticket_id", number)
        .sorts(&[], &["created_at", "subject", "cause"])
        .serves([
            List.named("ListSuspendedTickets"),
            Show.named("ShowSuspendedTickets"),
            Delete.named("DeleteSuspendedTicket"),
        ])
}

pub(super) fn satisfaction_rating() -> Resource {
    Resource::new("satisfaction rating", "satisfaction_rating", "satisfaction_ratings")
        .about("What requesters thought of the help.")
        .scope("satisfaction_ratings")
        .roles(Role::Admin, Role::Admin)
        .fields([
            id("ticket_id", Kind::Ticket).required().indexed(),
            choice("score", &["offered", "unoffered", "good", "bad"]).required(),
            text("comment").when_set(),
            text("reason").when_set(),
        ])
        .each("assignee_id group_id requester_id", number)
        .filter_by("score")
        .filter("start_time", "created_at", Test::Since)
        .filter("end_time", "created_at", Test::Until)
        .serves([List.named("ListSatisfactionRatings"), Show.named("ShowSatisfactionRating")])
}

pub(super) fn skip() -> Resource {
    Resource::new("skip", "skip", "skips")
        .about("Tickets that agents passed over.")
        .fields([
            owner("ticket_id", Kind::Ticket),
            owner("user_id", Kind::User),
            text("reason").or(""),
        ])
        .fields([map("ticket").derived()])
        .sorts(&[], &["id"])
        .serves([
            List.named("ListSkips"),
            List.named("ListTicketSkips").at("users/{user_id}/skips"),
        ])
}

pub(super) fn activity() -> Resource {
    Resource::new("activity", "activity", "activities")
        .about("An agent's feed of events. It holds what the config seeds, and does not grow.")
        .fields([
            text("title").required(),
            text("verb").or("tickets.assignment"),
            id("user_id", Kind::User).required(),
            id("actor_id", Kind::User).required(),
        ])
        .each("object target", |name| map(name).or(json!({})))
        .each("user actor", |name| map(name).derived())
        .filter("since", "created_at", Test::Since)
        .serves([List.named("ListActivities"), Show.named("ShowActivity")])
}
