//! Text that is not UTF-8 never leaves an expression altered.

use serde_json::json;

use crate::{assert_fails, evaluate};

const PNG: &str = "iVBORw0KGgoAAP/+gA==";

#[test]
fn no_route_leads_out() {
    let routes = [
        ".",
        "[1, {a: .}]",
        "{(.): 1}",
        r#""a\(.)""#,
        r#""\([.])""#,
        "tojson",
        "@json",
        "@text",
        "@html",
        "@sh",
        "[.] | @csv",
        "[.] | @tsv",
        r#"[., .] | join("")"#,
        "{(.): 1} | tostring",
        "ascii_downcase",
        "trim",
        ".[:1]",
        r#"split("")"#,
        ". * 2",
        "explode",
        r#"ltrimstr("a")"#,
        r#"gsub("a"; "b")"#,
        r#"[scan(".")]"#,
        r#"test("a")"#,
        r#". as $bytes | "a" | sub("a"; $bytes)"#,
        "tojson | fromjson",
        "@uri | @urid",
        "try error catch .",
        ". as $format | 0 | strftime($format)",
    ];
    for route in routes {
        assert_fails(&format!(r#""{PNG}" | @base64d | {route}"#), "`call: upload` with `base64`");
    }
    for source in
        [r#""%ff" | @urid"#, "[255] | tobytes", r#""é" | tobytes | .[:1]"#, r#"@base64d "\("/w")""#]
    {
        assert_fails(source, "not UTF-8");
    }
    assert_fails("[-255] | implode", "as a character");
}

#[test]
fn what_loses_nothing_works() {
    for (route, expected) in [
        ("@base64", json!(PNG)),
        (r#"{file: "\(.)"} | .file | @base64"#, json!(PNG)),
        (".[:4] + .[4:] | @base64", json!(PNG)),
        (".[1:4]", json!("PNG")),
        (".[:2] | @uri", json!("%89P")),
        ("utf8bytelength", json!(13)),
    ] {
        assert_eq!(evaluate(&format!(r#""{PNG}" | @base64d | {route}"#)), Ok(expected), "{route}");
    }
    assert_eq!(evaluate(r#"("ww==" | @base64d) + ("qQ==" | @base64d)"#), Ok(json!("é")));
}

#[test]
fn a_message_shows_them_escaped() {
    assert_fails(r#""/w==" | @base64d | error"#, r"\xff");
    assert_fails(r#""/w==" | @base64d | . + 1"#, r#""\xff" + 1"#);
}

#[test]
fn half_a_surrogate_pair_reads_as_the_replacement_character() {
    for (json, expected) in [
        (r#""a\ud83d""#, "a\u{fffd}"),
        (r#""\ude00\ud83d\n""#, "\u{fffd}\u{fffd}\n"),
        (r#""\ud83d\uD83D\uDE00""#, "\u{fffd}😀"),
        (r#""\\ud83d""#, r"\ud83d"),
    ] {
        assert_eq!(evaluate(&format!("{} | fromjson", json!(json))), Ok(json!(expected)), "{json}");
    }
}
