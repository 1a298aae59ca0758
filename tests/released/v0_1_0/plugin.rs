use std::collections::HashSet;
use std::time::{Duration, SystemTime};

use httptask_plugin::{
    Added, Client, Connection, Connections, Exchange, FUNCTIONS, Finding, Grant, Key, Masker,
    Prepared, Problem, ProblemKind, ProblemMembers, Request, Response, Severity, Store, Task,
    argument_schemas, check,
};
use serde_json::{Map, Value, json};
use zendesk_mock::{Authorization, ZendeskMock};

use super::{cloneable, comparable, copyable, hashable, sendable};

const KEY: &str = "MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=";

#[tokio::test]
async fn a_task_is_prepared_sent_and_judged() -> Result<(), Problem> {
    let mock = ZendeskMock::start().await;
    let token = mock.issue(&Authorization::new("demo", "read write"), None).unwrap().access_token;
    let client = Client::new()
        .with_masker(Masker::default())
        .only_mapped_hosts()
        .map("*.zendesk.com", &mock.uri())?;

    let endpoint = json!({ "uri": "https://{subdomain}.zendesk.com/api/v2/tickets", "authentication": { "bearer": { "use": "token" } } });
    let body = json!({ "ticket": { "subject": "Hello", "comment": { "body": "Hi" } } });
    let mut task = Task::default();
    task.function = "http".to_owned();
    task.arguments = json!({ "method": "post", "endpoint": endpoint, "body": body });
    task.variables = Map::from_iter([("subdomain".to_owned(), json!("acme"))]);
    task.computed = vec!["/body".to_owned()];
    task.secrets = Map::from_iter([("token".to_owned(), json!(token))]);
    task.idempotency_key = Some("once".to_owned());
    task.timeout = Some(Duration::from_secs(90));

    let prepared: Prepared = sendable(client.prepare(&task)).await?;
    let (warnings, connection): (&[Finding], Option<&str>) =
        (prepared.warnings(), prepared.connection());
    assert!(warnings.is_empty() && connection.is_none());
    assert!(
        prepared.is_repeatable() && !prepared.awaits_a_token() && !prepared.is_unsaved_refresh()
    );
    let request: &Request = prepared.request();
    assert_eq!(
        (request.method(), request.uri()),
        ("POST", "https://acme.zendesk.com/api/v2/tickets")
    );
    assert!(request.headers().any(|header| header == ("idempotency-key", "once")));
    assert_eq!(request.body(), Some(body.to_string().as_bytes()));
    assert_eq!(request.to_json()["body"], body);
    assert!(client.curl(&prepared, true).contains(&token));
    assert!(!client.curl(&prepared, false).contains(&token));

    let Exchange { request: sent, response, .. } = sendable(client.send(&prepared)).await?;
    prepared.judge(&response)?;
    assert_eq!(&sent, request);
    assert_eq!((response.status(), response.status_line()), (201_u16, "201 Created".to_owned()));
    assert!(response.header("location").is_some());
    assert_eq!(&serde_json::from_slice::<Value>(response.body()).unwrap(), response.content());
    assert_eq!(response.to_json()["statusCode"], 201);

    assert_eq!(&sendable(client.perform(&prepared)).await?, response.content());
    assert_eq!(sendable(client.call(&task)).await?["ticket"]["subject"], "Hello");
    assert_eq!(client.masker().text(&token), "***");
    sendable(client.settle()).await;
    Ok(())
}

#[tokio::test]
async fn a_connection_is_stored_renewed_and_revoked() -> Result<(), Problem> {
    let (mock, folder) = (ZendeskMock::start().await, tempfile::tempdir().unwrap());
    let key = Key::from_base64(KEY)?;
    assert!(Store::postgres("postgres://user@127.0.0.1/unused", key.clone()).is_ok());

    for store in [Store::memory(), Store::folder(folder.path(), Some(key))] {
        assert!(!store.to_string().is_empty());
        let client = Client::default().with_store(store).map("acme.zendesk.com", &mock.uri())?;
        let connections: Connections<'_> = client.connections();
        let tokens = mock.issue(&Authorization::new("demo", "read"), None).unwrap();
        let mut grant = Grant::default();
        grant.subdomain = "acme".to_owned();
        grant.client_id = "demo".to_owned();
        grant.client_secret = Some("demo-secret".to_owned());
        grant.refresh_token = Some(tokens.refresh_token);
        grant.scope = Some("read".to_owned());
        grant.allow_unknown_scopes = false;
        grant.access_token = Some((tokens.access_token.clone(), Duration::from_secs(3600)));

        let added = sendable(connections.add("zendesk", &grant, false)).await?;
        assert!(matches!(added, Added::Stored(warnings) if warnings.is_empty()));
        assert!(matches!(connections.add("zendesk", &grant, false).await?, Added::Kept));
        assert_eq!(sendable(connections.names()).await?, ["zendesk"]);
        assert_eq!(sendable(connections.access_token("zendesk")).await?, tokens.access_token);
        sendable(connections.refresh("zendesk")).await?;

        let stored: Connection = sendable(connections.get("zendesk")).await?.unwrap();
        assert_eq!((stored.subdomain, stored.client_id), ("acme".to_owned(), "demo".to_owned()));
        assert_eq!(stored.scope.as_deref(), Some("read"));
        assert!(
            !stored.uses_client_credentials && !stored.needs_authorization && !stored.is_renewing
        );
        assert!(
            Some(SystemTime::now()) < stored.expires_at
                && stored.expires_at < stored.refresh_token_expires_at
        );

        assert!(sendable(connections.revoke("zendesk")).await?);
        connections.add("other", &grant, true).await?;
        sendable(connections.forget("other")).await?;
        assert!(connections.names().await?.is_empty());
    }
    Ok(())
}

