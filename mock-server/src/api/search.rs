//! The routes of search.

use std::time::Duration;

use jiff::Timestamp;
use serde_json::{Value, json};

use super::listing::{self, Selection};
use super::paging::{self, AFTER, Offset, Page, SIZE};
use super::{Answer, Call, Operation, Outcome, Pages, Refusal, ok, sideload};
use crate::account::Limit;
use crate::clock::after;
use crate::records::{Direction, Position, Row};
use crate::remark::RemarkKind;
use crate::resources::Kind;
use crate::resources::field::{choice, number, text};
use crate::search::{Context, SEARCHABLE, Search};

/// No page of `search` reaches further.
const MAX_HITS: usize = 1000;
const MAX_EXPORT_PAGE: usize = 1000;
const CURSOR_LIFETIME: Duration = Duration::from_secs(60 * 60);
const TYPE_FILTER: &str = "filter[type]";
const SORTS: &[&str] = &["updated_at", "created_at", "priority", "status", "ticket_type"];

pub(super) fn operations() -> Vec<Operation> {
    let route = |route, id, summary: &str, handler| {
        let query = text("query").required().example("type:ticket status<solved").about(
            "Words, and keywords such as `status<solved`, `tags:vip` or `updated<30days`. \
             A change is found about a minute later.",
        );
        Kind::Ticket.route(route, id, summary, handler).tag("Search").scope(None).query([query])
    };
    vec![
        route(
            "GET search",
            "ListSearchResults",
            "Search tickets, users, organizations and groups",
            search,
        )
        .about(
            "Only the first 1,000 hits can be reached, by offset; ExportSearchResults has \
             no such cap.",
        )
        .query([choice("sort_by", SORTS), choice("sort_order", &["asc", "desc"])])
        .sideloads()
        .lists("results", Pages::Offset),
        route("GET search/count", "CountSearchResults", "Count the results of a search", count)
            .tells("The number, under `count`."),
        route("GET search/export", "ExportSearchResults", "Export the results of a search", export)
            .about("All hits of one type, newest first. A cursor lives for an hour.")
            .limit(Limit::SearchExport)
            .query([
                choice(TYPE_FILTER, &["ticket", "user", "organization", "group"])
                    .required()
                    .example("ticket"),
                number(SIZE)
                    .about("Up to 1,000. Follow `links.next` while `meta.has_more` is true."),
                text(AFTER).about("The `meta.after_cursor` of the page before."),
            ])
            .sideloads()
            .gives(200, Outcome::Page("results", Pages::Cursor)),
        Kind::User
            .route("GET users/search", "SearchUsers", "Search users", users)
            .query([
                text("query")
                    .example("erin")
                    .about("Part of a name or an address, or keywords such as `role:agent`."),
                text("external_id"),
            ])
            .sideloads()
            .lists("users", Pages::Offset),
    ]
}

fn prepare<'a>(call: &'a Call<'_>, kinds: &[Kind]) -> Result<Search<'a>, Refusal> {
    let query = call.query.get("query").filter(|query| !query.trim().is_empty());
    let query = query.ok_or_else(|| Refusal::InvalidSearch("`query` is missing".to_owned()))?;
    let context = Context {
        records: call.records(),
        user_id: call.caller.actor.id,
        now: call.now,
        remarks: call.remarks,
    };
    Search::new(query, kinds, context).map_err(Refusal::InvalidSearch)
}

fn hits<'a>(call: &'a Call<'_>, search: &Search<'_>) -> impl Iterator<Item = &'a Row> {
    search
        .matchers
        .iter()
        .flat_map(|matcher| call.records()[matcher.kind].iter().filter(|row| matcher.finds(row)))
}

fn refuse_cursor(call: &Call<'_>) -> Result<(), Refusal> {
    if paging::is_by_cursor(call) { Err(Refusal::OffsetOnly) } else { Ok(()) }
}

fn result(call: &Call<'_>, row: &Row) -> Value {
    let mut shown = call.show(row);
    shown["result_type"] = row.kind.singular.into();
    shown
}

fn count(call: &mut Call<'_>) -> Answer {
    ok(&json!({ "count": hits(call, &prepare(call, &SEARCHABLE)?).count() }))
}

