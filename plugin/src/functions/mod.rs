//! One module for each name that `call:` takes.

pub(crate) mod http;
pub(crate) mod openapi;
pub(crate) mod paginate;
pub(crate) mod zendesk_token;
