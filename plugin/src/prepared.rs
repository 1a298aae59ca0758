//! A task that is ready to send, and what its response means.

use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use async_trait::async_trait;
use httptask_data::json::Json;
use httptask_data::{Finding, Problem};

use crate::connection::Record;
use crate::sender::{Bearer, Order, Sender};
use crate::wire::delivery::Exchange;
use crate::wire::request::Request;
use crate::wire::response::Response;
use crate::zendesk::token::GrantType;

/// A task whose arguments have been checked and turned into a request.
#[derive(Clone)]
pub struct Prepared {
    pub(crate) order: Order,
    pub(crate) purpose: Arc<dyn Purpose>,
    pub(crate) warnings: Vec<Finding>,
}

/// What a function does with its request.
#[async_trait]
pub(crate) trait Purpose: Send + Sync + RefUnwindSafe {
    /// Whether `response` to the first request is a success.
    fn judge(&self, order: &Order, response: &Response) -> Result<(), Problem>;

    /// Sends the first request.
    async fn send(&self, order: &Order, sender: &Sender) -> Result<Exchange, Problem> {
        Ok(sender.send(order).await?)
    }

    /// Sends all that there is to send, and gives the task's output.
    async fn perform(&self, order: &Order, sender: &Sender) -> Result<Json, Problem> {
        let response = self.send(order, sender).await?.response;
        self.judge(order, &response)?;
        Ok(Json::Tree(response.content))
    }

    /// Where the body of its response is saved.
    fn output_file(&self) -> Option<&Path> {
        None
    }

    /// The name that it stores a connection under, and that connection before it has tokens.
    fn saves(&self) -> Option<(&str, &Record)> {
        None
    }
}

impl Prepared {
    pub(crate) fn new(order: Order, purpose: impl Purpose + 'static) -> Self {
        Self { order, purpose: Arc::new(purpose), warnings: Vec::new() }
    }

    /// What will be sent. The token of an `oauth2` policy is added then.
    pub fn request(&self) -> &Request {
        &self.order.request
    }

    /// What was mended in the arguments, or looks doubtful.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// The stored connection whose token it will carry.
    pub fn connection(&self) -> Option<&str> {
        match &self.order.bearer {
            Some(Bearer::Connection { name, .. }) => Some(name),
            _ => None,
        }
    }

    /// Whether a token will be added to [`request`](Self::request).
    pub fn awaits_a_token(&self) -> bool {
        self.order.bearer.is_some()
    }

    /// Whether it spends a Zendesk refresh token and stores the new one nowhere.
    pub fn is_unsaved_refresh(&self) -> bool {
        self.purpose.saves().is_none() && GrantType::RefreshToken.is_presented_by(self.request())
    }

    /// Whether sending it again after a lost reply is harmless.
    pub fn is_repeatable(&self) -> bool {
        self.order.terms.is_repeatable
    }

    /// Says whether `response` is a success for this task.
    ///
    /// # Errors
    ///
    /// The problem that the task fails with, including hints at its cause.
    pub fn judge(&self, response: &Response) -> Result<(), Problem> {
        self.purpose.judge(&self.order, response)
    }
}

impl std::fmt::Debug for Prepared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Prepared").field("request", &self.order.request).finish_non_exhaustive()
    }
}
