//! `search`, `show`, `add` and `call: openapi`.

use httptask_data::json::{entries, items, plain};
use httptask_data::openapi::Document;
use serde_json::json;
use zendesk_mock::ZendeskMock;

use crate::conformance::corpus;
use crate::files::saved_forms;
use crate::project::{Project, Ran, workflow};
use crate::servers::{Stub, ok};

const ODD: &str = r##"
openapi: 3.1.0
servers: [{ url: "https://api.example.com/{version}", variables: { version: { default: v1 } } }]
security: [{ key: [] }]
paths:
  /nodes/{node id}/${x}:
    post:
      operationId: makeNode
      summary: Make a node ${ env }
      parameters:
        - { name: node id, in: path }
        - { name: 'a") | env | ("', in: query, required: true }
        - { name: tags, in: query, explode: false, example: 123456789012345678901234567890 }
      requestBody: { content: { application/json: { schema: { $ref: "#/components/schemas/Node" } } } }
  /broken:
    get: { operationId: broken, parameters: [{ $ref: "#/components/parameters/Loop" }] }
components:
  securitySchemes: { key: { type: apiKey, in: header, name: X-Key } }
  parameters: { Loop: { $ref: "#/components/parameters/Loop" } }
  schemas:
    Node:
      properties:
        whole: { type: string, example: "${ $secrets.api_key }" }
        part: { type: [string, "null"], default: "a ${ \"\\(1)\" } b" }
        children: { type: array, items: { $ref: "#/components/schemas/Node" } }
"##;

pub(crate) fn with_zendesks_document() -> Project {
    Project::new().env("HTTPTASK_SPECS", corpus("zendesk-support.openapi.yaml").to_str().unwrap())
}

fn operations(path: &std::path::Path) -> Vec<(String, String, String)> {
    let document = Document::parse(&std::fs::read_to_string(path).unwrap()).unwrap();
    document
        .operations()
        .into_iter()
        .map(Result::unwrap)
        .map(|operation| (operation.id, operation.method.to_uppercase(), operation.path.to_owned()))
        .collect()
}

/// Adds each, and runs the command that `add` prints. `arguments` are those of `add`.
fn assert_each_works_as_printed(project: &Project, arguments: &[String]) {
    let failures = |half: &[String]| -> Vec<_> {
        let tried = half.iter().map(|arguments| {
            let name = arguments.split_whitespace().take(3).collect::<String>();
            let added = project.run(&format!("add {arguments} --to {name}.yaml"));
            project.shell(added.exits(0).try_it())
        });
        let is_wrong = |ran: &Ran| {
            let says = |text| ran.all().contains(text);
            ran.status != Some(0) || says("warning:") || (says("hint:") && !says("never fires one"))
        };
        half.iter()
            .zip(tried)
            .filter(|(_, ran)| is_wrong(ran))
            .map(|(id, ran)| format!("{id}\n{}", ran.all()))
            .collect()
    };
    let (first, second) = arguments.split_at(arguments.len() / 2);
    let failures = std::thread::scope(|scope| {
        let other = scope.spawn(|| failures(first));
        [failures(second), other.join().unwrap()].concat()
    });
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    project.run("check . --strict").exits(0).says(&format!("{} files", arguments.len()));
}

fn built_in_ids() -> Vec<String> {
    let document = Document::trusted(ZendeskMock::openapi());
    let ids: Vec<_> =
        document.operations().into_iter().map(|operation| operation.unwrap().id).collect();
    assert_eq!(ids.len(), ZendeskMock::operations().len());
    ids
}

#[test]
fn every_built_in_operation_works_as_printed() {
    let project = Project::new();
    assert_each_works_as_printed(&project, &built_in_ids());
    for (id, function) in
        [("ListTickets", "paginate"), ("UploadFiles", "upload"), ("DownloadAttachment", "download")]
    {
        assert!(project.read(&format!("{id}.yaml")).contains(&format!("call: {function}")));
    }
}

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn every_built_in_operation_works_as_printed_beside_zendesks_own_document() {
    let project = with_zendesks_document();
    assert_each_works_as_printed(&project, &built_in_ids());
    assert!(project.read("CreateRequest.yaml").contains("subject:"));

    // One that the mock lacks.
    let added = project.run("add ListTargetFailures --to other.yaml");
    project.shell(added.try_it()).exits(0).says("is the example of `ListTargetFailures`");
}

#[test]
fn every_named_example_works_as_printed() {
    let vocabulary =
        httptask_data::yaml::parse(include_str!("../../cli/catalogue/vocabulary.yaml")).unwrap();
    let mut arguments = Vec::new();
    for (id, words) in entries(&vocabulary) {
        assert!(built_in_ids().contains(id), "{id}");
        arguments.extend(
            items(&words["examples"])
                .map(|example| format!("{id} --example {}", plain(&example["name"]))),
        );
    }
    let project = Project::new();
    assert_each_works_as_printed(&project, &arguments);

    project.run("show UpdateUser --example suspend").exits(0).says("suspended: true");
    project
        .run("add UpdateTicket --example coment --to w.yaml")
        .exits(2)
        .says("did you mean `comment`?");
    project.run("add ShowTicket --example a --to w.yaml").exits(2).says("It has none");
}

