//! The scope that calls need.

use std::collections::BTreeSet;

use httptask_data::Finding;
use httptask_data::json::{entries, items};
use serde_json::Value;

use super::address::is_computed;
use super::call::{Call, Target};
use super::routes::{self, Lookup};
use crate::run::warning_at;

/// What one call needs, as far as that is known.
#[derive(Default)]
pub(super) struct Need {
    /// The narrowest name for each thing that it does.
    pub(super) names: Vec<String>,
    /// Why it may need more.
    doubt: Option<&'static str>,
}

/// The least scope for a workflow.
pub(crate) struct LeastScope {
    pub(crate) names: Vec<String>,
    /// A warning for each call that may need more.
    pub(crate) unjudged: Vec<Finding>,
}

/// Whether a token with the name `held` may do what takes `needed`: `read` covers `users:read`.
pub(super) fn covers(held: &str, needed: &str) -> bool {
    held == needed || needed.split_once(':').is_some_and(|(_, action)| action == held)
}

impl Need {
    pub(super) fn of(call: &Call<'_>) -> Self {
        let doubt = |reason| Self { names: Vec::new(), doubt: Some(reason) };
        let request = match &call.target {
            Target::Zendesk(request) => request,
            Target::Elsewhere => return Self::default(),
            Target::Unknown(reason) => return doubt(reason),
        };
        let operation = match routes::look_up(request) {
            Lookup::Found(route) if !route.operation.is_null() => route.operation,
            _ if request.method.is_none() => return doubt("its method is computed"),
            _ => {
                return doubt(
                    "it is no operation that httptask knows, or a part of its path is computed",
                );
            }
        };

        // `tickets:read or read`, `write`, or `any valid scope`.
        let own = operation["x-scope"]
            .as_str()
            .and_then(|scope| scope.split(" or ").next())
            .filter(|name| !name.contains(' '));
        let included = request.query.iter().filter(|parameter| parameter.name == "include");
        let included: Vec<_> = included
            .flat_map(|parameter| items(&parameter.value).chain([&parameter.value]))
            .collect();
        let is_included = |name: &str| {
            let written = included
                .iter()
                .filter(|value| !is_computed(value))
                .filter_map(|value| value.as_str());
            written.flat_map(|text| text.split([',', '(', ')'])).any(|word| word.trim() == name)
        };
        let offered = &operation["x-sideload-scopes"];
        let sideloads = entries(offered)
            .filter(|(name, _)| is_included(name))
            .filter_map(|(_, scope)| scope.as_str());
        let impersonate = call.header("x-on-behalf-of").map(|_| "impersonate");

        let may_include =
            request.may_compute("include") || included.iter().copied().any(is_computed);
        let doubt = if may_include && *offered != Value::Null && own != Some("read") {
            Some("its query is computed, and a sideload in `include` needs a scope of its own")
        } else if is_computed(&call.arguments["headers"]) {
            Some("its headers are computed, and `X-On-Behalf-Of` needs `impersonate`")
        } else {
            None
        };
        let names = own.into_iter().chain(sideloads).chain(impersonate);
        Self { names: names.map(str::to_owned).collect(), doubt }
    }
}

impl LeastScope {
    pub(super) fn of<'a>(calls: impl Iterator<Item = &'a Call<'a>>) -> Self {
        let (mut needed, mut unjudged) = (BTreeSet::new(), Vec::new());
        for call in calls {
            let Need { names, doubt } = Need::of(call);
            if let Some(reason) = doubt {
                let how_far =
                    if names.is_empty() { "could not be judged" } else { "may need more" };
                unjudged.push(warning_at(
                    call.reference,
                    &format!("`{}` {how_far}: {reason}", call.name),
                ));
            }
            needed.extend(names);
        }
        let is_covered =
            |name: &String| needed.iter().any(|other| other != name && covers(other, name));
        Self { names: needed.iter().filter(|name| !is_covered(name)).cloned().collect(), unjudged }
    }
}
