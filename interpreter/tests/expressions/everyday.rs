//! Each line in `cases/` is `expression #=> value`, with the value that `real_jq.py` got from jq.

use serde_json::json;

use crate::{assert_fails, evaluate, is_same, manual, read};

/// What `expression` gives, if that is not `expected`: JSON, or `error` for a failure as it runs.
fn deviation(expression: &str, expected: &str) -> Option<String> {
    let result = evaluate(expression);
    let is_right = match (&result, expected) {
        (Err(why), "error") => {
            why.starts_with("this expression failed") && !why.contains("jq could not")
        }
        (Ok(_), "error") | (Err(_), _) => false,
        (Ok(value), _) => is_same(value, &serde_json::from_str(expected).unwrap()),
    };
    let given = result.map_or_else(|why| why, |value| value.to_string());
    (!is_right).then(|| format!("{expression}\n  gave {given}\n   not {expected}"))
}

#[track_caller]
fn assert_all<'a>(cases: impl Iterator<Item = (&'a str, &'a str)>) {
    let outcomes: Vec<_> =
        cases.map(|(expression, expected)| deviation(expression, expected)).collect();
    assert!(!outcomes.is_empty());

    let wrong: Vec<_> = outcomes.into_iter().flatten().collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn cases_give_what_jq_gives() {
    let folder = std::fs::read_dir("tests/expressions/cases").unwrap();
    let cases: String = folder.map(|file| read(file.unwrap().path())).collect();

    let lines = cases.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    assert_all(lines.map(|line| line.split_once(" #=> ").expect(line)));
}

#[test]
fn the_differences_are_as_the_manual_says() {
    assert_all(manual().lines().filter_map(|row| {
        let [expression, _jq, rest] =
            row.strip_prefix("| `")?.split("` | `").collect::<Vec<_>>()[..]
        else {
            return None;
        };
        Some((expression, rest.split_once("` | ")?.0))
    }));
}

#[test]
fn a_number_as_a_key_means_its_text() {
    let cases = [
        ("[{id: 7}] | INDEX(.id) | .[7]", r#"{"id": 7}"#),
        ("[{id: 7.0}] | INDEX(.id) | keys", r#"["7"]"#),
        (
            r#"{(7): "Kim"} | [.["7"], .[7], .[7.0], .[14 / 2], keys]"#,
            r#"["Kim", "Kim", "Kim", "Kim", ["7"]]"#,
        ),
        (r#"{(7): 1, "7": 2} | [length, tojson, . == {"7": 2}]"#, r#"[1, "{\"7\":2}", true]"#),
        (
            r#"{"7": 1} | [has(7), has(8), (. as $map | 7 | in($map)), contains({(7): 1})]"#,
            "[true, false, true, true]",
        ),
        (r#"{"7": {"8": 1}} | [getpath([7, 8]), path(.[7][8])]"#, r#"[1, ["7", "8"]]"#),
        (
            r#"{"7": 1} | setpath([7]; 2) | .[7] += 1 | .[8] //= 4 | .[8] |= . * 2"#,
            r#"{"7": 3, "8": 8}"#,
        ),
        (r#"{"7": 1, "8": 2, "9": 3} | del(.[7]) | delpaths([[8]]) | .[9] |= empty"#, "{}"),
        (r#"{"7": [1], "8": 2} | pick(.[7][0])"#, r#"{"7": [1]}"#),
        ("[{key: 7, value: 1}] | from_entries | to_entries", r#"[{"key": "7", "value": 1}]"#),
        (r#"{"7": 1} | with_entries(.key |= tonumber + 1) | .["8"]"#, "1"),
        (r#"{"7": 1} | . as {(7): $one} | 7 as $id | [$one, {$id: 2}["7"]]"#, "[1, 2]"),
        (
            r#"{"7": {a: 1}} * {(7): {b: 2}} + {(10): 0} | [keys, .[7]]"#,
            r#"[["10", "7"], {"a": 1, "b": 2}]"#,
        ),
        (
            r#""{\"9007199254740993\": 1}" | fromjson | [.[9007199254740993], .[9007199254740992]]"#,
            "[1, null]",
        ),
        ("[{id: 7}] | JOIN(INDEX(.id); .id)", r#"[[{"id": 7}, {"id": 7}]]"#),
    ];
    assert_all(cases.into_iter());
}

#[test]
fn a_whole_number_leaves_without_a_fraction() {
    assert_eq!(evaluate("[pow(2; 3), 1e3, 10 / 2, (4 | sqrt)]"), Ok(json!([8, 1000, 5, 2])));
}

#[test]
fn the_last_of_several_paths_is_a_path() {
    assert_eq!(evaluate("[1, 2, 1] | last(.[] | select(. == 1)) = 9"), Ok(json!([1, 2, 9])));
}

#[test]
fn now_is_dated_in_whole_seconds() {
    assert_eq!(
        evaluate("[now, (now | todate)]"),
        Ok(json!([1_700_000_000.654_321, "2023-11-14T22:13:20Z"]))
    );
}

#[test]
fn what_cannot_be_right_fails_and_says_why() {
    assert_fails("1700000000000 | todate", "times are in seconds");
    assert_fails("[2024, 12, 32, 0, 0, 0, 0, 0] | todate", "`mktime` carries over");
    assert_fails(r#""10:30" | strptime("%H:%M")"#, "as a date");
    assert_fails(r#""ab" | match("a|ab"; "l")"#, "no regex flag `l`");
    assert_fails(r#""a-_b" | @base64d"#, "base64url");
    assert_fails("[55296] | implode", "as a character");
    assert_fails("1e300 * 1e300", "too large");
    assert_fails("[1] | _nwise(0)", "above 0");
}
