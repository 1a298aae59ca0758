//! `test --faults`.

use crate::doubts::case;
use crate::project::{Project, Ran, zendesk_call};

const RETRY: &str = "retry: { delay: PT1S, limit: { attempt: { count: 3 } } }";

fn update(change: &str) -> String {
    zendesk_call("put tickets/30000000001", &format!("body: {{ ticket: {{ {change} }} }}"))
}

fn caught(task: &str, catch: &str) -> String {
    format!("do:\n  - guard:\n      try:\n        - send: {task}\n      catch: {{ {catch} }}\n")
}

fn faults(tasks: &str, run: &str) -> Ran {
    case(Project::new(), tasks, &[run]).run("test . --faults -v")
}

#[test]
fn a_doubled_comment_is_wrong_and_its_fault_step_repeats_it() {
    let tasks = caught(&update("comment: { body: '${ \"At \\(now | todate)\" }' }"), RETRY);
    let project = case(Project::new(), &tasks, &["run:"]);
    let ran = project.run("test . --faults --junit r.xml");
    let sentence = "a lost reply to `send` leaves the comment on ticket 30000000001 twice";
    ran.exits(1)
        .says(sentence)
        .says("w.yaml:5:")
        .says("w.test.yaml:6")
        .says("5 faults: 4 survived, 0 stopped, 1 wrong");
    assert!(project.read("r.xml").contains(sentence));

    let step = ran.stdout.lines().find_map(|line| line.trim().strip_prefix("- ")).unwrap();
    let comments =
        "api: { path: /api/v2/tickets/30000000001/comments, expect: { that: .count == 3 } }";
    case(Project::new(), &tasks, &[step, "run:", comments]).run("test .").exits(0);

    project.file(
        "w.test.yaml",
        project.read("w.test.yaml").replace("    steps", "    faults: false\n    steps"),
    );
    project.run("test . --faults").exits(0).says("0 faults");
}

#[test]
fn what_a_bare_catch_swallows_is_wrong() {
    faults(&caught(&update("priority: low"), ""), "run:")
        .exits(1)
        .says("a 503 for `send` loses the change to ticket 30000000001, and the run succeeds")
        .says("3 survived, 0 stopped, 2 wrong");
    faults(&caught(&zendesk_call("get users/me", ""), ""), "run: { expect: { that: .user } }")
        .exits(1)
        .says("a 503 for `send` lets the run succeed, though its `expect` does not hold");
}

#[test]
fn a_repeat_that_does_no_harm_survives() {
    let create = zendesk_call(
        "post tickets",
        "body: { ticket: { requester: { name: A, email: a@example.com }, comment: { body: a } } }",
    );
    for task in [create, update("priority: low")] {
        faults(&caught(&task, RETRY), "run:").exits(0).says("5 faults: 5 survived");
    }
}

#[test]
fn records_and_jobs_that_a_retry_doubles_are_wrong() {
    let user = zendesk_call("post users", "body: { user: { name: Kim } }");
    faults(&caught(&user, RETRY), "run:")
        .exits(1)
        .says("leaves user 10000000005 twice")
        .says("create_or_update");
    let job = zendesk_call(
        "put tickets/update_many?ids=30000000002",
        "body: { ticket: { comment: { body: a } } }",
    );
    faults(&caught(&job, RETRY), "run:")
        .exits(1)
        .says("leaves the comment on ticket 30000000002 twice");
}

#[test]
fn a_run_that_fails_is_stopped_and_listed_only_when_asked() {
    let tasks = format!("do:\n  - send: {}", update("comment: { body: a }"));
    let listed = "a lost reply to `send` stops the run at line 6";
    faults(&tasks, "run:").exits(0).says("2 survived, 3 stopped, 0 wrong").says(listed);
    case(Project::new(), &tasks, &["run:"]).run("test . --faults").exits(0).never_says(listed);
}

