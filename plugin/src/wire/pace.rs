//! Calls to one origin share its rate limit. None waits until the allowance is used up.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use httptask_data::LONGEST_RETRY_AFTER;
use tokio::sync::Notify;
use url::{Origin, Url};

use super::response::Response;
use crate::clock::Clock;

/// Two resets that are no further apart are one, rounded differently.
const SAME_WINDOW: Duration = Duration::from_secs(2);
/// A shorter wait is not worth a word.
const LONG_WAIT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Pacer(Mutex<HashMap<Origin, Arc<Lane>>>);

/// The calls to one origin.
#[derive(Default)]
pub(super) struct Lane {
    /// Only its first call watches the time and the answers, so a long queue costs no more than a short one.
    queue: tokio::sync::Mutex<()>,
    answered: Notify,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// What a new window allows.
    limit: Option<u64>,
    remaining: Option<u64>,
    window_ends: Option<SystemTime>,
    /// The longest time to a reset that was named.
    window: Duration,
    /// A 429 has asked for silence until then.
    held_until: Option<SystemTime>,
    in_flight: u64,
    /// How many calls were not refused with 429.
    served: u64,
}

#[derive(Debug, PartialEq)]
enum Turn {
    Now,
    /// When a call in flight has shown what is left.
    AfterAnAnswer,
    /// A 429 has been announced by the call that got it.
    AfterHold(Duration),
    AfterReset(Duration),
}

/// The right to send one request. It counts as spent unless it is settled.
pub(super) struct Permit<'a> {
    lane: &'a Lane,
    is_settled: bool,
}

/// What a response's headers say of the rate limit.
#[derive(Clone, Copy)]
struct Allowance {
    limit: Option<u64>,
    remaining: u64,
    reset: Duration,
}

impl Pacer {
    pub(super) fn lane(&self, url: &Url) -> Arc<Lane> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(url.origin())
            .or_default()
            .clone()
    }
}

impl Lane {
    /// Waits for this call's turn. `tell` hears of a long wait for a new allowance.
    pub(super) async fn admit(&self, clock: &dyn Clock, tell: impl Fn(Duration)) -> Permit<'_> {
        let _first_in_line = self.queue.lock().await;
        loop {
            let turn = self.state().take_turn(clock.now());
            match turn {
                Turn::Now => return Permit { lane: self, is_settled: false },
                Turn::AfterAnAnswer => self.answered.notified().await,
                Turn::AfterHold(wait) => clock.sleep(wait).await,
                Turn::AfterReset(wait) => {
                    if wait > LONG_WAIT {
                        tell(wait);
                    }
                    clock.sleep(wait).await;
                }
            }
        }
    }

    pub(super) fn served(&self) -> u64 {
        self.state().served
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Permit<'_> {
    pub(super) fn settle(mut self, response: &Response, now: SystemTime) {
        self.is_settled = true;
        let mut state = self.lane.state();
        if let Some(allowance) = Allowance::of(response, now) {
            state.learn(allowance, now);
        }
        if response.status != 429 {
            state.served += 1;
        } else if let Some(wait) = asked_wait(response, now) {
            state.held_until = state.held_until.max(Some(now + wait));
        }
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        let mut state = self.lane.state();
        state.in_flight -= 1;
        if !self.is_settled {
            state.remaining = state.remaining.map(|remaining| remaining.saturating_sub(1));
        }
        self.lane.answered.notify_one();
    }
}

/// How long a refusal asks to be left alone, unless that is too long to wait.
pub(super) fn asked_wait(response: &Response, now: SystemTime) -> Option<Duration> {
    let until_reset =
        || Some(Allowance::of(response, now).filter(|allowance| allowance.remaining == 0)?.reset);
    response.retry_after.or_else(until_reset).filter(|wait| *wait <= LONGEST_RETRY_AFTER)
}

