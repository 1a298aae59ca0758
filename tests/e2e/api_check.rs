//! What `check` knows of Zendesk's API.

use std::path::Path;

use httptask_data::json::{entries, items};
use httptask_data::openapi::{Document, Location, Operation};
use serde_json::{Map, Value, json};

use crate::project::{Project, Ran, workflow, zendesk_call};

const NOTE: &str = "body: { ticket: { comment: { body: Hello } } }";

fn check(task: &str) -> Ran {
    Project::new()
        .file("w.yaml", workflow(&format!("do:\n  - a: {task}")))
        .run("check w.yaml --strict")
}

#[test]
fn each_slip_draws_one_warning_with_its_mend() {
    for (request, rest, mend) in [
        ("get tikets/{id}.json", "", "did you mean `/api/v2/tickets/{ticket_id}`?"),
        ("get users/1/identites", "", "did you mean `/api/v2/users/{user_id}/identities`?"),
        ("post tickets/{id}", NOTE, "it has `delete`, `get`, `put`"),
        ("get users?rol=admin", "", "did you mean `role`?"),
        ("get users", "query: { page_size: 5 }", "did you mean `page[size]`?"),
        ("get search", "query: { qurey: a }", "did you mean `query`?"),
        ("get search/export", "query: { query: a }", "needs the parameter `filter[type]`"),
        ("post uploads", "body: text", "needs the parameter `filename`"),
        ("get incremental/tickets/cursor", "", "needs the parameter `start_time`"),
        ("put tickets/1", "body: { ticket: { priorty: high } }", "did you mean `priority`?"),
        ("put tickets/1", "body: { tiket: { priority: high } }", "did you mean `ticket`?"),
        (
            "put tickets/1",
            "body: { ticket: { comment: { pubic: false } } }",
            "did you mean `public`?",
        ),
        (
            "put tickets/update_many",
            "body: { tickets: [{ id: 1, stats: open }] }",
            "did you mean `status`?",
        ),
        ("put tickets/1", "body: { priority: high }", "write `body: { ticket:"),
        ("put tickets/update_many?ids=1", "body: { status: open }", "write `body: { ticket:"),
        ("post users", "", "write `body: { user:"),
        ("put tickets/1", "body: { ticket: {}, comment: { body: a } }", "put it inside `ticket`"),
        (
            "put tickets/update_many",
            "body: { ticket: { status: open } }",
            "needs the parameter `ids`",
        ),
        (
            "put tickets/1",
            "body: { ticket: { additional_tag: [a] } }",
            "did you mean `additional_tags`?",
        ),
        ("put tickets/1", "body: { ticket: { safe_update: 'false' } }", "leave it out"),
        ("get users", "query: { 'role[]': [admin, agents] }", "did you mean `agent`?"),
        ("put tickets/1", "body: { ticket: { priority: medium } }", "expected one of `low`"),
        ("post users", "body: { user: { name: A, role: end_user } }", "did you mean `end-user`?"),
        ("put tickets/1", "body: { ticket: { additional_tags: [a] } }", "or use `update_many`"),
        ("get search?query=a", "query: { page: { size: 5 } }", "write `per_page`"),
        ("put tickets/1", "body: { ticket: { safe_update: false } }", "leave it out"),
        (
            "put tickets/1",
            "body: { ticket: { updated_stamp: '${ .a }' } }",
            "add `safe_update: true`",
        ),
    ] {
        check(&zendesk_call(request, rest))
            .exits(2)
            .says(mend)
            .says("w.yaml:3:")
            .says("0 errors, 1 warning");
    }
    let interpolated = r#"{ call: http, with: { method: get, endpoint: '${ "https://\(.a).zendesk.com/api/v2/usres/\(.id)" }' } }"#;
    check(interpolated).exits(2).says("did you mean `/api/v2/users/{user_id}`?");
}

#[test]
fn what_is_computed_or_like_nothing_known_draws_none() {
    for (request, rest) in [
        ("get gizmos/1", ""),
        ("get {list}", ""),
        ("post tickets/{action}", ""),
        ("head tickets/1", ""),
        ("get routing/attributes/15821cba-7326-11e8-b07e-950ba849aa27", ""),
        ("post custom_statuses", ""),
        ("post webhooks/test", ""),
        ("get tickets", "query: { something_new: 1, page: '${ .page }' }"),
        ("get search/export", "query: { query: a, filter: '${ .filter }' }"),
        ("get search", "query: '${ .query }'"),
        ("get incremental/tickets/cursor?cursor={cursor}", ""),
        ("put tickets/1", "body: '${ .body }'"),
        ("put tickets/1", "body: { ticket: { priority: '${ .p }', something_new: 1, url: a } }"),
        ("put tickets/update_many?ids=1", "body: { ticket: { additional_tags: [a] } }"),
        ("put users/1", "body: { user: { user_fields: { nam: a } } }"),
    ] {
        check(&zendesk_call(request, rest)).exits(0);
    }
    check("{ call: http, with: { method: get, endpoint: 'https://example.com/api/v2/tikets' } }")
        .exits(0);
}

