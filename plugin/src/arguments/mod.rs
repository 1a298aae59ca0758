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

use crate::task::Task;

/// What reading arguments needs besides them. Checking and preparing are the same reading, so
/// they cannot disagree.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// `None` while checking.
    pub(crate) task: Option<&'a Task>,
    pub(crate) computed: &'a [String],
}

impl<'a> Context<'a> {
    pub(crate) fn of(task: &'a Task) -> Self {
        Self { task: Some(task), computed: &task.computed }
    }

    pub(crate) fn is_computed(self, node: &Node<'_>) -> bool {
        self.computed.iter().any(|computed| pointer::is_within(&node.pointer, computed))
    }

    pub(crate) fn is_unknown(self, node: &Node<'_>) -> bool {
        self.task.is_none() && self.is_computed(node)
    }
}
