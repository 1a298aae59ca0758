use std::time::Duration;

use zendesk_mock::{Authorization, ZendeskMock};

#[tokio::test]
async fn a_late_code_is_refused() -> Result<(), Box<dyn std::error::Error>> {
    let mock = ZendeskMock::start().await;
    let code = mock.authorize(&Authorization::new("demo", "read"))?;
    mock.advance(Duration::from_secs(121));

    let answer = ureq::post(format!("{}/oauth/tokens", mock.uri())).send_form([
        ("grant_type", "authorization_code"),
        ("code", &code),
        ("client_id", "demo"),
        ("client_secret", "demo-secret"),
        ("redirect_uri", "http://localhost:8976/callback"),
    ]);

    assert!(matches!(answer, Err(ureq::Error::StatusCode(400))));
    assert_eq!(mock.requests()[0].reason.as_deref(), Some("code expired 1 s ago"));
    Ok(())
}
