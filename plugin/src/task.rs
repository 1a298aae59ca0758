use std::time::Duration;

use httptask_data::{Finding, Findings, Node, Place, pointer, suggest};
use serde_json::{Map, Value};

use crate::functions::{http, openapi, paginate, zendesk_token};
use crate::prepared::Prepared;

/// The names that a [`Task`] can call.
pub const FUNCTIONS: &[&str] = &["http", "zendesk-token", "paginate", "openapi"];

/// One call: a function, and its arguments as they would stand under `with`.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Task {
    /// One of [`FUNCTIONS`].
    pub function: String,
    /// Its arguments, with no expressions left in them.
    pub arguments: Value,
    /// The values for `{name}` in its URI.
    pub variables: Map<String, Value>,
    /// The pointers of arguments that are data: braces in such a URI are not filled in.
    pub computed: Vec<String>,
    /// The secrets that its authentication may name with `use`.
    pub secrets: Map<String, Value>,
    /// Sent as `Idempotency-Key` when it creates a Zendesk ticket. By default a new one is made.
    pub idempotency_key: Option<String>,
    /// How long one response may take, if that is longer than the default of 60 seconds.
    pub timeout: Option<Duration>,
}

impl Task {
    /// A call of `function`.
    pub fn new(function: impl Into<String>, arguments: Value) -> Self {
        Self { function: function.into(), arguments, ..Self::default() }
    }

    /// Its authentication policies.
    #[doc(hidden)]
    pub fn policies(&self) -> impl Iterator<Item = &Value> {
        let arguments = &self.arguments;
        [&arguments["endpoint"], arguments, &arguments["document"]["endpoint"]]
            .into_iter()
            .filter_map(|owner| owner.get("authentication"))
    }
}

/// 128 random bits.
#[doc(hidden)]
pub fn random_id() -> String {
    let draw = || getrandom::u64().expect("the system gives random numbers");
    format!("{:016x}{:016x}", draw(), draw())
}

impl std::fmt::Debug for Task {
    // The arguments may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Task").field("function", &self.function).finish_non_exhaustive()
    }
}

/// Finds the mistakes in a call's arguments without sending anything. The values at the
/// `deferred` pointers are not known yet, and are taken to be right.
pub fn check(function: &str, arguments: &Value, deferred: &[String]) -> Vec<Finding> {
    let findings = Findings::default();
    read(function, &findings.root(arguments), Context { task: None, computed: deferred });
    let mut findings = findings.take();
    // A key is known even when its value is not.
    findings.retain(|finding| {
        !deferred.iter().any(|unknown| {
            pointer::is_within(&finding.pointer, unknown)
                && (finding.place != Place::Key || finding.pointer != *unknown)
        })
    });
    findings
}

/// What reading arguments needs besides them. Checking and preparing are the same reading, so
/// they cannot disagree.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// `None` while checking.
    pub(crate) task: Option<&'a Task>,
    pub(crate) computed: &'a [String],
}

impl<'a> Context<'a> {
    pub(crate) fn of(task: &'a Task) -> Self {
        Self { task: Some(task), computed: &task.computed }
    }

    pub(crate) fn is_computed(self, node: &Node<'_>) -> bool {
        self.computed.iter().any(|computed| pointer::is_within(&node.pointer, computed))
    }

    pub(crate) fn is_unknown(self, node: &Node<'_>) -> bool {
        self.task.is_none() && self.is_computed(node)
    }
}

/// What a task's arguments amount to.
pub(crate) enum Reading {
    Ready(Box<Prepared>),
    /// The request is known once the API's description has been loaded.
    OpenApi(openapi::Source),
}

pub(crate) fn read(function: &str, arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    match function {
        "http" => http::read(&mut arguments.fields()?, context).map(Box::new).map(Reading::Ready),
        "zendesk-token" => {
            zendesk_token::read(arguments, context).map(Box::new).map(Reading::Ready)
        }
        "paginate" => paginate::read(arguments, context).map(Box::new).map(Reading::Ready),
        "openapi" => openapi::read(arguments, context).map(Reading::OpenApi),
        _ => arguments.refuse(
            format!("there is no function `{function}`"),
            suggest::one_of(function, FUNCTIONS.iter().copied()),
        ),
    }
}
