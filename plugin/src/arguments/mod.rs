//! The arguments that several functions take: how each is read, and how it is described.

pub(crate) mod authentication;
pub(crate) mod body;
pub(crate) mod endpoint;
pub(crate) mod header;
mod oauth2;
pub(crate) mod query;
pub(crate) mod schema;
pub(crate) mod uri;

use httptask_data::{Node, pointer};

use crate::folder::{Folder, Name};
use crate::task::Task;

/// What reading arguments needs besides them. Checking and preparing are the same reading, so
/// they cannot disagree.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// `None` while checking.
    pub(crate) task: Option<&'a Task>,
    pub(crate) computed: &'a [String],
    /// `None` while checking: the files need not be there yet.
    pub(crate) folder: Option<&'a Folder>,
}

impl<'a> Context<'a> {
    pub(crate) fn of(task: &'a Task, folder: &'a Folder) -> Self {
        Self { task: Some(task), computed: &task.computed, folder: Some(folder) }
    }

    pub(crate) fn is_computed(self, node: &Node<'_>) -> bool {
        self.computed.iter().any(|computed| pointer::is_within(&node.pointer, computed))
    }

    /// Reads the path of a file.
    pub(crate) fn path(self, node: &Node<'_>) -> Option<Name> {
        let name = Name::read(node)?;
        let placeholder = name.as_str().split_once('{').and_then(|(_, rest)| rest.split_once('}'));
        if placeholder.is_some() && !self.is_computed(node) {
            return node.refuse(
                "`{name}` is filled in only in a URL",
                "compute the path, as in ${ \"files/\\(.name)\" }",
            );
        }
        Some(name)
    }

    pub(crate) fn is_unknown(self, node: &Node<'_>) -> bool {
        self.task.is_none() && self.is_computed(node)
    }
}
