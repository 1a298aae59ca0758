//! The Tickets API, where it does more than a plain resource.

mod history;
mod idempotency;
mod tags;
mod trash;

use serde_json::{Value, json};

pub(super) use self::history::{Shows, list_comments};
use super::listing::Selection;
use super::{Answer, Call, Operation, Outcome, bulk, located, ok};
use crate::account::{Limit, Task};
use crate::records::{Audit, Invalid, Merge, Row, items, read_value};
use crate::reply::Reply;
use crate::resources::field::{flag, list, text};
use crate::resources::{Kind, Occasion, Shape};

pub(super) fn operations() -> Vec<Operation> {
    let merging = [
        list("ids", Shape::Id(Kind::Ticket)).required().about("The tickets to close."),
        text("target_comment"),
        text("source_comment"),
        flag("target_comment_is_public"),
        flag("source_comment_is_public"),
    ];
    let mut operations = vec![
        Kind::Ticket
            .route("POST tickets", "CreateTicket", "Create a ticket", create)
            .about("The comment is required, and becomes the description.")
            .query([flag("async").about("Answers 202 with the ticket's id and a job.")])
            .header(text("Idempotency-Key").about(
                "For two hours, the same key and body get the first answer and no second \
                 ticket.",
            ))
            .takes_record(Occasion::Create)
            .gives(201, Outcome::Record),
        Kind::Ticket
            .route("PUT tickets/{ticket_id}", "UpdateTicket", "Update a ticket", update)
            .about(
                "Changes the fields that are sent, and adds the comment if there is one, each \
                 time that it is sent.",
            )
            .takes_record(Occasion::Update),
        Kind::Ticket
            .route(
                "POST tickets/{ticket_id}/merge",
                "MergeTicketsIntoTargetTicket",
                "Merge tickets into one",
                merge,
            )
            .json(Occasion::Create, merging, json!({ "ids": [Kind::Ticket.first_id() + 1] }))
            .starts_job(),
        Kind::Ticket
            .route(
                "GET tickets/{ticket_id}/incidents",
                "ListTicketIncidents",
                "List a problem's incidents",
                incidents,
            )
            .lists_records(),
    ];
    operations.extend(
        [history::operations, tags::operations, trash::operations]
            .into_iter()
            .flat_map(|more| more()),
    );
    operations
}

fn create(call: &mut Call<'_>) -> Answer {
    let is_async = call.is_true("async");
    idempotency::once(call, if is_async { create_later } else { create_now })
}

fn create_now(call: &mut Call<'_>) -> Answer {
    let (sent, blank) = (call.envelope("ticket")?, Row::new(Kind::Ticket, call.now));
    let ticket = call.writer().create(blank, sent)?;
    let audit = call.records().history().of(&ticket).next().map(|audit| call.show_audit(audit));
    located(201, "ticket", &json!({ "ticket": call.show(&ticket), "audit": audit }))
}

fn create_later(call: &mut Call<'_>) -> Answer {
    let sent = call.envelope("ticket")?.clone();
    let id = call.account.records.reserve(Kind::Ticket);
    let job = bulk::start(call, vec![Task::Create(Some(id), sent)])?;
    Ok(Reply::json(202, &json!({ "ticket": { "id": id }, "job_status": job })))
}

fn update(call: &mut Call<'_>) -> Answer {
    let (id, sent) = call.changes(Kind::Ticket)?;
    call.limit(&[
        Limit::TicketUpdates,
        Limit::OneTicket { user_id: call.caller.actor.id, ticket_id: id },
    ])?;
    let audit_id = call.records().history().next_id();
    let after = call.writer().update(Kind::Ticket, id, sent, Occasion::Update)?;

    let ticket = call.show(&after);
    let audit = match call.records().history().of(&after).next_back() {
        Some(audit) if audit.id == audit_id => call.show_audit(audit),
        // Nothing changed, so the audit has no events and is not kept.
        _ => {
            let (author_id, before) = (call.caller.actor.id, Some(after.clone()));
            call.show_audit(&Audit {
                id: audit_id,
                at: call.now,
                author_id,
                before,
                after,
                comment: None,
            })
        }
    };
    ok(&json!({ "ticket": ticket, "audit": audit }))
}

fn merge(call: &mut Call<'_>) -> Answer {
    let target = call.record(Kind::Ticket)?.id;
    let read = |name, shape| read_value(name, &shape, &call.body[name], Occasion::Create, call.now);
    let ids = read("ids", Shape::List(Box::new(Shape::Id(Kind::Ticket))))?;
    let mut sources: Vec<_> = items(&ids).iter().filter_map(Value::as_u64).collect();
    sources.sort_unstable();
    sources.dedup();

    let comment = |name, is_public, usual: String| -> Result<Value, Invalid> {
        let body = read(name, Shape::Text)?.as_str().map_or(usual, str::to_owned);
        Ok(json!({ "body": body, "public": read(is_public, Shape::Flag)? == true }))
    };
    let numbers: Vec<_> = sources.iter().map(|id| format!("#{id}")).collect();
    let merge = Merge {
        target,
        target_comment: comment(
            "target_comment",
            "target_comment_is_public",
            format!("Merged from {}.", numbers.join(", ")),
        )?,
        source_comment: comment(
            "source_comment",
            "source_comment_is_public",
            format!("Merged into #{target}."),
        )?,
        sources,
    };
    call.writer().check_merge(&merge)?;
    bulk::answer(call, vec![Task::Merge(merge)])
}

fn incidents(call: &mut Call<'_>) -> Answer {
    let problem = call.record(Kind::Ticket)?.id;
    Selection::all(call, Kind::Ticket).with("problem_id", &[problem.into()]).answer()
}
