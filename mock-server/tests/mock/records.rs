use serde_json::{Value, json};

use crate::running::{AGENT, END_USER, Mock, TICKET, new_ticket};

#[test]
fn records_are_created_shown_updated_and_deleted() {
    let mock = Mock::start();
    let api = mock.admin();
    for (name, fields, deleted_status) in [
        ("ticket", new_ticket()["ticket"].clone(), 204),
        ("user", json!({ "name": "Ann", "email": "ann@example.com" }), 200),
        ("organization", json!({ "name": "Initech" }), 204),
    ] {
        let list = format!("{name}s");
        let created = api.post(&list, json!({ name: fields }));
        let (url, record) = (created.header("location"), &created.json[name]);
        assert_eq!((created.status, &record["url"]), (201, &json!(url)));
        assert!(record["id"].as_u64().unwrap() > u32::MAX.into());
        assert_eq!(api.get(url).json[name], *record);

        mock.advance(60);
        let updated = api.put(url, json!({ name: { "tags": ["vip"] } })).json[name].take();
        assert_eq!(
            (&updated["tags"], &updated["created_at"]),
            (&json!(["vip"]), &record["created_at"])
        );
        assert_ne!(updated["updated_at"], record["updated_at"]);
        assert_eq!(api.get(&list).json[&list].as_array().unwrap().last(), Some(&updated));

        assert_eq!(api.delete(url).status, deleted_status);
        assert!(!api.get(&list).column(&list, "id").contains(&record["id"]));
        assert_eq!(api.delete(url).error(), (404, "RecordNotFound"));
        assert_eq!(api.post(&list, json!({ name: fields })).status, 201, "its name is free again");
    }
}

#[test]
fn an_invalid_record_gets_422_naming_the_field() {
    let mock = Mock::start();
    let api = mock.admin();
    for (name, fields, field, code) in [
        ("ticket", json!({ "subject": "No comment" }), "description", "BlankValue"),
        ("ticket", json!({ "description": "x", "priority": "asap" }), "priority", "InvalidValue"),
        (
            "ticket",
            json!({ "description": "x", "requester_id": 1 }),
            "requester_id",
            "InvalidValue",
        ),
        (
            "ticket",
            json!({ "description": "x", "assignee_id": END_USER }),
            "assignee_id",
            "InvalidValue",
        ),
        ("request", json!({ "comment": { "body": "x" } }), "subject", "BlankValue"),
        ("user", json!({ "name": " " }), "name", "BlankValue"),
        ("user", json!({ "name": "A", "email": "Admin@example.com" }), "email", "DuplicateValue"),
        ("user", json!({ "name": "A", "organization_id": 1 }), "organization_id", "InvalidValue"),
        ("organization", json!({ "name": "acme" }), "name", "DuplicateValue"),
    ] {
        let response = api.post(&format!("{name}s"), json!({ name: fields }));
        assert_eq!(response.error(), (422, "RecordInvalid"), "{fields}");
        assert_eq!(response.json["details"][field][0]["error"], code);
    }
    assert_eq!(api.post("tickets", json!({ "subject": "Unwrapped" })).status, 400);
}

#[test]
fn a_refused_write_changes_nothing() {
    let mock = Mock::start();
    let api = mock.admin();
    let snapshot = || {
        ["tickets", "users", &format!("tickets/{TICKET}/comments")].map(|list| api.get(list).text)
    };
    let before = snapshot();
    let invalid = json!({ "ticket": {
        "subject": "Changed", "comment": { "body": "x" }, "assignee_id": 1,
        "requester": { "name": "New", "email": "new@example.com" },
    } });
    assert_eq!(api.put(&format!("tickets/{TICKET}"), invalid.clone()).status, 422);
    assert_eq!(api.post("tickets", invalid).status, 422);
    assert_eq!(snapshot(), before);
}

#[test]
fn a_ticket_brings_its_audit_and_cannot_change_once_closed() {
    let mock = Mock::start();
    let api = mock.admin();
    let created = api.post("tickets", new_ticket());
    assert_eq!(created.json["audit"]["events"][0]["body"], "It broke.");
    let url = created.header("location");
    let events =
        api.put(url, json!({ "ticket": { "status": "closed" } })).json["audit"]["events"].take();
    assert_eq!(
        (&events[0]["previous_value"], &events[0]["value"]),
        (&json!("new"), &json!("closed"))
    );
    assert_eq!(api.put(url, json!({ "ticket": { "status": "open" } })).status, 422);
}

