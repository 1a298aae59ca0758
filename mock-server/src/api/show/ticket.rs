//! What is derived for a ticket: some of its fields, its comments, audits and metrics.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::api::Call;
use crate::clock::{after, stamp};
use crate::records::{Audit, Comment, Row, custom_value, items};
use crate::resources::{Kind, Status};

/// How long a deleted ticket can be restored.
const RESTORABLE_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);
/// A ticket's metrics have its id, and this much more.
const METRICS_ID_OFFSET: u64 = 1_000_000_000_000;

impl Call<'_> {
    pub(super) fn derive_ticket(&self, ticket: &Row, shown: &mut Value) {
        let records = self.records();
        let referring = |field| records[Kind::Ticket].having(field, ticket.id);
        shown["has_incidents"] = referring("problem_id").next().is_some().into();
        shown["followup_ids"] = referring("via_followup_source_id").map(|each| each.id).collect();
        shown["generated_timestamp"] = ticket.change.0.into();
        shown["custom_fields"] = self.custom_fields(ticket);
        shown["fields"] = shown["custom_fields"].clone();

        let category = json!(ticket.status().min(Status::Solved));
        let mut statuses = records[Kind::CustomStatus].iter();
        shown["custom_status_id"] =
            statuses.find(|each| each["status_category"] == category).map(|each| each.id).into();
        if let Some(rating) =
            records[Kind::SatisfactionRating].having("ticket_id", ticket.id).last()
        {
            shown["satisfaction_rating"] =
                json!({ "id": rating.id, "score": rating["score"], "comment": rating["comment"] });
        }

        if ticket.is_deleted {
            shown["status"] = "deleted".into();
        }
        if self.is_scrubbed(ticket) {
            for (name, value) in
                [("subject", "SCRUBBED"), ("raw_subject", "SCRUBBED"), ("description", "X")]
            {
                shown[name] = value.into();
            }
        }
    }

    pub(in crate::api) fn is_scrubbed(&self, ticket: &Row) -> bool {
        ticket.is_deleted
            && (ticket.is("scrubbed") || after(ticket.updated_at, RESTORABLE_FOR) <= self.now)
    }

    /// The values that were set, and null for each other custom field of the account.
    pub(in crate::api) fn custom_fields(&self, ticket: &Row) -> Value {
        let defined = self.records()[Kind::TicketField]
            .iter()
            .filter(|field| field.is("removable") && field.is("active"));
        let set = items(&ticket["custom_fields"]).iter().filter_map(|field| field["id"].as_u64());
        let mut ids: Vec<_> = defined.map(|field| field.id).chain(set).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.into_iter()
            .map(|id| json!({ "id": id, "value": custom_value(ticket, &id.into()) }))
            .collect()
    }

    /// A comment as an event of its audit.
    pub(in crate::api) fn show_comment_event(&self, audit: &Audit, comment: &Comment) -> Value {
        let as_html = || format!("<p>{}</p>", html_escape::encode_text(&comment.body));
        let attachments = comment
            .attachment_ids
            .iter()
            .filter_map(|&id| self.records()[Kind::Attachment].get(id));
        json!({
            "id": audit.comment_id(),
            "type": "Comment",
            "author_id": comment.author_id,
            "body": comment.body,
            "html_body": comment.html_body.clone().unwrap_or_else(as_html),
            "plain_body": comment.body,
            "public": comment.is_public,
            "attachments": attachments.map(|file| self.show(file)).collect::<Value>(),
            "audit_id": audit.id,
            "via": via(audit),
            "created_at": stamp(audit.at),
        })
    }

    pub(in crate::api) fn show_comment(&self, (audit, comment): (&Audit, &Comment)) -> Value {
        let mut shown = self.show_comment_event(audit, comment);
        shown["metadata"] = metadata();
        shown
    }

    pub(in crate::api) fn show_audit(&self, audit: &Audit) -> Value {
        // Events give ids as text.
        let spelt = |value: &Value| {
            if value.is_number() { value.to_string().into() } else { value.clone() }
        };
        let changes = audit.changes().enumerate().map(|(index, change)| {
            let mut event = json!({
                "id": audit.event_id(index),
                "type": if audit.before.is_none() { "Create" } else { "Change" },
                "field_name": change.field,
                "value": spelt(change.value),
            });
            if audit.before.is_some() {
                event["previous_value"] = spelt(change.previous);
            }
            event
        });
        let comment = audit.comment.as_ref().map(|comment| self.show_comment_event(audit, comment));
        json!({
            "id": audit.id,
            "ticket_id": audit.after.id,
            "created_at": stamp(audit.at),
            "author_id": audit.author_id,
            "metadata": metadata(),
            "events": comment.into_iter().chain(changes).collect::<Value>(),
            "via": via(audit),
        })
    }

    pub(in crate::api) fn show_metrics(&self, ticket: &Row) -> Value {
        let metrics = self.records().metrics(ticket);
        let minutes = |span: Option<SignedDuration>| {
            let minutes = span.map(|span| span.as_mins());
            json!({ "calendar": minutes, "business": minutes })
        };
        let until = |time: Option<Timestamp>| {
            minutes(time.map(|time| time.duration_since(ticket.created_at)))
        };
        let id = ticket.id + METRICS_ID_OFFSET;
        json!({
            "url": self.url(format_args!("ticket_metrics/{id}")),
            "id": id,
            "ticket_id": ticket.id,
            "created_at": stamp(ticket.created_at),
            "updated_at": stamp(ticket.updated_at),
            "group_stations": metrics.group_stations,
            "assignee_stations": metrics.assignee_stations,
            "reopens": metrics.reopens,
            "replies": metrics.replies,
            "assignee_updated_at": metrics.assignee_updated_at.map(stamp),
            "requester_updated_at": metrics.requester_updated_at.map(stamp),
            "status_updated_at": metrics.status_updated_at.map(stamp),
            "initially_assigned_at": metrics.initially_assigned_at.map(stamp),
            "assigned_at": metrics.assigned_at.map(stamp),
            "solved_at": metrics.solved_at.map(stamp),
            "latest_comment_added_at": metrics.latest_comment_at.map(stamp),
            "reply_time_in_minutes": until(metrics.first_reply_at),
            "first_resolution_time_in_minutes": until(metrics.first_solved_at),
            "full_resolution_time_in_minutes": until(metrics.solved_at),
            "agent_wait_time_in_minutes": minutes(Some(metrics.agent_wait)),
            "requester_wait_time_in_minutes": minutes(Some(metrics.requester_wait)),
            "on_hold_time_in_minutes": minutes(Some(metrics.on_hold)),
        })
    }
}

/// Only the first write can have come by another way than the API.
fn via(audit: &Audit) -> &Value {
    match (&audit.before, Kind::Ticket.resource().field("via")) {
        (Some(_), Some(field)) => &field.default,
        _ => &audit.after["via"],
    }
}

fn metadata() -> Value {
    json!({ "system": {}, "custom": {} })
}
