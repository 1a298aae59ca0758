//! One request against the description of its operation.

use httptask_data::json::{entries, items};
use httptask_data::{Finding, Findings, Node, suggest};
use serde_json::Value;

use super::address::{COMPUTED, Segment, is_computed};
use super::call::{Parameter, Request};
use super::routes::{self, Lookup, Route};

const THE_BODY: &str = "the body";
const IGNORED: &str = "Zendesk ignores a name that it does not know, and reports success.";
/// Zendesk takes these on many more operations than it documents.
const WIDESPREAD: [&str; 7] =
    ["include", "sort", "sort_by", "sort_order", "page", "per_page", "locale"];

pub(super) fn review(request: &Request, findings: &Findings) {
    match routes::look_up(request) {
        // The plugin has its own checks for the token endpoint, and a raw call is sent as written.
        Lookup::Found(route) if route.path.starts_with("/oauth/") => {}
        Lookup::Found(route) => {
            query(request, route, findings);
            body(request, route, findings);
        }
        Lookup::OtherMethods(routes) => {
            let mut methods: Vec<_> =
                routes.iter().map(|route| route.method.to_lowercase()).collect();
            methods.sort();
            methods.dedup();
            let method = request.method.as_deref().unwrap_or_default();
            findings
                .push(Finding::warning(
                    &request.method_at,
                    format!("Zendesk has no {method} on `{}`", routes[0].path),
                ))
                .mend(format!("it has `{}`", methods.join("`, `")));
        }
        Lookup::NearMiss(route) => {
            let written = request.path.iter().map(|segment| match segment {
                Segment::Word(word) => format!("/{word}"),
                Segment::Hole(name) => format!("/{{{name}}}"),
            });
            let message =
                format!("`{}` is not a path of Zendesk's API", written.collect::<String>());
            findings
                .push(Finding::warning(&request.address_at, message))
                .mend(format!("did you mean `{}`?", route.path));
        }
        Lookup::Unknown => {}
    }
}

fn query(request: &Request, route: &Route, findings: &Findings) {
    let described =
        items(&route.operation["parameters"]).filter(|parameter| parameter["in"] == "query");
    let described: Vec<_> =
        described.filter_map(|parameter| Some((parameter["name"].as_str()?, parameter))).collect();
    let mut meant = Vec::new();
    for Parameter { name, value, at } in &request.query {
        let mut node = findings.root(value);
        node.pointer.clone_from(at);
        // `page: ${ … }` may be `page[size]`, and `ids[]` is `ids`.
        let is_known = |known: &str| {
            known == name.trim_end_matches("[]")
                || (is_computed(value) && known.split('[').next() == Some(name))
        };
        if let Some((_, parameter)) = described.iter().find(|(known, _)| known == name) {
            for item in node.one_or_many() {
                choice(
                    name,
                    &item,
                    parameter["schema"].get("items").unwrap_or(&parameter["schema"]),
                );
            }
        } else if name != COMPUTED
            && !described.iter().map(|(known, _)| *known).chain(WIDESPREAD).any(is_known)
            && let Some(near) = nearest_parameter(name, described.iter().map(|(known, _)| *known))
        {
            let mut warning =
                node.warning(format!("{} {} has no parameter `{name}`", route.method, route.path));
            warning.mend(format!("did you mean `{near}`?")).note(IGNORED);
            if *at != request.address_at {
                warning.at_key();
            }
            meant.push(near);
        }
    }

    let has = |name: &str| {
        meant.contains(&name)
            || request.may_compute(name)
            || request.query.iter().any(|given| given.name.trim_end_matches("[]") == name)
    };
    for (name, _) in described.iter().filter(|(_, parameter)| parameter["required"] == true) {
        // An export starts from a time only once.
        let goes_on = *name == "start_time" && (has("cursor") || has("page[after]"));
        if !has(name) && !goes_on {
            findings
                .push(Finding::warning(
                    &request.address_at,
                    format!("{} {} needs the parameter `{name}`", route.method, route.path),
                ))
                .mend("add it under `query`");
        }
    }
}

