//! `connection login`, with the test as the browser.

use std::io::Write;

use crate::gate::{fetch, free_port};
use crate::project::{Project, Running};
use crate::servers::{Zendesk, block_on};

/// Starts a login, and returns it with the address that Zendesk sends the browser to.
fn begin(project: &Project, zendesk: &Zendesk, redirect_uri: &str) -> (Running, String) {
    zendesk.0.register_client("app", None, Some(redirect_uri));
    let mut login = project.spawn(&format!("connection login work --subdomain acme --client-id app --scope read write --redirect-uri {redirect_uri} {}", zendesk.map()));
    let reply = fetch("GET", &login.first_line(), "", "");
    (login, reply.lines().find_map(|line| line.strip_prefix("location: ")).unwrap().to_owned())
}

fn callback() -> String {
    format!("http://127.0.0.1:{}/callback", free_port())
}

#[test]
fn the_browser_flow_stores_a_working_grant_and_ignores_strangers() {
    let (project, zendesk) = (Project::new(), Zendesk::start());
    let (login, redirect) = begin(&project, &zendesk, &callback());
    assert!(
        fetch("GET", &redirect.replace("state=", "state=x"), "", "").starts_with("HTTP/1.1 400")
    );
    assert!(fetch("GET", &redirect, "", "").contains("You can close this tab"));
    login.finish().exits(0).says("Stored `work`");
    project.run(&format!("connection refresh work {}", zendesk.map())).exits(0);
}

#[test]
fn an_address_can_be_pasted_but_must_belong_to_this_login() {
    let (project, zendesk) = (Project::new(), Zendesk::start());
    for (state, status) in [("state=x", 1), ("state=", 0)] {
        let (mut login, redirect) = begin(&project, &zendesk, "https://app.example.com/done");
        writeln!(login.0.stdin.as_mut().unwrap(), " {} ", redirect.replace("state=", state))
            .unwrap();
        login.finish().exits(status);
        assert_eq!(project.path("store/work.json").exists(), status == 0);
    }
}

#[test]
fn denial_and_time_out_are_explained() {
    let zendesk = Zendesk(
        block_on(zendesk_mock::ZendeskMock::builder().consent(zendesk_mock::Consent::Deny).start())
            .unwrap(),
    );
    let project = Project::new();
    let (login, redirect) = begin(&project, &zendesk, &callback());
    assert!(fetch("GET", &redirect, "", "").starts_with("HTTP/1.1 200"));
    login.finish().exits(1).says("Authorization was denied: access_denied");
    let login = format!(
        "connection login work --subdomain acme --client-id app --redirect-uri {} {}",
        callback(),
        zendesk.map()
    );
    project
        .run(&format!("{login} --scope read --timeout 0"))
        .exits(1)
        .says("timed out")
        .says("--redirect-uri");
    project
        .run(&format!("{login} --scope tickets:reed"))
        .exits(2)
        .says("did you mean `tickets:read`?");
}
