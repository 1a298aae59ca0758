//! Maps as `name=value&...`, for queries and forms.

use httptask_data::Node;
use serde_json::Value;
use url::Url;

use super::uri::encode;
use crate::zendesk::api;

/// A form. A list repeats its name, and a map inside gives `name[key]`.
pub(crate) fn form(node: &Node<'_>) -> Option<String> {
    encode_map(node, &|_| false)
}

/// The same as the query for `url`, with lists as its server takes them.
pub(crate) fn for_url(node: &Node<'_>, url: Option<&Url>) -> Option<String> {
    encode_map(node, &|name| url.is_some_and(|url| api::joins_with_commas(url, name)))
}

fn encode_map(node: &Node<'_>, takes_commas: &dyn Fn(&str) -> bool) -> Option<String> {
    let mut pairs = Vec::new();
    for (name, value) in node.entries()? {
        push_pairs(name, &value, takes_commas, &mut pairs);
    }
    Some(pairs.join("&"))
}

pub(crate) fn push_pairs(
    name: &str,
    node: &Node<'_>,
    takes_commas: &dyn Fn(&str) -> bool,
    pairs: &mut Vec<String>,
) {
    match node.value {
        Value::Null => {
            node.error(format!("`{name}` has no value")).mend(
                "pass the input that it reads; to leave it out when absent, write ${ .name // [] }",
            );
        }
        Value::Array(items) if items.len() > 1 && takes_commas(name) => {
            let texts: Vec<_> = node.one_or_many().iter().filter_map(Node::text).collect();
            if texts.iter().any(|text| text.contains(',')) {
                node.warning(format!(
                    "an item of `{name}` holds a comma, so Zendesk reads it as two"
                ))
                .mend("ask for that one in another way, such as by its id");
            }
            let encoded: Vec<_> = texts.iter().map(|text| encode(text)).collect();
            pairs.push(format!("{}={}", encode(name), encoded.join(",")));
        }
        Value::Array(_) => {
            for (index, item) in node.one_or_many().into_iter().enumerate() {
                // Under one name, the members of several maps could not be told apart.
                let is_numbered = item.value.is_object() && !name.ends_with("[]");
                let name = if is_numbered { &format!("{name}[{index}]") } else { name };
                push_pairs(name, &item, takes_commas, pairs);
            }
        }
        Value::Object(_) => {
            for (key, value) in node.entries().unwrap_or_default() {
                push_pairs(&format!("{name}[{key}]"), &value, takes_commas, pairs);
            }
        }
        _ => pairs.extend(node.text().map(|value| format!("{}={}", encode(name), encode(&value)))),
    }
}

pub(crate) fn append(url: &mut Url, pairs: &str) {
    if !pairs.is_empty() {
        let query = url
            .query()
            .filter(|query| !query.is_empty())
            .map_or_else(|| pairs.to_owned(), |query| format!("{query}&{pairs}"));
        url.set_query(Some(&query));
    }
}
