use std::process::Command;
use std::thread;

use jiff::Timestamp;
use serde_json::json;

use crate::running::{BINARY, Mock, new_ticket};

/// Stops the mock with a signal, and returns its log.
#[cfg(unix)]
fn stop(mut mock: Mock, signal: &str) -> String {
    let kill = format!("kill -s {signal} {}", mock.child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(mock.child.wait().unwrap().code(), Some(0));
    std::io::read_to_string(mock.child.stderr.take().unwrap()).unwrap()
}

#[cfg(unix)]
#[test]
fn it_logs_a_line_a_request_unless_quiet_and_stops_on_a_signal() {
    let log = "POST /oauth/tokens 401 (wrong client secret)\nPOST /oauth/tokens 200\n";
    for (flags, signal, expected) in [(&[][..], "INT", log), (&["--quiet"], "TERM", "")] {
        let mock = Mock::with_flags(flags);
        mock.client_credentials(json!({ "client_secret": "wrong" }));
        mock.client_credentials(json!({}));
        assert_eq!(stop(mock, signal), expected);
    }
}

#[cfg(unix)]
#[test]
fn the_log_holds_no_secret_and_no_forged_line() {
    let mock = Mock::start();
    let pair = mock.pair(json!({}));
    let token = pair.json["access_token"].as_str().unwrap();
    mock.client_credentials(json!({ "client_id": "demo-secret", "client_secret": "demo" }));
    mock.client_credentials(json!({ "scope": token }));
    mock.client_credentials(json!({ "scope": "a\nGET\u{1b}[2J" }));
    mock.using(&pair).delete(&format!("oauth/tokens/{token}.json"));
    mock.get("/oauth/tokens?client_secret=demo-secret");
    mock.get("/oauth/tokens&client_secret=demo-secret");
    let log = stop(mock, "TERM");
    assert_eq!(log.lines().count(), 8);
    assert!(
        !log.contains(token) && !log.contains("demo-secret") && !log.contains('\u{1b}'),
        "{log}"
    );
}

#[test]
fn every_request_is_answered_while_it_sheds_memory_and_nobody_reads_the_log() {
    let mock = Mock::start();
    let flood = "GET /api/v2/tickets HTTP/1.1\r\nHost: mock\r\n\r\n".repeat(100)
        + "GET /__mock/health HTTP/1.1\r\nHost: mock\r\nConnection: close\r\n\r\n";
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for _ in 0..30 {
                    assert_eq!(
                        mock.send_raw(flood.as_bytes()).matches("HTTP/1.1 401").count(),
                        100
                    );
                }
            });
        }
    });
    assert_eq!(mock.journal().len(), 10_000);
}

#[test]
fn malformed_requests_get_an_answer() {
    let mock = Mock::start();
    let closing = |start: &[u8]| [start, b"\r\nConnection: close\r\n\r\n"].concat();
    for (request, status) in [
        (closing(b"\x00\xff nonsense"), "400"),
        (closing(b"OPTIONS * HTTP/1.1"), "404"),
        (closing(b"GET /%ff/%/../%00 HTTP/1.1"), "404"),
        (closing(b"GET /api/v2/users/me HTTP/1.1\r\nHost: \xff\r\nAuthorization: \xff"), "200"),
        (closing(b"POST /oauth/tokens HTTP/1.1\r\nContent-Length: many"), "400"),
    ] {
        assert!(mock.send_raw(&request).starts_with(&format!("HTTP/1.1 {status}")), "{request:?}");
    }
    let deep = "[".repeat(100_000);
    assert_eq!(
        mock.send("POST", "/oauth/tokens", &[("content-type", "application/json")], &deep).status,
        400
    );
}

#[cfg(unix)]
#[test]
fn an_unreadable_body_costs_only_its_own_connection() {
    let mock = Mock::start();
    mock.send_raw(b"POST /oauth/tokens HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n");
    assert_eq!(mock.get("/__mock/health").status, 200);
    assert_eq!(
        stop(mock, "TERM"),
        "- - 0 (connection closed: the request's target or body is unreadable)\n"
    );
}

#[cfg(unix)]
#[test]
fn it_comes_back_with_its_state_after_running_out_of_file_descriptors() {
    let mock = Mock::spawn(Command::new("sh").args(["-c", r#"ulimit -n 32 && exec "$0""#, BINARY]));
    let api = mock.admin();
    let crowd: Vec<_> = (0..64).filter_map(|_| mock.connect().ok()).collect();
    // The end of this connection shows that the server has gone down.
    let _ = crowd[0].peek(&mut [0]);
    drop(crowd);
    let answer = (0..1000).find_map(|_| {
        thread::sleep(std::time::Duration::from_millis(20));
        api.try_send("GET", "tickets", &json!(null)).ok()
    });
    assert_eq!(answer.unwrap().status, 200);
}

#[test]
fn the_same_seed_and_requests_give_the_same_bytes() {
    let bodies = |mock: &Mock| {
        let pair = mock.pair(json!({}));
        let api = mock.using(&pair).header("host", "acme.zendesk.com");
        let created = api.post("tickets", new_ticket());
        [
            pair.text,
            created.text,
            api.get("tickets?include=users").text,
            api.get("oauth/tokens").text,
        ]
    };
    let mock = Mock::with_flags(&["--seed", "7"]);
    let first = bodies(&mock);
    assert_eq!(first, bodies(&Mock::with_flags(&["--seed", "7"])));
    assert_ne!(first[0], bodies(&Mock::with_flags(&["--seed", "8"]))[0]);

    mock.advance(5);
    mock.inject(json!({ "path": "/oauth/tokens", "status": 500 }));
    assert_eq!(mock.send("POST", "/__mock/reset", &[], "").status, 200);
    assert!(mock.journal().is_empty());
    assert_eq!(first, bodies(&mock));
}

#[test]
fn by_default_the_clock_is_real_and_only_moves_forward() {
    let before = Timestamp::now();
    let mock = Mock::spawn(&mut Command::new(BINARY));
    let now =
        mock.get("/__mock/health").json["now"].as_str().unwrap().parse::<Timestamp>().unwrap();
    assert!(before <= now && now <= Timestamp::now());
    assert_eq!(mock.post("/__mock/clock", json!({ "advance": -1 })).status, 400);
    assert_eq!(mock.post("/__mock/clock", json!({ "advance": 1e300 })).status, 200);
    assert_eq!(mock.admin().post("tickets", new_ticket()).status, 201);
}

#[test]
fn a_taken_port_is_reported() {
    let mock = Mock::start();
    let port = mock.uri.rsplit(':').next().unwrap();
    let output = Command::new(BINARY).args(["--port", port]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("try another --port"));
}
