use std::ops::Index;
use std::slice;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::resources::{Field, Kind, Role, Shape, Status};

/// The id of a record that has not been saved yet.
pub(super) const UNSAVED: u64 = 0;

/// A value as lists sort it and indexes find it. Text is in lower case.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Key {
    None,
    Number(i64),
    Text(Box<str>),
}

/// A place in a list: the value that it is sorted by, and an id to part equal ones.
pub(crate) type Position = (Key, u64);

impl Key {
    pub(crate) fn of(shape: &Shape, value: &Value) -> Self {
        match (shape, value) {
            (Shape::Choice(choices), _) => {
                let rank = choices.iter().position(|choice| value == choice);
                rank.map_or(Self::None, |rank| Self::Number(rank as i64))
            }
            (_, Value::String(text)) => Self::Text(text.to_lowercase().into()),
            (_, Value::Bool(flag)) => Self::Number((*flag).into()),
            _ => value.as_i64().map_or(Self::None, Self::Number),
        }
    }
}

/// A record of any kind. Indexing it by a field's name gives the value, or else the default.
#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) kind: Kind,
    pub(crate) id: u64,
    pub(crate) created_at: Timestamp,
    pub(crate) updated_at: Timestamp,
    /// The second of its last change, whoever made it, and that change's number in the account.
    /// Exports go in this order.
    pub(crate) change: (i64, u64),
    /// Whether it is as the config made it. Such a record is never hidden for being new.
    pub(crate) is_seeded: bool,
    pub(crate) is_deleted: bool,
    /// Only those that differ from the default, so that a million records fit.
    pub(super) values: Vec<(&'static str, Value)>,
}

impl Index<&str> for Row {
    type Output = Value;

    fn index(&self, name: &str) -> &Value {
        let default = || self.kind.resource().field(name).map(|field| &field.default);
        self.own(name).or_else(default).unwrap_or(&Value::Null)
    }
}

impl Row {
    pub(crate) fn new(kind: Kind, now: Timestamp) -> Self {
        Self {
            kind,
            id: UNSAVED,
            created_at: now,
            updated_at: now,
            change: (0, 0),
            is_seeded: false,
            is_deleted: false,
            values: Vec::new(),
        }
    }

    /// The value that was set, if one was.
    pub(crate) fn own(&self, name: &str) -> Option<&Value> {
        self.values.iter().find(|(held, _)| *held == name).map(|(_, value)| value)
    }

    /// The value that a client sees.
    pub(crate) fn shown<'a>(&'a self, field: &'a Field) -> &'a Value {
        let fallback = || field.fallback.map(|other| &self[other]);
        self.own(field.name).or_else(fallback).unwrap_or(&field.default)
    }

    pub(crate) fn set(&mut self, name: &'static str, value: impl Serialize) {
        let value = json!(value);
        self.values.retain(|(held, _)| *held != name);
        if !value.is_null() && value != self[name] {
            self.values.push((name, value));
        }
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Serialize) -> Self {
        self.set(name, value);
        self
    }

    /// Sets a field that has no value yet.
    pub(super) fn fill(&mut self, name: &'static str, value: impl Serialize) {
        if self.own(name).is_none() {
            self.set(name, value);
        }
    }

    pub(super) fn has_the_values_of(&self, other: &Self) -> bool {
        self.values.len() == other.values.len()
            && self.values.iter().all(|(name, value)| other.own(name) == Some(value))
    }

    /// The id as clients know it, which for a few kinds is text.
    pub(crate) fn public_id(&self) -> Value {
        self.own("id").cloned().unwrap_or_else(|| self.id.into())
    }

    pub(crate) fn text(&self, name: &str) -> &str {
        self[name].as_str().unwrap_or_default()
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        self[name] == true
    }

    pub(crate) fn ids(&self, name: &str) -> impl Iterator<Item = u64> + use<'_> {
        items(&self[name]).iter().filter_map(Value::as_u64)
    }

    pub(crate) fn texts(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        items(&self[name]).iter().filter_map(Value::as_str)
    }

    pub(crate) fn role(&self) -> Role {
        Role::deserialize(&self["role"]).unwrap_or(Role::EndUser)
    }

    pub(crate) fn status(&self) -> Status {
        Status::deserialize(&self["status"]).unwrap_or(Status::New)
    }

    /// The keys of a field: one for each item of a list, and none for null.
    pub(crate) fn keys<'a>(&'a self, field: &'a Field) -> impl Iterator<Item = Key> {
        let time = match field.name {
            "created_at" => Some(self.created_at),
            "updated_at" => Some(self.updated_at),
            _ => None,
        };
        let values = items(self.own(field.name).unwrap_or(&field.default));
        let time = time.map(|time| Key::Number(time.as_second()));
        time.into_iter().chain(values.iter().map(|value| Key::of(&field.shape, value)))
    }

    /// Its place in a list that is sorted by `field`, or else by id.
    pub(crate) fn position(&self, field: Option<&Field>) -> Position {
        (field.and_then(|field| self.keys(field).next()).unwrap_or(Key::None), self.id)
    }
}

/// The items of a list, none for null, or else the one value.
pub(crate) fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        single => slice::from_ref(single),
    }
}

/// A ticket's value for the custom field with this id.
pub(crate) fn custom_value<'a>(ticket: &'a Row, id: &Value) -> &'a Value {
    let fields = ticket.own("custom_fields").map_or(&[][..], items);
    let found = fields.binary_search_by_key(&id.as_i64(), |field| field["id"].as_i64());
    found.map_or(&Value::Null, |index| &fields[index]["value"])
}
