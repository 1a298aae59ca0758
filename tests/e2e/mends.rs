//! Slips that YAML or the specification would let pass, and the mends that are printed for them.

use serde_json::json;

use crate::project::{Project, Ran, workflow};

const POST: &str = "call: http\nwith:\n  method: post\n  endpoint: https://api.example.com/\n";

fn check(text: &str) -> Ran {
    Project::new().file("t.yaml", text).run("check --strict t.yaml")
}

/// What follows `write` in the mend.
fn mend(ran: &Ran) -> String {
    ran.exits(2).stderr.lines().find_map(|line| line.split_once("^ write ")).unwrap().1.to_owned()
}

fn body_sent(body: &str) -> serde_json::Value {
    let project = Project::new();
    project
        .file("t.yaml", format!("{POST}  body:\n    {body}\n"))
        .run("check --strict t.yaml")
        .exits(0);
    project.run("test-request t.yaml --dry-run --json -i id:=7 -i name=Kim").exits(0).json()["request"]["body"].take()
}

#[test]
fn a_printed_mend_passes_check_and_means_what_was_meant() {
    for (written, meant) in [
        (
            "Your refund is ${{ticket.ticket_field_1}}",
            json!("Your refund is ${{ticket.ticket_field_1}}"),
        ),
        ("${{ticket.price}}", json!("${{ticket.price}}")),
        ("Costs ${{price}}, ${ .name }", json!("Costs ${{price}}, Kim")),
        ("'Re: #${ .id }, \"it''s\" \\(due)'", json!("Re: #7, \"it's\" \\(due)")),
        ("'Hi ${ {a: .name}.a }!'", json!("Hi Kim!")),
        ("Hi ${name} and ${ $nobody } ${ 1 + }", json!("Hi Kim and ${ $nobody } ${ 1 + }")),
        ("${ .id }/${ .name }", json!("7/Kim")),
        ("\"a\\tb\\n${ .id }\"", json!("a\tb\n7")),
        ("{id}", json!(7)),
        ("{.id}", json!(7)),
        ("'{id}'", json!(7)),
    ] {
        let mended = mend(&check(&format!("{POST}  body:\n    a: {written}\n")));
        assert_eq!(body_sent(&format!("{{ a: {mended} }}")), json!({ "a": meant }), "{written}");
    }
}

#[test]
fn a_null_that_is_written_out_draws_no_warning() {
    assert_eq!(
        body_sent("{ a: { id: null }, b: { id: }, c: '{{ticket.id}}' }"),
        json!({ "a": { "id": null }, "b": { "id": null }, "c": "{{ticket.id}}" })
    );
    check(&workflow(
        "do: [a: { try: [b: { wait: PT1S }], catch: { retry: { backoff: { exponential } } } }]",
    ))
    .exits(0);
}

#[test]
fn a_phone_number_stays_text() {
    let body = "{ a: &phone +15550100, b: [*phone, +4930123456789], c: +123456, d: 15550100, <<: { e: +1555010 } }";
    assert_eq!(
        body_sent(body),
        json!({ "a": "+15550100", "b": ["+15550100", "+4930123456789"], "c": 123_456, "d": 15_550_100, "e": "+1555010" })
    );

    let project = Project::new();
    project.file("w.yaml", workflow("do: []")).file("in.yaml", "phone: +15550100");
    assert_eq!(
        project.run("run w.yaml --input in.yaml").exits(0).json(),
        json!({ "phone": "+15550100" })
    );
}

#[test]
fn what_the_specification_defines_is_refused_by_name_and_never_suggested() {
    let policy = |rest: &str| {
        format!(
            "{{ call: http, with: {{ method: get, endpoint: {{ uri: 'https://api.example.com/', authentication: {{ oauth2: {{ authority: 'https://api.example.com', grant: client_credentials, {rest} }} }} }} }} }}"
        )
    };
    for (text, name) in [
        ("call: log:1.0.0@default".to_owned(), "a function from a catalogue"),
        (
            "call: https://example.com/functions/log/1.0.0/function.yaml".to_owned(),
            "a function from a catalogue",
        ),
        (
            policy("client: { id: a, secret: b }, username: kim, password: c"),
            "`username`, of the password grant,",
        ),
        (policy("client: { id: a, secret: b }, subject: { token: a, type: b }"), "`subject`"),
        (
            policy("client: { id: a, assertion: b, authentication: private_key_jwt }"),
            "`private_key_jwt`",
        ),
        (workflow("do: []\nevaluate: { mode: loose }"), "`mode: loose`"),
        (workflow("do: [a: { set: '${ $authorization }' }]"), "`$authorization`"),
    ] {
        check(&text)
            .exits(2)
            .says(name)
            .says("is in the specification")
            .never_says("unknown key")
            .never_says("is missing");
    }
    check(&policy("client: { id: a, secret: b }, issuers: [a]"))
        .exits(2)
        .says("warning: `issuers` is not checked")
        .says("0 errors");

    check(&workflow("do: []\nschedul: {}")).exits(2).never_says("`schedule`");
    check(&format!("{POST}  auth: a")).exits(2).never_says("`authentication`");
    check(&workflow("do: [a: { listn: {} }]")).exits(2).never_says("`listen`");
}
