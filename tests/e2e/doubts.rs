//! What a test can see of its requests, and the warnings about a case that is green.

use crate::project::{Project, workflow, zendesk_call};

/// `w.yaml` with these tasks, and `w.test.yaml` with one case whose `steps` begin at line 6.
pub(crate) fn case(project: Project, tasks: &str, steps: &[&str]) -> Project {
    let steps: String = steps.iter().map(|step| format!("      - {step}\n")).collect();
    let connect = "      - connect: { as: zendesk, subdomain: acme }";
    project.file("w.yaml", workflow(tasks));
    project.file(
        "w.test.yaml",
        format!("workflow: w.yaml\ncases:\n  - name: it works\n    steps:\n{connect}\n{steps}"),
    );
    project
}

fn one(request: &str, rest: &str) -> String {
    format!("do:\n  - a: {}", zendesk_call(request, rest))
}

#[test]
fn requests_match_a_subset_of_the_query_and_the_headers() {
    let tasks = one(
        "get users",
        "query: { role: admin, page: { size: 2 }, include: [groups, organizations] }, headers: { X-Job: nightly }",
    );
    for (wanted, status) in [
        ("query: { role: admin, 'page[size]': 2, cursor: null }", 0),
        ("query: { page: { size: '${ 1 + 1 }' }, include: [groups, organizations] }", 0),
        ("headers: { x-job: nightly, x-other: null }", 0),
        ("query: { role: agent }", 1),
        ("query: { role: null }", 1),
        ("headers: { X-Job: daily }", 1),
        ("query: {}", 2),
    ] {
        let project = case(Project::new(), &tasks, &["run:", &format!("requests: {{ {wanted} }}")]);
        let ran = project.run("test .");
        assert_eq!(ran.exits(status).all().contains("one had {"), status == 1, "{wanted}");
    }
}

#[test]
fn a_stub_answers_only_its_query_and_request_headers() {
    let tasks = "do:\n  - a: { call: http, with: { method: get, endpoint: 'https://example.com/a?page=2', headers: { x-key: k } } }";
    let steps = [
        "stub: { host: example.com, query: { page: 2 }, request_headers: { X-Key: k }, body: right }",
        "stub: { host: example.com, query: { page: 1 }, body: wrong }",
        "stub: { host: example.com, request_headers: { x-key: other }, headers: { Authorization: a }, body: wrong }",
        "run: { expect: { output: right } }",
    ];
    case(Project::new(), tasks, &steps)
        .run("test .")
        .exits(0)
        .says("write `request_headers`")
        .says("3 warnings");
}

#[test]
fn a_fault_can_skip_requests_and_end_a_token() {
    let tasks = format!(
        "do:\n  - a: {{ for: {{ in: [1, 2, 3] }}, do: [{{ b: {} }}] }}",
        zendesk_call("get users/me", "")
    );
    let late = [
        "fault: { path: /api/v2/users/me, skip: 2, status: 500 }",
        "run: { expect: { error: { status: 500 } } }",
        "requests: { status: 200, count: 2 }",
    ];
    let ended = [
        "fault: { path: /api/v2/users/me, skip: 1, expire_token: true }",
        "run:",
        "requests: { status: 401, count: 1 }",
        "requests: { path: /oauth/tokens, status: 200, count: 1 }",
    ];
    for steps in [&late[..], &ended] {
        case(Project::new(), &tasks, steps).run("test . --strict").exits(0);
    }
}

#[test]
fn what_was_ignored_idle_or_never_run_is_a_warning_everywhere() {
    let tasks = format!(
        "do:\n  - a: {}\n  - never: {{ if: 'false', do: [{{ inner: {{ set: {{}} }} }}] }}",
        zendesk_call("put tickets/30000000001", "body: '${ { ticket: { priorty: 1 } } }'")
    );
    let steps =
        ["fault: { path: /api/v2/users, status: 500 }", "stub: { host: example.com }", "run:"];
    let project = case(Project::new().env("GITHUB_ACTIONS", "true"), &tasks, &steps);
    let warnings = [
        ("w.yaml,line=3,", "`ticket.priorty` is ignored"),
        ("w.yaml,line=4,", "no case ran `never`"),
        ("w.test.yaml,line=6,", "this fault never fired"),
        ("w.test.yaml,line=7,", "this stub never fired"),
    ];
    for (flag, status) in [("", 0), ("--strict", 1)] {
        let ran = project.run(&format!("test . --junit r.xml {flag}"));
        ran.exits(status).says("1 passed, 0 failed, 4 warnings");
        let report = project.read("r.xml");
        assert_eq!(report.contains("<failure"), status == 1);
        for (place, text) in warnings {
            assert!(
                ran.stdout.lines().any(|line| line.starts_with(&format!("::warning file={place}"))
                    && line.contains(text)),
                "{}",
                ran.all()
            );
            assert!(report.contains(text), "{report}");
        }
    }
    project.run("test . --filter works").never_says("no case ran");
}

#[test]
fn a_remark_points_at_the_field_of_the_branch_that_sent_it() {
    let update = |field: &str| {
        zendesk_call(
            "put tickets/30000000001",
            &format!("body: {{ ticket: {{\n            {field} }} }}"),
        )
    };
    let tasks = format!(
        "do:\n  - a:\n      fork:\n        branches:\n          - b: {}\n          - c: {}",
        update("priority: low"),
        update("colour: red")
    );
    case(Project::new(), &tasks, &["run:"])
        .run("test .")
        .exits(0)
        .says("w.yaml:9:13")
        .says("1 warning");
}

