//! The journal names all that a request sent for nothing.

use serde_json::json;

use crate::running::{END_USER, Mock, TICKET};

#[test]
fn it_says_whether_zendesk_ignores_a_field_too() {
    let mock = Mock::start();
    let api = mock.admin();
    api.update_ticket(TICKET, json!({ "priorty": "low", "macro_ids": [1] }));
    assert_eq!(
        mock.last_reason(),
        "`ticket.priorty` is ignored, and Zendesk ignores it too: did you mean `priority`?; \
         `ticket.macro_ids` is ignored: the mock does not emulate it"
    );

    for (changes, remark) in [
        (json!({ "comment": { "body": "x", "publc": false } }), "ignored ticket.comment.publc"),
        (json!({ "comment": { "public": false } }), "ignored comment"),
        (json!({ "id": 7 }), "ignored ticket.id"),
        (json!({ "description": "x" }), "ignored ticket.description"),
        (json!({ "created_at": "2001-01-01" }), "ignored ticket.created_at"),
        (json!({ "updated_stamp": "2001-01-01" }), "ignored updated_stamp"),
        (json!({ "group_id": 7 }), "not_emulated group_id"),
        (json!({ "custom_fields": [{ "id": 7, "value": 1 }] }), "not_emulated custom_fields.7"),
    ] {
        assert_eq!(api.update_ticket(TICKET, changes).status, 200);
        assert_eq!(mock.last_remarks(), [remark]);
    }
    api.put(
        "tickets/update_many",
        json!({ "tickets": [{ "id": 1, "stat": 1 }, { "id": 2, "stat": 1 }], "extra": 1 }),
    );
    assert_eq!(mock.last_remarks(), ["ignored tickets[].stat", "ignored extra"]);
    api.put(&format!("tickets/{TICKET}"), json!({ "ticket": {}, "safe_update": true }));
    assert!(mock.last_reason().ends_with("it belongs inside `ticket`"));
    api.post("groups", json!({ "group": { "id": 5, "name": "A" } }));
    assert_eq!(mock.last_remarks(), ["ignored group.id"]);
    api.put(&format!("requests/{TICKET}"), json!({ "request": { "subject": "x" } }));
    assert_eq!(mock.last_remarks(), ["ignored request.subject"]);
}

#[test]
fn it_names_unused_parameters() {
    let mock = Mock::start();
    let api = mock.admin();
    for (target, remark) in [
        ("tickets?status=open", "ignored status"),
        ("tickets?page[size]=2&page=2", "ignored page"),
        ("tickets/show_many?ids=1&ids=2", "ignored ids"),
        ("tickets?include=usres", "ignored include=usres"),
        ("tickets?include=slas", "not_emulated include=slas"),
        ("users?permission_set=1", "not_emulated permission_set"),
        ("users?sort=name", "not_emulated sort"),
        ("groups?sort=name", "not_emulated sort"),
        ("incremental/tickets?start_time=2026-09-01T00:00:00Z", "ignored start_time"),
        ("incremental/tickets?start_time=0&include=last_audits", "ignored include=last_audits"),
    ] {
        assert_eq!(api.get(target).status, 200);
        assert_eq!(mock.last_remarks(), [remark]);
    }
    api.header("idempotency-key", "k").update_ticket(TICKET, json!({}));
    assert_eq!(mock.last_remarks(), ["ignored Idempotency-Key"]);
    mock.client_credentials(json!({ "scopes": "write" }));
    assert!(mock.last_reason().contains("did you mean `scope`?"));
}

#[test]
fn a_new_address_is_added_and_the_primary_one_stays() {
    let mock = Mock::start();
    let api = mock.admin();
    let updated =
        api.put(&format!("users/{END_USER}"), json!({ "user": { "email": "new@example.com" } }));
    assert_eq!(
        (&updated.json["user"]["email"], mock.last_remarks()),
        (&json!("end-user@example.com"), vec!["ignored email".to_owned()])
    );
    assert_eq!(
        api.get(&format!("users/{END_USER}/identities")).column("identities", "value")[2],
        "new@example.com"
    );
    assert_eq!(
        api.post("users", json!({ "user": { "name": "A", "email": "new@example.com" } })).status,
        422
    );
}

