//! What the manual promises of time, keys and limits. Temporal's clock is real, so some of these wait.

use std::time::Duration;

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::HOOK;
use crate::cluster::Cluster;
use crate::gate::Gate;
use crate::project::{Project, Running, binary, workflow};
use crate::relay::Relay;
use crate::servers::{Stub, ok};

const OTHER_KEY: &str = "ZmVkY2JhOTg3NjU0MzIxMGZlZGNiYTk4NzY1NDMyMTA=";

fn fork(width: usize, task: &str) -> String {
    let branches: Vec<_> = (0..width).map(|index| format!("b{index}: {task}")).collect();
    workflow(&format!(
        "do: [f: {{ fork: {{ branches: [{}] }} }}]\noutput: {{ as: length }}",
        branches.join(", ")
    ))
}

#[test]
#[ignore = "needs temporal"]
fn nothing_is_sent_after_a_timeout_or_a_lost_race() {
    let cluster = Cluster::start(Project::new(), &[]);
    // One each, since a 429 holds all the calls to its origin.
    let [one, other] = [(); 2]
        .map(|()| Stub::always(ResponseTemplate::new(429).insert_header("retry-after", "9")));
    let maps = [one.map("hooks.example.com"), other.map("other.example.com")];
    let _worker = cluster.worker(&maps.join(" "));
    let timed =
        format!("{{ try: [a: {{ do: [a: {HOOK}], timeout: {{ after: PT8.8S }} }}], catch: {{}} }}");
    let call = HOOK.replace("hooks", "other");
    let raced =
        format!("{{ fork: {{ compete: true, branches: [a: {call}, b: {{ wait: PT7S }}] }} }}");
    // The run outlasts the second tries.
    let text = format!(
        "do: [both: {{ fork: {{ branches: [timed: {timed}, raced: {raced}] }} }}, later: {{ wait: PT4S }}]"
    );
    cluster.project.file("w.yaml", workflow(&text));
    cluster.run("submit w.yaml").exits(0);
    assert_eq!([one.received().len(), other.received().len()], [1, 1]);
}

#[test]
#[ignore = "needs temporal"]
fn a_call_outlasts_six_seconds_without_temporal() {
    let (cluster, stub) = (Cluster::start(Project::new(), &[]), Stub::always(ok(json!("done"))));
    let (relay, gate) = (Relay::to(cluster.port), Gate::new(&stub.uri(), "POST"));
    let _worker = cluster.worker(&format!(
        "--address 127.0.0.1:{} {}",
        relay.port,
        gate.map("hooks.example.com")
    ));
    cluster.project.file("t.yaml", HOOK);
    let submitted = cluster.spawn("submit t.yaml");
    let reply = gate.next();

    // Under the SDK's own throttle, the outage would cover the heartbeat that counts.
    std::thread::sleep(Duration::from_secs(6));
    let outage = relay.line.write();
    std::thread::sleep(Duration::from_secs(6));
    drop((outage, reply));
    submitted.finish().exits(0).says("done");
}

#[test]
#[ignore = "needs temporal"]
fn a_worker_with_another_key_leaves_the_calls_alone() {
    let (cluster, stub) = (Cluster::start(Project::new(), &[]), Stub::always(ok(json!({}))));
    let mut stranger = cluster.project.program(binary("httptask-worker"));
    let mut stranger =
        Running(stranger.arg("serve").env("HTTPTASK_KEY", OTHER_KEY).spawn().unwrap());
    stranger.first_line();
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    cluster.project.file("w.yaml", fork(20, HOOK));
    assert_eq!(cluster.run("submit w.yaml").exits(0).json(), 20);
    assert_eq!(stub.received().len(), 20);
}

#[test]
#[ignore = "needs temporal"]
fn a_fork_wider_than_temporals_limit_finishes() {
    let (cluster, stub) = (Cluster::start(Project::new(), &[]), Stub::always(ok(json!({}))));
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    cluster.project.file("w.yaml", fork(2001, HOOK));
    assert_eq!(cluster.run("submit w.yaml").exits(0).json(), 2001);
    assert_eq!(stub.received().len(), 2001);
}

#[test]
#[ignore = "needs temporal"]
fn a_step_that_computes_too_long_or_starts_too_much_names_its_limit() {
    let (cluster, stub) = (Cluster::start(Project::new(), &[]), Stub::always(ok(json!({}))));
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    let busy = "do: [a: { for: { in: '[range(100000)]' }, do: [b: { set: '${ [range(20000)] | length }' }] }]";
    cluster.project.file("busy.yaml", workflow(busy));
    cluster
        .run("submit busy.yaml --step-timeout 3")
        .exits(1)
        .says("computes too long for Temporal");

    // The other lane still waits.
    let lanes = format!(
        "use: {{ functions: {{ f: {{ do: [w: {{ if: . == 0, wait: PT1H }}, busy: {{ {busy} }}] }} }} }}
do: [e: {{ call: each, with: {{ items: [0, 1], function: f, concurrency: 2 }} }}]"
    );
    cluster.project.file("lanes.yaml", workflow(&lanes));
    cluster.run("submit lanes.yaml --step-timeout 3").exits(1).says("computes too long");

    cluster.project.file(
        "large.yaml",
        fork(3, &HOOK.replace("method:", "body: '${ \"x\" * 1500000 }', method:")),
    );
    cluster.run("submit large.yaml").exits(1).says("too large together").never_says("history");
}

#[test]
#[ignore = "needs temporal"]
fn submit_says_why_a_run_does_not_get_on() {
    let cluster = Cluster::start(Project::new(), &["limit.numPendingActivities.error=2"]);
    cluster.project.file("w.yaml", fork(3, HOOK));
    cluster.run("submit w.yaml --detach").exits(0).says("no worker serves the task queue httptask");
    let mut submitted = cluster.spawn("submit w.yaml");
    submitted.wait_for("no worker serves the task queue httptask");
    let stub = Stub::always(ok(json!({})));
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    submitted
        .wait_for("keeps failing, and Temporal keeps trying it: PendingActivitiesLimitExceeded");
}

#[test]
#[ignore = "needs temporal"]
fn a_call_takes_six_events_and_eight_with_a_timeout() {
    let (cluster, stub) = (Cluster::start(Project::new(), &[]), Stub::always(ok(json!({}))));
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    let timed = HOOK.replacen("call:", "timeout: { after: PT1M }, call:", 1);
    let tasks = ["{ set: { a: 1 } }", HOOK, &timed];
    let [none, plain, timed] = [0, 1, 2].map(|place| {
        cluster.project.file("w.yaml", workflow(&format!("do: [a: {}]", tasks[place])));
        cluster.run(&format!("submit w.yaml -w w{place}")).exits(0);
        cluster.events(&format!("w{place}")).len()
    });
    assert_eq!((plain - none, timed - none), (6, 8));
}
