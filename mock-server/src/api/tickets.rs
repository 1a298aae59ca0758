//! The Tickets API, which is for agents and admins.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::fields::Fields;
use super::paging::Listing;
use super::{Answer, Call, Refusal, audit, created, idempotency, sideload, view};
use crate::records::{Comment, CustomField, Invalid, Status, Ticket, User};
use crate::reply::Reply;

pub(crate) fn list(call: &mut Call<'_>) -> Answer {
    let page = Listing::of(call.account.records.tickets.rows())
        .filter(call.request.query("external_id"), |ticket, id| {
            ticket.external_id.as_deref() == Some(id)
        })
        .page(call, "tickets", |_, ticket| call.view().ticket(ticket))?;
    sideload::reply(call, "tickets", page)
}

pub(crate) fn show(call: &mut Call<'_>) -> Answer {
    let ticket = call.view().ticket(find(call, call.id()?)?);
    sideload::reply(call, "ticket", json!({ "ticket": ticket }))
}

pub(crate) fn create(call: &mut Call<'_>) -> Answer {
    idempotency::once(call, |call| {
        let fields = Fields::read(call.request, "ticket")?;
        let mut ticket = Ticket::new(None, call.caller.user_id, call.now);
        apply(&fields, &mut ticket)?;
        let comment = first_comment(call, &fields)?;
        if let Some(requester) = fields.object("requester")? {
            // Checked first, so that a refused ticket leaves no new user behind.
            call.account.records.check_ticket(&ticket, Some(&comment))?;
            ticket.requester_id = find_or_create_requester(call, &requester)?;
        }
        let id = call.account.records.open_ticket(ticket, comment)?;
        Ok(created("ticket", &with_audit(call, id, &Value::Null, true)?))
    })
}

pub(crate) fn update(call: &mut Call<'_>) -> Answer {
    let mut ticket = find(call, call.id()?)?.clone();
    let before = call.view().ticket(&ticket);
    let fields = Fields::read(call.request, "ticket")?;
    apply(&fields, &mut ticket)?;
    ticket.updated_at = call.now;
    let comment = read_comment(call, &fields)?;
    let commented = comment.is_some();
    let id = call.account.records.save_ticket(ticket, comment)?;
    Ok(Reply::json(200, &with_audit(call, id, &before, commented)?))
}

pub(crate) fn delete(call: &mut Call<'_>) -> Answer {
    let id = call.id()?;
    call.account.records.delete_ticket(id).ok_or(Refusal::NotFound("ticket"))?;
    Ok(Reply::empty(204))
}

pub(crate) fn comments(call: &mut Call<'_>) -> Answer {
    list_comments(call, find(call, call.id()?)?, |_| true)
}

pub(super) fn list_comments(
    call: &Call<'_>,
    ticket: &Ticket,
    visible: fn(&&Comment) -> bool,
) -> Answer {
    let comments = call.account.records.comments(ticket.id).iter().filter(visible);
    let comments: BTreeMap<_, _> = comments.map(|comment| (comment.id, comment)).collect();
    let page =
        Listing::of(&comments).page(call, "comments", |_, comment| view::comment(comment))?;
    sideload::reply(call, "comments", page)
}

pub(super) fn find<'a>(call: &'a Call<'_>, id: u64) -> Result<&'a Ticket, Refusal> {
    call.account.records.tickets.get(id).ok_or(Refusal::NotFound("ticket"))
}

fn with_audit(
    call: &mut Call<'_>,
    id: u64,
    before: &Value,
    commented: bool,
) -> Result<Value, Refusal> {
    let ticket = call.view().ticket(find(call, id)?);
    let audit = audit::of(call, id, before, &ticket, commented);
    Ok(json!({ "ticket": ticket, "audit": audit }))
}

fn apply(fields: &Fields, ticket: &mut Ticket) -> Result<(), Invalid> {
    apply_requester_fields(fields, ticket)?;
    fields.set("status", &mut ticket.status)?;
    fields.set("requester_id", &mut ticket.requester_id)?;
    fields.set_or_clear("assignee_id", &mut ticket.assignee_id)?;
    fields.set_or_clear("organization_id", &mut ticket.organization_id)?;
    fields.set_or_clear("group_id", &mut ticket.group_id)?;
    fields.set_or_clear("external_id", &mut ticket.external_id)?;

    fields.set("tags", &mut ticket.tags)?;
    ticket.tags.extend(fields.get::<Vec<String>>("additional_tags")?.unwrap_or_default());
    let removed: Vec<String> = fields.get("remove_tags")?.unwrap_or_default();
    ticket.tags.retain(|tag| !removed.contains(tag));
    ticket.tags.sort_unstable();
    ticket.tags.dedup();

    if ticket.status == Status::New && ticket.assignee_id.is_some() {
        ticket.status = Status::Open;
    }
    Ok(())
}

/// The fields that an end user, too, may set on a new ticket.
pub(super) fn apply_requester_fields(fields: &Fields, ticket: &mut Ticket) -> Result<(), Invalid> {
    fields.set_or_clear("subject", &mut ticket.subject)?;
    fields.set_or_clear("priority", &mut ticket.priority)?;
    fields.set_or_clear("type", &mut ticket.kind)?;
    fields.set_or_clear("due_at", &mut ticket.due_at)?;
    for sent in fields.get::<Vec<CustomField>>("custom_fields")?.unwrap_or_default() {
        match ticket.custom_fields.binary_search_by_key(&sent.id, |field| field.id) {
            Ok(index) => ticket.custom_fields[index] = sent,
            Err(index) => ticket.custom_fields.insert(index, sent),
        }
    }
    Ok(())
}

/// The comment that a request adds. A blank one is none.
pub(super) fn read_comment(call: &Call<'_>, fields: &Fields) -> Result<Option<Comment>, Invalid> {
    let Some(fields) = fields.object("comment")? else { return Ok(None) };
    let mut comment = Comment::new("", call.caller.user_id, call.now);
    fields.set_or_clear("html_body", &mut comment.html_body)?;
    comment.body = fields.get("body")?.or_else(|| comment.html_body.clone()).unwrap_or_default();
    fields.set("public", &mut comment.public)?;
    fields.set("author_id", &mut comment.author_id)?;
    Ok(Some(comment).filter(|comment| !comment.body.trim().is_empty()))
}

/// A new ticket's `comment`, or else its `description`.
pub(super) fn first_comment(call: &Call<'_>, fields: &Fields) -> Result<Comment, Invalid> {
    if let Some(comment) = read_comment(call, fields)? {
        return Ok(comment);
    }
    let description = fields.get::<String>("description")?.filter(|text| !text.trim().is_empty());
    let description = description.ok_or_else(|| Invalid::blank("description"))?;
    Ok(Comment::new(&description, call.caller.user_id, call.now))
}

fn find_or_create_requester(call: &mut Call<'_>, requester: &Fields) -> Result<u64, Invalid> {
    let email: String = requester.get("email")?.ok_or_else(|| Invalid::blank("email"))?;
    if let Some(user) = call.account.records.user_by_email(&email) {
        return Ok(user.id);
    }
    let name: String = requester.get("name")?.unwrap_or_default();
    call.account.records.save_user(User { email: Some(email), ..User::new(&name, call.now) })
}
