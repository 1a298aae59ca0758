//! What is particular to Zendesk.

pub(crate) mod hints;
pub(crate) mod host;
pub(crate) mod scope;
