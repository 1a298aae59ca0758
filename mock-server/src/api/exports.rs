//! Incremental exports: what has changed since a time or a cursor, in the order that it changed.

use std::ops::Bound::{self, Excluded, Included};

use serde_json::{Value, json};

use super::paging::{self, Page};
use super::{Answer, Call, Operation, Pages, Refusal, ok, sideload};
use crate::account::Limit;
use crate::clock::stamp;
use crate::records::{Audit, MetricEvent, Row};
use crate::remark::RemarkKind;
use crate::resources::field::{flag, number, text, unemulated};
use crate::resources::{Kind, Role};

const MAX_PAGE_SIZE: usize = 1000;
/// The seconds for which a ticket's change is held back, and the least age of a `start_time`.
const MINUTE: i64 = 60;
/// An audit's metric events have ids beyond those of its changes.
const FIRST_METRIC_EVENT: usize = 900;

pub(super) fn operations() -> Vec<Operation> {
    let export = |kind: Kind, path: &str, id, summary: &str, handler| {
        let start_time =
            number("start_time").required().example(0).about("In Unix seconds, over a minute ago.");
        let per_page = number("per_page").about("By default and at most 1,000.");
        let operation = kind.route(&format!("GET incremental/{path}"), id, summary, handler);
        operation
            .tag("Incremental Exports")
            .role(Role::Admin)
            .limit(Limit::Exports)
            .query([start_time, per_page])
    };
    let with_options = |operation: Operation| {
        let exclude = flag("exclude_deleted")
            .about("By default a deleted ticket comes with the status `deleted`.");
        let is_tickets = operation.kind == Kind::Ticket;
        operation.query(is_tickets.then_some(exclude)).sideloads()
    };
    let by_time = |kind: Kind, id| {
        let plural = kind.resource().plural;
        let summary = format!("Export changed {plural} by time");
        with_options(export(kind, plural, id, &summary, records_by_time))
            .about(
                "Go on by `next_page` until `end_of_stream`, and save `end_time`. A page \
             repeats the last second of the page before.",
            )
            .lists(plural, Pages::ExportByTime)
    };
    let by_cursor = |kind: Kind, id| {
        let plural = kind.resource().plural;
        let summary = format!("Export changed {plural} by cursor");
        with_options(export(kind, &format!("{plural}/cursor"), id, &summary, records_by_cursor))
            .about(
                "Go on by `after_url` until `end_of_stream`, and save `after_cursor`. The \
                 last page has both too.",
            )
            .query([text("cursor")
                .about("The `after_cursor` of an earlier page, in place of `start_time`.")])
            .lists(plural, Pages::ExportByCursor)
    };
    vec![
        by_cursor(Kind::Ticket, "IncrementalTicketExportCursor"),
        by_cursor(Kind::User, "IncrementalUserExportCursor"),
        by_time(Kind::Ticket, "IncrementalTicketExportTime"),
        by_time(Kind::User, "IncrementalUserExportTime"),
        by_time(Kind::Organization, "IncrementalOrganizationExport"),
        export(
            Kind::Ticket,
            "ticket_events",
            "IncrementalTicketEvents",
            "Export ticket events",
            ticket_events,
        )
        .query([text("include").about("`comment_events` adds the text of comments.")])
        .lists("ticket_events", Pages::ExportByTime),
        export(
            Kind::Ticket,
            "ticket_metric_events",
            "ListTicketMetricEvents",
            "Export ticket metric events",
            metric_events,
        )
        .query(unemulated("include_changes page[size] page[after]"))
        .lists("ticket_metric_events", Pages::ExportByTime),
    ]
}

/// Reads `start_time` as Ruby would: the digits that it begins with.
pub(super) fn start_time(call: &Call<'_>) -> Result<i64, Refusal> {
    let text = call.required("start_time")?;
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let seconds = digits
        .parse()
        .map_err(|_| Refusal::bad_value("`start_time` must be Unix seconds".to_owned()))?;
    if !rest.is_empty() && !rest.starts_with('.') {
        let message = "is not Unix seconds, so only its first digits count, as they do at Zendesk";
        call.remarks.add(RemarkKind::Ignored, Some("start_time"), message);
    }
    Ok(seconds)
}

