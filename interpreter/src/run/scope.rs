//! What a task can see: its variables, and its place in the run.

use std::time::SystemTime;

use httptask_data::pointer;
use jiff::Timestamp;

use super::Run;
use crate::Host;
use crate::definition::Task;
use crate::jq::{self, Bindings, Val};

/// The place of one execution of a task. It is the same on a retry, and on no other occasion.
#[derive(Clone, Copy, Default)]
pub(super) struct Trail(pub(super) u64);

impl Trail {
    /// One step further in, by SplitMix64. Idempotency keys of runs in flight depend on it.
    pub(super) fn then(self, step: usize) -> Self {
        let mut mixed = self.0.wrapping_add((step as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(mixed ^ (mixed >> 31))
    }
}

/// What enclosing tasks hand down.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    /// Loop and error variables, innermost last.
    variables: Vec<(&'a str, Val)>,
    pub(super) trail: Trail,
    pub(super) depth: usize,
}

impl<'a> Scope<'a> {
    pub(super) fn resumed(trail: Trail, depth: usize) -> Self {
        Self { variables: Vec::new(), trail, depth }
    }

    pub(super) fn at(&self, step: usize) -> Self {
        Self { trail: self.trail.then(step), ..self.clone() }
    }

    pub(super) fn with(mut self, name: &'a str, value: Val) -> Self {
        self.variables.push((name, value));
        self
    }
}

/// The variables of one task, or of the workflow itself.
pub(super) struct Frame<'a, H> {
    pub(super) run: &'a Run<'a, H>,
    pub(super) scope: Scope<'a>,
    pub(super) task: Option<(&'a Task, SystemTime)>,
    pub(super) raw_input: Val,
    pub(super) input: Val,
    pub(super) raw_output: Val,
}

impl<'a, H: Host> Frame<'a, H> {
    pub(super) fn new(run: &'a Run<'a, H>, scope: Scope<'a>) -> Self {
        Self {
            run,
            scope,
            task: None,
            raw_input: Val::Null,
            input: Val::Null,
            raw_output: Val::Null,
        }
    }

    /// The same task, with other variables in scope.
    pub(super) fn with_scope(&self, scope: Scope<'a>) -> Self {
        Self {
            scope,
            raw_input: self.raw_input.clone(),
            input: self.input.clone(),
            raw_output: Val::Null,
            ..*self
        }
    }

    /// The scope of the tasks inside this one.
    pub(super) fn inner(&self, step: usize) -> Scope<'a> {
        Scope { depth: self.scope.depth + 1, ..self.scope.at(step) }
    }

    /// Names this execution of the task among all of all runs.
    pub(super) fn key(&self) -> String {
        format!("{}-{:016x}", self.run.id, self.scope.trail.0)
    }

    fn task_descriptor(&self) -> Option<Val> {
        let (task, started) = self.task?;
        let definition =
            pointer::keys(&task.reference).try_fold(&self.run.workflow.source, |value, key| {
                match jq::array(value) {
                    Some(items) => items.get(key.parse::<usize>().ok()?),
                    None => jq::member(value, &key),
                }
            });
        Some(jq::object([
            ("name", jq::text(&task.name)),
            ("reference", jq::text(&task.reference)),
            ("definition", definition.cloned().unwrap_or_default()),
            ("input", self.raw_input.clone()),
            ("output", self.raw_output.clone()),
            ("startedAt", describe_time(started)),
        ]))
    }
}

impl<H: Host> Bindings for Frame<'_, H> {
    fn variable(&self, name: &str) -> Val {
        if let Some((_, value)) = self.scope.variables.iter().rfind(|(bound, _)| *bound == name) {
            return value.clone();
        }
        match name {
            "context" => self.run.context.borrow().clone(),
            "input" => self.input.clone(),
            "secrets" => self.run.visible_secrets.clone(),
            "task" => self.task_descriptor().unwrap_or_default(),
            "workflow" => self.run.descriptor.clone(),
            "runtime" => jq::object([
                ("name", jq::text("httptask")),
                ("version", jq::text(env!("CARGO_PKG_VERSION"))),
                ("metadata", jq::object([])),
            ]),
            // Only an excerpt gets here: it was cut out of the loop or catch that binds the name.
            _ => jq::member(&self.run.context.borrow(), name).cloned().unwrap_or_default(),
        }
    }

    fn now(&self) -> SystemTime {
        self.run.host.now()
    }
}

pub(super) fn timestamp(time: SystemTime) -> Timestamp {
    Timestamp::try_from(time).unwrap_or(Timestamp::MAX)
}

/// The specification's DateTime descriptor.
pub(super) fn describe_time(time: SystemTime) -> Val {
    let time = timestamp(time);
    let epoch =
        serde_json::json!({ "seconds": time.as_second(), "milliseconds": time.as_millisecond() });
    jq::object([("iso8601", time.to_string().into()), ("epoch", jq::from_json(&epoch))])
}
