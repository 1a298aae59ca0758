use serde::{Deserialize, Serialize};

/// From the least to the most.
pub(crate) const ROLES: &[&str] = &["end-user", "agent", "admin"];

/// What a user may do. Each role has the rights of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    EndUser,
    Agent,
    Admin,
}

impl Role {
    pub(crate) fn with_article(self) -> &'static str {
        match self {
            Self::EndUser => "an end user",
            Self::Agent => "an agent",
            Self::Admin => "an admin",
        }
    }
}