#[test]
fn the_mock_supplies_only_what_the_input_lacks() {
    let project = Project::new();
    let added = project.run("add RestoreDeletedTicket --to w.yaml");
    project
        .shell(added.says("takes no body").try_it())
        .exits(0)
        .says("a deleted ticket for `ticket_id`");
    project
        .run("test-request w.yaml --mock -i subdomain=acme -i ticket_id=30000000001")
        .exits(1)
        .says("404");
}

#[test]
fn a_users_document_adds_to_a_built_in_operation() {
    let text = "
openapi: 3.0.0
servers: [url: 'https://{subdomain}.zendesk.com/api/v2']
paths:
  /requests.json:
    post:
      operationId: openRequest
      description: Our own words.
      parameters: [{ name: X-Team, in: header, required: true, example: red }]";
    let project = Project::new().env("HTTPTASK_SPECS", "api.yaml");
    project.file("api.yaml", text);
    for id in ["openRequest", "CreateRequest"] {
        project.run(&format!("show {id}")).exits(0).says("Our own words.").says("request.subject");
    }
    let added = project.run("add openRequest --to w.yaml");
    project.shell(added.try_it()).exits(0).says("x-team: red").says("201 Created");
}

#[test]
fn markdown_is_shown_as_text() {
    let description = "## Limits\n\n* one **bold**\n  1. `two`\n\n| a | bbb |\n|-|-|\n| cc | d |\n\n```\n# kept\n```\n\n\
        [web](https://example.com/a) [script](javascript:alert(1)) ![chart](https://example.com/c.png) <b>raw</b> &#27;[31m";
    let deep = ">".repeat(50_000) + " deep";
    let paths = json!({ "/": { "get": { "operationId": "a", "description": description }, "put": { "operationId": "b", "description": deep } } });
    let project = Project::new();
    project.file("api.json", json!({ "openapi": "3.0.0", "paths": paths }).to_string());
    project.run("show a --spec api.json").exits(0).says(
        "Limits\n\n• one bold\n  1. two\n\n  a   bbb\n  cc  d\n\n    # kept\n\n\
         web <https://example.com/a> script chart <b>raw</b> \u{fffd}[31m",
    );
    project.run("show b --spec api.json").exits(0).says("│ deep");
}

#[test]
fn show_prints_parameters_body_responses_and_scope() {
    Project::new()
        .run("show createticket")
        .exits(0)
        .says("POST https://{subdomain}.zendesk.com/api/v2/tickets")
        .says("Scope: tickets:write")
        .says("ticket.comment.body")
        .says("201");
    Project::new()
        .run("show CreateTokenForGrantType")
        .says("300 to 172800")
        .says("invalid-scope quirk");
    Project::new().run("show CreateTiket").exits(2).says("Did you mean `CreateTicket`?");
}

#[test]
fn an_added_task_works_against_the_mock_at_once() {
    for grant in ["", "--grant pkce", "--grant refresh_token", "--grant client-credentials"] {
        let project = Project::new();
        project.run(&format!("add CreateTokenForGrantType --to first.yaml {grant}")).exits(0);
        project.run("test-request first.yaml --mock -i subdomain=acme").exits(0).says("200 OK");
        for id in ["CreateTicket", "CreateTicket", "ListUsers"] {
            project.run(&format!("add {id} --to first.yaml")).exits(0);
        }
        project.run("check first.yaml --strict").exits(0);
        project
            .run("run first.yaml --mock -i subdomain=acme -v")
            .exits(0)
            .says("createTicket2")
            .says("Ada Admin");
    }
}

#[test]
fn add_only_inserts_whatever_the_layout() {
    let task = "- a:\n      set: { text: x } # kept";
    for text in [
        format!("# head\ndo:\n  {task}"),
        format!("do:\n  {task}\n\n# about the output\noutput:\n  as: .\n...\n"),
        format!("use:\n  secrets:\n    # first\n    - other\ndo: &tasks\n  {task}\n"),
        format!("use: {{ secrets: [other] }}\ndo:\n  {task}\n"),
        format!("use:\n  timeouts: {{}}\n\"do\":\n{task}\n"),
        "use: {}\ndo: [a: { wait: PT1S }] # flow\noutput: { as: '.[]?' }\n".to_owned(),
        "do:\n".to_owned(),
    ] {
        for before in saved_forms(&workflow(&text)) {
            let project = Project::new();
            project.file("w.yaml", &before).run("add CreateTokenForGrantType --to w.yaml").exits(0);
            let after = std::fs::read(project.path("w.yaml")).unwrap();
            let mut rest = after.iter();
            assert!(
                before.iter().all(|byte| rest.any(|other| other == byte)),
                "bytes were lost from {text}"
            );
            project.run("test-request w.yaml --mock -i subdomain=acme").exits(0);
        }
    }
    let project = Project::with_examples();
    let before = project.read("workflows/exchange-code.yaml");
    project.run("add ListUsers --to workflows/exchange-code.yaml").exits(0);
    assert!(project.read("workflows/exchange-code.yaml").starts_with(&before));

    for (name, text) in [
        (
            "w.json",
            r#"{"document": {"dsl": "1.0.3", "namespace": "a", "name": "a", "version": "1.0.0"}, "do": []}"#,
        ),
        ("w.yaml", &workflow("do: [] # none\n")),
        ("e.yaml", "# empty"),
    ] {
        project.file(name, text).run(&format!("add CreateTokenForGrantType --to {name}")).exits(0);
        project.run(&format!("check {name}")).exits(0);
    }
    let added = project.run("add ShowTicket --to new.json");
    project.shell(added.exits(0).try_it()).exits(0).says("200 OK");
    for text in ["call: http\n", "do: [\n"] {
        project.file("bad.yaml", text).run("add ListUsers --to bad.yaml").exits(2);
        assert_eq!(project.read("bad.yaml"), text);
    }
}

