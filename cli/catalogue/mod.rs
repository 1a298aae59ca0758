//! The API catalogue: find an operation, read its reference, and get its task.

mod append;
mod draft;
mod entry;
mod own_secrets;
mod prose;
mod reference;
mod sample;
mod schema;
mod search;
mod spec;
mod vocabulary;

pub(crate) use self::append::{append, replace_file};
pub(crate) use self::draft::{Choices, Draft, Grant, Input};
pub(crate) use self::entry::{Entry, find, for_request};
pub(crate) use self::reference::{Field, Reference};
pub(crate) use self::sample::Answer;
pub(crate) use self::search::{Hit, Index};
pub(crate) use self::spec::{Catalogue, CatalogueOptions};
