use std::iter::successors;

use serde_json::Value;

use crate::running::{Api, Mock, Response, TICKET};

fn with_250_tickets() -> Mock {
    Mock::with_config("generate: {tickets: 247}")
}

fn pages(api: &Api<'_>, first: &str, next: fn(&Value) -> Option<&str>) -> Vec<Response> {
    successors(Some(api.get(first)), |page| next(&page.json).map(|url| api.get(url))).collect()
}

fn assert_all_250_in_order(pages: &[Response]) {
    let ids: Vec<_> = pages.iter().flat_map(|page| page.column("tickets", "id")).collect();
    assert_eq!(ids, (TICKET..TICKET + 250).collect::<Vec<_>>());
}

#[test]
fn the_last_cursor_page_still_links_to_a_next_one() {
    let mock = with_250_tickets();
    let pages = pages(&mock.admin(), "tickets?page[size]=100&include=users", |page| {
        page["links"]["next"].as_str()
    });
    assert_all_250_in_order(&pages);
    let has_more: Vec<_> = pages.iter().map(|page| page.json["meta"]["has_more"].clone()).collect();
    assert_eq!(has_more, [true, true, false, false]);
    assert!(pages.iter().all(|page| page.json["users"].is_array()), "links keep the query");
}

#[test]
fn a_cursor_leads_back_and_survives_deletions() {
    let mock = with_250_tickets();
    let api = mock.admin();
    let follow = |page: &Response, link: &str| api.get(page.json["links"][link].as_str().unwrap());
    let first = api.get("tickets?page[size]=2");
    let back = follow(&follow(&first, "next"), "prev");
    assert_eq!(back.column("tickets", "id"), [TICKET, TICKET + 1]);
    api.delete(&format!("tickets/{}", TICKET + 1));
    assert_eq!(follow(&first, "next").column("tickets", "id"), [TICKET + 2, TICKET + 3]);
}

#[test]
fn offset_pages_count_and_end_with_null() {
    let mock = with_250_tickets();
    let pages = pages(&mock.admin(), "tickets.json?per_page=50", |page| page["next_page"].as_str());
    assert_all_250_in_order(&pages);
    assert_eq!((pages.len(), &pages[0].json["count"]), (5, &250.into()));
    assert!(pages[0].json["previous_page"].is_null() && pages[1].json["previous_page"].is_string());
}

#[test]
fn offset_paging_ends_at_ten_thousand_records() {
    let mock = Mock::start();
    let api = mock.admin();
    assert_eq!(api.get("tickets?page=100").status, 200);
    for query in ["page=101", "page=1001&per_page=10", "page=18446744073709551615"] {
        assert_eq!(api.get(&format!("tickets?{query}")).error(), (400, "InvalidPaginationDepth"));
    }
}

#[test]
fn a_page_holds_at_most_100_and_bad_parameters_are_refused() {
    let mock = with_250_tickets();
    let api = mock.admin();
    for query in ["page[size]=500", "per_page=500"] {
        assert_eq!(api.get(&format!("tickets?{query}")).column("tickets", "id").len(), 100);
    }
    for query in ["page[size]=0", "page=-1", "per_page=x", "page[after]=bogus"] {
        assert_eq!(
            api.get(&format!("tickets?{query}")).error(),
            (400, "InvalidPaginationParameter")
        );
    }
}

#[test]
fn a_filter_applies_before_paging() {
    let mock =
        Mock::with_config("{generate: {users: 5}, tickets: [{subject: Mine, external_id: 7}]}");
    let api = mock.admin();
    assert_eq!(api.get("users?role=end-user&per_page=2").json["count"], 6);
    assert_eq!(api.get("users?role=agent&page[size]=1").json["meta"]["has_more"], false);
    assert_eq!(api.get("tickets?external_id=7").column("tickets", "subject"), ["Mine"]);
}
