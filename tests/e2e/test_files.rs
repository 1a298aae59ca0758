//! `httptask test`.

use crate::project::{Project, Ran, workflow};

fn case(workflow: &str, steps: &str) -> (Project, Ran) {
    let project = Project::with_examples().env("HTTPTASK_SECRET_CLIENT_SECRET", "demo-secret");
    project.file(
        "t.test.yaml",
        format!(
            "workflow: workflows/{workflow}.yaml\ncases:\n  - name: a <case>\n    steps: {steps}\n"
        ),
    );
    let ran = project.run("test t.test.yaml --junit out/report.xml");
    (project, ran)
}

const GET_TOKEN: &str = "input: { subdomain: acme }, secrets: { client_secret: demo-secret }";

#[test]
fn the_examples_pass_and_report_the_same_every_time() {
    let project = Project::with_examples();
    let ran = project.run("test workflows --junit report.xml");
    ran.exits(0).says(" passed, 0 failed");
    assert_eq!(ran.stdout, project.run("test workflows").stdout);
    assert_eq!(
        project.read("report.xml").matches("<testcase ").count(),
        ran.stdout.matches("  ok  ").count()
    );
    project.run("test workflows --filter REPLAYED").exits(0).says("1 passed");
    assert!(!project.path("store").exists());
}

#[test]
fn a_failure_shows_expected_against_actual_and_the_journal() {
    let steps = "\n      - authorize: {}\n      - advance: 2m1s\n      - run:\n          input: { subdomain: acme, code: '${ $code }' }\n          secrets: { client_secret: demo-secret }\n          expect: { error: { status: 401 } }";
    let (project, ran) = case("exchange-code", steps);
    ran.exits(1)
        .says("t.test.yaml:10:")
        .says("expected: 401")
        .says("actual:   400")
        .says("POST /oauth/tokens -> 400: code expired 1 s ago")
        .says("0 passed, 1 failed");
    let report = project.read("out/report.xml");
    assert!(
        report.contains("name=\"a &lt;case&gt;\"")
            && report.contains("failures=\"1\"")
            && report.contains("code expired"),
        "{report}"
    );
    project
        .env("GITHUB_ACTIONS", "true")
        .run("test t.test.yaml")
        .says("\n::error file=t.test.yaml,line=10,");
}

#[test]
fn every_kind_of_expectation_can_fail() {
    for (steps, complaint) in [
        (
            format!("[run: {{ {GET_TOKEN}, expect: {{ output: {{ missing: null }} }} }}]"),
            "actual:   nothing",
        ),
        (
            format!("[run: {{ {GET_TOKEN}, expect: {{ output: {{ expires_in: '900' }} }} }}]"),
            "actual:   900",
        ),
        (
            format!("[run: {{ {GET_TOKEN}, expect: {{ that: [.scope, .missing] }} }}]"),
            "does not hold",
        ),
        (format!("[run: {{ {GET_TOKEN}, expect: {{ error: {{}} }} }}]"), "an error was expected"),
        (
            format!("[fault: {{ path: /oauth/tokens, status: 500 }}, run: {{ {GET_TOKEN} }}]"),
            "500 Internal Server Error",
        ),
        (
            format!("[run: {{ {GET_TOKEN} }}, requests: {{ path: /oauth/tokens, count: 2 }}]"),
            "the actual count is 1",
        ),
        (format!("[run: {{ {GET_TOKEN} }}, requests: {{ method: get }}]"), "at least 1"),
        (format!("[authorize: {{ client_id: nobody }}, run: {{ {GET_TOKEN} }}]"), "nobody"),
        (
            "[run: { secrets: { client_secret: x }, expect: { error: {} } }]".to_owned(),
            "`subdomain` has no value",
        ),
        // Neither the environment nor a rehearsal supplies it, and it is not the expected error.
        (
            "[run: { input: { subdomain: acme }, expect: { error: {} } }]".to_owned(),
            "`client_secret` is not set",
        ),
    ] {
        case("client-credentials", &steps).1.exits(1).says(complaint);
    }
}

#[test]
fn a_test_never_passes_by_doing_nothing() {
    for (steps, complaint) in [
        ("[run: { expcet: {} }]", "did you mean `expect`?"),
        ("[run: { expect: { outptu: 1 } }]", "did you mean `output`?"),
        ("[run: { expect: null }]", "`expect` is empty"),
        ("[run: { expect: { that: [] } }]", "checks nothing"),
        ("[run: { input: '${ $cod }' }]", "no variable `$cod`"),
        ("[rnu: {}]", "did you mean `run`?"),
        ("[run: {}, fault: { path: /a, stauts: 500 }]", "did you mean `status`?"),
        ("[run: {}, requests: { path: oauth/tokens, count: 0 }]", "start it with `/`"),
        ("[advance: 1s]", "runs nothing"),
        ("[]", "runs nothing"),
    ] {
        let (project, ran) = case("pkce", steps);
        ran.exits(2).says("t.test.yaml:4:").says(complaint);
        assert!(project.read("out/report.xml").contains("errors=\"1\""));
    }
    case("absent", "[run: {}]").1.exits(2).says("there is no file");
    Project::new().run("test .").exits(2).says("no tests were found");
    Project::with_examples().run("test workflows --filter nothing-like-it").exits(2);
}

