//! Fields as JSON Schema, for the config file and the OpenAPI document.

use serde_json::{Map, Value, json};

use super::{Field, IdStyle, Occasion, Presence, Shape};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Sent(Occasion),
    Shown,
}

pub(crate) fn of_object(fields: &[Field], purpose: Purpose) -> Value {
    let is_seed = purpose == Purpose::Sent(Occasion::Seed);
    let fitting = fields.iter().filter(|field| match purpose {
        Purpose::Sent(occasion) => field.suits(occasion) && (field.is_emulated || !is_seed),
        Purpose::Shown => field.presence != Presence::Never,
    });
    let properties: Map<_, _> =
        fitting.clone().map(|field| (field.name.into(), of_field(field, purpose))).collect();
    // `json!` would copy them.
    let mut schema = json!({ "type": "object" });
    schema["properties"] = properties.into();

    // A record that exists has its required fields already.
    let is_change = matches!(
        purpose,
        Purpose::Sent(Occasion::Update | Occasion::BulkUpdate | Occasion::Upsert)
    ) && fields.iter().any(|field| field.name == "created_at");
    let required: Vec<_> =
        fitting.filter(|field| field.is_required && !is_change).map(|field| field.name).collect();
    if !required.is_empty() {
        schema["required"] = required.into();
    }
    if is_seed {
        schema["additionalProperties"] = false.into();
    } else if let Purpose::Sent(occasion) = purpose {
        let ignored = fields.iter().filter(|field| field.is_public() && !field.suits(occasion));
        let ignored: Vec<_> = ignored.map(|field| field.name).collect();
        if !ignored.is_empty() {
            schema["x-ignored"] = ignored.into();
        }
    }
    schema
}

fn of_field(field: &Field, purpose: Purpose) -> Value {
    let mut schema = of_shape(&field.shape, purpose);
    if !field.about.is_empty() {
        schema["description"] = field.about.into();
    }
    if !field.is_emulated {
        schema["x-emulated"] = false.into();
    }
    if purpose == Purpose::Shown
        && field.default.is_null()
        && !field.is_required
        && field.name != "id"
    {
        schema["nullable"] = true.into();
    }
    schema
}

pub(crate) fn of_shape(shape: &Shape, purpose: Purpose) -> Value {
    let is_seed = purpose == Purpose::Sent(Occasion::Seed);
    match shape {
        Shape::Text => json!({ "type": "string" }),
        Shape::Id(kind) if kind.id_style != IdStyle::Number && !is_seed => {
            json!({ "type": "string" })
        }
        Shape::Number | Shape::Id(_) => json!({ "type": "integer" }),
        Shape::Flag => json!({ "type": "boolean" }),
        Shape::Time if is_seed => {
            json!({
                "type": "string",
                "description": "A time, a date, or an age such as `30 days ago`.",
            })
        }
        Shape::Time => json!({ "type": "string", "format": "date-time" }),
        Shape::Words => json!({ "type": "array", "items": { "type": "string" } }),
        Shape::Choice(choices) => json!({ "type": "string", "enum": choices }),
        Shape::List(item) => json!({ "type": "array", "items": of_shape(item, purpose) }),
        Shape::Object(fields) => of_object(fields, purpose),
        Shape::Record(kind) => of_object(&kind.fields, purpose),
        Shape::Map => json!({ "type": "object" }),
        Shape::Any => json!({}),
    }
}
