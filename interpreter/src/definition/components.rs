//! `use`: what tasks can refer to by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use httptask_data::Node;
use schemars::JsonSchema;
use serde_json::Value;

use super::duration::Timeout;
use super::{Raised, Reader, Retry, Task};

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
pub(super) struct Use {
    /// The secrets that expressions read as `$secrets.NAME`.
    secrets: Option<Vec<String>>,
    /// Policies for `authentication: { use: NAME }`.
    authentications: Option<BTreeMap<String, Value>>,
    /// Errors for `raise`.
    errors: Option<BTreeMap<String, Raised>>,
    /// Policies for `catch.retry`.
    retries: Option<BTreeMap<String, Retry>>,
    /// Limits for `timeout`.
    timeouts: Option<BTreeMap<String, Timeout>>,
    /// Tasks for `call`. The call's `with` is the task's input.
    functions: Option<BTreeMap<String, Task>>,
}

impl<'a> Reader<'a> {
    /// Reads `use`, and returns its functions.
    pub(super) fn components(&mut self, node: &Node<'a>) -> Option<BTreeMap<String, Arc<Task>>> {
        let mut fields = node.fields()?;
        let secrets = fields.optional("secrets").map(|node| node.one_or_many()).unwrap_or_default();
        self.expressions.declared_secrets = Some(secrets.iter().filter_map(Node::text).collect());
        for kind in ["authentications", "errors", "retries", "timeouts", "functions"] {
            let entries = fields.optional(kind).and_then(|node| node.entries());
            self.components.0.insert(kind, entries.into_iter().flatten().collect());
        }
        for kind in ["extensions", "catalogs"] {
            if let Some(node) = fields.refused(kind) {
                node.unsupported(
                    &format!("`use.{kind}`"),
                    "put shared tasks under `use.functions`",
                );
            }
        }
        let functions = self.components.0["functions"].clone();
        Some(
            functions
                .iter()
                .filter_map(|(name, node)| {
                    Some(((*name).to_owned(), self.task(name, node, &BTreeMap::new())?))
                })
                .collect(),
        )
    }
}
