use std::path::PathBuf;
use std::sync::Arc;

use httptask_data::Problem;
use httptask_data::json::Json;
use serde_json::Value;

use crate::clock::Clock;
use crate::connection::{Connections, Store};
use crate::folder::Written;
use crate::functions;
use crate::mask::Masker;
use crate::prepared::Prepared;
use crate::sender::{Bearer, RunState, Sender};
use crate::task::Task;
use crate::wire::curl;
use crate::wire::delivery::Exchange;
use crate::wire::request::Request;
use crate::wire::response::Response;
use crate::zendesk::host::is_zendesk;

/// Performs tasks. Clones are cheap, and share their sockets and tokens. It needs a Tokio runtime.
#[derive(Clone, Default)]
pub struct Client {
    sender: Sender,
}

impl Client {
    /// A client that trusts the system's roots, honours `HTTPS_PROXY` and `NO_PROXY`, and has no store.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sends what is meant for `host`, which may start with `*.`, to `origin`.
    ///
    /// # Errors
    ///
    /// Either is malformed.
    pub fn map(mut self, host: &str, origin: &str) -> Result<Self, Problem> {
        self.sender.wire.transport.map(host, origin).map(|()| self)
    }

    /// Refuses every host that is not [mapped](Self::map).
    #[must_use]
    pub fn only_mapped_hosts(mut self) -> Self {
        self.sender.wire.transport.only_mapped_hosts = true;
        self
    }

    /// Also trusts the certificates in `pem`: authorities, or servers' own.
    ///
    /// # Errors
    ///
    /// It holds no certificate.
    pub fn trust(mut self, pem: &[u8]) -> Result<Self, Problem> {
        self.sender.wire.transport.trust(pem).map(|()| self)
    }

    /// Presents a client certificate to each server that asks for one. Both are PEM.
    ///
    /// # Errors
    ///
    /// Either is missing, or the key belongs to another certificate.
    pub fn identify(mut self, certificate: &[u8], key: &[u8]) -> Result<Self, Problem> {
        self.sender.wire.transport.identify(certificate, key).map(|()| self)
    }

