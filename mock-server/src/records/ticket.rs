//! What happens when a ticket is written.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};

use super::html;
use super::writer::{Draft, is_blank};
use super::{
    Actor, Audit, Comment, END_USER_ID, Invalid, Rejection, Row, Writer, custom_value, items,
};
use crate::clock::{self, after, stamp};
use crate::resources::{Kind, Occasion, Role, Status};

/// The system fields that an account can require, by their type.
const SYSTEM_FIELDS: [(&str, &str); 5] = [
    ("subject", "subject"),
    ("priority", "priority"),
    ("tickettype", "type"),
    ("group", "group_id"),
    ("assignee", "assignee_id"),
];

/// Tickets to close in favour of another.
pub(crate) struct Merge {
    pub(crate) target: u64,
    pub(crate) sources: Vec<u64>,
    pub(crate) target_comment: Value,
    pub(crate) source_comment: Value,
}

impl Writer<'_> {
    pub(super) fn save_ticket(&mut self, mut draft: Draft) -> Result<Arc<Row>, Rejection> {
        match draft.old.clone() {
            Some(old) => self.prepare_change(&old, &mut draft)?,
            None => self.prepare_opening(&mut draft)?,
        }
        self.assign(&mut draft)?;
        self.merge_ticket_fields(&mut draft);
        if !self.is_seeding {
            retag(&mut draft);
            self.check_solvable(&draft)?;
        }
        let mut comment = self.comment_of(&draft)?;
        let later_comments = self.seeded_comments(&draft)?;
        let people = self.read_people(&draft.input)?;
        self.check(&draft)?;

        self.apply_people(people, &mut draft);
        let Draft { old, mut row, input } = draft;
        if self.actor.id == Actor::NOBODY.id {
            // A caller without credentials writes as the requester that they named.
            self.actor.id = row["requester_id"].as_u64().unwrap_or_default();
            row.set("submitter_id", self.actor.id);
            comment = comment.map(|comment| Comment { author_id: self.actor.id, ..comment });
        }
        let comments = || comment.iter().chain(later_comments.iter().map(|(_, comment)| comment));
        let was_public = old.as_ref().is_some_and(|old| old.is("is_public"));
        row.set("is_public", was_public || comments().any(|comment| comment.is_public));
        match &old {
            Some(old) if comment.is_none() && row.has_the_values_of(old) => {
                return Ok(Arc::clone(old));
            }
            Some(old)
                if row["requester_id"] != old["requester_id"]
                    && input["organization_id"].is_null() =>
            {
                let requester = self.records.follow(&row, "requester_id");
                row.set("organization_id", requester.map(|user| &user["organization_id"]));
            }
            Some(_) => {}
            None => {
                row.set("description", comment.as_ref().map(|comment| &comment.body));
                let requester = self.records.follow(&row, "requester_id");
                row.fill("organization_id", requester.map(|user| &user["organization_id"]));
            }
        }

        let ticket = self.put(row);
        let at = if old.is_some() { self.now } else { ticket.created_at };
        self.audit(at, old, &ticket, comment);
        for (at, comment) in later_comments {
            self.audit(at, Some(Arc::clone(&ticket)), &ticket, Some(comment));
        }
        Ok(if input["deleted"] == true { self.remove(Row::clone(&ticket)) } else { ticket })
    }

    fn audit(
        &mut self,
        at: Timestamp,
        before: Option<Arc<Row>>,
        after: &Arc<Row>,
        comment: Option<Comment>,
    ) {
        let mut author_id = self.actor.id;
        if let Some(comment) = &comment {
            self.spend_uploads(&comment.attachment_ids);
            if self.is_seeding {
                author_id = comment.author_id;
            }
        }
        let history = Arc::make_mut(&mut self.records.history);
        let (id, at) = (history.next_id(), at.min(self.now));
        history.add(Audit { id, at, author_id, before, after: Arc::clone(after), comment });
    }

    fn prepare_opening(&self, Draft { row, input, .. }: &mut Draft) -> Result<(), Invalid> {
        if let Some(source) = self.records.follow(row, "via_followup_source_id") {
            if source.status() != Status::Closed {
                return Err(Invalid::new(
                    "via_followup_source_id",
                    "must be the id of a closed ticket",
                ));
            }
            for name in ["tags", "subject", "requester_id"] {
                if input[name].is_null() {
                    row.set(name, &source[name]);
                }
            }
            let from = json!({ "ticket_id": source.id, "subject": source["subject"] });
            let source = json!({ "from": from, "to": {}, "rel": "follow_up" });
            row.set("via", json!({ "channel": "api", "source": source }));
        }

        if self.is_seeding {
            row.fill("requester_id", END_USER_ID);
            row.fill("submitter_id", row["requester_id"].clone());
            row.fill("description", row["subject"].clone());
        } else if self.actor.id != Actor::NOBODY.id {
            row.fill("requester_id", self.actor.id);
            row.fill("submitter_id", self.actor.id);
        }
        for (name, kind) in [("brand_id", Kind::Brand), ("ticket_form_id", Kind::TicketForm)] {
            row.fill(name, self.records[kind].default_row().map(|each| each.id));
        }
        Ok(())
    }

    fn prepare_change(
        &self,
        old: &Row,
        Draft { row, input, .. }: &mut Draft,
    ) -> Result<(), Rejection> {
        if old.status() == Status::Closed {
            return Err(Invalid::new("status", "closed prevents ticket update").into());
        }
        match (&input["safe_update"], &input["updated_stamp"]) {
            (Value::Null, Value::Null) => {}
            (Value::Null, _) => self.remarks.ignored("updated_stamp", "it needs `safe_update`"),
            // A frozen clock would leave the stamp good for a second write.
            (_, sent) if *sent == stamp(old.updated_at) => {
                row.updated_at = row.updated_at.max(after(old.updated_at, Duration::from_secs(1)));
            }
            _ => return Err(Rejection::Conflict),
        }

        if row.own("priority").is_none() && old.own("priority").is_some() {
            row.set("priority", &old["priority"]);
            self.remarks.ignored("priority", "once set, it cannot be cleared");
        }
        row.fill("requester_id", &old["requester_id"]);
        Ok(())
    }

    fn assign(&self, draft: &mut Draft) -> Result<(), Invalid> {
        let is_agent = |user: &&Row| user.role() >= Role::Agent;
        if let Some(email) = draft.input["assignee_email"].as_str() {
            let agent = self.records.user_by_email(email).filter(is_agent);
            let agent = agent.ok_or_else(|| {
                Invalid::new("assignee_email", "must be an agent's or an admin's")
            })?;
            self.remark_if_outweighed(draft, "assignee_id", "assignee_email", agent.id);
            draft.row.set("assignee_id", agent.id);
        }
        if draft.row.own("assignee_id").is_none() {
            return Ok(());
        }

        if draft.changes("assignee_id")
            && self.records.follow(&draft.row, "assignee_id").filter(is_agent).is_none()
        {
            return Err(Invalid::new("assignee_id", "must be the id of an agent or an admin"));
        }
        if draft.row.status() == Status::New && !self.is_seeding {
            if draft.old.is_some() && draft.input["status"] == "new" {
                self.remarks.ignored("status", "a ticket with an assignee is open, not new");
            }
            draft.row.set("status", Status::Open);
        }
        Ok(())
    }

    /// Sets the values that were sent, and keeps the others.
    fn merge_ticket_fields(&self, Draft { old, row, input }: &mut Draft) {
        let sent = items(&input["custom_fields"]);
        let is_defined = |field: &Value| {
            field["id"].as_u64().is_some_and(|id| self.records[Kind::TicketField].get(id).is_some())
        };
        if let Some(unknown) = sent.iter().find(|field| !is_defined(field)) {
            self.remark_on_unknown(&format!("custom_fields.{}", unknown["id"]), Kind::TicketField);
        }

        let kept = old.iter().flat_map(|old| items(&old["custom_fields"]));
        let values: BTreeMap<_, _> =
            kept.chain(sent).map(|field| (field["id"].as_i64(), &field["value"])).collect();
        let fields = values.into_iter().map(|(id, value)| json!({ "id": id, "value": value }));
        row.set("custom_fields", fields.collect::<Value>());
    }

    fn check_solvable(&self, draft: &Draft) -> Result<(), Invalid> {
        let ticket = &draft.row;
        if ticket.status() != Status::Solved
            || !draft.changes("status")
            || self.actor.role < Role::Agent
        {
            return Ok(());
        }
        let is_missing = |field: &&Row| {
            let system = SYSTEM_FIELDS.iter().find(|(kind, _)| field["type"] == *kind);
            match system {
                Some((_, name)) => is_blank(&ticket[name]),
                None => field.is("removable") && is_blank(custom_value(ticket, &field.id.into())),
            }
        };
        let fields = self.records[Kind::TicketField].iter();
        match fields.filter(|field| field.is("required") && field.is("active")).find(is_missing) {
            Some(field) => {
                let problem =
                    format!("needs the field {} before the ticket is solved", field["title"]);
                Err(Invalid { code: "BlankValue", ..Invalid::new("base", problem) })
            }
            None => Ok(()),
        }
    }

    /// The comment that a write adds. A new ticket needs one, or else a `description`.
    fn comment_of(&self, Draft { old, row, input }: &Draft) -> Result<Option<Comment>, Invalid> {
        if let Some(old) = old {
            let first = self.records.history().comments(old).next();
            let is_public = first.is_none_or(|(_, first)| first.is_public);
            return self.read_comment(&input["comment"], self.actor.id, is_public);
        }

        let author_id = row["submitter_id"].as_u64().unwrap_or(self.actor.id);
        let author_id = if self.records[Kind::User].get(author_id).is_some() {
            author_id
        } else {
            self.actor.id
        };
        let mut sent =
            input.get("comment").filter(|sent| sent.is_object()).cloned().unwrap_or_default();
        if is_blank(&sent["body"]) && is_blank(&sent["html_body"]) {
            sent["body"] = row["description"].clone();
        } else if !input["description"].is_null() {
            self.remarks.ignored("description", "the comment takes its place");
        }
        sent["attachment_ids"] = input["attachment_ids"].clone();
        self.read_comment(&sent, author_id, true)?
            .map(Some)
            .ok_or_else(|| Invalid::blank("description"))
    }

    fn seeded_comments(
        &self,
        Draft { row, input, .. }: &Draft,
    ) -> Result<Vec<(Timestamp, Comment)>, Invalid> {
        let author_id = row["requester_id"].as_u64().unwrap_or(self.actor.id);
        let read = |sent: &Value| {
            let at = sent["created_at"].as_str().and_then(clock::parse).unwrap_or(row.updated_at);
            Ok((
                at,
                self.read_comment(sent, author_id, true)?
                    .ok_or_else(|| Invalid::blank("comments"))?,
            ))
        };
        items(&input["comments"]).iter().map(read).collect()
    }

    fn read_comment(
        &self,
        sent: &Value,
        author_id: u64,
        is_public: bool,
    ) -> Result<Option<Comment>, Invalid> {
        let text = |name: &str| sent[name].as_str().filter(|text| !text.trim().is_empty());
        let Some(body) =
            text("body").map(str::to_owned).or_else(|| text("html_body").map(html::to_text))
        else {
            if !items(&sent["uploads"]).is_empty() {
                return Err(Invalid::new("comment", "needs a `body` beside its `uploads`"));
            }
            if !sent.is_null() {
                self.remarks.ignored("comment", "it has no `body`");
            }
            return Ok(None);
        };

        let author_id = sent["author_id"].as_u64().unwrap_or(author_id);
        if !sent["author_id"].is_null() && self.records[Kind::User].get(author_id).is_none() {
            return Err(Invalid::new("author_id", "must be the id of a user"));
        }
        let mut attachment_ids: BTreeSet<_> =
            items(&sent["attachment_ids"]).iter().filter_map(Value::as_u64).collect();
        if attachment_ids.iter().any(|&id| self.records[Kind::Attachment].get(id).is_none()) {
            return Err(Invalid::new("attachment_ids", "must be the ids of attachments"));
        }
        for token in items(&sent["uploads"]).iter().filter_map(Value::as_str) {
            let files = self.records.upload(token, self.now);
            if files.is_empty() {
                return Err(Invalid::new(
                    "uploads",
                    "holds a token that is unknown, spent or expired",
                ));
            }
            attachment_ids.extend(files.iter().map(|file| file.id));
        }

        Ok(Some(Comment {
            author_id,
            body,
            html_body: text("html_body").map(str::to_owned),
            is_public: sent["public"].as_bool().unwrap_or(is_public),
            attachment_ids: attachment_ids.into_iter().collect(),
        }))
    }

    pub(crate) fn restore_ticket(&mut self, ticket: Row) {
        self.put(Row { is_deleted: false, updated_at: self.now, ..ticket });
    }

    /// Ends a deleted ticket for good.
    pub(crate) fn scrub_ticket(&mut self, id: u64) -> Result<(), Rejection> {
        let ticket = self.records[Kind::Ticket].ever(id).filter(|ticket| ticket.is_deleted);
        self.put(ticket.ok_or(Rejection::NotFound(Kind::Ticket))?.clone().with("scrubbed", true));
        Ok(())
    }

    pub(crate) fn check_merge(&self, merge: &Merge) -> Result<(), Rejection> {
        if merge.sources.is_empty() || merge.sources.contains(&merge.target) {
            return Err(Invalid::new("ids", "must be the ids of other tickets").into());
        }
        for &id in merge.sources.iter().chain([&merge.target]) {
            let ticket =
                self.records[Kind::Ticket].get(id).ok_or(Rejection::NotFound(Kind::Ticket))?;
            if ticket.status() >= Status::Solved {
                return Err(Invalid::new("status", "solved or closed prevents a merge").into());
            }
        }
        Ok(())
    }

    pub(crate) fn merge_tickets(&mut self, merge: &Merge) -> Result<(), Rejection> {
        self.check_merge(merge)?;
        let closing = json!({
            "status": Status::Closed,
            "additional_tags": ["closed_by_merge"],
            "comment": merge.source_comment,
        });
        for &id in &merge.sources {
            self.update(Kind::Ticket, id, &closing, Occasion::BulkUpdate)?;
        }
        let note = json!({ "comment": merge.target_comment });
        self.update(Kind::Ticket, merge.target, &note, Occasion::Update).map(drop)
    }
}

/// Adds and removes tags. A write that names none leaves them as they were, in their order too.
fn retag(Draft { row, input, .. }: &mut Draft) {
    if ["tags", "additional_tags", "remove_tags"].iter().all(|name| input[name].is_null()) {
        return;
    }
    let words = |name: &str| items(&input[name]).iter().filter_map(Value::as_str);
    let tags: BTreeSet<_> = row.texts("tags").chain(words("additional_tags")).collect();
    let kept = json!(&tags - &words("remove_tags").collect());
    row.set("tags", kept);
}
