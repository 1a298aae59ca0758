//! Gets a request to its final response: through redirects, and past a server that asks to wait.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use httptask_data::{LONGEST_RETRY_AFTER, Problem, ProblemKind};
use secrecy::{ExposeSecret, SecretString};

use super::failure::{Cause, Failure};
use super::request::{DEFAULT_HEADERS, Request};
use super::response::Response;
use super::transport::Transport;
use crate::clock::{Clock, SystemClock};
use crate::mask::Masker;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const MAX_REDIRECTS: usize = 10;
const MAX_WAITS: usize = 3;

type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// Delivers requests. Clones share their sockets.
#[derive(Clone)]
pub(crate) struct Courier {
    pub(crate) transport: Transport,
    pub(crate) clock: Arc<dyn Clock>,
    pub(crate) masker: Masker,
    pub(crate) on_wait: Option<Listener>,
    pub(crate) has_sent: Arc<AtomicBool>,
}

/// How one request is to be delivered.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub(crate) redirects: Redirects,
    /// Counts only if it is longer than the default.
    pub(crate) timeout: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Redirects {
    Follow,
    /// A 3xx is the result.
    Accept,
    /// A 3xx is an error.
    Refuse,
    /// The same, and not by the user's choice: the request holds a grant.
    Never,
}

/// A request that was sent, and the server's answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exchange {
    /// With any token that was fetched for it.
    pub request: Request,
    /// The last one, after redirects and waits.
    pub response: Response,
}

/// The token that a server has just refused, if any.
#[derive(Default)]
pub(crate) struct Rejected(pub(crate) Option<SecretString>);

impl Rejected {
    pub(crate) fn is(&self, token: &SecretString) -> bool {
        self.0.as_ref().is_some_and(|rejected| rejected.expose_secret() == token.expose_secret())
    }
}

impl From<Redirects> for Terms {
    fn from(redirects: Redirects) -> Self {
        Self { redirects, timeout: None }
    }
}

impl Default for Courier {
    fn default() -> Self {
        Self {
            transport: Transport::default(),
            clock: Arc::new(SystemClock),
            masker: Masker::default(),
            on_wait: None,
            has_sent: Arc::default(),
        }
    }
}

impl Courier {
    /// Delivers `request` with a bearer token, and after a 401 once more with another.
    /// `token_other_than` is given the one that was rejected.
    pub(crate) async fn deliver_with_token<F: Future<Output = Result<SecretString, Problem>>>(
        &self,
        request: &Request,
        terms: Terms,
        token_other_than: impl Fn(Rejected) -> F,
    ) -> Result<Exchange, Failure> {
        let token = token_other_than(Rejected(None)).await?;
        let first = self.exchange(request.bearing(&token), terms).await?;
        // After a redirect, the first request was accepted and may have taken effect.
        if first.response.status != 401 || first.response.follows_a_redirect {
            return Ok(first);
        }

        let token = token_other_than(Rejected(Some(token))).await?;
        self.exchange(request.bearing(&token), terms).await
    }

    pub(crate) async fn exchange(
        &self,
        request: Request,
        terms: Terms,
    ) -> Result<Exchange, Failure> {
        let response = self.deliver(&request, terms).await?;
        Ok(Exchange { request, response })
    }

    pub(crate) async fn deliver(
        &self,
        request: &Request,
        Terms { redirects, timeout }: Terms,
    ) -> Result<Response, Failure> {
        request.teach(&self.masker);
        let limit = timeout.unwrap_or_default().max(DEFAULT_TIMEOUT);
        let mut request = Cow::Borrowed(request);
        let (mut hops, mut waits) = (0, 0);
        loop {
            let response = self.round_trip(&request, limit).await?;
            response.teach(&self.masker);

            // A 429 took no effect. A 503 may have, so only a harmless request is repeated.
            let may_repeat = response.status == 429
                || (response.status == 503 && request.has_idempotent_method());
            if let Some(wait) = response
                .retry_after
                .filter(|wait| may_repeat && waits < MAX_WAITS && *wait <= LONGEST_RETRY_AFTER)
            {
                waits += 1;
                if let Some(tell) = &self.on_wait {
                    tell(&format!(
                        "{} answered {}; waiting {} s, as it asks",
                        request.url.authority(),
                        response.status_line(),
                        wait.as_secs()
                    ));
                }
                self.clock.sleep(wait).await;
            } else if redirects == Redirects::Follow
                && let Some(next) = self.redirected(&request, &response)?
            {
                hops += 1;
                if hops > MAX_REDIRECTS {
                    return Err(response
                        .problem("Too many redirects")
                        .with_detail(format!("gave up after {MAX_REDIRECTS}"))
                        .into());
                }
                request = Cow::Owned(next);
            } else {
                return Ok(Response { follows_a_redirect: hops > 0, ..response });
            }
        }
    }

    async fn round_trip(&self, request: &Request, limit: Duration) -> Result<Response, Failure> {
        self.has_sent.store(true, Ordering::Relaxed);
        let standstill = self.clock.hold();
        let response = self.transport.send(request, limit, &*self.clock).await?;
        drop(standstill);

        if let Some(lateness) = self.clock.lateness(&response) {
            self.clock.sleep(lateness.min(limit)).await;
            if lateness > limit {
                let problem = Problem::new(ProblemKind::Timeout, "The request timed out")
                    .with_detail(format!("no answer within {limit:?}"));
                return Err(Failure { problem, cause: Cause::Unanswered });
            }
        }
        Ok(response)
    }

    /// The request that a redirect asks for (RFC 9110, section 15.4).
    fn redirected(
        &self,
        request: &Request,
        response: &Response,
    ) -> Result<Option<Request>, Problem> {
        let Some(location) = response
            .header("location")
            .filter(|_| matches!(response.status, 301..=303 | 307 | 308))
        else {
            return Ok(None);
        };
        let refuse =
            |detail: String| response.problem("The redirect was not followed").with_detail(detail);
        let target =
            request.url.join(location).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let target = target.ok_or_else(|| refuse("its Location is not an HTTP URL".to_owned()))?;

        let mut next = request.clone();
        if (response.status == 303 && request.method != "HEAD")
            || (response.status < 303 && request.method == "POST")
        {
            (next.method, next.body) = ("GET".to_owned(), None);
            next.headers
                .0
                .retain(|(name, _)| !name.starts_with("content-") && name != "idempotency-key");
        }
        next.url = match self.transport.on_same_origin(&target, &request.url) {
            Some(url) => url,
            None if next.body.is_some() => {
                return Err(refuse(format!(
                    "it would send the body to another origin, {}",
                    target.origin().ascii_serialization()
                )));
            }
            None => {
                // Any header of the user's may be a credential.
                next.headers.0.retain(|(name, _)| {
                    DEFAULT_HEADERS.iter().any(|(harmless, _)| harmless == name)
                });
                target
            }
        };
        Ok(Some(next))
    }
}
