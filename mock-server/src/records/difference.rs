//! What has been written between two states of an account, in terms that two runs can share.

use std::ops::Bound::Unbounded;

use httptask_data::json::plain;
use serde_json::{Map, Value, json};

use super::{Audit, Comment, Records, Row};
use crate::resources::{Field, Kind};

/// What the mock draws for a record, as it draws its id, or reads off its clock.
const DRAWN: [&str; 4] = ["id", "signing_secret", "upload", "edited_at"];

/// One record or comment that was made, changed or deleted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Write {
    /// In words, such as `ticket 30000000001` or `the comment on ticket 30000000001`.
    pub name: String,
    /// Whether it was made, and so could be made twice.
    pub is_new: bool,
    /// What was written: `{kind, id, fields}`. It leaves out when, and has `"new"` for the id of a
    /// record that is new too.
    pub content: Value,
}

/// A later state of an account, seen from an earlier one.
pub(crate) struct Difference<'a> {
    pub(crate) before: &'a Records,
    pub(crate) after: &'a Records,
}

impl Difference<'_> {
    pub(crate) fn writes(&self) -> Vec<Write> {
        // A revision is an audit, and an upload counts once attached.
        let kinds = Kind::ALL
            .iter()
            .filter(|kind| !matches!(kind, Kind::Attachment | Kind::TriggerRevision));
        let rows = kinds.flat_map(|&kind| {
            let latest_first = self.after[kind].changed(Unbounded).rev();
            latest_first.take_while(|row| !row.is_seeded)
        });
        let first_audit = self.before.history.next_id();
        let audits =
            self.after.history.all().values().rev().take_while(|audit| !audit.after.is_seeded);
        let comments = audits
            .filter(|audit| audit.id >= first_audit)
            .filter_map(|audit| Some(self.of_comment(audit, audit.comment.as_ref()?)));
        let mut writes: Vec<_> = comments.chain(rows.filter_map(|row| self.of_row(row))).collect();
        writes.reverse();
        writes
    }

    fn of_row(&self, row: &Row) -> Option<Write> {
        let old = self.before[row.kind].ever(row.id);
        let stored = row.kind.resource().fields.iter().filter(|field| !DRAWN.contains(&field.name));
        let mut fields: Map<_, _> = stored
            .filter(|field| row.own(field.name) != old.and_then(|old| old.own(field.name)))
            .map(|field| (field.name.to_owned(), self.value(field, &row[field.name])))
            .collect();
        if row.is_deleted != old.is_some_and(|old| old.is_deleted) {
            fields.insert("deleted".to_owned(), row.is_deleted.into());
        }
        // Made and deleted again is as good as never made.
        let is_void = fields.is_empty() || (old.is_none() && row.is_deleted);
        (!is_void).then(|| Write {
            name: format!("{} {}", row.kind.noun, plain(&row.public_id())),
            is_new: old.is_none(),
            content: json!({ "kind": row.kind.singular, "id": self.id(row.kind, row.id), "fields": fields }),
        })
    }

    fn of_comment(&self, audit: &Audit, comment: &Comment) -> Write {
        let files =
            comment.attachment_ids.iter().filter_map(|&id| self.after[Kind::Attachment].ever(id));
        let files: Value = files.map(|file| json!([file["file_name"], file["size"]])).collect();
        let fields = json!({
            "author_id": self.id(Kind::User, comment.author_id),
            "body": comment.html_body.as_ref().unwrap_or(&comment.body),
            "public": comment.is_public,
            "attachments": files,
        });
        Write {
            name: format!("the comment on ticket {}", audit.after.id),
            is_new: true,
            content: json!({ "kind": "comment", "id": self.id(Kind::Ticket, audit.after.id), "fields": fields }),
        }
    }

    fn value(&self, field: &Field, value: &Value) -> Value {
        match (field.shape.target(), value) {
            (Some(_), Value::Array(ids)) => ids.iter().map(|id| self.value(field, id)).collect(),
            (Some(kind), _) if let Some(id) = value.as_u64() => self.id(kind, id),
            _ => value.clone(),
        }
    }

    fn id(&self, kind: Kind, id: u64) -> Value {
        let is_new = self.before[kind].ever(id).is_none() && self.after[kind].ever(id).is_some();
        if is_new { "new".into() } else { id.into() }
    }
}
