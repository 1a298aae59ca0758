//! The Requests API: tickets as their requesters see them.

use serde_json::{Value, json};

use super::fields::Fields;
use super::paging::Listing;
use super::{Answer, Call, Refusal, created, sideload, tickets};
use crate::records::{Comment, Invalid, Role, Status, Ticket};
use crate::reply::Reply;

pub(crate) fn list(call: &mut Call<'_>) -> Answer {
    let records = &call.account.records;
    let view =
        |id, (): &()| records.tickets.get(id).map(|ticket| call.view().request(ticket)).into();
    let page =
        Listing::of(records.requested_by(call.caller.user_id)).page(call, "requests", view)?;
    sideload::reply(call, "requests", page)
}

pub(crate) fn show(call: &mut Call<'_>) -> Answer {
    sideload::reply(call, "request", body(call, call.id()?)?)
}

pub(crate) fn create(call: &mut Call<'_>) -> Answer {
    let fields = Fields::read(call.request, "request")?;
    let mut ticket = Ticket::new(None, call.caller.user_id, call.now);
    tickets::apply_requester_fields(&fields, &mut ticket)?;
    if ticket.subject.as_ref().is_none_or(|subject| subject.trim().is_empty()) {
        return Err(Invalid::blank("subject").into());
    }
    let comment = as_callers(call, tickets::first_comment(call, &fields)?);
    let id = call.account.records.open_ticket(ticket, comment)?;
    Ok(created("request", &body(call, id)?))
}

/// A requester can add a comment and mark the request solved, and nothing else.
pub(crate) fn update(call: &mut Call<'_>) -> Answer {
    let mut ticket = find(call, call.id()?)?.clone();
    let fields = Fields::read(call.request, "request")?;
    let comment = tickets::read_comment(call, &fields)?.map(|comment| as_callers(call, comment));
    if fields.get("solved")? == Some(true) && ticket.requester_can_solve() {
        ticket.status = Status::Solved;
    } else if comment.is_some() && ticket.status != Status::New {
        ticket.status = Status::Open;
    }
    ticket.updated_at = call.now;
    let id = call.account.records.save_ticket(ticket, comment)?;
    Ok(Reply::json(200, &body(call, id)?))
}

pub(crate) fn comments(call: &mut Call<'_>) -> Answer {
    tickets::list_comments(call, find(call, call.id()?)?, |comment| comment.public)
}

fn find<'a>(call: &'a Call<'_>, id: u64) -> Result<&'a Ticket, Refusal> {
    let ticket = tickets::find(call, id)?;
    call.caller.require_owner_or(Role::Agent, ticket.requester_id)?;
    Ok(ticket)
}

fn body(call: &Call<'_>, id: u64) -> Result<Value, Refusal> {
    Ok(json!({ "request": call.view().request(find(call, id)?) }))
}

/// Here nobody writes in private or in another's name.
fn as_callers(call: &Call<'_>, comment: Comment) -> Comment {
    Comment { public: true, author_id: call.caller.user_id, ..comment }
}
