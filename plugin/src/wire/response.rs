use std::time::{Duration, SystemTime};

use base64::prelude::{BASE64_STANDARD, Engine};
use encoding_rs::{Encoding, UTF_8};
use httptask_data::{Problem, ProblemKind};
use mime::Mime;
use reqwest::StatusCode;
use serde_json::{Value, json};

use super::request::Headers;
use crate::mask::Masker;

/// A response, decompressed and decoded.
#[derive(Clone)]
pub struct Response {
    pub(crate) status: u16,
    pub(crate) headers: Headers,
    pub(crate) body: Vec<u8>,
    pub(crate) content: Value,
    /// Why a body that is labelled JSON is given as text.
    pub(crate) malformed: Option<String>,
    pub(crate) retry_after: Option<Duration>,
    /// It answers a later request than the one that was asked for.
    pub(crate) follows_a_redirect: bool,
}

impl Response {
    pub(crate) fn new(status: u16, headers: Headers, body: Vec<u8>, now: SystemTime) -> Self {
        let (content, malformed) = decode(headers.get("content-type"), &body);
        Self {
            status,
            retry_after: retry_after(&headers, now),
            headers,
            body,
            content,
            malformed,
            follows_a_redirect: false,
        }
    }

    /// The status code.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// The code and its reason phrase, such as `404 Not Found`.
    pub fn status_line(&self) -> String {
        let reason =
            StatusCode::from_u16(self.status).ok().and_then(|status| status.canonical_reason());
        reason.map_or_else(|| self.status.to_string(), |reason| format!("{} {reason}", self.status))
    }

    /// The first value of a header.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)
    }

    /// The body's bytes.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// The body: parsed if it is JSON, a string if it is text, base64 if it is binary, null if empty.
    pub fn content(&self) -> &Value {
        &self.content
    }

    /// `{statusCode, headers, content}`.
    pub fn to_json(&self) -> Value {
        json!({ "statusCode": self.status, "headers": self.headers.to_json(), "content": self.content })
    }

    pub(crate) fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    /// A problem that carries this response, and takes its status unless that is a success.
    pub(crate) fn problem(&self, title: impl Into<String>) -> Problem {
        let mut problem = Problem::new(ProblemKind::Communication, title);
        if !self.is_success() {
            problem.status = self.status;
        }
        problem.response = Some(self.to_json());
        problem.retry_after = self.retry_after.map(|wait| wait.as_secs());
        problem
    }

    /// Tells `masker` of the tokens in it.
    pub(crate) fn teach(&self, masker: &Masker) {
        for (name, value) in self.headers.iter().filter(|(name, _)| crate::mask::is_sensitive(name))
        {
            masker.learn_if_credential(name, value);
        }
        if let Some((_, query)) =
            self.header("location").and_then(|location| location.split_once(['?', '#']))
        {
            masker.learn_grant_query(query);
        }
        match &self.content {
            Value::String(text) => masker.learn_from_page(text),
            content => masker.learn_from_data(content),
        }
    }
}

impl std::fmt::Debug for Response {
    // All the rest may hold tokens.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Response").field("status", &self.status).finish_non_exhaustive()
    }
}

fn decode(content_type: Option<&str>, body: &[u8]) -> (Value, Option<String>) {
    let media: Option<Mime> = content_type.and_then(|kind| kind.parse().ok());
    let charset = media
        .as_ref()
        .and_then(|media| Encoding::for_label(media.get_param(mime::CHARSET)?.as_str().as_bytes()));
    let is = |kinds: &[&str]| {
        media
            .as_ref()
            .is_some_and(|media| kinds.iter().any(|kind| media.essence_str().ends_with(kind)))
    };
    let is_text = charset.is_some()
        || is(&["json", "xml", "yaml", "javascript", "urlencoded"])
        || media
            .as_ref()
            .map_or_else(|| str::from_utf8(body).is_ok(), |media| media.type_() == mime::TEXT);
    if body.is_empty() {
        return (Value::Null, None);
    }
    if !is_text {
        return (BASE64_STANDARD.encode(body).into(), None);
    }
    let (text, ..) = charset.unwrap_or(UTF_8).decode(body);
    let is_json = is(&["/json", "+json"]);
    if is_json && text.trim().is_empty() {
        return (Value::Null, None);
    }
    if !is_json && (media.is_some() || !text.starts_with(['{', '['])) {
        return (text.into(), None);
    }
    match serde_json::from_str(&text) {
        Ok(value) => (value, None),
        Err(error) => (text.into(), is_json.then(|| error.to_string())),
    }
}

/// `Retry-After`, in seconds or as a date (RFC 9110, section 10.2.3).
fn retry_after(headers: &Headers, now: SystemTime) -> Option<Duration> {
    let value = headers.get("retry-after")?.trim();
    let seconds = match value.parse::<f64>() {
        Ok(seconds) => seconds,
        Err(_) => {
            let date = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(value).ok()?;
            SystemTime::try_from(date).ok()?.duration_since(now).unwrap_or_default().as_secs_f64()
        }
    };
    (seconds >= 0.0).then(|| Duration::from_secs(seconds.ceil() as u64))
}
