//! `paginate` with its cursor, its sideloads and `to`.

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::gate::Gate;
use crate::project::{Project, Ran, workflow};
use crate::servers::{Stub, ok};

fn with_task(project: &Project, route: &str, mut with: Value) {
    with["method"] = "get".into();
    with["endpoint"] = format!("https://acme.zendesk.com/api/v2/{route}").into();
    project.file("t.json", json!({ "call": "paginate", "with": with }).to_string());
}

fn export(project: &Project, route: &str, with: Value, pages: Value) -> Ran {
    let stub = Stub::new(move |_, before| {
        pages.get(before).cloned().map_or_else(|| ResponseTemplate::new(404), ok)
    });
    with_task(project, route, with);
    project.run(&format!("run t.json {}", stub.map("*.zendesk.com")))
}

fn page(tickets: Value, cursor: Option<&str>, is_last: bool) -> Value {
    json!({ "tickets": tickets, "after_cursor": cursor, "end_of_stream": is_last })
}

#[test]
fn sideloads_come_once_each() {
    let pages = json!([
    { "tickets": [1], "users": [{ "id": 1, "name": "old" }, { "id": 2 }], "tags": ["a"], "groups": [], "next_page": "?page=2" },
    { "tickets": [2], "users": [{ "id": 3 }, { "id": 1, "name": "new" }], "tags": ["a", "b"] },
    ]);
    let sideloads = json!({ "users": [{ "id": 1, "name": "new" }, { "id": 2 }, { "id": 3 }], "tags": ["a", "b"], "groups": [] });
    let output = export(
        &Project::new(),
        "tickets",
        json!({ "items": "tickets", "output": "response" }),
        pages.clone(),
    )
    .exits(0)
    .json();
    assert_eq!(output, json!({ "items": [1, 2], "sideloads": sideloads, "cursor": null }));
    export(&Project::new(), "tickets", json!({ "items": "tickets", "to": "a.json" }), pages)
        .exits(0)
        .says("also list `users`");
}

#[test]
fn the_cursor_is_the_latest_that_skips_nothing() {
    let (first, empty) = (page(json!([1, 2]), Some("a"), false), page(json!([]), None, true));
    for (query, limit, pages, cursor) in [
        (
            "/cursor?start_time=5",
            None,
            json!([first, page(json!([3]), Some("b"), true)]),
            json!("b"),
        ),
        ("/cursor?start_time=5", None, json!([first, empty]), json!("a")),
        ("/cursor?cursor=given", None, json!([empty]), json!("given")),
        ("/cursor?start_time=5", None, json!([empty]), json!(null)),
        (
            "/cursor?cursor=given",
            Some(3),
            json!([first, page(json!([3, 4]), Some("b"), true)]),
            json!("a"),
        ),
        ("/cursor?cursor=given", Some(1), json!([first]), json!("given")),
        (
            "?start_time=5",
            None,
            json!([{ "tickets": [1], "end_time": 9, "end_of_stream": true }]),
            json!(9),
        ),
        (
            "?start_time=5",
            None,
            json!([{ "tickets": [], "end_time": null, "end_of_stream": true }]),
            json!(5),
        ),
    ] {
        for mut with in [json!({ "output": "response" }), json!({ "to": "a.ndjson" })] {
            with["limit"] = json!(limit);
            let ran = export(
                &Project::new(),
                &format!("incremental/tickets{query}"),
                with,
                pages.clone(),
            );
            assert_eq!(ran.exits(0).json()["cursor"], cursor, "{pages}");
            assert_eq!(ran.stderr.contains("the cursor has not moved"), limit == Some(1));
        }
    }
}

