//! The mock's answers against Zendesk's own OpenAPI document.

use std::path::Path;

use serde_json::{Value, json};

use crate::description::{self, Operation};
use crate::running::Mock;

/// Fields that the document does not let be null, though they are when unset. docs/mock-evidence.md
/// has the evidence for this list and the next two.
const NULL_WHEN_UNSET: &[(&str, &str)] = &[
    (
        "TicketObject",
        "assignee_id external_id forum_topic_id group_id organization_id priority problem_id \
         recipient satisfaction_rating type",
    ),
    ("UserForAdmin", "alias default_group_id details email last_login_at notes signature"),
    ("RequestObject", "assignee_id due_at organization_id priority type"),
    ("OauthTokenObject", "expires_at refresh_token refresh_token_expires_at used_at"),
    ("AttachmentBaseObject", "height width"),
    ("BrandObject", "host_mapping logo"),
    ("SuspendedTicketObject", "ticket_id"),
    ("TicketAuditsResponse", "after_cursor after_url before_cursor before_url"),
    ("TicketFieldObject", "agent_description"),
    ("TicketMetricObject", "assigned_at assignee_updated_at initially_assigned_at solved_at"),
    ("TicketMetricTimeObject", "business calendar"),
    ("TriggerObject", "description"),
    ("TriggerRevisionsResponse", "after_cursor after_url before_cursor before_url"),
    ("ViewObject", "description restriction"),
];

/// Parts of an answer that differ from the document in another way.
const OTHER_SHAPES: &[(&str, &str)] = &[
    ("ShowSatisfactionRating", "/satisfaction_rating"),
    ("ShowTicketAfterChanges", "/result/ticket/fields"),
    ("ShowTicketAfterChanges", "/result/ticket/group_id"),
];

/// Operations whose recorded status is not the document's, which is given here.
const OTHER_STATUSES: &[(&str, u16)] = &[("CreateMacro", 200), ("CreateView", 200)];

fn document() -> Value {
    let folder = std::env::var_os("HTTPTASK_CORPUS").expect("HTTPTASK_CORPUS names the corpus");
    let text = std::fs::read_to_string(Path::new(&folder).join("zendesk-support.openapi.yaml"));
    let mut document: Value = serde_yaml::from_str(&text.unwrap()).unwrap();
    for (schema, fields) in NULL_WHEN_UNSET {
        for field in fields.split_whitespace() {
            let property = &mut document["components"]["schemas"][schema]["properties"][field];
            assert!(
                property.is_object() && property["nullable"] != true,
                "{schema}.{field} is no contradiction"
            );
            property["nullable"] = true.into();
        }
    }
    spell_out_nullable(&mut document);
    document
}

/// Turns OpenAPI 3.0's `nullable` into JSON Schema.
fn spell_out_nullable(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(spell_out_nullable),
        Value::Object(object) => {
            object.values_mut().for_each(spell_out_nullable);
            if object.remove("nullable") == Some(true.into()) {
                *value = json!({ "anyOf": [{ "type": "null" }, value.take()] });
            }
        }
        _ => {}
    }
}

/// The document's operation for one of the mock's, whatever their placeholders are called.
fn counterpart<'a>(document: &'a Value, operation: &Operation) -> Option<(&'a Value, &'a Value)> {
    let literals = |path: &str| path.split(['{', '}']).step_by(2).collect::<String>();
    let (_, item) = document["paths"]
        .as_object()?
        .iter()
        .find(|(path, _)| literals(path) == literals(&operation.template))?;
    Some((item, item.get(operation.method.to_lowercase())?))
}

fn resolved<'a>(document: &'a Value, value: &'a Value) -> &'a Value {
    value["$ref"]
        .as_str()
        .map_or(value, |reference| resolved(document, document.pointer(&reference[1..]).unwrap()))
}

