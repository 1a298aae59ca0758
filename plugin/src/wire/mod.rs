//! Requests, responses, and getting one for the other. Nothing here knows of Zendesk.

pub(crate) mod compression;
mod content;
pub(crate) mod curl;
pub(crate) mod delivery;
pub(crate) mod failure;
pub(crate) mod link;
pub(crate) mod list;
mod pace;
pub(crate) mod payload;
mod redirect;
pub(crate) mod request;
pub(crate) mod response;
pub(crate) mod terms;
pub(crate) mod tls;
pub(crate) mod transfer;
pub(crate) mod transport;
mod trip;
