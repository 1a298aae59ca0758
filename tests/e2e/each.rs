//! `call: each`, and the rate limit that its calls share.

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::project::{Project, Ran, workflow};
use crate::servers::{Stub, ok};

const GET_TICKET: &str = "{ call: http, with: { method: get, endpoint: { uri: 'https://{subdomain}.zendesk.com/api/v2/tickets/30000000001', authentication: { oauth2: { use: zendesk } } } }, output: { as: .ticket.id } }";
const ELAPSED: &str = "now - $workflow.startedAt.epoch.seconds | floor";

fn each(function: &str, with: &str, rest: &str) -> String {
    workflow(&format!(
        "use: {{ functions: {{ f: {function} }} }}\ndo: [all: {{ call: each, with: {{ function: f, {with} }} }}]\n{rest}"
    ))
}

fn run(text: String, options: &str) -> Ran {
    Project::new().file("w.yaml", text).run(&format!("run w.yaml --mock --json {options}"))
}

/// Runs `text` under a limit of `per_minute`, and then takes the further `steps`.
fn under_a_limit(text: String, per_minute: u32, that: &str, steps: &str) {
    let case = format!(
        "[connect: {{ as: zendesk, subdomain: acme }}, run: {{ input: {{ subdomain: acme }}, expect: {{ that: '{that}' }} }}, {steps}]"
    );
    Project::new().file("w.yaml", text).file("w.test.yaml", format!("workflow: w.yaml\nmock: {{ rate_limit: {per_minute} }}\ncases: [{{ name: a, steps: {case} }}]")).run("test w.test.yaml").exits(0);
}

#[test]
fn outputs_are_in_order_and_no_more_than_concurrency_are_in_flight() {
    for (concurrency, seconds) in [(1, 12), (2, 7), (9, 5)] {
        let with = format!("items: [5, 1, 2, 4], concurrency: '${{ {concurrency} }}'");
        let ran = run(
            each(
                "{ wait: '${ { seconds: . } }' }",
                &with,
                &format!("output: {{ as: '[., ({ELAPSED})]' }}"),
            ),
            "",
        );
        assert_eq!(ran.exits(0).json(), json!([[5, 1, 2, 4], seconds]));
    }
    assert_eq!(run(each("{ set: . }", "items: []", ""), "").exits(0).json(), json!([]));
}

#[test]
fn stop_lets_calls_in_flight_end_and_says_what_was_done() {
    let stub = Stub::new(|request, _| match request.url.path() {
        "/a" => ok(json!({})).insert_header("x-mock-delay-ms", "5000"),
        "/c" => ResponseTemplate::new(422),
        _ => ok(json!({})),
    });
    let post = "{ call: http, with: { method: post, endpoint: 'https://api.example.com/{id}' } }";
    let with = "items: [{ id: a }, { id: b }, { id: c }, { id: d }, { id: e }], concurrency: 2";
    let ran = run(each(post, with, ""), &stub.map("api.example.com"));
    let problem = ran
        .exits(1)
        .says("index 2: {\"id\":\"c\"}")
        .says("done: 0 to 1; failed: 2; not started: 3 to 4")
        .json();
    assert_eq!(
        (&problem["status"], &problem["item"], &problem["done"]),
        (&json!(422), &json!({ "index": 2, "value": { "id": "c" } }), &json!([0, 1]))
    );
    assert_eq!(stub.received().len(), 3);

    run(each("{ set: '${ 1 / . }' }", "items: [1, 0]", ""), "")
        .exits(1)
        .says("= hint: This happened at the item with index 1: 0");
}

#[test]
fn collect_gives_each_output_or_error() {
    let ran = run(
        each(
            "{ set: '${ 6 / . }' }",
            "items: [2, 0, 3], errors: collect",
            "output: { as: 'map(.output // .error.item)' }",
        ),
        "",
    );
    assert_eq!(ran.exits(0).json(), json!([3, { "index": 1, "value": 0 }, 2]));
    run(each("{ call: f }", "items: [1], errors: collect", ""), "")
        .exits(1)
        .says("does not seem to end");
}