fn search(call: &mut Call<'_>) -> Answer {
    refuse_cursor(call)?;
    let (search, offset) = (prepare(call, &SEARCHABLE)?, Offset::of(call)?);
    if offset.skipped() >= MAX_HITS {
        let reason = format!("only the first {MAX_HITS} hits can be reached; use `search/export`");
        return Err(Refusal::InvalidSearch(reason));
    }

    let (name, direction) = sorting(call, &search);
    let orders = SEARCHABLE.map(|kind| (kind, kind.resource().field(name)));
    let order_of =
        |row: &Row| orders.iter().find(|(kind, _)| *kind == row.kind).and_then(|&(_, field)| field);
    let mut hits: Vec<_> =
        hits(call, &search).map(|row| (row.position(order_of(row)), row)).collect();
    hits.sort_unstable_by(|(one, _), (other, _)| one.cmp(other));
    if hits.len() > MAX_HITS {
        let message = format!(
            "search reaches only {MAX_HITS} of these {} hits; `search/export` reaches all",
            hits.len()
        );
        call.remarks.add(RemarkKind::Hidden, None, message);
    }

    let reachable = direction.walk(hits.iter().map(|&(_, row)| row)).take(MAX_HITS);
    let items = reachable.skip(offset.skipped()).take(offset.size).collect();
    let mut body = Page { items, paging: offset.paging(call, hits.len()) }
        .under("results", |row| result(call, row));
    body["facets"] = Value::Null;
    ok(&sideload::add(call, "results", body))
}

/// The field to sort by. Zendesk's own order is by relevance; the mock's is newest first.
fn sorting(call: &Call<'_>, search: &Search<'_>) -> (&'static str, Direction) {
    for (in_query, keyword, parameter) in
        [(&search.order_by, "order_by", "sort_by"), (&search.sort, "sort", "sort_order")]
    {
        if in_query.is_some() && call.query.peek(parameter).is_some() {
            call.remarks.ignored(keyword, &format!("`{parameter}` takes its place"));
        }
    }
    let name = match call.query.get("sort_by").or(search.order_by.as_deref()) {
        None | Some("created_at" | "created") => "created_at",
        Some("updated_at" | "updated") => "updated_at",
        Some("priority") => "priority",
        Some("status") => "status",
        Some("ticket_type") => "type",
        Some(_) => {
            let name = if call.query.peek("sort_by").is_some() { "sort_by" } else { "order_by" };
            call.remarks.emulates_only(name, SORTS);
            "created_at"
        }
    };
    let usual = match search.sort.as_deref() {
        Some("asc") => Direction::Up,
        None | Some("desc") => Direction::Down,
        Some(_) => {
            call.remarks.ignored("sort", "it is `asc` or `desc`");
            Direction::Down
        }
    };
    (name, listing::direction(call, usual))
}

fn export(call: &mut Call<'_>) -> Answer {
    let wanted = call.query.get(TYPE_FILTER);
    let kind = SEARCHABLE.into_iter().find(|kind| Some(kind.singular) == wanted);
    let kind = kind.ok_or_else(|| {
        Refusal::missing(format!("`{TYPE_FILTER}` must be ticket, user, organization or group"))
    })?;
    let search = prepare(call, &[kind])?;
    let [matcher] = &search.matchers[..] else {
        return Err(Refusal::InvalidSearch(format!(
            "`type:` in the query disagrees with `{TYPE_FILTER}`"
        )));
    };
    if search.order_by.is_some() || search.sort.is_some() {
        call.remarks.ignored("order_by", "an export is always newest first");
    }

    let size = if call.query.peek(SIZE).is_some() {
        paging::size(call, SIZE, MAX_EXPORT_PAGE)?
    } else {
        paging::MAX_PAGE_SIZE
    };
    let start = paging::cursor::<(Position, Timestamp)>(call, AFTER)?;
    if start.as_ref().is_some_and(|&(_, given_at)| call.now >= after(given_at, CURSOR_LIFETIME)) {
        return Err(paging::invalid(format!("the cursor in `{AFTER}` is over an hour old")));
    }
    let found = Selection::all(call, kind).keep(|row| matcher.finds(row));
    let listing = found.ordered(kind.resource().field("created_at")).going(Direction::Down);
    let mut ahead = listing.after(start.map(|(position, _)| position));
    let (positions, items): (Vec<_>, Vec<_>) = ahead.by_ref().take(size).unzip();

    let cursor = positions.last().map(|position| paging::encode(call, &(position, call.now)));
    let paging = json!({
        "facets": null,
        "meta": {
            "has_more": ahead.next().is_some(),
            "after_cursor": cursor,
            "before_cursor": null,
        },
        "links": {
            "prev": null,
            "next": cursor.as_ref().map(|cursor| call.link(&[AFTER], &[(AFTER, cursor)])),
        },
    });
    ok(&sideload::add(
        call,
        "results",
        Page { items, paging }.under("results", |row| result(call, row)),
    ))
}

fn users(call: &mut Call<'_>) -> Answer {
    refuse_cursor(call)?;
    let all = Selection::all(call, Kind::User);
    if let Some(id) = call.query.get("external_id") {
        return all.with("external_id", &[id.into()]).answer();
    }
    let search = prepare(call, &[Kind::User])?;
    all.keep(move |user| search.matchers.iter().any(|matcher| matcher.finds(user))).answer()
}
