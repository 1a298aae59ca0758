//! One module for each name that `call:` takes, and the table that names them.

mod download;
mod http;
mod openapi;
mod paginate;
mod upload;
mod zendesk_token;

use futures_util::future::BoxFuture;
use httptask_data::{Finding, Findings, Node, Place, Problem, pointer, suggest};
use serde_json::Value;

pub use self::zendesk_token::TokenCall;
use crate::arguments::Context;
use crate::prepared::Prepared;
use crate::sender::Sender;
use crate::task::Task;

const TABLE: [Function; 6] = [
    http::FUNCTION,
    zendesk_token::FUNCTION,
    paginate::FUNCTION,
    openapi::FUNCTION,
    upload::FUNCTION,
    download::FUNCTION,
];

/// The names that a [`Task`] can call.
pub const FUNCTIONS: &[&str] = &{
    let mut names = [""; TABLE.len()];
    let mut index = 0;
    while index < TABLE.len() {
        names[index] = TABLE[index].name;
        index += 1;
    }
    names
};

struct Function {
    name: &'static str,
    /// Reads `with`. After `None`, there is nothing to send.
    read: fn(&Node<'_>, Context<'_>) -> Option<Reading>,
    /// Describes the keys that `read` takes.
    schema: fn() -> Value,
}

/// What a task's arguments amount to.
enum Reading {
    Ready(Box<Prepared>),
    /// The request is known once something has been loaded.
    Pending(Box<Loader>),
}

type Loader =
    dyn for<'a> FnOnce(&'a Task, &'a Sender) -> BoxFuture<'a, Result<Prepared, Problem>> + Send;

impl From<Prepared> for Reading {
    fn from(prepared: Prepared) -> Self {
        Self::Ready(Box::new(prepared))
    }
}

/// The JSON Schema of `with` for each function, with no references in it. It allows an expression
/// in the place of any value.
pub fn argument_schemas() -> Vec<(String, Value)> {
    TABLE.iter().map(|function| (function.name.to_owned(), (function.schema)())).collect()
}

/// Finds the mistakes in a call's arguments without sending anything. The values at the
/// `deferred` pointers are not known yet, and are taken to be right.
pub fn check(function: &str, arguments: &Value, deferred: &[String]) -> Vec<Finding> {
    let findings = Findings::default();
    read(
        function,
        &findings.root(arguments),
        Context { task: None, computed: deferred, folder: None },
    );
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

pub(crate) async fn prepare(task: &Task, sender: &Sender) -> Result<Prepared, Problem> {
    let (reading, warnings) = {
        let findings = Findings::default();
        findings.conclude(read(
            &task.function,
            &findings.root(&task.arguments),
            Context::of(task, &sender.folder),
        ))?
    };
    let mut prepared = match reading {
        Reading::Ready(prepared) => *prepared,
        Reading::Pending(load) => load(task, sender).await?,
    };
    prepared.warnings.extend(warnings);
    Ok(prepared)
}

fn read(name: &str, arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    match TABLE.iter().find(|function| function.name == name) {
        Some(function) => (function.read)(arguments, context),
        None => arguments.refuse(
            format!("there is no function `{name}`"),
            suggest::one_of(name, FUNCTIONS.iter().copied()),
        ),
    }
}
