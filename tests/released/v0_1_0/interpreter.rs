use std::cell::RefCell;
use std::time::{Duration, SystemTime};

use httptask_interpreter::{
    Call, Event, Finding, Functions, Host, Problem, ProblemKind, ProblemMembers, Severity, Workflow,
};
use serde_json::{Map, Value, json};

use super::{cloneable, copyable};

/// Has only what a host must have.
struct Least;

/// Has all that a host may have, and fails its first call.
#[derive(Default)]
struct Most {
    calls: RefCell<Vec<Call>>,
    events: RefCell<Vec<String>>,
}

impl Functions for Least {
    fn names(&self) -> &[&str] {
        &["echo"]
    }

    fn check(&self, _function: &str, _arguments: &Value, deferred: &[String]) -> Vec<Finding> {
        let doubt = |pointer: &String| {
            let mut finding = Finding::error(pointer, "computed");
            finding.severity = Severity::Warning;
            finding
        };
        deferred.iter().map(doubt).collect()
    }
}

impl Host for Least {
    async fn call(&self, call: Call) -> Result<Value, Problem> {
        Ok(call.arguments["text"].clone())
    }

    async fn sleep(&self, _duration: Duration) {}

    fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH
    }

    fn make_id(&self) -> String {
        "run".to_owned()
    }
}

impl Host for Most {
    async fn call(&self, call: Call) -> Result<Value, Problem> {
        self.calls.borrow_mut().push(serde_json::from_value(json!(call)).unwrap());
        if self.calls.borrow().len() == 1 {
            return Err(Problem::new(ProblemKind::Communication, "flaky"));
        }
        Least.call(call).await
    }

    async fn sleep(&self, duration: Duration) {
        Least.sleep(duration).await;
    }

    fn now(&self) -> SystemTime {
        Least.now()
    }

    fn make_id(&self) -> String {
        Least.make_id()
    }

    async fn join<F: Future>(
        &self,
        branches: Vec<F>,
        decisive: impl Fn(&F::Output) -> bool,
    ) -> Vec<Option<F::Output>> {
        Least.join(branches, decisive).await
    }

    async fn within<F: Future>(&self, limit: Duration, work: F) -> Option<F::Output> {
        Least.within(limit, work).await
    }

    async fn breathe(&self) {
        Least.breathe().await;
    }

    fn observe(&self, event: Event<'_>) {
        self.events.borrow_mut().push(match event {
            Event::Started { name, depth, .. } => format!("{depth} started {name}"),
            Event::Skipped { name, depth, .. } => format!("{depth} skipped {name}"),
            Event::Failed { name, depth, problem, .. } => format!("{depth} {name} is {problem}"),
            Event::Retrying { retry, delay, depth, .. } => {
                format!("{depth} retry {retry} in {delay:?}")
            }
            _ => return,
        });
    }
}

#[tokio::test]
async fn a_workflow_is_read_and_run_on_a_host() {
    let with = json!({ "text": "${ $secrets.word }", "uri": "/{id}", "authentication": { "oauth2": { "use": "zendesk" } } });
    let say = json!({ "call": "echo", "with": with, "timeout": { "after": "PT5S" } });
    let source = json!({
        "document": { "dsl": "1.0.3", "namespace": "a", "name": "a", "version": "1.0.0" },
        "use": { "secrets": ["word"] },
        "do": [
            { "never": { "if": "false", "wait": "PT1S" } },
            { "again": { "try": [{ "say": say }], "catch": { "retry": { "delay": "PT1S" } } } },
        ],
    });
    let read: Result<Workflow, Vec<Finding>> = Workflow::read(&source, &Least);
    let workflow = read.unwrap();
    assert_eq!(workflow.warnings()[0].pointer, "/do/1/again/try/0/say/with/text");
    assert_eq!(
        (workflow.secrets(), workflow.connections()),
        (&["word".to_owned()][..], vec!["zendesk"])
    );
    assert!(!workflow.may_read_any_secret() && workflow.call_names().eq(["say"]));

    let (host, input) = (Most::default(), json!({ "id": 7 }));
    let secrets = Map::from_iter([("word".to_owned(), json!("hello"))]);
    assert_eq!(workflow.run(&host, &input, &secrets).await.unwrap(), "hello");
    let events = [
        "0 skipped never",
        "0 started again",
        "1 started say",
        "1 say is flaky",
        "0 retry 1 in 1s",
        "1 started say",
    ];
    assert_eq!(host.events.take(), events);
    let Call { function, variables, computed, secrets: named, key, timeout, reference, .. } =
        host.calls.take().remove(0);
    assert_eq!(
        (&*function, json!(variables), computed),
        ("echo", input.clone(), vec!["/text".to_owned()])
    );
    assert_eq!(
        (named.len(), timeout, &*reference),
        (0, Some(Duration::from_secs(5)), "/do/1/again/try/0/say")
    );
    assert!(key.starts_with("run-"));

    let excerpt: Result<Workflow, Finding> = workflow.excerpt(Some("say"));
    let excerpt = excerpt.unwrap();
    assert_eq!(excerpt.run(&Least, &input, &secrets).await.unwrap(), "hello");
    let refusal: &ProblemMembers = &excerpt.run(&Least, &input, &Map::new()).await.unwrap_err();
    assert_eq!(refusal.status, 400);
    assert!(
        Workflow::schema([("echo".to_owned(), json!({ "title": "Echoes" }))])
            .to_string()
            .contains("Echoes")
    );
}

const _: [fn(); 3] = [cloneable::<Call>, cloneable::<Event<'static>>, cloneable::<Workflow>];
const _: fn() = copyable::<Event<'static>>;
