use serde_json::{Value, json};

use crate::running::{ADMIN, AGENT, END_USER, Mock, TICKET, new_ticket};

#[test]
fn safe_update_wants_the_stamp_even_when_it_is_false() {
    let mock = Mock::start();
    let api = mock.admin();
    let before = api.ticket(TICKET);
    for flag in [json!(true), json!("true"), json!(false)] {
        let stale =
            json!({ "safe_update": flag, "updated_stamp": "2001-01-01T00:00:00Z", "tags": ["x"] });
        assert_eq!(api.update_ticket(TICKET, stale.clone()).error(), (409, "UpdateConflict"));
        assert_eq!(api.put(&format!("tickets/{TICKET}/tags"), stale).status, 409);
    }
    assert_eq!(api.ticket(TICKET), before);
    let fresh =
        json!({ "safe_update": true, "updated_stamp": before["updated_at"], "subject": "New" });
    assert_eq!(api.update_ticket(TICKET, fresh).json["ticket"]["subject"], "New");
}

#[test]
fn an_update_without_an_event_leaves_no_trace() {
    let mock = Mock::start();
    let api = mock.admin();
    let before = api.ticket(TICKET);
    mock.advance(5);
    let updated = api.update_ticket(
        TICKET,
        json!({ "additional_tags": ["x"], "priority": null, "status": "open" }),
    );
    assert_eq!((&updated.json["ticket"], &updated.json["audit"]["events"]), (&before, &json!([])));
    assert_eq!(mock.last_remarks(), ["ignored ticket.additional_tags", "ignored priority"]);
    assert_eq!(api.get(&format!("tickets/{TICKET}/audits")).json["count"], 1);
}

#[test]
fn a_comment_takes_after_the_first() {
    let mock = Mock::start();
    let api = mock.admin();
    api.post("tickets", json!({ "ticket": { "comment": { "body": "Psst", "public": false } } }));
    for (id, is_public) in [(TICKET, true), (TICKET + 3, false)] {
        let updated = api.update_ticket(id, json!({ "comment": { "body": "More" } }));
        assert_eq!(
            [&updated.json["audit"]["events"][0]["public"], &updated.json["ticket"]["is_public"]],
            [is_public; 2]
        );
    }
    let comments = |query: &str| {
        api.get(&format!("tickets/{TICKET}/comments?{query}")).column("comments", "body")[0].clone()
    };
    assert_eq!(
        [comments("sort_order=desc"), comments("page[size]=5&sort=-created_at")],
        ["More"; 2]
    );
}

#[test]
fn tags_are_added_replaced_removed_and_counted() {
    let mock = Mock::start();
    let api = mock.admin();
    let path = format!("tickets/{TICKET}/tags");
    assert_eq!(api.post(&path, json!({ "tags": ["b", "a"] })).json["tags"], json!(["a", "b"]));
    assert_eq!(
        api.put(&path, json!({ "tags": ["oauth"] })).json["tags"],
        json!(["a", "b", "oauth"])
    );
    api.try_send("DELETE", &path, &json!({ "tags": ["b"] })).unwrap();
    assert_eq!(
        api.get("tags").json["tags"],
        json!([{ "name": "oauth", "count": 2 }, { "name": "a", "count": 1 }])
    );
}

#[test]
fn collaborators_take_effect_in_each_form() {
    let mock = Mock::start();
    let api = mock.admin();
    let people = |changes| {
        let ticket = api.update_ticket(TICKET, changes).json["ticket"].take();
        json!([ticket["collaborator_ids"], ticket["follower_ids"], ticket["email_cc_ids"]])
    };
    assert_eq!(
        people(json!({ "collaborator_ids": [AGENT, END_USER] })),
        json!([[AGENT, END_USER], [AGENT], [END_USER]])
    );
    let changes = json!({
        "followers": [{
            "user_id": AGENT,
            "action": "delete",
        }, { "user_email": "admin@example.com" }],
        "email_ccs": [{ "user_email": "new@example.com" }],
    });
    assert_eq!(
        people(changes),
        json!([[ADMIN, END_USER, END_USER + 1], [ADMIN], [END_USER, END_USER + 1]])
    );
    assert_eq!(people(json!({ "collaborator_ids": [] })), json!([[], [], []]));
}