    /// Reads and writes files in `folder`, and nowhere else. By default that is the current one.
    #[must_use]
    pub fn with_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.sender.folder.root = folder.into();
        self
    }

    /// Looks in `folder` too for a file to upload, and writes nothing there.
    #[must_use]
    pub fn also_reading(mut self, folder: impl Into<PathBuf>) -> Self {
        self.sender.folder.fallback = Some(folder.into());
        self
    }

    /// Refuses a task that would write `file`, which the program keeps for itself.
    #[must_use]
    pub fn never_writing(mut self, file: impl Into<PathBuf>) -> Self {
        self.sender.folder.reserved.push(file.into());
        self
    }

    /// Tells `tell` how many bytes of a file have been sent or saved, and of how many if that is known.
    #[must_use]
    pub fn on_transfer(mut self, tell: impl Fn(u64, Option<u64>) + Send + Sync + 'static) -> Self {
        self.sender.wire.on_transfer = Some(Arc::new(tell));
        self
    }

    /// Keeps connections in `store`.
    #[must_use]
    pub fn with_store(mut self, store: Store) -> Self {
        self.sender.storage.store = Some(store);
        self
    }

    /// Tells `masker` of every credential that it sends or receives.
    #[must_use]
    pub fn with_masker(mut self, masker: Masker) -> Self {
        self.sender.wire.masker = masker;
        self
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_clock(mut self, clock: Arc<dyn Clock>) -> Self {
        self.sender.wire.clock = clock;
        self
    }

    /// Gives `tell` a sentence, not masked yet, for each success that may not be what it seems.
    #[must_use]
    pub fn on_warning(mut self, tell: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.sender.wire.on_warning = Some(Arc::new(tell));
        self
    }

    /// Gives `tell` a sentence before each wait that a server causes.
    #[must_use]
    pub fn on_wait(mut self, tell: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.sender.wire.on_wait = Some(Arc::new(tell));
        self
    }

    /// Shows `tell` each response as it arrives, with its request. Neither is masked yet.
    #[must_use]
    pub fn on_response(
        mut self,
        tell: impl Fn(&Request, &Response) + Send + Sync + 'static,
    ) -> Self {
        self.sender.wire.on_response = Some(Arc::new(tell));
        self
    }

    /// A client for one run of a workflow, whose API descriptions are relative to `folder`. It has
    /// sent nothing, and knows no description, rate limit or token of an inline policy.
    #[must_use]
    pub fn for_run(&self, folder: impl Into<PathBuf>) -> Self {
        let run = RunState {
            home: folder.into(),
            written: Some(Written::default()),
            ..RunState::default()
        };
        let wire = self.sender.wire.afresh();
        Self { sender: Sender { wire, run: Arc::new(run), ..self.sender.clone() } }
    }

    /// Whether a request of this client or its clones may have left.
    pub fn has_sent(&self) -> bool {
        self.sender.wire.has_sent()
    }

    /// `request` as it goes out: to the origin that its host is [mapped](Self::map) to, if any.
    pub fn address(&self, request: &Request) -> Request {
        self.sender.wire.transport.address(request)
    }

    /// Knows every credential that this client has sent or received.
    pub fn masker(&self) -> &Masker {
        &self.sender.wire.masker
    }

    /// The stored connections.
    pub fn connections(&self) -> Connections<'_> {
        self.sender.connections()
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
        self.masker().learn_from(&task.arguments);
        for secret in task.secrets.values() {
            self.masker().learn_all(secret);
        }

        let mut prepared = functions::prepare(task, &self.sender).await?;
        let order = &mut prepared.order;
        order.terms.timeout = task.timeout;
        if matches!(order.bearer, Some(Bearer::Connection { .. }))
            && order.may_be_foreign
            && !is_zendesk(&order.request.url)
        {
            order.bearer = None;
        }
        if let Some(Bearer::Connection { name, otherwise }) = &order.bearer
            && !self.connections().serves(name, &order.request.url, otherwise.is_some()).await?
            && let Some(secret) = otherwise
        {
            order.bearer = Some(Bearer::clone(secret));
        }
        order.request.teach(self.masker());
        Ok(prepared)
    }

    /// Finds out, without sending anything, whether a token task's `save_as` could be carried out.
    ///
    /// # Errors
    ///
    /// The store cannot be written, or holds another grant of that name.
    pub async fn probe(&self, prepared: &Prepared) -> Result<(), Problem> {
        match prepared.purpose.saves() {
            Some((name, record)) => self.connections().probe(name, record).await,
            None => Ok(()),
        }
    }

    /// Sends a prepared task, all its pages if it has any, and returns its output.
    ///
    /// # Errors
    ///
    /// No response, or one that is not a success.
    pub async fn perform(&self, prepared: &Prepared) -> Result<Value, Problem> {
        self.perform_unparsed(prepared).await?.into_value()
    }

    /// The same, but a list of any length stays text.
    #[doc(hidden)]
    pub async fn perform_unparsed(&self, prepared: &Prepared) -> Result<Json, Problem> {
        prepared.purpose.perform(&prepared.order, &self.sender).await
    }

    /// Sends a prepared task's request, and returns the response whatever its status.
    ///
    /// # Errors
    ///
    /// No response arrived, or no token could be had for the request.
    pub async fn send(&self, prepared: &Prepared) -> Result<Exchange, Problem> {
        prepared.purpose.send(&prepared.order, &self.sender).await
    }

    /// A curl command for POSIX shells that delivers the same request. Unless `reveal` is set,
    /// secrets are masked in it.
    pub fn curl(&self, prepared: &Prepared, reveal: bool) -> String {
        let request = self.address(prepared.request());
        let (request, token) = match &prepared.order.bearer {
            None => (request, None),
            Some(Bearer::Fixed(token)) => (request.bearing(token), None),
            Some(Bearer::Inline(_)) => (request, Some("$ACCESS_TOKEN".to_owned())),
            Some(Bearer::Connection { name, .. }) => {
                (request, Some(format!("$(httptask connection token {name})")))
            }
        };
        curl::command(
            &request,
            token.as_deref(),
            prepared.purpose.output_file(),
            prepared.order.terms.redirects,
            (!reveal).then_some(self.masker()),
        )
    }

    /// Waits until every refresh in flight has been saved. Call it before the process exits.
    pub async fn settle(&self) {
        self.sender.storage.settle().await;
    }
}

impl std::fmt::Debug for Client {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Client").field("store", &self.sender.storage.store).finish_non_exhaustive()
    }
}
