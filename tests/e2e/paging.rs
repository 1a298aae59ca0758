//! `call: paginate`.

use serde_json::{Value, json};

use crate::project::{Project, Ran};
use crate::servers::{Stub, Zendesk, ok};

fn paginate(map: &str, query: &str, more: &str) -> Ran {
    let endpoint = format!(
        "{{ uri: 'https://acme.zendesk.com/api/v2/tickets{query}', authentication: {{ bearer: {{ token: the-token }} }} }}"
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
