//! What there is to know about an operation, for the terminal and the page alike.

use httptask_data::openapi::{Document, entries, items, plain};
use serde::Serialize;
use serde_json::Value;

use super::{Entry, example};

const MAX_DEPTH: usize = 3;
const MAX_FIELDS: usize = 120;

#[derive(Serialize)]
pub(crate) struct Reference {
    pub(crate) id: String,
    pub(crate) method: String,
    pub(crate) url: String,
    pub(crate) summary: String,
    pub(crate) description: String,
    /// The Zendesk scope that it needs.
    pub(crate) scope: Option<String>,
    /// Parameters, body and responses, each under its heading.
    pub(crate) sections: Vec<(String, Vec<Field>)>,
}

#[derive(Serialize)]
pub(crate) struct Field {
    pub(crate) name: String,
    /// Such as `integer, required, 300 to 172800`.
    pub(crate) facts: String,
    pub(crate) description: String,
}

impl Reference {
    pub(crate) fn of(entry: &Entry<'_>) -> Self {
        let operation = &entry.operation;
        let document = operation.document;
        let parameters = operation.parameters.iter().map(|parameter| {
            let mut field =
                field(document, parameter.name.to_owned(), parameter.schema, parameter.required);
            field.facts = format!(
                "in {}, {}",
                format!("{:?}", parameter.location).to_lowercase(),
                field.facts
            );
            Field { description: text(&parameter.definition["description"]), ..field }
        });
        let mut body = Vec::new();
        let body_heading = operation.body.as_ref().map(|content| {
            push_members(document, "", &content.content["schema"], &mut Vec::new(), &mut body);
            if body.is_empty() {
                body.push(field(
                    document,
                    content.name.to_owned(),
                    &content.content["schema"],
                    content.required,
                ));
            }
            format!("Body ({})", content.media_type)
        });
        let responses = entries(&operation.definition["responses"]).map(|(status, response)| {
            let response = document.resolve(response).unwrap_or(response);
            let schema = entries(&response["content"])
                .next()
                .map_or(&response["schema"], |(_, content)| &content["schema"]);
            let members: Vec<_> = example::members(document, schema)
                .into_iter()
                .map(|(name, ..)| name)
                .take(8)
                .collect();
            Field {
                name: status.clone(),
                facts: members.join(", "),
                description: text(&response["description"]),
            }
        });
        let sections = [
            ("Parameters".to_owned(), parameters.collect()),
            (body_heading.unwrap_or_default(), body),
            ("Responses".to_owned(), responses.collect()),
        ];

        let stated = [operation.definition]
            .into_iter()
            .chain(entry.built_in)
            .find_map(|definition| definition["x-scope"].as_str());
        let general = if operation.method == "get" { "read" } else { "write" };
        Self {
            id: operation.id.clone(),
            method: operation.method.to_uppercase(),
            url: format!("{}{}", entry.server, operation.path),
            summary: text(&operation.definition["summary"]),
            description: text(&operation.definition["description"]),
            scope: (entry.is_zendesk() && !operation.path.starts_with("/oauth/"))
                .then(|| stated.unwrap_or(general).to_owned()),
            sections: sections.into_iter().filter(|(_, fields)| !fields.is_empty()).collect(),
        }
    }
}

/// Lists the members of `schema` with dotted names. `open` holds the schemas around it.
fn push_members<'a>(
    document: &'a Document,
    prefix: &str,
    schema: &'a Value,
    open: &mut Vec<&'a Value>,
    fields: &mut Vec<Field>,
) {
    let schema = document.resolve(schema).unwrap_or(&Value::Null);
    if open.len() == MAX_DEPTH || open.iter().any(|outer| std::ptr::eq(*outer, schema)) {
        return;
    }
    open.push(schema);
    if let Some(item) = schema.get("items") {
        push_members(document, &format!("{}[].", prefix.trim_end_matches('.')), item, open, fields);
    }
    for (name, member, is_required) in example::members(document, schema) {
        if fields.len() < MAX_FIELDS {
            fields.push(field(document, format!("{prefix}{name}"), member, is_required));
            push_members(document, &format!("{prefix}{name}."), member, open, fields);
        }
    }
    open.pop();
}

fn field(document: &Document, name: String, schema: &Value, is_required: bool) -> Field {
    let schema = document.resolve(schema).unwrap_or(&Value::Null);
    let choices: Vec<_> = items(&schema["enum"]).map(plain).collect();
    let facts = [
        Some(example::type_of(schema).unwrap_or("any").to_owned()),
        is_required.then(|| "required".to_owned()),
        (!choices.is_empty()).then(|| choices.join(" | ")),
        match (schema.get("minimum"), schema.get("maximum")) {
            (Some(least), Some(most)) => Some(format!("{least} to {most}")),
            (least, most) => least
                .map(|least| format!("at least {least}"))
                .or(most.map(|most| format!("at most {most}"))),
        },
        schema.get("default").map(|default| format!("by default {default}")),
    ];
    Field {
        name,
        facts: facts.into_iter().flatten().collect::<Vec<_>>().join(", "),
        description: text(&schema["description"]),
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().trim().to_owned()
}
