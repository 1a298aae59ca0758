use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use httptask_data::{Findings, Problem};
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;
use tokio::sync::RwLock;

use crate::clock::SystemClock;
use crate::functions::openapi;
use crate::prepared::{Bearer, Purpose};
use crate::task::{self, Context, Reading};
use crate::wire::transport::Transport;
use crate::{Clock, Connections, Exchange, Masker, Prepared, Request, Store, Task, oauth2};

type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// Performs tasks. Clones are cheap, and share their sockets and tokens. It needs a Tokio runtime.
#[derive(Clone)]
pub struct Client {
    pub(crate) transport: Transport,
    pub(crate) clock: Arc<dyn Clock>,
    pub(crate) masker: Masker,
    pub(crate) store: Option<Store>,
    pub(crate) folder: PathBuf,
    pub(crate) tokens: Arc<oauth2::Cache>,
    pub(crate) documents: Arc<openapi::Cache>,
    pub(crate) on_wait: Option<Listener>,
    pub(crate) has_sent: Arc<AtomicBool>,
    /// Held for reading while a grant is being spent and saved.
    pub(crate) unsaved: Arc<RwLock<()>>,
}

impl Client {
    /// A client that trusts the system's roots, honours `HTTPS_PROXY` and `NO_PROXY`, and has no store.
    pub fn new() -> Self {
        Self {
            transport: Transport::default(),
            clock: Arc::new(SystemClock),
            masker: Masker::default(),
            store: None,
            folder: PathBuf::new(),
            tokens: Arc::default(),
            documents: Arc::default(),
            on_wait: None,
            has_sent: Arc::default(),
            unsaved: Arc::default(),
        }
    }

    /// Sends what is meant for `host`, which may start with `*.`, to `origin`.
    ///
    /// # Errors
    ///
    /// Either is malformed.
    pub fn map(mut self, host: &str, origin: &str) -> Result<Self, Problem> {
        self.transport.map(host, origin).map(|()| self)
    }

    /// Refuses every host that is not [mapped](Self::map).
    #[must_use]
    pub fn only_mapped_hosts(mut self) -> Self {
        self.transport.only_mapped_hosts = true;
        self
    }

    /// Also trusts the certificate authorities in `pem`.
    ///
    /// # Errors
    ///
    /// It holds no certificate.
    pub fn trust(mut self, pem: &[u8]) -> Result<Self, Problem> {
        self.transport.trust(pem).map(|()| self)
    }

    /// Keeps connections in `store`.
    #[must_use]
    pub fn with_store(self, store: Store) -> Self {
        Self { store: Some(store), ..self }
    }

    /// Tells `masker` of every credential that it sends or receives.
    #[must_use]
    pub fn with_masker(self, masker: Masker) -> Self {
        Self { masker, ..self }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_clock(self, clock: Arc<dyn Clock>) -> Self {
        Self { clock, ..self }
    }

    /// Gives `tell` a sentence before each wait for a `Retry-After`.
    #[doc(hidden)]
    #[must_use]
    pub fn on_wait(self, tell: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_wait: Some(Arc::new(tell)), ..self }
    }

    /// A client for a run of the file in `folder`. It has sent nothing, and holds no inline token.
    #[doc(hidden)]
    #[must_use]
    pub fn for_run(&self, folder: PathBuf) -> Self {
        Self {
            folder,
            tokens: Arc::default(),
            documents: Arc::default(),
            has_sent: Arc::default(),
            ..self.clone()
        }
    }

    #[doc(hidden)]
    pub fn has_sent(&self) -> bool {
        self.has_sent.load(Ordering::Relaxed)
    }

    #[doc(hidden)]
    pub fn clock(&self) -> &dyn Clock {
        &*self.clock
    }

    /// Where `url` is sent, if it is mapped.
    #[doc(hidden)]
    pub fn mapped(&self, url: &url::Url) -> Option<url::Url> {
        self.transport.mapped(url)
    }

    /// Knows every credential that this client has sent or received.
    pub fn masker(&self) -> &Masker {
        &self.masker
    }

