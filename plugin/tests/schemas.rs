//! Each function's reader and its schema take the same keys.

use std::collections::BTreeSet;

use httptask_plugin::{Finding, argument_schemas, check};
use serde_json::{Value, json};

/// `use` in a policy is the interpreter's, which puts the named policy in its place.
const NOT_THE_PLUGINS: &str = "use";

/// The findings for arguments that hold only `key`, in the map at `path`.
fn findings_at(function: &str, path: &[&str], key: &str) -> Vec<Finding> {
    let arguments =
        path.iter().rfold(json!({ key: "read" }), |inner, outer| json!({ *outer: inner }));
    let pointer: String = path.iter().chain([&key]).map(|key| format!("/{key}")).collect();
    check(function, &arguments, &[])
        .into_iter()
        .filter(|finding| finding.pointer == pointer)
        .collect()
}

/// Compares the maps with fixed keys in `schema`, and counts them.
fn compare(function: &str, path: &[&str], schema: &Value) -> usize {
    if let Some(alternatives) = schema["anyOf"].as_array() {
        return alternatives.iter().map(|alternative| compare(function, path, alternative)).sum();
    }
    let Some(properties) = schema["properties"].as_object() else { return 0 };

    // A key that is like no other draws the list of all that the reader takes.
    let listed = findings_at(function, path, "zzzzzzzzzzzz").remove(0).mend.unwrap();
    assert!(!listed.ends_with("..."), "{listed}");
    let read: BTreeSet<_> = listed.split('`').skip(1).step_by(2).collect();
    let described: BTreeSet<_> =
        properties.keys().map(String::as_str).filter(|key| *key != NOT_THE_PLUGINS).collect();
    assert_eq!(read, described, "in {function} at {path:?}");

    let inner =
        properties.iter().map(|(key, schema)| compare(function, &[path, &[key]].concat(), schema));
    1 + inner.sum::<usize>()
}

#[test]
fn readers_and_schemas_take_the_same_keys() {
    let schemas = argument_schemas();
    let maps: usize = schemas.iter().map(|(function, schema)| compare(function, &[], schema)).sum();
    assert!(maps >= 12, "only {maps} maps were compared");
}
