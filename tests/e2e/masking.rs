//! No secret reaches any output unless asked for. Each holds `MARK`.

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::gate::free_port;
use crate::project::{Project, workflow};
use crate::servers::{Stub, ok};

const SECRET: &str = "MARK+/ \"é&'MARK";

#[test]
fn a_declared_secret_is_masked_however_it_is_encoded() {
    let project = Project::new().env("HTTPTASK_SECRET_KEY", SECRET);
    let encoded = r#"$secrets.key | [., @uri, @base64, tojson, (tojson | @uri), ("x" + . + "y" | @base64), ("xy" + . | @base64 | @uri), @html, @sh, ([.] | @csv), {(.): 1}]"#;
    project.file(
        "w.yaml",
        workflow(&format!(
            "use: {{ secrets: [key] }}\ndo:\n  - show:\n      set: {}",
            json!(format!("${{ {encoded} }}"))
        )),
    );
    let (masked, revealed) =
        (project.run("run w.yaml").json(), project.run("run w.yaml --reveal").json());
    assert_eq!(revealed[0], SECRET);
    for form in masked.as_array().unwrap().iter().map(ToString::to_string) {
        assert!(form.contains("***") && form.len() < 20, "{form}");
    }
}

#[test]
fn inline_and_returned_secrets_are_masked_in_every_form_of_output() {
    let stub = Stub::new(|request, _| {
        let echo = format!(
            "{} {:?} {}",
            request.url,
            request.headers,
            String::from_utf8_lossy(&request.body)
        );
        ResponseTemplate::new(400)
            .insert_header("set-cookie", "session=MARK-cookie; Path=/")
            .set_body_json(json!({ "echo": echo, "refresh_token": "MARK-returned" }))
    });
    let project = Project::new().env("HTTPTASK_SECRET_KEY", SECRET);
    project.file("t.yaml", r#"
call: http
with:
  method: post
  endpoint: { uri: "https://api.example.com/?api_key=MARK-query", authentication: { basic: { username: me, password: MARK-password } } }
  headers: { X-Api-Key: MARK-header, X-PagerDuty-Token: MARK-pager }
  query: { q: "${ $secrets.key }" }
  body: { client_secret: MARK-body, privateKey: [MARK-list], other: "${ $secrets.key }" }
"#);
    let closed = format!("--map api.example.com=http://127.0.0.1:{}", free_port());
    for command in [
        "run -v",
        "run --json",
        "test-request",
        "test-request --json",
        "test-request --curl",
        "test-request --dry-run",
    ] {
        for map in [&stub.map("api.example.com"), &closed] {
            project
                .run(&format!("{command} t.yaml {map}"))
                .says("api.example.com")
                .never_says("MARK")
                .never_says("TUFSSy1wYXNz");
        }
    }
    project
        .run(&format!("test-request t.yaml --reveal {}", stub.map("api.example.com")))
        .says("MARK-returned")
        .says("MARK-body");
}

#[test]
fn ordinary_words_and_settings_are_not_masked_elsewhere() {
    let stub = Stub::always(ok(
        json!({ "authorization": "required", "sort_token": 1, "id": 1, "error": "acme is required", "next_page_token": "cursor-123" }),
    ));
    let project = Project::new();
    project.file(".env", "SUBDOMAIN=acme\nRETRIES=1").file(
        "t.yaml",
        format!("{{ call: http, with: {{ method: get, endpoint: '{}' }} }}", stub.uri()),
    );
    let output =
        project.run("run t.yaml --secrets .env").says("secrets in the output are masked").json();
    assert_eq!(
        output,
        json!({ "authorization": "***", "sort_token": "***", "id": 1, "error": "acme is required", "next_page_token": "cursor-123" })
    );
}

#[test]
fn a_token_stays_masked_under_another_name() {
    let stub = Stub::always(ok(json!({ "access_token": "MARK-token" })));
    let project = Project::new();
    for (expression, status) in
        [(".access_token", 0), (".access_token | tonumber", 1), (".access_token + 1", 1)]
    {
        project.file("t.yaml", format!("call: http\nwith: {{ method: get, endpoint: '{}' }}\noutput: {{ as: '{expression}' }}", stub.uri()));
        project.run("run t.yaml").exits(status).never_says("MARK");
    }
}

#[test]
fn quoted_source_lines_are_masked_even_in_a_file_that_does_not_parse() {
    let project = Project::new().env("GITHUB_ACTIONS", "true");
    for (name, text) in [
        (
            "a.yaml",
            "{ call: zendesk-token, with: { client_secret: MARK-1, code: MARK-2, grant_type: authorization_code, scope: reed } }",
        ),
        (
            "b.yaml",
            "call: zendesk-token\nwith:\n  client_secret: 'MARK''s'\n  client_secret: \"MARK\\u00e9\"\n",
        ),
        ("c.yaml", "call: zendesk-token\nwith:\n\tclient_secret: MARK-3\n"),
        ("d.yaml", "call: zendesk-token\nwith:\n  client_secrte: MARK-4\n"),
        (
            "e.yaml",
            "call: http\nwith: { headers: { Authorization: Bearer MARK-5 }, endpoint: ${ .x } }\n",
        ),
        (
            "f.yaml",
            "call: http\nwith: { endpoint: 'https://me:MARK-6@example.com/', methd: get }\n",
        ),
        (
            "g.yaml",
            "call: zendesk-token\nwith: { grant_type: authorization_code, code: MARK-7, scope: ${ .x } }\n",
        ),
        (
            "h.yaml",
            "call: http\nwith: { methd: get, endpoint: 'https://example.com/?access_token=MARK-8&a=b' }\n",
        ),
        ("a.test.yaml", "{ secrets: { anything: MARK-9 }, cases: [] }"),
        ("b.test.yaml", "secrets:\n  anything: MARK-10: x\n"),
    ] {
        project
            .file(name, text)
            .run(&format!("check {name}"))
            .exits(2)
            .says(&format!("{name}:"))
            .never_says("MARK");
    }
    project
        .file("s.env", "a=1\nMARK-11\n")
        .run("run a.yaml --secrets s.env")
        .exits(2)
        .says("s.env:2")
        .never_says("MARK");
}

#[test]
fn a_failed_case_is_masked_in_the_terminal_and_in_junit() {
    let project = Project::with_examples();
    project.file(
        "t.test.yaml",
        r#"
workflow: workflows/client-credentials.yaml
secrets: { client_secret: MARK-secret }
mock: { clients: [{ client_id: demo, secret: MARK-secret }] }
cases:
  - name: fails
    steps:
      - run: { input: { subdomain: acme }, expect: { output: { scope: MARK-secret } } }
"#,
    );
    project
        .run("test t.test.yaml --junit out.xml")
        .exits(1)
        .says("\"access_token\":\"***\"")
        .never_says("MARK");
    assert!(
        project.read("out.xml").contains("<failure") && !project.read("out.xml").contains("MARK")
    );
}

#[test]
fn a_server_cannot_command_the_terminal() {
    let stub = Stub::always(
        ResponseTemplate::new(500).set_body_raw("\x1b]0;title\x07\x1b[2J", "text/plain"),
    );
    let project = Project::new().env("CLICOLOR_FORCE", "1");
    project.file(
        "t.yaml",
        format!("{{ call: http, with: {{ method: get, endpoint: '{}' }} }}", stub.uri()),
    );
    for command in ["run", "test-request"] {
        project
            .run(&format!("{command} t.yaml"))
            .says("title")
            .never_says("\x1b]")
            .never_says("\x1b[2J");
    }
}
