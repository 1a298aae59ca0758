//! The mock without its sockets: a request goes in, an outcome comes out.

mod control;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::account::Account;
use crate::clock::Clock;
use crate::fault::{self, DELAY_HEADER, Effect, Faults, Moment};
use crate::journal::{Journal, JournalEntry};
use crate::remark::Remark;
use crate::reply::Reply;
use crate::request::{CONTROL_PREFIX, Request, without_format};
use crate::{Config, Consent, Error, routes, seed};

/// A longer name is not repeated in a remark, since it may be a token in the wrong place.
const MAX_NAME_BYTES: usize = 39;

pub(crate) type Observer = Box<dyn Fn(&JournalEntry) + Send>;

/// The settings that outlast a reset and a change of config.
#[derive(Default)]
pub(crate) struct Options {
    pub(crate) seed: u64,
    pub(crate) real_clock: bool,
    pub(crate) consent: Consent,
    pub(crate) announce_delays: bool,
    pub(crate) observer: Option<Observer>,
}

/// All that a reset forgets.
pub(crate) struct State {
    pub(crate) clock: Clock,
    pub(crate) account: Account,
    pub(crate) faults: Faults,
    pub(crate) journal: Journal,
}

impl State {
    fn new(config: &Config, options: &Options) -> Result<Self, Error> {
        let clock = if options.real_clock { Clock::real() } else { Clock::frozen() };
        let mut account = seed::account(config, options.seed, clock.now())?;
        account.oauth.consent = options.consent;
        Ok(Self { clock, account, faults: Faults::default(), journal: Journal::default() })
    }
}

pub(crate) enum Outcome {
    Answer(Reply),
    AnswerLate(Reply, Duration),
    HangUp { reason: String, remarks: Vec<Remark> },
}

pub(crate) struct Machine {
    options: Options,
    config: Config,
    pub(crate) state: State,
}

impl Machine {
    pub(crate) fn reconfigure(&mut self, config: Config) -> Result<(), Error> {
        self.state = State::new(&config, &self.options)?;
        self.config = config;
        Ok(())
    }

    pub(crate) fn reset(&mut self) {
        self.state = State::new(&self.config, &self.options).expect("this config was valid before");
    }

    pub(crate) fn handle(&mut self, request: &Request<'_>) -> Outcome {
        if let Some(command) = request.route_path().strip_prefix(CONTROL_PREFIX) {
            return Outcome::Answer(control::handle(self, command, request));
        }
        let (fault, effect) = self.state.faults.take(request).unzip();
        let outcome = self.serve(request, effect);
        self.record(request, &outcome, fault);
        outcome
    }

    fn serve(&mut self, request: &Request<'_>, effect: Option<Effect>) -> Outcome {
        let State { clock, account, .. } = &mut self.state;
        let mut take_effect = || routes::dispatch(account, request, clock.now());
        match effect {
            None => Outcome::Answer(take_effect()),
            Some(Effect::ExpireToken) => {
                let token = request.credentials("Bearer").unwrap_or_default();
                account.oauth.tokens.expire(token, clock.now());
                let reply = routes::dispatch(account, request, clock.now());
                Outcome::Answer(reply.because("injected fault: the access token has just ended"))
            }
            Some(Effect::Status { status, retry_after }) => {
                Outcome::Answer(fault::reply(status, retry_after))
            }
            Some(Effect::Delay { milliseconds }) => {
                let mut reply = take_effect();
                reply.reason.get_or_insert(format!("injected fault: {milliseconds} ms late"));
                if self.options.announce_delays {
                    Outcome::Answer(reply.header(DELAY_HEADER, milliseconds))
                } else {
                    Outcome::AnswerLate(reply, Duration::from_millis(milliseconds))
                }
            }
            Some(Effect::Drop(Moment::Before)) => Outcome::HangUp {
                reason: "injected fault: connection dropped before the request took effect".into(),
                remarks: Vec::new(),
            },
            Some(Effect::Drop(Moment::After)) => {
                let Reply { status, remarks, .. } = take_effect();
                let reason = format!(
                    "injected fault: connection dropped after the request took effect, with \
                     {status}"
                );
                Outcome::HangUp { reason, remarks }
            }
        }
    }

    fn record(&mut self, request: &Request<'_>, outcome: &Outcome, fault: Option<usize>) {
        let (status, reason, mut remarks) = match outcome {
            Outcome::Answer(reply) | Outcome::AnswerLate(reply, _) => {
                (reply.status, reply.reason.as_deref(), reply.remarks.clone())
            }
            Outcome::HangUp { reason, remarks } => (0, Some(reason.as_str()), remarks.clone()),
        };
        for name in remarks.iter_mut().filter_map(|remark| remark.name.as_mut()) {
            if name
                .split(['.', '='])
                .any(|part| part.len() > MAX_NAME_BYTES || self.is_secret(part))
                || name.len() > 3 * MAX_NAME_BYTES
            {
                *name = "***".to_owned();
            }
        }
        let path = request.url.path();
        let path = if status == 404 { &self.masked(path) } else { path };
        let entry = JournalEntry {
            fault,
            ..JournalEntry::new(request.method.as_str(), path, status, reason, remarks)
        };
        if let Some(observer) = &self.options.observer {
            observer(&entry);
        }
        self.state.journal.record(entry);
    }

    fn is_secret(&self, text: &str) -> bool {
        let Account { oauth, settings, .. } = &self.state.account;
        oauth.is_secret(text) || settings.api_tokens.iter().any(|token| token == text)
    }

    /// Hides what a confused client put in a path: a token for its id, or a query without `?`.
    fn masked(&self, path: &str) -> String {
        let mask = |segment: &str| match segment.split_once('=') {
            Some((name, _)) => format!("{name}=***"),
            None if self.is_secret(without_format(segment)) => "***".into(),
            None => segment.into(),
        };
        path.split('/').map(mask).collect::<Vec<_>>().join("/")
    }
}

/// One machine, reached from both the server's thread and the test's.
#[derive(Clone)]
pub(crate) struct SharedMachine(Arc<Mutex<Machine>>);

impl SharedMachine {
    pub(crate) fn new(config: Config, options: Options) -> Result<Self, Error> {
        let state = State::new(&config, &options)?;
        Ok(Self(Arc::new(Mutex::new(Machine { options, config, state }))))
    }

    /// A panic in one request must not fail all later ones, so poison is ignored.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Machine> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
