//! The audit that comes back with a created or updated ticket. It is not stored.

use serde_json::{Value, json};

use super::{Call, view};
use crate::clock::stamp;

const AUDITED_FIELDS: &[&str] = &[
    "subject",
    "status",
    "priority",
    "type",
    "requester_id",
    "assignee_id",
    "organization_id",
    "group_id",
    "tags",
];

/// Describes how a ticket's view went from `before`, which is null for a new ticket, to `after`.
pub(super) fn of(
    call: &mut Call<'_>,
    ticket_id: u64,
    before: &Value,
    after: &Value,
    commented: bool,
) -> Value {
    let records = &mut call.account.records;
    let comment = records.comments(ticket_id).last().filter(|_| commented);
    let mut events: Vec<_> = comment.map(view::comment).into_iter().collect();
    let id = comment.map(|comment| comment.audit_id).unwrap_or_else(|| records.event_id());

    for &field in AUDITED_FIELDS.iter().filter(|&&field| before[field] != after[field]) {
        let mut event = json!({
            "id": records.event_id(),
            "type": if before.is_null() { "Create" } else { "Change" },
            "field_name": field,
            "value": event_value(&after[field]),
        });
        if !before.is_null() {
            event["previous_value"] = event_value(&before[field]);
        }
        events.push(event);
    }
    json!({
        "id": id,
        "ticket_id": ticket_id,
        "created_at": stamp(call.now),
        "author_id": call.caller.user_id,
        "metadata": { "system": {}, "custom": {} },
        "events": events,
        "via": view::via(),
    })
}

/// Events give ids as strings.
fn event_value(value: &Value) -> Value {
    if value.is_number() { value.to_string().into() } else { value.clone() }
}
