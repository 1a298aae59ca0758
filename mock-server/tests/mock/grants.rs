use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use crate::running::{CHALLENGE, Mock, Response, VERIFIER, form, with};

fn pkce(client_id: &str) -> Value {
    json!({ "client_id": client_id, "code_challenge": CHALLENGE, "code_challenge_method": "S256" })
}

fn by_basic(mock: &Mock, credentials: &str, more: &str) -> Response {
    let header = format!("Basic {}", BASE64_STANDARD.encode(credentials));
    let body = format!("grant_type=client_credentials&scope=read{more}");
    mock.send("POST", "/oauth/tokens", &[("authorization", &header)], &body)
}

#[test]
fn a_code_buys_a_working_pair_once() {
    let mock = Mock::start();
    let code = mock.code(json!({}));
    let pair = mock.exchange(&code, json!({ "expires_in": 86400 }));
    assert_eq!(pair.status, 200);
    assert_eq!(
        with(pair.json.clone(), json!({ "access_token": null, "refresh_token": null })),
        json!({ "token_type": "bearer", "scope": "read write", "expires_in": 86400, "refresh_token_expires_in": 2_592_000 })
    );
    assert_eq!(mock.exchange(&code, json!({})).error(), (400, "invalid_grant"));
    assert_eq!(mock.last_reason(), "code already used 0 s ago");
    assert_eq!(mock.using(&pair).get("tickets").status, 200);
}

#[test]
fn a_code_works_at_120_seconds_and_not_at_121() {
    let mock = Mock::start();
    let (first, second) = (mock.code(json!({})), mock.code(json!({})));
    mock.advance(120);
    assert_eq!(mock.exchange(&first, json!({})).status, 200);
    mock.advance(1);
    assert_eq!(mock.exchange(&second, json!({})).error(), (400, "invalid_grant"));
    assert_eq!(mock.last_reason(), "code expired 1 s ago");
}

#[test]
fn each_mistake_in_an_exchange_has_its_error_and_leaves_the_code_alive() {
    let mock = Mock::start();
    let code = mock.code(json!({}));
    for (changes, error, reason) in [
        (
            json!({ "client_id": "nobody", "code": "bad" }),
            (401, "invalid_client"),
            "unknown client",
        ),
        (
            json!({ "client_id": 60_000_000_001_u64 }),
            (401, "invalid_client"),
            "numeric id of `demo`",
        ),
        (json!({ "client_secret": "wrong" }), (401, "invalid_client"), "wrong client secret"),
        (json!({ "client_secret": null }), (401, "invalid_client"), "`client_secret` is missing"),
        (json!({ "client_id": "demo-expiring" }), (400, "invalid_grant"), "another client"),
        (json!({ "code": "bad" }), (400, "invalid_grant"), "unknown code"),
        (json!({ "code": null }), (400, "invalid_request"), "`code` is missing"),
        (json!({ "code": [1] }), (400, "invalid_request"), "must be a string"),
        (
            json!({ "redirect_uri": "http://localhost/x" }),
            (400, "invalid_grant"),
            "not the one used",
        ),
        (json!({ "redirect_uri": null }), (400, "invalid_request"), "`redirect_uri` is missing"),
        (
            json!({ "client_secret": null, "code_verifier": VERIFIER }),
            (400, "invalid_grant"),
            "no challenge",
        ),
        (json!({ "grant_type": null }), (400, "invalid_request"), "`grant_type` is missing"),
        (json!({ "grant_type": "password" }), (400, "unsupported_grant_type"), "removed"),
        (json!({ "grant_type": "magic" }), (400, "unsupported_grant_type"), "must be"),
        (json!({ "scope": "impersonate" }), (400, "invalid_scope"), "not granted"),
    ] {
        assert_eq!(mock.exchange(&code, changes.clone()).error(), error, "{changes}");
        assert!(mock.last_reason().contains(reason), "{changes}: {}", mock.last_reason());
    }
    assert_eq!(mock.exchange(&code, json!({})).status, 200);
}

#[test]
fn lifetimes_are_bounded_inclusively() {
    let mock = Mock::start();
    for (name, least, most) in
        [("expires_in", 300, 172_800), ("refresh_token_expires_in", 604_800, 7_776_000)]
    {
        for seconds in [least, most] {
            assert_eq!(mock.pair(json!({ name: seconds })).json[name], seconds);
        }
        for bad in [json!(least - 1), json!(most + 1), json!(-1), json!("soon")] {
            assert_eq!(mock.pair(json!({ name: bad })).error(), (400, "invalid_request"));
        }
    }
}

#[test]
fn a_default_lifetime_is_not_announced() {
    let mock = Mock::start();
    let lasting = mock.client_credentials(json!({}));
    let expiring = mock.client_credentials(json!({ "client_id": "demo-expiring" }));
    assert_eq!(expiring.json.get("expires_in"), None);
    mock.advance(1799);
    assert_eq!(mock.using(&expiring).get("tickets").status, 200);
    mock.advance(1);
    assert_eq!(mock.using(&expiring).get("tickets").error(), (401, "invalid_token"));
    mock.advance(1_000_000_000);
    assert_eq!(mock.using(&lasting).get("tickets").status, 200);
}

