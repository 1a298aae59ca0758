//! What a JSON Schema says, as far as a task and a reference need it.

use httptask_data::json::{entries, items};
use httptask_data::openapi::Document;
use serde_json::Value;

/// How many schemas one may be composed of.
const MAX_PARTS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Schema<'a> {
    document: &'a Document,
    /// With its `$ref` followed.
    pub(super) value: &'a Value,
}

pub(super) struct Member<'a> {
    pub(super) name: &'a str,
    pub(super) schema: Schema<'a>,
    pub(super) is_required: bool,
}

impl<'a> Schema<'a> {
    pub(super) fn new(document: &'a Document, value: &'a Value) -> Self {
        Self { document, value: document.resolve(value).unwrap_or(&Value::Null) }
    }

    pub(super) fn is(self, other: Self) -> bool {
        std::ptr::eq(self.value, other.value)
    }

    /// Itself, all of its `allOf`, and the first of its alternatives, at any depth.
    fn parts(self) -> Vec<&'a Value> {
        let (mut parts, mut pending) = (Vec::new(), vec![self.value]);
        while let Some(part) = pending.pop().filter(|_| parts.len() < MAX_PARTS) {
            let part = Self::new(self.document, part).value;
            let first = ["oneOf", "anyOf"].iter().filter_map(|key| part[key].get(0));
            let composed: Vec<_> = items(&part["allOf"]).chain(first).collect();
            pending.extend(composed.into_iter().rev());
            parts.push(part);
        }
        parts
    }

    /// A keyword of its own, or of a schema that it is composed of.
    pub(super) fn get(self, keyword: &str) -> Option<&'a Value> {
        self.parts().into_iter().find_map(|part| part.get(keyword).filter(|value| !value.is_null()))
    }

    /// OpenAPI 3.1 may list several types, one of them `null`.
    pub(super) fn kind(self) -> Option<&'a str> {
        let kind = self.get("type")?;
        kind.as_str().or_else(|| items(kind).filter_map(Value::as_str).find(|name| *name != "null"))
    }

    pub(super) fn item(self) -> Option<Self> {
        self.get("items").map(|item| Self::new(self.document, item))
    }

    pub(super) fn members(self) -> Vec<Member<'a>> {
        let parts = self.parts();
        let is_required = |name: &str| {
            parts.iter().any(|part| items(&part["required"]).any(|listed| listed == name))
        };
        let mut members: Vec<Member<'_>> = Vec::new();
        for (name, member) in parts.iter().flat_map(|part| entries(&part["properties"])) {
            if members.iter().all(|known| known.name != name) {
                let schema = Self::new(self.document, member);
                members.push(Member { name, schema, is_required: is_required(name) });
            }
        }
        members
    }

    /// The members that a request may have.
    pub(super) fn writable(self) -> Vec<Member<'a>> {
        let mut members = self.members();
        members.retain(|member| member.schema.value["readOnly"] != true);
        members
    }

    /// The one value that it allows, if it allows no other.
    pub(super) fn only_value(self) -> Option<&'a Value> {
        match self.get("enum").and_then(Value::as_array).map(Vec::as_slice) {
            Some([only]) => Some(only),
            _ => self.get("const"),
        }
    }

    /// A value that the document itself shows for it.
    pub(super) fn shown(self) -> Option<&'a Value> {
        let single =
            ["example", "x-example", "const", "default"].iter().find_map(|key| self.get(key));
        single.or_else(|| self.get("examples")?.get(0))
    }

    pub(super) fn is_file(self) -> bool {
        self.kind() == Some("file")
            || self.get("format").is_some_and(|format| format == "binary")
            || self.get("contentMediaType").is_some()
    }
}
