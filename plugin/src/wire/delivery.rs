//! Gets a request to its final response: through redirects, and past a server that asks to wait.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use httptask_data::{Problem, ProblemKind};
use secrecy::{ExposeSecret, SecretString};

use super::failure::{Cause, Failure};
use super::pace::{self, Lane, Pacer};
use super::redirect;
use super::request::Request;
use super::response::Response;
use super::terms::{Redirects, Terms};
use super::transfer::Watcher;
use super::transport::Transport;
use crate::clock::{Clock, SystemClock};
use crate::mask::Masker;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const MAX_REDIRECTS: usize = 10;
/// In a row, with no other call to the origin getting through.
const MAX_WAITS: usize = 3;
/// While others do get through, this one is only unlucky.
const MAX_WAITS_IN_A_CROWD: usize = 30;

type Listener = Arc<dyn Fn(&str) + Send + Sync>;
type Witness = Arc<dyn Fn(&Request, &Response) + Send + Sync>;

/// Delivers requests. Clones share their sockets.
#[derive(Clone)]
pub(crate) struct Wire {
    pub(crate) transport: Transport,
    pub(crate) clock: Arc<dyn Clock>,
    pub(crate) masker: Masker,
    pub(crate) on_wait: Option<Listener>,
    pub(crate) on_warning: Option<Listener>,
    pub(crate) on_transfer: Option<Watcher>,
    pub(crate) on_response: Option<Witness>,
    has_sent: Arc<AtomicBool>,
    pacer: Arc<Pacer>,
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

impl Default for Wire {
    fn default() -> Self {
        Self {
            transport: Transport::default(),
            clock: Arc::new(SystemClock),
            masker: Masker::default(),
            on_wait: None,
            on_warning: None,
            on_transfer: None,
            on_response: None,
            has_sent: Arc::default(),
            pacer: Arc::default(),
        }
    }
}

impl Wire {
    /// One that has sent nothing, and knows of no rate limit.
    pub(crate) fn afresh(&self) -> Self {
        Self { has_sent: Arc::default(), pacer: Arc::default(), ..self.clone() }
    }

    pub(crate) fn has_sent(&self) -> bool {
        self.has_sent.load(Ordering::Relaxed)
    }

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
        if first.response.status != 401 || first.response.redirected_to.is_some() {
            return Ok(first);
        }

        let token = token_other_than(Rejected(Some(token))).await?;
        let mut second = self.exchange(request.bearing(&token), terms).await?;
        second.response.follows_a_renewal = true;
        Ok(second)
    }

    pub(crate) async fn exchange(
        &self,
        request: Request,
        terms: Terms,
    ) -> Result<Exchange, Failure> {
        let response = self.deliver(&request, terms).await?;
        Ok(Exchange { request, response })
    }

    pub(crate) async fn deliver(&self, asked: &Request, terms: Terms) -> Result<Response, Failure> {
        asked.teach(&self.masker);
        let mut redirected_to: Option<Request> = None;
        let mut hops = 0;
        loop {
            let request = redirected_to.as_ref().unwrap_or(asked);
            let response = match self.outwait(request, terms).await {
                Ok(response) => response,
                Err(failure) => {
                    return Err(explained(failure, asked, redirected_to.as_ref(), terms));
                }
            };

            let hop = match terms.redirects {
                Redirects::Follow => redirect::follow(request, &response, terms, &self.transport)?,
                Redirects::Accept | Redirects::Refuse | Redirects::Never => None,
            };
            let Some(hop) = hop else {
                return Ok(Response { redirected_to: redirected_to.map(Box::new), ..response });
            };
            if hops == MAX_REDIRECTS {
                return Err(response
                    .problem("Too many redirects")
                    .with_detail(format!("gave up after {MAX_REDIRECTS}"))
                    .into());
            }
            if let Some(doubt) = &hop.doubt {
                self.warn(doubt);
            }
            (redirected_to, hops) = (Some(hop.request), hops + 1);
        }
    }

    pub(crate) fn warn(&self, warning: &str) {
        if let Some(tell) = &self.on_warning {
            tell(warning);
        }
    }

    /// Waits, and says why.
    pub(crate) async fn wait(&self, duration: Duration, why: &str) {
        self.announce(why);
        self.clock.sleep(duration).await;
    }

    pub(crate) fn announce(&self, why: &str) {
        if let Some(tell) = &self.on_wait {
            tell(why);
        }
    }

    /// The first response that is not a request to wait and try again.
    async fn outwait(&self, request: &Request, terms: Terms) -> Result<Response, Failure> {
        let limit = terms.timeout.unwrap_or_default().max(DEFAULT_TIMEOUT);
        // A grant cannot afford to queue: a code expires, and a connection's lock is held.
        let lane = (terms.redirects != Redirects::Never).then(|| self.pacer.lane(&request.url));
        let served = || lane.as_deref().map_or(0, Lane::served);
        let server = request.url.authority();
        let (mut waits, mut waits_in_a_row, mut served_before) = (0, 0, served());
        loop {
            let tell = |wait: Duration| {
                self.announce(&format!(
                    "the rate limit of {server} is used up; waiting {} s for its reset",
                    wait.as_secs()
                ))
            };
            let permit = match &lane {
                Some(lane) => Some(lane.admit(&*self.clock, tell).await),
                None => None,
            };
            let response = self.round_trip(request, limit).await?;
            response.teach(&self.masker, request);
            if let Some(tell) = &self.on_response {
                tell(request, &response);
            }
            if let Some(permit) = permit {
                permit.settle(&response, self.clock.now());
            }

            let may_repeat = terms.repeats_after(response.status)
                || (response.status == 503 && request.only_reads());
            let Some(wait) =
                may_repeat.then(|| pace::asked_wait(&response, self.clock.now())).flatten()
            else {
                return Ok(response);
            };
            if std::mem::replace(&mut served_before, served()) < served() && response.status == 429
            {
                waits_in_a_row = 0;
            }
            if waits_in_a_row == MAX_WAITS || waits == MAX_WAITS_IN_A_CROWD {
                return Ok(response);
            }

            self.wait(
                wait,
                &format!(
                    "{server} answered {}; waiting {} s, as it asks",
                    response.status_line(),
                    wait.as_secs()
                ),
            )
            .await;
            (waits, waits_in_a_row) = (waits + 1, waits_in_a_row + 1);
        }
    }

    async fn round_trip(&self, request: &Request, limit: Duration) -> Result<Response, Failure> {
        self.has_sent.store(true, Ordering::Relaxed);
        let standstill = self.clock.hold();
        let turn = self.clock.turn().await;
        let response =
            self.transport.send(request, limit, &*self.clock, self.on_transfer.as_ref()).await?;
        drop((turn, standstill));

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
}

/// Says which request it was that failed, and whether the task may be tried again.
fn explained(
    mut failure: Failure,
    asked: &Request,
    redirected_to: Option<&Request>,
    terms: Terms,
) -> Failure {
    if let Some(request) = redirected_to {
        let detail = failure.problem.detail.get_or_insert_default();
        *detail = format!("{} was redirected to {}: {detail}", asked.summary(), request.summary());
        // The first request did arrive.
        if failure.cause == Cause::NotConnected {
            failure.cause = Cause::Unanswered;
        }
    }
    if failure.cause == Cause::Unanswered {
        failure.problem.hints.push(terms.advice_on_repeating().to_owned());
    }
    failure
}
