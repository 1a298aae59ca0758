use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use jiff::Timestamp;

use crate::clock::after;
use crate::reply::Reply;

const KEPT_FOR: Duration = Duration::from_secs(2 * 60 * 60);

/// The body of the first request with each `Idempotency-Key`, and its answer.
#[derive(Default)]
pub(crate) struct Idempotency {
    firsts: HashMap<String, (Vec<u8>, Reply)>,
    expiries: VecDeque<(Timestamp, String)>,
}

impl Idempotency {
    pub(crate) fn first(&mut self, key: &str, now: Timestamp) -> Option<&(Vec<u8>, Reply)> {
        while let Some((_, expired)) = self.expiries.pop_front_if(|(expiry, _)| *expiry <= now) {
            self.firsts.remove(&expired);
        }
        self.firsts.get(key)
    }

    pub(crate) fn keep(&mut self, key: &str, body: &[u8], reply: Reply, now: Timestamp) {
        self.firsts.insert(key.to_owned(), (body.to_vec(), reply));
        self.expiries.push_back((after(now, KEPT_FOR), key.to_owned()));
    }
}
