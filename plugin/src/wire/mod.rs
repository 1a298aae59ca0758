//! Requests, responses, and getting one for the other. Nothing here knows of Zendesk.

mod compression;
mod content;
pub(crate) mod curl;
pub(crate) mod delivery;
pub(crate) mod failure;
pub(crate) mod link;
mod redirect;
pub(crate) mod request;
pub(crate) mod response;
pub(crate) mod terms;
pub(crate) mod tls;
pub(crate) mod transport;
