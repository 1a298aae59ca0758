//! Readers of the arguments that several functions take.

pub(crate) mod authentication;
pub(crate) mod body;
pub(crate) mod uri;
