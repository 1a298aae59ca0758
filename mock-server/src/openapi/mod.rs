//! The OpenAPI document, made from the operations that are served.

use std::collections::BTreeMap;

use httptask_data::yaml;
use serde_json::{Value, json};

use crate::api::{Access, Body, OPERATIONS, Operation, Outcome, Pages};
use crate::records::{AGENT_ID, FIRST_TOKEN_ID};
use crate::resources::schema::{self, Purpose};
use crate::resources::{Field, Kind, Occasion, Role, Shape};

pub(crate) fn document() -> Value {
    let mut document = yaml::parse(include_str!("oauth.yaml")).expect("it is YAML");
    let mut tags = BTreeMap::new();
    for operation in OPERATIONS.iter() {
        let tag = operation.tag.map_or_else(|| capitalized(&operation.kind.many()), str::to_owned);
        let method = operation.method.as_str().to_lowercase();
        document["paths"][&operation.path][method] = describe(operation, &tag);
        tags.insert(tag, if operation.tag.is_none() { operation.kind.about } else { "" });
    }

    if let Value::Array(listed) = &mut document["tags"] {
        listed.extend(
            tags.into_iter().map(|(name, about)| json!({ "name": name, "description": about })),
        );
    }
    let schemas = Kind::ALL
        .iter()
        .map(|kind| (format!("{kind:?}"), schema::of_object(&kind.fields, Purpose::Shown)));
    document["components"]["schemas"] = schemas.collect();
    document
}

fn describe(operation: &Operation, tag: &str) -> Value {
    let audience = match (operation.access, operation.role) {
        (Access::Scoped, Role::Admin) => "For admins.",
        (Access::Scoped, Role::Agent) => "For agents and admins.",
        _ => "",
    };
    let about = if operation.about.is_empty() && operation.tag.is_none() {
        operation.kind.about
    } else {
        operation.about
    };
    let mut described = json!({
        "operationId": operation.id,
        "tags": [tag],
        "summary": operation.summary,
        "description": format!("{about} {audience}").trim(),
        "x-scope": scope(operation),
        "x-role": operation.role,
    });

    for (name, resource) in operation.sideload_scopes() {
        described["x-sideload-scopes"][name] = format!("{resource}:read").into();
    }

    let in_path = operation.placeholders().map(|field| {
        let mut parameter = parameter(field, "path");
        parameter["required"] = true.into();
        if let Some(example) = path_example(field) {
            parameter["example"] = example;
        }
        parameter
    });
    let in_query = operation.parameters.iter().map(|field| parameter(field, "query"));
    let in_header = operation.headers.iter().map(|field| parameter(field, "header"));
    described["parameters"] = in_path.chain(in_query).chain(in_header).collect();
    if let Some(content) = request_content(&operation.body) {
        described["requestBody"] = json!({ "required": true });
        described["requestBody"]["content"] = content;
    }
    if let Outcome::Page(items, pages) = operation.outcome {
        described["x-paging"] = json!({ "items": items, "style": style(pages) });
    }
    described["responses"] = responses(operation);
    described
}

fn scope(operation: &Operation) -> String {
    let action = operation.action().name();
    match (operation.access, operation.scope) {
        (Access::OwnToken, _) => "any valid scope".to_owned(),
        (_, Some(resource)) => format!("{resource}:{action} or {action}"),
        (_, None) => action.to_owned(),
    }
}

fn style(pages: Pages) -> &'static str {
    match pages {
        Pages::CursorOrOffset => "cursor-or-offset",
        Pages::Cursor => "cursor",
        Pages::Offset => "offset",
        Pages::ExportByCursor => "export-by-cursor",
        Pages::ExportByTime => "export-by-time",
        Pages::NewestFirst => "newest-first",
    }
}

fn parameter(field: &Field, place: &str) -> Value {
    let mut parameter = json!({ "name": field.name, "in": place });
    parameter["schema"] = schema::of_shape(&field.shape, Purpose::Sent(Occasion::Create));
    if !field.about.is_empty() {
        parameter["description"] = field.about.into();
    }
    if field.is_required {
        parameter["required"] = true.into();
    }
    if !field.example.is_null() {
        parameter["example"] = field.example.clone();
    }
    if !field.is_emulated {
        parameter["x-emulated"] = false.into();
    }
    parameter
}

/// A value that exists in a fresh mock. The token's does once a token has been issued.
fn path_example(placeholder: &Field) -> Option<Value> {
    Some(match (&placeholder.shape, placeholder.name) {
        (_, "locale") => "en-us".into(),
        (_, "oauth_token_id") => FIRST_TOKEN_ID.into(),
        (_, "assignee_id") => AGENT_ID.into(),
        (Shape::Id(kind), _) => kind.id_style.spell(kind.example_id()),
        _ => return None,
    })
}

fn request_content(body: &Body) -> Option<Value> {
    let bytes = json!({ "type": "string", "format": "binary" });
    Some(match body {
        Body::None => return None,
        Body::Json { fields, occasion, example } => {
            let mut content = json!({ "example": example });
            content["schema"] = schema::of_object(fields, Purpose::Sent(*occasion));
            [("application/json", content)].into_iter().collect()
        }
        Body::Bytes => json!({ "application/octet-stream": { "schema": bytes } }),
        Body::Multipart => json!({ "multipart/form-data": { "schema": {
            "type": "object",
            "required": ["file"],
            "properties": { "file": bytes, "inline": { "type": "boolean" } },
        } } }),
    })
}

fn responses(operation: &Operation) -> Value {
    let kind = operation.kind;
    let record = || json!({ "$ref": format!("#/components/schemas/{kind:?}") });
    let with_body = |description: String, name: &str, member: Value| {
        let schema = json!({ "type": "object", "properties": { name: member } });
        json!({
            "description": description,
            "content": { "application/json": { "schema": schema } },
        })
    };
    let success = match operation.outcome {
        Outcome::Nothing => json!({ "description": "Done." }),
        Outcome::Record => with_body(
            format!("The {}, under `{}`.", kind.noun, kind.singular),
            kind.singular,
            record(),
        ),
        Outcome::Page(name, _) if name == kind.plural => with_body(
            format!("A page under `{name}`."),
            name,
            json!({ "type": "array", "items": record() }),
        ),
        Outcome::Page(name, _) => json!({ "description": format!("A page under `{name}`.") }),
        Outcome::Job => json!({ "description": "The job, under `job_status`." }),
        Outcome::File => json!({
            "description": "The file's bytes.",
            "content": { "application/octet-stream": {} },
        }),
        Outcome::Other(what) => json!({ "description": what }),
    };

    let failures = [
        ("404", "NotFound", operation.placeholders().next().is_some()),
        ("422", "Invalid", !matches!(operation.body, Body::None)),
        ("default", "Refused", true),
    ];
    let failures =
        failures.into_iter().filter(|(.., is_possible)| *is_possible).map(|(status, name, _)| {
            (status.to_owned(), json!({ "$ref": format!("#/components/responses/{name}") }))
        });
    [(operation.status.to_string(), success)].into_iter().chain(failures).collect()
}

fn capitalized(text: &str) -> String {
    let words = text.split(' ').map(|word| word[..1].to_uppercase() + &word[1..]);
    words.collect::<Vec<_>>().join(" ")
}