#[test]
fn a_list_is_sorted_across_its_pages() {
    let mock = Mock::start();
    let api = mock.admin();
    mock.advance(1);
    api.update_ticket(TICKET + 1, json!({ "subject": "Later" }));
    for (sort, order) in [("-id", [2, 1, 0]), ("updated_at", [0, 2, 1]), ("-status", [2, 0, 1])] {
        let first = api.get(&format!("tickets?page[size]=2&sort={sort}"));
        let second = api.get(first.json["links"]["next"].as_str().unwrap());
        assert_eq!(
            [first.column("tickets", "id"), second.column("tickets", "id")].concat(),
            order.map(|n| TICKET + n)
        );
    }
    assert_eq!(
        api.get("tickets?page[size]=2&sort=subject").error(),
        (400, "InvalidPaginationParameter")
    );
    assert_eq!(
        api.get("tickets?sort_by=subject&sort_order=desc").column("tickets", "id")[0],
        TICKET + 2
    );
    assert_eq!(
        api.get("tickets?page[size]=2&sort_by=id&sort_order=desc").column("tickets", "id")[0],
        TICKET
    );
    assert_eq!(mock.last_remarks(), ["ignored sort_by", "ignored sort_order"]);
}

#[test]
fn solving_takes_the_required_fields_and_a_closed_ticket_gets_a_follow_up() {
    let mock =
        Mock::with_config("ticket_fields: [{id: 9, type: text, title: Cause, required: true}]");
    let api = mock.admin();
    let id = TICKET + 2;
    assert_eq!(api.ticket(id)["custom_fields"], json!([{ "id": 9, "value": null }]));
    assert!(
        api.update_ticket(id, json!({ "status": "solved" })).json["details"]["base"].is_array()
    );
    assert_eq!(
        api.update_ticket(
            id,
            json!({ "status": "solved", "custom_fields": [{ "id": 9, "value": "x" }] })
        )
        .status,
        200
    );

    let follow_up = || {
        api.post(
            "tickets",
            json!({ "ticket": { "description": "Again", "via_followup_source_id": id } }),
        )
    };
    assert_eq!(follow_up().status, 422);
    api.update_ticket(id, json!({ "status": "closed" }));
    assert!(
        api.update_ticket(id, json!({ "comment": { "body": "x" } })).json["details"]["status"]
            .is_array()
    );
    assert_eq!(follow_up().json["ticket"]["tags"], json!(["oauth"]));
    assert_eq!(api.ticket(id)["followup_ids"], json!([TICKET + 3]));
}

#[test]
fn a_deleted_ticket_is_restored_or_scrubbed() {
    let mock = Mock::start();
    let api = mock.admin();
    api.finish(&api.delete(&format!("tickets/destroy_many?ids={TICKET},{}", TICKET + 1)));
    assert_eq!(
        api.get("deleted_tickets").column("deleted_tickets", "previous_state"),
        ["open", "new"]
    );
    let restore = |id: u64| api.put(&format!("deleted_tickets/{id}/restore"), Value::Null).status;
    assert_eq!([restore(TICKET), restore(TICKET)], [200, 404]);
    assert_eq!(api.get(&format!("tickets/{TICKET}/comments")).json["count"], 1);

    assert_eq!(
        api.finish(&api.delete(&format!("deleted_tickets/{}", TICKET + 1))),
        json!({ "success": true })
    );
    assert_eq!(restore(TICKET + 1), 404);
    mock.advance(60);
    assert_eq!(
        api.get("incremental/tickets/cursor?start_time=0").column("tickets", "subject")[2],
        "SCRUBBED"
    );
}

