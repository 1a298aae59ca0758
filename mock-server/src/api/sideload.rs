//! `include=users,organizations`: related records beside the ones asked for.

use std::collections::BTreeSet;
use std::slice;

use serde_json::Value;

use super::{Answer, Call};
use crate::records::Role;
use crate::reply::Reply;
use crate::request::Request;

const USER_FIELDS: &[&str] = &["requester_id", "submitter_id", "assignee_id", "author_id"];
const ORGANIZATION_FIELDS: &[&str] = &["organization_id"];

/// The resources that the request sideloads. Names that the mock lacks are ignored.
pub(super) fn resources(request: &Request<'_>) -> impl Iterator<Item = &'static str> {
    let include = request.query("include").unwrap_or_default();
    ["users", "organizations"]
        .into_iter()
        .filter(move |resource| include.split(',').any(|name| name.trim() == *resource))
}

/// Answers 200 with `body`, and with what the record or list under `name` refers to.
pub(super) fn reply(call: &Call<'_>, name: &str, mut body: Value) -> Answer {
    let view = call.view();
    for resource in resources(call.request).filter(|&resource| resource != name) {
        body[resource] = if resource == "users" {
            let users = ids(&body[name], USER_FIELDS).filter_map(|id| view.records.user(id));
            let is_staff = call.caller.is_at_least(Role::Agent);
            users
                .map(|user| if is_staff { view.user(user) } else { view.participant(user) })
                .collect()
        } else {
            ids(&body[name], ORGANIZATION_FIELDS)
                .filter_map(|id| view.records.organizations.get(id))
                .map(|organization| view.organization(organization))
                .collect()
        };
    }
    Ok(Reply::json(200, &body))
}

/// The distinct ids that one record, or a list of them, holds in `fields`.
fn ids(records: &Value, fields: &[&str]) -> impl Iterator<Item = u64> + use<> {
    let records = records.as_array().map_or(slice::from_ref(records), Vec::as_slice);
    let ids =
        records.iter().flat_map(|record| fields.iter().filter_map(|field| record[field].as_u64()));
    ids.collect::<BTreeSet<_>>().into_iter()
}
