//! `call: paginate`.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::gate::{read_request, serve};
use crate::project::{Project, Ran};
use crate::servers::{Stub, Zendesk, ok};

fn paginate(map: &str, query: &str, more: &str) -> Ran {
    paginate_at(map, &format!("tickets{query}"), more)
}

/// Lists `route`, whose pages are these, on the virtual clock. Also gives the queries that were sent.
fn list(route: &str, answers: Vec<ResponseTemplate>) -> (Ran, Vec<String>) {
    let stub = Stub::new(move |_, before| answers[before.min(answers.len() - 1)].clone());
    let ran = paginate_at(&format!("--mock --json {}", stub.map("acme.zendesk.com")), route, "");
    (
        ran,
        stub.received()
            .iter()
            .map(|request| request.url.query().unwrap_or_default().to_owned())
            .collect(),
    )
}

fn all_ok(pages: Value) -> Vec<ResponseTemplate> {
    pages.as_array().unwrap().iter().cloned().map(ok).collect()
}

fn paginate_at(map: &str, route: &str, more: &str) -> Ran {
    let endpoint = format!(
        "{{ uri: 'https://acme.zendesk.com/api/v2/{route}', authentication: {{ bearer: {{ token: the-token }} }} }}"
    );
    Project::new()
        .file(
            "t.yaml",
            format!("{{ call: paginate, with: {{ method: get, endpoint: {endpoint}, {more} }} }}"),
        )
        .run(&format!("run t.yaml {map}"))
}

fn pages(page: impl Fn(usize) -> Value + Send + Sync + 'static) -> Stub {
    Stub::new(move |_, before| ok(page(before)))
}

#[test]
fn both_of_zendesks_styles_give_every_ticket_once() {
    let zendesk = Zendesk::new(
        json!({ "generate": { "tickets": 247 }, "tokens": [{ "access_token": "the-token", "client_id": "demo", "scope": "read" }] }),
    );
    for query in ["?page[size]=100", "?per_page=100"] {
        zendesk.0.reset();
        let tickets = paginate(&zendesk.map(), query, "items: tickets").exits(0).json();
        let ids: std::collections::HashSet<_> =
            tickets.as_array().unwrap().iter().map(|ticket| ticket["id"].as_u64()).collect();
        assert_eq!(
            (tickets.as_array().unwrap().len(), ids.len(), zendesk.count("/api/v2/tickets")),
            (250, 250, 3)
        );
    }
    zendesk.0.reset();
    assert_eq!(
        paginate(&zendesk.map(), "?page[size]=10", "limit: 15").json().as_array().unwrap().len(),
        15
    );
    assert_eq!(zendesk.count("/api/v2/tickets"), 2);
    paginate(&zendesk.map(), "", "items: ticket").exits(1).says("did you mean `tickets`?");
}

#[test]
fn a_link_header_is_followed() {
    let stub = Stub::new(|_, before| {
        let links = if before < 2 {
            format!("</first>; rel=\"prev\", </page?n={before},x>; title=\"a\"; rel=\"last next\"")
        } else {
            "</first>; rel=prev".to_owned()
        };
        ok(json!([before])).insert_header("link", links)
    });
    assert_eq!(paginate(&stub.map("*.zendesk.com"), "", "").exits(0).json(), json!([0, 1, 2]));
    assert_eq!(stub.received()[2].url.query(), Some("n=1,x"));
}

#[test]
fn a_cursor_without_a_link_is_followed() {
    let stub = pages(
        |before| json!({ "tickets": [before], "meta": { "has_more": before < 2, "after_cursor": format!("c{before}") } }),
    );
    assert_eq!(paginate(&stub.map("*.zendesk.com"), "?a=1", "").exits(0).json(), json!([0, 1, 2]));
    assert_eq!(stub.received()[2].url.query(), Some("a=1&page%5Bafter%5D=c1"));
}

#[test]
fn a_next_link_and_a_page_number_are_followed() {
    for (key, next) in [("next", json!("?page=2")), ("next_page", json!(2))] {
        let stub = pages(
            move |before| json!({ "results": [before], key: if before == 0 { &next } else { &Value::Null } }),
        );
        assert_eq!(paginate(&stub.map("*.zendesk.com"), "", "").exits(0).json(), json!([0, 1]));
        assert_eq!(stub.received()[1].url.query(), Some("page=2"));
    }
}

#[test]
fn a_loop_another_origin_and_a_lost_trail_are_errors() {
    let looping =
        pages(|before| json!({ "tickets": [1], "next_page": format!("/page/{}", before % 2) }));
    paginate(&looping.map("*.zendesk.com"), "", "").exits(1).says("form a loop");
    let leaving =
        pages(|_| json!({ "tickets": [1], "next_page": "https://other.zendesk.com/page" }));
    paginate(&leaving.map("*.zendesk.com"), "", "").exits(1).says("another origin");
    assert_eq!((looping.received().len(), leaving.received().len()), (3, 1));
    paginate(&pages(|_| json!({ "tickets": [1], "has_more": true })).map("*.zendesk.com"), "", "")
        .exits(1)
        .says("gives no link");
}

