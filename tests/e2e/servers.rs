//! The mock, and stubs for other hosts. Each serves from a thread of its own.

use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use wiremock::{Mock, MockServer, Request, ResponseTemplate, matchers};
use zendesk_mock::{Authorization, ZendeskMock};

use crate::project::Project;

pub(crate) fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future)
}

pub(crate) fn ok(body: Value) -> ResponseTemplate {
    ResponseTemplate::new(200).set_body_json(body)
}

pub(crate) struct Stub {
    server: MockServer,
    received: Arc<Mutex<Vec<Request>>>,
}

impl Stub {
    /// `answer` gets each request, and how many came before it.
    pub(crate) fn new(
        answer: impl Fn(&Request, usize) -> ResponseTemplate + Send + Sync + 'static,
    ) -> Self {
        let received = Arc::new(Mutex::new(Vec::new()));
        let log = received.clone();
        let respond = move |request: &Request| {
            let mut log = log.lock().unwrap();
            log.push(request.clone());
            answer(request, log.len() - 1)
        };
        let server = block_on(MockServer::builder().start());
        block_on(Mock::given(matchers::any()).respond_with(respond).mount(&server));
        Self { server, received }
    }

    pub(crate) fn always(response: ResponseTemplate) -> Self {
        Self::new(move |_, _| response.clone())
    }

    pub(crate) fn uri(&self) -> String {
        self.server.uri()
    }

    /// The flag that sends `host` here.
    pub(crate) fn map(&self, host: &str) -> String {
        format!("--map {host}={}", self.uri())
    }

    pub(crate) fn received(&self) -> Vec<Request> {
        self.received.lock().unwrap().clone()
    }
}

pub(crate) struct Zendesk(pub(crate) ZendeskMock);

impl Zendesk {
    pub(crate) fn new(config: Value) -> Self {
        Self(
            block_on(
                ZendeskMock::builder().config(serde_json::from_value(config).unwrap()).start(),
            )
            .unwrap(),
        )
    }

    pub(crate) fn start() -> Self {
        Self::new(json!({}))
    }

    pub(crate) fn map(&self) -> String {
        format!("--map *.zendesk.com={}", self.0.uri())
    }

    pub(crate) fn fault(&self, fault: Value) {
        self.0.inject(serde_json::from_value(fault).unwrap()).unwrap();
    }

    pub(crate) fn count(&self, path: &str) -> usize {
        self.0.requests().iter().filter(|entry| entry.path == path).count()
    }

    /// Stores a new grant as the connection `zendesk`, and returns its refresh token.
    pub(crate) fn connect(&self, project: &Project) -> String {
        let token = self
            .0
            .issue(&Authorization::new("demo-expiring", "read write"), None)
            .unwrap()
            .refresh_token;
        project.file("grant.env", format!("refresh_token={token}\nclient_secret=demo-secret\n"));
        project.run("connection add zendesk --subdomain acme --client-id demo-expiring --secrets grant.env --force").exits(0);
        token
    }
}