#[test]
fn each_format_holds_every_item_and_field() {
    let pages = json!([
        page(
            json!([{ "id": 1, "subject": "=1+1", "via": { "channel": "web" } }]),
            Some("a"),
            false
        ),
        page(json!([{ "late": -5, "id": 2, "access_token": "as-it-came" }]), Some("b"), true)
    ]);
    let lines = [
        r#"{"id":1,"subject":"=1+1","via":{"channel":"web"}}"#,
        r#"{"late":-5,"id":2,"access_token":"as-it-came"}"#,
    ];
    for (to, columns, expected) in [
("out/a.ndjson", json!(null), lines.join("\n") + "\n"),
("a.JSON", json!(null), format!("[\n{}\n]\n", lines.join(",\n"))),
("a.csv", json!(null), "id,subject,via,late,access_token\n1,'=1+1,\"{\"\"channel\"\":\"\"web\"\"}\",,\n2,,,-5,as-it-came\n".to_owned()),
("a.csv", json!(["via.channel", "id", "stauts"]), "via.channel,id,stauts\nweb,1,\n,2,\n".to_owned()),
] {
let project = Project::new();
let ran = export(&project, "tickets", json!({ "to": to, "columns": columns }), pages.clone());
assert_eq!((ran.exits(0).json(), project.read(to)), (json!({ "file": to, "count": 2, "cursor": "b" }), expected));
assert_eq!(ran.stderr.contains("no item has `stauts`"), columns.is_array());
}

    let project = Project::new();
    export(
        project.file("a.json", "old"),
        "tickets",
        json!({ "to": "a.json" }),
        json!([page(json!([]), None, true)]),
    )
    .exits(0);
    assert_eq!(project.read("a.json"), "[]\n");
    for (with, complaint) in [
        (json!({ "to": "a.txt" }), "does not tell its format"),
        (json!({ "to": "${ .absent }" }), "must be text"),
        (json!({ "columns": ["id"] }), "those of a CSV file"),
    ] {
        export(&project, "tickets", with, json!([])).exits(2).says(complaint);
    }
}

#[test]
fn an_export_that_fails_or_is_stopped_leaves_the_old_file() {
    let project = Project::new();
    let is_untouched = || {
        project.read("out/a.csv") == "old" && project.path("out").read_dir().unwrap().count() == 1
    };
    export(
        project.file("out/a.csv", "old"),
        "tickets",
        json!({ "to": "out/a.csv" }),
        json!([page(json!([1]), Some("a"), false)]),
    )
    .exits(1);
    assert!(is_untouched());

    let stub = Stub::always(ok(page(json!([1]), Some("a"), false)));
    let gate = Gate::new(&stub.uri(), "GET /api/v2/tickets?cursor");
    let running = project.spawn(&format!("run t.json {}", gate.map("*.zendesk.com")));
    let _second_page = gate.next();
    running.signal("TERM");
    running.finish().exits(143);
    assert!(is_untouched());
}

#[test]
fn a_file_has_no_limit_on_its_pages() {
    let stub = Stub::new(|_, before| {
        ok(page(json!([before]), Some(&before.to_string()), before == 10_000))
    });
    let project = Project::new();
    with_task(&project, "tickets", json!({ "to": "a.jsonl" }));
    assert_eq!(
        project.run(&format!("run t.json {}", stub.map("*.zendesk.com"))).exits(0).json()["count"],
        10_001
    );
}

fn serving(pages: &'static [&'static str]) -> Stub {
    Stub::new(|_, before| {
        ResponseTemplate::new(200).set_body_raw(pages[before], "application/json")
    })
}

#[test]
fn items_go_into_a_file_as_they_came_each_on_one_line() {
    let stub = serving(&[
        "{ \"data\": [{ \"rows\": [\r\n\t{ \"a b\": \"x, \\\" y\",\n \"n\": 123456789012345678901234567890 }\n] }], \"next_page\": \"?page=2\" }",
        r#"{"data":[{"rows":[{"n":1.10,"cut":"\ud83d","lt":"\u003c"},[ ],null]}]}"#,
    ]);
    let project = Project::new();
    with_task(&project, "tickets", json!({ "items": "data.0.rows", "to": "a.ndjson" }));
    project.run(&format!("run t.json {}", stub.map("*.zendesk.com"))).exits(0).says("\"count\": 4");
    let lines = [
        r#"{"a b":"x, \" y","n":123456789012345678901234567890}"#,
        r#"{"n":1.10,"cut":"\ufffd","lt":"\u003c"}"#,
        "[]",
        "null\n",
    ];
    assert_eq!(project.read("a.ndjson"), lines.join("\n"));
}

