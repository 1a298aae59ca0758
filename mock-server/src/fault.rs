//! Failures on demand.

use std::num::NonZeroU32;

use http::{Method, StatusCode};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::api::Refusal;
use crate::reply::Reply;
use crate::request::{CONTROL_PREFIX, Request, without_format};
use crate::{Error, lenient};

/// The header that gives a delay's milliseconds, in place of the wait, under
/// [`announce_delays`](crate::Builder::announce_delays).
pub const DELAY_HEADER: &str = "x-mock-delay-ms";

/// A failure for the next requests to a path. It has one of `status`, `delay_ms`, `drop` and
/// `expire_token`.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a fault: a map with `path`")]
#[non_exhaustive]
pub struct Fault {
    /// The path, such as `/api/v2/tickets`. It matches with and without `.json`.
    path: String,
    /// The HTTP method. Default: any.
    #[serde(default)]
    method: Option<String>,
    /// How many matching requests pass first. Default: 0.
    #[serde(default, deserialize_with = "lenient::scalar")]
    skip: Option<u32>,
    /// How many requests fail. Default: 1.
    #[serde(default, deserialize_with = "lenient::scalar")]
    times: Option<NonZeroU32>,
    /// Answer with this status. The request takes no effect.
    #[serde(default, deserialize_with = "lenient::scalar")]
    #[schemars(range(min = 200, max = 599))]
    status: Option<u16>,
    /// With `status`: the seconds to send as `Retry-After`.
    #[serde(default, deserialize_with = "lenient::scalar")]
    retry_after: Option<u64>,
    /// Answer this many milliseconds late. The request takes effect at once.
    #[serde(default, deserialize_with = "lenient::scalar")]
    delay_ms: Option<u64>,
    /// Close the connection without an answer.
    #[serde(default, deserialize_with = "lenient::scalar")]
    drop: Option<Moment>,
    /// End the request's access token just before it. Its refresh token stays good.
    #[serde(default, deserialize_with = "lenient::scalar")]
    expire_token: Option<bool>,
}

/// When the connection is closed.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Moment {
    /// Before the request takes effect.
    Before,
    /// After it has: a refresh token is spent, a ticket exists.
    After,
}

#[derive(Clone, Copy)]
pub(crate) enum Effect {
    Status { status: u16, retry_after: Option<u64> },
    Delay { milliseconds: u64 },
    Drop(Moment),
    ExpireToken,
}

impl Fault {
    fn effect(&self) -> Result<Effect, &'static str> {
        let retry_after = self.retry_after;
        match self.status {
            Some(..200 | 600..) => return Err("a fault's `status` must be from 200 to 599"),
            None if retry_after.is_some() => {
                return Err("a fault's `retry_after` needs a `status`, such as 429");
            }
            _ => {}
        }
        let given = [
            self.status.map(|status| Effect::Status { status, retry_after }),
            self.delay_ms.map(|milliseconds| Effect::Delay { milliseconds }),
            self.drop.map(Effect::Drop),
            (self.expire_token == Some(true)).then_some(Effect::ExpireToken),
        ];
        let mut given = given.into_iter().flatten();
        match (given.next(), given.next()) {
            (Some(only), None) => Ok(only),
            _ => Err("a fault needs exactly one of `status`, `delay_ms` and `drop`, or else \
                `expire_token`"),
        }
    }

    fn arm(&self, number: usize) -> Result<Armed, &'static str> {
        if !self.path.starts_with('/') || self.path.contains(['?', '#']) {
            return Err("a fault's `path` starts with `/` and has no query, as in /oauth/tokens");
        }
        if self.path.starts_with(CONTROL_PREFIX) {
            return Err("a fault's `path` must be one of Zendesk's, not a control route");
        }
        let method = self.method.as_ref().map(|name| name.trim().to_ascii_uppercase().parse());
        Ok(Armed {
            path: without_format(&self.path).to_owned(),
            method: method.transpose().or(Err("a fault's `method` must be one such as POST"))?,
            number,
            to_skip: self.skip.unwrap_or(0),
            remaining: self.times.map_or(1, NonZeroU32::get),
            effect: self.effect()?,
        })
    }
}

struct Armed {
    number: usize,
    path: String,
    method: Option<Method>,
    to_skip: u32,
    remaining: u32,
    effect: Effect,
}

impl Armed {
    fn matches(&self, request: &Request<'_>) -> bool {
        let has_a_target =
            !matches!(self.effect, Effect::ExpireToken) || request.credentials("Bearer").is_some();
        self.path == request.route_path()
            && self.method.as_ref().is_none_or(|method| method == request.method)
            && has_a_target
    }
}

/// The faults still to happen, in the order they were injected.
#[derive(Default)]
pub(crate) struct Faults {
    armed: Vec<Armed>,
    injected: usize,
}

impl Faults {
    pub(crate) fn inject(&mut self, fault: &Fault) -> Result<(), Error> {
        let armed = fault.arm(self.injected).map_err(|problem| Error::Fault(problem.to_owned()))?;
        self.armed.push(armed);
        self.injected += 1;
        Ok(())
    }

    /// Uses up one turn of the first fault that is due, and gives its number and effect.
    pub(crate) fn take(&mut self, request: &Request<'_>) -> Option<(usize, Effect)> {
        let is_due = |fault: &Armed| fault.to_skip == 0 && fault.matches(request);
        let Some(index) = self.armed.iter().position(is_due) else {
            for waiting in self.armed.iter_mut().filter(|fault| fault.matches(request)) {
                waiting.to_skip -= 1;
            }
            return None;
        };
        let fault = &mut self.armed[index];
        let taken = (fault.number, fault.effect);
        fault.remaining -= 1;
        if fault.remaining == 0 {
            self.armed.remove(index);
        }
        Some(taken)
    }
}

/// The answer of a `status` fault, with Zendesk's body where that is known.
pub(crate) fn reply(status: u16, retry_after: Option<u64>) -> Reply {
    let reply = match status {
        401 => Refusal::InvalidToken(String::new()).into(),
        403 => Reply::html(403, String::new()),
        429 => Reply::too_many_requests(),
        _ => {
            let phrase = StatusCode::from_u16(status).ok().and_then(|code| code.canonical_reason());
            Reply::text(status, phrase.unwrap_or_default())
        }
    };
    let reply = reply.because(format!("injected fault: status {status}"));
    match retry_after {
        Some(seconds) => reply.header("retry-after", seconds),
        None => reply,
    }
}
