//! `run --state`.

use serde_json::{Value, json};

use crate::gate::Gate;
use crate::project::{Project, workflow, zendesk_call};
use crate::servers::{Stub, ok};

const COUNT: &str =
    "count: { set: '${ $context.runs + 1 }', export: { as: '$context + { runs: . }' } }";

fn counting(more: &str) -> Project {
    let project = Project::new();
    project.file("w.yaml", workflow(&format!("do: [{COUNT}, {more}]\noutput: {{ as: $context }}")));
    project
}

#[test]
fn the_context_is_saved_after_a_success_and_only_then() {
    let project =
        counting("check: { call: assert, with: { that: $workflow.input.fails == null } }");
    project.run("run w.yaml --state new/s.json -i fails=yes").exits(1);
    assert!(!project.path("new/s.json").exists());
    for (options, status, runs) in [("", 0, 1), ("-i fails=yes", 1, 1), ("", 0, 2)] {
        project.run(&format!("run w.yaml --state new/s.json {options}")).exits(status);
        assert_eq!(
            serde_json::from_str::<Value>(&project.read("new/s.json")).unwrap(),
            json!({ "version": 1, "context": { "runs": runs } })
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_output_that_was_lost_is_made_again() {
    let project = counting("");
    project
        .shell("httptask run w.yaml --state s.json > /dev/full")
        .exits(1)
        .says("the state was not saved");
    assert!(!project.path("s.json").exists());
}

#[test]
fn format_1_opens_whole() {
    let project = counting("");
    let ran = project
        .file("s.json", include_str!("../stored/state-1.json"))
        .run("run w.yaml --state s.json");
    assert_eq!(
        ran.exits(0).json(),
        json!({ "cursor": "MTU3NjYxMzUzOS4wfHw0NTF8", "id": 4_634_343_214_213_523_454_u64, "runs": 8 })
    );
}

#[test]
fn a_damaged_or_newer_file_is_named_and_left_alone() {
    let project = counting("");
    for (text, cause) in [
        ("", "damaged"),
        ("{\"version\": 1, \"cont", "damaged"),
        ("{\"runs\": 1}", "damaged"),
        ("[]", "damaged"),
        ("\0\0\0", "not UTF-8"),
        ("{\"version\": 2}", "newer"),
    ] {
        project
            .file("s.json", text)
            .run("run w.yaml --state s.json")
            .exits(2)
            .says("s.json")
            .says(cause);
        assert_eq!(project.read("s.json"), text);
    }
}

#[test]
fn a_second_run_waits_for_the_first_and_a_killed_one_holds_nothing() {
    let stub = Stub::always(ok(json!({})));
    let gate = Gate::new(&stub.uri(), "GET");
    let project = counting(
        "get: { call: http, with: { method: get, endpoint: 'https://api.example.com/' } }",
    );
    let command = format!("run w.yaml --state s.json {}", gate.map("api.example.com"));
    let killed = project.spawn(&command);
    let _never_answered = gate.next();
    drop(killed);

    let first = project.spawn(&command);
    let held = gate.next();
    let mut second = project.spawn(&command);
    second.wait_for("waiting for another run that uses s.json");
    drop(held);
    gate.open();
    assert_eq!([first, second].map(|run| run.finish().exits(0).json()["runs"].clone()), [1, 2]);
}

#[test]
fn a_test_carries_the_context_between_the_runs_that_ask() {
    let runs = |state: bool, count: u32| {
        format!("run: {{ state: {state}, expect: {{ output: {{ runs: {count} }} }} }}")
    };
    let case = format!(
        "{{ name: a, steps: [{}] }}",
        [runs(true, 1), runs(false, 1), runs(true, 2)].join(", ")
    );
    counting("")
        .file("w.test.yaml", format!("workflow: w.yaml\ncases: [{case}, {case}]"))
        .run("test w.test.yaml")
        .exits(0);
}

#[test]
fn no_task_may_write_the_state_file() {
    let project = Project::new();
    let download =
        zendesk_call("get users", "to: '${ .to }'").replace("call: http", "call: download");
    project.file("w.yaml", download);
    for to in ["s.json", "./s.json.lock"] {
        project
            .run(&format!("run w.yaml --mock --state s.json -i to={to}"))
            .exits(2)
            .says("the run itself keeps");
    }
    assert!(!project.path("s.json").exists());
}

#[test]
fn the_mocks_state_and_a_real_one_never_replace_each_other() {
    for (first, second, kind) in [("", "--mock", "real runs"), ("--mock", "", "runs with --mock")] {
        let project = counting("");
        for _ in 0..2 {
            project.run(&format!("run w.yaml --state s.json {first}")).exits(0);
        }
        let saved = project.read("s.json");
        project.run(&format!("run w.yaml --state s.json {second}")).exits(2).says(kind);
        assert_eq!(project.read("s.json"), saved);
    }
}

#[test]
fn a_state_that_could_keep_nothing_is_named() {
    let project = Project::new();
    project.file("t.yaml", workflow("do: [a: { set: { cursor: 1 } }]"));
    project.run("run t.yaml --state s.json").exits(0).says("`$context` is empty");
    project.run("run t.yaml --state -").exits(2).says("takes a file");
}