#[test]
fn a_public_client_needs_the_right_verifier_and_no_secret() {
    let mock = Mock::start();
    let code = mock.code(pkce("demo-public"));
    let public = json!({ "client_id": "demo-public", "client_secret": null });
    let exchange = |verifier: Option<&str>, secret: Option<&str>| {
        mock.exchange(&code, json!({ "client_id": "demo-public", "code_verifier": verifier, "client_secret": secret }))
    };
    assert_eq!(exchange(None, None).error(), (400, "invalid_request"));
    assert_eq!(exchange(Some("wrong"), None).error(), (400, "invalid_grant"));
    assert_eq!(exchange(Some(VERIFIER), Some("any")).error(), (401, "invalid_client"));
    let pair = exchange(Some(VERIFIER), None);
    assert_eq!(mock.refresh(&pair, public.clone()).status, 200);
    assert_eq!(mock.client_credentials(public).error(), (400, "unauthorized_client"));
}

#[test]
fn pkce_stands_in_for_a_confidential_clients_secret() {
    let mock = Mock::start();
    let code = mock.code(pkce("demo"));
    let exchange = |secret: Value| {
        mock.exchange(&code, json!({ "code_verifier": VERIFIER, "client_secret": secret }))
    };
    assert_eq!(exchange(json!("wrong")).status, 401);
    let no_secret = json!({ "client_secret": null });
    assert_eq!(mock.refresh(&exchange(Value::Null), no_secret.clone()).status, 200);
    assert_eq!(mock.refresh(&mock.pair(json!({})), no_secret).status, 401);
}

#[test]
fn a_refresh_kills_the_old_pair_and_forgets_its_lifetimes() {
    let mock = Mock::start();
    let old = mock.pair(json!({ "expires_in": 300 }));
    assert_eq!(mock.refresh(&old, json!({ "client_id": "demo-expiring" })).status, 400);
    let new = mock.refresh(&old, json!({}));
    assert_eq!(mock.using(&old).get("tickets").error(), (401, "invalid_token"));
    assert_eq!(mock.refresh(&old, json!({})).error(), (400, "invalid_grant"));
    assert_eq!(mock.last_reason(), "refresh token replaced by a refresh 0 s ago");
    mock.advance(301);
    assert_eq!(mock.using(&new).get("tickets").status, 200);
}

#[test]
fn neither_token_of_a_pair_does_the_others_job() {
    let mock = Mock::start();
    let pair = mock.pair(json!({}));
    assert_eq!(
        mock.bearer(pair.json["refresh_token"].as_str().unwrap()).get("tickets").status,
        401
    );
    assert_eq!(
        mock.refresh(&pair, json!({ "refresh_token": pair.json["access_token"] })).status,
        400
    );
}

#[test]
fn client_credentials_needs_a_secret_and_a_scope_and_gives_no_refresh_token() {
    let mock = Mock::start();
    let token = mock.client_credentials(json!({}));
    assert_eq!((token.status, token.json.get("refresh_token")), (200, None));
    assert_eq!(mock.client_credentials(json!({ "client_secret": null })).status, 401);
    assert_eq!(mock.client_credentials(json!({ "scope": null })).error(), (400, "invalid_request"));
}

#[test]
fn forms_and_queries_work_like_json() {
    let mock = Mock::start();
    let fields = form(&json!({
        "grant_type": "client_credentials", "client_id": "demo", "client_secret": "demo-secret",
        "scope": "read write", "expires_in": "600",
    }));
    let headers = [("content-type", "application/x-www-form-urlencoded")];
    assert_eq!(mock.send("POST", "/oauth/tokens", &headers, &fields).json["expires_in"], 600);
    assert_eq!(
        mock.send("POST", &format!("/oauth/tokens?{fields}"), &[], "").json["expires_in"],
        600
    );
}

#[test]
fn a_malformed_body_is_an_invalid_request() {
    let mock = Mock::start();
    for (media_type, body) in
        [("application/json", "{"), ("application/json", "[]"), ("text/plain", "{}")]
    {
        let response = mock.send("POST", "/oauth/tokens", &[("content-type", media_type)], body);
        assert_eq!(response.error(), (400, "invalid_request"));
        assert!(mock.last_reason().contains("JSON"));
    }
}

#[test]
fn basic_credentials_work_encoded_or_not_but_never_beside_a_secret() {
    let mock = Mock::with_config("clients: [{client_id: odd, secret: 'a+b %41'}]");
    assert_eq!(by_basic(&mock, "odd:a+b %41", "").status, 200);
    assert_eq!(by_basic(&mock, "odd:a%2Bb+%2541", "&client_id=odd").status, 200);
    assert_eq!(by_basic(&mock, "odd:wrong", "").status, 401);
    assert_eq!(by_basic(&mock, "demo:demo-secret", "&client_secret=demo-secret").status, 401);
}

#[test]
fn switches_refuse_basic_and_answer_201() {
    let mock = Mock::with_config("{basic_auth: false, token_status: 201}");
    assert_eq!(by_basic(&mock, "demo:demo-secret", "").error(), (401, "invalid_client"));
    assert_eq!(mock.client_credentials(json!({})).status, 201);
}
