//! What an operation uses up, and a fresh account therefore lacks: a job, an upload, a deleted ticket.

use httptask_data::json::plain;
use httptask_data::openapi::placeholders;
use httptask_plugin::Task;
use serde_json::{Value, json};
use zendesk_mock::ZendeskMock;

use crate::uri::uri_of;

/// "Supplied by httptask --mock.", and a line break.
const FILE: &str = "U3VwcGxpZWQgYnkgaHR0cHRhc2sgLS1tb2NrLgo=";

struct Consumable {
    /// `None` for any.
    method: Option<&'static str>,
    /// How the path goes on from the host, up to the value.
    path: &'static str,
    noun: &'static str,
    make: fn(&ZendeskMock) -> Option<Value>,
}

const ALL: [Consumable; 5] = [
    Consumable { method: None, path: "/api/v2/job_statuses/", noun: "a job", make: job },
    Consumable { method: None, path: "/api/v2/uploads/", noun: "an upload", make: upload },
    Consumable {
        method: None,
        path: "/attachments/token/",
        noun: "an attachment",
        make: attachment,
    },
    Consumable {
        method: None,
        path: "/api/v2/deleted_tickets/",
        noun: "a deleted ticket",
        make: deleted_ticket,
    },
    // The account's own fields cannot be removed.
    Consumable {
        method: Some("delete"),
        path: "/api/v2/ticket_fields/",
        noun: "a ticket field",
        make: ticket_field,
    },
];

/// Whether the mock makes the parameter that this operation needs, if the input lacks it.
pub(crate) fn supplies(method: &str, path: &str) -> bool {
    find(method, path).is_some()
}

fn find(method: &str, path: &str) -> Option<&'static Consumable> {
    ALL.iter().find(|consumable| {
        path.starts_with(consumable.path)
            && consumable.method.is_none_or(|own| own.eq_ignore_ascii_case(method))
    })
}

/// Fills in what `task` lacks, and says what that was.
pub(super) fn supply(mock: &ZendeskMock, task: &mut Task) -> Vec<String> {
    let mut supplied = Vec::new();
    if task.function == "upload" {
        let parts = task.arguments.get_mut("parts").and_then(Value::as_object_mut);
        let has_lacked = match parts {
            Some(parts) => {
                parts.values_mut().map(supply_file).fold(false, |one, other| one | other)
            }
            None => supply_file(&mut task.arguments),
        };
        supplied.extend(has_lacked.then(|| "a file to upload".to_owned()));
    }
    supplied.extend(supply_record(mock, task));
    supplied
}

fn supply_file(owner: &mut Value) -> bool {
    let is_lacking = owner.get("file").is_some_and(Value::is_null) && owner["base64"].is_null();
    if let Some(owner) = owner.as_object_mut().filter(|_| is_lacking) {
        owner.shift_remove("file");
        owner.insert("base64".to_owned(), FILE.into());
    }
    is_lacking
}

fn supply_record(mock: &ZendeskMock, task: &mut Task) -> Option<String> {
    let (_, path) = uri_of(&task.arguments)?.split_once(".zendesk.com")?;
    let consumable = find(task.arguments["method"].as_str().unwrap_or("get"), path)?;
    let in_path = placeholders(path).next().map(str::to_owned);
    let (name, slot) = match in_path {
        Some(name) => (name.clone(), task.variables.entry(name).or_insert(Value::Null)),
        None => ("ids".to_owned(), task.arguments.pointer_mut("/query/ids")?),
    };
    if !slot.is_null() {
        return None;
    }
    *slot = (consumable.make)(mock)?;
    Some(format!("{} for `{name}`", consumable.noun))
}

/// The member at `pointer` of the answer to the account's admin.
fn ask(mock: &ZendeskMock, method: &str, path: &str, body: Value, pointer: &str) -> Option<Value> {
    let answer = mock.as_admin(method, &format!("/api/v2/{path}"), Some(&body)).ok()?;
    serde_json::from_slice::<Value>(&answer.body).ok()?.pointer(pointer).cloned()
}

fn ticket() -> Value {
    json!({ "subject": "Supplied by --mock", "comment": { "body": "Supplied by --mock." } })
}

fn job(mock: &ZendeskMock) -> Option<Value> {
    ask(mock, "post", "tickets/create_many", json!({ "tickets": [ticket()] }), "/job_status/id")
}

fn upload(mock: &ZendeskMock) -> Option<Value> {
    ask(
        mock,
        "post",
        "uploads?filename=supplied.json",
        json!("Supplied by --mock."),
        "/upload/token",
    )
}

fn attachment(mock: &ZendeskMock) -> Option<Value> {
    let url = ask(mock, "get", "attachments/82000000001", Value::Null, "/attachment/content_url")?;
    Some(plain(&url).split("/token/").nth(1)?.split('/').next()?.into())
}

fn deleted_ticket(mock: &ZendeskMock) -> Option<Value> {
    let id = ask(mock, "post", "tickets", json!({ "ticket": ticket() }), "/ticket/id")?;
    mock.as_admin("delete", &format!("/api/v2/tickets/{id}"), None).ok().map(|_| id)
}

fn ticket_field(mock: &ZendeskMock) -> Option<Value> {
    let field = json!({ "ticket_field": { "type": "text", "title": "Supplied by --mock" } });
    ask(mock, "post", "ticket_fields", field, "/ticket_field/id")
}
