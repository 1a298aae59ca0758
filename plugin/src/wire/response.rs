use std::time::{Duration, SystemTime};

use httptask_data::{Problem, ProblemKind};
use reqwest::StatusCode;
use serde_json::Value;

use super::content::Decoded;
pub(crate) use super::content::Flaw;
use super::list::Items;
use super::request::{Headers, Request};
use super::{compression, content};
use crate::mask::Masker;

/// A response, decompressed and decoded.
#[derive(Clone)]
pub struct Response {
    pub(crate) status: u16,
    pub(crate) headers: Headers,
    pub(crate) body: Vec<u8>,
    pub(crate) content: Value,
    /// Those of the list that was set aside, which in `content` is empty.
    pub(crate) items: Option<Items>,
    pub(crate) flaw: Option<Flaw>,
    pub(crate) retry_after: Option<Duration>,
    /// The request that it answers, if redirects led away from the one that was asked for.
    pub(crate) redirected_to: Option<Box<Request>>,
    /// It answers a request whose token had just been renewed.
    pub(crate) follows_a_renewal: bool,
}

impl Response {
    /// `list` is the pointer of a list that a success should set aside.
    pub(crate) fn new(
        status: u16,
        headers: Headers,
        body: Vec<u8>,
        list: Option<&str>,
        now: SystemTime,
    ) -> Self {
        let list = list.filter(|_| (200..300).contains(&status));
        let Decoded { content, flaw, items } = match compression::codings(&headers) {
            Err(cause) if !body.is_empty() => {
                Decoded::of(content::as_base64(&body), Some(Flaw::Encoded(cause)))
            }
            _ => content::decode(headers.get("content-type"), &body, list),
        };
        Self {
            status,
            retry_after: retry_after(&headers, now),
            headers,
            body,
            content,
            items,
            flaw,
            redirected_to: None,
            follows_a_renewal: false,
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
        let content = match self.items {
            Some(_) => content::decode(self.header("content-type"), &self.body, None).content,
            None => self.content.clone(),
        };
        let members = [
            ("statusCode", self.status.into()),
            ("headers", self.headers.to_json()),
            ("content", content),
        ];
        members.into_iter().collect::<Value>()
    }

    /// Reads it again, with the list at the pointer `place` set aside.
    pub(crate) fn set_aside(&mut self, place: &str) {
        let decoded = content::decode(self.header("content-type"), &self.body, Some(place));
        (self.content, self.items) = (decoded.content, decoded.items);
    }

    /// The request that it answers, given the one that was `asked` for.
    pub(crate) fn request<'a>(&'a self, asked: &'a Request) -> &'a Request {
        self.redirected_to.as_deref().unwrap_or(asked)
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
    pub(crate) fn teach(&self, masker: &Masker, asked: &Request) {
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
        if let (Some(place), Some(items)) = (&asked.list, &self.items) {
            masker.learn_from_items(place, items);
        }
    }
}

impl std::fmt::Debug for Response {
    // All the rest may hold tokens.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Response").field("status", &self.status).finish_non_exhaustive()
    }
}

/// `Retry-After`, in seconds or as a date (RFC 9110, section 10.2.3).
fn retry_after(headers: &Headers, now: SystemTime) -> Option<Duration> {
    let value = headers.get("retry-after")?.trim();
    let seconds = match value.parse::<f64>() {
        Ok(seconds) => seconds,
        Err(_) => date(value)?.duration_since(now).unwrap_or_default().as_secs_f64(),
    };
    (seconds >= 0.0).then(|| Duration::from_secs(seconds.ceil() as u64))
}

/// Any of HTTP's three forms (RFC 9110, section 5.6.7), or the looser one of email.
fn date(text: &str) -> Option<SystemTime> {
    let as_in_email = || {
        let parser = jiff::fmt::rfc2822::DateTimeParser::new().relaxed_weekday(true);
        parser.parse_timestamp(text).ok().map(SystemTime::from)
    };
    httpdate::parse_http_date(text).ok().or_else(as_in_email)
}
