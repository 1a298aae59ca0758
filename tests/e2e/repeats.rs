//! A write is neither doubled nor dropped.

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::gate::{free_port, read_request, serve};
use crate::http::call;
use crate::project::{Project, workflow};
use crate::servers::{Stub, ok};

const ZENDESK: &str = "https://acme.zendesk.com/api/v2";
const OTHER: &str = "https://api.example.com/api/v2";

fn redirecting(status: u16, to: String, then: ResponseTemplate) -> Stub {
    Stub::new(move |_, before| {
        if before == 0 {
            ResponseTemplate::new(status).insert_header("location", &to)
        } else {
            then.clone()
        }
    })
}

#[test]
fn a_503_repeats_only_what_is_safe_at_that_server() {
    let comment = json!({ "comment": { "body": "Hello" } });
    let (none, key) = (json!({}), json!({ "Idempotency-Key": "k" }));
    let form = json!({ "Content-Type": "application/x-www-form-urlencoded" });
    for (method, server, path, headers, body, is_safe) in [
        (
            "put",
            ZENDESK,
            "tickets/1",
            &none,
            json!({ "ticket": { "priority": "high", "subject": "comment" } }),
            true,
        ),
        ("put", ZENDESK, "tickets/1.json", &none, json!({ "ticket": comment }), false),
        ("put", ZENDESK, "tickets/1", &key, json!({ "ticket": comment }), false),
        ("put", ZENDESK, "tickets/1", &form, json!({ "ticket": comment }), false),
        ("put", ZENDESK, "tickets/update_many?ids=1", &none, json!({ "ticket": comment }), false),
        (
            "put",
            ZENDESK,
            "tickets/update_many",
            &none,
            json!({ "tickets": [{ "id": 1 }, comment] }),
            false,
        ),
        ("put", ZENDESK, "requests/1", &none, json!({ "request": comment }), false),
        ("put", ZENDESK, "suspended_tickets/1/recover", &none, json!(null), false),
        ("put", OTHER, "tickets/1", &none, json!({ "ticket": comment }), false),
        ("put", OTHER, "posts/1", &none, comment.clone(), true),
        ("post", ZENDESK, "tickets", &none, json!({ "ticket": comment }), true),
        ("post", ZENDESK, "users", &key, json!({}), false),
        ("post", ZENDESK, "tickets/create_many", &key, json!({}), false),
        ("post", OTHER, "payments", &key, json!({}), true),
    ] {
        let stub = Stub::always(ResponseTemplate::new(503).insert_header("retry-after", "0"));
        let with = json!({ "method": method, "endpoint": format!("{server}/{path}"), "headers": headers, "body": body });
        let ran = call(&stub, with.clone(), json!({}));
        assert_eq!(stub.received().len(), if is_safe { 4 } else { 1 }, "{with}");
        assert_eq!(ran.exits(1).stderr.contains("could do its work twice"), !is_safe, "{with}");
    }
}

#[test]
fn a_lost_reply_says_whether_a_retry_is_safe() {
    let port = serve(|stream| read_request(stream).map(drop));
    for (body, hint) in
        [("priority: high", "safe to repeat"), ("comment: { body: a }", "work twice")]
    {
        let task = format!(
            "{{ call: http, with: {{ method: put, endpoint: '{ZENDESK}/tickets/1', body: {{ ticket: {{ {body} }} }} }} }}"
        );
        Project::new()
            .file("t.yaml", task)
            .run(&format!("run t.yaml --map *.zendesk.com=http://127.0.0.1:{port}"))
            .exits(1)
            .says(hint);
    }
}

#[test]
fn a_redirect_does_not_drop_a_write_in_silence() {
    for (status, method, server, exit, said) in [
        (301, "post", OTHER, 1, "which names https://api.example.com/moved"),
        (302, "post", ZENDESK, 1, "which names https://acme.zendesk.com/moved"),
        (302, "delete", ZENDESK, 1, "Nothing was written"),
        (302, "post", OTHER, 0, "may not have been carried out"),
        (303, "post", ZENDESK, 0, ""),
        (302, "get", ZENDESK, 0, ""),
        (301, "put", OTHER, 0, ""),
    ] {
        let stub = redirecting(status, "/moved".to_owned(), ok(json!({})));
        let ran = call(
            &stub,
            json!({ "method": method, "endpoint": format!("{server}/users") }),
            json!({}),
        );
        assert_eq!(ran.exits(exit).says(said).stderr.is_empty(), said.is_empty());
        assert_eq!(stub.received().len(), if exit == 0 { 2 } else { 1 });
    }
}

#[test]
fn an_error_after_a_redirect_names_the_request_that_failed() {
    let stub =
        redirecting(303, "https://other.example.com/result".to_owned(), ResponseTemplate::new(404));
    call(&stub, json!({ "method": "post" }), json!({})).exits(1).says("GET https://other.example.com/result, to which POST https://api.example.com/ was redirected, was refused");

    let closed = format!("http://127.0.0.1:{}/result", free_port());
    let stub = redirecting(303, closed.clone(), ok(json!({})));
    call(&stub, json!({ "method": "post" }), json!({}))
        .exits(1)
        .says(&format!("was redirected to GET {closed}"))
        .says("may have taken effect");
}

#[test]
fn a_long_retry_after_is_obeyed_if_the_policy_allows_that_long() {
    for (policy, is_obeyed) in [
        ("limit: { duration: PT1H }", true),
        ("delay: PT20M", true),
        ("limit: { duration: PT9M }", false),
        ("delay: PT1S", false),
    ] {
        let stub = Stub::new(|_, before| {
            if before == 0 {
                ResponseTemplate::new(429).insert_header("retry-after", "600")
            } else {
                ok(json!({}))
            }
        });
        let tasks = format!(
            "do: [a: {{ try: [b: {{ call: http, with: {{ method: get, endpoint: '{OTHER}' }} }}], catch: {{ retry: {{ {policy} }} }} }}]\noutput: {{ as: 'now - $workflow.startedAt.epoch.seconds | floor' }}"
        );
        let ran = Project::new()
            .file("w.yaml", workflow(&tasks))
            .run(&format!("run w.yaml --mock {}", stub.map("api.example.com")));
        if is_obeyed {
            assert_eq!(ran.exits(0).json(), 600);
        } else {
            ran.exits(1).says("`limit.duration`");
        }
    }
}
