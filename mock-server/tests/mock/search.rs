use serde_json::{Value, json};
use url::form_urlencoded::byte_serialize;

use crate::running::{AGENT, Api, END_USER, Mock, Response, TICKET, new_ticket};

const ACCOUNT: &str = r#"
groups: [{ id: 5, name: Second Line }]
ticket_fields: [{ id: 9, type: integer, title: Seats }]
users: [{ id: 4, name: Kim Lee, email: user@example.com, phone: "+1 555 0100", tags: vip, external_id: K-1 }]
tickets:
  - { id: 1, subject: "Printer's on FIRE", tags: a b, status: open, priority: urgent, group_id: 5, updated_at: 40 days ago }
  - id: 2
    subject: Printing fails
    tags: a
    status: solved
    type: incident
    requester_id: 4
    collaborator_ids: [10000000002]
    custom_fields: [{ id: 9, value: 12 }]
    created_at: 2026-08-01
    updated_at: 2026-09-30T21:00:00Z
    comments: [{ body: Try another cable, author_id: 10000000001 }]
"#;

fn search(api: &Api<'_>, query: &str, rest: &str) -> Response {
    api.get(&format!("search?query={}{rest}", byte_serialize(query.as_bytes()).collect::<String>()))
}

fn ids(api: &Api<'_>, query: &str) -> Vec<u64> {
    let mut ids: Vec<_> =
        search(api, query, "").column("results", "id").iter().filter_map(Value::as_u64).collect();
    ids.sort_unstable();
    ids
}

#[test]
fn the_query_language_finds_what_zendesk_would() {
    let mock = Mock::with_config(ACCOUNT);
    let api = mock.admin();
    let [open, new, pending] = [TICKET, TICKET + 1, TICKET + 2];
    for (query, expected) in [
        ("print", &[1, 2][..]),
        ("rint", &[]),
        ("subject:print", &[]),
        ("subject:print*", &[1, 2]),
        ("\"on fire\"", &[1]),
        ("\"fire on\"", &[]),
        ("print -fails", &[1]),
        ("cable", &[2]),
        ("comment:cable commenter:me", &[2]),
        ("description:cable", &[]),
        ("2", &[2]),
        ("status:new status:pending", &[new, pending]),
        ("status<pending", &[1, open, new]),
        ("status>=pending -status:solved", &[pending]),
        ("priority>normal", &[1, open]),
        ("ticket_type:incident", &[2]),
        ("tags:a tags:oauth", &[1, 2, pending]),
        ("tags:\"a b\"", &[1]),
        ("type:ticket tags:none", &[open, new]),
        ("assignee:me", &[pending]),
        ("assignee:none", &[1, 2, new]),
        ("assignee:agent@example.com", &[open]),
        ("requester:\"kim lee\" submitter:4 cc:alan", &[2]),
        ("type:ticket group:\"second line\" organization:acme brand:acme via:api", &[1]),
        ("has_attachment:true", &[pending]),
        ("custom_field_9>9 fieldvalue:12", &[2]),
        ("updated<30days", &[1]),
        ("type:ticket updated>4hours updated<2hours", &[2]),
        ("created:2026-08-01", &[2]),
        ("created>2026-08-01 created<2026-10-01", &[1]),
        ("solved>=2026-09-30T23:00:00+02:00", &[2]),
        ("email:user@example.com", &[4]),
        ("type:user phone:+15550100 external_id:k-1 tags:vip is_suspended:false", &[4]),
        ("role:agent group:support", &[AGENT]),
        ("acme", &[20_000_000_001]),
        ("type:group second", &[5]),
    ] {
        assert_eq!(ids(&api, query), expected, "{query}");
        assert_eq!(mock.last_remarks(), [""; 0], "{query}");
    }
    assert_eq!(api.get("users/search?query=erin").column("users", "id"), [END_USER]);
    assert_eq!(api.get("users/search?query=user@example.com").column("users", "id"), [4]);
    assert_eq!(api.get("users/search?external_id=k-1").column("users", "id"), [4]);
}

#[test]
fn hits_are_sorted_by_parameter_or_in_the_query() {
    let mock = Mock::with_config(ACCOUNT);
    let api = mock.admin();
    assert_eq!(
        search(&api, "print", "&sort_by=updated_at&sort_order=desc").column("results", "id"),
        [2, 1]
    );
    assert_eq!(search(&api, "print order_by:status sort:asc", "").column("results", "id"), [1, 2]);
}

#[test]
fn a_mistake_in_a_query_is_refused_or_remarked_on() {
    let mock = Mock::start();
    let api = mock.admin();
    for query in ["", "created>soon", "type:tikcet", &"word ".repeat(65)] {
        assert_eq!(search(&api, query, "").error(), (422, "invalid"), "{query}");
    }
    for (query, remark) in [
        ("stauts:open", "ignored stauts"),
        ("status:opne", "ignored status"),
        ("type:user status:open", "ignored status"),
    ] {
        assert_eq!((ids(&api, query), mock.last_remarks()), (vec![], vec![remark.to_owned()]));
    }
    for path in ["search", "users/search"] {
        let refused = api.get(&format!("{path}?query=a&page[size]=5"));
        assert_eq!(
            (refused.status, &refused.json["error"]["title"]),
            (400, &json!("Invalid attribute"))
        );
    }
}

#[test]
fn a_change_is_found_60_seconds_later() {
    let mock = Mock::start();
    let api = mock.admin();
    api.post("tickets", new_ticket());
    api.update_ticket(
        TICKET,
        json!({ "status": "solved", "comment": { "body": "It broke again." } }),
    );
    mock.advance(59);
    assert_eq!(ids(&api, "broke"), [0; 0]);
    assert!(mock.last_reason().contains("lag hid 2"));
    assert_eq!(search(&api, "status:open", "").column("results", "status"), ["solved"]);
    assert_eq!(mock.last_remarks(), ["hidden"]);

    mock.advance(1);
    assert_eq!((ids(&api, "broke"), ids(&api, "status:open")), (vec![TICKET, TICKET + 3], vec![]));
}

#[test]
fn search_ends_at_1000_hits_and_the_export_goes_on() {
    let mock = Mock::with_config("generate: {tickets: 1200}");
    let api = mock.admin();
    let tenth = search(&api, "type:ticket", "&page=10");
    assert_eq!((tenth.column("results", "id").len(), &tenth.json["count"]), (100, &json!(1203)));
    assert_eq!(api.get(tenth.json["next_page"].as_str().unwrap()).status, 422);
    assert_eq!(api.get("search/count?query=type:ticket").json, json!({ "count": 1203 }));

    assert_eq!(api.get("search/export?query=ticket").status, 400);
    let first = api.get("search/export?query=ticket&filter[type]=ticket&page[size]=1000");
    let next = first.json["links"]["next"].as_str().unwrap();
    let second = api.get(next);
    let found = [first.column("results", "id"), second.column("results", "id")].concat();
    assert_eq!(found, (TICKET + 3..TICKET + 1203).rev().collect::<Vec<_>>());
    assert_eq!(second.json["meta"]["has_more"], false);
    mock.advance(3600);
    assert_eq!(api.get(next).status, 400);
}
