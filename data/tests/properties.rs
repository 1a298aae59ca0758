//! The readers never panic, and read back what was written.

use httptask_data::json::text::compact;
use httptask_data::yaml::{self, Spans};
use httptask_data::{Finding, dotenv, pointer, text};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

fn values() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        "\\PC{0,12}".prop_map(Value::from)
    ];
    scalar.prop_recursive(4, 32, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::btree_map("k[a-z/~é]{0,4}", inner, 0..4).prop_map(Value::from_iter)
        ]
    })
}

fn keys<'a>(value: &'a Value, at: &str, found: &mut Vec<(String, &'a str)>) {
    for (key, member) in value.as_object().into_iter().flatten() {
        found.push((pointer::child(at, key), key));
        keys(member, &pointer::child(at, key), found);
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        keys(item, &format!("{at}/{index}"), found);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn a_value_is_read_back_and_each_key_is_found(value in values()) {
        for text in [serde_yaml::to_string(&value).unwrap(), format!("{value:#}")] {
            prop_assert_eq!(&yaml::parse(&text).unwrap(), &value);
            let (spans, mut found) = (Spans::of(&text, &value), Vec::new());
            keys(&value, "", &mut found);
            for (pointer, key) in found {
                prop_assert_eq!(spans.key(&pointer).map(|span| &text[span]), Some(key));
            }
        }
    }

    #[test]
    fn json_loses_only_the_white_space_outside_its_strings(value in values(), text in "[ \",:\\\\a{\n]{0,8}") {
        let value = serde_json::json!([value, { &text: text }]);
        let tight = value.to_string();
        let spaced = format!("{value:#}");
        for json in [&tight, &spaced, &spaced.replace('\n', "")] {
            prop_assert_eq!(compact(json), &*tight);
        }
    }

    #[test]
    fn any_text_gives_a_value_or_a_place_inside_it(text in "([\\[\\]{}:,#&*!|>'\"\\\\$=?-]|[aé1 \t\n\u{2028}]|: |\n  |<<|---){0,24}") {
        for outcome in [yaml::parse(&text), dotenv::parse(&text).map(Value::from)] {
            let (value, finding) = outcome.map_or_else(|finding| (Value::Null, finding), |value| (value, Finding::error("/a", "")));
            let span = Spans::of(&text, &value).find(&text, &finding);
            prop_assert!(span.is_none_or(|span| text.get(span).is_some()));
        }
    }

    #[test]
    fn a_quoted_value_in_dotenv_is_taken_as_written(value in "[ -~é\n]{0,16}") {
        let quoted = value.replace('\\', "\\\\").replace('"', "\\\"");
        let read = dotenv::parse(&format!("export A=\"{quoted}\" # note\nB=1")).unwrap();
        prop_assert_eq!((read["A"].as_str(), read["B"].as_str()), (Some(value.as_str()), Some("1")));
    }

    #[test]
    fn a_splice_lands_where_the_decoded_text_says(lines in prop::collection::vec("[aé😀]{0,3}", 1..5), at in 0..5_usize, windows: bool, wide: bool) {
        let saved = format!("\u{feff}{}", lines.join(if windows { "\r\n" } else { "\n" }));
        let bytes: Vec<u8> = if wide { saved.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { saved.into() };
        let mut expected = lines.join("\n");
        let offset = lines[..at.min(lines.len())].join("\n").len();
        expected.insert_str(offset, "x\ny");
        prop_assert_eq!(text::decode(&text::splice(&bytes, &[(offset..offset, "x\ny".to_owned())])).unwrap(), expected);
    }
}
