//! Users, their addresses and their memberships.

use std::sync::Arc;

use serde_json::Value;

use super::writer::Draft;
use super::{ADMIN_ID, AGENT_ID, END_USER_ID, Invalid, Records, Rejection, Row, Writer};
use crate::lenient;
use crate::resources::{Kind, Occasion, Role};

impl Records {
    /// The user with this address, primary or not.
    pub(crate) fn user_by_email(&self, email: &str) -> Option<&Row> {
        let secondary = || {
            let identity = self[Kind::Identity].having("value", email.trim()).next()?;
            self.follow(identity, "user_id")
        };
        self[Kind::User].having("email", email.trim()).next().or_else(secondary)
    }

    /// The user that a test names by email address or role. By default it is the admin.
    pub(crate) fn signed_in(&self, name: Option<&str>) -> Result<&Row, &'static str> {
        let (name, users) = (name.unwrap_or("admin"), &self[Kind::User]);
        let user = match lenient::read(&Value::from(name)) {
            Ok(Role::Admin) => users.get(ADMIN_ID),
            Ok(Role::Agent) => users.get(AGENT_ID),
            Ok(Role::EndUser) => users.get(END_USER_ID),
            Err(_) => self.user_by_email(name),
        };
        user.ok_or("no such user; give a user's email address, or admin, agent or end-user")
    }

    /// The record that `create_or_update` would update. An organization never matches by name.
    pub(crate) fn counterpart(&self, kind: Kind, sent: &Value) -> Option<&Row> {
        let text = |name| lenient::read::<String>(&sent[name]).ok().filter(|text| !text.is_empty());
        let by_id = || self[kind].find(&text("id")?);
        let by_external_id = || self[kind].having("external_id", text("external_id")?).next();
        let by_email = || self.user_by_email(&text("email").filter(|_| kind == Kind::User)?);
        by_id().or_else(by_external_id).or_else(by_email)
    }
}

