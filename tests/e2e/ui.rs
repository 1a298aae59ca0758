//! The page's server. The page itself is tested in tests/browser.

use serde_json::{Value, json};

use crate::files::saved_forms;
use crate::gate::fetch;
use crate::project::{Project, Running, workflow};

/// The server, as its page talks to it.
pub(crate) struct Page {
    api: String,
    _server: Running,
}

impl Page {
    pub(crate) fn open(project: &Project, arguments: &str) -> Self {
        let mut server = project.spawn(&format!("ui {arguments}"));
        Self { api: server.first_line().replace("/?", "/api?"), _server: server }
    }

    pub(crate) fn ask(&self, question: Value) -> Value {
        let reply = fetch("POST", &self.api, "", &question.to_string());
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).expect(&reply)
    }

    /// Opens the task, and saves it as `change` makes it.
    fn edit(&self, reference: &str, change: impl Fn(&str) -> String) -> Value {
        let task = self.ask(json!({ "ask": "open", "reference": reference }));
        let opened = json!({ "reference": reference, "version": task["version"] });
        let text = task["task"].as_str().unwrap_or_else(|| panic!("{task}"));
        self.ask(json!({ "ask": "save", "task": change(text), "opened": opened }))
    }
}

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

#[test]
fn a_saved_task_changes_only_its_own_bytes_whatever_the_layout() {
    let project = Project::new();
    let page = Page::open(&project, "w.yaml");
    for (reference, text) in [
        (
            "/do/0/a",
            "do:\n  - a: # why\n      set:\n\n        x: OLD # kept\n# left\n        y: 1  \n\n  # about b\n  - b: { wait: PT1S }",
        ),
        (
            "/do/1/a",
            "do:\n- z: { set: &s { k: 1 } }\n- 'a': &a\n    set:\n      x: |\n        OLD\n          # text\n      y: *s\n",
        ),
        ("/do/0/a", "do:\n  - a: { set: { x: OLD, y: '}' } } # }\n"),
        (
            "/do/0/a",
            "do:\n  - a: !!map\n      set:\n        x: OLD\n   \n# c\n      # c\n        y: OLD\n",
        ),
        ("/do/0/t/try/0/a", "do: [t: { try: [a: { set: {\n    x: OLD } }], catch: {} }]\n"),
        (
            "/use/functions/f",
            "use:\n  functions:\n    f:\n      set: { x: OLD }\ndo: [a: { call: f }]\n",
        ),
    ] {
        let text = workflow(text);
        for (before, after) in
            saved_forms(&text).into_iter().zip(saved_forms(&text.replace("OLD", "né")))
        {
            project.file("w.yaml", &before);
            assert_eq!(page.edit(reference, str::to_owned)["added"], "Saved w.yaml.", "{text}");
            assert_eq!(std::fs::read(project.path("w.yaml")).unwrap(), before, "{text}");
            page.edit(reference, |task| task.replace("OLD", "né"));
            assert_eq!(std::fs::read(project.path("w.yaml")).unwrap(), after, "{text}");
        }

        project.file("w.yaml", &text);
        page.edit(reference, |_| "set:\n  other: form\n".to_owned());
        let saved = httptask_data::yaml::parse(&project.read("w.yaml")).unwrap();
        assert_eq!(
            saved.pointer(reference),
            Some(&json!({ "set": { "other": "form" } })),
            "{text}"
        );
    }
}

#[test]
fn neither_a_mistake_nor_a_file_that_changed_meanwhile_is_saved() {
    let (project, text) = (Project::new(), workflow("do:\n  - a:\n      wait: PT1S\n"));
    let page = Page::open(project.file("w.yaml", &text), "w.yaml");
    for (task, cause) in
        [("wiat: PT1S", "did you mean `wait`?"), ("wait: [", "w.yaml:"), ("", "not a task")]
    {
        let answer = page.edit("/do/0/a", |_| task.to_owned());
        assert!(answer["error"].as_str().unwrap().contains(cause), "{answer}");
        assert_eq!(project.read("w.yaml"), text);
    }

    let answer = page.edit("/do/0/a", |task| {
        project.file("w.yaml", format!("{text}# theirs"));
        task.replace("1S", "2S")
    });
    assert!(answer["error"].as_str().unwrap().contains("has changed on disk"));
    assert_eq!(project.read("w.yaml"), text + "# theirs");
}

#[test]
fn a_task_that_an_alias_brings_cannot_be_opened() {
    let (project, text) =
        (Project::new(), "do:\n  - a: &a\n      do:\n        - c: { wait: PT1S }\n  - b: *a\n");
    let page = Page::open(project.file("w.yaml", workflow(text)), "w.yaml");
    for reference in ["/do/1/b", "/do/1/b/do/0/c"] {
        let answer = page.ask(json!({ "ask": "open", "reference": reference }));
        assert!(answer["error"].as_str().unwrap().contains("not written out"), "{answer}");
    }
}

#[test]
fn only_a_code_that_the_mock_issued_is_handed_to_the_page() {
    let project = Project::new().env("HTTPTASK_SECRET_CODE", "a-real-code-0123456789");
    let page = Page::open(&project, "");
    let ask = |code: &str| {
        let with = format!("subdomain: acme, grant_type: authorization_code, code: '{code}'");
        let task = format!("{{ call: zendesk-token, with: {{ {with} }} }}");
        page.ask(json!({ "ask": "code", "task": task, "input": "{}" }))
    };
    assert!(ask("${ .code }")["code"].is_string());
    let answer = ask("${ $secrets.code }").to_string();
    assert!(answer.contains("has a code already") && !answer.contains("a-real-code"), "{answer}");
}
