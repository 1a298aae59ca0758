use std::process::Command;

use serde_json::{Value, json};

use crate::running::{BINARY, Mock};

/// What the mock says about a file that it must refuse, from the line number on.
fn refusal(config: impl AsRef<[u8]>) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mock.yaml"), config).unwrap();
    // Were the file accepted, a taken port would end the run.
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port().to_string();
    let output = Command::new(BINARY)
        .args(["--config", "mock.yaml", "--port", &port])
        .current_dir(&folder)
        .output()
        .unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{message}");
    message.strip_prefix("error: mock.yaml:").unwrap().to_owned()
}

pub(crate) fn schema() -> Value {
    serde_json::from_slice(&Command::new(BINARY).arg("--config-schema").output().unwrap().stdout)
        .unwrap()
}

#[test]
fn a_file_is_read_however_it_was_saved() {
    let yaml = "---\r\nclients:\r\n  - client_id: app\r\n    secret: sé😀\r\n...\r\n";
    let marked = format!("\u{feff}{yaml}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 7] = [
        yaml.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(yaml, u16::to_le_bytes),
        utf16(yaml, u16::to_be_bytes),
        "{\n\t\"clients\":\t[{\"client_id\":\"app\",\n\t\t\"secret\":\"s\\u00e9\\ud83d\\ude00\"}]\n}".into(),
    ];
    for file in files {
        let token = Mock::with_config(file)
            .client_credentials(json!({ "client_id": "app", "client_secret": "sé😀" }));
        assert_eq!(token.status, 200);
    }
}

#[test]
fn anchors_merges_quoted_numbers_and_any_letter_case_are_understood() {
    let mock = Mock::with_config(
        r#"
clients:
  - &base { client_id: one, secret: 007, kind: Confidential, default_expires_in: "60" }
  - { client_id: two, <<: *base }
users:
rate_limit: 700.0
tickets: [{ id: "7", subject: 404, status: PENDING }]
"#,
    );
    let api =
        mock.using(&mock.client_credentials(json!({ "client_id": "two", "client_secret": "007" })));
    let ticket = api.get("tickets/7").json["ticket"].take();
    assert_eq!((&ticket["subject"], &ticket["status"]), (&json!("404"), &json!("pending")));
    mock.advance(60);
    assert_eq!(api.get("tickets").status, 401);
}

#[test]
fn a_secret_that_looks_like_a_number_stays_as_typed() {
    for secret in ["1e3", "0x1F", "+15550100", "1.50", "True"] {
        let mock = Mock::with_config(format!(
            "clients: [&a {{client_id: a, secret: {secret}}}, {{<<: *a, client_id: b}}, \
             {{client_id: c, <<: [*a]}}]"
        ));
        for client in ["a", "b", "c"] {
            let credentials = json!({ "client_id": client, "client_secret": secret });
            assert_eq!(mock.client_credentials(credentials).status, 200, "{client} {secret}");
        }
    }
}

#[test]
fn an_empty_file_is_the_default_account() {
    assert_eq!(Mock::with_config("# nothing yet\n").admin().get("tickets").json["count"], 3);
}

#[test]
fn a_ready_made_token_expires_refreshes_and_returns_on_reset() {
    let mock = Mock::with_config(
        "tokens: [{access_token: a, refresh_token: r, expires_in: 10, user: agent}]",
    );
    assert_eq!(mock.bearer("a").get("users/me").json["user"]["role"], "agent");
    mock.advance(10);
    assert_eq!(mock.bearer("a").get("users/me").status, 401);
    let pair =
        mock.client_credentials(json!({ "grant_type": "refresh_token", "refresh_token": "r" }));
    assert_eq!(mock.using(&pair).get("users/me").json["user"]["role"], "agent");
    mock.post("/__mock/reset", json!({}));
    assert_eq!(mock.bearer("a").get("users/me").status, 200);
}

