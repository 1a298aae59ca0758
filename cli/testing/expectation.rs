//! What a step expects, and how that is compared with what happened.

use httptask_data::{Node, pointer};
use httptask_interpreter::Formula;
use schemars::JsonSchema;
use serde_json::Value;

/// A formula, and where it is written.
pub(super) struct Placed {
    pub(super) formula: Formula,
    pub(super) pointer: String,
}

#[derive(Default, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Expectation {
    /// A subset of the output: maps may have more keys, and lists have just these items.
    #[schemars(with = "Option<Value>")]
    pub(super) output: Option<Placed>,
    /// The run must fail, and this is a subset of its problem object.
    #[schemars(with = "Option<serde_json::Map<String, Value>>")]
    pub(super) error: Option<Placed>,
    /// A jq expression, or a list of them, that must hold of the output or the error.
    #[schemars(with = "Option<Value>")]
    pub(super) that: Vec<Placed>,
    /// What each file holds: its text, its bytes in base64, or a subset of its data. Null for no file.
    /// A path may be an expression on the output.
    #[schemars(with = "Option<serde_json::Map<String, Value>>")]
    pub(super) files: Vec<(Formula, Placed)>,
}

impl Expectation {
    pub(super) fn read(node: &Node<'_>, variables: &[String]) -> Option<Self> {
        if node.value.is_null() {
            return node.refuse("`expect` is empty", "indent `output`, `error` or `that` under it");
        }
        let mut fields = node.fields()?;
        let [output, error] = ["output", "error"].map(|key| {
            let node = fields.nullable(key)?;
            Some(Placed { formula: Formula::value(&node, variables)?, pointer: node.pointer })
        });
        if let Some(error) = node.get("error").filter(|error| !error.value.is_object()) {
            error.error("`error` must be a map").mend("write one like `{ status: 400 }`");
        }
        let conditions = fields.nullable("that").map(|that| (that.one_or_many(), that));
        if let Some((_, that)) = conditions.as_ref().filter(|(conditions, _)| conditions.is_empty())
        {
            that.error("this checks nothing").mend("list at least one expression");
        }
        let that = conditions.into_iter().flat_map(|(conditions, _)| conditions);
        let that = that
            .filter_map(|node| {
                Some(Placed {
                    formula: Formula::condition(&node, variables)?,
                    pointer: node.pointer,
                })
            })
            .collect();
        let files = fields.nullable("files").and_then(|files| match files.entries()? {
            entries if entries.is_empty() => {
                files.refuse("this checks nothing", "name at least one file")
            }
            entries => Some(entries),
        });
        let files = files
            .into_iter()
            .flatten()
            .filter_map(|(name, node)| {
                Some((
                    Formula::value(&node.standing_for(&name.into()), variables)?,
                    Placed { formula: Formula::value(&node, variables)?, pointer: node.pointer },
                ))
            })
            .collect();
        if output.is_some() && error.is_some() {
            return node.refuse("a run has an output or an error, not both", "keep one of the two");
        }
        Some(Self { output, error, that, files })
    }
}

/// Where `actual` departs from the subset `expected`, and what stands there in each.
pub(super) fn first_difference<'a>(
    expected: &'a Value,
    actual: Option<&'a Value>,
    at: &str,
) -> Option<(String, &'a Value, Option<&'a Value>)> {
    match (expected, actual) {
        (Value::Object(wanted), Some(Value::Object(found))) => {
            wanted.iter().find_map(|(key, value)| {
                first_difference(value, found.get(key), &pointer::child(at, key))
            })
        }
        (Value::Array(wanted), Some(Value::Array(found))) if wanted.len() == found.len() => {
            wanted.iter().zip(found).enumerate().find_map(|(index, (value, other))| {
                first_difference(value, Some(other), &format!("{at}/{index}"))
            })
        }
        _ => (Some(expected) != actual).then(|| (at.to_owned(), expected, actual)),
    }
}
