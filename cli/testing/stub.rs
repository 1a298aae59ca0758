//! The `stub` step: answers that take the mock's place. The doc comments are what editors show.

use httptask_data::Node;
use hyper::header::{HeaderName, HeaderValue};
use schemars::JsonSchema;
use serde_json::{Map, Value};
use url::Url;
use wiremock::ResponseTemplate;

use super::arrival::Arrival;
use super::subset;

/// No response has one of these.
const REQUEST_HEADERS: [&str; 6] =
    ["accept", "authorization", "cookie", "idempotency-key", "x-api-key", "x-on-behalf-of"];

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
    /// Parameters that the request must have. Null for one that it must not.
    #[schemars(with = "Option<Map<String, Value>>")]
    query: Value,
    /// Headers that the request must have. Null for one that it must not.
    #[schemars(with = "Option<Map<String, Value>>")]
    request_headers: Value,
    /// By default 200.
    #[schemars(with = "Option<u16>")]
    pub(super) status: u16,
    /// The response's headers.
    #[schemars(with = "Option<Map<String, Value>>")]
    headers: Vec<(HeaderName, HeaderValue)>,
    /// Text is sent as it is, and anything else as JSON.
    body: Option<Value>,
    /// How late the answer is, on the virtual clock.
    delay_ms: Option<u64>,
    /// How many requests it answers. By default all.
    pub(super) times: Option<usize>,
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
                    "write one like https://hooks.example.com/notify, and the rest under `query`",
                )
            })
        });
        let host = if url.is_some() {
            fields.optional("host")
        } else {
            fields.required_or("host", "or give `url`")
        };
        let [path, method] = ["path", "method"].map(|key| fields.optional(key)?.text());
        let [query, request_headers] = ["query", "request_headers"].map(|key| {
            fields
                .optional(key)
                .and_then(subset::read)
                .map(|node| node.value.clone())
                .unwrap_or_default()
        });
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
                if REQUEST_HEADERS.contains(&&*name.to_lowercase()) {
                    node.warning("a stub's `headers` are those of its response")
                        .at_key()
                        .mend("to match the request, write `request_headers`");
                }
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
            query,
            request_headers,
            status: status.unwrap_or(200),
            headers,
            body,
            delay_ms,
            times,
        })
    }

    pub(super) fn matches(&self, arrival: &Arrival) -> bool {
        self.host == arrival.host
            && self.times != Some(0)
            && self.path.as_ref().is_none_or(|path| arrival.has_path(path))
            && self
                .method
                .as_ref()
                .is_none_or(|method| method.eq_ignore_ascii_case(&arrival.method))
            && arrival.has_query(&self.query)
            && arrival.has_headers(&self.request_headers)
    }

    pub(super) fn answer(&mut self) -> ResponseTemplate {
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
