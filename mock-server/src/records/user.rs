use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{ADMIN_ID, AGENT_ID, END_USER_ID, Invalid, Records, UNSAVED};
use crate::lenient;

/// What a user may do. Each role has the rights of those before it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    #[default]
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

#[derive(Clone, Default)]
pub(crate) struct User {
    pub(crate) id: u64,
    pub(crate) name: String,
    pub(crate) email: Option<String>,
    pub(crate) role: Role,
    pub(crate) organization_id: Option<u64>,
    pub(crate) external_id: Option<String>,
    pub(crate) phone: Option<String>,
    pub(crate) details: Option<String>,
    pub(crate) notes: Option<String>,
    pub(crate) verified: bool,
    pub(crate) suspended: bool,
    pub(crate) deleted: bool,
    pub(crate) tags: Vec<String>,
    pub(crate) user_fields: Map<String, Value>,
    pub(crate) created_at: Timestamp,
    pub(crate) updated_at: Timestamp,
}

impl User {
    pub(crate) fn new(name: &str, now: Timestamp) -> Self {
        Self { id: UNSAVED, name: name.into(), created_at: now, updated_at: now, ..Self::default() }
    }
}

impl Records {
    /// A user by id. Zendesk still shows a deleted one.
    pub(crate) fn user(&self, id: u64) -> Option<&User> {
        self.users.get(id).or_else(|| self.deleted_users.get(&id))
    }

    pub(crate) fn user_by_email(&self, email: &str) -> Option<&User> {
        self.users.get(*self.users_by_email.get(&email.trim().to_lowercase())?)
    }

    /// The user that a test names by email address or role. By default it is the admin.
    pub(crate) fn signed_in(&self, name: Option<&str>) -> Result<&User, &'static str> {
        let name = name.unwrap_or("admin");
        let user = match lenient::read(&Value::from(name)) {
            Ok(Role::Admin) => self.users.get(ADMIN_ID),
            Ok(Role::Agent) => self.users.get(AGENT_ID),
            Ok(Role::EndUser) => self.users.get(END_USER_ID),
            Err(_) => self.user_by_email(name),
        };
        user.ok_or("no such user; give a user's email address, or admin, agent or end-user")
    }

    pub(crate) fn save_user(&mut self, user: User) -> Result<u64, Invalid> {
        let id = self.users.id_for(user.id);
        let email = user.email.as_deref().map(str::to_lowercase);
        if user.name.trim().is_empty() {
            return Err(Invalid::blank("name"));
        }
        if let Some(email) = &email {
            if !is_address(email) {
                return Err(Invalid::new("email", "must be an address such as ada@example.com"));
            }
            if self.users_by_email.get(email).is_some_and(|&holder| holder != id) {
                return Err(Invalid::taken("email"));
            }
        }
        let old_organization = self.users.get(id).and_then(|old| old.organization_id);
        self.check_organization(user.organization_id, old_organization)?;

        if let Some(old) = self.users.put(id, User { id, ..user }) {
            self.free_email(&old);
        }
        self.users_by_email.extend(email.map(|email| (email, id)));
        Ok(id)
    }

    pub(crate) fn delete_user(&mut self, id: u64, now: Timestamp) {
        if let Some(user) = self.users.remove(id) {
            self.free_email(&user);
            self.deleted_users.insert(id, User { deleted: true, updated_at: now, ..user });
        }
    }

    fn free_email(&mut self, user: &User) {
        if let Some(email) = &user.email {
            self.users_by_email.remove(&email.to_lowercase());
        }
    }
}

fn is_address(text: &str) -> bool {
    let has_parts =
        text.split_once('@').is_some_and(|(name, host)| !name.is_empty() && !host.is_empty());
    has_parts && !text.contains(char::is_whitespace)
}
