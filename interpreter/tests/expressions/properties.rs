//! What we read and write as text agrees with other readers and writers.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::{evaluate_on, is_same};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn json_is_written_and_read_without_loss(text in "(?s).{0,8}", float in prop::num::f64::NORMAL, integer: i64) {
        let value = json!({ &text: [text, float, integer] });
        let written = evaluate_on(&value, "tojson").unwrap();
        prop_assert!(is_same(&serde_json::from_str(written.as_str().unwrap()).unwrap(), &value), "{written}");
        prop_assert!(is_same(&evaluate_on(&value.to_string().into(), "fromjson").unwrap(), &value));
    }

    #[test]
    fn a_number_keeps_its_value_through_text(text in "[+-]?[0-9]{1,6}(\\.[0-9]{0,9})?([eE][+-]?[0-9]{1,2})?") {
        let written = evaluate_on(&json!(text), "tonumber | tostring").unwrap();
        prop_assert_eq!(serde_json::from_str::<f64>(written.as_str().unwrap()).unwrap(), text.parse::<f64>().unwrap());
    }

    #[test]
    fn products_and_remainders_are_read_from_the_left(first in 1..99_i64, rest in prop::collection::vec((any::<bool>(), 1..99_i64), 0..6)) {
        let (mut expression, mut expected) = (first.to_string(), first);
        for (is_product, number) in rest {
            expression += &format!(" {} {number}", if is_product { '*' } else { '%' });
            expected = if is_product { expected * number } else { expected % number };
        }
        prop_assert_eq!(evaluate_on(&Value::Null, &expression), Ok(json!(expected)));
    }

    #[test]
    fn escapes_are_read_as_utf16(units in prop::collection::vec(prop::sample::select(&[0x41, 0x5c, 0xd83d, 0xde00][..]), 0..6)) {
        let escapes: String = units.iter().map(|unit: &u16| format!("\\u{unit:04x}")).collect();
        let read = evaluate_on(&format!("\"{escapes}\"").into(), "fromjson");
        prop_assert_eq!(read, Ok(String::from_utf16_lossy(&units).into()));
    }

    #[test]
    fn a_pattern_is_refused_or_its_matches_are_where_it_says(pattern in "([aé$^.*?|()\\[\\]&\\\\-]|\\[:alpha:\\]|\\\\Q){0,6}", text in "[aé\n]{0,5}") {
        let check = ". as [$text, $pattern] | $text | all(match($pattern; \"g\"); $text[.offset:.offset + .length] == .string)";
        match evaluate_on(&json!([text, pattern]), check) {
            Ok(holds) => prop_assert_eq!(holds, Value::Bool(true)),
            Err(why) => prop_assert!(why.contains("invalid regex"), "{why}"),
        }
    }
}
