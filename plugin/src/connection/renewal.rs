//! Spending a grant without losing it.
//!
//! A code or refresh token works once. So it is sent only under the connection's lock, only after
//! the store has proved writable, and from a task of its own, which outlives a caller that is
//! cancelled. The lock is released when the new tokens are durable, and not before.

use std::time::Duration;

use httptask_data::{Problem, ProblemKind};
use secrecy::SecretString;
use url::Url;

use super::Connections;
use super::record::{Record, State};
use super::store::Lock;
use crate::verdict;
use crate::wire::delivery::{Exchange, Rejected, Wire};
use crate::wire::failure::{Cause, Failure};
use crate::wire::request::Request;
use crate::wire::terms::{Redirects, Terms};
use crate::zendesk::token::{self, Issued};

/// Giving up on a reply, or on saving it, may cost the grant. So both get far longer than others.
const PATIENCE: Duration = Duration::from_secs(300);
const TERMS: Terms = Terms {
    redirects: Redirects::Never,
    timeout: Some(PATIENCE),
    is_repeatable: false,
    may_write_and_redirect: false,
};
const PAUSE: Duration = Duration::from_millis(500);
const SAVE_INTERVAL: Duration = Duration::from_secs(1);

impl Connections<'_> {
    /// A live token of `name` to send to `url`, other than the one that the server has `rejected`.
    pub(crate) async fn token_for(
        self,
        name: &str,
        url: Option<&Url>,
        rejected: Rejected,
    ) -> Result<SecretString, Problem> {
        let store = self.store()?;
        let usable = |record: &Record| {
            if let Some(url) = url {
                record.admit(name, url)?;
            }
            if record.is_dead() {
                return Err(must_authorize(name, record));
            }
            Ok(record
                .fresh_token(self.wire.clock.now())
                .filter(|token| !rejected.is(token))
                .cloned())
        };
        if let Some(token) = usable(&self.existing(name, store.read(name).await?).await?)? {
            return Ok(token);
        }

        let mut pauses = 0..store.time_to_return().as_millis() / PAUSE.as_millis();
        let (lock, record) = loop {
            // Whoever held the lock before may have renewed it.
            let mut lock = store.lock(name, self.wire).await?;
            let record = self.existing(name, lock.read().await?).await?;
            if let Some(token) = usable(&record)? {
                return Ok(token);
            }
            // Or they are still at it, and have only lost the lock. They must find it free.
            match pauses.next().filter(|_| record.state == State::Renewing) {
                None => break (lock, record),
                Some(0) => self.wire.announce(&format!(
                    "a renewal of the connection `{name}` has not ended; waiting in case its \
                     job comes back"
                )),
                Some(_) => {}
            }
            drop(lock);
            self.wire.clock.sleep(PAUSE).await;
        };
        let (wire, owned_name) = (self.wire.clone(), name.to_owned());
        let problem = match self
            .to_the_end(async move { renew(&wire, &owned_name, record, lock).await })
            .await
        {
            Ok(token) => return Ok(token),
            Err(problem) => problem,
        };
        // Renewal starts early, so the old token may carry this request through an outage. That
        // is so only if Zendesk is known not to have replaced it.
        let unchanged =
            store.read(name).await.ok().flatten().filter(|record| record.state == State::Ready);
        let token =
            unchanged.and_then(|record| record.unexpired_token(self.wire.clock.now()).cloned());
        token.filter(|token| !rejected.is(token)).ok_or(problem)
    }

    /// Proves that `record` could be saved as `name`.
    pub(crate) async fn probe(self, name: &str, record: &Record) -> Result<(), Problem> {
        self.lock_for_saving(name, record).await.map(drop)
    }

    async fn lock_for_saving(self, name: &str, record: &Record) -> Result<Lock, Problem> {
        let mut lock = self.store()?.lock(name, self.wire).await?;
        if lock.read().await?.is_some_and(|stored| stored.would_be_lost_to(record)) {
            return Err(Problem::new(
                ProblemKind::Configuration,
                format!("The connection `{name}` holds another grant, which would be lost"),
            )
            .with_detail("its subdomain, client or kind of grant differs")
            .with_hint(format!(
                "Choose another name, or first run `httptask connection revoke {name}`."
            )));
        }
        lock.probe().await.map(|()| lock)
    }

    /// Sends a token request, and stores a successful result as the connection `name`.
    pub(crate) async fn save_exchange(
        self,
        name: &str,
        record: &Record,
        request: &Request,
    ) -> Result<Exchange, Problem> {
        let mut lock = self.lock_for_saving(name, record).await?;
        let (wire, mut record, request) = (self.wire.clone(), record.clone(), request.clone());
        let before = lock.read().await?;
        if let Some(stored) = before.as_ref().filter(|stored| stored.subdomain == record.subdomain)
        {
            record.add_brands(stored.brands.clone());
        }
        self.to_the_end(async move {
            let asked_at = wire.clock.now();
            let response = wire.deliver(&request, TERMS).await?;
            if verdict::token(&request, &response).is_ok() {
                record.accept(Issued::from(&response), asked_at);
                save(&wire, &mut lock, before.as_ref(), &record).await?;
            }
            Ok(Exchange { request, response })
        })
        .await
    }

    /// Runs `work` to its end even if the caller is dropped. `Client::settle` waits for it.
    async fn to_the_end<T: Send + 'static>(
        self,
        work: impl Future<Output = Result<T, Problem>> + Send + 'static,
    ) -> Result<T, Problem> {
        let unsaved = self.storage.unsaved.clone().read_owned().await;
        let task = tokio::spawn(async move {
            let result = work.await;
            drop(unsaved);
            result
        });
        task.await.map_err(|error| {
            Problem::new(ProblemKind::Runtime, "The token request was cut short")
                .with_detail(error.to_string())
        })?
    }
}

