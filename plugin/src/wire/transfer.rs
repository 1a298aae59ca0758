//! Bodies that are too large to hold, or to put a time on: they may take as long as they keep moving.

use std::fs::File;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

/// Hears of the bytes so far, and of all there will be if that is known.
pub(crate) type Watcher = Arc<dyn Fn(u64, Option<u64>) + Send + Sync>;

/// The file that takes the body of a success.
#[derive(Clone)]
pub(crate) struct Sink(pub(crate) Arc<File>);

/// Counts the bytes of one transfer.
pub(crate) struct Meter {
    done: AtomicU64,
    total: Option<u64>,
    watcher: Option<Watcher>,
}

impl Meter {
    pub(crate) fn new(total: Option<u64>, watcher: Option<&Watcher>) -> Self {
        Self { done: AtomicU64::new(0), total, watcher: watcher.cloned() }
    }

    pub(crate) fn add(&self, bytes: usize) {
        self.done.fetch_add(bytes as u64, Ordering::Relaxed);
        if let Some(tell) = &self.watcher {
            tell(self.done(), self.total);
        }
    }

    pub(super) fn done(&self) -> u64 {
        self.done.load(Ordering::Relaxed)
    }

    /// Runs `work`, and gives up once a whole `limit` has passed with no byte counted.
    pub(super) async fn unless_stalled<T>(
        &self,
        limit: Duration,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        let mut work = pin!(work);
        loop {
            let before = self.done();
            match tokio::time::timeout(limit, &mut work).await {
                Ok(output) => return Some(output),
                Err(_) if self.done() == before => return None,
                Err(_) => {}
            }
        }
    }
}

impl PartialEq for Sink {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
