//! The worker against a real Temporal server. `httptask` must be built too.

mod cluster;
mod each;
#[expect(dead_code, reason = "shared with the command's tests")]
#[path = "../../../tests/e2e/gate.rs"]
mod gate;
mod jobs;
#[expect(dead_code, reason = "shared with the command's tests")]
#[path = "../../../tests/e2e/project.rs"]
mod project;
mod promises;
mod relay;
#[expect(dead_code, reason = "shared with the command's tests")]
#[path = "../../../tests/e2e/servers.rs"]
mod servers;

use std::time::Duration;

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::cluster::Cluster;
use crate::gate::Gate;
use crate::project::{KEY, Project, Ran, binary, repository, workflow};
use crate::servers::{Stub, Zendesk, ok};

const ME: &str = "{ call: http, with: { method: get, endpoint: { uri: 'https://acme.zendesk.com/api/v2/users/me', authentication: { oauth2: { use: zendesk } } } } }";
const HOOK: &str = "{ call: http, with: { method: post, endpoint: 'https://hooks.example.com/' } }";

#[test]
#[ignore = "needs temporal"]
fn the_examples_end_as_they_do_under_run() {
    let cluster = Cluster::start(
        Project::with_examples().env("HTTPTASK_SECRET_CLIENT_SECRET", "demo-secret"),
        &[],
    );
    let (zendesk, hooks) = (
        Zendesk::start(),
        Stub::new(|_, before| ResponseTemplate::new(if before % 2 == 0 { 503 } else { 204 })),
    );
    let maps = format!("{} {}", zendesk.map(), hooks.map("hooks.example.com"));
    let _worker = cluster.worker(&maps);
    let project = &cluster.project;
    project.file(
        "moved.yaml",
        project.read("workflows/client-credentials.yaml")
            + "output: { as: '{ moved: .access_token }' }",
    );
    project.file("race.yaml", workflow("do: [r: { fork: { compete: true, branches: [a: { wait: PT1H }, b: { wait: PT0.1S }] } }, t: { wait: PT1H, timeout: { after: PT0.1S } }]"));
    for (arguments, status) in [
        ("workflows/daily-report.yaml", 0),
        ("workflows/daily-report.yaml -i limit:=0", 1),
        ("workflows/notify-open-tickets.yaml", 0),
        ("workflows/create-ticket.yaml -i subject=a -i body=b", 0),
        ("workflows/narrow-scope.yaml", 0),
        ("workflows/exchange-code.yaml", 2),
        ("workflows/refresh.yaml", 2),
        ("moved.yaml", 0),
        ("race.yaml", 1),
    ] {
        let arguments = format!("{arguments} -i subdomain=acme --json");
        let [here, there] = [false, true].map(|on_temporal| {
            zendesk.0.reset();
            zendesk.connect(project);
            let ran = if on_temporal {
                cluster.run(&format!("submit {arguments}"))
            } else {
                project.run(&format!("run {arguments} {maps}"))
            };
            let mut output = ran.exits(status).json();
            // Where a missing secret can be set differs.
            output.as_object_mut().unwrap().retain(|key, _| status != 2 || key == "status");
            output
        });
        assert_eq!(here, there, "{arguments}");
    }
    zendesk.0.advance(Duration::from_secs(100 * 86_400));
    cluster
        .run("submit workflows/daily-report.yaml -i subdomain=acme")
        .exits(3)
        .says("httptask connection login zendesk");
    let id = cluster.run("submit race.yaml --detach").exits(0).stdout.clone();
    project.shell(&format!("temporal workflow describe -w {id}")).exits(0).says("httptask.run");
}

#[test]
#[ignore = "needs temporal"]
fn another_worker_finishes_after_a_kill_and_repeats_only_what_is_safe() {
    let cluster = Cluster::start(Project::new(), &[]);
    let (zendesk, hooks) = (Zendesk::start(), Stub::always(ok(json!({}))));
    zendesk.connect(&cluster.project);
    let create = ME
        .replace(
            "method: get",
            "method: post, body: { ticket: { subject: once, comment: { body: b } } }",
        )
        .replace("users/me", "tickets");
    let list = ME.replace("users/me", "tickets");
    let text = format!(
        "do: [me: {ME}, both: {{ fork: {{ branches: [create: {create}, hook: {{ try: [hook: {HOOK}], catch: {{ do: [why: {{ set: '${{ $error.title }}' }}] }} }}] }}, export: {{ as: '.[1]' }} }}, list: {list}]
output: {{ as: '[$context, (.tickets | map(select(.subject == \"once\")) | length)]' }}"
    );
    let (tickets, hook) =
        (Gate::new(&zendesk.0.uri(), "POST /api/v2/tickets"), Gate::new(&hooks.uri(), "POST"));
    let doomed = cluster.worker(&format!(
        "{} {}",
        tickets.map("*.zendesk.com"),
        hook.map("hooks.example.com")
    ));
    cluster.project.file("w.yaml", workflow(&text));
    let submitted = cluster.spawn("submit w.yaml");
    let _lost = (tickets.next(), hook.next());
    drop(doomed);

    let _heir = cluster.worker(&format!("{} {}", zendesk.map(), hooks.map("hooks.example.com")));
    assert_eq!(
        submitted.finish().exits(0).json(),
        json!(["The worker stopped during the call", 1])
    );
    assert_eq!(
        (
            zendesk.count("/api/v2/users/me"),
            zendesk.count("/api/v2/tickets"),
            hooks.received().len()
        ),
        (1, 3, 1)
    );
}