#[test]
fn a_list_without_end_is_stopped() {
    let endless = pages(|before| json!({ "tickets": [], "next_page": format!("/page/{before}") }));
    paginate(&endless.map("*.zendesk.com"), "", "").exits(1).says("longer than 10000 pages");
}

#[test]
fn every_style_of_zendesks_is_followed_to_its_end() {
    for (route, pages, second_query) in [
        (
            "chats",
            json!([{ "chats": [1], "next_url": "?c=1" }, { "chats": [2], "next_url": null }]),
            "c=1",
        ),
        (
            "deals",
            json!([{ "items": [1], "meta": { "links": { "next_page": "?page=2" } } }, { "items": [2], "meta": { "links": {} } }]),
            "page=2",
        ),
        (
            "apps",
            json!([{ "apps": [1], "meta": { "hasMore": true, "afterCursor": "a" } }, { "apps": [2], "meta": { "hasMore": false }, "links": { "next": "?on" } }]),
            "page%5Bafter%5D=a",
        ),
        (
            "ticket_audits",
            json!([{ "audits": [1], "before_url": "?cursor=old", "after_url": null }, { "audits": [2], "before_url": null, "after_url": "?cursor=new" }]),
            "cursor=old",
        ),
        (
            "triggers/1/revisions",
            json!([{ "r": [1], "before_url": "?cursor=old", "after_url": "?cursor=new" }, { "r": [2], "before_url": null, "after_url": "?cursor=new" }]),
            "cursor=old",
        ),
        (
            "incremental/users/cursor",
            json!([{ "users": [1], "after_cursor": "a", "end_of_stream": false }, { "users": [2], "after_url": "?cursor=b", "before_url": "?cursor=a", "end_of_stream": true }]),
            "cursor=a",
        ),
        (
            "incremental/tickets",
            json!([{ "tickets": [1], "end_time": 5, "next_page": "?start_time=5", "end_of_stream": false }, { "tickets": [1, 2], "end_time": 9, "next_page": "?start_time=9", "end_of_stream": true }]),
            "start_time=5",
        ),
        (
            "channels/voice/calls",
            json!([{ "calls": [1], "end_time": 5, "next_page": "?start_time=5" }, { "calls": [1, 2], "end_time": 5, "next_page": "?start_time=5" }]),
            "start_time=5",
        ),
        (
            "help_center/incremental/articles",
            json!([{ "articles": [1, 2], "end_time": 5, "next_page": "?start_time=5" }, { "articles": [], "end_time": 6, "next_page": "?start_time=6" }]),
            "start_time=5",
        ),
    ] {
        let (ran, queries) = list(route, all_ok(pages));
        assert_eq!((ran.exits(0).json(), &ran.stderr), (json!([1, 2]), &String::new()), "{route}");
        assert_eq!(queries, ["", second_query], "{route}");
    }
}

#[test]
fn an_export_by_time_keeps_a_record_that_changed_and_fails_if_it_is_stuck() {
    let page = |tickets: Value, end: u64, is_last: bool| json!({ "tickets": tickets, "end_time": end, "next_page": format!("?start_time={end}"), "end_of_stream": is_last });
    let (old, new) = (json!({ "id": 1, "status": "open" }), json!({ "id": 1, "status": "solved" }));
    let (ran, _) = list(
        "incremental/tickets",
        all_ok(json!([page(json!([old]), 5, false), page(json!([new]), 9, true)])),
    );
    assert_eq!(ran.exits(0).json(), json!([old, new]));

    list("incremental/tickets", all_ok(json!([page(json!([old]), 5, false)])))
        .0
        .exits(1)
        .says("stuck on one second");
}

#[test]
fn an_unknown_style_is_an_error_that_names_its_member() {
    for (rest, name) in [
        (json!({ "nextPageToken": "a" }), "`nextPageToken`"),
        (json!({ "@odata.nextLink": "/b" }), "`@odata.nextLink`"),
        (json!({ "paging": { "next": { "after": 7 } } }), "`paging.next.after`"),
        (json!({ "next": "ab/cd==" }), "`next`"),
        (json!({ "pagination": { "has_more": true } }), "`pagination.has_more`"),
        (json!({ "isLast": false }), "`isLast`"),
        (json!({ "page": 1, "total_pages": 3 }), "`total_pages`"),
        (json!({ "meta": { "paging": [{ "id": 1, "next": "a" }] } }), "`meta.paging.0.next`"),
        (json!({ "Continuation-Token": "a" }), "`Continuation-Token`"),
        (json!({ "pageInfo": { "hasNextPage": true } }), "`pageInfo.hasNextPage`"),
        (json!({ "meta": { "links": [{ "rel": "next", "href": "/b" }] } }), "`meta.links.0."),
    ] {
        let mut page = rest;
        page["rows"] = json!([1, 2]);
        let (ran, _) = list("rows", vec![ok(page.clone())]);
        assert_eq!(ran.exits(1).says(name).json()["response"]["content"], page);
    }
    list("rows", vec![ok(json!([1])).insert_header("x-next-page", "2")])
        .0
        .exits(1)
        .says("`x-next-page`");
    list("rows", vec![ok(json!([1])).insert_header("link", "/b; rel=next")])
        .0
        .exits(1)
        .says("`Link` header");
    list("rows", vec![ok(json!({ "rows": [1], "total": 3 }))]).0.exits(0).says("its `total` is 3");

    for last in [
        json!({ "rows": [{ "next": "a" }], "next": { "href": null }, "nextToken": "", "has_next": false, "total": 1 }),
        json!({ "rows": [1], "nextToken": "a", "has_more": false }),
        json!({ "rows": [1], "more": { "users": [{ "id": 1, "next_visit": "today" }] } }),
    ] {
        let (ran, _) = list("rows", vec![ok(last.clone()).insert_header("x-nextjs-cache", "HIT")]);
        assert_eq!((ran.exits(0).json(), &*ran.stderr), (last["rows"].clone(), ""));
    }
}

