//! Names each parameter and field that a request sent for nothing, and says whose doing that is.

use serde_json::Value;

use super::query::Query;
use super::{Body, Operation};
use crate::remark::Remarks;
use crate::request::Request;
use crate::resources::{Field, Occasion};

/// Zendesk takes these on many more operations than it documents.
const WIDESPREAD: [&str; 4] = ["include", "sort", "sort_by", "sort_order"];

/// After a refusal, the handler may have stopped before a parameter that it would have used.
pub(super) fn in_query(
    operation: &Operation,
    query: &Query,
    has_succeeded: bool,
    remarks: &Remarks,
) {
    for name in query.unread() {
        match operation.parameters.iter().find(|parameter| parameter.name == name) {
            Some(parameter) if !parameter.is_emulated => remarks.not_emulated(name),
            Some(_) if !has_succeeded => {}
            Some(_) if query.is_repeated(name) => {
                remarks.ignored(name, "only its last value counts")
            }
            Some(_) => remarks.ignored(name, "it does not go with the other parameters"),
            None if WIDESPREAD.contains(&name) => remarks.not_emulated(name),
            None => remarks.unknown(name, name, operation.parameters.iter().map(|each| each.name)),
        }
    }
}

/// Headers are mostly a client's own business, but this one makes it believe a repeat to be safe.
pub(super) fn in_headers(operation: &Operation, request: &Request<'_>, remarks: &Remarks) {
    const KEY: &str = "Idempotency-Key";
    if request.header(KEY).is_some() && operation.headers.iter().all(|header| header.name != KEY) {
        remarks.ignored(KEY, "it works only when a ticket is created");
    }
}

pub(super) fn in_body(operation: &Operation, body: &Value, remarks: &Remarks) {
    match &operation.body {
        Body::Json { fields, occasion, .. } => in_object(fields, *occasion, body, "", remarks),
        _ => in_object(&[], Occasion::Create, body, "", remarks),
    }
}

fn in_object(
    fields: &[Field],
    occasion: Occasion,
    object: &Value,
    prefix: &str,
    remarks: &Remarks,
) {
    let known = || fields.iter().filter(|field| field.is_public());
    for (key, value) in object.as_object().into_iter().flatten() {
        let name = format!("{prefix}{key}");
        let named = || known().filter(|field| field.name == key);
        let Some(field) = named().find(|field| !field.is_emulated).or_else(|| named().next())
        else {
            let holds_it = |outer: &&Field| {
                outer.shape.members().is_some_and(|inner| {
                    inner.iter().any(|field| field.name == key && field.is_public())
                })
            };
            match known().find(holds_it) {
                Some(outer) => {
                    remarks.ignored(&name, &format!("it belongs inside `{}`", outer.name))
                }
                None => remarks.unknown(&name, key, known().map(|field| field.name)),
            }
            continue;
        };

        match (field.is_taken(occasion), field.shape.members(), value) {
            (true, Some(members), Value::Array(items)) => {
                for item in items {
                    in_object(members, occasion, item, &format!("{name}[]."), remarks);
                }
            }
            (true, Some(members), _) => {
                in_object(members, occasion, value, &format!("{name}."), remarks)
            }
            // Clients send null for all that they have no value for, and a record's id with it.
            (true, None, _) | (false, _, Value::Null) => {}
            (false, ..) if key == "id" && occasion != Occasion::Create => {}
            (false, ..) if !field.is_emulated => remarks.not_emulated(&name),
            (false, ..) => remarks.ignored(&name, why_not(field)),
        }
    }
}

fn why_not(field: &Field) -> &'static str {
    match field.occasions.first() {
        Some(Occasion::Create | Occasion::Upsert) => "it can be set only on creation",
        Some(Occasion::Update) => "it works only in an update",
        Some(Occasion::BulkUpdate) => "it works only in `update_many`",
        Some(Occasion::Seed) | None => "it is read-only",
    }
}