#[test]
#[ignore = "needs temporal"]
fn an_update_with_a_comment_is_not_repeated_after_a_kill() {
    let (cluster, zendesk) = (Cluster::start(Project::new(), &[]), Zendesk::start());
    zendesk.connect(&cluster.project);
    let update = ME
        .replace("method: get", "method: put, body: { ticket: { comment: { body: once } } }")
        .replace("users/me", "tickets/30000000001");
    let gate = Gate::new(&zendesk.0.uri(), "PUT");
    let doomed = cluster.worker(&gate.map("*.zendesk.com"));
    cluster.project.file("t.yaml", update);
    let submitted = cluster.spawn("submit t.yaml");
    let _lost = gate.next();
    drop(doomed);

    let _heir = cluster.worker(&zendesk.map());
    submitted.finish().exits(1).says("The worker stopped during the call");
    assert_eq!(zendesk.count("/api/v2/tickets/30000000001"), 1);

    cluster.project.file("t.yaml", "{ call: http, with: { method: get, endpoint: 'https://acme.zendesk.com/api/v2/users/me' } }");
    cluster
        .run("submit t.yaml")
        .exits(0)
        .says("warning: GET https://acme.zendesk.com/api/v2/users/me");
}

#[test]
#[ignore = "needs temporal and HTTPTASK_TEST_POSTGRES"]
fn three_workers_and_200_workflows_refresh_once() {
    let cluster = Cluster::start(Project::in_postgres().0, &[]);
    let zendesk = Zendesk::start();
    zendesk.connect(cluster.project.file("w.yaml", workflow(&format!("do: [a: {ME}, b: {ME}]"))));
    cluster.project.run(&format!("connection refresh zendesk {}", zendesk.map())).exits(0);
    for _ in 0..200 {
        cluster.run("submit w.yaml --detach").exits(0);
    }
    let gate = Gate::new(&zendesk.0.uri(), "GET");
    let _workers = [(); 3].map(|()| cluster.worker(&gate.map("*.zendesk.com")));
    // The token expires when a quarter of the calls have been answered.
    (0..100).for_each(|_| drop(gate.next()));
    zendesk.0.advance(Duration::from_secs(7200));
    gate.open();

    let listed = cluster.project.shell("temporal workflow list --output json").exits(0).json();
    assert_eq!(listed.as_array().unwrap().len(), 200);
    for execution in listed.as_array().unwrap() {
        cluster
            .project
            .shell(&format!("temporal workflow result -w {}", execution["execution"]["workflowId"]))
            .exits(0);
    }
    let answered = |status| {
        zendesk
            .0
            .requests()
            .iter()
            .filter(|entry| entry.method == "GET" && entry.status == status)
            .count()
    };
    assert_eq!((zendesk.count("/oauth/tokens"), answered(200), answered(401) > 0), (2, 400, true));
}

#[test]
#[ignore = "needs temporal"]
fn a_fork_of_100_branches_survives_a_replay() {
    let cluster = Cluster::start(Project::new(), &[]);
    let stub = Stub::new(|request, _| ok(request.body_json().unwrap()));
    let branch = |index| {
        format!(
            "b{index}: {{ do: [w: {{ wait: {{ milliseconds: {} }} }}, c: {}] }}",
            100 - index,
            HOOK.replace("method:", &format!("body: {index}, method:"))
        )
    };
    let branches: Vec<_> = (0..100).map(branch).collect();
    cluster.project.file(
        "w.yaml",
        workflow(&format!("do: [f: {{ fork: {{ branches: [{}] }} }}]", branches.join(", "))),
    );
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    assert_eq!(
        cluster.run("submit w.yaml -w wide").exits(0).json(),
        json!((0..100).collect::<Vec<_>>())
    );
    cluster.project.shell("httptask-worker history wide > wide.json").exits(0);
    cluster.run("replay wide.json").exits(0);
    assert_eq!(stub.received().len(), 100);
}

#[test]
fn a_recorded_history_still_replays_and_a_changed_one_does_not() {
    let project = Project::new().env("HTTPTASK_KEY", KEY);
    let replay = |history: &str| {
        Ran::from(
            project
                .file("h.json", history)
                .program(binary("httptask-worker"))
                .args(["replay", "h.json"])
                .output()
                .unwrap(),
        )
    };
    // A run of every-command.yaml. Never record it again: add a recording for a new kind of command.
    let history = include_str!("../histories/every-command.json");
    replay(history).exits(0);
    replay(&history.replacen("httptask.perform", "something.else", 1))
        .exits(1)
        .says("does not replay");
}

