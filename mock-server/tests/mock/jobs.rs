use serde_json::{Value, json};

use crate::running::{END_USER, Mock, TICKET, new_ticket};

#[test]
fn a_job_takes_three_polls_and_says_completed_though_items_failed() {
    let mock = Mock::start();
    let api = mock.admin();
    let change = json!({ "ticket": { "additional_tags": ["done"], "remove_tags": ["oauth"] } });
    let started = api.put(&format!("tickets/update_many?ids={},1", TICKET + 2), change);
    let job = &started.json["job_status"];
    assert_eq!(
        (&job["status"], &job["total"], &job["results"]),
        (&json!("queued"), &json!(2), &Value::Null)
    );
    assert_eq!(job["id"].as_str().unwrap().len(), "V3-".len() + 32);

    let poll = || api.get(job["url"].as_str().unwrap()).json["job_status"].take();
    assert_eq!([poll()["status"].take(), poll()["status"].take()], ["queued", "working"]);
    assert_eq!(api.ticket(TICKET + 2)["tags"], json!(["oauth"]));
    let done = poll();
    assert_eq!(
        (&done["status"], mock.last_remarks()),
        (&json!("completed"), vec!["failed".to_owned()])
    );
    assert_eq!(
        done["results"],
        json!([
            { "id": TICKET + 2, "action": "update", "status": "Updated", "success": true },
            {
                "index": 1,
                "id": 1,
                "error": "TicketUpdateFailed",
                "details": "no ticket has this id",
            },
        ])
    );
    assert_eq!(api.ticket(TICKET + 2)["tags"], json!(["done"]));
}

#[test]
fn a_job_that_nobody_polls_ends_in_ten_seconds_and_is_kept_for_a_day() {
    let mock = Mock::start();
    let api = mock.admin();
    let started = api.post("tickets?async=true", new_ticket());
    let id = started.json["ticket"]["id"].as_u64().unwrap();
    mock.advance(9);
    assert_eq!((started.status, api.ticket(id)), (202, Value::Null));
    mock.advance(100);
    assert_eq!(api.ticket(id)["created_at"], "2026-10-01T00:00:10Z");
    mock.advance(86_400 - 109);
    assert_eq!(api.get(started.json["job_status"]["url"].as_str().unwrap()).status, 404);
}

#[test]
fn a_job_takes_100_items_and_30_may_be_in_flight() {
    let mock = Mock::start();
    let api = mock.admin();
    let create = |count| {
        api.post(
            "tickets/create_many",
            json!({ "tickets": vec![new_ticket()["ticket"].take(); count] }),
        )
    };
    let refused = create(101);
    assert_eq!(
        (refused.error(), &refused.json["max_count"]),
        ((400, "TooManyValues"), &json!(100))
    );

    let first = create(100);
    assert_eq!(
        first.header("zendesk-ratelimit-inflight-jobs"),
        "total=30; remaining=29; resets=60"
    );
    assert!((1..30).all(|_| create(1).status == 200));
    let refused = create(1);
    assert_eq!(
        (refused.error(), refused.json["current_job_ids"].as_array().unwrap().len()),
        ((429, "TooManyJobs"), 30)
    );
    assert_eq!(api.finish(&first)[99]["id"], TICKET + 102);
    assert_eq!(create(1).status, 200);
}

#[test]
fn users_are_matched_by_address_or_external_id_and_organizations_never_by_name() {
    let mock = Mock::start();
    let api = mock.admin();
    let upsert = |user| api.post("users/create_or_update", json!({ "user": user }));
    let made = upsert(json!({ "name": "Kim", "external_id": "abc" }));
    let found = upsert(json!({ "name": "Kim Lee", "external_id": "ABC" }));
    assert_eq!(
        (made.status, found.status, made.header("location")),
        (201, 200, found.header("location"))
    );
    assert_eq!(
        (&found.json["user"]["external_id"], &found.json["user"]["role"]),
        (&json!("ABC"), &json!("end-user"))
    );
    assert_eq!(
        upsert(json!({ "email": "End-User@example.com", "notes": "x" })).json["user"]["id"],
        END_USER
    );

    let by_name =
        api.post("organizations/create_or_update", json!({ "organization": { "name": "Acme" } }));
    assert_eq!(by_name.json["details"]["name"][0]["error"], "DuplicateValue");
}

#[test]
fn an_import_of_users_reports_each_row_unless_it_is_switched_off() {
    let users = json!({ "users": [
        { "name": "New", "email": "new@example.com" },
        { "name": "Erin", "email": "end-user@example.com" },
        { "name": "Bad", "email": "nowhere" },
    ] });
    let mock = Mock::start();
    let results =
        mock.admin().finish(&mock.admin().post("users/create_or_update_many", users.clone()));
    assert_eq!(
        [&results[0]["status"], &results[1]["status"], &results[2]["error"]],
        ["Created", "Updated", "UserCreateFailed"]
    );
    assert_eq!(
        Mock::with_config("user_imports: false")
            .admin()
            .post("users/create_or_update_many", users)
            .status,
        403
    );
}

#[test]
fn a_merge_closes_its_sources() {
    let mock = Mock::start();
    let api = mock.admin();
    api.finish(&api.post(
        &format!("tickets/{TICKET}/merge"),
        json!({ "ids": [TICKET + 1], "target_comment": "Same." }),
    ));
    let source = api.ticket(TICKET + 1);
    assert_eq!(
        (&source["status"], &source["tags"]),
        (&json!("closed"), &json!(["closed_by_merge"]))
    );
    assert_eq!(
        api.get(&format!("tickets/{TICKET}/comments")).column("comments", "body")[1],
        "Same."
    );
    assert_eq!(
        api.post(&format!("tickets/{TICKET}/merge"), json!({ "ids": [TICKET + 1] })).status,
        422
    );
}