#[test]
fn a_rehearsal_shows_the_remarks_as_hints() {
    let project = case(
        Project::new(),
        &one("put tickets/30000000001", "body: { ticket: { priorty: high } }"),
        &[],
    );
    let hint =
        "hint: The mock remarks on PUT /api/v2/tickets/30000000001: `ticket.priorty` is ignored";
    assert!(project.run("run w.yaml --mock").exits(0).stderr.contains(hint));
    project.run("test-request w.yaml --mock").exits(0).says(hint);
    assert_eq!(
        project.run("test-request w.yaml --mock --json").json()["hints"].as_array().unwrap().len(),
        1
    );
    project.run("test-request w.yaml --dry-run").exits(0).says("did you mean `priority`?");
}

#[test]
fn a_broken_file_is_reported_and_the_others_still_run() {
    let project = case(Project::new(), &one("get users/me", ""), &["run:"]);
    project.file("a.test.yaml", "cases: [").file("b.yaml", workflow("do: 1"));
    project.file("b.test.yaml", "workflow: b.yaml\ncases: [{ name: never, steps: [run: ] }]");
    let ran = project.run("test . --junit r.xml");
    ran.exits(2).says("a.test.yaml:").says("b.yaml:2:").says("1 passed, 0 failed, 2 broken files");
    assert_eq!(project.read("r.xml").matches("<error").count(), 2);
}

#[test]
fn the_examples_tests_fail_when_their_jobs_are_broken() {
    for (job, right, wrong) in [
        ("close-stale-tickets", "updated<", "updated>"),
        ("export-tickets", "$context.cursor", "null"),
        ("attach-file", "filename:", "name:"),
        ("tag-and-note", "${ .updated_at }", "2001-01-01T00:00:00Z"),
    ] {
        let (project, file) = (Project::with_examples(), format!("workflows/{job}.yaml"));
        project.file(&file, project.read(&file).replace(right, wrong));
        project.run(&format!("test workflows/{job}.test.yaml")).exits(1);
    }
}

#[test]
fn a_count_of_none_needs_an_address_that_a_request_could_have() {
    let tasks = one("delete tickets/30000000001/", "");
    for (wanted, status, message) in [
        ("path: /api/v2/tickets/30000000002", 0, "1 passed"),
        ("path: /api/v2/tickets/30000000001", 1, "the actual count is 1"),
        ("path: '/api/v2/tickets/{id}'", 2, "no pattern or expression"),
        ("path: '/api/v2/tickets/*'", 2, "no pattern or expression"),
        ("path: /tickets/update_many", 1, "did you mean `/api/v2/tickets/update_many`?"),
        ("method: delte", 2, "did you mean `delete`?"),
        ("host: 'https://acme.zendesk.com'", 2, "no request can have this host"),
        ("host: acme", 1, "not a whole host name"),
    ] {
        let step = format!("requests: {{ {wanted}, count: 0 }}");
        case(Project::new(), &tasks, &["run:", &step])
            .run("test . --strict")
            .exits(status)
            .says(message);
    }

    let steps = ["stub: { host: example.com }", "run:", "requests: { path: /users, count: 0 }"];
    case(Project::new(), &tasks, &steps).run("test .").exits(0).never_says("cannot fail");
}

#[test]
fn a_list_of_conditions_holds_only_if_each_does() {
    for (that, status, message) in [
        ("map(. > 0)", 0, "1 passed"),
        ("map(. > 1)", 1, "this does not hold"),
        ("map(null)", 1, "this does not hold"),
        ("map(select(. > 2)) | length", 0, "this gives 0, which to jq is true"),
    ] {
        let step = format!("run: {{ expect: {{ that: '{that}' }} }}");
        let project = case(Project::new(), "do: [a: { set: '${ [1, 2] }' }]", &[&step]);
        project.run("test .").exits(status).says(message);

        let assertion = format!("{{ call: assert, with: {{ that: '[1, 2] | {that}' }} }}");
        project.file("t.yaml", assertion).run("run t.yaml").exits(status);
    }
}

#[test]
fn a_bulk_job_that_fails_unread_is_warned_of() {
    for (id, steps, is_warned_of) in [
        (30_000_000_001_u64, &["run:"][..], false),
        (5, &["run:"], true),
        (5, &["run:", "advance: 1m"], true),
        (5, &["run:", "advance: 1m", "api: { path: /api/v2/job_statuses }"], false),
    ] {
        let update = format!("query: {{ ids: {id} }}, body: {{ ticket: {{ status: solved }} }}");
        let ran =
            case(Project::new(), &one("put tickets/update_many", &update), steps).run("test .");
        assert_eq!(
            ran.exits(0).all().contains("1 of 1 items failed"),
            is_warned_of,
            "{}",
            ran.all()
        );
    }
}

#[test]
fn a_collected_refusal_that_nothing_checks_is_warned_of() {
    let tasks = format!(
        "use: {{ functions: {{ f: {} }} }}\ndo: [a: {{ call: each, with: {{ items: [1], function: f, errors: collect }} }}]",
        zendesk_call("get users", "")
    );
    for (run, is_warned_of) in [("run:", true), ("run: { expect: { that: 'length == 1' } }", false)]
    {
        let steps = ["fault: { path: /api/v2/users, status: 403 }", run];
        let ran = case(Project::new(), &tasks, &steps).run("test .");
        assert_eq!(ran.exits(0).all().contains("took a 403 for data"), is_warned_of);
    }
}
