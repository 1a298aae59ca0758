use std::time::{Duration, SystemTime};

use futures_util::future::BoxFuture;

use crate::{Problem, Response};

/// Time as a client sees it. Tests put a virtual one in its place.
pub trait Clock: Send + Sync {
    /// The time.
    fn now(&self) -> SystemTime {
        SystemTime::now()
    }

    /// Waits.
    fn sleep(&self, duration: Duration) -> BoxFuture<'_, ()> {
        Box::pin(tokio::time::sleep(duration))
    }

    /// Wraps one round trip, which gives up by itself after `limit` of real time.
    fn round_trip<'a>(
        &'a self,
        _limit: Duration,
        trip: BoxFuture<'a, Result<Response, Problem>>,
    ) -> BoxFuture<'a, Result<Response, Problem>> {
        trip
    }
}

pub(crate) struct SystemClock;

impl Clock for SystemClock {}
