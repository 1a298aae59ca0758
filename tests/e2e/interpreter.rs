//! What the conformance kit leaves open. These run under `--mock`, on the virtual clock.

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::gate::Gate;
use crate::project::{Project, Ran, workflow};
use crate::servers::{Stub, ok};

const FAIL: &str = "{ raise: { error: { type: 'https://example.com/failed', status: 503 } } }";
const ELAPSED: &str = "{ set: '${ now - $workflow.startedAt.epoch.seconds }' }";

fn run_with(text: &str, arguments: &str) -> Ran {
    let text = text.replace("FAIL", FAIL).replace("ELAPSED", ELAPSED);
    Project::new()
        .file("w.yaml", workflow(&text))
        .run(&format!("run w.yaml --mock --json {arguments}"))
}

#[track_caller]
fn gives(text: &str, output: Value) {
    assert_eq!(run_with(text, "").exits(0).json(), output, "{text}");
}

#[track_caller]
fn fails(text: &str, status: u16, instance: &str) {
    let problem = run_with(text, "").exits(1).json();
    assert_eq!(
        (&problem["status"], &problem["instance"]),
        (&json!(status), &json!(instance)),
        "{problem}"
    );
}

#[test]
fn flow_directives_reach_as_far_as_the_specification_says() {
    let nested = |directive: &str| {
        format!(
            "do: [outer: {{ do: [a: {{ set: {{ n: 1 }}, then: {directive} }}, b: FAIL] }}, c: {{ set: {{ n: '${{ .n + 1 }}' }} }}]\noutput: {{ as: .n }}"
        )
    };
    gives(&nested("exit"), json!(2));
    gives(&nested("end"), json!(1));
    gives(
        "do: [a: { if: 'false', set: { n: 1 }, then: end }, b: { set: '${ [.] }' }]",
        json!([{}]),
    );
    gives(
        "do: [a: { set: { n: '${ .n + 1 }' } }, b: { switch: [other: { then: end }, more: { when: .n < 3, then: a }] }]",
        json!({ "n": 3 }),
    );
}

#[test]
fn a_loop_threads_its_data_and_can_be_left() {
    gives(
        "do: [l: { for: { in: '[5, 6, 7]', at: i }, while: $item < 7, do: [a: { set: { s: '${ .s + [[$i, $item]] }' } }] }]",
        json!({ "s": [[0, 5], [1, 6]] }),
    );
    gives(
        "do: [l: { for: { in: [{ a: 1 }, { a: 2 }] }, do: [a: { set: '${ $item }', then: exit }] }]",
        json!({ "a": 1 }),
    );
    fails("do: [l: { for: { in: .missing }, do: [] }]", 400, "/do/0/l");
}

#[test]
fn branches_wait_side_by_side_and_keep_their_order() {
    let branches = "[slow: { do: [w: { wait: PT1H }, t: ELAPSED] }, fast: { do: [w: { wait: { minutes: 1 } }, t: ELAPSED] }]";
    gives(&format!("do: [f: {{ fork: {{ branches: {branches} }} }}]"), json!([3600, 60]));
    gives(
        &format!("do: [f: {{ fork: {{ compete: true, branches: {branches} }} }}, t: ELAPSED]"),
        json!(60),
    );
    gives(
        "do: [f: { fork: { compete: true, branches: [a: FAIL, b: { wait: PT1S }] } }]",
        json!({}),
    );
    gives(
        "do: [f: { fork: { compete: true, branches: [a: { if: 'false', set: { n: 1 } }, b: { set: { n: 2 } }] } }]",
        json!({ "n": 2 }),
    );
    fails(
        "do: [f: { fork: { branches: [a: { wait: P1D }, b: FAIL] } }]",
        503,
        "/do/0/f/fork/branches/1/b",
    );
}

#[test]
fn the_requests_of_a_fork_are_in_flight_together() {
    let stub = Stub::always(ok(json!(1)));
    let gate = Gate::new(&stub.uri(), "GET");
    let ask = "{ call: http, with: { method: get, endpoint: 'https://api.example.com/' } }";
    let project = Project::new();
    let running = project
        .file(
            "w.yaml",
            workflow(&format!("do: [f: {{ fork: {{ branches: [a: {ask}, b: {ask}] }} }}]")),
        )
        .spawn(&format!("run w.yaml {}", gate.map("api.example.com")));
    drop((gate.next(), gate.next()));
    assert_eq!(running.finish().exits(0).json(), json!([1, 1]));
}

