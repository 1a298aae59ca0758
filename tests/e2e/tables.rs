//! Tables and NDJSON as input, and `--format`.

use serde_json::json;

use crate::project::{Project, Ran, workflow};

fn read(name: &str, content: impl AsRef<[u8]>, options: &str) -> Ran {
    Project::new()
        .file("w.yaml", workflow("do: []"))
        .file(name, content)
        .run(&format!("run w.yaml --input {name} {options}"))
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let expected = json!([{ "name": "Kim, \"K\"; é", "zip": "01234" }, { "name": "a\nb", "zip": "+15550100" }]);
    let saved =
        |d: &str| format!("name{d}zip\n\"Kim, \"\"K\"\"; é\"{d}01234\n\"a\nb\"{d}+15550100\n");
    let wide: Vec<u8> = format!("\u{feff}{}", saved("\t").replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for (name, content, has_title) in [
        ("a.csv", saved(",").into_bytes(), false),
        ("A.CSV", format!("\u{feff}{}", saved(";").trim_end()).into(), false),
        ("a.tsv", wide, false),
        ("a.csv", format!("sep=|\n{}", saved("|")).into(), false),
        (
            "a.csv",
            format!("\n,\n{}\n,,\n", saved(",").replace("zip\n", " zip ,\n\n,\n")).into(),
            false,
        ),
        ("a.csv", format!("Users, March;\n;\n{}", saved(";")).into(), true),
        ("a.csv", format!("Users\n\n{}", saved(",")).into(), true),
        ("a.jsonl", format!("{}\r\n\r\n{}", expected[0], expected[1]).into(), false),
    ] {
        let ran = read(name, content, "");
        assert_eq!(
            (ran.exits(0).json(), ran.stderr.contains("for a title")),
            (expected.clone(), has_title)
        );
    }
    assert_eq!(read("a.csv", "tags\na;b\nc\nd\n", "").exits(0).json()[0]["tags"], "a;b");
    assert_eq!(
        read("a.csv", "a, b, c\n1, 2, \"3\"\n", "").exits(0).json(),
        json!([{ "a": "1", "b": "2", "c": "3" }])
    );
    assert_eq!(
        read("a.csv", "Our users\nin March\n\nid\n7\n", "").exits(0).json(),
        json!([{ "id": "7" }])
    );
    assert_eq!(read("a.csv", "name,zip\n", "").exits(0).json(), json!([]));
}

#[test]
fn a_table_that_could_mean_two_things_is_refused_at_its_line() {
    for (content, complaint) in [
        (&b"a,b\n1,2\n\n3\n"[..], "line 4 has 1 cell, and the header has 2"),
        (b"a;b\n\"1\n\";2\n3;4;5\n", "line 4 has 3 cells"),
        (b"a,b,a\n1,2,3\n", "line 1 is the header, and repeats the name `a`"),
        (b"a,b\n1,2\na,b\n3,4\n", "line 3 repeats the header"),
        (b"a,,c\n1,2,3\n", "column 2 has no name"),
        (b"a,b\n1,\"2\n3,4\n", "line 2 has a quote that is not closed"),
        (b"a,b\n1,\"2\n3,\"4\"\n", "line 2 has a quote that is not closed"),
        (b"name\nDoe, Jane\nRoe, Rich\n", "line 2 has 2 cells and the rows above it have one"),
        (b"Our users\nid\n7\n", "line 2 looks like the header"),
        (b"a,b;c\n1,2;3\n", "can be split at ',' as well as at ';'"),
        (b"a,b\n1,2\ncaf\xe9,3\n", "line 3 is not UTF-8"),
        (b"\n", "the table is empty"),
    ] {
        read("a.csv", content, "").exits(2).says("a.csv").says(complaint);
    }
    read("a.ndjson", "{}\n{oops}\n", "").exits(2).says("a.ndjson:2:");
}

#[test]
fn a_member_is_read_from_a_file_only_when_that_is_asked_for() {
    let project = Project::new();
    project.file("w.yaml", workflow("do: []")).file("users.csv", "id\n007\n");
    let ran = project.run("run w.yaml -i rows:=@users.csv -i slip=@users.csv -i handle=@kim");
    assert_eq!(
        ran.exits(0).says("write -i slip:=@users.csv").json(),
        json!({ "rows": [{ "id": "007" }], "slip": "@users.csv", "handle": "@kim" })
    );
    assert_eq!(ran.stderr.lines().count(), 1);
}

#[test]
fn each_format_prints_all_of_the_output() {
    let rows = json!([{ "a": "=1+1", "b": -2 }, { "a": "-3.5", "@c": [1], "b": null }, { "a": " +1 (555)", "token": "hunter2-hunter2" }]);
    for (output, format, expected) in [
        (json!([{ "a": "\u{feff}=1" }]), "csv", "a\n'\u{feff}=1\n"),
        (rows, "csv", "a,b,'@c,token\n'=1+1,-2,,\n-3.5,,[1],\n' +1 (555),,,***\n"),
        (json!([["a", "-b"], [1, "x,y"]]), "csv", "a,'-b\n1,\"x,y\"\n"),
        (json!({ "a": 1 }), "CSV", "a\n1\n"),
        (json!([1, { "a": 2 }]), "csv", "value,a\n1,\n,2\n"),
        (json!([]), "csv", ""),
        (json!([{ "a": "b\nc" }, "d"]), "ndjson", "{\"a\":\"b\\nc\"}\n\"d\"\n"),
        (json!({ "a": [1] }), "ndjson", "{\"a\":[1]}\n"),
        (json!(["a b", 1, { "c": 2 }]), "text", "a b\n1\n{\"c\":2}\n"),
    ] {
        assert_eq!(
            read("a.json", output.to_string(), &format!("--format {format}")).exits(0).stdout,
            expected
        );
    }
}

#[test]
fn what_could_be_another_table_is_refused_or_warned_of() {
    let project = Project::new();
    project.file("w.yaml", workflow("do: [a: { set: '${ .rows }' }]"));
    for (name, text, status, said) in [
        ("a.csv", "Users,2026-10-01\n\nname,email\nA,a@example.com\n", 2, "may be a title"),
        ("a.csv", "Kim,kim@example.com\nAl,al@example.com\n", 0, "though it holds an address"),
        (
            "a.tsv",
            "name\ttags, more, most\nA\tx, y, z\n",
            0,
            r#"{"name":"A","tags, more, most":"x, y, z"}"#,
        ),
        ("a.tsv", "Full name\nDoe, Kim\nRoe, Al\n", 0, r#"{"Full name":"Roe, Al"}"#),
        ("a.tsv", "Last, First\nDoe, Kim\n", 0, "has no tab"),
        ("a.txt", "name\temail\nA\tb\n", 0, r#"{"name":"A","email":"b"}"#),
        ("a.txt", "name,email\nA,b\n", 0, "is one piece of text"),
    ] {
        project
            .file(name, text)
            .run(&format!("run w.yaml -i rows:=@{name} --format ndjson"))
            .exits(status)
            .says(said);
    }
}
