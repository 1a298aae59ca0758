//! Finding what `use` holds by its name.

use std::collections::BTreeMap;

use httptask_data::{Node, suggest};
use schemars::JsonSchema;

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
pub(super) struct Components<'a>(pub(super) BTreeMap<&'static str, BTreeMap<&'a str, Node<'a>>>);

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
