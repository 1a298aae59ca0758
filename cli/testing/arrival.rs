use std::sync::Arc;

use hyper::HeaderMap;
use url::Url;
use zendesk_mock::Remark;

/// A request that reached the mock or a stub.
#[derive(Clone)]
pub(super) struct Arrival {
    pub(super) host: String,
    pub(super) method: String,
    pub(super) url: Url,
    pub(super) headers: HeaderMap,
    pub(super) body: Vec<u8>,
    /// The pointer of the task that sent it.
    pub(super) task: Option<Arc<str>>,
    pub(super) is_stubbed: bool,
    pub(super) status: u16,
    pub(super) reason: Option<String>,
    pub(super) remarks: Vec<Remark>,
    /// The number of the fault that it met.
    pub(super) fault: Option<usize>,
}

impl Arrival {
    pub(super) fn of(request: &wiremock::Request) -> Self {
        let host = request.headers.get("host").and_then(|host| host.to_str().ok());
        Self {
            host: host.unwrap_or_default().to_owned(),
            method: request.method.to_string(),
            url: request.url.clone(),
            headers: request.headers.clone(),
            body: request.body.clone(),
            task: None,
            is_stubbed: false,
            status: 0,
            reason: None,
            remarks: Vec::new(),
            fault: None,
        }
    }

    /// The path as a fault knows it.
    pub(super) fn route(&self) -> &str {
        self.url.path().trim_end_matches('/').trim_end_matches(".json")
    }

    /// `.json` or `/` at the end makes no difference.
    pub(super) fn has_path(&self, path: &str) -> bool {
        path.trim_end_matches('/').trim_end_matches(".json") == self.route()
    }
}