#[test]
fn stubs_answer_for_their_host_and_end_with_their_case() {
    let project = Project::new();
    project.file("t.yaml", "{ call: http, with: { method: post, endpoint: '${ .url }', body: { n: 1 } } }").file("t.test.yaml", r#"
workflow: t.yaml
cases:
  - name: stubbed
    steps:
      - stub: { host: api.example.com, path: /a, body: [1] }
      - stub: { url: "https://acme.zendesk.com/api/v2/macros", body: text }
      - run: { input: { url: "https://api.example.com/a" }, expect: { output: [1] } }
      - run: { input: { url: "https://api.example.com/oauth/tokens" }, expect: { error: { status: 501 } } }
      - run: { input: { url: "https://acme.zendesk.com/api/v2/macros" }, expect: { output: text } }
      - requests: { host: api.example.com, body: { n: 1 }, count: 2 }
      - requests: { body: { n: 2 }, count: 0 }
      - run: { input: { url: "https://acme.zendesk.com/api/v2/users" }, expect: { error: { status: 401 } } }
      - requests: { host: acme.zendesk.com, status: 401, body: { n: 1 }, count: 1 }
      - requests: { host: other.zendesk.com, count: 0 }
      - stub: { host: api.example.com, delay_ms: 61000 }
      - run: { input: { url: "https://api.example.com/a" }, expect: { error: { status: 408 } } }
  - name: fresh
    steps:
      - run: { input: { url: "https://api.example.com/a" }, expect: { error: { title: The host api.example.com is out of reach under the mock } } }
      - requests: { count: 0 }
"#);
    project.run("test .").exits(0).says("2 passed");
}

#[test]
fn an_unexpired_token_is_used_only_if_a_failed_refresh_cannot_have_replaced_it() {
    for (fault, expect, tickets) in
        [("status: 429", "{ output: {} }", 1), ("drop: after", "{ error: { status: 401 } }", 0)]
    {
        let create = format!(
            "run: {{ input: {{ subdomain: acme, subject: a, body: b }}, expect: {expect} }}"
        );
        let steps = format!(
            "[connect: {{ as: zendesk, subdomain: acme }}, advance: 3550, fault: {{ path: /oauth/tokens, {fault} }}, {create}, requests: {{ path: /api/v2/tickets, count: {tickets} }}]"
        );
        case("create-ticket", &steps).1.exits(0);
    }
}

#[test]
fn a_connection_renews_shortly_before_it_expires() {
    let create = "run: { input: { subdomain: acme, subject: a, body: b } }";
    let steps = format!(
        "[connect: {{ as: zendesk, subdomain: acme }}, advance: 3539, {create}, requests: {{ path: /oauth/tokens, count: 0 }}, advance: 1s, {create}, requests: {{ path: /oauth/tokens, count: 1 }}, requests: {{ status: 401, count: 0 }}]"
    );
    case("create-ticket", &steps).1.exits(0);
}

#[test]
fn junit_holds_no_character_that_xml_forbids() {
    let project = Project::new();
    let cases = r#"[{ name: "a\0\e[1m\uFFFE\uFFFF]]><&\"", steps: [run: { expect: { output: "\uFFFF\b" } }] }]"#;
    project
        .file("w.yaml", workflow("do: []"))
        .file("t.test.yaml", format!("workflow: w.yaml\ncases: {cases}"));
    project.run("test t.test.yaml --junit out.xml").exits(1);

    let xml = project.read("out.xml");
    assert!(xml.contains("]]&gt;&lt;&amp;&quot;\""), "{xml}");
    assert!(
        !xml.contains(
            |c: char| (c.is_control() && c != '\n') || ['\u{fffe}', '\u{ffff}'].contains(&c)
        ),
        "{xml:?}"
    );
}

#[test]
fn a_case_reads_beside_its_file_and_writes_in_a_folder_of_its_own() {
    let project = Project::new();
    let tasks = "do: [a: { call: upload, with: { endpoint: 'https://files.example.com/', file: in.txt } }, b: { call: download, with: { endpoint: 'https://files.example.com/', to: '${ $workflow.input.to }' } }]";
    project.file("tests/w.yaml", workflow(tasks)).file("tests/in.txt", "beside");
    let test = |cases: &[(&str, &str)]| {
        let cases: Vec<_> = cases.iter().map(|(to, files)| format!("{{ name: a, steps: [stub: {{ host: files.example.com, body: \"id,name\\n1,Kim\\n\" }}, run: {{ input: {{ to: {to} }}, expect: {{ files: {files} }} }}, requests: {{ body: beside }}] }}")).collect();
        project
            .file("tests/w.test.yaml", format!("workflow: w.yaml\ncases: [{}]", cases.join(", ")))
            .run("test tests")
    };
    test(&[
        ("out/a.csv", "{ out/a.csv: [{ name: Kim }] }"),
        ("in.txt", "{ in.txt: \"id,name\\n1,Kim\\n\", out/a.csv: null }"),
        ("b", "{ b: aWQsbmFtZQoxLEtpbQo= }"),
    ])
    .exits(0);
    assert_eq!(
        (project.path("tests").read_dir().unwrap().count(), project.read("tests/in.txt")),
        (3, "beside".to_owned())
    );

    for (files, complaint) in [
        ("{ a.csv: [{ name: Sam }] }", "a.csv is not as expected"),
        ("{ a.csv: id }", "a.csv is not as expected"),
        ("{ b.csv: [] }", "did you mean `a.csv`?"),
        ("{ a.csv: null }", "a.csv was written"),
        ("{ in.txt: beside }", "in.txt was not written"),
    ] {
        test(&[("a.csv", files)]).exits(1).says(complaint);
    }
}