impl Writer<'_> {
    /// Gives the record, and whether it is new.
    pub(crate) fn upsert(
        &mut self,
        kind: Kind,
        sent: &Value,
    ) -> Result<(Arc<Row>, bool), Rejection> {
        match self.records.counterpart(kind, sent) {
            Some(found) => Ok((self.update(kind, found.id, sent, Occasion::Update)?, false)),
            None => {
                if !sent["id"].is_null() {
                    self.remarks
                        .ignored("id", "no record has it, so a new one is made under another");
                }
                Ok((self.create(self.blank(kind), sent)?, true))
            }
        }
    }

    pub(super) fn save_user(&mut self, mut draft: Draft) -> Result<Arc<Row>, Rejection> {
        for user in draft.old.as_deref().into_iter().chain([&draft.row]) {
            self.actor.may_manage(user)?;
        }
        self.merge_custom_fields(&mut draft, "user_fields", Kind::UserField);

        let address = draft.input["email"].as_str().filter(|address| {
            self.records.user_by_email(address).is_none_or(|holder| holder.id != draft.row.id)
        });
        if let Some(address) = address {
            self.check_new_address("email", address)?;
        }
        let primary = draft.old.as_ref().and_then(|old| old.own("email"));
        if let Some(primary) = primary {
            draft.row.set("email", primary);
        }
        self.check(&draft)?;

        if let Some(name) = draft.input["organization"]["name"].as_str() {
            let id = self.organization_named(name)?;
            self.remark_if_outweighed(&draft, "organization_id", "organization", id);
            draft.row.set("organization_id", id);
        }
        let has_moved = draft.changes("organization_id");
        let user = self.put(draft.row);
        if let (Some(address), Some(_)) = (address, primary) {
            self.put(self.blank(Kind::Identity).with("user_id", user.id).with("value", address));
            self.remarks
                .ignored("email", "the primary address stays, and this one is added beside it");
        }
        if has_moved {
            self.move_membership(&user, draft.old.as_deref());
        }
        Ok(user)
    }

    fn organization_named(&mut self, name: &str) -> Result<u64, Rejection> {
        if let Some(found) = self.records[Kind::Organization].having("name", name).next() {
            return Ok(found.id);
        }
        Ok(self.create(self.blank(Kind::Organization).with("name", name), &Value::Null)?.id)
    }

    pub(super) fn check_new_address(&self, field: &'static str, text: &str) -> Result<(), Invalid> {
        let has_parts =
            text.split_once('@').is_some_and(|(name, host)| !name.is_empty() && !host.is_empty());
        if !has_parts || text.contains(char::is_whitespace) {
            return Err(Invalid::new(field, "must be an address such as ada@example.com"));
        }
        self.records.user_by_email(text).map_or(Ok(()), |_| Err(Invalid::taken(field)))
    }

    /// Sets the keys that were sent, and keeps the others.
    pub(super) fn merge_custom_fields(&self, draft: &mut Draft, name: &'static str, kind: Kind) {
        let Some(old) =
            draft.old.as_ref().map_or(draft.input[name].as_object(), |old| old[name].as_object())
        else {
            return;
        };
        let mut merged = old.clone();
        for (key, value) in draft.input[name].as_object().into_iter().flatten() {
            if self.records[kind].having("key", key.as_str()).next().is_none() {
                self.remark_on_unknown(&format!("{name}.{key}"), kind);
            }
            merged.insert(key.clone(), value.clone());
        }
        draft.row.set(name, merged);
    }

    /// A user joins a group or an organization once. The first is their default.
    pub(super) fn prepare_membership(
        &mut self,
        draft: &mut Draft,
        of: &'static str,
    ) -> Result<(), Invalid> {
        self.check(draft)?;
        let row = &mut draft.row;
        let is_end_user = |user: &Row| user.role() == Role::EndUser;
        if row.kind == Kind::GroupMembership
            && self.records.follow(row, "user_id").is_some_and(is_end_user)
        {
            return Err(Invalid::new("user_id", "must be the id of an agent or an admin"));
        }
        let others: Vec<_> =
            self.records[row.kind].having("user_id", row["user_id"].clone()).cloned().collect();
        if others.iter().any(|other| other[of] == row[of]) {
            return Err(Invalid::taken(of));
        }

        if others.is_empty() {
            row.set("default", true);
        }
        for other in others.into_iter().filter(|other| other.is("default") && row.is("default")) {
            self.put(other.with("default", false));
        }
        Ok(())
    }

    /// Makes the memberships agree with a user's new `organization_id`.
    fn move_membership(&mut self, user: &Row, old: Option<&Row>) {
        let (left, joined) =
            (old.and_then(|old| old.own("organization_id")), user.own("organization_id"));
        let memberships = self.records[Kind::OrganizationMembership].having("user_id", user.id);
        let replaced =
            memberships.filter(|each| [left, joined].contains(&each.own("organization_id")));
        for membership in replaced.cloned().collect::<Vec<_>>() {
            self.put(Row { is_deleted: true, ..membership });
        }
        if joined.is_some() {
            let membership = Row::new(Kind::OrganizationMembership, user.updated_at);
            self.put(
                membership
                    .with("user_id", user.id)
                    .with("organization_id", joined)
                    .with("default", true),
            );
        }
    }

    /// Makes a user's `organization_id` agree with the memberships, of which one has changed.
    pub(super) fn follow_memberships(&mut self, changed: &Row) {
        let Some(user) = self.records.follow(changed, "user_id").cloned() else { return };
        let memberships = self.records[Kind::OrganizationMembership].having("user_id", user.id);
        let default = memberships.min_by_key(|membership| !membership.is("default")).cloned();
        let organization =
            default.as_ref().and_then(|membership| membership.own("organization_id")).cloned();

        if let Some(promoted) = default.filter(|membership| !membership.is("default")) {
            self.put(promoted.with("default", true));
        }
        if user.own("organization_id") != organization.as_ref() {
            let updated_at = if self.is_seeding { user.updated_at } else { self.now };
            self.put(Row { updated_at, ..user.with("organization_id", organization) });
        }
    }
}