#[test]
fn a_later_page_without_the_list_is_an_error() {
    let first = ok(json!({ "tickets": [1], "next_page": "?page=2" }));
    for second in [
        ResponseTemplate::new(200),
        ResponseTemplate::new(204),
        ok(json!(null)),
        ok(json!({ "errors": ["busy"] })),
        ResponseTemplate::new(200).set_body_string("<html>"),
    ] {
        list("tickets", vec![first.clone(), second]).0.exits(1).says("page 2 ");
    }
    assert_eq!(list("tickets", vec![ResponseTemplate::new(204)]).0.exits(0).json(), json!([]));
}

#[test]
fn a_search_past_its_cap_names_the_export() {
    let page =
        |next: Value| ok(json!({ "results": vec![1; 1000], "count": 1050, "next_page": next }));
    for answers in
        [vec![page(json!("?page=11")), ResponseTemplate::new(422)], vec![page(json!(null))]]
    {
        list("search.json", answers).0.exits(1).says("`search/export`").says("`limit`");
    }
}

#[test]
fn a_later_page_is_asked_for_again_a_few_times() {
    let (first, last) =
        (ok(json!({ "rows": [1], "next_page": "?page=2" })), ok(json!({ "rows": [2] })));
    let (ran, queries) = list(
        "rows",
        vec![
            first.clone(),
            ResponseTemplate::new(502).insert_header("retry-after", "1"),
            ResponseTemplate::new(429),
            last,
        ],
    );
    assert_eq!((ran.exits(0).json(), queries.len()), (json!([1, 2]), 4));
    for (status, requests) in [(502, 6), (404, 2)] {
        let (ran, queries) = list("rows", vec![first.clone(), ResponseTemplate::new(status)]);
        assert_eq!((&ran.exits(1).json()["status"], queries.len()), (&json!(status), requests));
    }
    assert_eq!(list("rows", vec![ResponseTemplate::new(500)]).1.len(), 1);

    let served = Arc::new(AtomicUsize::new(0));
    let port = serve(move |mut stream| {
        read_request(&mut stream)?;
        let body = [Some(r#"{"rows":[1],"next_page":"?page=2"}"#), None, Some(r#"{"rows":[2]}"#)]
            [served.fetch_add(1, Ordering::Relaxed)]?;
        write!(stream, "HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n{body}").ok()
    });
    let dropped_once =
        paginate(&format!("--mock --map acme.zendesk.com=http://127.0.0.1:{port}"), "", "");
    assert_eq!(dropped_once.exits(0).json(), json!([1, 2]));
}

#[test]
fn an_export_without_a_flag_does_not_end_on_a_full_page_in_silence() {
    let page = |length: usize, query: &str| {
        ok(
            json!({ "calls": (0..length).collect::<Vec<_>>(), "end_time": 5, "next_page": format!("?start_time=5{query}") }),
        )
    };
    list("calls?start_time=1", vec![page(1000, "")]).0.exits(1).says("stuck on one second");
    list("calls?start_time=1&limit=2", vec![page(2, "&limit=2")])
        .0
        .exits(0)
        .says("the last page of the export is full");
}

#[test]
fn an_end_time_alone_does_not_make_an_export() {
    let page = |rows: Value, next: Value| json!({ "rows": rows, "end_time": 5, "next_page": next });
    let pages = json!([
        page(json!([]), json!("/2")),
        page(json!([1]), json!("/3")),
        page(json!([1]), json!(null))
    ]);
    assert_eq!(list("meetings", all_ok(pages)).0.exits(0).json(), json!([1, 1]));
}

#[test]
fn audits_from_a_cursor_say_which_way_they_go() {
    let pages = json!([{ "audits": [5], "before_url": "?cursor=4", "after_url": "?cursor=6" }, { "audits": [4], "before_url": null }]);
    assert_eq!(
        list("ticket_audits?cursor=5", all_ok(pages)).0.exits(0).says("to older records").json(),
        json!([5, 4])
    );
}
