use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use crate::description;
use crate::running::{ADMIN, AGENT, END_USER, Mock, START, TICKET};

#[test]
fn every_api_route_wants_a_live_token_with_a_fitting_scope() {
    let mock = Mock::start();
    let unfit = mock.signed_in("admin", "apps:read apps:write");
    for operation in
        description::operations().iter().filter(|each| !each.template.starts_with("/oauth/"))
    {
        let (method, path) = (operation.method.as_str(), operation.target());
        let bogus = mock.bearer("bogus").try_send(method, &path, &Value::Null).unwrap();
        assert_eq!(bogus.error(), (401, "invalid_token"), "{method} {path}");

        let is_public =
            ["/{locale}/", "/community/", "/help_center/", "/hc/", "/attachments/token/"];
        let is_public =
            method == "GET" && is_public.iter().any(|part| operation.template.contains(part));
        if !is_public && !path.ends_with("/me") {
            let anonymous = mock.send(method, &path, &[], "");
            assert_eq!(anonymous.error(), (401, "Couldn't authenticate you"), "{method} {path}");
        }
        if !path.ends_with("/current") {
            let response = unfit.try_send(method, &path, &Value::Null).unwrap();
            assert_eq!(response.error(), (403, "Forbidden"), "{method} {path}");
        }
    }
}

#[test]
fn without_credentials_i_am_the_anonymous_user() {
    let response = Mock::start().get("/api/v2/users/me.json");
    assert_eq!(response.status, 200);
    assert_eq!(response.json["user"]["name"], "Anonymous user");
    assert_eq!(response.json["user"].get("id"), Some(&Value::Null));
}

#[test]
fn roles_limit_what_a_scope_allows() {
    let mock = Mock::start();
    let end_user = mock.signed_in("end-user", "read write");
    let refused = end_user.get("tickets");
    assert_eq!((refused.status, &refused.json["error"]["title"]), (403, &json!("Forbidden")));
    assert_eq!(end_user.get("users/me").json["user"]["id"], END_USER);
    assert_eq!(end_user.get(&format!("requests/{}", TICKET + 2)).status, 403);

    let agent = mock.signed_in("agent@example.com", "read write");
    assert_eq!(agent.get("tickets").status, 200);
    assert_eq!(agent.post("organizations", json!({ "organization": { "name": "X" } })).status, 403);
    assert_eq!(agent.post("users", json!({ "user": { "name": "X" } })).status, 201);
    assert_eq!(
        agent.post("users", json!({ "user": { "name": "X", "role": "admin" } })).status,
        403
    );
    assert_eq!(
        agent.put(&format!("users/{ADMIN}"), json!({ "user": { "role": "end-user" } })).status,
        403
    );
    assert_eq!(mock.admin().delete(&format!("users/{ADMIN}")).status, 403);
}

#[test]
fn an_admin_with_impersonate_acts_with_an_end_users_rights() {
    let mock = Mock::start();
    let as_user =
        |holder, scope, id: u64| mock.signed_in(holder, scope).header("x-on-behalf-of", id);
    let api = as_user("admin", "impersonate read write", END_USER);
    let created = api.post(
        "requests",
        json!({ "request": { "subject": "Hi", "comment": { "body": "Hello" } } }),
    );
    assert_eq!(created.json["request"]["requester_id"], END_USER);
    assert_eq!(api.get("tickets").status, 403);

    assert_eq!(as_user("admin", "read", END_USER).get("requests").status, 403);
    assert_eq!(as_user("agent", "impersonate read", END_USER).get("requests").status, 403);
    assert_eq!(as_user("admin", "impersonate read", AGENT).get("requests").status, 403);
}

#[test]
fn a_token_is_shown_cut_and_revoked_with_its_refresh_token() {
    let mock = Mock::start();
    let pair = mock.pair(json!({ "scope": "tickets:read", "expires_in": 3600 }));
    let api = mock.using(&pair);
    let cut = |name: &str| pair.json[name].as_str().unwrap()[..10].to_owned();
    assert_eq!(
        api.get("oauth/tokens/current.json").json["token"],
        json!({
            "id": 50_000_000_001_u64,
            "url": format!("{}/api/v2/oauth/tokens/50000000001.json", mock.uri),
            "client_id": 60_000_000_001_u64,
            "user_id": ADMIN,
            "token": cut("access_token"),
            "refresh_token": cut("refresh_token"),
            "scopes": ["tickets:read"],
            "created_at": "2026-10-01T00:00:00Z",
            "used_at": "2026-10-01T00:00:00Z",
            "expires_at": "2026-10-01T01:00:00Z",
            "refresh_token_expires_at": "2026-10-31T00:00:00Z",
        })
    );
    assert_eq!(api.delete("oauth/tokens/current").status, 204);
    assert_eq!(api.get("tickets").status, 401);
    assert_eq!(mock.refresh(&pair, json!({})).error(), (400, "invalid_grant"));
    assert_eq!(mock.last_reason(), "refresh token revoked 0 s ago");
}

