//! Keeps the manual's pages true. Their Python and Node examples run in tests/interop.

use serde_json::{Value, json};

use crate::config;
use crate::running::{Mock, TICKET};

fn example(page: &str, language: &str) -> String {
    let page =
        std::fs::read_to_string(format!("{}/../docs/{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

#[test]
fn the_rust_example_is_a_test_of_this_suite() {
    assert_eq!(example("mock.md", "rust"), include_str!("manual_example.rs"));
}

#[test]
fn the_config_example_fits_the_schema_and_does_what_it_says() {
    let text = example("mock-account.md", "yaml");
    jsonschema::validate(&config::schema(), &serde_yaml::from_str(&text).unwrap()).unwrap();
    let mock = Mock::with_config(text);
    let api = mock.bearer("ci-token");
    assert_eq!(api.get("users/me").json["user"]["email"], "kim@example.com");
    assert_eq!(api.get("tickets").json["count"], 255);
    assert_eq!(api.get("search/count?query=group:billing+updated%3C30days").json["count"], 1);
}

#[test]
fn the_journals_example_is_what_it_writes() {
    let mock = Mock::start();
    mock.admin().update_ticket(TICKET, json!({ "priorty": "high" }));
    let shown: Value = serde_json::from_str(&example("mock-journal.md", "json")).unwrap();
    assert_eq!(mock.journal().pop(), Some(shown));
}
