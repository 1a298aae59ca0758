mod idempotency;
mod rate_limit;

pub(crate) use self::idempotency::Idempotency;
pub(crate) use self::rate_limit::RateLimit;
use crate::oauth::Authority;
use crate::records::Records;

/// Everything that one Zendesk account remembers.
pub(crate) struct Account {
    pub(crate) oauth: Authority,
    pub(crate) records: Records,
    pub(crate) rate_limit: RateLimit,
    pub(crate) idempotency: Idempotency,
}
