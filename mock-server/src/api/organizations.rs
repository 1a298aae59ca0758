//! The Organizations API.

use serde_json::{Value, json};

use super::fields::Fields;
use super::paging::Listing;
use super::{Answer, Call, Refusal, created};
use crate::records::Organization;
use crate::reply::Reply;

const NOT_FOUND: Refusal = Refusal::NotFound("organization");

pub(crate) fn list(call: &mut Call<'_>) -> Answer {
    let page = Listing::of(call.account.records.organizations.rows()).page(
        call,
        "organizations",
        |_, organization| call.view().organization(organization),
    )?;
    Ok(Reply::json(200, &page))
}

pub(crate) fn show(call: &mut Call<'_>) -> Answer {
    Ok(Reply::json(200, &body(call, call.id()?)?))
}

pub(crate) fn create(call: &mut Call<'_>) -> Answer {
    let id = save(call, Organization::new("", call.now))?;
    Ok(created("organization", &body(call, id)?))
}

pub(crate) fn update(call: &mut Call<'_>) -> Answer {
    let organization = call.account.records.organizations.get(call.id()?).ok_or(NOT_FOUND)?;
    save(call, organization.clone())?;
    show(call)
}

pub(crate) fn delete(call: &mut Call<'_>) -> Answer {
    let id = call.id()?;
    call.account.records.delete_organization(id).ok_or(NOT_FOUND)?;
    Ok(Reply::empty(204))
}

fn save(call: &mut Call<'_>, mut organization: Organization) -> Result<u64, Refusal> {
    let fields = Fields::read(call.request, "organization")?;
    fields.set("name", &mut organization.name)?;
    fields.set("domain_names", &mut organization.domain_names)?;
    fields.set("tags", &mut organization.tags)?;
    fields.set_or_clear("external_id", &mut organization.external_id)?;
    fields.set_or_clear("details", &mut organization.details)?;
    fields.set_or_clear("notes", &mut organization.notes)?;
    fields.merge("organization_fields", &mut organization.organization_fields)?;
    organization.updated_at = call.now;
    Ok(call.account.records.save_organization(organization)?)
}

fn body(call: &Call<'_>, id: u64) -> Result<Value, Refusal> {
    let organization = call.account.records.organizations.get(id).ok_or(NOT_FOUND)?;
    Ok(json!({ "organization": call.view().organization(organization) }))
}