#[test]
fn remarks_are_bounded_and_hold_no_secret() {
    let mock = Mock::with_config("api_tokens: old-token");
    let pair = mock.pair(json!({}));
    let token = pair.json["access_token"].as_str().unwrap();
    mock.using(&pair)
        .get(&format!("tickets?{token}=1&old-token=1&include=demo-secret&access_token={token}"));
    assert_eq!(
        mock.last_remarks(),
        ["not_emulated ***", "ignored ***", "ignored ***", "ignored access_token"]
    );

    mock.using(&pair)
        .update_ticket(TICKET, (0..10_000).map(|number| (format!("f{number}"), 1)).collect());
    assert_eq!(mock.last_remarks().len(), 33);
}

#[test]
fn it_names_a_field_that_another_outweighs() {
    let mock = Mock::start();
    let api = mock.admin();
    for (changes, remark) in [
        (
            json!({ "assignee_id": 10_000_000_001_u64, "assignee_email": "agent@example.com" }),
            "ignored assignee_id",
        ),
        (
            json!({ "requester_id": END_USER, "requester": { "name": "Z", "email": "z@example.com" } }),
            "ignored requester_id",
        ),
        (
            json!({ "collaborator_ids": [END_USER], "collaborators": ["y@example.com"] }),
            "ignored collaborator_ids",
        ),
        (
            json!({ "collaborators": [{ "email": "q@example.com", "nme": "Q" }] }),
            "ignored collaborators[].nme",
        ),
        (json!({ "status": "new" }), "ignored status"),
    ] {
        assert_eq!(api.update_ticket(TICKET, changes).status, 200);
        assert_eq!(mock.last_remarks(), [remark]);
    }
    api.post(
        "organizations/create_or_update",
        json!({ "organization": { "id": 77, "name": "New" } }),
    );
    assert_eq!(mock.last_remarks(), ["ignored id"]);
}

#[test]
fn it_names_a_value_that_it_cannot_read() {
    let mock = Mock::start();
    let api = mock.admin();
    for (query, keyword) in [
        ("has_attachment:yes", "has_attachment"),
        ("subject:%22%22", "subject"),
        ("subject:!!!", "subject"),
    ] {
        assert_eq!(api.get(&format!("search?query=type:ticket+{query}")).json["count"], 0);
        assert_eq!(mock.last_remarks(), [format!("ignored {keyword}")]);
    }
    for query in ["status:open+OR+status:new", "(status:open)", "status:+open", "status+:+open"] {
        api.get(&format!("search?query={query}"));
        assert!(mock.last_reason().contains("searched for as text"), "{query}");
    }
    api.get("incremental/tickets?start_time=0&exclude_deleted=yes");
    assert_eq!(mock.last_remarks(), ["not_emulated exclude_deleted"]);

    let translation = json!({ "translation": { "locale": "é", "title": "A" } });
    assert!(api.post("help_center/articles/107000000001/translations", translation).status >= 400);
}

#[test]
fn a_cursor_is_good_for_its_own_list_and_order_only() {
    let mock = Mock::start();
    let api = mock.admin();
    let cursor = api.get("tickets?page[size]=1&sort=id").json["meta"]["after_cursor"].take();
    for (list, status) in
        [("tickets?sort=id&", 200), ("tickets?sort=status&", 400), ("users?", 400)]
    {
        assert_eq!(
            api.get(&format!("{list}page[after]={}", cursor.as_str().unwrap())).status,
            status
        );
    }
    let cursor = api.get("incremental/tickets/cursor?start_time=0").json["after_cursor"].take();
    assert_eq!(
        api.get(&format!("incremental/users/cursor?cursor={}", cursor.as_str().unwrap())).status,
        400
    );
}
