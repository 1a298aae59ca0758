use std::collections::BTreeMap;

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Invalid, Records, Role, UNSAVED};

/// How far a ticket has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    #[default]
    New,
    Open,
    Pending,
    Hold,
    Solved,
    Closed,
}

/// How soon a ticket needs an answer.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Priority {
    Low,
    Normal,
    High,
    Urgent,
}

/// What kind of matter a ticket is.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TicketType {
    Question,
    Incident,
    Problem,
    Task,
}

#[derive(Clone, Default)]
pub(crate) struct Ticket {
    pub(crate) id: u64,
    pub(crate) subject: Option<String>,
    pub(crate) status: Status,
    pub(crate) priority: Option<Priority>,
    pub(crate) kind: Option<TicketType>,
    pub(crate) requester_id: u64,
    pub(crate) submitter_id: u64,
    pub(crate) assignee_id: Option<u64>,
    pub(crate) organization_id: Option<u64>,
    pub(crate) group_id: Option<u64>,
    pub(crate) external_id: Option<String>,
    pub(crate) due_at: Option<Timestamp>,
    pub(crate) tags: Vec<String>,
    pub(crate) custom_fields: Vec<CustomField>,
    pub(crate) created_at: Timestamp,
    pub(crate) updated_at: Timestamp,
}

impl Ticket {
    pub(crate) fn new(subject: Option<String>, requester_id: u64, now: Timestamp) -> Self {
        Self {
            id: UNSAVED,
            subject,
            requester_id,
            submitter_id: requester_id,
            created_at: now,
            updated_at: now,
            ..Self::default()
        }
    }

    pub(crate) fn requester_can_solve(&self) -> bool {
        self.assignee_id.is_some() && !matches!(self.kind, Some(TicketType::Problem))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CustomField {
    #[serde(deserialize_with = "crate::lenient::scalar")]
    pub(crate) id: u64,
    #[serde(default)]
    pub(crate) value: Value,
}

pub(crate) struct Comment {
    pub(crate) id: u64,
    pub(crate) audit_id: u64,
    pub(crate) author_id: u64,
    pub(crate) body: String,
    /// Present when the author wrote HTML.
    pub(crate) html_body: Option<String>,
    pub(crate) public: bool,
    pub(crate) created_at: Timestamp,
}

impl Comment {
    pub(crate) fn new(body: &str, author_id: u64, now: Timestamp) -> Self {
        Self {
            id: UNSAVED,
            audit_id: UNSAVED,
            author_id,
            body: body.to_owned(),
            html_body: None,
            public: true,
            created_at: now,
        }
    }
}

impl Records {
    /// Saves a new ticket. Its first comment is its description.
    pub(crate) fn open_ticket(
        &mut self,
        mut ticket: Ticket,
        first: Comment,
    ) -> Result<u64, Invalid> {
        if first.body.trim().is_empty() {
            return Err(Invalid::blank("description"));
        }
        let requester = self.users.get(ticket.requester_id);
        let inherited = self.existing_organization(requester.and_then(|user| user.organization_id));
        ticket.organization_id = ticket.organization_id.or(inherited);
        self.save_ticket(ticket, Some(first))
    }

    pub(crate) fn save_ticket(
        &mut self,
        ticket: Ticket,
        comment: Option<Comment>,
    ) -> Result<u64, Invalid> {
        let id = self.tickets.id_for(ticket.id);
        self.check_ticket(&ticket, comment.as_ref())?;
        let requester_id = ticket.requester_id;
        if let Some(old) = self.tickets.put(id, Ticket { id, ..ticket }) {
            self.unlist(&old);
        }
        self.tickets_by_requester.entry(requester_id).or_default().insert(id, ());
        if let Some(comment) = comment {
            let comment = Comment { audit_id: self.event_id(), id: self.event_id(), ..comment };
            self.comments.entry(id).or_insert_with(|| Vec::with_capacity(1)).push(comment);
        }
        Ok(id)
    }

    /// Only the references that change are checked: a ticket outlives the users it names.
    pub(crate) fn check_ticket(
        &self,
        ticket: &Ticket,
        comment: Option<&Comment>,
    ) -> Result<(), Invalid> {
        let old = self.tickets.get(ticket.id);
        if old.is_some_and(|old| old.status == Status::Closed) {
            return Err(Invalid::new("status", "closed prevents ticket update"));
        }
        let is_new_requester = old.is_none_or(|old| old.requester_id != ticket.requester_id);
        if is_new_requester && self.users.get(ticket.requester_id).is_none() {
            return Err(Invalid::new("requester_id", "must be the id of a user"));
        }
        if let Some(assignee_id) = ticket.assignee_id
            && old.is_none_or(|old| old.assignee_id != ticket.assignee_id)
            && self.users.get(assignee_id).is_none_or(|user| user.role < Role::Agent)
        {
            return Err(Invalid::new("assignee_id", "must be the id of an agent or an admin"));
        }
        if comment.is_some_and(|comment| self.users.get(comment.author_id).is_none()) {
            return Err(Invalid::new("author_id", "must be the id of a user"));
        }
        self.check_organization(ticket.organization_id, old.and_then(|old| old.organization_id))
    }

    pub(crate) fn delete_ticket(&mut self, id: u64) -> Option<Ticket> {
        let ticket = self.tickets.remove(id)?;
        self.unlist(&ticket);
        self.comments.remove(&id);
        Some(ticket)
    }

    fn unlist(&mut self, ticket: &Ticket) {
        self.tickets_by_requester.entry(ticket.requester_id).or_default().remove(&ticket.id);
    }

    /// The ids of the tickets that a user asked for.
    pub(crate) fn requested_by(&self, user_id: u64) -> &BTreeMap<u64, ()> {
        static NONE: BTreeMap<u64, ()> = BTreeMap::new();
        self.tickets_by_requester.get(&user_id).unwrap_or(&NONE)
    }

    pub(crate) fn comments(&self, ticket_id: u64) -> &[Comment] {
        self.comments.get(&ticket_id).map_or(&[], Vec::as_slice)
    }

    /// The next id for an audit or for an event in one, such as a comment.
    pub(crate) fn event_id(&mut self) -> u64 {
        self.next_event_id += 1;
        self.next_event_id - 1
    }
}
