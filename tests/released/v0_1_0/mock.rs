use std::convert::Infallible;
use std::net::SocketAddr;
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use httptask_plugin::{Client, Response, Task};
use serde_json::json;
use zendesk_mock::wiremock::{Mock, MockServer, ResponseTemplate, matchers};
use zendesk_mock::{
    Authorization, Builder, Config, Consent, DELAY_HEADER, Error, Fault, JournalEntry, Standalone,
    Tokens, ZendeskMock,
};

use super::{cloneable, comparable, copyable, sendable, shareable};

async fn list_tickets(origin: &str, token: &str) -> Response {
    let endpoint = json!({ "uri": "https://acme.zendesk.com/api/v2/tickets", "authentication": { "bearer": { "token": token } } });
    let task = Task::new("http", json!({ "method": "get", "endpoint": endpoint }));
    let client = Client::new().map("*.zendesk.com", origin).unwrap();
    client.send(&client.prepare(&task).await.unwrap()).await.unwrap().response
}

#[tokio::test]
async fn a_test_drives_the_mock() -> Result<(), Error> {
    let (log, observed) = mpsc::channel();
    let builder: Builder =
        ZendeskMock::builder().config(Config::default()).seed(7).consent(Consent::Allow);
    let builder = builder
        .announce_delays()
        .observe(move |entry: &JournalEntry| log.send(entry.clone()).unwrap());
    let mock: ZendeskMock = sendable(builder.start()).await?;
    let operations: Vec<(&'static str, &'static str)> = ZendeskMock::operations();
    assert!(operations.contains(&("POST", "/oauth/tokens")));

    mock.register_client("mine", Some("my-secret"), Some("https://example.com/back"));
    assert_eq!(mock.client_secret("mine").as_deref(), Some("my-secret"));
    let mut authorization = Authorization::new("demo", "write");
    authorization.client_id = "mine".to_owned();
    authorization.scope = "read".to_owned();
    authorization.redirect_uri = Some("https://example.com/back".to_owned());
    authorization.code_challenge = None;
    authorization.user = Some("agent".to_owned());
    let code: String = mock.authorize(&authorization)?;
    let Tokens { access_token, refresh_token, .. } =
        mock.issue(&authorization, Some(Duration::from_secs(60)))?;
    assert!(code != access_token && access_token != refresh_token);

    let fault: Fault =
        serde_json::from_value(json!({ "path": "/api/v2/tickets", "delay_ms": 250 })).unwrap();
    mock.inject(fault)?;

    assert_eq!(list_tickets(&mock.uri(), &access_token).await.header(DELAY_HEADER), Some("250"));
    let before: SystemTime = mock.now();
    mock.advance(Duration::from_secs(61));
    assert_eq!(mock.now(), before + Duration::from_secs(61));
    assert_eq!(list_tickets(&mock.uri(), &access_token).await.status(), 401);

    let journal: Vec<JournalEntry> = mock.requests();
    assert_eq!(observed.try_iter().collect::<Vec<_>>(), journal);
    let JournalEntry { method, path, status, reason, .. } = &journal[1];
    assert_eq!((&**method, &**path, *status), ("GET", "/api/v2/tickets", 401_u16));
    assert!(journal[1].to_string().contains(reason.as_deref().unwrap()));
    assert_eq!(json!(journal[1])["status"], 401);

    let server: &MockServer = mock.server();
    Mock::given(matchers::any()).respond_with(ResponseTemplate::new(418)).mount(server).await;
    mock.reset();
    mock.reconfigure(Config::default())?;
    assert_eq!((list_tickets(&mock.uri(), "any").await.status(), mock.requests().len()), (418, 0));
    Ok(())
}

#[tokio::test]
async fn the_mock_stands_alone_and_says_why_it_refuses() -> Result<(), Error> {
    let loopback: SocketAddr = ([127, 0, 0, 1], 0).into();
    let standalone: Standalone =
        Builder::default().real_clock().bind(loopback).start_standalone().await?;
    let taken: SocketAddr = standalone.address();
    let refused = Builder::default().bind(taken).start().await;
    assert!(
        matches!(refused, Err(Error::Listen { address, cause, .. }) if address == taken && cause.kind() == std::io::ErrorKind::AddrInUse)
    );
    let origin = format!("http://{taken}");
    let answer = tokio::select! {
        never = standalone.keep_alive() => { let never: Infallible = never; match never {} },
        answer = list_tickets(&origin, "unknown") => answer,
    };
    assert_eq!(answer.status(), 401);

    let mock = sendable(ZendeskMock::start()).await;
    let config: Config = serde_json::from_value(
        json!({ "tokens": [{ "access_token": "a", "client_id": "nobody", "scope": "read" }] }),
    )
    .unwrap();
    assert!(
        matches!(config.validate(), Err(Error::Config { path, problem, .. }) if path.starts_with("tokens[0]") && !problem.is_empty())
    );
    assert!(matches!(
        mock.inject(serde_json::from_value(json!({ "path": "/api/v2/tickets" })).unwrap()),
        Err(Error::Fault(_))
    ));
    let unknown = mock.authorize(&Authorization::new("nobody", "read")).unwrap_err();
    assert!(
        matches!(&unknown, Error::Authorization(cause) if *cause == (&unknown as &dyn std::error::Error).to_string())
    );

    assert!([Consent::Deny, Consent::Page].iter().all(|consent| *consent != Consent::default()));
    assert!(
        schemars::schema_for!(Config).get("properties").is_some()
            && schemars::schema_for!(Fault).get("properties").is_some()
    );
    Ok(())
}

const _: [fn(); 8] = [
    cloneable::<Authorization>,
    cloneable::<Config>,
    cloneable::<Consent>,
    cloneable::<Fault>,
    cloneable::<JournalEntry>,
    cloneable::<Tokens>,
    shareable::<Error>,
    shareable::<ZendeskMock>,
];
const _: [fn(); 5] = [
    copyable::<Consent>,
    comparable::<Authorization>,
    comparable::<Consent>,
    comparable::<JournalEntry>,
    comparable::<Tokens>,
];
