//! What was typed is what is read.

use httptask_data::Place;
use httptask_data::yaml::{self, Limits};
use serde_json::json;

const LIMITS: Limits = Limits { depth: 32, copied_bytes: 1000, copied_values: 1000 };

#[test]
fn a_secret_that_looks_like_a_number_keeps_its_spelling() {
    for (text, expected) in [
        ("---\n---\na: 1e3", json!({ "a": "1e3" })),
        (r#"{"b": "\ud83d\ude00", "a": 1.50}"#, json!({ "b": "😀", "a": "1.50" })),
        (
            "a: [0x1FFFFFFFFFFFFFFFFF, .inf, '\\ud83d', 7]",
            json!({ "a": ["0x1FFFFFFFFFFFFFFFFF", ".inf", "\\ud83d", 7] }),
        ),
        ("a: 1000\n<<: [{ a: 1e3, b: 1e3 }, { b: 2e3 }]", json!({ "a": 1000, "b": "1e3" })),
    ] {
        assert_eq!(yaml::parse_as_typed(text, LIMITS), Ok(expected));
    }
}

#[test]
fn idle_tabs_and_brackets_in_comments_mean_nothing() {
    assert_eq!(yaml::parse("a:\n\t\n  -\t+15550100\n"), Ok(json!({ "a": ["+15550100"] })));
    assert_eq!(yaml::parse(&format!("{}a: 1", "# see: [\n".repeat(2000))), Ok(json!({ "a": 1 })));
}

#[test]
fn a_mistake_is_blamed_on_its_own_line() {
    for (text, culprit) in [
        ("a: 1\nb: \u{1b}", "\u{1b}"),
        ("a: |\n  // code\nb: @c", "@c"),
        ("a: 1\n// note\nb: 2", "// note\nb: 2"),
    ] {
        assert_eq!(yaml::parse(text).unwrap_err().place, Place::Offset(text.len() - culprit.len()));
    }
}
