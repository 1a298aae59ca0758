//! What has happened to tickets. Comments, events and metrics are all read from here.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use jiff::Timestamp;
use serde_json::Value;

use super::{FIRST_AUDIT_ID, Row, custom_value, items};

const AUDITED: &[&str] = &[
    "subject",
    "status",
    "priority",
    "type",
    "requester_id",
    "assignee_id",
    "organization_id",
    "group_id",
    "tags",
    "brand_id",
    "ticket_form_id",
    "problem_id",
    "external_id",
    "due_at",
    "collaborator_ids",
];

pub(crate) struct Comment {
    pub(crate) author_id: u64,
    pub(crate) body: String,
    /// Present when the author wrote HTML.
    pub(crate) html_body: Option<String>,
    pub(crate) is_public: bool,
    pub(crate) attachment_ids: Vec<u64>,
}

/// One write to a ticket.
pub(crate) struct Audit {
    pub(crate) id: u64,
    pub(crate) at: Timestamp,
    pub(crate) author_id: u64,
    /// Absent for the write that created it.
    pub(crate) before: Option<Arc<Row>>,
    pub(crate) after: Arc<Row>,
    pub(crate) comment: Option<Comment>,
}

/// A field that an audit changed.
pub(crate) struct Change<'a> {
    pub(crate) field: String,
    pub(crate) previous: &'a Value,
    pub(crate) value: &'a Value,
}

impl Audit {
    pub(crate) fn comment_id(&self) -> u64 {
        self.id + 1
    }

    /// The id of one of the events that follow from it.
    pub(crate) fn event_id(&self, index: usize) -> u64 {
        self.id * 1000 + index as u64
    }

    /// Its place in exports.
    pub(crate) fn place(&self) -> (i64, u64) {
        (self.at.as_second(), self.id)
    }

    pub(crate) fn changes(&self) -> impl Iterator<Item = Change<'_>> {
        let before = self.before.as_deref();
        let system = AUDITED.iter().map(move |&name| Change {
            field: name.to_owned(),
            previous: before.map_or(&Value::Null, |before| &before[name]),
            value: &self.after[name],
        });
        let custom = items(&self.after["custom_fields"]).iter().map(move |field| Change {
            field: field["id"].to_string(),
            previous: before.map_or(&Value::Null, |before| custom_value(before, &field["id"])),
            value: &field["value"],
        });
        system.chain(custom).filter(|change| items(change.previous) != items(change.value))
    }
}

#[derive(Clone, Default)]
pub(crate) struct History {
    by_place: BTreeMap<(i64, u64), Arc<Audit>>,
    by_ticket: HashMap<u64, Vec<Arc<Audit>>>,
}

impl History {
    /// Each audit leaves the id after its own to its comment.
    pub(crate) fn next_id(&self) -> u64 {
        FIRST_AUDIT_ID + 2 * self.by_place.len() as u64
    }

    pub(super) fn add(&mut self, audit: Audit) {
        let audit = Arc::new(audit);
        self.by_place.insert(audit.place(), Arc::clone(&audit));
        self.by_ticket.entry(audit.after.id).or_insert_with(|| Vec::with_capacity(1)).push(audit);
    }

    /// Every ticket's audits, oldest first.
    pub(crate) fn all(&self) -> &BTreeMap<(i64, u64), Arc<Audit>> {
        &self.by_place
    }

    /// The audits that led to this state of a ticket, oldest first.
    pub(crate) fn of(&self, ticket: &Row) -> impl DoubleEndedIterator<Item = &Audit> + use<'_> {
        let (_, latest) = ticket.change;
        let audits = self.by_ticket.get(&ticket.id).into_iter().flatten().map(Arc::as_ref);
        audits.filter(move |audit| audit.after.change.1 <= latest)
    }

    pub(crate) fn comments(
        &self,
        ticket: &Row,
    ) -> impl Iterator<Item = (&Audit, &Comment)> + use<'_> {
        self.of(ticket).filter_map(|audit| Some((audit, audit.comment.as_ref()?)))
    }
}