#[test]
fn of_many_items_three_are_tried_and_collected_errors_count_only_if_they_come_out() {
    let create = zendesk_call("post groups", "body: { group: { name: '${ tostring }' } }");
    let tasks = |output: &str| {
        format!(
            "use: {{ functions: {{ send: {create} }} }}\ndo:\n  - all: {{ call: each, with: {{ items: '${{ [range(12)] }}', function: send, concurrency: 4, errors: collect }}, output: {{ as: '{output}' }} }}"
        )
    };
    faults(&tasks("map(.error // empty)"), "run:")
        .exits(0)
        .says("15 faults: 9 survived, 6 stopped, 0 wrong");

    faults(&tasks("{ failed: map(select(.error)) | length }"), "run:").exits(0).says("0 wrong");
    faults(&tasks("{ ok: true, made: map(.output.group.name // empty) }"), "run:")
        .exits(1)
        .says("6 wrong");

    let project = case(Project::new(), &tasks("length"), &["run:"]);
    let first = project.run("test . --faults -v");
    first.exits(1).says("put the collected errors into the output").says("6 wrong");
    for _ in 0..3 {
        assert_eq!(project.run("test . --faults -v").stdout, first.stdout);
    }
}

#[test]
fn the_cases_own_faults_and_earlier_runs_are_kept() {
    let tasks = caught(&update("comment: { body: a }"), RETRY);
    let steps = ["run:", "fault: { path: /api/v2/tickets/30000000001, status: 500 }", "run:"];
    case(Project::new(), &tasks, &steps)
        .run("test . --faults")
        .exits(1)
        .says("10 faults: 8 survived, 0 stopped, 2 wrong")
        .says("Not tried: 1 request");
}

#[test]
fn every_example_passes_strictly_under_faults() {
    Project::with_examples().run("test workflows --strict --faults").exits(0).says(" 0 wrong");
}

#[test]
fn the_suggested_mend_for_a_doubled_comment_passes() {
    let safe =
        update("comment: { body: a }, safe_update: true, updated_stamp: '${ .ticket.updated_at }'");
    let read = format!("do:\n  - read: {}\n", zendesk_call("get tickets/30000000001", ""));
    faults(&caught(&safe, RETRY).replace("do:\n", &read), "run:")
        .exits(0)
        .says("409 Conflict")
        .says(" 0 wrong");
}

#[test]
fn only_what_the_clock_explains_may_differ() {
    let read = caught(&zendesk_call("get users/me", ""), RETRY);
    let stamped = update(
        r#"comment: { body: '${ "At \(now | strftime("%Hh%M%S"))" }' }, due_at: '${ now | todate }'"#,
    );
    faults(&format!("{read}  - write: {stamped}"), "run:").exits(0).says(" 0 wrong");

    let read = caught(&zendesk_call("get users/me", ""), "");
    let dated = update(r#"due_at: '${ if .user then "2026-12-24" else "1999-01-01" end }'"#);
    faults(&format!("{read}  - write: {dated}"), "run:")
        .exits(1)
        .says("alters the change to ticket 30000000001")
        .says("1999-01-01");
}

#[test]
fn a_comment_is_doubled_though_its_digits_differ_and_the_run_fails() {
    let tasks = caught(&update(r#"comment: { body: '${ "At \(now)" }' }"#), RETRY);
    let check =
        "  - early: { call: assert, with: { that: 'now == $workflow.startedAt.epoch.seconds' } }";
    faults(&format!("{tasks}{check}"), "run:").exits(1).says("twice").says("1 wrong");
}

#[test]
fn the_time_of_an_edit_is_no_difference() {
    let route = "put help_center/articles/ID/translations/en-us";
    let list = zendesk_call("get help_center/articles", "");
    let id =
        Project::new().file("t.yaml", list).run("run t.yaml --mock").json()["articles"][0]["id"]
            .to_string();
    let edit = zendesk_call(&route.replace("ID", &id), "body: { translation: { title: New } }");
    faults(&caught(&edit, RETRY), "run:").exits(0).says("0 wrong");
}

#[test]
fn no_fault_finds_the_files_of_the_clean_run() {
    let save = zendesk_call("get users", "to: '${ .to }'").replace("call: http", "call: download");
    let steps =
        ["run: { input: { to: a }, expect: { files: { b: null } } }", "run: { input: { to: b } }"];
    let project = case(Project::new(), &format!("do: [save: {save}]"), &steps);
    project.run("test . --faults").exits(0).says("0 wrong");
}
