//! Files as people save them.

use serde_json::json;

use crate::project::{Project, workflow};

/// `text` as different editors save it.
pub(crate) fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    vec![
        text.into(),
        marked.clone().into(),
        windows.clone().into(),
        utf16(&marked, u16::to_be_bytes),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(text, u16::to_le_bytes),
    ]
}

#[test]
fn every_kind_of_file_reads_the_same_however_it_was_saved() {
    let texts = [
        ("w.yaml", format!("---\n{}---\n", workflow("use: { secrets: [key] }\ndo:\n  - a:\n      metadata: &base { é: '${ .in }' }\n      set:\n        <<: *base\n        key: ${ $secrets.key }\n"))),
        ("in.yaml", "in: |\n  ü\n  x\n".to_owned()),
        ("s.env", "# comment\nexport KEY=\"a $b #c\"\n".to_owned()),
        ("t.test.yaml", "workflow: w.yaml\nmock:\n  rate_limit: '5'\nsecrets: { KEY: x }\ncases:\n  - name: é\n    steps:\n      - run: { input: { in: 1 }, expect: { output: { é: 1 } } }\n".to_owned()),
    ];
    for form in 0..saved_forms("").len() {
        let project = Project::new();
        for (name, text) in &texts {
            project.file(name, &saved_forms(text)[form]);
        }
        assert_eq!(
            project.run("run w.yaml --input in.yaml --secrets s.env --reveal").exits(0).json(),
            json!({ "key": "a $b #c", "é": "ü\nx\n" })
        );
        project.run("test .").exits(0).says("1 passed");
    }
}

#[test]
fn a_legacy_code_page_is_named_and_not_guessed() {
    Project::new()
        .file("w.yaml", b"call: http\n# caf\xe9\n")
        .run("check w.yaml")
        .exits(2)
        .says("line 2 is not UTF-8")
        .says("save the file as UTF-8");
}

#[test]
fn a_secret_is_the_text_that_was_typed() {
    let project = Project::new().env("HTTPTASK_SECRET_CLIENT_SECRET", "from the environment");
    project.file(
        "w.yaml",
        workflow(
            "use: { secrets: [client_secret] }\ndo: [a: { set: '${ $secrets.client_secret }' }]",
        ),
    );
    for (text, secret) in [
        ("client_secret: 12e3", "12e3"),
        ("Client-Secret: 0x1F # hex", "0x1F"),
        ("{\"client_secret\": 1.50}", "1.50"),
        ("HTTPTASK_SECRET_CLIENT_SECRET = a=b#c # comment", "a=b#c"),
        ("client_secret='two\nlines'", "two\nlines"),
        ("", "from the environment"),
    ] {
        assert_eq!(
            project
                .file("secrets", text)
                .run("run w.yaml --secrets secrets --reveal")
                .exits(0)
                .json(),
            secret
        );
    }
}

#[test]
fn input_comes_from_flags_over_a_file_or_stdin() {
    let project = Project::new();
    project.file("w.yaml", workflow("do: []"));
    let ran = project.shell(r#"echo '{"a": 1, "b": 1, "e": "\ud83d\ude00"}' | httptask run w.yaml --input - -i b=007 -i c:=[7] -i d=x:=y"#);
    assert_eq!(
        ran.exits(0).json(),
        json!({ "a": 1, "b": "007", "e": "😀", "c": [7], "d": "x:=y" })
    );
    project.run("run w.yaml -i nothing").exits(2).says("KEY=TEXT");
    project.run("run w.yaml -i a:=text").exits(2).says("-i a=TEXT");
    // As YAML this would be one key with an odd value.
    project
        .file("broken.json", "{\n\"a\":1 \"b\":2}")
        .run("run w.yaml --input broken.json")
        .exits(2)
        .says("broken.json:2:7");
    project.run("run missing.yaml").exits(2).says("missing.yaml");
}
