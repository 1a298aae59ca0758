//! `call: zendesk-token`.

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::project::{Project, Ran};
use crate::servers::{Stub, Zendesk, ok};

/// Client credentials, with `changes` laid over them. One key stands on each line, from line 3.
fn token(changes: Value, arguments: &str) -> Ran {
    let mut with = json!({ "subdomain": "acme", "grant_type": "client_credentials", "client_id": "demo", "client_secret": "demo-secret", "scope": "read" });
    with.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let lines: String = with
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, value)| !value.is_null())
        .map(|(key, value)| format!("  {key}: {value}\n"))
        .collect();
    Project::new()
        .file("token.yaml", format!("call: zendesk-token\nwith:\n{lines}"))
        .run(&format!("test-request token.yaml {arguments}"))
}

#[test]
fn a_mistake_is_shown_at_its_line_with_its_mend_and_nothing_is_sent() {
    let zendesk = Zendesk::start();
    for (changes, line, mend) in [
        (json!({ "client_id": null }), 2, "add `client_id`"),
        (json!({ "code": "abcdef" }), 8, "set `grant_type` to authorization_code"),
        (json!({ "refresh_token_expires_in": 604_800 }), 8, "belongs to another grant"),
        (
            json!({ "grant_type": "password", "username": "a", "password": "b" }),
            4,
            "use `client_credentials`",
        ),
        (json!({ "grant_type": "implicit" }), 4, "with PKCE"),
        (json!({ "grant_type": "client_credential" }), 4, "did you mean `client_credentials`?"),
        (json!({ "expires_in": 299 }), 8, "300 to 172800"),
        (json!({ "expires_in": 172_801 }), 8, "300 to 172800"),
        (
            json!({ "grant_type": "refresh_token", "refresh_token": "abcdef", "refresh_token_expires_in": 604_799 }),
            9,
            "604800 to 7776000",
        ),
        (
            json!({ "grant_type": "authorization_code", "code": "abcdef", "redirect_uri": "x", "client_secret": null }),
            2,
            "a public one `code_verifier`",
        ),
        (json!({ "scope": "tickets:reed" }), 7, "did you mean `tickets:read`?"),
        (json!({ "scope": "read organization:write" }), 7, "did you mean `organizations:write`?"),
        (json!({ "scope": "auditlogs:write" }), 7, "only `auditlogs:read`"),
        (json!({ "scope": "read:tickets" }), 7, "did you mean `tickets:read`?"),
        (json!({ "scope": "tickets" }), 7, "`tickets:read` or `tickets:write`"),
        (json!({ "scope": "[\"read\"]" }), 7, "RESOURCE:ACTION"),
        (json!({ "subdomain": "evil.example/.zendesk.com" }), 3, "write `acme`"),
        (json!({ "save_as": "../out" }), 8, "letters, digits"),
    ] {
        token(changes, &zendesk.map()).exits(2).says(&format!("token.yaml:{line}:")).says(mend);
    }
    assert!(zendesk.0.requests().is_empty());
}

#[test]
fn what_is_plain_is_mended_with_a_warning() {
    for (changes, scope) in [
        (json!({ "scope": ["read", "write"] }), "read write"),
        (json!({ "scope": "read, write" }), "read write"),
        (json!({ "scope": null, "scopes": ["read", "write"] }), "read write"),
        (json!({ "scope": "Tickets:Read" }), "tickets:read"),
        (json!({ "scope": "voice_calls:read" }), "voice_calls:read"),
    ] {
        let body =
            token(changes, "--dry-run --json").exits(0).says("warning").json()["request"]["body"]
                .take();
        assert_eq!((&body["scope"], body.get("scopes")), (&json!(scope), None));
    }
}

#[test]
fn allowed_forms_pass_in_silence() {
    let ran = token(
        json!({ "scope": "tickets:reed", "allow_unknown_scopes": true, "expires_in": "86400" }),
        "--dry-run --json",
    );
    let body = ran.exits(0).never_says("warning").json()["request"]["body"].take();
    assert_eq!(
        body,
        json!({ "grant_type": "client_credentials", "client_id": "demo", "client_secret": "***", "scope": "tickets:reed", "expires_in": 86400 })
    );
    for subdomain in ["acme", "Acme.zendesk.com", "https://acme.zendesk.com/"] {
        assert_eq!(
            token(json!({ "subdomain": subdomain }), "--dry-run --json").json()["request"]["uri"],
            "https://acme.zendesk.com/oauth/tokens"
        );
    }
}

#[test]
fn a_value_from_the_input_is_checked_at_the_line_of_its_expression() {
    token(json!({ "scope": "${ .scope }" }), "--dry-run -i scope=tickets:reed")
        .exits(2)
        .says("token.yaml:7:")
        .says("did you mean `tickets:read`?");
}

#[test]
fn any_2xx_with_an_access_token_is_a_success() {
    token(json!({}), &Zendesk::new(json!({ "token_status": 201 })).map())
        .exits(0)
        .says("201 Created");
    token(json!({}), &Stub::always(ok(json!({ "fine": true }))).map("*.zendesk.com"))
        .exits(1)
        .says("holds no access token");
}

#[test]
fn a_redirect_is_never_followed() {
    let stub = Stub::always(ResponseTemplate::new(307).insert_header("location", "/elsewhere"));
    token(json!({}), &stub.map("*.zendesk.com")).exits(1).says("never follows a redirect");
    assert_eq!(stub.received().len(), 1);
}

#[test]
fn vague_errors_get_hints() {
    let zendesk = Zendesk::start();
    let code = json!({ "grant_type": "authorization_code", "code": "abcdef", "redirect_uri": "http://localhost:8976/callback" });
    token(code, &zendesk.map()).exits(1).says("120 seconds").says("`redirect_uri` must be exactly");
    token(
        json!({ "grant_type": "refresh_token", "refresh_token": "abcdef" }),
        &format!("--reveal {}", zendesk.map()),
    )
    .exits(1)
    .says("A refresh token works once");
    token(json!({ "client_id": 223_443 }), &zendesk.map())
        .exits(1)
        .says("looks like the client's numeric id");

    let tokens = json!([{ "access_token": "lacks-scope", "client_id": "demo", "scope": "write" }, { "access_token": "lacks-role", "client_id": "demo", "scope": "read", "user": "end-user" }]);
    let zendesk = Zendesk::new(json!({ "tokens": tokens }));
    let project = Project::new();
    project.file("t.yaml", "{ call: http, with: { method: get, endpoint: { uri: 'https://acme.zendesk.com/api/v2/tickets', authentication: { bearer: { token: '${ .t }' } } } } }");
    project
        .run(&format!("test-request t.yaml -i t=lacks-scope {}", zendesk.map()))
        .exits(1)
        .says("lacks the scope")
        .says("invalid scope");
    project
        .run(&format!("test-request t.yaml -i t=lacks-role {}", zendesk.map()))
        .exits(1)
        .says("the role of the token's user");
}