#[test]
fn arguments_are_checked_and_described() {
    let functions: &[&str] = FUNCTIONS;
    let schemas: Vec<(String, Value)> = argument_schemas();
    for name in ["http", "zendesk-token", "paginate", "openapi"] {
        assert!(functions.contains(&name) && schemas.iter().any(|(function, _)| function == name));
    }

    let task = Task::new("http", json!({ "method": "gte", "endpoint": "unknown" }));
    let findings: Vec<Finding> = check(&task.function, &task.arguments, &["/endpoint".to_owned()]);
    assert_eq!((findings.len(), findings[0].pointer.as_str()), (1, "/method"));
    assert!(Client::new().trust(b"not a certificate").is_err());
}

#[test]
fn findings_and_problems_are_built_and_read() {
    let mut finding = Finding::error("/a", "wrong");
    finding.mend("mend it").note("it matters");
    assert!(finding.is_error() && finding.severity == Severity::Error);
    assert_eq!(
        (&*finding.message, finding.mend.as_deref(), finding.note.as_deref()),
        ("wrong", Some("mend it"), Some("it matters"))
    );
    assert_eq!(serde_json::from_value::<Finding>(json!(finding)).unwrap(), finding);
    assert_eq!(Problem::from(vec![finding.clone()]).findings, [finding.clone()]);
    finding.severity = Severity::Warning;
    assert_eq!((&finding as &dyn std::error::Error).to_string(), "wrong (mend it)");
    assert_eq!(HashSet::from([finding.clone(), finding]).len(), 1);

    for (kind, status) in [
        (ProblemKind::Configuration, 400),
        (ProblemKind::Validation, 400),
        (ProblemKind::Expression, 400),
        (ProblemKind::Authentication, 401),
        (ProblemKind::Timeout, 408),
        (ProblemKind::Communication, 500),
        (ProblemKind::Runtime, 500),
    ] {
        let mut problem = Problem::new(kind, "Title").with_detail("detail").with_hint("Hint.");
        problem.instance = Some("/do/0".to_owned());
        problem.response = Some(json!({}));
        problem.retry_after = Some(1_u64);
        problem.reauthorize = Some("login".to_owned());
        let ProblemMembers { r#type, title, detail, hints, .. }: &ProblemMembers = &problem;
        assert!(problem.is(kind) && problem.status == status && r#type.starts_with("https://"));
        assert_eq!(
            (title.as_deref(), detail.as_deref(), hints.len()),
            (Some("Title"), Some("detail"), 1)
        );
        assert_eq!(serde_json::from_value::<Problem>(problem.to_json()).unwrap(), problem);
        assert_eq!((&problem as &dyn std::error::Error).to_string(), "Title: detail");
    }
    assert_eq!(ProblemMembers::default().title, None);
}

#[test]
fn a_masker_learns_in_three_ways() {
    let masker = Masker::default();
    masker.learn("first-secret");
    masker.learn_all(&json!(["second-secret"]));
    masker.clone().learn_from(&json!({ "password": "third-secret" }));
    assert_eq!(masker.text("first-secret second-secret"), "*** ***");
    assert_eq!(masker.value(&json!(["third-secret"])), json!(["***"]));
}

const _: [fn(); 15] = [
    cloneable::<Added>,
    cloneable::<Client>,
    cloneable::<Connection>,
    cloneable::<Connections<'static>>,
    cloneable::<Exchange>,
    cloneable::<Finding>,
    cloneable::<Grant>,
    cloneable::<Key>,
    cloneable::<Masker>,
    cloneable::<Prepared>,
    cloneable::<Problem>,
    cloneable::<Request>,
    cloneable::<Response>,
    cloneable::<Store>,
    cloneable::<Task>,
];
const _: [fn(); 7] = [
    copyable::<Connections<'static>>,
    copyable::<ProblemKind>,
    copyable::<Severity>,
    comparable::<Finding>,
    comparable::<ProblemKind>,
    comparable::<Severity>,
    hashable::<Severity>,
];
