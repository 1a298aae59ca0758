//! A ticket's comments, audits and metrics.

use serde_json::json;

use crate::api::listing::{self, Selection};
use crate::api::paging::{self, Listing};
use crate::api::{Answer, Call, Operation, Pages, Refusal, ok, sideload};
use crate::records::{Audit, Direction, Key, Row, Walk, beyond};
use crate::resources::field::{choice, flag};
use crate::resources::{Kind, Role};

pub(super) fn operations() -> Vec<Operation> {
    let route = |route, id, summary: &str, handler| Kind::Ticket.route(route, id, summary, handler);
    vec![
        route(
            "GET tickets/{ticket_id}/comments",
            "ListTicketComments",
            "List a ticket's comments",
            comments,
        )
        .about("Public and private ones, oldest first.")
        .query([flag("include_inline_images").about("Lists inline images as attachments too.")])
        .lists_history("comments"),
        route(
            "GET tickets/{ticket_id}/audits",
            "ListAuditsForTicket",
            "List a ticket's audits",
            audits,
        )
        .about("Its history: one audit for each change, with the events of that change.")
        .lists_history("audits"),
        route(
            "GET ticket_audits",
            "ListTicketAudits",
            "List the audits of all tickets",
            all_audits,
        )
        .role(Role::Admin)
        .sideloads()
        .lists("audits", Pages::NewestFirst),
        route(
            "GET tickets/{ticket_id}/metrics",
            "ShowTicketMetricsByTicket",
            "Show a ticket's metrics",
            metrics,
        )
        .tells("Its replies, reopens and times, under `ticket_metric`."),
        route("GET ticket_metrics", "ListTicketMetrics", "List ticket metrics", all_metrics)
            .lists("ticket_metrics", Pages::CursorOrOffset),
    ]
}

impl Operation {
    pub(in crate::api) fn lists_history(self, name: &'static str) -> Self {
        let sorting = [
            choice("sort", &["created_at", "-created_at"]).about("With cursor paging."),
            choice("sort_order", &["asc", "desc"]).about("With offset paging."),
        ];
        self.query(sorting).sideloads().lists(name, Pages::CursorOrOffset)
    }
}

fn direction(call: &Call<'_>) -> Result<Direction, Refusal> {
    if !paging::is_by_cursor(call) {
        return Ok(listing::direction(call, Direction::Up));
    }
    match call.query.get("sort") {
        None | Some("created_at") => Ok(Direction::Up),
        Some("-created_at") => Ok(Direction::Down),
        Some(_) => Err(paging::invalid("`sort` takes created_at".to_owned())),
    }
}

fn comments(call: &mut Call<'_>) -> Answer {
    let shows_inline = call.is_true("include_inline_images");
    list_comments(call, call.record(Kind::Ticket)?, Shows { private: true, inline: shows_inline })
}

/// What a list of comments has besides the public ones and their files.
pub(in crate::api) struct Shows {
    pub(in crate::api) private: bool,
    pub(in crate::api) inline: bool,
}

pub(in crate::api) fn list_comments(call: &Call<'_>, ticket: &Row, shows: Shows) -> Answer {
    let comments = call
        .records()
        .history()
        .comments(ticket)
        .filter(|(_, comment)| comment.is_public || shows.private);
    let listing =
        Listing::by_id(comments.map(|comment| (comment.0.id, comment))).going(direction(call)?);
    let body = listing.page(call)?.under("comments", |comment| {
        let mut shown = call.show_comment(comment);
        if let Some(files) = shown["attachments"].as_array_mut() {
            files.retain(|file| shows.inline || file["inline"] != true);
        }
        shown
    });
    ok(&sideload::add(call, "comments", body))
}

fn audits(call: &mut Call<'_>) -> Answer {
    let audits = call.records().history().of(call.record(Kind::Ticket)?);
    let listing = Listing::by_id(audits.map(|audit| (audit.id, audit))).going(direction(call)?);
    let body = listing.page(call)?.under("audits", |audit| call.show_audit(audit));
    ok(&sideload::add(call, "audits", body))
}

fn all_audits(call: &mut Call<'_>) -> Answer {
    let records = call.records();
    let listing = Listing::new(None, |start, direction: Direction| -> Walk<'_, (_, &Audit)> {
        let start =
            start.map(|(key, id)| (if let Key::Number(second) = key { second } else { 0 }, id));
        let audits = records.history().all().range(beyond(start, direction));
        direction.walk(audits.map(|(&(second, id), audit)| ((Key::Number(second), id), &**audit)))
    });
    let listing = listing.filter(|audit| records[Kind::Ticket].get(audit.after.id).is_some());
    let body = listing.newest_first(call)?.under("audits", |audit| call.show_audit(audit));
    ok(&sideload::add(call, "audits", body))
}

fn metrics(call: &mut Call<'_>) -> Answer {
    ok(&json!({ "ticket_metric": call.show_metrics(call.record(Kind::Ticket)?) }))
}

fn all_metrics(call: &mut Call<'_>) -> Answer {
    let page = Selection::all(call, Kind::Ticket).ordered(None).page(call)?;
    ok(&page.under("ticket_metrics", |ticket| call.show_metrics(ticket)))
}
