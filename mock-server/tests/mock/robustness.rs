//! A query or a body of any shape gets an answer.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};
use url::form_urlencoded;

use crate::running::{END_USER, Mock, TICKET};
use crate::{config, description};

fn runner(cases: u32) -> TestRunner {
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    };
    TestRunner::new(config)
}

fn any_scalar() -> impl Strategy<Value = Value> + Clone {
    let edges = json!([
        null,
        true,
        false,
        0,
        1,
        -1,
        1.5,
        1e300,
        u64::MAX,
        i64::MIN,
        i64::MAX,
        TICKET,
        END_USER,
        "",
        " ",
        "none",
        "solved",
        "a@b",
        "9999-12-30",
        "-009999-01-03T00:00:00Z",
        "99999999999years",
        "-id",
        "1,2",
        "\0\n",
        "İß",
    ]);
    prop_oneof![4 => select(edges.as_array().unwrap().clone()), 1 => "\\PC{0,8}".prop_map(Value::from)]
}

/// Its keys are those that records have, so that it gets past the first checks.
fn any_value(keys: Vec<String>) -> impl Strategy<Value = Value> {
    any_scalar().prop_recursive(3, 12, 3, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Value::from),
            prop::collection::vec((select(keys.clone()), inner), 0..3).prop_map(Value::from_iter),
        ]
    })
}

/// The pointer of each member that a schema describes, with 0 for a list's item.
fn pointers(schema: &Value, at: &str) -> Vec<String> {
    let members = schema["properties"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, member)| (&**name, member));
    let inner = members.chain(schema.get("items").map(|item| ("0", item)));
    inner
        .flat_map(|(name, member)| pointers(member, &format!("{at}/{name}")))
        .chain([at.to_owned()])
        .collect()
}

fn put(body: &mut Value, pointer: &str, value: Value) {
    let place = pointer.split('/').skip(1).fold(body, |place, step| match step {
        "0" if place.get(0).is_some() => &mut place[0],
        "0" => {
            *place = json!([null]);
            &mut place[0]
        }
        name if place.is_object() => &mut place[name],
        name => {
            *place = json!({});
            &mut place[name]
        }
    });
    *place = value;
}

fn keys() -> Vec<String> {
    [
        "id", "value", "field", "operator", "body", "email", "name", "user_id", "all", "data",
        "channel",
    ]
    .map(String::from)
    .into()
}

#[test]
fn any_request_gets_an_answer_and_leaves_the_account_readable() {
    let mock = Mock::with_config("{tokens: [{access_token: t}], export_rate_limit: 100000}");
    let api = mock.bearer("t");
    let mut operations = description::operations();
    operations.retain(|each| !each.template.contains("/oauth/") && each.method != "DELETE");
    // The reads come last, and meet all that the writes have left.
    operations.sort_by_key(|each| each.method == "GET");

    for operation in operations {
        let schema = &operation.definition["requestBody"]["content"]["application/json"]["schema"];
        let pointers = pointers(schema, "");
        let names: Vec<_> =
            operation.parameters("query").map(|(name, _)| name).chain(["other"]).collect();
        let cases = 2 * (pointers.len() + names.len()) as u32;
        let changes = prop::collection::vec((select(pointers), any_value(keys())), 1..3);
        let query = prop::collection::vec((select(names), any_scalar()), 0..3);
        let outcome = runner(cases).run(&(changes, query), |(changes, query)| {
            let mut body = operation.example().clone();
            for (pointer, value) in changes {
                put(&mut body, &pointer, value);
            }
            let texts = query.iter().map(|(name, value)| {
                (name, value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            });
            let query =
                form_urlencoded::Serializer::new(String::new()).extend_pairs(texts).finish();
            let target = operation.target();
            let joint = if target.contains('?') { '&' } else { '?' };
            let response =
                api.try_send(&operation.method, &format!("{target}{joint}{query}"), &body);
            prop_assert!(
                response.is_ok_and(|response| response.status < 500),
                "{} {query} {body}",
                operation.id
            );
            Ok(())
        });
        outcome.unwrap();
        mock.advance(10);
    }
}

#[test]
fn any_search_gets_an_answer_and_a_term_and_its_negation_part_the_tickets() {
    let mock = Mock::start();
    let api = mock.admin();
    let keyword = "(status|priority|tags|subject|comment|assignee|cc|group|via|created|solved|due_date|custom_field_1|fieldvalue|has_attachment|bogus)";
    let value = "(none|me|open|high|oauth|\"sign \
         in\"|[0-9]{1,20}(hours|years)?|2026-10-01|9999-12-31|\\*|[a-z@*]{1,4})";
    let term =
        proptest::string::string_regex(&format!("({keyword}(:|<|>|<=|>=))?{value}")).unwrap();
    let outcome =
        runner(300).run(&(term, "([-:<>=\" *]|type|sort|\\PC){0,20}"), |(term, noise)| {
            let count = |query: &str| {
                let query: String = form_urlencoded::byte_serialize(query.as_bytes()).collect();
                let response = api.get(&format!("search/count?query={query}"));
                assert!([200, 422].contains(&response.status), "{query}");
                response.json["count"].as_u64()
            };
            count(&format!("{noise}{term}"));
            if let (Some(found), Some(others)) =
                (count(&format!("type:ticket {term}")), count(&format!("type:ticket -{term}")))
            {
                prop_assert_eq!(found + others, 3, "{}", term);
            }
            Ok(())
        });
    outcome.unwrap();
}

#[test]
fn any_entry_of_a_config_is_taken_or_refused() {
    let pointers = pointers(&config::schema(), "");
    let change = (select(pointers), any_value(keys()));
    let outcome = runner(3000).run(&change, |(pointer, value)| {
        let mut config = json!({ "tickets": [{ "subject": "A" }], "users": [{ "name": "A" }] });
        put(&mut config, &pointer, value);
        if let Ok(config) = serde_json::from_value::<zendesk_mock::Config>(config) {
            let is_told =
                matches!(config.validate(), Ok(()) | Err(zendesk_mock::Error::Config { .. }));
            prop_assert!(is_told);
        }
        Ok(())
    });
    outcome.unwrap();
}