/// The last second that is a minute old.
fn horizon(call: &Call<'_>) -> i64 {
    call.now.as_second() - MINUTE
}

fn old_start_time(call: &Call<'_>) -> Result<i64, Refusal> {
    let start = start_time(call)?;
    if start > horizon(call) {
        let reason = "`start_time` must be Unix seconds, at least a minute ago".to_owned();
        return Err(Refusal::BadRequest { error: "StartTimeTooRecent", reason });
    }
    Ok(start)
}

/// Whether the held-back minute hides a change of this second.
fn is_held(call: &Call<'_>, row: &Row, second: i64) -> bool {
    row.kind == Kind::Ticket && !row.is_seeded && second > horizon(call)
}

/// Remarks on what is held back, once a page has reached the end of the stream.
fn remark_on_held(call: &Call<'_>, held: usize) {
    if held > 0 {
        let message = format!(
            "the held-back minute hid {held} of the changes; an export gets each 60 s after it"
        );
        call.remarks.add(RemarkKind::Hidden, None, message);
    }
}

/// The changed records that the request wants: those that are due, and those held back.
fn changed<'a>(
    call: &'a Call<'_>,
    from: Bound<(i64, u64)>,
) -> (impl Iterator<Item = &'a Row>, usize) {
    let (kind, table) = (call.operation.kind, &call.records()[call.operation.kind]);
    let excludes_deleted = kind == Kind::Ticket && call.is_true("exclude_deleted");
    let is_wanted = move |row: &&Row| !(row.is_deleted && excludes_deleted);
    let is_due = |row: &&Row| !is_held(call, row, row.change.0);
    // What is held back is newer than all else, so it stands at the end.
    let held = table.changed(from).rev().take_while(|row| !is_due(row)).filter(is_wanted).count();
    (table.changed(from).take_while(is_due).filter(is_wanted), held)
}

fn show(call: &Call<'_>, row: &Row) -> Value {
    let mut shown = call.show(row);
    if row.kind == Kind::Organization {
        shown["deleted_at"] = row.is_deleted.then(|| stamp(row.updated_at)).into();
    }
    shown
}

fn records_by_cursor(call: &mut Call<'_>) -> Answer {
    let from = match paging::cursor(call, "cursor")? {
        Some(change) => Excluded(change),
        None => Included((old_start_time(call)?, 0)),
    };
    let (mut ahead, held) = changed(call, from);
    let items: Vec<_> =
        ahead.by_ref().take(paging::size(call, "per_page", MAX_PAGE_SIZE)?).collect();
    let is_end = ahead.next().is_none();
    if is_end {
        remark_on_held(call, held);
    }

    // The last page has a cursor and a link too, so only `end_of_stream` ends the loop.
    let cursor = items.last().map(|row| paging::encode(call, &row.change));
    let link = |cursor| call.link(&["cursor", "start_time"], &[("cursor", cursor)]);
    let paging = json!({
        "after_url": cursor.as_deref().map(link),
        "before_url": null,
        "after_cursor": cursor,
        "before_cursor": null,
        "end_of_stream": is_end,
    });
    let plural = call.operation.kind.resource().plural;
    ok(&sideload::add(call, plural, Page { items, paging }.under(plural, |row| show(call, row))))
}

/// A page never splits a second, and never ends in the one it began with, where the next would
/// begin again. Nor does it end on a second that is too recent for a `start_time`.
pub(super) fn by_time<T>(
    call: &Call<'_>,
    start: i64,
    changes: impl Iterator<Item = (i64, T)>,
) -> Result<Page<T>, Refusal> {
    let size = paging::size(call, "per_page", MAX_PAGE_SIZE)?;
    let (mut items, mut last, mut is_end) = (Vec::new(), None, true);
    for (second, item) in changes {
        if items.len() >= size
            && last.is_some_and(|last| start < last && last < second && last <= horizon(call))
        {
            is_end = false;
            break;
        }
        items.push(item);
        last = Some(second);
    }

    let end_time = last.map(|last| last.min(horizon(call)).max(start));
    let link = |time: i64| call.link(&["start_time"], &[("start_time", &time.to_string())]);
    let paging = json!({
        "next_page": end_time.map(link),
        "count": items.len(),
        "end_of_stream": is_end,
        "end_time": end_time,
    });
    Ok(Page { items, paging })
}

