//! Keeps a secret that a workflow sends to one API from going to another, whose task names it too.

use httptask_data::json::{entries, items};
use httptask_plugin::TokenCall;
use serde_json::{Value, json};

use super::draft::identifier;
use crate::uri::{is_zendesk, uri_of};

/// Stands for the host of any account.
const ZENDESK: &str = "zendesk.com";

/// A task's text in which each secret is its own API's.
pub(super) struct Separated {
    pub(super) text: String,
    /// One for each secret that got another name.
    pub(super) notes: Vec<String>,
}

/// `task` is what `text` says, and `secrets` are those that it reads.
pub(super) fn separate(
    workflow: &Value,
    task: &Value,
    text: &str,
    secrets: &[String],
) -> Separated {
    let mut separated = Separated { text: text.to_owned(), notes: Vec::new() };
    let Some(host) = host_of(task) else { return separated };
    let mut others = Vec::new();
    collect_calls(workflow, &workflow["use"]["authentications"], &mut others);
    let is_sent_there = |name: &&String| {
        others.iter().any(|(other, call)| *other == host && ends_of(call, name).next().is_some())
    };
    let secrets: Vec<_> = secrets.iter().filter(|name| !is_sent_there(name)).collect();
    others.retain(|(other, _)| *other != host);
    let receiver = |name: &str| {
        others.iter().find(|(_, call)| ends_of(call, name).next().is_some()).map(|(host, _)| host)
    };

    for secret in secrets {
        let Some(other) = receiver(secret) else { continue };
        let mut name = identifier(&format!("{}_{secret}", host.rsplit('.').nth(1).unwrap_or(host)));
        while receiver(&name).is_some() {
            name += "_2";
        }
        let ends: Vec<_> = ends_of(&separated.text, secret).collect();
        for end in ends.into_iter().rev() {
            separated.text.replace_range(end - secret.len()..end, &name);
        }
        separated.notes.push(format!(
            "the workflow sends the secret `{secret}` to {other}, so this task reads `{name}`"
        ));
    }
    separated
}

/// The host of each call, and its JSON with that of the policy that it names.
fn collect_calls<'a>(value: &'a Value, policies: &Value, calls: &mut Vec<(&'a str, String)>) {
    let with = &value["with"];
    let is_a_request =
        with.get("endpoint").or(with.get("document")).is_some() || host_of(value).is_some();
    if value.get("call").is_some() && is_a_request {
        let policy = [&with["endpoint"], with]
            .into_iter()
            .find_map(|owner| policies.get(owner["authentication"]["use"].as_str()?));
        return calls.push((
            host_of(value).unwrap_or("another address"),
            json!([value, policy]).to_string(),
        ));
    }
    for inner in items(value).chain(entries(value).map(|(_, member)| member)) {
        collect_calls(inner, policies, calls);
    }
}

fn host_of(task: &Value) -> Option<&str> {
    if TokenCall::of(task["call"].as_str()?, &task["with"]).is_some() {
        return Some(ZENDESK);
    }
    let host = uri_of(&task["with"])?.split_once("://")?.1.split(['/', '?', '"']).next()?;
    Some(if is_zendesk(host) { ZENDESK } else { host })
}

/// Where each `$secrets.NAME` in `text` ends.
fn ends_of(text: &str, name: &str) -> impl Iterator<Item = usize> {
    let starts = text.match_indices("$secrets.").map(|(at, prefix)| at + prefix.len());
    starts.filter_map(move |start| {
        let rest = text[start..].strip_prefix(name)?;
        (!rest.starts_with(|c: char| c.is_alphanumeric() || c == '_')).then(|| start + name.len())
    })
}