/// Brackets count for no more than `_` does, so that `page_size` is near `page[size]`.
fn nearest_parameter<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let bare = |name: &str| name.replace(['[', ']'], "");
    let known: Vec<_> = known.map(|known| (bare(known), known)).collect();
    let near = suggest::nearest(&bare(name), known.iter().map(|(bare, _)| bare.as_str()))?;
    known.iter().find(|(bare, _)| bare == near).map(|(_, known)| *known)
}

fn body(request: &Request, route: &Route, findings: &Findings) {
    let schema = &route.operation["requestBody"]["content"]["application/json"]["schema"];
    if schema.is_null() || !(request.body.is_object() || request.body.is_null()) {
        return;
    }
    let mut node = findings.root(&request.body);
    node.pointer.clone_from(&request.body_at);

    let keys = || entries(&request.body).map(|(key, _)| key.as_str());
    let is_absent = |name: &&str| keys().all(|key| suggest::nearest(key, [*name]).is_none());
    let envelopes =
        || entries(&schema["properties"]).filter(|(_, inner)| inner["properties"].is_object());
    let holds_a_stray = |inner: &Value| {
        keys().any(|key| {
            schema["properties"].get(key).is_none() && inner["properties"].get(key).is_some()
        })
    };
    let missing =
        items(&schema["required"]).filter_map(Value::as_str).find(is_absent).or_else(|| {
            envelopes()
                .find(|(name, inner)| is_absent(&name.as_str()) && holds_a_stray(inner))
                .map(|(name, _)| name.as_str())
        });
    match missing {
        Some(name) => {
            let inside =
                if schema["properties"][name]["type"] == "object" { "{ … }" } else { "…" };
            node.warning(format!("{} {} needs `{name}` in its body", route.method, route.path))
                .at_key()
                .mend(format!("write `body: {{ {name}: {inside} }}`"));
        }
        None => fields(THE_BODY, &node, schema),
    }
}

fn fields(name: &str, node: &Node<'_>, schema: &Value) {
    choice(name, node, schema);
    if node.value.is_array() {
        for item in node.one_or_many() {
            fields(name, &item, &schema["items"]);
        }
    }
    if !node.value.is_object() || !schema["properties"].is_object() {
        return;
    }

    let known = || entries(&schema["properties"]).map(|(known, _)| known.as_str());
    let ignored = || items(&schema["x-ignored"]).filter_map(Value::as_str);
    for (key, member) in node.entries().unwrap_or_default() {
        if let Some(schema) = schema["properties"].get(key) {
            fields(&format!("`{key}`"), &member, schema);
        } else if ignored().all(|ignored| ignored != key) {
            let holder = entries(&schema["properties"])
                .find(|(_, inner)| name == THE_BODY && inner["properties"].get(key).is_some());
            let near = suggest::nearest(key, known().chain(ignored()))
                .map(|near| format!("did you mean `{near}`?"));
            if let Some(mend) = near.or(holder.map(|(outer, _)| format!("put it inside `{outer}`")))
            {
                member
                    .warning(format!("{name} has no field `{key}`"))
                    .at_key()
                    .mend(mend)
                    .note(IGNORED);
            }
        }
    }
}

fn choice(name: &str, node: &Node<'_>, schema: &Value) {
    let choices: Vec<_> = items(&schema["enum"]).filter_map(Value::as_str).collect();
    let written = match node.value {
        Value::String(text) if !text.is_empty() && !is_computed(node.value) => text.clone(),
        Value::Number(_) | Value::Bool(_) => node.value.to_string(),
        _ => return,
    };
    if !choices.is_empty()
        && !choices.iter().any(|choice| choice.eq_ignore_ascii_case(written.trim()))
    {
        node.warning(format!("`{written}` is not a value of `{}`", name.trim_matches('`')))
            .mend(suggest::one_of(&written, choices));
    }
}
