//! Requests and responses, and getting one for the other.

pub(crate) mod curl;
pub(crate) mod delivery;
pub(crate) mod request;
pub(crate) mod response;
pub(crate) mod transport;
