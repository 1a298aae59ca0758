//! The one way in which a record of any kind is created, changed and deleted.

use std::sync::Arc;

use jiff::Timestamp;
use serde_json::Value;

use super::row::UNSAVED;
use super::{Actor, Invalid, Records, Rejection, Row, input};
use crate::clock;
use crate::remark::{RemarkKind, Remarks};
use crate::resources::{Field, IdStyle, Kind, Lookup, Occasion, Shape, Tie};

/// Leaves room for later ids below 2^53, past which JavaScript loses digits.
const MAX_CHOSEN_ID: u64 = 999_999_999_999_999;

pub(crate) struct Writer<'a> {
    pub(crate) records: &'a mut Records,
    pub(crate) actor: Actor,
    pub(crate) now: Timestamp,
    pub(crate) remarks: &'a Remarks,
    /// Whether the config is writing, and not a client.
    pub(crate) is_seeding: bool,
}

/// A write on its way: the record as it was, as it will be, and what was sent for it.
pub(super) struct Draft {
    pub(super) old: Option<Arc<Row>>,
    pub(super) row: Row,
    pub(super) input: Value,
}

impl Draft {
    pub(super) fn changes(&self, name: &str) -> bool {
        self.old.as_ref().and_then(|old| old.own(name)) != self.row.own(name)
    }
}