#[test]
fn mistakes_in_its_arguments_are_named() {
    for (with, status, complaint) in [
        ("items: [1], concurrency: 0", 2, "out of range"),
        ("items: [1], concurrency: '${ null }'", 1, "`concurrency` must be"),
        ("items: .absent", 1, "`items` must give a list"),
        ("items: [1], errors: colect", 2, "did you mean `collect`?"),
    ] {
        run(each("{ set: . }", with, ""), "").exits(status).says(complaint);
    }
    run(each("{ set: . }", "items: []", "").replace("function: f", "function: g"), "")
        .exits(2)
        .says("has no `g`");
}

#[test]
fn only_a_subdomain_in_a_host_falls_back_on_the_workflows_input() {
    let stub = Stub::always(ok(json!({})));
    let get = |uri: &str| format!("{{ call: http, with: {{ method: get, endpoint: '{uri}' }} }}");
    let options = format!("-i subdomain=acme -i id=1 {}", stub.map("*.example.com"));
    run(
        each(&get("https://{subdomain}.example.com/"), "items: [7, { subdomain: own }]", ""),
        &options,
    )
    .exits(0);
    let hosts: Vec<_> =
        stub.received().iter().map(|request| request.headers["host"].clone()).collect();
    assert_eq!(hosts, ["acme.example.com", "own.example.com"]);
    for uri in [
        "https://a.example.com/{subdomain}",
        "https://a.example.com?a={subdomain}",
        "https://a.example.com/{id}",
        "https://{id}.example.com/",
    ] {
        run(each(&get(uri), "items: [{}]", ""), &options)
            .exits(2)
            .says("is not in the task's input");
    }
}

#[test]
fn calls_alone_on_an_account_get_no_429_and_lose_no_time() {
    let text = |count: u32| {
        each(
            GET_TICKET,
            &format!("items: '[range({count})]', concurrency: 8"),
            &format!("output: {{ as: '{ELAPSED}' }}"),
        )
    };
    let no_429 = "requests: { status: 429, count: 0 }";
    under_a_limit(text(1000), 100, ". >= 540 and . <= 540 * 1.05", no_429);
    under_a_limit(text(100), 100, ". == 0", no_429);
}

#[test]
fn a_wide_fork_is_held_by_one_429_and_finishes() {
    let branches: Vec<_> = (0..300).map(|index| format!("b{index}: {{ call: f }}")).collect();
    let text = workflow(&format!(
        "use: {{ functions: {{ f: {GET_TICKET} }} }}\ndo: [all: {{ fork: {{ branches: [{}] }} }}]\noutput: {{ as: '{ELAPSED}' }}",
        branches.join(", ")
    ));
    under_a_limit(text, 50, ". >= 300 and . <= 315", "requests: { status: 200, count: 300 }");
}

#[test]
fn calls_beside_another_client_get_some_429s_and_finish() {
    // Under its other name, the account's limit is used up by calls that this origin's never hear of.
    let other = GET_TICKET.replace("{subdomain}", "other").replace("use: zendesk", "use: other");
    let branch = |function: &str| {
        format!(
            "{function}: {{ call: each, with: {{ function: {function}, items: '[range(150)]', concurrency: 8 }} }}"
        )
    };
    let text = workflow(&format!(
        "use: {{ functions: {{ a: {GET_TICKET}, b: {other} }} }}\ndo: [both: {{ fork: {{ branches: [{}, {}] }} }}]",
        branch("a"),
        branch("b")
    ));
    let steps = "[connect: { as: zendesk, subdomain: acme }, connect: { as: other, subdomain: other }, run: { input: { subdomain: acme } }, requests: { status: 429 }, requests: { status: 200, count: 300 }]";
    Project::new().file("w.yaml", text).file("w.test.yaml", format!("workflow: w.yaml\nmock: {{ rate_limit: 20 }}\ncases: [{{ name: a, steps: {steps} }}]")).run("test w.test.yaml").exits(0);
}

#[test]
fn a_long_wait_says_why() {
    let stub = Stub::always(
        ok(json!({})).append_headers([("x-ratelimit-remaining", "0"), ("x-ratelimit-reset", "40")]),
    );
    let get = "{ call: http, with: { method: get, endpoint: 'https://api.example.com/' } }";
    run(each(get, "items: [1, 2]", ""), &stub.map("api.example.com"))
        .exits(0)
        .says("the rate limit of api.example.com is used up; waiting 40 s");
}
