//! The mock's time, which tests can move.

use std::time::{Duration, Instant};

use jiff::Timestamp;

/// 2026-10-01T00:00:00Z, where a frozen clock starts.
const FROZEN_START: Timestamp = Timestamp::constant(1_790_812_800, 0);
/// 9000-01-01T00:00:00Z. The clock stops here, which leaves room to add any lifetime.
const END_OF_TIME: Timestamp = Timestamp::constant(221_845_392_000, 0);

pub(crate) struct Clock {
    start: Timestamp,
    /// Absent while frozen. An `Instant` keeps a running clock from ever going back.
    running_since: Option<Instant>,
}

impl Clock {
    pub(crate) fn frozen() -> Self {
        Self { start: FROZEN_START, running_since: None }
    }

    pub(crate) fn real() -> Self {
        Self { start: Timestamp::now(), running_since: Some(Instant::now()) }
    }

    pub(crate) fn now(&self) -> Timestamp {
        self.running_since.map_or(self.start, |since| after(self.start, since.elapsed()))
    }

    pub(crate) fn advance(&mut self, by: Duration) {
        self.start = after(self.start, by).min(END_OF_TIME);
    }
}

/// The moment `duration` after `start`, or the last moment there is.
pub(crate) fn after(start: Timestamp, duration: Duration) -> Timestamp {
    start.checked_add(duration).unwrap_or(Timestamp::MAX)
}

/// The seconds from `earlier` to `later`, rounded up.
pub(crate) fn seconds_between(earlier: Timestamp, later: Timestamp) -> i64 {
    let span = later.duration_since(earlier);
    span.as_secs() + i64::from(span.subsec_nanos() > 0)
}

/// A time as Zendesk writes it: UTC, in whole seconds.
pub(crate) fn stamp(time: Timestamp) -> String {
    format!("{time:.0}")
}
