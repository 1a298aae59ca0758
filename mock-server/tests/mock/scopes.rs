use serde_json::json;

use crate::running::{Mock, new_ticket};

#[test]
fn scopes_add_up_and_write_does_not_imply_read() {
    let mock = Mock::start();
    for (scope, statuses) in [
        ("read", [200, 403, 200]),
        ("write", [403, 201, 403]),
        ("tickets:read", [200, 403, 403]),
        ("tickets:write read", [200, 201, 200]),
        ("users:read organizations:write ai_agents:chat", [403, 403, 200]),
    ] {
        let api = mock.signed_in("admin", scope);
        let responses =
            [api.get("tickets"), api.post("tickets", new_ticket()), api.get("users/me")];
        assert_eq!(responses.map(|response| response.status), statuses, "{scope}");
    }
}

#[test]
fn a_missing_scope_is_named() {
    let mock = Mock::start();
    assert_eq!(
        mock.signed_in("admin", "read").post("tickets", new_ticket()).json,
        json!({ "error": "Forbidden", "description": "You are missing the following required scopes: write" })
    );
    assert_eq!(
        mock.last_reason(),
        "this takes `tickets:write` or `write`, and the token has `read`"
    );
}

#[test]
fn an_invalid_scope_gets_a_token_that_only_gets_403() {
    let mock = Mock::start();
    for scope in [
        json!(["read", "write"]),
        json!(["read"]),
        json!("read tickets:reed"),
        json!("read,write"),
        json!("auditlogs:write"),
    ] {
        for token in [
            mock.pair(json!({ "scope": scope })),
            mock.client_credentials(json!({ "scope": scope })),
        ] {
            for path in ["tickets", "users/me", "oauth/tokens/current"] {
                assert_eq!(
                    mock.using(&token).get(path).error(),
                    (403, "Forbidden"),
                    "{scope} {path}"
                );
            }
            assert!(mock.last_reason().starts_with("the token has an invalid scope"));
        }
    }
}

#[test]
fn a_refresh_keeps_or_narrows_the_scope_and_ignores_the_plural() {
    let mock = Mock::start();
    let kept = mock.refresh(&mock.pair(json!({})), json!({ "scopes": "read" }));
    assert_eq!(kept.json["scope"], "read write");
    let narrowed = mock.refresh(&kept, json!({ "scope": "tickets:read" }));
    assert_eq!(mock.using(&narrowed).get("users").status, 403);
    for wider in ["read", "write misspelt"] {
        assert_eq!(
            mock.refresh(&narrowed, json!({ "scope": wider })).error(),
            (400, "invalid_scope")
        );
    }
}

#[test]
fn a_client_is_held_to_its_allowed_scopes() {
    let mock = Mock::with_config(
        "clients: [{client_id: demo, secret: demo-secret, allowed_scopes: [read]}]",
    );
    assert_eq!(mock.client_credentials(json!({ "scope": "tickets:read" })).status, 200);
    for scope in ["write", "misspelt"] {
        assert_eq!(
            mock.client_credentials(json!({ "scope": scope })).error(),
            (400, "invalid_scope")
        );
    }
    assert_eq!(mock.authorize(json!({})).redirected_with("error").unwrap(), "invalid_scope");
}

#[test]
fn a_sideload_takes_the_scope_of_its_resource() {
    let mock = Mock::start();
    for (scope, status) in [("read", 200), ("tickets:read", 403), ("tickets:read users:read", 200)]
    {
        assert_eq!(mock.signed_in("admin", scope).get("tickets?include=users").status, status);
    }
}
