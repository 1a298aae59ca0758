//! `use`: what tasks can refer to by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use httptask_data::{Node, suggest};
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

#[derive(JsonSchema)]
#[schemars(untagged, inline)]
#[expect(dead_code, reason = "describes the file")]
pub(super) enum Named<T> {
    /// The name of one under `use`.
    Name(String),
    Inline(T),
}

/// A component is read where it is used, because the variables in scope there apply to it.
#[derive(Default)]
pub(super) struct Components<'a>(BTreeMap<&'static str, BTreeMap<&'a str, Node<'a>>>);

impl<'a> Components<'a> {
    pub(super) fn names(&self, kind: &str) -> impl Iterator<Item = &'a str> {
        self.0.get(kind).into_iter().flat_map(|components| components.keys().copied())
    }

    pub(super) fn get(&self, kind: &str, name: &str) -> Option<&Node<'a>> {
        self.0.get(kind)?.get(name)
    }

    /// The component that `node` names, or else `node` itself.
    pub(super) fn resolve(&self, kind: &str, node: &Node<'a>) -> Option<Node<'a>> {
        let Some(name) = node.value.as_str() else { return Some(node.clone()) };
        self.get(kind, name).cloned().or_else(|| {
            let mend = match self.names(kind).next() {
                Some(_) => suggest::one_of(name, self.names(kind)),
                None if kind == "timeouts" => {
                    "define it there, or write `timeout: { after: PT30S }`".to_owned()
                }
                None if kind == "authentications" => {
                    format!("define it there; a stored connection is `oauth2: {{ use: {name} }}`")
                }
                None => "define it there, or write it out here".to_owned(),
            };
            node.refuse(format!("`use.{kind}` has no `{name}`"), mend)
        })
    }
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
