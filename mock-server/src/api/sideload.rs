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

#[derive(Clone, Copy)]
pub(super) enum Sideload {
    Users,
    Organizations,
}

impl Sideload {
    /// As `include`, the answer and a scope call it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Users => "users",
            Self::Organizations => "organizations",
        }
    }
}

/// What the request sideloads. Names that the mock lacks are ignored.
pub(super) fn wanted(request: &Request<'_>) -> impl Iterator<Item = Sideload> {
    let include = request.query("include").unwrap_or_default();
    [Sideload::Users, Sideload::Organizations]
        .into_iter()
        .filter(move |sideload| include.split(',').any(|name| name.trim() == sideload.name()))
}

/// Answers 200 with `body`, and with what the record or list under `name` refers to.
pub(super) fn reply(call: &Call<'_>, name: &str, mut body: Value) -> Answer {
    let view = call.view();
    for sideload in wanted(call.request).filter(|sideload| sideload.name() != name) {
        body[sideload.name()] = if let Sideload::Users = sideload {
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