#[test]
fn only_an_admin_sees_and_revokes_the_tokens_of_others() {
    let mock = Mock::start();
    let (admin, agent) = (mock.admin(), mock.signed_in("agent", "read write"));
    assert_eq!(admin.get("oauth/tokens").column("tokens", "user_id"), [ADMIN]);
    assert_eq!(admin.get("oauth/tokens?all=true&client_id=1").json["count"], 0);
    let ids = admin.get("oauth/tokens?all=true").column("tokens", "id");
    assert_eq!(agent.delete(&format!("oauth/tokens/{}", ids[0])).status, 403);
    assert_eq!(admin.delete(&format!("oauth/tokens/{}", ids[1])).status, 204);
    assert_eq!(admin.get(&format!("oauth/tokens/{}", ids[1])).status, 404);
    assert_eq!(agent.get("tickets").status, 401);
}

#[test]
fn a_rate_limit_holds_only_when_configured_and_lifts_with_the_minute() {
    let unlimited = Mock::start().get("/api/v2/users/me");
    assert_eq!(
        ["x-rate-limit", "ratelimit-remaining"].map(|name| unlimited.header(name)),
        ["700"; 2]
    );

    let mock = Mock::with_config("rate_limit: 2");
    let api = mock.admin();
    assert_eq!(api.get("tickets").header("x-rate-limit-remaining"), "1");
    mock.advance(20);
    let last = api.get("tickets");
    assert_eq!((last.header("ratelimit-remaining"), last.header("ratelimit-reset")), ("0", "40"));
    let refused = api.get("tickets");
    assert_eq!((refused.status, refused.header("retry-after")), (429, "40"));
    assert!(refused.header("content-type").starts_with("text/plain"));
    mock.advance(40);
    assert_eq!(api.get("tickets").status, 200);
}

#[test]
fn single_endpoints_have_their_limits_only_when_one_is_configured() {
    for (config, refused) in [("", 200), ("rate_limit: 700", 429)] {
        let mock = Mock::with_config(config);
        let api = mock.admin();
        let last_of = |count, send: &dyn Fn() -> u16| {
            assert!((1..count).all(|_| send() == 200));
            send()
        };
        let rename =
            || api.put(&format!("users/{END_USER}"), json!({ "user": { "name": "E" } })).status;
        assert_eq!(last_of(2, &rename), refused);
        let rename_slowly = || {
            mock.advance(1);
            rename()
        };
        assert_eq!(last_of(5, &rename_slowly), refused);
        assert_eq!(
            last_of(31, &|| api.update_ticket(TICKET, json!({ "subject": "x" })).status),
            refused
        );
        assert_eq!(last_of(11, &|| api.get("deleted_tickets").status), refused);
        assert_eq!(
            last_of(101, &|| api.get("search/export?query=x&filter[type]=user").status),
            refused
        );
    }
}

#[test]
fn help_center_is_counted_apart() {
    let mock = Mock::with_config("rate_limit: 1");
    let api = mock.admin();
    let statuses = ["tickets", "help_center/articles", "help_center/articles"]
        .map(|path| api.get(path).status);
    assert_eq!(statuses, [200, 200, 429]);
}

#[test]
fn an_api_token_acts_with_its_users_role_until_they_all_end() {
    let mock = Mock::with_config("api_tokens: [old-token]");
    let get = |pair: &str, path: &str| {
        let header = format!("Basic {}", BASE64_STANDARD.encode(pair));
        mock.send("GET", &format!("/api/v2/{path}"), &[("authorization", &header)], "")
    };
    assert_eq!(get("agent@example.com/token:old-token", "users/me").json["user"]["id"], AGENT);
    assert_eq!(get("end-user@example.com/token:old-token", "tickets").status, 403);
    assert_eq!(
        get("agent@example.com/token:wrong", "users/me").error(),
        (401, "Couldn't authenticate you")
    );
    assert_eq!(
        get("agent@example.com:password", "users/me").json["user"]["name"],
        "Anonymous user"
    );

    let end: jiff::Timestamp = "2027-04-30T00:00:00Z".parse().unwrap();
    mock.advance((end.as_second() - START - 1).try_into().unwrap());
    assert_eq!(get("agent@example.com/token:old-token", "tickets").status, 200);
    mock.advance(1);
    assert_eq!(get("agent@example.com/token:old-token", "tickets").status, 401);
    assert!(mock.last_reason().contains("ended on 2027-04-30"));
}
