//! The mock's answers against Zendesk's own OpenAPI document.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Value, json};
use zendesk_mock::ZendeskMock;

use crate::running::{END_USER, Mock, TICKET, new_ticket};

/// Fields that the document does not let be null, though they are when unset. docs/mock.md has the
/// evidence for each.
const NULL_WHEN_UNSET: &[(&str, &[&str])] = &[
    (
        "TicketObject",
        &["assignee_id", "external_id", "group_id", "organization_id", "priority", "type"],
    ),
    ("UserForAdmin", &["details", "email", "notes"]),
    ("RequestObject", &["assignee_id", "due_at", "organization_id", "priority", "type"]),
    ("OauthTokenObject", &["expires_at", "refresh_token", "refresh_token_expires_at", "used_at"]),
];

/// Routes that the document lacks, or has no body for.
const UNDESCRIBED: &[&str] = &["/oauth/authorizations/new", "/api/v2/oauth/tokens/current"];

fn document() -> Value {
    let folder = std::env::var_os("HTTPTASK_CORPUS").expect("HTTPTASK_CORPUS names the corpus");
    let text = std::fs::read_to_string(Path::new(&folder).join("zendesk-support.openapi.yaml"));
    let mut document: Value = serde_yaml::from_str(&text.unwrap()).unwrap();
    for (schema, fields) in NULL_WHEN_UNSET {
        for field in *fields {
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

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn every_described_route_answers_as_zendesks_schema_says() {
    let document = document();
    let mock = Mock::with_config("{token_status: 201, users: [{name: No address}]}");
    let api = mock.admin();
    let mut checked = BTreeSet::new();
    let mut check = |method: &'static str, template: &'static str, status: u16, body: &Value| {
        let response =
            &document["paths"][template][method.to_lowercase()]["responses"][status.to_string()];
        assert!(response.is_object(), "{method} {template} has no {status}: {body}");
        if status != 204 {
            let schema = &response["content"]["application/json"]["schema"];
            let schema = json!({ "allOf": [schema], "components": document["components"] });
            let validator = jsonschema::draft4::new(&schema).unwrap();
            let errors: Vec<_> = validator
                .iter_errors(body)
                .map(|error| format!("{}: {error}", error.instance_path()))
                .collect();
            assert!(errors.is_empty(), "{method} {template}: {errors:#?}");
        }
        checked.insert((method, template));
    };

    for token in [mock.pair(json!({ "expires_in": 300 })), mock.client_credentials(json!({}))] {
        check("POST", "/oauth/tokens", token.status, &token.json);
    }
    let mut operations = ZendeskMock::operations();
    operations.retain(|(_, template)| !UNDESCRIBED.contains(template));
    operations.sort_by_key(|&(method, _)| {
        ["POST", "PUT", "GET", "DELETE"].iter().position(|&m| m == method)
    });
    for &(method, template) in
        operations.iter().filter(|(_, template)| template.starts_with("/api/"))
    {
        let (id, body) = match template.split('/').nth(3).unwrap() {
            "tickets" => (TICKET, new_ticket()),
            "requests" => (TICKET, json!({ "request": new_ticket()["ticket"] })),
            "users" => (END_USER, json!({ "user": { "name": "Ann" } })),
            "organizations" => (20_000_000_001, json!({ "organization": { "name": method } })),
            _ => (50_000_000_002, Value::Null),
        };
        let path = template.split(['{', '}']).step_by(2).collect::<Vec<_>>().join(&id.to_string());
        for query in if method == "GET" { &["", "?page[size]=2"][..] } else { &[""] } {
            let response = api.try_send(method, &format!("{path}{query}"), &body).unwrap();
            check(method, template, response.status, &response.json);
        }
    }
    assert_eq!(checked, operations.into_iter().collect());
}
