//! A body to start from: the document's own example, or one made from the schema.

use httptask_data::openapi::{Body, Document, entries, items};
use serde_json::{Map, Value};

const MAX_DEPTH: usize = 6;
const MAX_VALUES: usize = 200;
/// Of an object that requires nothing, this many members are shown.
const OPTIONAL_MEMBERS: usize = 8;

pub(super) fn of_body(document: &Document, body: &Body<'_>) -> Value {
    let named = entries(&body.content["examples"])
        .find_map(|(_, example)| document.resolve(example).ok()?.get("value"));
    let example = body.content.get("example").or(named).cloned();
    example
        .or_else(|| {
            Builder { document, open: Vec::new(), room: MAX_VALUES }.value(&body.content["schema"])
        })
        .unwrap_or_else(|| Map::new().into())
}

/// The members of an object schema and of all it is composed of, each with whether it is required.
pub(super) fn members<'a>(
    document: &'a Document,
    schema: &'a Value,
) -> Vec<(&'a str, &'a Value, bool)> {
    const MAX_PARTS: usize = 32;
    let mut parts = Vec::new();
    let mut pending = vec![schema];
    while let Some(part) = pending.pop().filter(|_| parts.len() < MAX_PARTS) {
        let part = document.resolve(part).unwrap_or(&Value::Null);
        let composed: Vec<_> = items(&part["allOf"])
            .chain(["oneOf", "anyOf"].iter().filter_map(|key| part[key].get(0)))
            .collect();
        pending.extend(composed.into_iter().rev());
        parts.push(part);
    }
    let is_required = |name: &str| {
        parts.iter().any(|part| items(&part["required"]).any(|required| required == name))
    };
    let mut members: Vec<(&str, &Value, bool)> = Vec::new();
    for (name, member) in parts.iter().flat_map(|part| entries(&part["properties"])) {
        let member = document.resolve(member).unwrap_or(&Value::Null);
        if member["readOnly"] != true && members.iter().all(|(known, ..)| known != name) {
            members.push((name, member, is_required(name)));
        }
    }
    members
}

/// OpenAPI 3.1 may list several types, one of them `null`.
pub(super) fn type_of(schema: &Value) -> Option<&str> {
    schema["type"]
        .as_str()
        .or_else(|| items(&schema["type"]).filter_map(Value::as_str).find(|name| *name != "null"))
}

struct Builder<'a> {
    document: &'a Document,
    /// The schemas being built, so that one which holds itself ends.
    open: Vec<&'a Value>,
    room: usize,
}

impl<'a> Builder<'a> {
    fn value(&mut self, schema: &'a Value) -> Option<Value> {
        let schema = self.document.resolve(schema).ok().filter(|schema| schema.is_object())?;
        self.room = self.room.checked_sub(1)?;
        if self.open.len() >= MAX_DEPTH || self.open.iter().any(|open| std::ptr::eq(*open, schema))
        {
            return None;
        }
        let given = ["example", "const", "default"]
            .iter()
            .find_map(|key| schema.get(key))
            .or_else(|| ["examples", "enum"].iter().find_map(|key| schema[key].get(0)));
        if let Some(given) = given.filter(|given| !given.is_null()) {
            return Some(given.clone());
        }
        self.open.push(schema);
        let value = self.invent(schema);
        self.open.pop();
        value
    }

    fn invent(&mut self, schema: &'a Value) -> Option<Value> {
        let mut members = members(self.document, schema);
        if members.iter().any(|(.., is_required)| *is_required) {
            members.retain(|(.., is_required)| *is_required);
        } else {
            members.truncate(OPTIONAL_MEMBERS);
        }
        let alternative = ["allOf", "oneOf", "anyOf"].iter().find_map(|key| schema[key].get(0));
        Some(match (type_of(schema), alternative) {
            (Some("string"), _) => "".into(),
            (Some("integer" | "number"), _) => 0.into(),
            (Some("boolean"), _) => false.into(),
            (Some("array"), _) => self.value(&schema["items"]).into_iter().collect(),
            (None, Some(alternative)) if members.is_empty() => self.value(alternative)?,
            _ => members
                .into_iter()
                .filter_map(|(name, member, _)| Some((name, self.value(member)?)))
                .collect(),
        })
    }
}
