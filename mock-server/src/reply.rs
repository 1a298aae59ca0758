use serde::Serialize;

use crate::remark::Remark;

/// A response, and what the journal says about it.
#[derive(Clone)]
pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) headers: Vec<(&'static str, String)>,
    pub(crate) body: Vec<u8>,
    /// The true cause of a refusal. It is never sent.
    pub(crate) reason: Option<String>,
    pub(crate) remarks: Vec<Remark>,
}

impl Reply {
    pub(crate) fn empty(status: u16) -> Self {
        Self { status, headers: Vec::new(), body: Vec::new(), reason: None, remarks: Vec::new() }
    }

    pub(crate) fn json(status: u16, body: &impl Serialize) -> Self {
        let body = serde_json::to_vec(body).expect("the keys of every body are strings");
        Self::content(status, "application/json; charset=utf-8", body)
    }

    pub(crate) fn text(status: u16, body: &str) -> Self {
        Self::content(status, "text/plain; charset=utf-8", body.into())
    }

    pub(crate) fn html(status: u16, body: String) -> Self {
        Self::content(status, "text/html; charset=utf-8", body.into())
    }

    pub(crate) fn too_many_requests() -> Self {
        Self::text(429, "Number of allowed API requests per minute exceeded")
    }

    pub(crate) fn content(status: u16, media_type: &str, body: Vec<u8>) -> Self {
        Self { body, ..Self::empty(status) }.header("content-type", media_type)
    }

    pub(crate) fn header(mut self, name: &'static str, value: impl ToString) -> Self {
        self.headers.push((name, value.to_string()));
        self
    }

    pub(crate) fn because(self, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..self }
    }
}
