use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};

use crate::running::{END_USER, Mock, START, TICKET, new_ticket};

const BY_CURSOR: &str = "incremental/tickets/cursor";

#[test]
fn a_saved_cursor_gets_each_change_a_minute_later_and_deletions_too() {
    let mock = Mock::start();
    let api = mock.admin();
    let first = api.get(&format!("{BY_CURSOR}?start_time=0&include=metric_sets"));
    assert_eq!(first.column("tickets", "id"), [TICKET, TICKET + 1, TICKET + 2]);
    assert_eq!(first.json["tickets"][0]["metric_set"]["ticket_id"], TICKET);
    assert_eq!(first.json["end_of_stream"], true);
    let saved = first.json["after_url"].as_str().unwrap();

    api.update_ticket(TICKET + 1, json!({ "priority": "low" }));
    api.delete(&format!("tickets/{TICKET}"));
    mock.advance(59);
    assert_eq!(api.get(saved).json["tickets"], json!([]));
    assert!(mock.last_reason().contains("held-back minute hid 2"));
    mock.advance(1);
    assert_eq!(api.get(saved).column("tickets", "status"), ["new", "deleted"]);
    assert_eq!(
        api.get(&format!("{saved}&exclude_deleted=true")).column("tickets", "status"),
        ["new"]
    );
}

#[test]
fn a_page_by_time_keeps_a_second_whole_and_the_next_repeats_it() {
    let mock = Mock::with_config(
        "tickets: [{id: 1, subject: A, updated_at: 2026-01-01}, {id: 2, subject: B, updated_at: 2026-01-01}, \
         {id: 3, subject: C, updated_at: 2026-02-01}]",
    );
    let api = mock.admin();
    let first = api.get("incremental/tickets?start_time=0&per_page=1");
    assert_eq!(
        (first.column("tickets", "id"), &first.json["end_of_stream"]),
        (vec![json!(1), json!(2)], &json!(false))
    );
    assert_eq!(first.json["end_time"], first.json["tickets"][1]["generated_timestamp"]);
    assert_eq!(
        api.get(first.json["next_page"].as_str().unwrap()).column("tickets", "id"),
        [1, 2, 3]
    );
}

#[test]
fn a_system_update_exports_a_ticket_without_moving_updated_at() {
    let mock = Mock::start();
    let api = mock.admin();
    mock.advance(100);
    api.delete("organizations/20000000001");
    mock.advance(60);
    let changed = api.get(&format!("incremental/tickets?start_time={}", START + 100));
    assert_eq!(changed.column("tickets", "updated_at"), ["2026-10-01T00:00:00Z"; 2]);
}

#[test]
fn exports_are_for_admins_from_a_minute_ago_and_ten_a_minute() {
    let mock = Mock::start();
    let api = mock.admin();
    assert_eq!(mock.signed_in("agent", "read").get("incremental/users?start_time=0").status, 403);
    assert_eq!(
        api.get(&format!("incremental/users?start_time={}", START - 59)).error(),
        (400, "StartTimeTooRecent")
    );
    for path in ["users/cursor", "organizations", "ticket_events"].repeat(3) {
        assert_eq!(api.get(&format!("incremental/{path}?start_time={}", START - 60)).status, 200);
    }
    let refused = api.get("incremental/tickets?start_time=0");
    assert_eq!((refused.status, refused.header("retry-after")), (429, "60"));
    assert_eq!(
        refused.header("zendesk-ratelimit-incremental-exports"),
        "total=10; remaining=0; resets=60"
    );
    assert_eq!(api.get("tickets").status, 200);
}

#[test]
fn users_are_not_held_back_and_events_are() {
    let mock = Mock::start();
    let api = mock.admin();
    mock.advance(100);
    api.update_ticket(TICKET, json!({ "status": "pending", "comment": { "body": "Try now." } }));
    api.delete(&format!("users/{END_USER}"));
    let since = format!("start_time={}", START + 1);
    assert_eq!(
        api.get(&format!("incremental/users/cursor?{since}")).column("users", "active"),
        [false]
    );

    let events = || {
        api.get(&format!("incremental/ticket_events?{since}&include=comment_events")).json["ticket_events"].take()
    };
    assert_eq!((events(), mock.last_remarks()), (json!([]), vec!["hidden".to_owned()]));
    mock.advance(60);
    let children = events()[0]["child_events"].take();
    assert_eq!(
        (&children[0]["body"], &children[1]["status"]),
        (&json!("Try now."), &json!("pending"))
    );
}

/// Whenever a job runs, and however it pages, its copy ends as the account is.
#[test]
fn a_job_that_resumes_misses_no_change() {
    let mock = Mock::with_config("{tokens: [{access_token: t}], export_rate_limit: 100000}");
    let api = mock.bearer("t");
    let config = ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let steps = prop::collection::vec((0..5, 0..4_u64), 0..25);
    let outcome = TestRunner::new(config).run(&(steps, any::<bool>()), |(steps, by_cursor)| {
        mock.post("/__mock/reset", json!({}));
        let (path, link) =
            if by_cursor { (BY_CURSOR, "after_url") } else { ("incremental/tickets", "next_page") };
        let (mut saved, mut copy) = (format!("{path}?start_time=0&per_page=2"), BTreeMap::new());
        let mut sync = || loop {
            let page = api.get(&saved);
            let tickets = page.json["tickets"].as_array().expect(&page.text);
            copy.extend(tickets.iter().map(|ticket| (ticket["id"].as_u64(), ticket.clone())));
            saved = page.json[link].as_str().map_or_else(|| saved.clone(), str::to_owned);
            if page.json["end_of_stream"] == true {
                break;
            }
        };

        for (index, (step, amount)) in steps.into_iter().enumerate() {
            match step {
                0 => drop(api.post("tickets", new_ticket())),
                1 => drop(api.update_ticket(TICKET + amount, json!({ "subject": index }))),
                2 => drop(api.delete(&format!("tickets/{}", TICKET + amount))),
                3 => mock.advance(amount * 29),
                _ => sync(),
            }
        }
        mock.advance(60);
        sync();

        let live =
            copy.values().filter(|ticket| ticket["status"] != "deleted").map(Value::to_string);
        let account = api.get("tickets").json["tickets"].take();
        prop_assert_eq!(
            live.collect::<BTreeSet<_>>(),
            account.as_array().unwrap().iter().map(Value::to_string).collect()
        );
        Ok(())
    });
    outcome.unwrap();
}