#[test]
fn a_comment_in_a_retry_needs_safe_update() {
    let note = zendesk_call("put tickets/1", NOTE);
    let safe = zendesk_call(
        "put tickets/1",
        "body: { ticket: { comment: { body: a }, safe_update: true, updated_stamp: '${ .a }' } }",
    );
    let retried = |task: &str, filter: &str| {
        format!("{{ try: [{{ b: {task} }}], catch: {{ {filter} retry: {{ delay: PT1S }} }} }}")
    };
    check(&retried(&note, "")).exits(2).says("a retry can add this comment twice");
    check(&retried(&safe, "")).exits(0);
    check(&retried(&note, "when: $error.status == 429,")).exits(0);
    check(&retried(&note, "when: $error.status != 429,")).exits(2);
    check(&retried(&note, "errors: { with: { status: 429 } },")).exits(0);
    check(&format!("{{ try: [{{ b: {note} }}], catch: {{}} }}")).exits(0);

    let by_name = format!(
        "use: {{ functions: {{ note: {note} }} }}\ndo:\n  - a: {}",
        retried("{ call: note }", "")
    );
    Project::new()
        .file("w.yaml", workflow(&by_name))
        .run("check w.yaml --strict")
        .exits(2)
        .says("w.yaml:2:")
        .says("twice");
}

#[test]
fn a_local_document_is_loaded() {
    let project = Project::new();
    project.file("api/zendesk.json", zendesk_mock::ZendeskMock::openapi().to_string());
    let check = |document: &str, rest: &str| {
        let task =
            format!("call: openapi\nwith: {{ document: {{ endpoint: {document} }}, {rest} }}");
        project.file("api/w.yaml", task).run("check api/w.yaml --strict")
    };
    let ours = |rest: &str| check("zendesk.json", rest);
    ours("operationId: ShowTicket, parameters: { ticket_id: '${ .id }' }").exits(0);
    project.run("scopes api/w.yaml").exits(0).says("tickets:read").never_says("warning");
    ours("operationId: UpdateTicket, parameters: '${ . }'").exits(0);
    ours("operationId: '${ .id }'").exits(0);
    ours("operationId: ShowTiket").exits(2).says("did you mean `ShowTicket`?");
    ours("operationId: ShowTicket, parameters: { tiket_id: '${ .id }' }")
        .exits(2)
        .says("did you mean `ticket_id`?");
    ours("operationId: UpdateTicket, parameters: { ticket_id: 1, body: { ticket: { priorty: high } } }").exits(2).says("did you mean `priority`?");
    check("absent.json", "operationId: A").exits(2).says("absent.json").says("api/w.yaml:2:");
    check("'https://example.com/api.json'", "operationId: A").exits(0);
}

/// What Zendesk's own document holds that draws a warning, and rightly so.
const MISTAKES_OF_ZENDESKS: &[(&str, &str)] = &[
    // Not marked as required, though nothing else says what to delete.
    ("DeleteManyOrganizationMemberships", "needs the parameter `ids`"),
    ("GroupMembershipBulkDelete", "needs the parameter `ids`"),
    // Not marked as required, though the operation's own description says that it is.
    ("ExportSearchResults", "needs the parameter `filter[type]`"),
    ("UploadFiles", "needs the parameter `filename`"),
];

/// The `with` of a call for each parameter, each of its listed values, and each example body.
fn calls_of(operation: &Operation<'_>) -> Vec<Value> {
    let resolved = |value| operation.document.resolve(value).unwrap();
    let in_query =
        || operation.parameters.iter().filter(|parameter| parameter.location == Location::Query);
    let required: Map<_, _> = in_query()
        .filter(|parameter| parameter.required)
        .map(|parameter| (parameter.name.to_owned(), json!("${ .a }")))
        .collect();
    let endpoint = format!("https://acme.zendesk.com{}", operation.path);
    let plain = json!({ "method": operation.method, "endpoint": endpoint, "query": required, "body": "${ .a }" });

    let mut calls = vec![plain.clone()];
    for parameter in in_query() {
        for value in items(&resolved(parameter.schema)["enum"]).cloned().chain([json!("${ .a }")]) {
            calls.push_mut(plain.clone())["query"][parameter.name] = value;
        }
    }
    if let Some(body) = &operation.body {
        let named =
            entries(&body.content["examples"]).map(|(_, example)| &resolved(example)["value"]);
        for example in named
            .chain([&body.content["example"], &resolved(&body.content["schema"])["example"]])
            .filter(|example| example.is_object())
        {
            calls.push_mut(plain.clone())["body"] = example.clone();
        }
    }
    calls
}

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn nothing_in_zendesks_own_document_draws_a_warning() {
    let folder = std::env::var_os("HTTPTASK_CORPUS").expect("HTTPTASK_CORPUS names the corpus");
    let text = std::fs::read_to_string(Path::new(&folder).join("zendesk-support.openapi.yaml"));
    let document = Document::parse(&text.unwrap()).unwrap();
    let project = Project::new().env("GITHUB_ACTIONS", "true");
    let mut total = 0;
    for operation in document.operations().into_iter().map(Result::unwrap) {
        let calls = calls_of(&operation);
        total += calls.len();
        let tasks = calls.iter().enumerate().map(|(index, with)| {
            format!("  - t{index}: {}\n", json!({ "call": "http", "with": with }))
        });
        project.file(
            &format!("{}.yaml", operation.id),
            workflow(&format!("do:\n{}", tasks.collect::<String>())),
        );
    }
    assert!(total > 800, "{total}");

    let ran = project.run("check .");
    let warnings: Vec<_> = ran.stdout.lines().filter(|line| line.starts_with("::")).collect();
    let is_listed = |line: &str, (id, text): &(&str, &str)| {
        line.contains(&format!("file={id}.yaml")) && line.contains(text)
    };
    let unlisted: Vec<_> = warnings
        .iter()
        .filter(|line| !MISTAKES_OF_ZENDESKS.iter().any(|listed| is_listed(line, listed)))
        .collect();
    assert!(unlisted.is_empty(), "{unlisted:#?}");
    for listed in MISTAKES_OF_ZENDESKS {
        assert!(warnings.iter().any(|line| is_listed(line, listed)), "{listed:?} draws none");
    }
    ran.exits(0);
}
