//! The mock's time, which tests can move.

use std::time::{Duration, Instant};

use jiff::tz::Offset;
use jiff::{Span, Timestamp};

/// 2026-10-01T00:00:00Z, where a frozen clock starts.
pub(crate) const FROZEN_START: Timestamp = Timestamp::constant(1_790_812_800, 0);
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

/// Reads an instant, or a date or a time without an offset as UTC.
pub(crate) fn parse(text: &str) -> Option<Timestamp> {
    let in_utc = || Offset::UTC.to_timestamp(text.trim().parse().ok()?).ok();
    text.trim().parse().ok().or_else(in_utc)
}

/// The moment that an age such as `4hours` leads back to.
pub(crate) fn ago(age: &str, now: Timestamp) -> Option<Timestamp> {
    let (count, unit) = age.split_at(age.find(|c: char| !c.is_ascii_digit())?);
    let (span, count) = (Span::new(), count.parse::<i64>().ok()?);
    let span = match unit.to_ascii_lowercase().trim_end_matches('s') {
        "second" => span.try_seconds(count),
        "minute" => span.try_minutes(count),
        "hour" => span.try_hours(count),
        "day" => span.try_days(count),
        "week" => span.try_weeks(count),
        "month" => span.try_months(count),
        "year" => span.try_years(count),
        _ => return None,
    };
    Offset::UTC.to_timestamp(Offset::UTC.to_datetime(now).checked_sub(span.ok()?).ok()?).ok()
}
