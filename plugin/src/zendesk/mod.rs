//! All that is particular to Zendesk.

pub(crate) mod api;
pub(crate) mod hints;
pub(crate) mod host;
pub(crate) mod paging;
pub(crate) mod repeat;
pub(crate) mod scope;
pub(crate) mod token;