impl Writer<'_> {
    pub(crate) fn blank(&self, kind: Kind) -> Row {
        Row::new(kind, self.now)
    }

    /// Saves `row` with what was `sent` on top.
    pub(crate) fn create(&mut self, row: Row, sent: &Value) -> Result<Arc<Row>, Rejection> {
        let occasion = if self.is_seeding { Occasion::Seed } else { Occasion::Create };
        let mut draft = self.draft(None, row, sent, occasion)?;
        if self.is_seeding {
            self.take_id_and_times(&mut draft)?;
        }
        self.save(draft)
    }

    pub(crate) fn update(
        &mut self,
        kind: Kind,
        id: u64,
        sent: &Value,
        occasion: Occasion,
    ) -> Result<Arc<Row>, Rejection> {
        let old = self.records[kind].shared(id).ok_or(Rejection::NotFound(kind))?;
        // `safe_update` may have put it ahead of the clock.
        let is_ahead = !old.is_seeded && old.updated_at > self.now;
        let row = Row {
            updated_at: if is_ahead { old.updated_at } else { self.now },
            ..Row::clone(&old)
        };
        let draft = self.draft(Some(old), row, sent, occasion)?;
        self.save(draft)
    }

    pub(crate) fn delete(&mut self, kind: Kind, id: u64) -> Result<Arc<Row>, Rejection> {
        let row = self.records[kind].get(id).ok_or(Rejection::NotFound(kind))?;
        self.may_delete(row)?;
        let deleted_by = (kind == Kind::Ticket).then_some(self.actor.id);
        Ok(self.remove(row.clone().with("deleted_by", deleted_by)))
    }

    fn draft(
        &self,
        old: Option<Arc<Row>>,
        mut row: Row,
        sent: &Value,
        occasion: Occasion,
    ) -> Result<Draft, Invalid> {
        let resource = row.kind.resource();
        let input = input::accept(&resource.fields, sent, occasion, self.now)?;
        for (name, value) in input.as_object().into_iter().flatten() {
            let Some(field) = resource.field(name).filter(|field| field.is_stored) else {
                continue;
            };
            // Null clears only a field that may be null.
            if !value.is_null() || (field.default.is_null() && !field.is_required) {
                row.set(field.name, value);
            }
        }
        Ok(Draft { old, row, input })
    }

    fn take_id_and_times(&self, Draft { row, input, .. }: &mut Draft) -> Result<(), Invalid> {
        if let Some(text) = input["id"].as_str() {
            if text.is_empty()
                || !text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            {
                return Err(Invalid::new("id", "must be of letters, digits and hyphens"));
            }
        } else if !input["id"].is_null() {
            let id = input["id"].as_u64().filter(|id| (1..=MAX_CHOSEN_ID).contains(id));
            row.id =
                id.ok_or_else(|| Invalid::new("id", format!("must be from 1 to {MAX_CHOSEN_ID}")))?;
            if self.records[row.kind].ever(row.id).is_some() {
                return Err(Invalid::taken("id"));
            }
        }

        let time = |name: &str| input[name].as_str().and_then(clock::parse);
        let (created_at, updated_at) = (time("created_at"), time("updated_at"));
        row.created_at = created_at.or(updated_at).unwrap_or(row.created_at);
        row.updated_at = updated_at.unwrap_or(row.created_at);
        if row.updated_at < row.created_at {
            return Err(Invalid::new("updated_at", "must not be before `created_at`"));
        }
        Ok(())
    }

    /// Checks what the description asks of a record. Only the fields that change are looked at: a
    /// record outlives some that it names.
    pub(super) fn check(&self, draft: &Draft) -> Result<(), Invalid> {
        let row = &draft.row;
        let required = row.kind.fields.iter().filter(|field| field.is_required);
        for field in required {
            if is_blank(&row[field.name]) {
                return Err(Invalid::blank(field.name));
            }
        }

        let changed = row.values.iter().filter(|(name, _)| draft.changes(name));
        for field in changed.filter_map(|(name, _)| row.kind.field(name)) {
            let holders = || self.records[row.kind].having(field.name, row[field.name].clone());
            if field.lookup == Lookup::Unique
                && !is_blank(&row[field.name])
                && holders().any(|holder| holder.id != row.id)
            {
                return Err(Invalid::taken(field.name));
            }
            self.check_references(row, field)?;
        }
        Ok(())
    }

    fn check_references(&self, row: &Row, field: &Field) -> Result<(), Invalid> {
        let Some(kind) = field.shape.target() else { return Ok(()) };
        if row.ids(field.name).all(|id| self.records[kind].get(id).is_some()) {
            return Ok(());
        }
        if field.tie == Tie::Loose && !self.is_seeding {
            self.remark_on_unknown(field.name, kind);
            return Ok(());
        }
        Err(Invalid::new(field.name, format!("must be the id of {}", kind.one())))
    }

    pub(super) fn remark_on_unknown(&self, name: &str, kind: Kind) {
        let message = format!(
            "names {} that the mock's account lacks; it is kept unchecked, so add it to \
             `{}` in the config",
            kind.one(),
            kind.section,
        );
        self.remarks.add(RemarkKind::NotEmulated, Some(name), message);
    }

    /// Stores a record as it is, as the account's latest change.
    pub(super) fn put(&mut self, mut row: Row) -> Arc<Row> {
        if row.id == UNSAVED {
            row.id = self.records.reserve(row.kind);
        }
        if row.kind.id_style != IdStyle::Number {
            row.fill("id", row.kind.id_style.spell(row.id));
        }

        self.records.changes += 1;
        let changed_at = if self.is_seeding { row.updated_at.min(self.now) } else { self.now };
        row.change = (changed_at.as_second(), self.records.changes);
        row.is_seeded = self.is_seeding;
        row.values.shrink_to_fit();

        let row = Arc::new(row);
        self.records.table_mut(row.kind).put(Arc::clone(&row), self.now);
        row
    }

    /// Deletes a record, and what it owns.
    pub(super) fn remove(&mut self, row: Row) -> Arc<Row> {
        let updated_at = if self.is_seeding { row.updated_at } else { self.now };
        let row = self.put(Row { is_deleted: true, updated_at, ..row });
        self.records.files.remove(&(row.kind, row.id));

        let is_forgotten = matches!(row.kind, Kind::Organization | Kind::Group);
        for &kind in Kind::ALL {
            let references = kind.resource().fields.iter().filter(|field| {
                matches!(field.shape, Shape::Id(target) if target == row.kind)
                    && field.lookup != Lookup::None
                    && (field.tie == Tie::Owner || is_forgotten)
            });
            for field in references {
                let dependents: Vec<_> =
                    self.records[kind].having(field.name, row.id).cloned().collect();
                for dependent in dependents {
                    if field.tie == Tie::Owner {
                        self.remove(dependent);
                    } else {
                        self.put(dependent.with(field.name, ()));
                    }
                }
            }
        }

        if row.kind == Kind::OrganizationMembership {
            self.follow_memberships(&row);
        }
        row
    }
}

pub(super) fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        _ => false,
    }
}
