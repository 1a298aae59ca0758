//! An `each` that is longer than one history.

use std::collections::BTreeSet;

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::cluster::Cluster;
use crate::gate::Gate;
use crate::project::{Project, workflow};
use crate::servers::{Stub, ok};

const LOW_LIMIT: &str = "limit.historyCount.error=500";
const SEND: &str = "{ call: http, with: { method: post, endpoint: 'https://hooks.example.com/', body: { item: '${ . }', tag: '${ $workflow.input.tag + $context.mark }' } } }";

fn each(function: &str, items: usize, options: &str) -> String {
    workflow(&format!(
        "use: {{ functions: {{ one: {function} }} }}
do:
  - mark: {{ set: {{ mark: b }}, export: {{ as: . }} }}
  - all: {{ call: each, with: {{ items: '${{ [range({items})] }}', function: one, {options} }} }}"
    ))
}

#[test]
#[ignore = "needs temporal"]
fn it_outgrows_a_history_and_repeats_no_write_after_a_kill() {
    let cluster = Cluster::start(Project::new(), &[LOW_LIMIT]);
    let stub = Stub::new(|request, _| ok(request.body_json().unwrap()));
    let gate = Gate::new(&stub.uri(), "POST");
    let doomed = cluster.worker(&gate.map("hooks.example.com"));
    cluster.project.file("w.yaml", each(SEND, 400, "concurrency: 8, errors: collect"));
    let submitted = cluster.spawn("submit w.yaml -i tag=a -w long --step-timeout 10");
    for _ in 0..100 {
        gate.next();
    }
    let _lost = [(); 8].map(|()| gate.next());
    assert_eq!(stub.received().len(), 108);
    drop(doomed);

    let _heirs = [(); 2].map(|()| cluster.worker(&stub.map("hooks.example.com")));
    let results = submitted.finish().exits(0).json();
    let results = results.as_array().unwrap();
    let is_interrupted =
        |index: &usize| results[*index]["error"]["title"] == "The worker stopped during the call";
    let (interrupted, done): (Vec<_>, Vec<_>) = (0..400).partition(is_interrupted);
    assert_eq!((interrupted.len(), results.len()), (8, 400));
    for index in done {
        assert_eq!(results[index]["output"], json!({ "item": index, "tag": "ab" }));
    }
    let sent: BTreeSet<_> = stub.received().into_iter().map(|request| request.body).collect();
    assert_eq!((sent.len(), stub.received().len()), (400, 400));

    cluster.project.shell("httptask-worker history long > long.json").exits(0);
    cluster.run("replay long.json").exits(0);
}

#[test]
#[ignore = "needs temporal"]
fn shares_end_as_one_run_does() {
    let cluster = Cluster::start(Project::new(), &[LOW_LIMIT]);
    let stub = Stub::new(|request, _| {
        let is_bad = request.body_json::<serde_json::Value>().unwrap()["item"] == 70;
        ResponseTemplate::new(if is_bad { 422 } else { 204 })
            .insert_header("date", "Thu, 01 Oct 2026 00:00:00 GMT")
    });
    let map = stub.map("hooks.example.com");
    let _worker = cluster.worker(&map);
    for (text, status) in [
        // Shares of shares.
        (each("{ set: '${ [., $workflow.input.tag, $context] }' }", 2000, ""), 0),
        (each(SEND, 200, ""), 1),
        (each("{ if: . == 90, set: { found: '${ . }' }, then: end }", 200, ""), 0),
        (
            each(
                "{ set: '${ $context.count }', export: { as: '{ count: ($context.count + 1) }' } }",
                200,
                "",
            ),
            0,
        ),
    ] {
        cluster.project.file("w.yaml", &text);
        let here =
            cluster.project.run(&format!("run w.yaml -i tag=a --json {map}")).exits(status).json();
        assert_eq!(
            cluster.run("submit w.yaml -i tag=a --json").exits(status).json(),
            here,
            "{text}"
        );
    }
}

#[test]
#[ignore = "needs temporal"]
fn a_share_reports_before_its_outputs_outgrow_a_payload() {
    let cluster = Cluster::start(Project::new(), &[]);
    // Random letters, which compress little.
    let stub = Stub::new(|_, number| {
        let mut random = fastrand::Rng::with_seed(number as u64);
        ok(json!((0..45_000).map(|_| random.alphanumeric()).collect::<String>()))
    });
    let _worker = cluster.worker(&stub.map("hooks.example.com"));
    cluster.project.file("w.yaml", each(SEND, 70, "concurrency: 8") + "\noutput: { as: length }");
    assert_eq!(cluster.run("submit w.yaml -i tag=a").exits(0).json(), 70);
}
