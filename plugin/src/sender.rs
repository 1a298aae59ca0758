//! Sends a request with the token that it needs.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use httptask_data::openapi::Document;
use secrecy::SecretString;
use tokio::sync::{Mutex, OnceCell};

use crate::connection::{Connections, Storage};
use crate::folder::{Folder, Written};
use crate::inline_token::{self, Policy};
use crate::verdict;
use crate::wire::delivery::{Exchange, Wire};
use crate::wire::failure::Failure;
use crate::wire::request::Request;
use crate::wire::response::Response;
use crate::wire::terms::{Redirects, Terms};
use crate::zendesk::{hints, repeat};

/// All that a function has to work with.
#[derive(Clone, Default)]
pub(crate) struct Sender {
    pub(crate) wire: Wire,
    pub(crate) storage: Storage,
    pub(crate) folder: Folder,
    pub(crate) run: Arc<RunState>,
}

/// What lasts as long as one run.
#[derive(Default)]
pub(crate) struct RunState {
    /// Where the workflow's file is.
    pub(crate) home: PathBuf,
    /// `None` for a client that is not for one run.
    pub(crate) written: Option<Written>,
    pub(crate) tokens: inline_token::Cache,
    /// The API descriptions that have been loaded, by URL or path.
    pub(crate) documents: Mutex<HashMap<String, Arc<OnceCell<Arc<Document>>>>>,
}

/// A request, and how to send it.
#[derive(Clone)]
pub(crate) struct Order {
    pub(crate) request: Request,
    pub(crate) bearer: Option<Bearer>,
    pub(crate) terms: Terms,
    /// Its URL may be anybody's. If that is not Zendesk's, it goes without a connection's token,
    /// stored or in a secret.
    pub(crate) may_be_foreign: bool,
}

/// A token that is fetched when the request is sent.
#[derive(Clone)]
pub(crate) enum Bearer {
    /// A stored connection, or else the credentials in a secret of that name.
    Connection {
        name: String,
        otherwise: Option<Box<Bearer>>,
    },
    Inline(Box<Policy>),
    Fixed(SecretString),
}

impl Order {
    pub(crate) fn new(request: Request, redirects: Redirects) -> Self {
        Self {
            terms: repeat::terms(&request, redirects),
            request,
            bearer: None,
            may_be_foreign: false,
        }
    }
}

impl Sender {
    pub(crate) fn connections(&self) -> Connections<'_> {
        self.storage.connections(&self.wire)
    }

    /// For a response whose content is about to be used.
    pub(crate) fn warn_of_flaws(&self, order: &Order, response: &Response) {
        if let Some(doubt) = verdict::doubt(&order.request, response) {
            self.wire.warn(&doubt);
        }
    }

    /// Gives the response whatever its status.
    pub(crate) async fn send(&self, order: &Order) -> Result<Exchange, Failure> {
        let (wire, request, terms) = (&self.wire, &order.request, order.terms);
        let exchange = match &order.bearer {
            None => wire.exchange(request.clone(), terms).await,
            Some(Bearer::Fixed(token)) => wire.exchange(request.bearing(token), terms).await,
            Some(Bearer::Inline(policy)) => {
                let token = |rejected| self.run.tokens.token(wire, policy, rejected);
                Box::pin(wire.deliver_with_token(request, terms, token)).await
            }
            Some(Bearer::Connection { name, .. }) => {
                let token =
                    |rejected| self.connections().token_for(name, Some(&request.url), rejected);
                Box::pin(wire.deliver_with_token(request, terms, token)).await
            }
        }?;

        if let Some(doubt) = hints::doubt(&exchange.request, &exchange.response) {
            wire.warn(&doubt);
        }
        Ok(exchange)
    }
}