/// The members of a schema and of those that it is composed of, or of its items.
fn members<'a>(document: &'a Value, schema: &'a Value) -> Vec<(&'a String, &'a Value)> {
    let schema = resolved(document, schema);
    let parts =
        ["allOf", "anyOf", "oneOf"].iter().filter_map(|key| schema[key].as_array()).flatten();
    let inherited = parts.chain(schema.get("items")).flat_map(|part| members(document, part));
    schema["properties"].as_object().into_iter().flatten().chain(inherited).collect()
}

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn every_described_route_answers_as_zendesks_schema_says() {
    let document = document();
    let mock = Mock::with_config("{token_status: 201, users: [{name: No address}]}");
    let (mut checked, mut errors) = (0, Vec::new());
    let mut check = |id: &str, theirs: &Value, status: u16, body: &Value| {
        let status = OTHER_STATUSES
            .iter()
            .find(|(other, _)| *other == id)
            .map_or(status, |&(_, theirs)| theirs);
        let response = resolved(&document, &theirs["responses"][status.to_string()]);
        let schema = &response["content"]["application/json"]["schema"];
        if response.is_null() {
            errors.push(format!("{id} has no {status}"));
        } else if schema.is_object() && !body.is_null() {
            let schema = json!({ "allOf": [schema], "components": document["components"] });
            let validator = jsonschema::draft4::new(&schema).unwrap();
            for error in validator.iter_errors(body) {
                let place = error.instance_path().to_string();
                if !OTHER_SHAPES.contains(&(id, &place)) {
                    errors.push(format!("{id} {place}: {error}"));
                }
            }
        }
        checked += 1;
    };

    for token in [mock.pair(json!({ "expires_in": 300 })), mock.client_credentials(json!({}))] {
        check("token", &document["paths"]["/oauth/tokens"]["post"], token.status, &token.json);
    }
    for operation in
        description::operations().iter().filter(|each| !each.template.starts_with("/oauth/"))
    {
        if let Some((_, theirs)) = counterpart(&document, operation) {
            let (status, body) = operation.try_afresh(&mock);
            check(&operation.id, theirs, status, &body);
        }
    }
    assert!(errors.is_empty(), "{errors:#?}");
    assert!(checked > 190, "{checked}");
}

/// Otherwise the journal would say that Zendesk ignores a name that it documents.
#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn the_mock_has_the_ids_and_knows_the_names_in_zendesks_schema() {
    let (document, mock) = (document(), Mock::start());
    let mut errors = Vec::new();
    for operation in
        description::operations().iter().filter(|each| !each.template.starts_with("/oauth/"))
    {
        let Some((item, theirs)) = counterpart(&document, operation) else { continue };
        if theirs["operationId"] != *operation.id {
            errors.push(format!("{} is {}", operation.id, theirs["operationId"]));
        }

        let parameters =
            [item, theirs].into_iter().filter_map(|owner| owner["parameters"].as_array()).flatten();
        let in_query =
            parameters.map(|each| resolved(&document, each)).filter(|each| each["in"] == "query");
        let query: Vec<_> =
            in_query.map(|each| format!("{}=1", each["name"].as_str().unwrap())).collect();
        let outer =
            members(&document, &theirs["requestBody"]["content"]["application/json"]["schema"]);
        let nulls = |schema| {
            members(&document, schema)
                .into_iter()
                .map(|(name, _)| (name, Value::Null))
                .collect::<Value>()
        };
        let body: Value = outer.into_iter().map(|(name, schema)| (name, nulls(schema))).collect();

        let target = format!("{}?{}", operation.path(), query.join("&"));
        mock.admin().try_send(&operation.method, &target, &body).unwrap();
        let reason = mock.journal().pop().unwrap()["reason"].take();
        let unknown = reason.as_str().unwrap_or_default().split("; ");
        let unknown = unknown
            .filter(|remark| remark.contains("no such name") || remark.contains("did you mean"));
        errors.extend(unknown.map(|remark| format!("{}: {remark}", operation.id)));
    }
    assert!(errors.is_empty(), "{errors:#?}");
}
