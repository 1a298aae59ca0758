//! Values to try things with: a document's examples, or else ones that fit its schemas.

use httptask_data::json::{entries, items, plain};
use httptask_data::openapi::{Document, Encoding, Operation};
use serde_json::Value;

use super::schema::Schema;

const MAX_DEPTH: usize = 6;
const MAX_VALUES: usize = 400;

/// The success that a document describes for an operation.
pub(crate) struct Answer {
    pub(crate) status: u16,
    pub(crate) media_type: String,
    /// Null if there is none.
    pub(super) content: Value,
    /// The document has no example of the whole.
    pub(crate) is_from_the_schema: bool,
}

impl Answer {
    pub(crate) fn of(operation: &Operation<'_>) -> Self {
        let document = operation.document;
        let responses = &operation.definition["responses"];
        let success = entries(responses)
            .filter(|(status, _)| status.starts_with('2'))
            .min_by_key(|(status, _)| *status);
        let status = success
            .and_then(|(status, _)| status.parse().ok())
            .filter(|status| (200..300).contains(status));
        let response = success.map_or(&responses["default"], |(_, response)| response);
        let response = document.resolve(response).unwrap_or(&Value::Null);

        let is_not_json = |media_type: &str| Encoding::of(media_type) != Encoding::Json;
        let best = |listed| entries(listed).min_by_key(|(media_type, _)| is_not_json(media_type));
        let (media_type, example, schema) = match best(&response["content"]) {
            Some((media_type, content)) => {
                (Some(&**media_type), example_in(document, content), &content["schema"])
            }
            // Swagger 2 has its examples by media type.
            None => {
                let shown = best(&response["examples"]);
                let produced = items(operation.inherited("produces")).filter_map(Value::as_str);
                let media_type = shown
                    .map(|(media_type, _)| &**media_type)
                    .or(produced.min_by_key(|name| is_not_json(name)));
                (media_type, shown.map(|(_, example)| example), &response["schema"])
            }
        };
        let schema = Schema::new(document, schema);
        let example = example.or(schema.shown());
        let content = example.cloned().or_else(|| Builder::new(true).value(schema));
        Self {
            status: status.unwrap_or(200),
            media_type: media_type
                .filter(|name| *name != "*/*")
                .unwrap_or("application/json")
                .to_owned(),
            is_from_the_schema: example.is_none() && content.is_some(),
            content: content.unwrap_or_default(),
        }
    }

    pub(crate) fn body(&self) -> String {
        match (&self.content, Encoding::of(&self.media_type)) {
            (Value::Null, _) => String::new(),
            (content, Encoding::Json) => as_data(content).to_string(),
            (content, _) => plain(content),
        }
    }
}

/// The example of a parameter, or of one media type's content.
pub(super) fn example_in<'a>(document: &'a Document, holder: &'a Value) -> Option<&'a Value> {
    let named = || {
        entries(&holder["examples"])
            .find_map(|(_, example)| document.resolve(example).ok()?.get("value"))
    };
    holder.get("example").or_else(named).filter(|example| !example.is_null())
}

/// Some documents give their example as JSON in a string.
pub(super) fn as_data(example: &Value) -> Value {
    let parsed = example.as_str().and_then(|text| serde_json::from_str::<Value>(text).ok());
    parsed
        .filter(|data| data.is_object() || data.is_array() || data.is_string())
        .unwrap_or_else(|| example.clone())
}

/// The least that a request could have for `schema`.
pub(super) fn for_a_request(schema: Schema<'_>) -> Value {
    Builder::new(false).value(schema).unwrap_or_else(|| "1".into())
}

struct Builder<'a> {
    has_every_member: bool,
    /// The schemas being built, so that one which holds itself ends.
    open: Vec<Schema<'a>>,
    room: usize,
}

impl<'a> Builder<'a> {
    fn new(has_every_member: bool) -> Self {
        Self { has_every_member, open: Vec::new(), room: MAX_VALUES }
    }

    fn value(&mut self, schema: Schema<'a>) -> Option<Value> {
        self.room = self.room.checked_sub(1)?;
        if self.open.len() >= MAX_DEPTH || self.open.iter().any(|open| open.is(schema)) {
            return None;
        }
        if let Some(shown) = schema.shown().or_else(|| schema.get("enum")?.get(0)) {
            return Some(shown.clone());
        }
        self.open.push(schema);
        let value = self.invent(schema);
        self.open.pop();
        value
    }

    fn invent(&mut self, schema: Schema<'a>) -> Option<Value> {
        let mut members = if self.has_every_member { schema.members() } else { schema.writable() };
        Some(match schema.kind() {
            Some("string") => match schema.get("format").and_then(Value::as_str) {
                Some("date") => "2026-01-01",
                Some("date-time") => "2026-01-01T00:00:00Z",
                Some("email") => "user@example.com",
                Some("uri" | "url") => "https://example.com",
                _ => "text",
            }
            .into(),
            Some("integer" | "number") => schema.get("minimum").cloned().unwrap_or(1.into()),
            Some("boolean") => true.into(),
            Some("array") => schema.item().and_then(|item| self.value(item)).into_iter().collect(),
            kind if kind != Some("object") && members.is_empty() => return None,
            _ => {
                members.retain(|member| member.is_required || self.has_every_member);
                let built = members
                    .iter()
                    .filter_map(|member| Some((member.name, self.value(member.schema)?)));
                built.collect()
            }
        })
    }
}
