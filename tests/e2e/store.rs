//! What is stored, and what happens when it cannot be read.

use serde_json::{Value, json};

use crate::project::{KEY, Project};
use crate::servers::{Stub, Zendesk, ok};

const OTHER_KEY: &str = "ZmVkY2JhOTg3NjU0MzIxMGZlZGNiYTk4NzY1NDMyMTA=";

#[test]
fn format_1_opens_whole() {
    let stub = Stub::always(ok(json!({ "access_token": "renewed" })));
    let project = Project::new().env("HTTPTASK_KEY", KEY);
    project
        .file("store/plain.json", include_str!("../stored/1/plain.json"))
        .file("store/sealed.json", include_str!("../stored/1/sealed.json"));
    assert_eq!(project.run("connection token plain").stdout, "an-access-token\n");
    assert_eq!(
        project.run("connection list --json").json()[0]["refresh_token_expires_at"],
        "2999-04-01T00:00:00Z"
    );
    for name in ["plain", "sealed"] {
        project
            .run(&format!("connection refresh {name} {}", stub.map("acme.zendesk.com")))
            .exits(0);
        let expected = json!({ "grant_type": "refresh_token", "refresh_token": "a-refresh-token", "client_id": "demo", "client_secret": "demo-secret", "expires_in": 3600, "refresh_token_expires_in": 7_776_000 });
        assert_eq!(stub.received().pop().unwrap().body_json::<Value>().unwrap(), expected);
    }
}

#[test]
#[cfg(unix)]
fn by_default_it_is_in_the_data_directory_and_private() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::new().env("HTTPTASK_STORE", "");
    Zendesk::start().connect(&project);
    let mode = |name: &str| {
        project
            .path(&format!(".local/share/httptask/connections/{name}"))
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777
    };
    assert_eq!((mode(""), mode("zendesk.json")), (0o700, 0o600));
}

#[test]
fn a_newer_or_damaged_file_is_reported_and_left_untouched() {
    let project = Project::new().env("HTTPTASK_SECRET_REFRESH_TOKEN", "a-refresh-token");
    for (text, cause) in [
        ("{\"version\": 3}", "newer than this httptask"),
        ("{\"version\": 1, \"conn", "damaged"),
        ("{\"version\": 1}", "damaged"),
        ("", "damaged"),
    ] {
        project.file("store/a.json", text);
        for command in ["list", "token a", "add a --subdomain acme --client-id demo --force"] {
            project.run(&format!("connection {command}")).exits(2).says(cause);
        }
        assert_eq!(project.read("store/a.json"), text);
    }
    project.run("connection revoke a --forget").exits(0);
    assert!(!project.path("store/a.json").exists());
}

#[test]
fn with_a_key_it_is_encrypted_and_a_wrong_key_is_named() {
    let project = Project::new().env("HTTPTASK_KEY", KEY);
    let token = Zendesk::start().connect(&project);
    let stored = project.read("store/zendesk.json");
    assert!(!stored.contains(&token) && !stored.contains("demo"));
    project
        .file("store/other.json", stored)
        .run("connection token other")
        .exits(2)
        .says("saved under another name");
    let project = project.env("HTTPTASK_KEY", OTHER_KEY);
    project.run("connection token zendesk").exits(2).says("HTTPTASK_KEY is the wrong key");
    let project = project.env("HTTPTASK_KEY", "");
    project.run("connection token zendesk").exits(2).says("HTTPTASK_KEY is not set");
    project.env("HTTPTASK_KEY", "short").run("connection list").exits(2).says("32 bytes");
}

#[test]
fn a_name_cannot_leave_the_folder() {
    let project = Project::new().env("HTTPTASK_SECRET_REFRESH_TOKEN", "a-refresh-token");
    for name in ["../out", "/tmp/out", "a/b", "a\\b", "..", ".hidden"] {
        project
            .run(&format!("connection add {name} --subdomain acme --client-id demo"))
            .exits(2)
            .says("cannot be the name");
    }
    assert_eq!(project.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn an_address_is_never_taken_for_a_folder() {
    for (place, cause) in [
        ("mysql://db/x", "unknown kind"),
        ("postgres:db", "unknown kind"),
        ("hots=db password=MARK", "none of"),
    ] {
        let project = Project::new().env("HTTPTASK_KEY", KEY).env("HTTPTASK_STORE", place);
        project.run("connection list").exits(2).says(cause).never_says("MARK");
        assert_eq!(project.path("").read_dir().unwrap().count(), 0);
    }

    let project = Project::new().env("HTTPTASK_STORE", "./host=db dbname=x");
    Zendesk::start().connect(&project);
    let project = project.env("HTTPTASK_STORE", "host=db dbname=x");
    project.run("connection list").exits(2).says("a folder of that name holds connections");
    project.shell("mv \"$HTTPTASK_STORE\" connections; HTTPTASK_STORE=connections httptask connection list").exits(0).says("zendesk");
}
