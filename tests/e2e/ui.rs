//! Who may use the page's server. The page itself is tested in tests/browser.

use serde_json::json;

use crate::gate::fetch;
use crate::project::Project;

#[test]
fn it_needs_its_token_its_host_and_its_origin() {
    let project = Project::new();
    let mut ui = project.spawn("ui w.yaml");
    let url = ui.first_line();
    let (origin, query) = url.split_once("/?").unwrap();
    assert!(origin.starts_with("http://127.0.0.1:"));
    let add = json!({ "ask": "add", "name": "a", "task": "{ call: assert, with: { that: '.' } }" })
        .to_string();
    for (query, headers) in [
        ("", ""),
        ("token=wrong", ""),
        (query, "host: rebound.example.com\r\n"),
        (query, "origin: https://example.com\r\n"),
        (query, "origin: null\r\n"),
    ] {
        assert!(
            fetch("GET", &format!("{origin}/?{query}"), headers, "").starts_with("HTTP/1.1 403")
        );
        assert!(
            fetch("POST", &format!("{origin}/api?{query}"), headers, &add)
                .starts_with("HTTP/1.1 403")
        );
    }
    let elsewhere = add.replace("\"name\"", "\"file\":\"other.yaml\",\"name\"");
    assert!(
        fetch("POST", &format!("{origin}/api?{query}"), "", &elsewhere).starts_with("HTTP/1.1 400")
    );
    assert_eq!(project.path("").read_dir().unwrap().count(), 0);

    assert!(fetch("GET", &url, "", "").contains("content-security-policy: default-src 'none'"));
    assert!(
        fetch("POST", &format!("{origin}/api?{query}"), &format!("origin: {origin}\r\n"), &add)
            .contains("Added a to w.yaml")
    );
    assert_ne!(project.spawn("ui").first_line().split_once('?').unwrap().1, query);
    ui.signal("INT");
    ui.finish().exits(0);
}
