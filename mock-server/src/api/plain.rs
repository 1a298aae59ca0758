//! The operations that resources have in common, made from their descriptions.

use serde_json::{Value, json};

use super::listing::Selection;
use super::paging::Page;
use super::{Answer, Call, Operation, Outcome, Refusal, bulk, located, ok, sideload, visibility};
use crate::account::Limit;
use crate::clock::stamp;
use crate::records::Row;
use crate::reply::Reply;
use crate::resources::field::unemulated;
use crate::resources::{Kind, Occasion, Plain, Verb};

pub(super) fn operations() -> impl Iterator<Item = Operation> {
    Kind::ALL.iter().flat_map(|&kind| {
        kind.resource().operations.iter().map(move |plain| {
            let operation = operation(kind, plain).localized(plain.localized);
            let creator = unemulated("creator").filter(|_| kind == Kind::TicketField);
            let operation = operation.query(creator);
            let role = plain.role.unwrap_or(operation.role);
            operation.role(role)
        })
    })
}

fn operation(kind: Kind, plain: &Plain) -> Operation {
    let (path, one, many) = (plain.path.unwrap_or(kind.resource().path), kind.one(), kind.many());
    let member = format!("/{{{}}}", kind.id_name);
    let route = |method: &str, tail: &str, summary: String, handler| {
        kind.route(&format!("{method} {path}{tail}"), plain.id, summary, handler)
    };
    let changes = |method| {
        let outcome = if kind.updated_status == 204 { Outcome::Nothing } else { Outcome::Record };
        route(method, &member, format!("Update {one}"), update)
            .about("Changes the fields that are sent.")
            .takes_record(Occasion::Update)
            .gives(kind.updated_status, outcome)
    };

    match plain.verb {
        Verb::List => {
            let mut list = route("GET", "", format!("List {many}"), list);
            if let Some(owner) = plain.path.and(list.placeholders().last()) {
                list.summary += &format!(" by {}", owner.name.trim_end_matches("_id"));
            }
            list.filtered().lists_records()
        }
        Verb::ListActive => route("GET", "/active", format!("List active {many}"), list_active)
            .filtered()
            .lists_records(),
        Verb::Count => route("GET", "/count", format!("Count {many}"), count)
            .filtered()
            .tells("The number, under `count.value`."),
        Verb::Show => route("GET", &member, format!("Show {one}"), show).sideloads(),
        Verb::ShowMany => route("GET", "/show_many", format!("Show many {many}"), show_many)
            .about("Up to 100 at once. Those that do not exist are left out.")
            .takes_targets()
            .sideloads()
            .tells("The list."),
        Verb::Create => route("POST", "", format!("Create {one}"), create)
            .takes_record(Occasion::Create)
            .gives(kind.created_status, Outcome::Record),
        Verb::Update => changes("PUT"),
        Verb::Patch => changes("PATCH"),
        Verb::Delete if kind == Kind::User => {
            route("DELETE", &member, format!("Delete {one}"), delete)
        }
        Verb::Delete => {
            route("DELETE", &member, format!("Delete {one}"), delete).gives(204, Outcome::Nothing)
        }
        Verb::Upsert => {
            route("POST", "/create_or_update", format!("Create or update {one}"), upsert)
                .about(
                    "Matches by `id` or `external_id`, and a user also by `email`. It answers 200 \
                     for one that it found, and 201 for a new one.",
                )
                .takes_record(Occasion::Upsert)
        }
        Verb::CreateMany => {
            route("POST", "/create_many", format!("Create many {many}"), bulk::create)
                .takes_records(Occasion::Create)
        }
        Verb::UpsertMany => route(
            "POST",
            "/create_or_update_many",
            format!("Create or update many {many}"),
            bulk::upsert,
        )
        .takes_records(Occasion::Upsert),
        Verb::UpdateMany => {
            route("PUT", "/update_many", format!("Update many {many}"), bulk::update)
                .takes_records(Occasion::BulkUpdate)
                .takes_targets()
        }
        Verb::DestroyMany => {
            route("DELETE", "/destroy_many", format!("Delete many {many}"), bulk::destroy)
                .takes_targets()
                .starts_job()
        }
    }
}