#[test]
fn a_mistake_is_told_by_line_and_cause_and_never_shows_a_secret() {
    for (config, line, cause) in [
        ("rate_limit: 1\nrate_limit: 2", 2, "`rate_limit` appears twice"),
        ("clients:\n\t- secret: hunter2", 2, "indent with spaces"),
        ("generate:\n  users: 1\n\ttickets: 1", 3, "indent with spaces"),
        ("clients:\n  - client_id: a\n    secert: hunter2", 3, "unknown key `clients[0].secert`"),
        ("clients: [{client_id: a, secret:hunter2}]", 1, "put a space after `:`"),
        ("clients:\n  - secret: hunter2", 2, "missing field `client_id`"),
        ("\nclients: hunter2", 2, "must be a list"),
        ("tokens:\n  - hunter2", 2, "a map with `access_token`"),
        ("hunter2", 1, "the file must be a map"),
        ("clients:\n  - secret: \"hunter2", 2, "never closed"),
        ("clients:\n  - secret: *hunter2", 2, "not valid YAML"),
        ("clients:\n  - secret: !hunter2 x", 2, "in quotes"),
        ("clients:\n  - client_id: a\n    kind: public\n    secret: hunter2", 4, "remove it"),
        ("clients:\n  - client_id: a\n  - client_id: a", 3, "already in use"),
        ("clients: [{client_id: a, redirect_uris: [/back]}]", 1, "absolute URLs"),
        ("clients: [{client_id: a, allowed_scopes: reed}]", 1, "`reed` is not a Zendesk scope"),
        ("tokens:\n  - access_token: hunter2\n  - access_token: hunter2", 3, "already in use"),
        ("tokens:\n  - access_token: a\n    client_id: hunter2", 3, "unknown client"),
        ("users:\n  - name: A\n    role: boss", 3, "`end-user`, `agent`, `admin`"),
        ("tickets:\n  - subject: A\n    requester_id: 5", 3, "the id of a user"),
        ("users:\n  - name:\u{a0}A\n    role: agent", 2, "non-breaking space"),
        ("{\n  // a: limit\n  \"rate_limit\": 1\n}", 2, "use `#`"),
        ("clients: [{secret:hunter2\n  kind: public}]", 2, "check the commas"),
        ("// a note\n{\n \"rate_limit\": 1\n}", 1, "use `#`"),
        ("```yaml\nrate_limit: 1\n```", 1, "Markdown's fence"),
        ("tikets:\n  - subject: A", 1, "use `tickets`"),
        ("groups:\n  - name: A\n    descripton: hunter2", 3, "use `description`"),
        ("tickets:\n  - subject: A\n    comments:\n      - bdy: hunter2", 4, "use `body`"),
        ("tickets:\n  - subject: A\n    updated_at: hunter2", 3, "must be a time"),
        ("tickets:\n  - subject: A\n    group_id: 5", 3, "the id of a group"),
        ("macros:\n  - title: A", 2, "actions: cannot be blank"),
        ("groups: hunter2", 1, "must be a list"),
        ("rate_limit: -1", 1, "a whole number"),
        ("token_status: 202", 1, "200 or 201"),
        ("generate: {tickets: 1000001}", 1, "at most 1000000"),
        ("rate_limit: 1\n---\nrate_limit: 2", 2, "more than one document"),
        ("users: &a [*a]", 1, "more than 32 levels"),
        ("clients:\n  - secret: !!int hunter2", 2, "remove the tag"),
    ] {
        let message = refusal(config);
        assert!(
            message.starts_with(&format!("{line}: ")) && message.contains(cause),
            "{config}\n{message}"
        );
        assert!(!message.contains("hunter2"), "{message}");
    }
    assert!(refusal(b"users:\n  - name: Ren\xe9").starts_with(" line 2 is not UTF-8"));
    assert!(refusal("\nrate_limit: 1\0").starts_with(" line 2 is not UTF-8"));
}

#[test]
fn size_nesting_and_aliases_are_bounded() {
    assert!(refusal("#".repeat(9 << 20)).contains("larger than 8 MiB"));
    assert!(refusal("[".repeat(1_000_000)).contains("more than 32 levels"));
    assert!(refusal("- ".repeat(1_000_000)).contains("more than 32 levels"));
    let laughs: String =
        (1..20).map(|n| format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(9))).collect();
    assert!(refusal(format!("a0: &a0 ha\n{laughs}")).contains("aliases expand"));
}

#[test]
fn the_schema_describes_and_checks_a_config() {
    let schema = schema();
    assert!(schema["properties"]["rate_limit"]["description"].as_str().unwrap().contains("429"));
    assert!(jsonschema::is_valid(
        &schema,
        &json!({ "clients": [{ "client_id": "a", "secret": "s" }] })
    ));
    assert!(!jsonschema::is_valid(
        &schema,
        &json!({ "clients": [{ "client_id": "a", "secert": "s" }] })
    ));
}
