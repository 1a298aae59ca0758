//! A test's own way into the account, beside the client that it tests.

use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Method};
use serde_json::Value;
use url::Url;

use super::ZendeskMock;
use crate::machine::State;
use crate::request::Request;
use crate::{Error, JournalEntry, api};

/// What [`ZendeskMock::as_admin`] got.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The status, and what the journal would have said.
    pub entry: JournalEntry,
    /// The body, as it would have been sent.
    pub body: Vec<u8>,
}

impl ZendeskMock {
    /// Calls the API as the account's admin, to set a test up or to see what came of it.
    ///
    /// It takes no token, meets no stub, fault or rate limit, and stays out of the journal. `url`
    /// is an address, or a path and query at `acme.zendesk.com`.
    pub fn as_admin(&self, method: &str, url: &str, body: Option<&Value>) -> Result<Answer, Error> {
        let method = Method::from_bytes(method.to_ascii_uppercase().as_bytes())
            .map_err(|_| Error::Request("this is not an HTTP method".to_owned()))?;
        let home = Url::parse("https://acme.zendesk.com").expect("this is a URL");
        let url = home.join(url).map_err(|cause| Error::Request(cause.to_string()))?;
        let headers =
            HeaderMap::from_iter([(CONTENT_TYPE, HeaderValue::from_static("application/json"))]);
        let body = body.map(Value::to_string).unwrap_or_default();
        let request =
            Request { method: &method, url: &url, headers: &headers, body: body.as_bytes() };

        let State { clock, account, .. } = &mut self.machine.lock().state;
        let reply = api::serve_admin(account, &request, clock.now());
        let reason = reply.reason.as_deref();
        let entry =
            JournalEntry::new(method.as_str(), url.path(), reply.status, reason, reply.remarks);
        Ok(Answer { entry, body: reply.body })
    }
}
