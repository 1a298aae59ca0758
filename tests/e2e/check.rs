//! `check`, and `schema`.

use serde_json::{Value, json};

use crate::project::{Project, repository, workflow};

/// Every example that is a test file, or every one that is not.
pub(crate) fn examples(tests: bool) -> Vec<(String, Value)> {
    let paths = repository()
        .join("workflows")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path().display().to_string());
    let read = |path: String| {
        (path.clone(), httptask_data::yaml::parse(&std::fs::read_to_string(path).unwrap()).unwrap())
    };
    let examples: Vec<_> = paths
        .filter(|path| path.ends_with(".yaml") && path.ends_with(".test.yaml") == tests)
        .map(read)
        .collect();
    assert!(examples.len() >= 8);
    examples
}

#[track_caller]
pub(crate) fn assert_valid(schema: &Value, documents: &[(String, Value)]) {
    let validator = jsonschema::validator_for(schema).unwrap();
    for (name, document) in documents {
        let errors: Vec<_> = validator
            .iter_errors(document)
            .map(|error| format!("{}: {error}", error.instance_path()))
            .collect();
        assert!(errors.is_empty(), "{name}: {errors:#?}");
    }
}

#[test]
fn all_mistakes_are_reported_at_once() {
    let project = Project::new();
    project.file(
        "w.yaml",
        workflow(
            r#"use:
  secrets: [client_secret]
do:
  - first:
      call: http
      with:
        methd: get
        endpoint: https://example.com
        headers:
          Authorization: Bearer ${ .token }
      then: secnod
  - second:
      set:
        a: ${ $secrets.client_secert }
        b: ${ $contxt }
        c: ${ .a | lenght }
  - third:
      run: { shell: { command: ls } }
"#,
        ),
    );
    let ran = project.run("check w.yaml");
    ran.exits(2);
    assert_eq!(ran.stderr, include_str!("check.stderr"));
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    for (text, name) in [
        ("do: [a: { listen: { to: {} } }]", "`listen`"),
        ("do: [a: { call: grpc, with: {} }]", "`call: grpc`"),
        ("do: []\nschedule: { cron: '* * * * *' }", "`schedule`"),
        ("do: []\nuse: { extensions: [] }", "`use.extensions`"),
        (
            "do: []\ninput: { schema: { resource: { endpoint: 'https://example.com' } } }",
            "`resource`",
        ),
        (
            "do: [a: { call: http, with: { method: get, endpoint: { uri: 'https://example.com', authentication: { digest: {} } } } }]",
            "`digest`",
        ),
    ] {
        Project::new()
            .file("w.yaml", workflow(text))
            .run("run w.yaml --mock")
            .exits(2)
            .says(&format!("{name} is in the specification, but"))
            .says("w.yaml:");
    }
}

#[test]
fn slips_of_yaml_get_their_mend() {
    for (text, line, mend) in [
        ("do: []\ndo: []", 3, "keep one of the two"),
        ("do:\n\t- a: { wait: PT1S }", 3, "indent with spaces"),
        ("do:\n  - a: { set: { b: ${ .c } } }", 3, "'${ ... }'"),
        ("do:\n  - a:\n      set: ${ { b: 1 } }", 4, "'${ ... }'"),
        ("do:\n  - a:\n      set: { b: '${ .c }/${ .d }' }", 4, r#"write '${ "\(.c)/\(.d)" }'"#),
        ("do:\n  - a:\n    wait: PT1S", 4, "indent it further"),
        ("do:\n  - call: http", 3, "- someName:"),
        ("do:\n  a: { wait: PT1S }", 2, "put `- ` before"),
        ("do:\n  - a: { wait: 5 }", 3, "PT30S"),
        ("do:\n  - a: { wiat: PT1S }", 3, "did you mean `wait`?"),
        ("do:\n  - a:\n      set: \"open\n  - b: { wait: PT1S }", 4, "never closed"),
        ("do:\n  - a: { if: .n = 1, wait: PT1S }", 3, "compare with `==`"),
        (
            "do:\n  - a: { call: http, with: { method: get, url: 'https://example.com' } }",
            3,
            "did you mean `endpoint`?",
        ),
        ("do:\u{a0}[]\nuse: {}", 2, "a plain space"),
        ("do: []\n---\ndo: []", 3, "its own file"),
    ] {
        Project::new()
            .file("w.yaml", workflow(text))
            .run("check w.yaml")
            .exits(2)
            .says(&format!("w.yaml:{line}:"))
            .says(mend);
    }
}

#[test]
fn warnings_fail_only_when_strict_and_are_annotated_under_github_actions() {
    Project::with_examples()
        .file("workflows/input.yaml", "subdomain: acme")
        .run("check workflows --strict")
        .exits(0)
        .says("0 errors, 0 warnings");
    let project = Project::new().env("GITHUB_ACTIONS", "true");
    project.file("a,b.yaml", "call: zendesk-token\nwith: { subdomain: a, grant_type: client_credentials, client_id: a, client_secret: hidden,\n  scope: [read] }");
    project
        .run("check a,b.yaml")
        .exits(0)
        .says("::warning file=a%2Cb.yaml,line=3,col=10::the scope is a list");
    project.run("check a,b.yaml --strict").exits(2);
    Project::new().run("check .").exits(2);
}

#[test]
fn the_schemas_take_every_example_describe_their_keys_and_refuse_a_slip() {
    let project = Project::new();
    let [workflows, tests] =
        ["workflow", "test"].map(|kind| project.run(&format!("schema {kind}")).exits(0).json());
    assert_valid(&workflows, &examples(false));
    assert_valid(&tests, &examples(true));
    assert!(
        workflows.to_string().contains("It works once, within 120 seconds")
            && tests.to_string().contains("Moves the clock on")
    );

    let token = |key: &str| json!({ "call": "zendesk-token", "with": { "subdomain": "a", "grant_type": "${ .grant }", "client_id": "a", key: 300 } });
    assert!(jsonschema::is_valid(&workflows, &token("expires_in")));
    assert!(!jsonschema::is_valid(&workflows, &token("expires")));
    assert!(!jsonschema::is_valid(&workflows, &json!({ "call": "f", "thne": "end" })));
    assert!(!jsonschema::is_valid(
        &tests,
        &json!({ "cases": [{ "name": "a", "steps": [{ "run": { "expcet": {} } }] }] })
    ));
}

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        Project::new().run(&format!("completions {shell}")).exits(0).says("test-request");
    }
}
