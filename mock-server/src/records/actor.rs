use super::{ADMIN_ID, Rejection, Row};
use crate::resources::Role;

/// Whom a write is made by.
#[derive(Clone, Copy)]
pub(crate) struct Actor {
    pub(crate) id: u64,
    pub(crate) role: Role,
}

impl Actor {
    pub(crate) const ADMIN: Self = Self { id: ADMIN_ID, role: Role::Admin };
    /// A caller without credentials.
    pub(crate) const NOBODY: Self = Self { id: 0, role: Role::EndUser };

    pub(crate) fn of(user: &Row) -> Self {
        Self { id: user.id, role: user.role() }
    }

    pub(crate) fn require(self, role: Role) -> Result<(), Rejection> {
        if self.role >= role {
            return Ok(());
        }
        let (needed, held) = (role.with_article(), self.role.with_article());
        Err(Rejection::Forbidden(format!("this takes {needed}, and the user is {held}")))
    }

    /// For a record that is open to its owner, and to others only from `role` up.
    pub(crate) fn require_owner_or(self, role: Role, owner_id: u64) -> Result<(), Rejection> {
        if self.id == owner_id { Ok(()) } else { self.require(role) }
    }

    /// An agent manages end users, and an admin everyone.
    pub(super) fn may_manage(self, user: &Row) -> Result<(), Rejection> {
        self.require(if user.role() == Role::EndUser { Role::Agent } else { Role::Admin })
    }
}
