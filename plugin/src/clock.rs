use std::time::{Duration, SystemTime};

use futures_util::future::BoxFuture;

use crate::wire::response::Response;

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

    /// Called before each round trip. Virtual time stands still until what it gives is dropped.
    fn hold(&self) -> Option<Box<dyn Send + '_>> {
        None
    }

    /// Waits until a round trip may begin. Its turn lasts until what this gives is dropped.
    fn turn(&self) -> BoxFuture<'_, Option<Box<dyn Send + '_>>> {
        Box::pin(async { None })
    }

    /// How late a response that came at once is meant to be.
    fn lateness(&self, _response: &Response) -> Option<Duration> {
        None
    }
}

pub(crate) struct SystemClock;

impl Clock for SystemClock {}
