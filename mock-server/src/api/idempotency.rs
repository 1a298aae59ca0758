//! `Idempotency-Key`, which makes it safe to send a create again.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use jiff::Timestamp;

use super::{Answer, Call, Handler, Refusal};
use crate::clock::after;
use crate::reply::Reply;

const KEPT_FOR: Duration = Duration::from_secs(2 * 60 * 60);
const LOOKUP_HEADER: &str = "x-idempotency-lookup";

#[derive(Default)]
pub(crate) struct Idempotency {
    /// The body of the first request with each key, and its answer.
    firsts: HashMap<String, (Vec<u8>, Reply)>,
    expiries: VecDeque<(Timestamp, String)>,
}

/// Runs `create` unless the request's key has been seen. A refusal does not use the key up.
pub(super) fn once(call: &mut Call<'_>, create: Handler) -> Answer {
    let Some(key) = call.request.header("idempotency-key").filter(|key| !key.is_empty()) else {
        return create(call);
    };
    let Idempotency { firsts, expiries } = &mut call.account.idempotency;
    while let Some((_, expired)) = expiries.pop_front_if(|(expiry, _)| *expiry <= call.now) {
        firsts.remove(&expired);
    }
    match firsts.get(key) {
        Some((body, reply)) if body == call.request.body => {
            Ok(reply.clone().header(LOOKUP_HEADER, "hit"))
        }
        Some(_) => Err(Refusal::BadRequest {
            error: "IdempotentRequestError",
            reason: "this `Idempotency-Key` was first sent with another body".to_owned(),
        }),
        None => {
            let reply = create(call)?;
            let Idempotency { firsts, expiries } = &mut call.account.idempotency;
            firsts.insert(key.to_owned(), (call.request.body.to_vec(), reply.clone()));
            expiries.push_back((after(call.now, KEPT_FOR), key.to_owned()));
            Ok(reply.header(LOOKUP_HEADER, "miss"))
        }
    }
}