#[test]
fn retries_wait_as_their_policy_says() {
    let retrying = |policy: &str| {
        format!(
            "do: [t: {{ try: [a: FAIL], catch: {{ retry: {{ {policy} }}, do: [t: ELAPSED] }} }}]"
        )
    };
    let three = "delay: PT2S, limit: { attempt: { count: 3 } }";
    gives(&retrying(three), json!(6));
    gives(&retrying(&format!("{three}, backoff: {{ linear: {{}} }}")), json!(12));
    gives(&retrying(&format!("{three}, backoff: {{ exponential: {{}} }}")), json!(14));
    gives(&retrying(&format!("{three}, exceptWhen: $error.status == 503")), json!(0));
    gives(&retrying("delay: PT2S, limit: { duration: PT7S }"), json!(6));
    gives(&retrying("delay: PT1S"), json!(10));
    let jittered =
        run_with(&retrying(&format!("{three}, jitter: {{ from: PT1S, to: PT2S }}")), "").json();
    assert!((9.0..=12.0).contains(&jittered.as_f64().unwrap()), "{jittered}");
    fails(
        "do: [t: { try: [a: FAIL], catch: { retry: { limit: { attempt: { count: 1 } } } } }]",
        503,
        "/do/0/t/try/0/a",
    );
    gives(
        "do: [t: { try: [a: { wait: PT1H }], catch: { retry: { limit: { attempt: { count: 1, duration: PT5S } } }, do: [t: ELAPSED] } }]",
        json!(10),
    );
}

#[test]
fn retry_after_is_waited_out_and_overrides_a_policys_delay() {
    for (method, wait, elapsed) in
        [("post", "7", json!(7)), ("get", "7", json!(7)), ("post", "999999", json!("gave up"))]
    {
        let stub = Stub::new(move |_, before| {
            if before == 0 {
                ResponseTemplate::new(503).insert_header("retry-after", wait)
            } else {
                ok(json!({}))
            }
        });
        let ask = format!(
            "{{ call: http, with: {{ method: {method}, endpoint: 'https://api.example.com/' }} }}"
        );
        let text = format!(
            "do: [t: {{ try: [a: {ask}, t: ELAPSED], catch: {{ retry: {{ delay: PT1H }}, do: [g: {{ set: '\"gave up\"' }}] }} }}]"
        );
        assert_eq!(run_with(&text, &stub.map("api.example.com")).exits(0).json(), elapsed);
    }
}

#[test]
fn catch_takes_only_what_it_describes() {
    gives(
        "do: [t: { try: [a: FAIL], catch: { errors: { with: { status: '503' } }, as: e, do: [s: { set: '${ $e.type }' }] } }]",
        json!("https://example.com/failed"),
    );
    gives(
        "do: [t: { try: [a: FAIL], catch: { then: c } }, b: FAIL, c: { set: { ok: true } }]",
        json!({ "ok": true }),
    );
    for catch in
        ["errors: { with: { status: 500 } }", "when: $error.status == 500", "exceptWhen: 'true'"]
    {
        fails(
            &format!("do: [t: {{ try: [a: FAIL], catch: {{ {catch} }} }}]"),
            503,
            "/do/0/t/try/0/a",
        );
    }
}

#[test]
fn timeouts_end_tasks_and_workflows() {
    fails("do: [w: { wait: PT2S, timeout: { after: PT1S } }]", 408, "/do/0/w");
    fails(
        "use: { timeouts: { short: { after: '${ \"PT1S\" }' } } }\ntimeout: short\ndo: [w: { wait: PT2S }]",
        408,
        "",
    );
    gives("do: [w: { wait: PT1S, timeout: { after: PT2S } }, t: ELAPSED]", json!(1));
}

#[test]
fn data_is_transformed_validated_and_exported() {
    let text = "input: { from: { n: 1 } }\ndo: [a: { input: { from: .n }, set: '${ . + 1 }', output: { as: '[$task.input, $input, .]' }, export: { as: '{ kept: $output }' } }, b: { set: '${ [$context.kept, $task.reference, $runtime.name] }' }]";
    gives(text, json!([[{ "n": 1 }, 1, 2], "/do/1/b", "httptask"]));
    for part in ["input", "output", "export"] {
        fails(
            &format!(
                "do: [a: {{ set: {{ n: 1 }}, {part}: {{ schema: {{ document: {{ required: [other] }} }} }} }}]"
            ),
            400,
            "/do/0/a",
        );
    }
    run_with(
        "input: { schema: { document: { properties: { n: { type: integer } } } } }\ndo: []",
        "-i n=7",
    )
    .exits(1)
    .says("input/n is not of type");
}

#[test]
fn a_function_can_take_a_built_ins_short_name() {
    let text = "use: { functions: { assert: { set: '${ .n * 2 }' } } }\ndo: [a: { call: assert, with: { n: 2 } }, b: { call: 'assert:1.0.0@default', with: { that: [. == 4, . == 5] } }]";
    run_with(text, "").exits(1).says("`. == 5` does not hold");
}

