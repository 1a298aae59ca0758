//! A ticket's tags, and the account's.

use std::collections::BTreeMap;
use std::time::Duration;

use http::Method;
use serde_json::json;

use crate::api::paging::Listing;
use crate::api::{Answer, Call, Operation, Outcome, Pages, Refusal, ok};
use crate::clock::after;
use crate::records::Key;
use crate::reply::Reply;
use crate::resources::field::{field, text, time, words};
use crate::resources::{Kind, Occasion, Shape};

/// The account's list counts the tickets that changed this recently.
const POPULAR_FOR: Duration = Duration::from_secs(60 * 24 * 60 * 60);

pub(super) fn operations() -> Vec<Operation> {
    let route = |method, id, summary: &str, handler| {
        let route = format!("{method} tickets/{{ticket_id}}/tags");
        Kind::Ticket
            .route(&route, id, summary, handler)
            .tag("Tags")
            .tells("All of its tags, under `tags`.")
    };
    let writes = |operation: Operation, is_guarded: bool| {
        let guard = [field("safe_update", Shape::Any), time("updated_stamp")];
        let fields =
            [words("tags").required()].into_iter().chain(guard.into_iter().filter(|_| is_guarded));
        operation.json(Occasion::Update, fields, json!({ "tags": ["important"] }))
    };
    vec![
        route("GET", "ListResourceTags", "List a ticket's tags", show),
        writes(route("PUT", "PutTagsTicket", "Add tags to a ticket", add), true),
        writes(route("POST", "SetTagsTicket", "Replace a ticket's tags", replace), false)
            .gives(201, Outcome::Other("Its tags, under `tags`.")),
        writes(route("DELETE", "DeleteTagsTicket", "Remove tags from a ticket", remove), true)
            .query([text("tags").about("With commas between, in place of the body.")])
            .gives(204, Outcome::Nothing),
        Kind::Ticket
            .route("GET tags", "ListTags", "List tags", list)
            .about("Each with its `count`, the most used of the last 60 days first.")
            .tag("Tags")
            .scope(None)
            .lists("tags", Pages::CursorOrOffset),
    ]
}

fn show(call: &mut Call<'_>) -> Answer {
    ok(&json!({ "tags": call.record(Kind::Ticket)?["tags"] }))
}

fn add(call: &mut Call<'_>) -> Answer {
    write(call, "additional_tags")
}

fn replace(call: &mut Call<'_>) -> Answer {
    write(call, "tags")
}

fn remove(call: &mut Call<'_>) -> Answer {
    write(call, "remove_tags")
}

/// Sends the tags as this field of a ticket.
fn write(call: &mut Call<'_>, field: &str) -> Answer {
    let id = call.record(Kind::Ticket)?.id;
    let is_delete = call.operation.method == Method::DELETE;
    let in_query = || is_delete.then(|| call.query.list("tags")).flatten().map(|tags| json!(tags));
    let tags = call.body.get("tags").filter(|tags| !tags.is_null()).cloned().or_else(in_query);
    let mut sent =
        json!({ field: tags.ok_or_else(|| Refusal::missing("the body needs `tags`".to_owned()))? });
    if call.operation.method != Method::POST {
        for name in ["safe_update", "updated_stamp"] {
            sent[name] = call.body[name].clone();
        }
    }

    let ticket = call.writer().update(Kind::Ticket, id, &sent, Occasion::BulkUpdate)?;
    let status = call.operation.status;
    Ok(if is_delete {
        Reply::empty(status)
    } else {
        Reply::json(status, &json!({ "tags": ticket["tags"] }))
    })
}

fn list(call: &mut Call<'_>) -> Answer {
    let tickets = &call.records()[Kind::Ticket];
    let mut counts = BTreeMap::<_, i64>::new();
    for (tag, id) in tickets.index("tags").into_iter().flat_map(|(_, index)| index) {
        if tickets.get(*id).is_some_and(|ticket| call.now < after(ticket.updated_at, POPULAR_FOR)) {
            *counts.entry(tag).or_default() += 1;
        }
    }
    let tags =
        (0..).zip(counts).map(|(rank, (tag, count))| ((Key::Number(-count), rank), (tag, count)));
    let page = Listing::sorted(tags).page(call)?;
    ok(&page.under("tags", |(name, count)| json!({ "name": name, "count": count })))
}
