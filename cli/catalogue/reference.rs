//! What there is to know about an operation, for the terminal and the page alike.

use httptask_data::json::{entries, items, plain};
use httptask_data::openapi::Operation;
use serde::Serialize;
use serde_json::Value;

use super::Entry;
use super::prose::Prose;
use super::schema::Schema;

const MAX_DEPTH: usize = 3;
const MAX_FIELDS: usize = 160;

#[derive(Serialize)]
pub(crate) struct Reference {
    pub(crate) id: String,
    pub(crate) method: String,
    pub(crate) url: String,
    pub(crate) summary: String,
    pub(crate) description: Prose,
    /// The Zendesk scope that it needs.
    pub(crate) scope: Option<String>,
    /// Examples, parameters, body and responses, each under its heading.
    pub(crate) sections: Vec<(String, Vec<Field>)>,
}

#[derive(Serialize)]
pub(crate) struct Field {
    pub(crate) name: String,
    /// Such as `integer, required, 300 to 172800`.
    pub(crate) facts: String,
    pub(crate) description: Prose,
}

impl Reference {
    pub(crate) fn of(entry: &Entry<'_>) -> Self {
        let operation = &entry.operation;
        let examples = entry.examples().into_iter().map(|example| Field {
            name: example.name,
            facts: example.summary,
            description: Prose::default(),
        });
        let media_type =
            entry.descriptions().find_map(|operation| Some(operation.body.as_ref()?.media_type));
        let sections = [
            ("Examples".to_owned(), examples.collect()),
            ("Parameters".to_owned(), united(entry, parameters)),
            (format!("Body ({})", media_type.unwrap_or_default()), united(entry, body)),
            ("Responses".to_owned(), united(entry, responses)),
        ];

        let descriptions =
            entry.descriptions().map(|operation| Prose::of(operation.text("description")));
        let general = if operation.method == "get" { "read" } else { "write" };
        let scope = operation.definition["x-scope"].as_str().unwrap_or(general);
        Self {
            id: entry.id().to_owned(),
            method: operation.method.to_uppercase(),
            url: entry.url(),
            summary: entry.summary().to_owned(),
            description: descriptions.fold(Prose::default(), Prose::then),
            scope: (entry.is_zendesk() && !operation.path.starts_with("/oauth/"))
                .then(|| scope.to_owned()),
            sections: sections.into_iter().filter(|(_, fields)| !fields.is_empty()).collect(),
        }
    }
}

/// The built-in fields, and what the user's document adds to them.
fn united(entry: &Entry<'_>, fields_of: fn(&Operation<'_>) -> Vec<Field>) -> Vec<Field> {
    let mut fields = fields_of(&entry.operation);
    for added in entry.addition.iter().flat_map(fields_of) {
        match fields.iter_mut().find(|known| known.name == added.name) {
            Some(known) => {
                known.description = added.description.then(std::mem::take(&mut known.description))
            }
            None => fields.push(added),
        }
    }
    fields
}

fn parameters(operation: &Operation<'_>) -> Vec<Field> {
    let fields = operation.parameters.iter().map(|parameter| {
        let place = format!("{:?}", parameter.location).to_lowercase();
        let facts = facts(Schema::new(operation.document, parameter.schema), parameter.required);
        Field {
            name: parameter.name.to_owned(),
            facts: format!("in {place}, {facts}"),
            description: description(parameter.definition),
        }
    });
    fields.collect()
}

fn body(operation: &Operation<'_>) -> Vec<Field> {
    let Some(body) = &operation.body else { return Vec::new() };
    let schema = Schema::new(operation.document, &body.content["schema"]);
    let mut fields = Vec::new();
    push_members("", schema, &mut Vec::new(), &mut fields);
    if fields.is_empty() {
        fields.push(field(body.name.to_owned(), schema, body.required));
    }
    fields
}

fn responses(operation: &Operation<'_>) -> Vec<Field> {
    let fields = entries(&operation.definition["responses"]).map(|(status, response)| {
        let response = operation.document.resolve(response).unwrap_or(response);
        let holder = entries(&response["content"]).next().map_or(response, |(_, content)| content);
        let members = Schema::new(operation.document, &holder["schema"]).members();
        let names: Vec<_> = members.iter().map(|member| member.name).take(8).collect();
        Field { name: status.clone(), facts: names.join(", "), description: description(response) }
    });
    fields.collect()
}

/// Lists the members of `schema` with dotted names. `open` holds the schemas around it.
fn push_members<'a>(
    prefix: &str,
    schema: Schema<'a>,
    open: &mut Vec<Schema<'a>>,
    fields: &mut Vec<Field>,
) {
    if open.len() == MAX_DEPTH || open.iter().any(|outer| outer.is(schema)) {
        return;
    }
    open.push(schema);
    if let Some(item) = schema.item() {
        push_members(&format!("{}[].", prefix.trim_end_matches('.')), item, open, fields);
    }
    for member in schema.writable() {
        if fields.len() < MAX_FIELDS {
            fields.push(field(
                format!("{prefix}{}", member.name),
                member.schema,
                member.is_required,
            ));
            push_members(&format!("{prefix}{}.", member.name), member.schema, open, fields);
        }
    }
    open.pop();
}

fn field(name: String, schema: Schema<'_>, is_required: bool) -> Field {
    Field { name, facts: facts(schema, is_required), description: description(schema.value) }
}

fn facts(schema: Schema<'_>, is_required: bool) -> String {
    let choices: Vec<_> = schema.get("enum").into_iter().flat_map(items).map(plain).collect();
    let facts = [
        Some(schema.kind().unwrap_or("any").to_owned()),
        is_required.then(|| "required".to_owned()),
        (!choices.is_empty()).then(|| choices.join(" | ")),
        match (schema.get("minimum"), schema.get("maximum")) {
            (Some(least), Some(most)) => Some(format!("{least} to {most}")),
            (Some(least), None) => Some(format!("at least {least}")),
            (None, most) => most.map(|most| format!("at most {most}")),
        },
        schema.get("default").map(|default| format!("by default {default}")),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn description(owner: &Value) -> Prose {
    Prose::of(owner["description"].as_str().unwrap_or_default())
}