impl State {
    fn take_turn(&mut self, now: SystemTime) -> Turn {
        let until = |end: SystemTime| end.duration_since(now).ok().filter(|wait| !wait.is_zero());
        if let Some(wait) = self.held_until.and_then(until) {
            return Turn::AfterHold(wait);
        }
        // A reset is in whole seconds, and may have been rounded down.
        let margin = (self.window / 50).min(Duration::from_secs(1));
        let until_reset = self.window_ends.and_then(|end| until(end + margin));
        if until_reset.is_none() && self.window_ends.take().is_some() {
            self.remaining = self.limit;
        }

        let is_used_up = self.remaining.is_some_and(|remaining| remaining <= self.in_flight);
        match until_reset {
            _ if is_used_up && self.in_flight > 0 => Turn::AfterAnAnswer,
            Some(wait) if is_used_up && wait <= LONGEST_RETRY_AFTER => Turn::AfterReset(wait),
            _ => {
                self.in_flight += 1;
                Turn::Now
            }
        }
    }

    /// Answers come in any order, so within a window the lowest count is the latest.
    fn learn(&mut self, Allowance { limit, remaining, reset }: Allowance, now: SystemTime) {
        let ends = now + reset;
        self.limit = limit.or(self.limit);
        self.window = self.window.max(reset);
        match self.window_ends {
            Some(known) if ends + SAME_WINDOW < known => {}
            Some(known) if ends <= known + SAME_WINDOW => {
                self.window_ends = Some(known.max(ends));
                self.remaining =
                    Some(self.remaining.map_or(remaining, |known| known.min(remaining)));
            }
            _ => (self.window_ends, self.remaining) = (Some(ends), Some(remaining)),
        }
    }
}

impl Allowance {
    fn of(response: &Response, now: SystemTime) -> Option<Self> {
        /// No window is thirty years long, so a larger reset is a Unix time.
        const TIMESTAMPS: u32 = 1_000_000_000;
        let number = |names: [&str; 3]| {
            names.iter().find_map(|name| response.header(name)?.trim().parse::<u32>().ok())
        };

        let remaining =
            number(["ratelimit-remaining", "x-ratelimit-remaining", "x-rate-limit-remaining"])?;
        let reset = number(["ratelimit-reset", "x-ratelimit-reset", "x-rate-limit-reset"])?;
        let seconds = Duration::from_secs(reset.into());
        Some(Self {
            limit: number(["ratelimit-limit", "x-ratelimit-limit", "x-rate-limit"]).map(u64::from),
            remaining: remaining.into(),
            reset: if reset < TIMESTAMPS {
                seconds
            } else {
                (SystemTime::UNIX_EPOCH + seconds).duration_since(now).unwrap_or_default()
            },
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        /// A server with windows of a minute, whose answers overtake each other.
        #[test]
        fn a_window_is_used_up_and_never_overdrawn(limit in 8..30_u64, width in 1..=8_usize, order in prop::collection::vec(any::<prop::sample::Index>(), 150)) {
            let (mut state, mut now, mut used) = (State::default(), Duration::ZERO, 0);
            let mut answers = VecDeque::new();
            let mut order = order.iter();
            while order.len() > 0 {
                let turn = if answers.len() < width { state.take_turn(SystemTime::UNIX_EPOCH + now) } else { Turn::AfterAnAnswer };
                match turn {
                    Turn::Now => {
                        used += 1;
                        prop_assert!(used <= limit);
                        answers.push_back(Allowance { limit: Some(limit), remaining: limit - used, reset: Duration::from_secs(60 - now.as_secs() % 60) });
                    }
                    Turn::AfterAnAnswer => {
                        let overtaking = order.next().unwrap().index(answers.len());
                        state.learn(answers.remove(overtaking).unwrap(), SystemTime::UNIX_EPOCH + now);
                        state.in_flight -= 1;
                    }
                    Turn::AfterHold(wait) | Turn::AfterReset(wait) => {
                        prop_assert_eq!(used, limit);
                        (now, used) = (now + wait, 0);
                        prop_assert!(now.as_secs() % 60 <= 1);
                    }
                }
            }
        }
    }
}