#[test]
fn a_later_page_that_is_not_json_or_cannot_be_a_tree_is_an_error() {
    const FIRST: &str = r#"{"tickets":[1],"next_page":"?page=2"}"#;
    for (pages, message) in [
        (&[FIRST, r#"{"tickets":[{"a":01}]}"#], "labelled JSON, but is not"),
        (&[FIRST, r#"{"tickets":[2]} x"#], "labelled JSON, but is not"),
        (&[FIRST, r#"{"tickets":[2],"tickets":null}"#], "lacks the list"),
        (&[FIRST, r#"{"tickets":[1e999]}"#], "number out of range"),
    ] {
        let (project, stub) = (Project::new(), serving(pages));
        with_task(&project, "tickets", json!({}));
        project.run(&format!("run t.json {}", stub.map("*.zendesk.com"))).exits(1).says(message);
    }
}

#[test]
fn a_repeat_is_known_whatever_the_order_of_its_members() {
    let stub = serving(&[
        r#"{"tickets":[{"id":1,"tags":["a","b","c","d"]},{"id":2,"v":{"a":"\u003c","b":2}}],"end_time":5,"end_of_stream":false}"#,
        r#"{"tickets":[{"v":{"b":2,"a":"<"},"id":2},{"id":1,"tags":["a","c","b","d"]}],"end_time":6,"end_of_stream":true}"#,
    ]);
    let project = Project::new();
    with_task(&project, "incremental/tickets?start_time=0", json!({}));
    let output = project.run(&format!("run t.json {}", stub.map("*.zendesk.com"))).exits(0).json();
    let ids: Vec<_> = output.as_array().unwrap().iter().map(|ticket| &ticket["id"]).collect();
    assert_eq!(ids, [1, 2, 1]);
}

#[test]
fn a_token_in_an_item_that_is_only_passed_on_is_masked_from_then_on() {
    const FIRST: &str = r#"{"rows":[],"next_page":"?page=2"}"#;
    const ECHO: &str = r#"{"said":"it is Tok3n-0123456789"}"#;
    for pages in [
        &[FIRST, r#"{"rows":[{"a":[{"API-Key" : "Tok3n-0123456789"}]}]}"#, ECHO],
        &[FIRST, r#"{"rows":[{"tok\u0065n":["Tok3n-0123456789"]}]}"#, ECHO],
        &[FIRST, r#"{"rows":[{"n":1e999,"token":["Tok3n-0123456789"]}]}"#, ECHO],
        &[FIRST, r#"{"rows":[{"code":"Tok3n-0123456789","grant_type":"x"}]}"#, ECHO],
    ] {
        let (project, stub) = (Project::new(), serving(pages));
        let with = "method: get, endpoint: 'https://example.com/a'";
        let tasks = format!(
            "do: [a: {{ call: paginate, with: {{ {with}, to: a.json }} }}, b: {{ call: http, with: {{ {with} }} }}]"
        );
        project.file("w.yaml", workflow(&tasks));
        let ran = project.run(&format!("run w.yaml {}", stub.map("example.com")));
        assert_eq!(ran.exits(0).json(), json!({ "said": "it is ***" }));
        assert!(project.read("a.json").contains("Tok3n-0123456789"));
    }
}

#[test]
fn a_list_of_errors_is_not_taken_for_the_items() {
    let pages = json!([{ "ok": false, "errors": [{ "message": "denied" }] }]);
    export(&Project::new(), "tickets", json!({}), pages.clone())
        .exits(1)
        .says("only list is `errors`");
    export(&Project::new(), "tickets", json!({ "items": "errors" }), pages).exits(0).says("denied");
}

#[test]
fn no_key_has_a_meaning_to_the_parser() {
    let items = json!([{ "$serde_json::private::RawValue": "[1]" }]);
    let pages = json!([{ "tickets": items }]);
    assert_eq!(export(&Project::new(), "tickets", json!({}), pages).exits(0).json(), items);
}