    /// The stored connections.
    pub fn connections(&self) -> Connections<'_> {
        Connections::new(self)
    }

    /// Prepares and performs a task, and returns its output.
    ///
    /// # Errors
    ///
    /// Wrong arguments, no response, or a response that is not a success.
    pub async fn call(&self, task: &Task) -> Result<Value, Problem> {
        self.perform(&self.prepare(task).await?).await
    }

    /// Checks a task and builds its request. Only `openapi` uses the network, to load its document.
    ///
    /// # Errors
    ///
    /// Wrong arguments, listed in the problem's `findings`.
    pub async fn prepare(&self, task: &Task) -> Result<Prepared, Problem> {
        self.masker.learn_from(&task.arguments);
        task.secrets.values().for_each(|secret| self.masker.learn_all(secret));
        let (reading, warnings) = {
            let findings = Findings::default();
            findings.conclude(task::read(
                &task.function,
                &findings.root(&task.arguments),
                Context::of(task),
            ))?
        };
        let mut prepared = match reading {
            Reading::Ready(prepared) => *prepared,
            Reading::OpenApi(source) => self.prepare_operation(task, source).await?,
        };
        prepared.warnings.extend(warnings);
        prepared.timeout = task.timeout;
        if let Some(Bearer::Connection { name, otherwise }) = &prepared.bearer
            && !self.connections().serves(name, &prepared.request.url, otherwise.is_some()).await?
            && let Some(secret) = otherwise
        {
            prepared.bearer = Some(Bearer::clone(secret));
        }
        prepared.request.teach(&self.masker);
        Ok(prepared)
    }

    /// Sends a prepared task, all its pages if it has any, and returns its output.
    ///
    /// # Errors
    ///
    /// No response, or one that is not a success.
    pub async fn perform(&self, prepared: &Prepared) -> Result<Value, Problem> {
        if let Purpose::Pages(paging) = &prepared.purpose {
            return self.collect_pages(prepared, paging).await;
        }
        let Exchange { response, .. } = self.send(prepared).await?;
        prepared.judge(&response)?;
        Ok(prepared.output(response))
    }

    /// Sends a prepared task's request, and returns the response whatever its status.
    ///
    /// # Errors
    ///
    /// No response arrived, or no token could be had for the request.
    pub async fn send(&self, prepared: &Prepared) -> Result<Exchange, Problem> {
        if let Purpose::Token(Some((name, record))) = &prepared.purpose {
            return self.connections().save_exchange(name, record, prepared).await;
        }
        let mut rejected = None;
        loop {
            let mut request = prepared.request.clone();
            let token = match &prepared.bearer {
                None => None,
                Some(Bearer::Fixed(token)) => Some(token.clone()),
                Some(Bearer::Inline(policy)) => {
                    Some(self.inline_token(policy, rejected.as_ref()).await?)
                }
                Some(Bearer::Connection { name, .. }) => Some(
                    self.connections()
                        .token_for(name, Some(&request.url), rejected.as_ref())
                        .await?,
                ),
            };
            if let Some(token) = &token {
                request
                    .headers
                    .set_default("authorization", &format!("Bearer {}", token.expose_secret()));
            }
            let response = self.deliver(&request, prepared.redirects, prepared.timeout).await?;
            let is_renewable =
                matches!(prepared.bearer, Some(Bearer::Inline(_) | Bearer::Connection { .. }));
            // After a redirect, the first request was accepted and may have taken effect.
            if response.status != 401
                || response.follows_a_redirect
                || !is_renewable
                || rejected.is_some()
            {
                return Ok(Exchange { request, response });
            }
            rejected = token;
        }
    }

    /// A curl command for POSIX shells that delivers the same request. Unless `reveal` is set,
    /// secrets are masked in it.
    pub fn curl(&self, prepared: &Prepared, reveal: bool) -> String {
        let request: Request = self.transport.address(&prepared.request);
        crate::wire::curl::command(
            &request,
            prepared.bearer.as_ref(),
            (!reveal).then_some(&self.masker),
        )
    }

    /// Waits until every refresh in flight has been saved. Call it before the process exits.
    pub async fn settle(&self) {
        drop(self.unsaved.write().await);
    }
}

impl Default for Client {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Client {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Client").field("store", &self.store).finish_non_exhaustive()
    }
}

pub(crate) fn is_same(token: &SecretString, other: Option<&SecretString>) -> bool {
    other.is_some_and(|other| other.expose_secret() == token.expose_secret())
}
