//! The budget holds for the functions that we implement ourselves.

use std::time::{Duration, Instant};

use serde_json::json;

use crate::{assert_fails, evaluate};

#[test]
fn what_is_too_much_is_stopped_even_under_try() {
    for (expression, complaint) in [
        (r#""a" * 40 | test("^(a|aa|\\1)*(?=b)\\1")"#, "backtracks too much"),
        (r#"("x" * 100000000) as $long | [1, 2, 3, 4] | join($long)"#, "too large"),
        (r#"("x" * 100000000) as $long | {a: $long} | .a += $long | .a += $long"#, "too large"),
        ("setpath([range(200) | 0]; 1)", "nested too deeply"),
        ("reduce range(200) as $_ (null; .a = .)", "nested too deeply"),
    ] {
        assert_fails(&format!("try ({expression}) catch 0"), complaint);
    }
    assert_fails(r#""[" * 200 + "]" * 200 | fromjson"#, "nested too deeply");
}

/// A copy on every turn would take minutes.
#[test]
fn updates_are_made_in_place() {
    for expression in [
        "reduce range(60000) as $n ({}; .list += [$n]) | .list | length",
        r#"reduce range(60000) as $n ({}; .map["k\($n)"] = $n) | .map | length"#,
        "reduce range(60000) as $n ({}; setpath([$n]; 1)) | length",
        "last(foreach range(60000) as $n ([]; . + [$n]; length))",
    ] {
        let start = Instant::now();
        assert_eq!(evaluate(expression), Ok(json!(60000)), "{expression}");
        assert!(
            start.elapsed() < Duration::from_secs(20),
            "{expression} took {:?}",
            start.elapsed()
        );
    }
}
