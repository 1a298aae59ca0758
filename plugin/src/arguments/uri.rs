//! URIs: templates, and values that stay values in them.

use httptask_data::{Node, kind_of, suggest};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use url::Url;

use super::Context;
use crate::zendesk::host::{self, Subdomain};

/// All but the unreserved characters of RFC 3986, section 2.3.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) fn encode(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// Leaves those reserved characters that mean nothing inside a query's value.
pub(crate) fn encode_all_but_reserved(text: &str) -> String {
    const KEPT: &str = ":/?@!$()*,;";
    text.chars()
        .map(|c| if KEPT.contains(c) { c.to_string() } else { encode(&c.to_string()) })
        .collect()
}

/// Reads a URL. One that is written out is a template; one that was computed is taken as it is.
pub(crate) fn read(node: &Node<'_>, context: Context<'_>) -> Option<Url> {
    let written = node.text()?;
    let written = written.trim();
    let is_absolute = ["http://", "https://"].iter().any(|scheme| {
        written.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme))
    });
    if !is_absolute {
        return node.refuse(
            "the URL must start with `https://` or `http://`",
            "write it whole, or compute it: ${ \"\\(.base)/path\" }",
        );
    }
    if written.contains(|c: char| c.is_control() || c == '\\') {
        return node.refuse(
            "a URL cannot hold a line break, a tab or a backslash",
            "remove it, or pass the value as a `{name}`",
        );
    }
    let text = if context.is_computed(node) {
        written.to_owned()
    } else {
        expand(node, written, context)?
    };
    let mut url = match Url::parse(&text) {
        Ok(url) => url,
        Err(error) => {
            return node.refuse(
                format!("not a URL: {error}"),
                "write one like https://acme.zendesk.com/api/v2/users/me",
            );
        }
    };
    if url.authority().contains('@') {
        return node.refuse(
            "the URL holds a user name or password",
            "move them to `authentication: { basic: ... }`",
        );
    }
    if host::has_null_subdomain(&url) {
        return node.refuse(
            "the subdomain in this URL is null",
            "pass the input that it reads, such as -i subdomain=acme",
        );
    }
    url.set_fragment(None);
    Some(url)
}

/// Warns of each value under `node` that is just `{name}`, which only a URL fills in.
pub(crate) fn warn_of_placeholders(node: &Node<'_>) {
    match node.value {
        Value::Array(_) => {
            for item in node.one_or_many() {
                warn_of_placeholders(&item);
            }
        }
        Value::Object(_) => {
            for (_, member) in node.entries().unwrap_or_default() {
                warn_of_placeholders(&member);
            }
        }
        Value::String(text)
            if let Some(name) = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'))
                && suggest::is_identifier(name) =>
        {
            node.warning(format!(
                "`{text}` is filled in only in a URL, and is sent here as it stands"
            ))
            .mend(format!("write '${{ .{name} }}'"));
        }
        _ => {}
    }
}

/// Fills in each `{name}` (RFC 6570, simple expansion).
fn expand(node: &Node<'_>, template: &str, context: Context<'_>) -> Option<String> {
    let mut url = String::new();
    let mut rest = template;
    while let Some((literal, after)) = rest.split_once('{') {
        let Some((name, after)) = after
            .split_once('}')
            .filter(|(name, _)| !name.is_empty() && !name.contains(['{', '"', ' ']))
        else {
            return node.refuse(
                "a `{` in a URL must start a `{name}`",
                "write `{name}` for a member of the input, or `%7B` for a brace",
            );
        };
        url += literal;
        let is_in_the_host =
            url.split_once("://").is_some_and(|(_, rest)| !rest.contains(['/', '?', '#']));
        let value = match context.task {
            Some(task) => match task.variables.get(name).filter(|value| !value.is_null()) {
                None if name == "subdomain" && is_in_the_host => {
                    &Value::from(task.subdomain.as_deref())
                }
                value => value.unwrap_or(&Value::Null),
            },
            None => &Value::from(1),
        };
        match place(&url, value, after) {
            Ok(text) => url += &text,
            Err((cause, mend)) => {
                return node.refuse(format!("`{{{name}}}` {cause}"), mend.replace("NAME", name));
            }
        }
        rest = after;
    }
    Some(url + rest)
}

/// `value` as it may stand between `before` and `after`, or why it may not.
fn place(before: &str, value: &Value, after: &str) -> Result<String, (String, &'static str)> {
    let scalar = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(_) | Value::Bool(_) => Ok(value.to_string()),
        Value::Null => Err((
            "is not in the task's input".to_owned(),
            "pass it (-i NAME=...); a later task gets the output of the one before, \
             unless it has `input: { from: $workflow.input }`",
        )),
        _ => Err((format!("is {}", kind_of(value)), "pass text, a number or a boolean")),
    };
    let so_far = before.split_once("://").map_or(before, |(_, rest)| rest);
    let to_come = after.split(['/', '?', '#']).next().unwrap_or_default();

    if so_far.contains(['?', '#']) {
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        return Ok(items
            .iter()
            .map(|item| scalar(item).map(|text| encode(&text)))
            .collect::<Result<Vec<_>, _>>()?
            .join(","));
    }
    let text = scalar(value)?;
    if let Some((_, segment)) = so_far.rsplit_once('/') {
        // Servers and URL parsers resolve dot segments even when they are percent-encoded.
        let only_dots = [segment, &text, to_come.split('{').next().unwrap_or_default()]
            .concat()
            .chars()
            .all(|c| c == '.');
        if text.is_empty() || (only_dots && segment.len() + text.len() <= 2) {
            return Err((
                format!("is {text:?}, which would change the path"),
                "pass a value that names something",
            ));
        }
        return Ok(encode(&text));
    }

    let host_to_come = to_come.split(':').next().unwrap_or_default();
    let consists_of = |others: &str| {
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || others.contains(c))
    };
    let fits = match (so_far, host_to_come) {
        ("", host::DOMAIN) if let Some(subdomain) = Subdomain::parse(&text) => {
            return Ok(subdomain.to_string());
        }
        // The author has left the whole host to the input.
        ("", "") => consists_of("-.:"),
        _ if so_far.ends_with(':') => text.parse::<u16>().is_ok(),
        _ if host_to_come.contains('.') => consists_of("-"),
        _ => return Err(("would lengthen the host's name".to_owned(), "put a `/` before it")),
    };
    if fits {
        Ok(text)
    } else {
        Err(("would change the host".to_owned(), "pass one label of a host name, such as `acme`"))
    }
}
