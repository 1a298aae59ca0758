//! `Idempotency-Key`, which makes it safe to send a create again.

use crate::api::operation::Handler;
use crate::api::{Answer, Call, Refusal};

const LOOKUP_HEADER: &str = "x-idempotency-lookup";

/// Runs `create` unless the request's key has been seen. A refusal does not use the key up.
pub(super) fn once(call: &mut Call<'_>, create: Handler) -> Answer {
    let Some(key) = call.request.header("idempotency-key").filter(|key| !key.is_empty()) else {
        return create(call);
    };
    match call.account.idempotency.first(key, call.now) {
        Some((body, reply)) if body == call.request.body => {
            Ok(reply.clone().header(LOOKUP_HEADER, "hit"))
        }
        Some(_) => Err(Refusal::BadRequest {
            error: "IdempotentRequestError",
            reason: "this `Idempotency-Key` was first sent with another body".to_owned(),
        }),
        None => {
            let reply = create(call)?;
            call.account.idempotency.keep(key, call.request.body, reply.clone(), call.now);
            Ok(reply.header(LOOKUP_HEADER, "miss"))
        }
    }
}
