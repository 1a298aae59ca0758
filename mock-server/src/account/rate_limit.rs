//! Counts requests in windows of time. The first request opens a window.

use std::collections::HashMap;
use std::time::Duration;

use jiff::Timestamp;

use crate::clock::{after, seconds_between};

/// What the headers tell when no limit is enforced.
const ADVERTISED: u32 = 700;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Limit {
    Support,
    HelpCenter,
    Exports,
    SearchExport,
    DeletedTickets,
    TicketUpdates,
    OneTicket { user_id: u64, ticket_id: u64 },
    UserUpdates,
    OneUser(u64),
}

pub(crate) struct Exceeded {
    pub(crate) retry_after: i64,
    pub(crate) reason: String,
}

/// How much is left of a limit.
pub(crate) struct Allowance {
    pub(crate) total: u32,
    pub(crate) remaining: u32,
    pub(crate) resets_in: i64,
}

pub(crate) struct RateLimits {
    /// Requests a minute. Without it, only the exports are limited.
    general: Option<u32>,
    exports: u32,
    /// The requests in each open window, and its end.
    windows: HashMap<Limit, (u32, Timestamp)>,
}

impl RateLimits {
    pub(crate) fn new(general: Option<u32>, exports: u32) -> Self {
        Self { general, exports, windows: HashMap::new() }
    }

    /// The requests that `limit` allows, in how many seconds, and of what.
    fn rule(&self, limit: Limit) -> (u32, u64, &'static str) {
        match limit {
            Limit::Support | Limit::HelpCenter => {
                (self.general.unwrap_or(ADVERTISED), 60, "a minute")
            }
            Limit::Exports => (self.exports, 60, "incremental exports a minute"),
            Limit::SearchExport => (100, 60, "search exports a minute"),
            Limit::DeletedTickets => (10, 60, "lists of deleted tickets a minute"),
            Limit::TicketUpdates => (100, 60, "ticket updates a minute"),
            Limit::OneTicket { .. } => (30, 600, "updates of one ticket by one user in 10 minutes"),
            Limit::UserUpdates => (1, 1, "user update a second"),
            Limit::OneUser(_) => (5, 60, "updates of one user a minute"),
        }
    }

    /// Counts a request against all of `limits`, or else against none.
    pub(crate) fn admit(&mut self, limits: &[Limit], now: Timestamp) -> Result<(), Exceeded> {
        let is_configured = self.general.is_some();
        let enforced = limits.iter().filter(|&&limit| is_configured || limit == Limit::Exports);
        for &limit in enforced.clone() {
            let Allowance { total, remaining, resets_in } = self.allowance(limit, now);
            if remaining == 0 {
                let (.., what) = self.rule(limit);
                let reason = format!("over the rate limit of {total} {what}");
                return Err(Exceeded { retry_after: resets_in, reason });
            }
        }
        for &limit in enforced {
            let (used, end) = self.window(limit, now);
            self.windows.insert(limit, (used + 1, end));
        }
        Ok(())
    }

    pub(crate) fn allowance(&self, limit: Limit, now: Timestamp) -> Allowance {
        let ((total, ..), (used, end)) = (self.rule(limit), self.window(limit, now));
        Allowance { total, remaining: total - used, resets_in: seconds_between(now, end) }
    }

    fn window(&self, limit: Limit, now: Timestamp) -> (u32, Timestamp) {
        let (_, seconds, _) = self.rule(limit);
        let open = self.windows.get(&limit).copied().filter(|&(_, end)| now < end);
        open.unwrap_or((0, after(now, Duration::from_secs(seconds))))
    }
}
