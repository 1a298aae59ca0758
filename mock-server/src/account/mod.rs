//! Everything that one Zendesk account remembers.

mod idempotency;
mod jobs;
mod rate_limit;

pub(crate) use self::idempotency::Idempotency;
pub(crate) use self::jobs::{Job, Jobs, MAX_JOBS, Target, Task};
pub(crate) use self::rate_limit::{Exceeded, Limit, RateLimits};
use crate::oauth::Authority;
use crate::records::Records;

pub(crate) struct Account {
    pub(crate) oauth: Authority,
    pub(crate) records: Records,
    pub(crate) jobs: Jobs,
    pub(crate) rate_limits: RateLimits,
    pub(crate) idempotency: Idempotency,
    pub(crate) settings: Settings,
}

pub(crate) struct Settings {
    pub(crate) api_tokens: Vec<String>,
    pub(crate) imports_users: bool,
    pub(crate) has_private_attachments: bool,
    /// Another company's host, which serves the attachments.
    pub(crate) attachment_host: Option<String>,
}
