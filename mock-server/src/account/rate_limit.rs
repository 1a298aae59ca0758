use std::time::Duration;

use jiff::Timestamp;

use crate::clock::{after, seconds_between};
use crate::reply::Reply;

const WINDOW: Duration = Duration::from_secs(60);
/// What the headers tell when no limit is enforced.
const ADVERTISED: u32 = 700;

/// Counts the account's requests in windows of a minute. The first request opens a window.
pub(crate) struct RateLimit {
    enforced: Option<u32>,
    used: u32,
    resets_at: Timestamp,
}

impl RateLimit {
    pub(crate) fn new(enforced: Option<u32>) -> Self {
        Self { enforced, used: 0, resets_at: Timestamp::MIN }
    }

    pub(crate) fn admit(&mut self, now: Timestamp) -> Result<(), Reply> {
        if now >= self.resets_at {
            (self.used, self.resets_at) = (0, after(now, WINDOW));
        }
        if let Some(limit) = self.enforced.filter(|&limit| self.used >= limit) {
            return Err(Reply::too_many_requests()
                .header("retry-after", seconds_between(now, self.resets_at))
                .because(format!("over the rate limit of {limit} a minute")));
        }
        self.used = self.used.saturating_add(1);
        Ok(())
    }

    pub(crate) fn describe(&self, reply: Reply, now: Timestamp) -> Reply {
        let (limit, remaining) = match self.enforced {
            Some(limit) => (limit, limit - self.used),
            // Never 0, at which a careful client would wait for nothing.
            None => (ADVERTISED, ADVERTISED.saturating_sub(self.used).max(1)),
        };
        reply
            .header("x-rate-limit", limit)
            .header("x-rate-limit-remaining", remaining)
            .header("ratelimit-limit", limit)
            .header("ratelimit-remaining", remaining)
            .header("ratelimit-reset", seconds_between(now, self.resets_at))
    }
}
