use httptask_data::json::plain;
use secrecy::{ExposeSecret, SecretString};
use serde_json::{Map, Value, json};
use url::{Url, form_urlencoded};

use super::payload::{Payload, Segment};
use super::transfer::Sink;
use crate::mask::Masker;

/// A request, exactly as it is sent.
#[derive(Clone, PartialEq)]
pub struct Request {
    pub(crate) method: String,
    pub(crate) url: Url,
    pub(crate) headers: Headers,
    pub(crate) body: Option<Body>,
    pub(crate) sink: Option<Sink>,
    /// The pointer of a list in the response, to be left as text.
    pub(crate) list: Option<String>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Body {
    Bytes(Vec<u8>),
    Streamed(Payload),
}

/// Names are in lower case, and may repeat.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Headers(pub(crate) Vec<(String, String)>);

/// What every request has, unless its task says otherwise. They hold nothing private.
pub(crate) const DEFAULT_HEADERS: [(&str, &str); 3] = [
    ("accept", "application/json, */*;q=0.5"),
    ("accept-encoding", "gzip, br"),
    ("user-agent", concat!("httptask/", env!("CARGO_PKG_VERSION"))),
];

impl Request {
    pub(crate) fn new(method: &str, url: Url, mut headers: Headers, body: Option<Vec<u8>>) -> Self {
        for (name, value) in DEFAULT_HEADERS {
            headers.set_default(name, value);
        }
        if body.is_none() && matches!(method, "POST" | "PUT" | "PATCH") {
            // Some servers answer 411 without it.
            headers.set_default("content-length", "0");
        }
        Self {
            method: method.to_owned(),
            url,
            headers,
            body: body.map(Body::Bytes),
            sink: None,
            list: None,
        }
    }

    /// Changes one of the [`DEFAULT_HEADERS`], unless the task has.
    pub(crate) fn prefer(&mut self, name: &str, preferred: &str) {
        for (other, value) in &mut self.headers.0 {
            if other == name && DEFAULT_HEADERS.contains(&(name, value)) {
                preferred.clone_into(value);
            }
        }
    }

    /// The same request with `payload` for its body.
    pub(crate) fn carrying(mut self, payload: Payload) -> Self {
        self.headers.remove("content-length");
        self.headers.set_default("content-length", &payload.len().to_string());
        Self { body: Some(Body::Streamed(payload)), ..self }
    }

    /// In upper case.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// The whole URI, encoded.
    pub fn uri(&self) -> &str {
        self.url.as_str()
    }

    /// Names in lower case, and values.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter()
    }

    /// The body's bytes. An upload of a file or a form has none in memory.
    pub fn body(&self) -> Option<&[u8]> {
        match self.body.as_ref()? {
            Body::Bytes(bytes) => Some(bytes),
            Body::Streamed(Payload(segments)) if let [Segment::Data(bytes)] = &segments[..] => {
                Some(bytes)
            }
            Body::Streamed(_) => None,
        }
    }

    /// `{method, uri, headers, body}`. A JSON body is parsed, and any other is text.
    pub fn to_json(&self) -> Value {
        json!({ "method": self.method, "uri": self.uri(), "headers": self.headers.to_json(), "body": self.content() })
    }

    pub(crate) fn content(&self) -> Value {
        let body = match &self.body {
            None => return Value::Null,
            Some(Body::Streamed(payload)) => return payload.describe().into(),
            Some(Body::Bytes(bytes)) => bytes,
        };
        let json = self
            .headers
            .get("content-type")
            .filter(|kind| kind.contains("json"))
            .and_then(|_| serde_json::from_slice(body).ok());
        json.unwrap_or_else(|| String::from_utf8_lossy(body).into())
    }

    /// Its method and address, without the query, which may hold secrets.
    pub(crate) fn summary(&self) -> String {
        format!("{} {}{}", self.method, self.url.origin().ascii_serialization(), self.url.path())
    }

    /// Whether its method asks for no change (RFC 9110, section 9.2.1).
    pub(crate) fn only_reads(&self) -> bool {
        matches!(self.method(), "GET" | "HEAD" | "OPTIONS" | "TRACE")
    }

    /// The values of a parameter: in its body as JSON or a form, and then in its query.
    pub(crate) fn parameters(&self, name: &str) -> Vec<String> {
        let content = self.content();
        let forms = content.as_str().into_iter().chain(self.url.query());
        let pairs = forms.flat_map(|form| form_urlencoded::parse(form.as_bytes()));
        let in_forms =
            pairs.filter(|(other, _)| other == name).map(|(_, value)| value.into_owned());
        content
            .get(name)
            .filter(|value| !value.is_null())
            .map(plain)
            .into_iter()
            .chain(in_forms)
            .collect()
    }

    /// The same request with a bearer token (RFC 6750, section 2.1).
    pub(crate) fn bearing(&self, token: &SecretString) -> Self {
        let mut request = self.clone();
        request.headers.set_default("authorization", &format!("Bearer {}", token.expose_secret()));
        request
    }

    /// Tells `masker` of the credentials in it.
    pub(crate) fn teach(&self, masker: &Masker) {
        for (name, value) in self.headers() {
            masker.learn_named(name, value);
        }
        masker.learn_query(self.url.query().unwrap_or_default());
        if let Some(body) = self.body().filter(|_| {
            self.headers.get("content-type").is_some_and(|kind| kind.contains("urlencoded"))
        }) {
            masker.learn_query(&String::from_utf8_lossy(body));
        }
    }
}

impl std::fmt::Debug for Request {
    // All the rest may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Request")
            .field("method", &self.method)
            .field("host", &self.url.host_str())
            .finish_non_exhaustive()
    }
}

impl Headers {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub(crate) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.iter().filter(move |(other, _)| *other == name).map(|(_, value)| value)
    }

    pub(crate) fn set_default(&mut self, name: &str, value: &str) {
        if self.get(name).is_none() {
            self.0.push((name.to_owned(), value.to_owned()));
        }
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.0.retain(|(other, _)| other != name);
    }

    /// Repeats are joined with commas (RFC 9110, section 5.3), but cookies, which may hold
    /// commas, with line breaks.
    pub(crate) fn to_json(&self) -> Value {
        let mut joined = Map::new();
        for (name, value) in self.iter() {
            match joined.get_mut(name) {
                Some(Value::String(earlier)) => {
                    earlier.extend([if name == "set-cookie" { "\n" } else { ", " }, value])
                }
                _ => {
                    joined.insert(name.to_owned(), value.into());
                }
            }
        }
        joined.into()
    }
}
