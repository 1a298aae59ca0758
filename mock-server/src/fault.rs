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

/// A failure for the next requests to a path. It has one of `status`, `delay_ms` and `drop`.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a fault: a map with `path`")]
#[non_exhaustive]
pub struct Fault {
    /// The path, such as `/api/v2/tickets`. It matches with and without `.json`.
    path: String,
    /// The HTTP method. Default: any.
    #[serde(default)]
    method: Option<String>,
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
}

impl Fault {
    fn effect(&self) -> Result<Effect, &'static str> {
        match (self.status, self.retry_after, self.delay_ms, self.drop) {
            (Some(status @ 200..=599), retry_after, None, None) => {
                Ok(Effect::Status { status, retry_after })
            }
            (Some(_), _, None, None) => Err("a fault's `status` must be from 200 to 599"),
            (None, Some(_), ..) => Err("a fault's `retry_after` needs a `status`, such as 429"),
            (None, None, Some(milliseconds), None) => Ok(Effect::Delay { milliseconds }),
            (None, None, None, Some(moment)) => Ok(Effect::Drop(moment)),
            _ => Err("a fault needs exactly one of `status`, `delay_ms` and `drop`"),
        }
    }

    fn arm(&self) -> Result<Armed, &'static str> {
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
            remaining: self.times.map_or(1, NonZeroU32::get),
            effect: self.effect()?,
        })
    }
}

struct Armed {
    path: String,
    method: Option<Method>,
    remaining: u32,
    effect: Effect,
}

/// The faults still to happen, in the order they were injected.
#[derive(Default)]
pub(crate) struct Faults(Vec<Armed>);

impl Faults {
    pub(crate) fn inject(&mut self, fault: &Fault) -> Result<(), Error> {
        self.0.push(fault.arm().map_err(|problem| Error::Fault(problem.to_owned()))?);
        Ok(())
    }

    /// Uses up one turn of the first fault that matches.
    pub(crate) fn take(&mut self, request: &Request<'_>) -> Option<Effect> {
        let index = self.0.iter().position(|fault| {
            fault.path == request.route_path()
                && fault.method.as_ref().is_none_or(|method| method == request.method)
        })?;
        let fault = &mut self.0[index];
        fault.remaining -= 1;
        Some(if fault.remaining == 0 { self.0.remove(index).effect } else { fault.effect })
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
