//! Tickets that are out of sight: deleted ones, and suspended ones.

use serde_json::json;

use crate::account::{Limit, Task};
use crate::api::paging::Listing;
use crate::api::{Answer, Call, Operation, Outcome, Pages, Refusal, bulk, listing, ok};
use crate::clock::stamp;
use crate::records::{ADMIN_ID, Direction, Row};
use crate::reply::Reply;
use crate::resources::field::choice;
use crate::resources::{Kind, Role};

pub(super) fn operations() -> Vec<Operation> {
    let deleted = |route, id, summary: &str, handler| {
        Kind::Ticket.route(route, id, summary, handler).role(Role::Admin)
    };
    vec![
        deleted("GET deleted_tickets", "ListDeletedTickets", "List deleted tickets", list)
            .about("Those of the last 30 days, which can be restored.")
            .limit(Limit::DeletedTickets)
            .query([
                choice("sort_by", &["id", "subject", "deleted_at"]),
                choice("sort_order", &["asc", "desc"]),
            ])
            .lists("deleted_tickets", Pages::CursorOrOffset),
        deleted(
            "PUT deleted_tickets/{ticket_id}/restore",
            "RestoreDeletedTicket",
            "Restore a deleted ticket",
            restore,
        )
        .gives(200, Outcome::Nothing),
        deleted(
            "DELETE deleted_tickets/{ticket_id}",
            "DeleteTicketPermanently",
            "Scrub a deleted ticket for good",
            scrub,
        )
        .gives(200, Outcome::Job),
        Kind::SuspendedTicket
            .route(
                "PUT suspended_tickets/{id}/recover",
                "RecoverSuspendedTicket",
                "Recover a suspended ticket",
                recover,
            )
            .tells("A list of the new ticket, under `ticket`."),
    ]
}

fn list(call: &mut Call<'_>) -> Answer {
    let order = match call.query.get("sort_by") {
        None | Some("id") => None,
        Some("subject") => Some("subject"),
        Some("deleted_at") => Some("updated_at"),
        Some(_) => {
            return Err(Refusal::bad_value("`sort_by` takes id, subject or deleted_at".to_owned()));
        }
    };
    let order = order.and_then(|name| Kind::Ticket.resource().field(name));
    let tickets = call.records()[Kind::Ticket].deleted().filter(|ticket| !call.is_scrubbed(ticket));
    let listing = Listing::sorted(tickets.map(|ticket| (ticket.position(order), ticket)));

    let page = listing.going(listing::direction(call, Direction::Up)).page(call)?;
    ok(&page.under("deleted_tickets", |ticket| {
        let actor =
            call.records()[Kind::User].ever(ticket["deleted_by"].as_u64().unwrap_or(ADMIN_ID));
        json!({
            "id": ticket.id,
            "subject": ticket.text("subject"),
            "description": ticket["description"],
            "actor": actor.map(|user| json!({ "id": user.id, "name": user["name"] })),
            "deleted_at": stamp(ticket.updated_at),
            "previous_state": ticket["status"],
        })
    }))
}

fn restorable<'a>(call: &'a Call<'_>) -> Result<&'a Row, Refusal> {
    let ticket =
        call.id(Kind::Ticket).parse().ok().and_then(|id| call.records()[Kind::Ticket].ever(id));
    ticket
        .filter(|ticket| ticket.is_deleted && !call.is_scrubbed(ticket))
        .ok_or(Refusal::NotFound("deleted ticket"))
}

fn restore(call: &mut Call<'_>) -> Answer {
    let ticket = restorable(call)?.clone();
    call.writer().restore_ticket(ticket);
    Ok(Reply::empty(200))
}

fn scrub(call: &mut Call<'_>) -> Answer {
    let id = restorable(call)?.id;
    bulk::answer(call, vec![Task::Scrub(id)])
}

fn recover(call: &mut Call<'_>) -> Answer {
    let held = call.record(Kind::SuspendedTicket)?.clone();
    let author = &held["author"];
    let name = author.get("name").unwrap_or(&author["email"]);
    let sent = json!({
        "subject": held["subject"],
        "description": held["content"],
        "requester": author.get("email").map(|email| json!({ "name": name, "email": email })),
        "recipient": held["recipient"],
        "via": held["via"],
    });

    let mut writer = call.writer();
    let ticket = writer.create(writer.blank(Kind::Ticket), &sent)?;
    writer.delete(Kind::SuspendedTicket, held.id)?;
    ok(&json!({ "ticket": [call.show(&ticket)] }))
}