async fn renew(
    wire: &Wire,
    name: &str,
    mut record: Record,
    mut lock: Lock,
) -> Result<SecretString, Problem> {
    let body = record.renewal().ok_or_else(|| must_authorize(name, &record))?;
    let request = token::request(&record.subdomain, body);
    // This write proves the store, and tells the next holder if no reply is ever saved.
    let state_before = std::mem::replace(&mut record.state, State::Renewing);
    lock.write(&record).await?;

    let asked_at = wire.clock.now();
    let issued = wire.deliver(&request, TERMS).await.and_then(|response| {
        verdict::token(&request, &response)?;
        Ok(Issued::from(&response))
    });
    let Failure { mut problem, cause } = match issued {
        Ok(issued) => {
            let token = issued.access_token.clone();
            let before = record.clone();
            record.accept(issued, asked_at);
            return save(wire, &mut lock, Some(&before), &record).await.map(|()| token);
        }
        Err(failure) => failure,
    };

    let is_refusal = problem.response.is_some() && (400..500).contains(&problem.status);
    let is_invalid_grant = problem
        .response
        .as_ref()
        .is_some_and(|response| response["content"]["error"] == "invalid_grant");
    if is_refusal && is_invalid_grant && record.spends_a_refresh_token() {
        record.state = if state_before == State::Renewing { State::Lost } else { State::Refused };
        lock.write(&record).await?;
        let mut dead = must_authorize(name, &record);
        dead.response.clone_from(&problem.response);
        return Err(dead);
    }
    if is_refusal || cause == Cause::NotConnected || !record.spends_a_refresh_token() {
        record.state = state_before;
        lock.write(&record).await?;
    }
    if problem.status == 401 {
        let stored = if record.has_client_secret() {
            "the client secret that was stored with it"
        } else {
            "no client secret, because none was stored with it"
        };
        problem = problem.with_hint(format!(
            "It sends {stored}. `connection login`, or `connection add --force`, stores another."
        ));
    }
    Err(problem.with_hint(format!(
        "This happened while renewing the connection `{name}`. It is kept, and the next run \
         tries again."
    )))
}

/// Saves tokens that exist nowhere else, and so does not give up at the first failure.
async fn save(
    wire: &Wire,
    lock: &mut Lock,
    before: Option<&Record>,
    record: &Record,
) -> Result<(), Problem> {
    let mut saved = lock.overwrite(record).await;
    for _ in 0..PATIENCE.as_secs() / SAVE_INTERVAL.as_secs() {
        if saved.is_ok() {
            break;
        }
        wire.clock.sleep(SAVE_INTERVAL).await;
        saved = match lock.read().await {
            // A write that seemed to fail may have been done, and another job has spent its token.
            Ok(Some(stored)) if stored.scope == record.scope && stored.is_renewed_since(before) => {
                Ok(())
            }
            Ok(_) => lock.write(record).await,
            Err(problem) => Err(problem),
        };
    }
    saved.map_err(|problem| {
        problem.with_hint(
            "Zendesk issued new tokens, and they could not be saved. Mend the store, then \
             authorize again.",
        )
    })
}

fn must_authorize(name: &str, record: &Record) -> Problem {
    let cause = match record.state {
        State::Lost => {
            "an earlier refresh reached Zendesk, which replaced the refresh token, but \
             its reply was lost before it could be saved"
        }
        State::Refused => {
            "Zendesk refused its refresh token, which has expired, was revoked, or was \
             used somewhere else"
        }
        State::Ready | State::Renewing => {
            "its access token has ended, and Zendesk gave it no refresh token"
        }
    };
    let mut problem = Problem::new(
        ProblemKind::Authentication,
        format!("The connection `{name}` must be authorized again"),
    )
    .with_detail(cause);
    problem.reauthorize = Some(record.login_command(name));
    if record.scope.is_none() {
        problem = problem.with_hint(
            "Its scope is not known, so change `--scope read` to the one that you need.",
        );
    }
    if record.has_client_secret() {
        problem = problem.with_hint(
            "The client is confidential, so set HTTPTASK_SECRET_CLIENT_SECRET when you authorize.",
        );
    }
    problem
}
