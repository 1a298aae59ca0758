//! Requests, responses, and getting one for the other. Nothing here knows of Zendesk.

pub(crate) mod curl;
pub(crate) mod delivery;
pub(crate) mod failure;
pub(crate) mod request;
pub(crate) mod response;
pub(crate) mod transport;
