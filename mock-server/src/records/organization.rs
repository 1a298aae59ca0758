use jiff::Timestamp;
use serde_json::{Map, Value};

use super::{Invalid, Records, UNSAVED};

#[derive(Clone, Default)]
pub(crate) struct Organization {
    pub(crate) id: u64,
    pub(crate) name: String,
    pub(crate) external_id: Option<String>,
    pub(crate) details: Option<String>,
    pub(crate) notes: Option<String>,
    pub(crate) domain_names: Vec<String>,
    pub(crate) tags: Vec<String>,
    pub(crate) organization_fields: Map<String, Value>,
    pub(crate) created_at: Timestamp,
    pub(crate) updated_at: Timestamp,
}

impl Organization {
    pub(crate) fn new(name: &str, now: Timestamp) -> Self {
        Self { id: UNSAVED, name: name.into(), created_at: now, updated_at: now, ..Self::default() }
    }
}

impl Records {
    pub(crate) fn save_organization(&mut self, organization: Organization) -> Result<u64, Invalid> {
        let id = self.organizations.id_for(organization.id);
        let name = organization.name.to_lowercase();
        if name.trim().is_empty() {
            return Err(Invalid::blank("name"));
        }
        if self.organizations_by_name.get(&name).is_some_and(|&holder| holder != id) {
            return Err(Invalid::taken("name"));
        }
        if let Some(old) = self.organizations.put(id, Organization { id, ..organization }) {
            self.organizations_by_name.remove(&old.name.to_lowercase());
        }
        self.organizations_by_name.insert(name, id);
        Ok(id)
    }

    /// Its users and tickets are not searched for: readers pass their ids through
    /// [`Self::existing_organization`].
    pub(crate) fn delete_organization(&mut self, id: u64) -> Option<Organization> {
        let organization = self.organizations.remove(id)?;
        self.organizations_by_name.remove(&organization.name.to_lowercase());
        Some(organization)
    }

    pub(crate) fn existing_organization(&self, id: Option<u64>) -> Option<u64> {
        id.filter(|&id| self.organizations.get(id).is_some())
    }

    /// An id that stays as it was needs no check, even if its organization has since gone.
    pub(super) fn check_organization(
        &self,
        id: Option<u64>,
        old: Option<u64>,
    ) -> Result<(), Invalid> {
        if id != old && self.existing_organization(id) != id {
            return Err(Invalid::new("organization_id", "must be the id of an organization"));
        }
        Ok(())
    }
}
