//! The plain resources, and the few that do a little more.

use serde_json::{Value, json};

use crate::running::{ADMIN, AGENT, END_USER, Mock, TICKET};
use crate::{config, description};

#[test]
fn each_resource_keeps_what_is_created_and_changed_until_it_is_deleted() {
    let mock = Mock::start();
    let api = mock.admin();
    let operations = description::operations();
    let mut tried = 0;
    for update in
        operations.iter().filter(|each| each.method == "PUT" && each.template.ends_with("_id}"))
    {
        let (list, _) = update.template.rsplit_once('/').unwrap();
        let create = operations.iter().find(|each| each.method == "POST" && each.template == list);
        let Some(create) = create.filter(|_| !list.contains('{') && !list.ends_with("/requests"))
        else {
            continue;
        };
        let (name, changes) = update.example().as_object().unwrap().iter().next().unwrap();

        let url = api.post(list, create.example().clone()).header("location").to_owned();
        api.put(&url, update.example().clone());
        let record = api.get(&url).json[name].take();
        for (field, value) in
            changes.as_object().unwrap().iter().filter(|(field, _)| *field != "comment")
        {
            assert_eq!(record[field], *value, "{list}");
        }
        let is_listed = || api.get(list).text.contains(&url);
        assert!(is_listed(), "{list}");
        api.delete(&url);
        assert!(!is_listed(), "{list}");
        tried += 1;
    }
    assert_eq!(tried, 19);
}

#[test]
fn the_config_seeds_every_kind_with_its_times() {
    let schema = config::schema();
    let sections = schema["properties"].as_object().unwrap().values();
    let dated = sections.filter(|section| section["items"]["properties"]["updated_at"].is_object());
    assert_eq!(dated.count(), 52);

    let mock = Mock::with_config(
        "groups: [{id: 7, name: Old, created_at: 2020-01-01, updated_at: 1 week ago}]",
    );
    let group = mock.admin().get("groups/7").json["group"].take();
    assert_eq!(
        [&group["created_at"], &group["updated_at"]],
        ["2020-01-01T00:00:00Z", "2026-09-24T00:00:00Z"]
    );
}

#[test]
fn a_reset_undoes_changes_to_the_built_in_records() {
    let mock = Mock::with_config("tokens: [{access_token: t}]");
    let api = mock.bearer("t");
    let before = api.get("tickets?include=last_audits").text;
    api.update_ticket(TICKET, json!({ "comment": { "body": "x" } }));
    mock.post("/__mock/reset", json!({}));
    assert_eq!(api.get("tickets?include=last_audits").text, before);
}

#[test]
fn a_webhook_is_stored_with_a_secret_and_the_journal_says_that_it_never_fires() {
    let mock = Mock::start();
    let api = mock.admin();
    let webhook = json!({
        "name": "A",
        "status": "active",
        "endpoint": "https://a.example",
        "http_method": "POST",
        "request_format": "json",
        "authentication": {
            "type": "basic_auth",
            "data": { "username": "u", "password": "hunter2" },
        },
    });
    let created = api.post("webhooks", json!({ "webhook": webhook }));
    assert!(mock.last_reason().contains("never fires") && !created.text.contains("hunter2"));
    let id = created.json["webhook"]["id"].as_str().unwrap();
    let path = format!("webhooks/{id}/signing_secret");
    let secret = || api.get(&path).json["signing_secret"]["secret"].as_str().unwrap().to_owned();
    let old = secret();
    api.post(&path, Value::Null);
    assert_eq!((id.len(), old.len(), old == secret()), (26, 44, false));
}

#[test]
fn a_macro_only_shows_its_outcome_and_a_view_selects() {
    let mock = Mock::start();
    let api = mock.admin();
    let outcome =
        api.get(&format!("tickets/{TICKET}/macros/87000000001/apply")).json["result"]["ticket"]
            .take();
    assert_eq!(
        [&outcome["status"], &outcome["comment"]["body"], &api.ticket(TICKET)["status"]],
        ["solved", "Thank you for writing.", "open"]
    );

    let view = json!({
        "title": "Mine",
        "all": [{
            "field": "status",
            "operator": "greater_than",
            "value": "new",
        }, { "field": "NEW", "operator": "is", "value": 1 }],
        "any": [{
            "field": "assignee_id",
            "operator": "is",
            "value": "current_user",
        }, { "field": "current_tags", "operator": "includes", "value": "x" }],
    });
    let id = api.post("views", json!({ "view": view })).json["view"]["id"].take();
    assert_eq!(api.get(&format!("views/{id}/tickets")).column("tickets", "id"), [TICKET + 2]);
    assert_eq!(mock.last_remarks(), ["not_emulated NEW"]);
}

#[test]
fn ticket_fields_come_whole_by_position_and_end_users_get_the_portals() {
    let mock = Mock::with_config("ticket_fields: [{id: 9, type: text, title: Last}]");
    let api = mock.admin();
    assert_eq!(api.get("ticket_fields").column("ticket_fields", "id").last(), Some(&json!(9)));
    assert_eq!(api.get("ticket_fields?page[size]=1").column("ticket_fields", "id"), [9]);
    let seen = mock.signed_in("end-user", "read").get("ticket_fields");
    assert_eq!(seen.column("ticket_fields", "type"), ["subject", "description"]);
}

#[test]
fn memberships_and_a_users_organization_agree() {
    let mock = Mock::start();
    let api = mock.admin();
    let user = format!("users/{END_USER}");
    let names = || api.get(&format!("{user}/organizations")).column("organizations", "name");
    let membership = json!({
        "organization_membership": { "user_id": END_USER, "organization_id": 20_000_000_002_u64 },
    });
    assert_eq!(
        [(); 2].map(|()| api.post("organization_memberships", membership.clone()).status),
        [201, 422]
    );
    assert_eq!(names(), ["Acme", "Globex"]);
    api.delete("organization_memberships/78000000001");
    assert_eq!(api.get(&user).json["user"]["organization_id"], 20_000_000_002_u64);
    api.put(&user, json!({ "user": { "organization": { "name": "Initech" } } }));
    assert_eq!(names(), ["Initech"]);

    assert_eq!(api.get("users?role[]=admin&role[]=agent").column("users", "id"), [ADMIN, AGENT]);
    api.delete(&format!("users/{AGENT}"));
    assert_eq!(api.get("group_memberships").json["count"], 0);
}

#[test]
fn a_macros_word_for_a_group_is_left_out_and_a_view_looks_into_a_list() {
    let mock = Mock::with_config(
        "ticket_fields: [{ id: 5, type: multiselect, title: Parts }]
tickets: [{ id: 9, subject: A, group_id: 72000000001, custom_fields: [{ id: 5, value: [a, b] }] }]
macros: [{ id: 1, title: M, actions: [{ field: group_id, value: current_groups }] }]
views:
  - { id: 1, title: A, conditions: { all: [{ field: custom_fields_5, operator: is, value: a }] } }
  - { id: 2, title: B, conditions: { all: [{ field: custom_fields_5, operator: is_not, value: '' }] } }",
    );
    let api = mock.admin();
    let outcome = api.get("tickets/9/macros/1/apply").json["result"]["ticket"].take();
    assert_eq!(outcome["group_id"], 72_000_000_001_u64);
    assert_eq!(mock.last_remarks(), ["not_emulated group_id"]);
    for view in [1, 2] {
        assert_eq!(api.get(&format!("views/{view}/tickets")).column("tickets", "id"), [9]);
    }
}
