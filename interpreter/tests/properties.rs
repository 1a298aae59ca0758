//! Random definitions: reading one never panics, and a run depends on nothing but its host.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, SystemTime};

use httptask_interpreter::{Call, Finding, Functions, Host, Problem, ProblemKind, Workflow};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Map, Value, json};

/// Answers at once. A flaky one fails the first call with each key.
#[derive(Default)]
struct Recorder {
    is_flaky: bool,
    keys: RefCell<Vec<String>>,
    slept: Cell<Duration>,
}

impl Functions for Recorder {
    fn names(&self) -> &[&str] {
        &["ask"]
    }

    fn check(&self, _: &str, _: &Value, _: &[String]) -> Vec<Finding> {
        Vec::new()
    }
}

impl Host for Recorder {
    async fn call(&self, call: Call) -> Result<Value, Problem> {
        let is_first = !self.keys.borrow().contains(&call.key);
        self.keys.borrow_mut().push(call.key);
        if self.is_flaky && is_first {
            Err(Problem::new(ProblemKind::Communication, "flaky"))
        } else {
            Ok(call.arguments)
        }
    }

    async fn sleep(&self, duration: Duration) {
        self.slept.update(|slept| slept + duration);
    }

    fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH + self.slept.get()
    }

    fn make_id(&self) -> String {
        "run".to_owned()
    }
}

fn run(definition: &Value, host: &Recorder) -> Option<Result<Value, Problem>> {
    let (workflow, input, secrets) =
        (Workflow::read(definition, host).ok()?, json!({}), Map::new());
    let Poll::Ready(result) =
        pin!(workflow.run(host, &input, &secrets)).poll(&mut Context::from_waker(Waker::noop()))
    else {
        panic!("the run waited for something other than its host");
    };
    Some(result)
}

fn definitions() -> impl Strategy<Value = Value> {
    let ask = json!({ "call": "ask", "with": { "got": "${ length }" } });
    let leaves = vec![
        json!({ "try": [{ "ask": ask }], "catch": { "retry": { "delay": "PT1S" } } }),
        json!({ "set": { "n": "${ length }" } }),
        json!({ "wait": { "seconds": 1 } }),
    ];
    let task = prop::sample::select(leaves).prop_recursive(3, 24, 3, |task| {
        let list = prop::collection::vec(task, 1..4).prop_map(|tasks| {
            tasks
                .into_iter()
                .enumerate()
                .map(|(index, task)| json!({ format!("t{index}"): task }))
                .collect::<Value>()
        });
        (list, 0..3).prop_map(|(list, kind)| match kind {
            0 => json!({ "do": list }),
            1 => json!({ "for": { "in": "[1, 1]" }, "do": list }),
            _ => json!({ "fork": { "branches": list } }),
        })
    });
    task.prop_map(|task| json!({ "document": { "dsl": "1.0.3", "namespace": "a", "name": "a", "version": "1.0.0" }, "do": [{ "top": task }] }))
}

fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
    value
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(key, member)| pointers(member, format!("{at}/{key}"), found));
    value
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
        .for_each(|(index, item)| pointers(item, format!("{at}/{index}"), found));
    found.push(at);
}

/// Replay does not compare an activity's input, so it would not notice that a run in flight had got new keys.
#[test]
fn keys_are_the_same_in_every_release() {
    let host = Recorder::default();
    run(&json!({ "call": "ask", "with": {} }), &host).unwrap().unwrap();
    assert_eq!(host.keys.take(), ["run-a706dd2f4d197e6f"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn retries_change_nothing_but_repeat_each_key(definition in definitions()) {
        let (steady, flaky) = (Recorder::default(), Recorder { is_flaky: true, ..Recorder::default() });
        prop_assert_eq!(run(&definition, &steady).unwrap().unwrap(), run(&definition, &flaky).unwrap().unwrap());
        let keys = steady.keys.take();
        prop_assert_eq!(keys.iter().collect::<BTreeSet<_>>().len(), keys.len());
        prop_assert_eq!(flaky.keys.take(), keys.iter().flat_map(|key| [key.clone(), key.clone()]).collect::<Vec<_>>());
    }

    #[test]
    fn a_damaged_definition_is_refused_with_a_mend_or_runs(mut definition in definitions(), place: prop::sample::Index, text in "(\\$\\{|\\}|[.\\[\\]()\"\\\\|$aé1 ]){0,8}", kind in 0..6_usize) {
        let mut found = Vec::new();
        pointers(&definition, String::new(), &mut found);
        *definition.pointer_mut(place.get::<String>(&found)).unwrap() = json!([null, -1, [], {}, text, { "x": text }])[kind].take();
        match Workflow::read(&definition, &Recorder::default()) {
            Ok(_) => prop_assert!(run(&definition, &Recorder::default()).is_some()),
            Err(findings) => prop_assert!(!findings.is_empty() && findings.iter().all(|finding| finding.mend.is_some()), "{findings:?}"),
        }
    }
}