fn records_by_time(call: &mut Call<'_>) -> Answer {
    let start = old_start_time(call)?;
    let (rows, held) = changed(call, Included((start, 0)));
    let page = by_time(call, start, rows.map(|row| (row.change.0, row)))?;
    if page.paging["end_of_stream"] == true {
        remark_on_held(call, held);
    }
    let plural = call.operation.kind.resource().plural;
    ok(&sideload::add(call, plural, page.under(plural, |row| show(call, row))))
}

fn audits_since<'a>(
    call: &'a Call<'_>,
    start: i64,
) -> impl DoubleEndedIterator<Item = (i64, &'a Audit)> {
    call.records()
        .history()
        .all()
        .range((start, 0)..)
        .map(|(&(second, _), audit)| (second, &**audit))
}

fn ticket_events(call: &mut Call<'_>) -> Answer {
    let mut has_comments = false;
    for name in call.query.list("include").unwrap_or_default() {
        match name {
            "comment_events" => has_comments = true,
            other => sideload::remark_on(call, other),
        }
    }

    let start = old_start_time(call)?;
    let is_due = |&(second, audit): &(i64, &Audit)| !is_held(call, &audit.after, second);
    let page = by_time(call, start, audits_since(call, start).take_while(is_due))?;
    if page.paging["end_of_stream"] == true {
        remark_on_held(
            call,
            audits_since(call, start).rev().take_while(|each| !is_due(each)).count(),
        );
    }
    ok(&page.under("ticket_events", |audit| ticket_event(call, audit, has_comments)))
}

fn ticket_event(call: &Call<'_>, audit: &Audit, has_comments: bool) -> Value {
    let comment = audit.comment.as_ref().map(|comment| {
        let mut event = if has_comments {
            call.show_comment_event(audit, comment)
        } else {
            json!({ "id": audit.comment_id() })
        };
        event["event_type"] = "Comment".into();
        event["comment_present"] = true.into();
        event["comment_public"] = comment.is_public.into();
        event
    });
    let changes = audit.changes().enumerate().map(|(index, change)| {
        let mut event =
            json!({ "id": audit.event_id(index), "via": "Web service", "event_type": "Create" });
        if audit.before.is_some() {
            event["event_type"] = "Change".into();
            event["previous_value"] = change.previous.clone();
        }
        event[change.field] = change.value.clone();
        event
    });
    json!({
        "id": audit.id,
        "ticket_id": audit.after.id,
        "timestamp": audit.at.as_second(),
        "created_at": stamp(audit.at),
        "updater_id": audit.author_id,
        "via": "Web service",
        "event_type": "Audit",
        "child_events": comment.into_iter().chain(changes).collect::<Value>(),
    })
}

/// tap-zendesk asks for these from the present second on, so no `start_time` is too recent.
fn metric_events(call: &mut Call<'_>) -> Answer {
    let start = start_time(call)?;
    let events = audits_since(call, start).flat_map(|(second, audit)| {
        let numbered = (FIRST_METRIC_EVENT..).zip(call.records().metric_events(audit));
        numbered.map(move |(index, event)| (second, (audit, index, event)))
    });
    let page = by_time(call, start, events)?;
    ok(&page.under("ticket_metric_events", |(audit, index, MetricEvent { metric, kind })| {
        json!({
            "id": audit.event_id(index),
            "ticket_id": audit.after.id,
            "metric": metric,
            "instance_id": u8::from(kind != "measure"),
            "type": kind,
            "time": stamp(audit.at),
        })
    }))
}
