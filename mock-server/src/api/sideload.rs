//! `include=users,organizations`: related records beside the ones asked for.

use std::collections::BTreeSet;

use httptask_data::suggest;
use serde_json::{Value, json};

use super::query::Query;
use super::{Call, Operation};
use crate::account::Limit;
use crate::records::{Row, items};
use crate::remark::RemarkKind;
use crate::resources::field::text;
use crate::resources::{Kind, Role};

#[derive(Clone, Copy)]
enum Sideload {
    /// The records whose ids stand in these fields.
    Records(Kind, &'static [&'static str]),
    MetricSets,
    CommentCount,
    LastAudits,
}

use Sideload::*;

const USER_FIELDS: &[&str] =
    &["requester_id", "submitter_id", "assignee_id", "author_id", "user_id", "collaborator_ids"];

const SIDELOADS: [(&str, Sideload); 10] = [
    ("users", Records(Kind::User, USER_FIELDS)),
    ("organizations", Records(Kind::Organization, &["organization_id"])),
    ("groups", Records(Kind::Group, &["group_id"])),
    ("brands", Records(Kind::Brand, &["brand_id"])),
    ("ticket_forms", Records(Kind::TicketForm, &["ticket_form_id"])),
    ("sections", Records(Kind::Section, &["section_id"])),
    ("categories", Records(Kind::Category, &["category_id"])),
    ("metric_sets", MetricSets),
    ("comment_count", CommentCount),
    ("last_audits", LastAudits),
];

impl Sideload {
    fn suits(self, kind: Kind) -> bool {
        match self {
            Records(_, fields) => {
                fields.iter().any(|name| kind.field(name).is_some_and(|field| field.is_public()))
            }
            MetricSets | CommentCount | LastAudits => kind == Kind::Ticket,
        }
    }

    /// Whether the records under `name` show what it takes. These are a ticket's, but not tickets.
    fn shows_in(self, name: &str) -> bool {
        match (name, self) {
            (_, Records(Kind::User, _)) => true,
            ("request" | "requests", Records(Kind::Organization | Kind::TicketForm, _)) => true,
            _ => !matches!(name, "audit" | "audits" | "comments" | "request" | "requests"),
        }
    }
}

impl Operation {
    /// Takes `include`, if its resource has anything to sideload.
    pub(super) fn sideloads(self) -> Self {
        let include =
            text("include").about("Related records to sideload, such as `users,organizations`.");
        let has_any = SIDELOADS.iter().any(|(_, sideload)| sideload.suits(self.kind));
        self.query(has_any.then_some(include))
    }

    /// Each name for `include` that takes the scope of another resource, with that resource.
    pub(crate) fn sideload_scopes(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let offered = SIDELOADS
            .into_iter()
            .filter(|(_, sideload)| self.takes_sideloads() && sideload.suits(self.kind));
        offered.filter_map(|(name, sideload)| match sideload {
            Records(kind, _) => Some((name, kind.scope?)),
            MetricSets | CommentCount | LastAudits => None,
        })
    }

    fn takes_sideloads(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == "include")
    }
}

/// The names in `include`. Search has them in brackets, as in `tickets(users,groups)`.
fn names(include: &str) -> impl Iterator<Item = &str> {
    let inner = include.split([',', ')']).filter_map(|part| part.rsplit('(').next());
    inner.map(str::trim).filter(|name| !name.is_empty())
}

fn find(operation: &Operation, name: &str) -> Option<Sideload> {
    let (_, sideload) = SIDELOADS.into_iter().find(|&(known, _)| known == name)?;
    sideload.suits(operation.kind).then_some(sideload)
}

/// The scopes of the resources that the request sideloads.
pub(super) fn scopes(operation: &Operation, query: &Query) -> impl Iterator<Item = &'static str> {
    let include = query.peek("include").unwrap_or_default();
    let asked = operation
        .sideload_scopes()
        .filter(move |(name, _)| names(include).any(|asked| asked == *name));
    asked.map(|(_, resource)| resource)
}

/// Adds what the record or the list under `name` refers to.
pub(super) fn add(call: &Call<'_>, name: &str, mut body: Value) -> Value {
    if !call.operation.takes_sideloads() {
        return body;
    }
    let asked: BTreeSet<_> = names(call.query.get("include").unwrap_or_default()).collect();
    for sideloaded in asked.into_iter().filter(|&sideloaded| sideloaded != name) {
        match find(call.operation, sideloaded).filter(|sideload| sideload.shows_in(name)) {
            Some(Records(kind, fields)) => {
                body[sideloaded] = related(call, &body[name], kind, fields)
            }
            Some(MetricSets) => {
                body[sideloaded] =
                    embed(call, &mut body[name], "metric_set", |ticket| call.show_metrics(ticket));
            }
            Some(CommentCount) => {
                let count = |ticket: &Row| call.records().history().comments(ticket).count().into();
                embed(call, &mut body[name], sideloaded, count);
            }
            Some(LastAudits) if call.operation.limit == Some(Limit::Exports) => {
                call.remarks.ignored("include=last_audits", "exports do not offer it");
            }
            Some(LastAudits) => {
                let tickets = items(&body[name]).iter().filter_map(|shown| ticket(call, shown));
                let audits =
                    tickets.filter_map(|ticket| call.records().history().of(ticket).next_back());
                body[sideloaded] = audits.map(|audit| call.show_audit(audit)).collect();
            }
            None => remark_on(call, sideloaded),
        }
    }
    body
}

pub(super) fn remark_on(call: &Call<'_>, sideloaded: &str) {
    let name = format!("include={sideloaded}");
    let known = SIDELOADS.iter().map(|&(name, _)| name).chain(["comment_events"]);
    match suggest::nearest(sideloaded, known).filter(|&near| near != sideloaded) {
        Some(near) => call.remarks.ignored(&name, &format!("did you mean `{near}`?")),
        None => call.remarks.add(
            RemarkKind::NotEmulated,
            Some(&name),
            "is ignored: the mock does not emulate it here",
        ),
    }
}

fn related(call: &Call<'_>, shown: &Value, kind: Kind, fields: &[&str]) -> Value {
    let values = items(shown)
        .iter()
        .flat_map(|record| fields.iter().flat_map(|field| items(&record[field])));
    let ids: BTreeSet<_> = values.filter_map(Value::as_u64).collect();
    let rows = ids.into_iter().filter_map(|id| call.records()[kind].ever(id));
    rows.map(|row| {
        if kind == Kind::User && !call.caller.is_staff() {
            participant(row)
        } else {
            call.show(row)
        }
    })
    .collect()
}

/// The little that an end user learns of the others in a conversation.
fn participant(user: &Row) -> Value {
    let is_agent = user.role() >= Role::Agent;
    json!({ "id": user.id, "name": user["name"], "photo": null, "agent": is_agent })
}

/// Puts a value into each ticket, and gives them all.
fn embed(call: &Call<'_>, shown: &mut Value, name: &str, value: impl Fn(&Row) -> Value) -> Value {
    let records = match shown {
        Value::Array(records) => records.as_mut_slice(),
        single => std::slice::from_mut(single),
    };
    let mut all = Vec::new();
    for record in records {
        if let Some(ticket) = ticket(call, record) {
            record[name] = value(ticket);
            all.push(record[name].clone());
        }
    }
    all.into()
}

/// The live ticket that `shown` shows, if it shows one.
fn ticket<'a>(call: &'a Call<'_>, shown: &Value) -> Option<&'a Row> {
    call.records()[Kind::Ticket].get(shown.get("generated_timestamp").and(shown["id"].as_u64())?)
}