#[test]
#[ignore = "needs temporal, and python with temporalio"]
fn no_secret_is_readable_in_the_history_and_python_needs_no_token() {
    let cluster = Cluster::start(Project::new(), &[]);
    let zendesk = Zendesk::start();
    let echo = Stub::new(|request, before| {
        let body = json!({ "access_token": "MARK-returned", "echo": String::from_utf8_lossy(&request.body) });
        ResponseTemplate::new(if before == 0 { 200 } else { 400 }).set_body_json(body)
    });
    let project = &cluster.project;
    let refresh_token = zendesk.connect(project);
    project.file("worker.env", "theirs=MARK-worker").file("mine.env", "mine=MARK-submitted");
    let _worker = cluster.worker(&format!(
        "{} {} --secrets worker.env",
        zendesk.map(),
        echo.map("hooks.example.com")
    ));

    let send = HOOK.replace(
        "method:",
        "body: ['${ $secrets.mine }', '${ $secrets.theirs }', { password: MARK-inline }], method:",
    );
    project.file(
        "w.yaml",
        workflow(&format!("use: {{ secrets: [mine, theirs] }}\ndo: [a: {ME}, b: {send}]")),
    );
    cluster
        .run("submit w.yaml --secrets mine.env -i note=MARK-input -w findable --reveal")
        .exits(0)
        .says("MARK-worker")
        .says("MARK-returned");
    cluster
        .run("submit w.yaml --secrets mine.env --json")
        .exits(1)
        .says("400 Bad Request")
        .never_says("MARK");

    let python = |ticket: &str| {
        project.shell(&format!(
            "python {} acme {ticket}",
            repository().join("worker/python/show_ticket.py").display()
        ))
    };
    python("30000000001").exits(0).says("30000000001");
    python("5").exits(1).says("404 Not Found").says("RecordNotFound");
    assert_eq!(zendesk.count("/api/v2/tickets/5"), 1);

    let access_token = project.run("connection token zendesk").exits(0).stdout.trim().to_owned();
    assert!(cluster.has_stored("findable") && cluster.has_stored("RecordNotFound"));
    for secret in ["MARK-", "demo-secret", &refresh_token, &access_token] {
        assert!(!cluster.has_stored(secret), "{secret} is readable");
    }
}

#[test]
#[ignore = "needs temporal"]
fn a_refresh_that_is_not_saved_is_warned_of() {
    let (cluster, zendesk) = (Cluster::start(Project::new(), &[]), Zendesk::start());
    let _worker = cluster.worker(&zendesk.map());
    let token = zendesk.connect(&cluster.project);
    let with = json!({ "subdomain": "acme", "grant_type": "refresh_token", "refresh_token": token, "client_id": "demo-expiring", "client_secret": "demo-secret" });
    cluster.project.file("t.json", json!({ "call": "zendesk-token", "with": with }).to_string());
    let plain = cluster.project.shell("temporal activity execute --type httptask.call --task-queue httptask --activity-id a --start-to-close-timeout 1m --input-file t.json");
    plain.exits(1);
    assert!(cluster.has_stored("The refresh was not sent"));
    cluster.run("submit t.json").exits(0).says("the new one was not saved");
    assert_eq!(zendesk.count("/oauth/tokens"), 1);
}

#[test]
#[ignore = "needs temporal"]
fn submit_gives_the_warnings_that_run_does_without_the_workers_secrets() {
    let cluster = Cluster::start(Project::new(), &[]);
    let stub = Stub::always(
        wiremock::ResponseTemplate::new(200).set_body_raw(*b"[\"\xff\"]", "application/json"),
    );
    cluster.project.file("worker.env", "hook=https://hooks.example.com/T0KEN-in-the-path");
    let _worker =
        cluster.worker(&format!("--secrets worker.env {}", stub.map("hooks.example.com")));
    let save = "{ call: download, with: { endpoint: 'https://hooks.example.com/', to: a } }";
    let post = r#"{ call: http, with: { method: post, endpoint: '${ $secrets.hook }', body: '${ {a: 1} | tojson }' } }"#;
    let tasks = format!("use: {{ secrets: [hook] }}\ndo: [a: {save}, b: {save}, c: {post}]");
    cluster.project.file("w.yaml", workflow(&tasks));
    cluster
        .run("submit w.yaml")
        .exits(0)
        .says("a was written twice")
        .says("looks like JSON")
        .says("read as U+FFFD")
        .never_says("T0KEN");
}

#[test]
#[ignore = "needs temporal"]
fn temporals_limits_are_explained() {
    let cluster = Cluster::start(Project::new(), &["limit.historyCount.error=100"]);
    let stub = Stub::always(ok(json!("x".repeat(2_100_000))));
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    cluster
        .project
        .file("large.yaml", HOOK)
        .file("long.yaml", workflow("do: [a: { wait: PT0.001S, then: a }]"))
        .file("in.json", json!(["x".repeat(2_100_000)]).to_string());
    cluster.run("submit large.yaml").exits(1).says("The response is too large for Temporal");
    cluster.run("submit large.yaml --input in.json").exits(2).says("with its input is too large");
    cluster.run("submit long.yaml").exits(1).says("its history grew past the limit");
}
