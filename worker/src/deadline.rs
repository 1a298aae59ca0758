//! When the time of a call or a child is up, by the server's clock.

use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

/// The nearest of the timeouts around a command.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Deadline {
    /// Of those whose timers are running.
    at: Option<SystemTime>,
    /// Of those whose timers start with the command, once its step has ended.
    after: Option<Duration>,
}

impl Deadline {
    /// With one more timeout, of a task that `began` in the step of that time.
    pub(crate) fn within(self, limit: Duration, began: SystemTime, now: SystemTime) -> Self {
        if began == now {
            Self { after: self.after.into_iter().chain([limit]).min(), ..self }
        } else {
            Self { at: self.at.into_iter().chain(began.checked_add(limit)).min(), ..self }
        }
    }

    /// For a command that the server took at `start`.
    pub(crate) fn started(self, start: SystemTime) -> Self {
        let counted = self.after.and_then(|limit| start.checked_add(limit));
        Self { at: self.at.into_iter().chain(counted).min(), after: None }
    }

    pub(crate) fn time_left(self, now: SystemTime) -> Option<Duration> {
        Some(self.started(now).at?.duration_since(now).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(seconds: u64) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)
    }

    #[test]
    fn a_long_step_uses_up_only_the_timeouts_that_were_running() {
        let seconds_left = |began| {
            let deadline = Deadline::default().within(Duration::from_secs(4), at(began), at(10));
            deadline.started(at(15)).time_left(at(16)).map(|left| left.as_secs())
        };
        assert_eq!([seconds_left(9), seconds_left(10)], [Some(0), Some(3)]);
    }
}
