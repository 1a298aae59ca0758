//! Answers for other hosts, mounted over the mock.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use httptask_data::Node;
use hyper::header::{HeaderName, HeaderValue};
use schemars::JsonSchema;
use serde_json::{Map, Value};
use url::Url;
use wiremock::{Match, Request, Respond, ResponseTemplate};
use zendesk_mock::JournalEntry;

use super::arrival::{Arrival, same_path};

/// Of the stubs that match a request, the first with `times` left answers, or else the last without `times`.
#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Stub {
    /// Host and path in one, such as `https://hooks.example.com/notify`.
    #[schemars(with = "Option<String>")]
    #[expect(dead_code, reason = "read into host and path")]
    url: (),
    /// The host to answer for.
    #[schemars(with = "Option<String>")]
    pub(super) host: String,
    /// By default any.
    path: Option<String>,
    /// By default any.
    method: Option<String>,
    /// By default 200.
    #[schemars(with = "Option<u16>")]
    status: u16,
    /// The response's headers.
    #[schemars(with = "Option<Map<String, Value>>")]
    headers: Vec<(HeaderName, HeaderValue)>,
    /// Text is sent as it is, and anything else as JSON.
    body: Option<Value>,
    /// How late the answer is, on the virtual clock.
    delay_ms: Option<u64>,
    /// How many requests it answers. By default all.
    times: Option<usize>,
}

/// It is asked about every request before the mock is, and so keeps the record of them all.
#[derive(Clone, Default)]
pub(super) struct Stubs(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    stubs: Vec<Stub>,
    arrivals: Vec<Arrival>,
}

impl Stub {
    pub(super) fn read(node: &Node<'_>) -> Option<Self> {
        let mut fields = node.fields()?;
        let url = fields.optional("url").map(|node| {
            let url = Url::parse(&node.text()?)
                .ok()
                .filter(|url| url.has_host() && url.query().is_none());
            url.or_else(|| {
                node.refuse(
                    "a stub's URL has a host and a path, and no query",
                    "write one like https://hooks.example.com/notify",
                )
            })
        });
        let host = if url.is_some() {
            fields.optional("host")
        } else {
            fields.required_or("host", "or give `url`")
        };
        let [path, method] = ["path", "method"].map(|key| fields.optional(key)?.text());
        let status = fields.optional("status").and_then(|node| match node.number()? {
            status @ 200..600 => Some(status),
            _ => node.refuse("this is not the status of a response", "write 200 to 599"),
        });
        let headers = fields
            .optional("headers")
            .and_then(|node| node.entries())
            .unwrap_or_default()
            .into_iter()
            .filter_map(|(name, node)| {
                let header =
                    HeaderName::try_from(name).ok().zip(HeaderValue::try_from(node.text()?).ok());
                header.or_else(|| {
                    node.refuse(
                        "this cannot be sent as a header",
                        "remove line breaks, and spaces in the name",
                    )
                })
            });
        let headers = headers.collect();
        let body = fields.optional("body").map(|node| node.value.clone());
        let delay_ms = fields.optional("delay_ms").and_then(|node| node.number());
        let times = fields.optional("times").and_then(|node| node.number());

        let url = url.flatten();
        let path = path
            .or_else(|| url.as_ref().map(|url| url.path().to_owned()).filter(|path| path != "/"));
        let host = host
            .and_then(|node| node.text())
            .or_else(|| Some(url?.authority().to_owned()))?
            .to_lowercase();
        Some(Self {
            url: (),
            host,
            path,
            method,
            status: status.unwrap_or(200),
            headers,
            body,
            delay_ms,
            times,
        })
    }

    fn matches(&self, request: &Request) -> bool {
        self.host == host_of(request)
            && self.times != Some(0)
            && self.path.as_ref().is_none_or(|path| same_path(path, request.url.path()))
            && self
                .method
                .as_ref()
                .is_none_or(|method| method.eq_ignore_ascii_case(request.method.as_str()))
    }

    fn answer(&mut self) -> ResponseTemplate {
        self.times = self.times.map(|times| times - 1);
        let declared = self
            .headers
            .iter()
            .find(|(name, _)| name == "content-type")
            .and_then(|(_, value)| value.to_str().ok());
        let response = ResponseTemplate::new(self.status).append_headers(self.headers.clone());
        let response =
            response.append_headers(self.delay_ms.map(|delay| (zendesk_mock::DELAY_HEADER, delay)));
        match &self.body {
            None => response,
            Some(Value::String(text)) => {
                response.set_body_raw(text.clone(), declared.unwrap_or("text/plain; charset=utf-8"))
            }
            Some(json) => {
                response.set_body_raw(json.to_string(), declared.unwrap_or("application/json"))
            }
        }
    }
}

impl Stubs {
    pub(super) fn add(&self, stub: Stub) {
        self.state().stubs.push(stub);
    }

    pub(super) fn clear(&self) {
        *self.state() = State::default();
    }

    /// Every request so far, with the mock's answers taken from its `journal`, which holds the latest.
    pub(super) fn arrivals(&self, journal: Vec<JournalEntry>) -> Vec<Arrival> {
        let mut arrivals = self.state().arrivals.clone();
        let answered = arrivals
            .iter_mut()
            .filter(|arrival| !arrival.is_stubbed && !arrival.path.starts_with("/__mock/"));
        for (arrival, entry) in answered.rev().zip(journal.into_iter().rev()) {
            (arrival.status, arrival.reason) = (entry.status, entry.reason);
        }
        arrivals
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Match for Stubs {
    /// Takes every request for a stubbed host that is not Zendesk's, so that the mock never answers it.
    fn matches(&self, request: &Request) -> bool {
        let is_foreign =
            |stub: &Stub| stub.host == host_of(request) && !stub.host.ends_with(".zendesk.com");
        let mut state = self.state();
        let is_stubbed = state.stubs.iter().any(|stub| is_foreign(stub) || stub.matches(request));
        let (host, method, path) = (
            host_of(request).to_owned(),
            request.method.to_string(),
            request.url.path().to_owned(),
        );
        state.arrivals.push(Arrival {
            host,
            method,
            path,
            body: request.body.clone(),
            is_stubbed,
            status: 0,
            reason: None,
        });
        is_stubbed
    }
}

impl Respond for Stubs {
    fn respond(&self, request: &Request) -> ResponseTemplate {
        let mut state = self.state();
        let limited =
            state.stubs.iter().position(|stub| stub.times.is_some() && stub.matches(request));
        let stub = limited
            .or_else(|| state.stubs.iter().rposition(|stub| stub.matches(request)))
            .map(|index| &mut state.stubs[index]);
        let (status, reason, response) = match stub {
            Some(stub) => (stub.status, None, stub.answer()),
            None => (
                501,
                Some("no stub matches".to_owned()),
                ResponseTemplate::new(501).set_body_string("No stub matches this request."),
            ),
        };
        if let Some(arrival) = state.arrivals.last_mut() {
            (arrival.status, arrival.reason) = (status, reason);
        }
        response
    }
}

fn host_of(request: &Request) -> &str {
    request.headers.get("host").and_then(|host| host.to_str().ok()).unwrap_or_default()
}
