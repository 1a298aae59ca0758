//! The handle that a Rust test holds.

mod admin;
mod builder;
mod snapshot;

use std::fmt;
use std::net::TcpListener;
use std::time::{Duration, SystemTime};

use wiremock::MockServer;

pub use self::admin::Answer;
pub use self::builder::Builder;
pub use self::snapshot::Snapshot;
use crate::account::Account;
use crate::machine::{SharedMachine, State};
use crate::oauth::Lifetimes;
use crate::{Authorization, Config, Error, Fault, JournalEntry, adapter, openapi, routes};

/// A running mock of one Zendesk account. It stops when dropped.
pub struct ZendeskMock {
    machine: SharedMachine,
    server: MockServer,
}

impl ZendeskMock {
    /// Starts a mock on a free loopback port, with a frozen clock and seed 0.
    ///
    /// # Panics
    ///
    /// If no port can be opened. [`Builder::start`] returns that as an error.
    pub async fn start() -> Self {
        Self::builder().start().await.expect("a loopback port is free")
    }

    /// Sets up a mock with other than the defaults.
    pub fn builder() -> Builder {
        Builder::default()
    }

    async fn serve(machine: SharedMachine, listener: TcpListener) -> Self {
        let server = MockServer::builder().listener(listener).start().await;
        adapter::mount(&server, machine.clone(), |_| ()).await;
        Self { machine, server }
    }

    /// The method and path template of every Zendesk route that the mock serves.
    pub fn operations() -> Vec<(&'static str, &'static str)> {
        routes::operations().collect()
    }

    /// The OpenAPI 3.0 description of all that the mock serves, under Zendesk's operation ids.
    pub fn openapi() -> serde_json::Value {
        openapi::document()
    }

    /// The base URL, such as `http://127.0.0.1:41234`.
    pub fn uri(&self) -> String {
        self.server.uri()
    }

    /// The server underneath. Stubs mounted on it win over the mock, stay out of the journal, and
    /// outlast [`reset`](Self::reset). The server's own `reset` would unmount the mock.
    pub fn server(&self) -> &MockServer {
        &self.server
    }

    /// The time on the mock's clock.
    pub fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH + self.machine.lock().state.clock.now().as_duration().unsigned_abs()
    }

    /// Moves the clock on, at most to the year 9000.
    pub fn advance(&self, by: Duration) {
        self.machine.lock().state.clock.advance(by);
    }

    /// Goes back to the start: the config's account and clock, no journal and no faults.
    pub fn reset(&self) {
        self.machine.lock().reset();
    }

    /// Starts afresh under another config. An invalid one changes nothing.
    pub fn reconfigure(&self, config: Config) -> Result<(), Error> {
        self.machine.lock().reconfigure(config)
    }

    /// The latest 10,000 requests, oldest first, without those to the control routes.
    pub fn requests(&self) -> Vec<JournalEntry> {
        self.machine.lock().state.journal.entries()
    }

    /// Makes the next requests to a path fail. Faults on one path happen in the order given.
    pub fn inject(&self, fault: Fault) -> Result<(), Error> {
        self.machine.lock().state.faults.inject(&fault)
    }

    /// Gives the code that the user's consent would, by the rules of the authorization route but
    /// without a request.
    pub fn authorize(&self, authorization: &Authorization) -> Result<String, Error> {
        let State { clock, account: Account { oauth, records, .. }, .. } =
            &mut self.machine.lock().state;
        let approval = oauth.review(authorization, records)?;
        Ok(oauth.issue_code(approval, clock.now()))
    }

    /// Gives a live pair without a code, PKCE or a request.
    ///
    /// `expires_in` need not be within Zendesk's bounds. Without it, the client's default holds.
    pub fn issue(
        &self,
        authorization: &Authorization,
        expires_in: Option<Duration>,
    ) -> Result<Tokens, Error> {
        let State { clock, account: Account { oauth, records, .. }, .. } =
            &mut self.machine.lock().state;
        let (client, grant) = oauth.grant(authorization, records)?;
        let lifetimes = Lifetimes {
            access: expires_in.or(client.default_lifetime),
            refresh: Lifetimes::DEFAULT_REFRESH,
        };
        let tokens = Tokens { access_token: oauth.draw(), refresh_token: oauth.draw() };
        let refresh = Some(tokens.refresh_token.as_str());
        oauth.tokens.add(&tokens.access_token, refresh, grant, lifetimes, clock.now());
        Ok(tokens)
    }

    /// Adds a client until the next reset. It is public if it has no secret, and its redirect URI
    /// is `http://localhost:8976/callback` unless another is given.
    ///
    /// An existing client gets the secret, or becomes public, and gains the URI. It keeps its
    /// other settings and its tokens.
    pub fn register_client(
        &self,
        client_id: &str,
        secret: Option<&str>,
        redirect_uri: Option<&str>,
    ) {
        let clients = &mut self.machine.lock().state.account.oauth.clients;
        let is_new = clients.get(client_id).is_none();
        let client = clients.register(client_id);
        client.secret = secret.filter(|secret| !secret.is_empty()).map(str::to_owned);
        match redirect_uri {
            Some(uri) if is_new => client.redirect_uris = vec![uri.to_owned()],
            Some(uri) if !client.redirects_to(uri) => client.redirect_uris.push(uri.to_owned()),
            _ => {}
        }
    }

    /// The secret of a client, or `None` if it is public or unknown.
    pub fn client_secret(&self, client_id: &str) -> Option<String> {
        self.machine.lock().state.account.oauth.clients.get(client_id)?.secret.clone()
    }
}

impl fmt::Debug for ZendeskMock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ZendeskMock").field("uri", &self.uri()).finish_non_exhaustive()
    }
}

/// A pair from [`ZendeskMock::issue`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tokens {
    /// The bearer token for `/api/v2`.
    pub access_token: String,
    /// The token that buys the next pair, once.
    pub refresh_token: String,
}
