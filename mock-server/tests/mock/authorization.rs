use serde_json::json;

use crate::running::{CALLBACK, CHALLENGE, Mock, form};

const ODD_STATE: &str = "a b&c=d#\"><script>é\r\n";

#[test]
fn state_comes_back_unchanged_whether_allowed_or_denied() {
    let allowed = Mock::start().authorize(json!({ "state": ODD_STATE }));
    assert!(allowed.header("location").starts_with(CALLBACK));
    assert!(allowed.redirected_with("code").is_some());

    let denied = Mock::with_flags(&["--consent", "deny"]).authorize(json!({ "state": ODD_STATE }));
    assert_eq!(denied.redirected_with("error").unwrap(), "access_denied");
    assert!(denied.redirected_with("error_description").is_some());
    assert_eq!(denied.redirected_with("code"), None);

    for response in [allowed, denied] {
        assert_eq!(response.redirected_with("state").unwrap(), ODD_STATE);
    }
}

#[test]
fn an_unknown_client_or_redirect_uri_gets_a_page_and_no_redirect() {
    let mock = Mock::start();
    for (changes, message) in [
        (json!({ "client_id": "nobody" }), "No such client"),
        (json!({ "redirect_uri": "http://localhost:8976/callback/" }), "not registered"),
        (json!({ "redirect_uri": null }), "is missing"),
    ] {
        let page = mock.authorize(changes);
        assert_eq!((page.status, page.headers.get("location")), (400, None));
        assert!(page.text.contains("Invalid Authorization Request") && page.text.contains(message));
    }
}

#[test]
fn other_mistakes_go_back_to_the_client() {
    let mock = Mock::start();
    for (changes, error) in [
        (json!({ "response_type": "token" }), "unsupported_response_type"),
        (json!({ "response_type": null }), "invalid_request"),
        (json!({ "scope": null }), "invalid_request"),
        (json!({ "client_id": "demo-public" }), "invalid_request"),
        (
            json!({ "code_challenge": CHALLENGE, "code_challenge_method": "plain" }),
            "invalid_request",
        ),
        (json!({ "mock_user": "nobody@example.com" }), "invalid_request"),
    ] {
        assert_eq!(
            mock.authorize(changes.clone()).redirected_with("error").unwrap(),
            error,
            "{changes}"
        );
    }
}

#[test]
fn a_redirect_uri_keeps_its_own_query() {
    let mock = Mock::with_config(
        "clients: [{client_id: demo, secret: s, redirect_uris: ['http://localhost/?a=1']}]",
    );
    let response = mock.authorize(json!({ "redirect_uri": "http://localhost/?a=1" }));
    assert!(response.header("location").starts_with("http://localhost/?a=1&code="));
}

#[test]
fn the_consent_page_escapes_all_text() {
    let mock = Mock::with_flags(&["--consent", "page"]);
    let page = mock.authorize(json!({ "state": ODD_STATE, "scope": "read <img/src=x>" }));
    assert_eq!(page.status, 200);
    assert!(page.text.contains(">Allow</button>") && page.text.contains(">Deny</button>"));
    assert!(page.text.contains("&quot;&gt;&lt;script&gt;"));
    assert!(!page.text.contains("<script") && !page.text.contains("<img"));
}

#[test]
fn only_a_posted_decision_passes_the_consent_page() {
    let mock = Mock::with_flags(&["--consent", "page"]);
    let press = |decision: &str| {
        let fields = json!({
            "response_type": "code", "client_id": "demo", "redirect_uri": CALLBACK, "scope": "read",
            "decision": decision,
        });
        mock.send("POST", "/oauth/authorizations/new", &[], &form(&fields))
    };
    assert_eq!(mock.authorize(json!({ "decision": "allow" })).status, 200);
    assert_eq!(press("deny").redirected_with("error").unwrap(), "access_denied");
    let code = press("allow").redirected_with("code").unwrap();
    assert_eq!(mock.exchange(&code, json!({})).json["scope"], "read");
}