fn list(call: &mut Call<'_>) -> Answer {
    Selection::asked(call)?.answer()
}

fn list_active(call: &mut Call<'_>) -> Answer {
    Selection::asked(call)?.keep(|row| row.is("active")).answer()
}

fn count(call: &mut Call<'_>) -> Answer {
    let value = Selection::asked(call)?.ordered(None).len();
    ok(&json!({ "count": { "value": value, "refreshed_at": stamp(call.now) } }))
}

fn show(call: &mut Call<'_>) -> Answer {
    let kind = call.operation.kind;
    // Zendesk still shows a deleted user.
    let deleted_user =
        || call.records()[kind].ever(call.id(kind).parse().ok()?).filter(|_| kind == Kind::User);
    let row = call.record(kind).or_else(|refusal| deleted_user().ok_or(refusal))?;
    ok(&sideload::add(call, kind.singular, call.enveloped(row)))
}

fn show_many(call: &mut Call<'_>) -> Answer {
    let kind = call.operation.kind;
    let mut rows: Vec<_> = bulk::targets(call)?
        .iter()
        .filter_map(|target| target.find(call.records(), kind))
        .collect();
    rows.sort_unstable_by_key(|row| row.id);
    rows.dedup_by_key(|row| row.id);
    ok(&sideload::add(
        call,
        kind.plural,
        Page::whole(rows).under(kind.plural, |row| call.show(row)),
    ))
}

fn create(call: &mut Call<'_>) -> Answer {
    let kind = call.operation.kind;
    let mut sent = call.envelope(kind.singular)?.clone();
    let mut row = Row::new(kind, call.now);
    if kind == Kind::Category {
        row.set("brand_id", visibility::brand_id(call));
    }
    // What the path says wins over the body.
    for &(placeholder, text) in &call.path {
        sent[placeholder.name] = match placeholder.shape.target() {
            Some(owner) => call.record(owner)?.id.into(),
            None => Value::from(text.to_lowercase()),
        };
        row.set(placeholder.name, &sent[placeholder.name]);
    }

    let row = call.writer().create(row, &sent)?;
    located(kind.created_status, kind.singular, &call.enveloped(&row))
}

fn update(call: &mut Call<'_>) -> Answer {
    let kind = call.operation.kind;
    let (id, sent) = call.changes(kind)?;
    if kind == Kind::User {
        call.limit(&[Limit::UserUpdates, Limit::OneUser(id)])?;
    }
    let row = call.writer().update(kind, id, sent, Occasion::Update)?;
    answer_with(call, &row)
}

fn upsert(call: &mut Call<'_>) -> Answer {
    let kind = call.operation.kind;
    let sent = call.envelope(kind.singular)?;
    if kind == Kind::User {
        let one_user = call.records().counterpart(kind, sent).map(|user| Limit::OneUser(user.id));
        call.limit(&[&[Limit::UserUpdates], one_user.as_slice()].concat())?;
    }
    let (row, is_new) = call.writer().upsert(kind, sent)?;
    located(if is_new { 201 } else { 200 }, kind.singular, &call.enveloped(&row))
}

fn delete(call: &mut Call<'_>) -> Answer {
    let kind = call.operation.kind;
    let id = call.record(kind)?.id;
    let row = call.writer().delete(kind, id)?;
    answer_with(call, &row)
}

fn answer_with(call: &Call<'_>, row: &Row) -> Result<Reply, Refusal> {
    match call.operation.outcome {
        Outcome::Nothing => Ok(Reply::empty(call.operation.status)),
        _ => ok(&call.enveloped(row)),
    }
}
