//! `test-request`, and the rehearsal of `--mock`.

use serde_json::json;
use zendesk_mock::Authorization;

use crate::project::Project;
use crate::servers::{Stub, Zendesk, ok};

#[test]
fn it_shows_the_request_the_response_and_the_time() {
    let project = Project::with_examples();
    let ran = project.run("test-request workflows/exchange-code.yaml --mock -i subdomain=acme");
    ran.exits(0)
        .says("POST https://acme.zendesk.com/oauth/tokens")
        .says("200 OK in ")
        .says("\"access_token\": \"***\"")
        .never_says("\x1b");
    assert_eq!(ran.stderr, "note: --mock supplied the secret `client_secret`; `code`\n");
    assert!(!project.path("store").exists());
    project
        .env("CLICOLOR_FORCE", "1")
        .run("test-request workflows/exchange-code.yaml --mock -i subdomain=acme")
        .says("\x1b[32m200 OK");
}

#[test]
fn a_refusal_under_the_mock_shows_its_true_reason() {
    let shown = Project::with_examples().run("test-request workflows/exchange-code.yaml --mock -i subdomain=acme -i code=made-up-code --json").exits(1).json();
    assert_eq!(
        (&shown["response"]["statusCode"], &shown["response"]["content"]["error"]),
        (&json!(400), &json!("invalid_grant"))
    );
    assert!(shown["hints"][0].as_str().unwrap().starts_with("The mock's true reason: "));
}

#[test]
fn the_mock_supplies_all_that_a_grant_lacks_and_registers_its_client() {
    let project = Project::new();
    for grant in ["authorization_code", "refresh_token", "client_credentials"] {
        for more in [
            "",
            ", client_id: ours, client_secret: our-own-secret",
            ", client_id: ours, scope: 'tickets:read'",
        ] {
            project.file("t.yaml", format!("{{ call: zendesk-token, with: {{ subdomain: acme, grant_type: {grant}{more} }} }}"));
            project.run("test-request t.yaml --mock").exits(0).says("200 OK");
        }
    }
}

#[test]
fn the_mock_reaches_no_other_host_unless_it_is_mapped() {
    let stub = Stub::always(ok(json!(1)));
    let project = Project::new();
    project.file(
        "t.yaml",
        format!("{{ call: http, with: {{ method: get, endpoint: '{}' }} }}", stub.uri()),
    );
    project.run("run t.yaml --mock").exits(1).says("out of reach");
    assert!(stub.received().is_empty());
    project.run(&format!("run t.yaml --mock {}", stub.map("127.0.0.1"))).exits(0);
}

#[test]
fn a_named_task_gets_the_input_as_its_own_and_as_its_loop_variables() {
    let project = Project::with_examples();
    let shown = project.run(r#"test-request workflows/notify-open-tickets.yaml --task notify -i ticket:={"id":7,"subject":"a"} --dry-run --json"#).exits(0).json();
    assert_eq!(
        (&shown["request"]["body"], &shown["response"]),
        (&json!({ "id": 7, "subject": "a" }), &json!(null))
    );
    project
        .run("test-request workflows/exchange-code.yaml --task whoam")
        .exits(2)
        .says("did you mean `whoami`?");
}

#[test]
fn text_that_is_sent_as_a_json_string_is_shown_in_its_quotes() {
    let project = Project::new();
    project.file(
        "t.yaml",
        "{ call: http, with: { method: post, endpoint: 'https://example.com', body: '[1]' } }",
    );
    project.run("test-request t.yaml --dry-run").exits(0).says("\n\"[1]\"").says("looks like JSON");
}

#[test]
fn a_refresh_whose_result_would_be_lost_is_refused_or_warned_of() {
    let zendesk = Zendesk::start();
    let project = Project::new();
    let grant = "grant_type: refresh_token, client_id: demo-public, refresh_token: '${ .t }'";
    project.file(
        "token.yaml",
        format!("{{ call: zendesk-token, with: {{ subdomain: acme, {grant} }} }}"),
    );
    project.file(
        "saved.yaml",
        format!("{{ call: zendesk-token, with: {{ subdomain: acme, save_as: kept, {grant} }} }}"),
    );
    project.file("http.yaml", format!("{{ call: http, with: {{ method: post, endpoint: 'https://acme.zendesk.com/oauth/tokens', body: {{ {grant} }} }} }}"));
    let run = |command: &str| {
        let token = zendesk
            .0
            .issue(&Authorization::new("demo-public", "read"), None)
            .unwrap()
            .refresh_token;
        project.run(&format!("{command} -i t={token} {}", zendesk.map()))
    };
    run("test-request token.yaml").exits(2).says("neither saved nor shown");
    run("test-request http.yaml").exits(2);
    run("test-request token.yaml --dry-run").exits(0);
    assert_eq!(zendesk.count("/oauth/tokens"), 0);
    run("test-request token.yaml --reveal").exits(0).never_says("***");
    run("run token.yaml").exits(0).says("the new one is not saved");
    run("test-request saved.yaml").exits(0);
    project.run("connection list").says("kept");
}

#[test]
#[ignore = "needs curl"]
fn curl_delivers_the_same_request() {
    let stub = Stub::always(ok(json!({})));
    let project = Project::new();
    let nasty = "it's \"$(touch hacked)\" `x` \\ é * [1-3] {a,b} !";
    let bodies = [
        ("post", "application/json", json!({ "text": nasty })),
        ("put", "application/x-www-form-urlencoded", json!({ "text": nasty })),
        ("post", "text/plain", json!(format!("@file\n{nasty}\n"))),
        ("patch", "text/plain", json!("a\0b\r\n")),
        ("post", "text/plain", json!("long ".repeat(40_000))),
        ("post", "text/plain", json!(null)),
        ("head", "text/plain", json!(null)),
    ];
    project.file("t.yaml", r#"
call: http
with:
  method: ${ .method }
  endpoint: { uri: "https://api.example.com/a/{nasty}?page[size]=1", authentication: { basic: { username: me, password: "${ .nasty }" } } }
  query: { q: "${ .nasty }" }
  headers: { X-Text: "${ .nasty }", X-Empty: "", Content-Type: "${ .type }" }
  body: ${ .body }
"#);
    for (method, media_type, body) in bodies {
        project.file(
            "in.json",
            json!({ "method": method, "type": media_type, "body": body, "nasty": nasty })
                .to_string(),
        );
        let command =
            format!("test-request t.yaml --input in.json {}", stub.map("api.example.com"));
        project.run(&command).exits(0);
        let script = project.run(&format!("{command} --curl --reveal")).exits(0).stdout.clone();
        project.file("curl.sh", script).shell("sh curl.sh").exits(0);
        let [.., ours, curls] = &stub.received()[..] else { panic!("two requests were sent") };
        assert_eq!(
            (&ours.method, &ours.url, &ours.headers, &ours.body),
            (&curls.method, &curls.url, &curls.headers, &curls.body)
        );
    }
    assert!(!project.path("hacked").exists());
}