#[test]
fn a_tickets_requester_is_found_or_created_by_email() {
    let mock = Mock::start();
    let api = mock.admin();
    let requester_of = |email: &str| {
        let ticket = json!({ "description": "x", "requester": { "name": "New", "email": email } });
        api.post("tickets", json!({ "ticket": ticket })).json["ticket"]["requester_id"].take()
    };
    assert_eq!(requester_of("end-user@example.com"), END_USER);
    let id = requester_of("new@example.com");
    assert_eq!(api.get(&format!("users/{id}")).json["user"]["name"], "New");
}

#[test]
fn a_requester_sees_their_own_tickets_without_private_comments() {
    let mock = Mock::start();
    let (admin, user) = (mock.admin(), mock.signed_in("end-user", "read write"));
    let note = json!({ "comment": { "body": "<psst>", "public": false }, "status": "pending" });
    admin.put(&format!("tickets/{TICKET}"), json!({ "ticket": note }));
    let request = format!("requests/{TICKET}");
    let replied = user.put(&request, json!({ "request": { "comment": { "body": "Any news?" } } }));
    assert_eq!(replied.json["request"]["status"], "open");

    let seen = user.get(&format!("{request}/comments"));
    assert_eq!(seen.column("comments", "body"), ["Cannot sign in", "Any news?"]);
    let all = admin.get(&format!("tickets/{TICKET}/comments"));
    assert_eq!(all.column("comments", "html_body")[1], "<p>&lt;psst&gt;</p>");
    assert_eq!(
        user.put(&request, json!({ "request": { "solved": true } })).json["request"]["status"],
        "solved"
    );

    assert_eq!(user.get("requests").column("requests", "id"), [TICKET, TICKET + 1]);
    admin.put(&format!("tickets/{TICKET}"), json!({ "ticket": { "requester_id": AGENT } }));
    assert_eq!(user.get("requests").column("requests", "id"), [TICKET + 1]);
}

#[test]
fn sideloads_bring_each_related_record_once() {
    let mock = Mock::start();
    let page = mock.admin().get("tickets?per_page=2&include=users,organizations,groups");
    assert_eq!(page.column("users", "id"), [AGENT, END_USER]);
    assert_eq!(page.column("organizations", "name"), ["Acme"]);

    let own = mock.signed_in("end-user", "read").get(&format!("requests/{TICKET}?include=users"));
    assert_eq!(own.column("users", "email"), [Value::Null, Value::Null]);
}

#[test]
fn deleted_users_and_organizations_leave_no_live_trace() {
    let mock = Mock::start();
    let (admin, user) = (mock.admin(), mock.signed_in("end-user", "read"));
    admin.delete("organizations/20000000001");
    assert_eq!(user.get("users/me").json["user"].get("organization_id"), Some(&Value::Null));
    admin.delete(&format!("users/{END_USER}"));
    assert_eq!(admin.get(&format!("users/{END_USER}")).json["user"]["active"], false);
    assert_eq!(user.get("users/me").status, 401);
    assert_eq!(
        admin.put(&format!("tickets/{TICKET}"), json!({ "ticket": { "status": "solved" } })).status,
        200
    );
}

#[test]
fn an_idempotency_key_replays_the_first_answer_for_two_hours() {
    let mock = Mock::start();
    let api = mock.admin().header("idempotency-key", "k");
    let first = api.post("tickets", new_ticket());
    assert_eq!(first.header("x-idempotency-lookup"), "miss");
    mock.advance(7199);
    let again = api.post("tickets", new_ticket());
    assert_eq!(
        (again.status, again.header("x-idempotency-lookup"), &again.text),
        (201, "hit", &first.text)
    );
    let other = json!({ "ticket": { "description": "Another" } });
    assert_eq!(api.post("tickets", other.clone()).error(), (400, "IdempotentRequestError"));
    assert_eq!(api.get("tickets").json["count"], 4);
    mock.advance(1);
    assert_eq!(api.post("tickets", other).header("x-idempotency-lookup"), "miss");
}

#[test]
fn the_journal_tells_a_route_that_the_mock_lacks_from_a_missing_record() {
    let mock = Mock::start();
    let api = mock.admin();
    for path in ["bookmarks", "tickets/recent"] {
        assert_eq!(api.get(path).error(), (404, "InvalidEndpoint"));
        assert!(mock.last_reason().contains("the mock does not implement"));
    }
    assert_eq!(api.get("tickets/99999999999999999999999").error(), (404, "RecordNotFound"));
    assert_eq!(mock.last_reason(), "no ticket has this id");
}

#[test]
fn links_to_a_zendesk_host_are_https() {
    let mock = Mock::start();
    for (host, origin) in
        [("acme.zendesk.com", "https://acme.zendesk.com/"), ("mock:80", "http://mock:80/")]
    {
        let created = mock.admin().header("host", host).post("tickets", new_ticket());
        assert!(created.header("location").starts_with(origin), "{created:?}");
    }
}