#[test]
fn an_odd_document_is_read_and_its_text_stays_text() {
    let project = Project::new().env("HTTPTASK_SECRET_API_KEY", "the-key");
    project.file("specs/odd.yaml", ODD).file("specs/other.json", "{}");
    project.run("show makeNode --spec specs").exits(0).says("skipped GET /broken").says("children");
    project.run("add makeNode --spec specs/odd.yaml --to w.yaml").exits(0);
    let request = project
        .run("test-request w.yaml --dry-run --json --reveal -i node_id=1 -i x=2 -i a_env=3")
        .exits(0)
        .json()["request"]
        .take();
    assert_eq!(
        request["uri"],
        "https://api.example.com/v1/nodes/1/%242?a%22%29%20%7C%20env%20%7C%20%28%22=3"
    );
    assert_eq!(
        (&request["body"], &request["headers"]["x-key"]),
        (
            &json!({ "whole": "${ $secrets.api_key }", "part": "a ${ \"\\(1)\" } b" }),
            &json!("the-key")
        )
    );
}

#[test]
fn swagger_2_is_read_from_a_url_in_the_environment() {
    let parameters =
        json!([{ "name": "name", "in": "formData", "type": "string", "required": true }]);
    let stub = Stub::always(ok(
        json!({ "swagger": "2.0", "basePath": "/v2", "paths": { "/pets": { "post": { "summary": "Adopt a pet", "parameters": parameters } } } }),
    ));
    let project = Project::new().env("HTTPTASK_SPECS", &format!("{}/swagger.json", stub.uri()));
    assert_eq!(
        project.run("search adopt --json").json(),
        json!([{ "operationId": "post_pets", "method": "POST", "path": "/pets", "summary": "Adopt a pet" }])
    );
    project.run("add post_pets --to w.yaml").exits(0);
    project.run("run w.yaml -i name=a&b").exits(0);
    let request = stub.received().pop().unwrap();
    assert_eq!((request.url.path(), &request.body[..]), ("/v2/pets", &b"name=a%26b"[..]));
}

#[test]
fn openapi_calls_an_operation_by_its_id() {
    let stub = Stub::always(ok(json!("made")));
    let project = Project::new();
    let call = |id: &str, parameters: serde_json::Value| {
        let with = json!({ "document": { "endpoint": "api.yaml" }, "operationId": id, "parameters": parameters, "authentication": { "bearer": { "token": "the-token" } } });
        project
            .file("flows/api.yaml", ODD.replace("node id", "id").replace("'a\") | env | (\"'", "q"))
            .file("flows/t.json", json!({ "call": "openapi", "with": with }).to_string());
        project.run(&format!("run flows/t.json {}", stub.map("api.example.com")))
    };
    call(
        "makeNode",
        json!({ "id": "a/b", "x": 1, "q": [1, 2], "tags": ["a", "b"], "body": { "n": 1 } }),
    )
    .exits(0)
    .says("made");
    let request = &stub.received()[0];
    assert_eq!(
        (&request.url[url::Position::BeforePath..], &request.body[..]),
        ("/v1/nodes/a%2Fb/$1?q=1&q=2&tags=a,b", &br#"{"n":1}"#[..])
    );
    assert_eq!(request.headers["authorization"], "Bearer the-token");
    call("makeNod", json!({})).exits(2).says("did you mean `makeNode`?");
    call("makeNode", json!({ "id": 1, "x": 1, "tag": 1 }))
        .exits(2)
        .says("did you mean `tags`?")
        .says("needs the parameter `q`");
}

#[test]
#[ignore = "needs HTTPTASK_CORPUS"]
fn every_operation_of_zendesks_own_document_gives_a_task_that_passes_check() {
    let spec = corpus("zendesk-support.openapi.yaml");
    let project = with_zendesks_document();
    for (id, ..) in operations(&spec) {
        project.run(&format!("add {id} --to {id}.yaml")).exits(0);
    }
    project.run("check . --strict").exits(0).says("492 files");
    let added = project.path("").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let added: Vec<_> = added
        .map(|path| {
            (
                path.display().to_string(),
                httptask_data::yaml::parse(&std::fs::read_to_string(path).unwrap()).unwrap(),
            )
        })
        .collect();
    crate::check::assert_valid(&crate::conformance::specification_schema(), &added);
}
