//! Keeps docs/mock.md true. Its Python and Node examples run in tests/interop.

use crate::config;
use crate::running::Mock;

fn example(language: &str) -> String {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/mock.md")).unwrap();
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

#[test]
fn the_rust_example_is_a_test_of_this_suite() {
    assert_eq!(example("rust"), include_str!("manual_example.rs"));
}

#[test]
fn the_config_example_fits_the_schema_and_does_what_it_says() {
    let text = example("yaml");
    jsonschema::validate(&config::schema(), &serde_yaml::from_str(&text).unwrap()).unwrap();
    let mock = Mock::with_config(text);
    let api = mock.bearer("ci-token");
    assert_eq!(api.get("users/me").json["user"]["email"], "kim@example.com");
    assert_eq!(api.get("tickets").json["count"], 254);
}
