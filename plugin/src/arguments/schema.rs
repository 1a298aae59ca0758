//! The parts of the JSON Schemas that editors show.

use std::ops::RangeInclusive;

use serde_json::{Map, Value, json};

/// A map with fixed keys. An expression may stand in the place of any of their values.
#[derive(Default)]
pub(crate) struct Keys {
    properties: Map<String, Value>,
    required: Vec<&'static str>,
}

impl Keys {
    pub(crate) fn required(mut self, key: &'static str, schema: Value, description: &str) -> Self {
        self.required.push(key);
        self.with(key, schema, description)
    }

    /// Null counts as absent.
    pub(crate) fn optional(self, key: &'static str, mut schema: Value, description: &str) -> Self {
        if let Some(kind) = schema.get_mut("type") {
            *kind = json!([kind.take(), "null"]);
        }
        if let Some(Value::Array(words)) = schema.get_mut("enum") {
            words.push(Value::Null);
        }
        self.with(key, schema, description)
    }

    /// The same keys, with `key` no longer required.
    pub(crate) fn relaxed(mut self, key: &'static str, schema: Value, description: &str) -> Self {
        self.required.retain(|required| *required != key);
        self.optional(key, schema, description)
    }

    pub(crate) fn without(mut self, key: &str) -> Self {
        self.properties.shift_remove(key);
        self
    }

    fn with(mut self, key: &str, schema: Value, description: &str) -> Self {
        let expression = json!({ "type": "string", "pattern": r"^\s*\$\{" });
        let property = json!({ "anyOf": [schema, expression], "description": description });
        self.properties.insert(key.to_owned(), property);
        self
    }

    /// The schema of all of a function's arguments.
    pub(crate) fn titled(self, title: &str, description: &str) -> Value {
        let mut schema = Value::from(self);
        schema["title"] = title.into();
        schema["description"] = description.into();
        schema
    }
}

impl From<Keys> for Value {
    fn from(Keys { properties, required }: Keys) -> Self {
        let mut schema =
            json!({ "type": "object", "additionalProperties": false, "properties": properties });
        if !required.is_empty() {
            schema["required"] = required.into();
        }
        schema
    }
}

pub(crate) fn anything() -> Value {
    json!({})
}

pub(crate) fn text() -> Value {
    json!({ "type": "string" })
}

pub(crate) fn boolean() -> Value {
    json!({ "type": "boolean" })
}

/// A map whose keys are the user's.
pub(crate) fn map() -> Value {
    json!({ "type": "object", "additionalProperties": true })
}

pub(crate) fn one_of(words: &[&str]) -> Value {
    json!({ "type": "string", "enum": words })
}

pub(crate) fn count() -> Value {
    json!({ "type": "integer", "format": "uint64", "minimum": 0 })
}

pub(crate) fn within(range: RangeInclusive<u64>) -> Value {
    json!({ "type": "integer", "format": "uint64", "minimum": range.start(), "maximum": range.end() })
}

pub(crate) fn list() -> Value {
    json!({ "type": "array" })
}
