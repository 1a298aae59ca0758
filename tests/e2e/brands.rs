//! One connection for several subdomains of an account.

use serde_json::json;

use crate::project::Project;
use crate::servers::{Stub, Zendesk, ok};

const ME: &str = "{ call: http, with: { method: get, endpoint: { uri: 'https://{subdomain}.zendesk.com/api/v2/users/me', authentication: { oauth2: { use: zendesk } } } } }";

#[test]
fn the_command_in_the_error_lets_the_token_reach_a_brand_and_keeps_the_grant() {
    let (project, zendesk) = (Project::new(), Zendesk::start());
    zendesk.connect(project.file("t.yaml", ME));
    let get = |subdomain: &str| {
        project.run(&format!("run t.yaml -i subdomain={subdomain} {}", zendesk.map()))
    };
    get("acme").exits(0);
    assert!(project.read("store/zendesk.json").contains("\"version\": 1"));

    let refused = get("globex");
    let command =
        refused.exits(2).stderr.split('`').find(|part| part.ends_with("--brand globex")).unwrap();
    project.shell(command).exits(0).says("Kept the grant");
    project.run(&format!("connection refresh zendesk {}", zendesk.map())).exits(0);
    get("globex").exits(0);
    get("initech").exits(2).says("--brand initech");
    assert_eq!(project.run("connection list --json").json()[0]["brands"], json!(["globex"]));
    project
        .run("connection add zendesk --subdomain acme --client-id a --brand evil.example.com")
        .exits(2)
        .says("not a Zendesk subdomain");
}

#[test]
fn a_token_task_stores_brands_and_a_later_one_keeps_them() {
    let project = Project::new();
    let stub = Stub::always(ok(json!({ "access_token": "a-token" })));
    for brands in ["[Globex.zendesk.com]", "[initech]", "null"] {
        let task = format!(
            "{{ call: zendesk-token, with: {{ subdomain: acme, grant_type: client_credentials, client_id: a, client_secret: hunter2, scope: read, save_as: zendesk, brands: {brands} }} }}"
        );
        project
            .file("t.yaml", task)
            .run(&format!("run t.yaml {}", stub.map("*.zendesk.com")))
            .exits(0);
    }
    assert_eq!(
        project.run("connection list --json").json()[0]["brands"],
        json!(["initech", "globex"])
    );
}

#[test]
fn format_2_opens_whole() {
    let (project, stub) = (Project::new(), Stub::always(ok(json!({}))));
    project.file("t.yaml", ME).file("store/zendesk.json", include_str!("../stored/2/plain.json"));
    project.run(&format!("run t.yaml -i subdomain=globex {}", stub.map("*.zendesk.com"))).exits(0);
    assert_eq!(stub.received()[0].headers["authorization"], "Bearer an-access-token");
}
