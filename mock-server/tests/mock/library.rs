use std::time::Duration;

use serde_json::{Value, from_value, json};
use zendesk_mock::wiremock::{Mock, ResponseTemplate, matchers};
use zendesk_mock::{Authorization, DELAY_HEADER, ZendeskMock};

use crate::running::{CALLBACK, CHALLENGE, VERIFIER, form, with};

fn agent() -> ureq::Agent {
    ureq::config::Config::builder().http_status_as_error(false).proxy(None).build().into()
}

fn me(mock: &ZendeskMock, token: &str) -> http::Response<ureq::Body> {
    let request = agent().get(format!("{}/api/v2/users/me?x=1", mock.uri()));
    request.header("authorization", format!("Bearer {token}")).call().unwrap()
}

fn exchange(mock: &ZendeskMock, code: &str, client: Value) -> u16 {
    let grant =
        json!({ "grant_type": "authorization_code", "code": code, "redirect_uri": CALLBACK });
    let request = agent().post(format!("{}/oauth/tokens", mock.uri()));
    request.send(form(&with(grant, client))).unwrap().status().as_u16()
}

#[tokio::test]
async fn authorize_follows_the_routes_rules_without_a_journal_entry() {
    let mock = ZendeskMock::start().await;
    let mut public = Authorization::new("demo-public", "read");
    assert!(mock.authorize(&public).unwrap_err().to_string().contains("PKCE"));
    public.code_challenge = Some(CHALLENGE.to_owned());
    let code = mock.authorize(&public).unwrap();
    assert!(mock.requests().is_empty());
    assert_eq!(
        exchange(&mock, &code, json!({ "client_id": "demo-public", "code_verifier": VERIFIER })),
        200
    );
}

#[tokio::test]
async fn the_clock_keeps_fractions_and_saturates() {
    let mock = ZendeskMock::start().await;
    let start = mock.now();
    let tokens = mock
        .issue(&Authorization::new("demo-public", "read"), Some(Duration::from_secs(1)))
        .unwrap();
    mock.advance(Duration::from_millis(999));
    assert_eq!(mock.now(), start + Duration::from_millis(999));
    assert_eq!(me(&mock, &tokens.access_token).status(), 200);

    mock.advance(Duration::MAX);
    let end = mock.now();
    mock.advance(Duration::MAX);
    assert_eq!(mock.now(), end);
    assert_eq!(me(&mock, &tokens.access_token).status(), 401);
    let entry = mock.requests().pop().unwrap();
    assert_eq!((&*entry.method, &*entry.path, entry.status), ("GET", "/api/v2/users/me", 401));
}

#[tokio::test]
async fn reconfigure_starts_afresh_unless_the_config_is_invalid() {
    let mock = ZendeskMock::start().await;
    let start = mock.now();
    mock.advance(Duration::from_secs(5));
    mock.reconfigure(from_value(json!({ "tokens": [{ "access_token": "t" }] })).unwrap()).unwrap();
    assert_eq!(mock.now(), start);
    let error = mock.reconfigure(from_value(json!({ "rate_limit": "0" })).unwrap()).unwrap_err();
    assert!(error.to_string().starts_with("rate_limit: "));
    mock.reset();
    assert_eq!(me(&mock, "t").status(), 200);
}

#[tokio::test]
async fn a_stub_wins_over_the_mock_and_outlasts_a_reset() {
    let mock = ZendeskMock::start().await;
    let stub =
        Mock::given(matchers::path("/api/v2/users/me")).respond_with(ResponseTemplate::new(418));
    stub.mount(mock.server()).await;
    mock.reset();
    assert_eq!(me(&mock, "any").status(), 418);
    assert!(mock.requests().is_empty());
}

#[tokio::test]
async fn an_announced_delay_is_a_header() {
    let mock = ZendeskMock::builder().announce_delays().start().await.unwrap();
    mock.inject(from_value(json!({ "path": "/api/v2/users/me", "delay_ms": 3_600_000 })).unwrap())
        .unwrap();
    assert_eq!(me(&mock, "any").headers()[DELAY_HEADER], "3600000");
}

#[tokio::test]
async fn registering_an_existing_client_keeps_its_tokens_and_redirect_uris() {
    let mock = ZendeskMock::start().await;
    let demo = Authorization::new("demo", "read");
    let tokens = mock.issue(&demo, None).unwrap();
    mock.register_client("demo", Some("new"), Some("https://app.example/back"));
    assert_eq!(mock.client_secret("demo").as_deref(), Some("new"));
    assert_eq!(me(&mock, &tokens.access_token).status(), 200);
    let code = mock.authorize(&demo).unwrap();
    assert_eq!(exchange(&mock, &code, json!({ "client_id": "demo", "client_secret": "new" })), 200);

    mock.register_client("app", None, None);
    assert!(
        mock.authorize(&Authorization::new("app", "read"))
            .unwrap_err()
            .to_string()
            .contains("PKCE")
    );
}

#[tokio::test]
async fn a_flood_of_grants_forgets_only_tokens_that_nobody_used() {
    let mock = ZendeskMock::start().await;
    let issue = || mock.issue(&Authorization::new("demo", "read"), None).unwrap().access_token;
    let (used, unused, recent) = (issue(), issue(), issue());
    me(&mock, &used);
    (0..49_999).for_each(|_| drop(issue()));
    assert_eq!([used, unused, recent].map(|token| me(&mock, &token).status()), [200, 401, 200]);
}

#[test]
fn the_mock_can_be_shared_between_threads() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    let mock = runtime.block_on(runtime.spawn(ZendeskMock::start())).unwrap();
    let status = std::thread::scope(|scope| scope.spawn(|| me(&mock, "any").status()).join());
    assert_eq!(status.unwrap(), 401);
}

#[tokio::test]
async fn snapshots_tell_what_the_admin_wrote_and_the_journal_does_not() {
    let mock = ZendeskMock::start().await;
    let before = mock.snapshot();
    let change = json!({ "ticket": { "comment": { "body": "Seen." } } });
    let answer = mock.as_admin("put", "/api/v2/tickets/30000000001", Some(&change)).unwrap();
    assert_eq!(answer.entry.status, 200);
    assert!(mock.requests().is_empty());

    let writes = mock.snapshot().writes_since(&before);
    assert!(writes.iter().any(|write| write.name == "the comment on ticket 30000000001"));
    assert!(before.writes_since(&before).is_empty());
}
