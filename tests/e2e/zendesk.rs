//! What a call does and says because it goes to Zendesk.

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::http::{call, sent};
use crate::project::Project;
use crate::servers::{Stub, Zendesk};

#[test]
fn a_list_goes_with_commas_unless_its_name_ends_in_brackets() {
    let query = json!({ "ids": [1, 2, 3], "role[]": ["admin", "agent"], "none": [], "filter": { "name": ["a b", "c&d"] } });
    let request = sent(
        json!({ "endpoint": "https://acme.zendesk.com/api/v2/users", "query": query }),
        json!({}),
    );
    assert_eq!(
        request.url.query(),
        Some("ids=1,2,3&role%5B%5D=admin&role%5B%5D=agent&filter%5Bname%5D=a%20b,c%26d")
    );

    let with = json!({ "endpoint": "https://acme.zendesk.com/api/v2/users/show_many", "query": { "external_ids": "${ .ids }" } });
    let stub = Stub::always(ResponseTemplate::new(204));
    call(&stub, with.clone(), json!({ "ids": ["a,b", "c"] })).exits(0).says("reads it as two");
    call(&stub, with, json!({ "ids": ["a", null] })).exits(2).says("must be text");
}

#[test]
fn an_anonymous_user_is_warned_of() {
    let task = "{ call: http, with: { method: get, endpoint: { uri: 'https://acme.zendesk.com/api/v2/users/me.json', authentication: { basic: { username: kim, password: wrong } } } } }";
    for command in ["run", "test-request"] {
        Project::new().file("t.yaml", task).run(&format!("{command} t.yaml --mock")).exits(0).says("warning: GET https://acme.zendesk.com/api/v2/users/me.json gave \"Anonymous user\": Zendesk did not accept").says("t.yaml:1:");
    }
}

#[test]
fn a_refused_scope_is_named() {
    let stub =
        Stub::always(ResponseTemplate::new(400).set_body_json(json!({ "error": "invalid_scope" })));
    for task in [
        "{ call: zendesk-token, with: { subdomain: acme, grant_type: client_credentials, client_id: a, client_secret: hunter2, scope: 'users:write read' } }",
        "{ call: http, with: { method: get, endpoint: { uri: 'https://acme.zendesk.com/api/v2/users', authentication: { oauth2: { authority: 'https://acme.zendesk.com', grant: client_credentials, client: { id: a, secret: hunter2 }, scopes: ['users:write', read] } } } } }",
    ] {
        Project::new()
            .file("t.yaml", task)
            .run(&format!("run t.yaml {}", stub.map("*.zendesk.com")))
            .exits(1)
            .says("asked for is `users:write read`");
    }
}

#[test]
fn only_a_token_that_cannot_be_renewed_points_to_login() {
    let (project, zendesk) = (Project::new(), Zendesk::start());
    zendesk.connect(&project);
    zendesk.fault(json!({ "path": "/api/v2/tickets", "status": 401, "times": 3 }));
    for (policy, points) in
        [("bearer: { token: expired }", true), ("oauth2: { use: zendesk }", false)]
    {
        project.file("t.yaml", format!("{{ call: http, with: {{ method: get, endpoint: {{ uri: 'https://acme.zendesk.com/api/v2/tickets', authentication: {{ {policy} }} }} }} }}"));
        let ran = project.run(&format!("run t.yaml {}", zendesk.map()));
        assert_eq!(ran.exits(1).says("401").stderr.contains("connection login"), points);
    }
}

#[test]
fn a_refresh_is_noticed_wherever_its_grant_is_named() {
    for (query, body) in
        [("client_credentials", "refresh_token"), ("refresh_token", "client_credentials")]
    {
        let task = format!(
            "{{ call: http, with: {{ method: post, endpoint: 'https://acme.zendesk.com/oauth/tokens?grant_type={query}', body: {{ grant_type: {body} }} }} }}"
        );
        let stub = Stub::always(ResponseTemplate::new(500));
        Project::new()
            .file("t.yaml", task)
            .run(&format!("test-request t.yaml {}", stub.map("*.zendesk.com")))
            .exits(2)
            .says("The refresh was not sent");
    }
}