#[test]
fn jq_gives_what_jq_gives() {
    for (expression, expected) in [
        (
            r#"["a", "b", "c", "d"] | [del(.[0, 1]), del(.[-1], .[1:3]), delpaths([[0], [9]])]"#,
            r#"[["c","d"],["a"],["b","c","d"]]"#,
        ),
        ("{a: 1, b: {c: 2, d: 3}, e: 4} | del(.a, .b.c, .x.y)", r#"{"b":{"d":3},"e":4}"#),
        ("[{a: 1}, {a: 2}, {a: 1}] | del(.[] | select(.a == 1))", r#"[{"a":2}]"#),
        (
            r#"{k: "n"} | .a.b = 1 | .c[.k] += 2 | .d[2] = 3 | (.e.f, .g) |= 4"#,
            r#"{"k":"n","a":{"b":1},"c":{"n":2},"d":[null,null,3],"e":{"f":4},"g":4}"#,
        ),
        (
            r#"{k: "n", a: {k: "x"}} | .a["\(.k)!"] = .k | .b = .a.k"#,
            r#"{"k":"n","a":{"k":"x","n!":"n"},"b":"x"}"#,
        ),
        ("[1, 2, 3] | (.[] | select(. == 2)) |= empty", "[1,3]"),
        (r#"null | setpath(["a", 0, "b"]; 1)"#, r#"{"a":[{"b":1}]}"#),
        (r#"reduce ({s: "a"}, {s: "b"}, {s: "a"}) as $t (null; .[$t.s] += 1)"#, r#"{"a":2,"b":1}"#),
        ("{a: [{}, {}]} | .a[].b.c //= 1", r#"{"a":[{"b":{"c":1}},{"b":{"c":1}}]}"#),
        (
            r#"[{name: "a", value: false}, {Key: "b", Value: 2}] | from_entries | with_entries(.key += "!")"#,
            r#"{"a!":false,"b!":2}"#,
        ),
        (
            r#"["a\t\"", null, 1] | [join("-"), @csv, @tsv]"#,
            r#"["a\t\"--1","\"a\t\"\"\",,1","a\\t\"\t\t1"]"#,
        ),
        (
            r#"["page=\(10 / 2)", ([1, 2, 3, 4] | .[:length / 2]), 1 / 4]"#,
            r#"["page=5",[1,2],0.25]"#,
        ),
        (r#"["7", "", "1 2", "true"] | map(try tonumber catch "no")"#, r#"[7,"no","no","no"]"#),
        (
            r##"[(null | ltrimstr("x")), try (1 / 0) catch "no", ("[\"#\"]" | fromjson), try ("[" * 200000 | fromjson) catch "no"]"##,
            r##"[null,"no",["#"],"no"]"##,
        ),
    ] {
        assert_eq!(
            run_with(&format!("do: [a: {{ set: '{expression}' }}]"), "")
                .exits(0)
                .json()
                .to_string(),
            expected,
            "{expression}"
        );
    }
}

#[test]
fn expressions_cannot_reach_outside() {
    for expression in [
        "env",
        "$ENV",
        "halt",
        "halt_error",
        "debug",
        "stderr",
        "input",
        "input_filename",
        "localtime",
    ] {
        run_with(&format!("do: [a: {{ set: '${{ {expression} }}' }}]"), "")
            .exits(2)
            .says("w.yaml:2:");
    }
    let project =
        Project::new().env("HTTPTASK_SECRET_DECLARED", "yes").env("HTTPTASK_SECRET_OTHER", "no");
    project.file(
        "w.yaml",
        workflow("use: { secrets: [declared] }\ndo: [a: { set: '${ $secrets | keys }' }]"),
    );
    assert_eq!(project.run("run w.yaml").json(), json!(["declared"]));
    Project::new()
        .file("w.yaml", project.read("w.yaml"))
        .run("run w.yaml")
        .exits(2)
        .says("HTTPTASK_SECRET_DECLARED");
}

#[test]
fn verbose_traces_each_task() {
    let ran = run_with(
        "do: [outer: { try: [skipped: { if: 'false', wait: PT1S }, broken: FAIL], catch: { retry: { limit: { attempt: { count: 1 } } }, do: [] } }]",
        "-v",
    );
    let trace: Vec<_> =
        ran.stderr.lines().map(|line| line[10..].split(':').next().unwrap()).collect();
    assert_eq!(
        trace,
        [
            "outer",
            "  skipped skipped",
            "  broken",
            "  broken failed",
            "  retry 1 in 0.0ns",
            "  skipped skipped",
            "  broken",
            "  broken failed"
        ]
    );
}