#[test]
fn metrics_and_audits_follow_a_tickets_life() {
    let mock = Mock::start();
    let api = mock.admin();
    let id = api.post("tickets", new_ticket()).json["ticket"]["id"].as_u64().unwrap();
    for changes in [
        json!({
            "assignee_id": AGENT,
            "status": "pending",
            "comment": { "body": "Which version?" },
        }),
        json!({ "status": "solved" }),
        json!({ "status": "open" }),
    ] {
        mock.advance(600);
        api.update_ticket(id, changes);
    }
    let metrics = api.get(&format!("tickets/{id}/metrics")).json["ticket_metric"].take();
    assert_eq!(
        [&metrics["replies"], &metrics["reopens"], &metrics["solved_at"]],
        [&json!(1), &json!(1), &Value::Null]
    );
    let minutes = ["reply", "agent_wait", "first_resolution"]
        .map(|name| &metrics[format!("{name}_time_in_minutes")]["calendar"]);
    assert_eq!(minutes, [10, 10, 20]);

    let assignment = api.get(&format!("tickets/{id}/audits")).json["audits"][1]["events"][2].take();
    assert_eq!(
        (&assignment["field_name"], &assignment["value"]),
        (&json!("assignee_id"), &json!(AGENT.to_string()))
    );
    let newest = api.get("ticket_audits?limit=4");
    assert_eq!(
        (newest.column("audits", "ticket_id"), &newest.json["after_url"]),
        (vec![json!(id); 4], &Value::Null)
    );
    let older = api.get(newest.json["before_url"].as_str().unwrap());
    assert_eq!(older.column("audits", "ticket_id"), [TICKET + 2, TICKET + 1, TICKET]);
    assert_eq!(older.json["before_url"], Value::Null);
}

#[test]
fn anyone_may_open_a_request_with_a_requester() {
    let mock = Mock::start();
    let request = json!({
        "subject": "Hi",
        "comment": { "body": "Hello" },
        "requester": { "name": "Al", "email": "al@example.com" },
    });
    assert_eq!(mock.post("/api/v2/requests", json!({ "request": request })).status, 201);
    let api = mock.admin();
    assert_eq!(
        [&api.ticket(TICKET + 3)["requester_id"], &api.ticket(TICKET + 3)["submitter_id"]],
        [END_USER + 1; 2]
    );
    assert_eq!(
        api.get(&format!("tickets/{}/comments", TICKET + 3)).column("comments", "author_id"),
        [END_USER + 1]
    );
}

#[test]
fn a_comment_in_html_has_a_plain_body() {
    let mock = Mock::start();
    let comment = json!({ "html_body": "<style>p {}</style><h3>Hi <b>you</b> &amp; all</h3>1 < 2 > 0<br/>now" });
    let created = mock.admin().post("tickets", json!({ "ticket": { "comment": comment } }));
    assert_eq!(created.json["ticket"]["description"], "Hi you & all\n1 < 2 > 0\nnow");
}

#[test]
fn the_organization_follows_the_requester() {
    let mock = Mock::start();
    let api = mock.admin();
    let user = json!({ "user": { "name": "Gil", "organization_id": 20_000_000_002_u64 } });
    let id = api.post("users", user).json["user"]["id"].take();
    let updated = api.update_ticket(TICKET, json!({ "requester_id": id }));
    assert_eq!(updated.json["ticket"]["organization_id"], 20_000_000_002_u64);
}

#[test]
fn a_sideload_that_audits_cannot_give_is_remarked_on_and_not_empty() {
    let mock = Mock::start();
    let answer = mock.admin().get(&format!("tickets/{TICKET}/audits?include=users,groups"));
    assert!(answer.json["users"][0].is_object() && answer.json.get("groups").is_none());
    assert_eq!(mock.last_remarks(), ["not_emulated include=groups"]);
}

#[test]
fn an_exports_cursor_is_no_lists() {
    let mock = Mock::start();
    let api = mock.admin();
    let cursor = api.get("incremental/tickets/cursor?start_time=0").json["after_cursor"].take();
    assert_eq!(api.get(&format!("tickets?page[after]={}", cursor.as_str().unwrap())).status, 400);
}
