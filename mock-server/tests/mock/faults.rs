use std::io::Write;

use serde_json::json;

use crate::running::{Mock, new_ticket};

#[test]
fn a_status_fault_answers_so_many_times_and_takes_no_effect() {
    let mock = Mock::start();
    let api = mock.admin();
    mock.inject(json!({ "path": "/api/v2/tickets.json", "method": "post", "status": 429, "retry_after": 7, "times": 2 }));
    assert_eq!(api.get("tickets").status, 200);
    for path in ["tickets", "tickets.json?x=1"] {
        let refused = api.post(path, new_ticket());
        assert_eq!((refused.status, refused.header("retry-after")), (429, "7"));
    }
    assert_eq!(mock.last_reason(), "injected fault: status 429");
    assert_eq!(api.post("tickets", new_ticket()).status, 201);
    assert_eq!(api.get("tickets").json["count"], 4);
}

#[test]
fn faults_on_one_path_happen_in_order() {
    let mock = Mock::start();
    for status in [503, 401] {
        mock.inject(json!({ "path": "/api/v2/users/me", "status": status }));
    }
    assert_eq!([(); 3].map(|()| mock.get("/api/v2/users/me").status), [503, 401, 200]);
}

#[test]
fn a_connection_drops_before_or_after_the_request_takes_effect() {
    for (moment, tickets) in [("before", 3), ("after", 4)] {
        let mock = Mock::start();
        let api = mock.admin();
        mock.inject(json!({ "path": "/api/v2/tickets", "drop": moment }));
        assert!(api.try_send("POST", "tickets", &new_ticket()).is_err());
        assert_eq!(mock.journal().last().unwrap()["status"], 0);
        assert_eq!(api.get("tickets").json["count"], tickets);
    }
}

#[test]
fn a_delayed_answer_is_withheld_while_others_are_served() {
    let mock = Mock::start();
    mock.inject(json!({ "path": "/api/v2/users/me", "delay_ms": u64::MAX }));
    let mut waiting = mock.connect().unwrap();
    waiting.write_all(b"GET /api/v2/users/me HTTP/1.1\r\nHost: mock\r\n\r\n").unwrap();
    while mock.journal().is_empty() {}
    assert_eq!(mock.get("/api/v2/users/me").status, 200);
    waiting.set_nonblocking(true).unwrap();
    assert_eq!(waiting.peek(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn a_fault_that_could_never_happen_is_refused_with_the_cause() {
    let mock = Mock::start();
    for (fault, cause) in [
        (json!({ "path": "/x" }), "exactly one"),
        (json!({ "path": "/x", "status": 500, "drop": "after" }), "exactly one"),
        (json!({ "path": "/x", "status": 99 }), "200 to 599"),
        (json!({ "path": "/x", "retry_after": 1 }), "needs a `status`"),
        (json!({ "path": "/x", "status": 500, "times": 0 }), "nonzero"),
        (json!({ "path": "/x", "staus": 500 }), "unknown field `staus`"),
        (json!({ "path": "x?y", "status": 500 }), "starts with `/`"),
        (json!({ "path": "/__mock/health", "status": 500 }), "control route"),
    ] {
        let response = mock.post("/__mock/faults", fault);
        assert!(response.status == 400 && response.text.contains(cause), "{response:?}");
    }
}

#[test]
fn so_many_requests_pass_before_a_fault() {
    let mock = Mock::start();
    let api = mock.admin();
    mock.inject(json!({ "path": "/api/v2/tickets", "status": 503, "skip": 2 }));
    assert_eq!([(); 4].map(|()| api.get("tickets").status), [200, 200, 503, 200]);
}

#[test]
fn a_token_ends_just_before_a_request_and_stays_ended() {
    let mock = Mock::start();
    let api = mock.admin();
    mock.inject(json!({ "path": "/api/v2/tickets", "method": "post", "expire_token": true }));
    assert_eq!(api.get("tickets").status, 200);
    assert_eq!(api.post("tickets", new_ticket()).status, 401);
    assert_eq!(api.get("tickets").status, 401);
    assert_eq!(mock.admin().get("tickets").json["count"], 3);
}
