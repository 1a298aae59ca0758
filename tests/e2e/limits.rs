//! Past a limit comes an error, never a crash or a hang.

use std::io::Write;

use wiremock::ResponseTemplate;

use crate::project::{Project, workflow};
use crate::servers::Stub;

#[test]
fn a_file_past_a_limit_is_refused() {
    let aliases: String = (1..12)
        .map(|level| format!("a{level}: &a{level} [{}]\n", format!("*a{}, ", level - 1).repeat(9)))
        .collect();
    for (text, complaint) in [
        ("[".repeat(200_000), "nested more than 100"),
        (format!("a: {}", "[\"]\", ".repeat(100_000)), "nested more than 100"),
        ("- ".repeat(50_000), "nested more than 100"),
        (format!("a0: &a0 x\n{aliases}"), "aliases expand"),
        (
            format!("a: &a {}\nb: [{}]", "x".repeat(100_000), "*a, ".repeat(10_000)),
            "aliases expand",
        ),
        ("#".repeat(33 << 20), "larger than 32 MiB"),
    ] {
        Project::new().file("w.yaml", text).run("check w.yaml").exits(2).says(complaint);
    }
}

#[test]
fn brackets_in_prose_are_not_nesting() {
    let prose = "- \"range [0, 5)\"\n- range [0, 5) # or [1\n".repeat(2000);
    let ran = Project::new()
        .file("w.yaml", workflow("do: []\noutput: { as: length }"))
        .file("in.yaml", prose)
        .run("run w.yaml --input in.yaml");
    assert_eq!(ran.exits(0).json(), 4000);
}

#[test]
fn an_expression_without_end_is_stopped() {
    for (expression, complaint) in [
        ("try last(repeat(1)) catch 0", "20 million steps"),
        ("[range(1e18)] | length", "20 million steps"),
        ("def f: 1 + f; f", "recurses too deeply"),
        ("\"x\" * 1000000000000", "too large"),
        ("reduce range(64) as $_ (\"x\"; . + .)", "too large"),
        ("reduce range(64) as $_ (3; . * .)", "too large"),
        ("reduce range(1000000) as $_ (0; [0, .])", "nested too deeply"),
        (
            "[range(600)] as $wide | reduce range(1000000) as $_ (0; [$wide, .])",
            "nested too deeply",
        ),
        ("null | .[99999999999] = 1", "too large"),
        ("1, 2", "more than one value"),
    ] {
        Project::new()
            .file("w.yaml", workflow(&format!("do: [a: {{ set: '${{ {expression} }}' }}]")))
            .run("run w.yaml")
            .exits(1)
            .says(complaint)
            .says("w.yaml:2:");
    }
    for (expression, status) in
        [(format!("{}1{}", "(".repeat(8000), ")".repeat(8000)), 0), ("1+".repeat(9000) + "1", 2)]
    {
        Project::new()
            .file("w.yaml", workflow(&format!("do:\n- a:\n    set: ${{ {expression} }}")))
            .run("check w.yaml")
            .exits(status)
            .never_says("overflow");
    }
}

#[test]
fn a_workflow_without_end_is_stopped_and_cannot_catch_that() {
    for text in [
        "do: [t: { try: [a: { set: { n: 1 }, then: a }], catch: {}, then: t }]",
        "use: { functions: { f: { try: [again: { call: f }], catch: { retry: {} } } } }\ndo: [a: { call: f }]",
    ] {
        Project::new()
            .file("w.yaml", workflow(text))
            .run("run w.yaml")
            .exits(1)
            .says("does not seem to end");
    }
}

#[test]
fn a_response_is_measured_after_decompression() {
    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    bomb.write_all(&vec![b' '; 65 << 20]).unwrap();
    let stub = Stub::always(
        ResponseTemplate::new(200)
            .insert_header("content-encoding", "gzip")
            .set_body_bytes(bomb.finish().unwrap()),
    );
    Project::new()
        .file(
            "t.yaml",
            format!("{{ call: http, with: {{ method: get, endpoint: '{}' }} }}", stub.uri()),
        )
        .run("run t.yaml")
        .exits(1)
        .says("more than 64 MiB");
}
