//! Never losing a grant. One suite, for the store in a folder and the store in PostgreSQL.

use std::time::Duration;

use serde_json::json;
use wiremock::ResponseTemplate;

use crate::gate::{Gate, free_port};
use crate::project::{Project, Ran, workflow};
use crate::servers::{Stub, Zendesk, ok};

const ME: &str = "{ call: http, with: { method: get, endpoint: { uri: 'https://acme.zendesk.com/api/v2/users/me', authentication: { oauth2: { use: zendesk } } } } }";
const TOKENS: &str = "/oauth/tokens";

/// A project with the connection `zendesk`, which has no access token yet.
struct Connected {
    project: Project,
    zendesk: Zendesk,
    /// The URL of its own database, if it has one.
    database: Option<String>,
}

impl Connected {
    fn new((project, database): (Project, Option<String>)) -> Self {
        let zendesk = Zendesk::start();
        zendesk.connect(project.file("me.yaml", ME));
        Self { project, zendesk, database }
    }

    fn run(&self, arguments: &str) -> Ran {
        self.project.run(&format!("{arguments} {}", self.zendesk.map()))
    }

    fn gate(&self, start: &'static str) -> (Gate, String) {
        let gate = Gate::new(&self.zendesk.0.uri(), start);
        let map = gate.map("*.zendesk.com");
        (gate, map)
    }

    /// The grant has survived: it can be refreshed once more.
    #[track_caller]
    fn assert_alive(&self) {
        self.run("connection refresh zendesk").exits(0);
    }
}

macro_rules! for_both_stores {
    ($(fn $name:ident($connected:ident) $body:block)*) => {$(
        mod $name {
            use super::*;

            fn check($connected: Connected) $body

            #[test]
            fn folder() {
                check(Connected::new((Project::new(), None)));
            }

            #[test]
            #[ignore = "needs HTTPTASK_TEST_POSTGRES"]
            fn postgres() {
                let (project, url) = Project::in_postgres();
                check(Connected::new((project, Some(url))));
            }
        }
    )*};
}

for_both_stores! {
    fn it_is_used_listed_and_revoked(c) {
        assert_eq!(c.run("run me.yaml").exits(0).json()["user"]["role"], "admin");
        let token = c.run("connection token zendesk").exits(0).stdout.trim().to_owned();
        assert_eq!(c.zendesk.count(TOKENS), 1);
        let listed = c.run("connection list --json").never_says(&token).never_says("demo-secret").json();
        assert_eq!((&listed[0]["name"], &listed[0]["scope"]), (&json!("zendesk"), &json!("read write")));
        c.project.file("whole.yaml", ME.replace("method:", "output: response, method:"));
        c.run("run whole.yaml --reveal").exits(0).never_says(&token);

        c.run("connection revoke zendesk").exits(0);
        assert_eq!(c.run("connection list --json").json(), json!([]));
        c.run("run me.yaml").exits(2).says("httptask connection login zendesk");
        c.project.file("raw.yaml", ME.replace("oauth2: { use: zendesk }", &format!("bearer: {{ token: '{token}' }}")));
        c.run("run raw.yaml").exits(1).says("invalid_token");
    }

    fn adding_again_does_not_bring_back_a_spent_token(c) {
        c.assert_alive();
        c.run("connection add zendesk --subdomain acme --client-id demo-expiring --secrets grant.env").exits(0).says("was kept");
        c.assert_alive();
    }

    fn its_token_goes_to_its_own_host_only(c) {
        for origin in ["https://other.zendesk.com", "http://acme.zendesk.com", "https://acme.zendesk.com:444"] {
            c.project.file("other.yaml", ME.replace("https://acme.zendesk.com", origin));
            c.run("run other.yaml").exits(2).says("is for another host");
            c.run("test-request other.yaml --curl").exits(2).never_says("curl ");
        }
        c.project.file("data.yaml", "{ call: http, with: { method: get, endpoint: '${ .url }' } }");
        let endpoint = json!({ "uri": "https://acme.zendesk.com/api/v2/users", "authentication": { "oauth2": { "use": "zendesk" } } });
        c.run(&format!("run data.yaml -i url:={endpoint}")).exits(2).says("data cannot choose a stored credential");
        assert!(c.zendesk.0.requests().is_empty());
    }

    fn a_401_renews_once_and_a_403_never(c) {
        c.assert_alive();
        c.zendesk.fault(json!({ "path": "/api/v2/users/me", "status": 403 }));
        c.run("run me.yaml").exits(1);
        assert_eq!(c.zendesk.count(TOKENS), 1);
        c.zendesk.fault(json!({ "path": "/api/v2/users/me", "status": 401, "times": 5 }));
        c.run("run me.yaml").exits(1);
        assert_eq!((c.zendesk.count(TOKENS), c.zendesk.count("/api/v2/users/me")), (2, 3));
    }

    fn a_401_after_a_redirect_repeats_nothing(c) {
        c.assert_alive();
        let stub = Stub::new(|_, before| ResponseTemplate::new(if before == 0 { 303 } else { 401 }).insert_header("location", "https://other.zendesk.com/"));
        c.project.file("post.yaml", ME.replace("get", "post")).run(&format!("run post.yaml {}", stub.map("*.zendesk.com"))).exits(1);
        assert_eq!(stub.received().len(), 2);
    }

    fn a_missing_connection_is_found_before_anything_is_sent(c) {
        c.project.file("w.yaml", workflow(&format!("do: [a: {ME}, b: {}]", ME.replace("use: zendesk", "use: zendsk"))));
        c.run("run w.yaml").exits(2).says("Did you mean `zendesk`?");
        assert!(c.zendesk.0.requests().is_empty());
    }

    fn save_as_does_not_destroy_another_grant(c) {
        c.project.file("save.yaml", "{ call: zendesk-token, with: { subdomain: other, grant_type: client_credentials, client_id: demo, client_secret: demo-secret, scope: read, save_as: zendesk } }");
        c.run("test-request save.yaml").exits(2).says("holds another grant");
        c.assert_alive();
    }

    fn a_lifetime_is_asked_for_and_a_missing_refresh_token_erases_nothing(c) {
        let stub = Stub::always(ok(json!({ "access_token": "only-this" })));
        c.project.run(&format!("connection refresh zendesk {}", stub.map("*.zendesk.com"))).exits(0);
        assert_eq!(stub.received()[0].body_json::<serde_json::Value>().unwrap()["expires_in"], 3600);
        c.assert_alive();
    }

    fn fifty_processes_cause_one_refresh(c) {
        // First none has a token, and then all have one that Zendesk rejects.
        for refreshes in [1, 2] {
            let running: Vec<_> = (0..50).map(|_| c.project.spawn(&format!("run me.yaml {}", c.zendesk.map()))).collect();
            for process in running {
                process.finish().exits(0);
            }
            assert_eq!(c.zendesk.count(TOKENS), refreshes);
            c.zendesk.0.advance(Duration::from_secs(7200));
        }
    }

    fn fifty_branches_cause_one_refresh(c) {
        let branches: Vec<_> = (0..50).map(|index| format!("b{index}: {ME}")).collect();
        c.project.file("fork.yaml", workflow(&format!("do: [all: {{ fork: {{ branches: [{}] }} }}]", branches.join(", "))));
        for refreshes in [1, 2] {
            c.run("run fork.yaml").exits(0);
            assert_eq!(c.zendesk.count(TOKENS), refreshes);
            c.zendesk.0.advance(Duration::from_secs(7200));
        }
    }

    fn a_401_after_anothers_refresh_takes_the_newer_token(c) {
        c.assert_alive();
        c.zendesk.0.advance(Duration::from_secs(7200));
        let (gate, map) = c.gate("GET");
        let late = c.project.spawn(&format!("run me.yaml {map}"));
        let rejection = gate.next();
        c.run("run me.yaml").exits(0);
        gate.open();
        drop(rejection);
        late.finish().exits(0);
        assert_eq!(c.zendesk.count(TOKENS), 2);
    }

    fn a_slow_refresh_is_waited_for_and_outlives_a_signal(c) {
        for (round, (signal, status)) in [("INT", 130), ("TERM", 143)].into_iter().enumerate() {
            let (gate, map) = c.gate("POST");
            let mut slow = c.project.spawn(&format!("connection refresh zendesk {map}"));
            let reply = gate.next();
            let waiting = c.project.spawn(&format!("run me.yaml {}", c.zendesk.map()));
            slow.signal(signal);
            slow.wait_for("waiting for a token refresh");
            drop(reply);
            slow.finish().exits(status);
            waiting.finish().exits(0);
            assert_eq!(c.zendesk.count(TOKENS), round + 1);
        }
        c.assert_alive();
    }

    fn a_refresh_outlives_a_timeout_and_a_lost_race(c) {
        // The rival's reply is let through once the refresh is in flight, and ends the task.
        let rival = "{ call: http, with: { method: get, endpoint: 'https://rival.example.com/' } }";
        let timing_out = "{ wait: PT1H, timeout: { after: { milliseconds: 1 } } }";
        let stub = Stub::always(ok(json!({})));
        for (compete, end, status) in [(true, "{ set: { won: true } }", 0), (false, timing_out, 1)] {
            c.zendesk.connect(&c.project);
            c.project.file("race.yaml", workflow(&format!("do: [race: {{ fork: {{ compete: {compete}, branches: [me: {ME}, rival: {{ do: [ask: {rival}, last: {end}] }}] }} }}]")));
            let ((gate, map), rivals) = (c.gate("POST"), Gate::new(&stub.uri(), "GET"));
            let mut running = c.project.spawn(&format!("run race.yaml {map} {}", rivals.map("rival.example.com")));
            let reply = gate.next();
            drop(rivals.next());
            running.wait_for("waiting for a token refresh");
            drop(reply);
            running.finish().exits(status);
            c.assert_alive();
        }
    }

    fn a_kill_after_the_rotation_is_explained_and_tried_once(c) {
        let (gate, map) = c.gate("POST");
        let killed = c.project.spawn(&format!("run me.yaml {map}"));
        let _lost = gate.next();
        drop(killed);
        for _ in 0..2 {
            c.run("run me.yaml").exits(3).says("its reply was lost").says("httptask connection login zendesk --subdomain acme --client-id demo-expiring");
        }
        assert_eq!(c.zendesk.count(TOKENS), 2);
        c.run("connection list").says("needs authorization");
        c.run("connection revoke zendesk").exits(0).says("no live token to revoke it with");
    }

    fn a_kill_before_the_rotation_costs_nothing(c) {
        let elsewhere = Stub::always(ok(json!({})));
        let gate = Gate::new(&elsewhere.uri(), "POST");
        let killed = c.project.spawn(&format!("run me.yaml {}", gate.map("*.zendesk.com")));
        let _held = gate.next();
        drop(killed);
        c.run("run me.yaml").exits(0);
    }

    fn an_outage_never_marks_it_as_dead(c) {
        c.project.run(&format!("run me.yaml --map *.zendesk.com=http://127.0.0.1:{}", free_port())).exits(1);
        for fault in [json!({ "path": TOKENS, "status": 503 }), json!({ "path": TOKENS, "drop": "before" })] {
            c.zendesk.fault(fault);
            c.run("run me.yaml").exits(1).says("It is kept");
        }
        c.run("run me.yaml").exits(0);
    }

    fn nothing_is_spent_until_the_store_has_proved_writable(c) {
        match &c.database {
            Some(url) => drop(c.project.sql(url, "ALTER TABLE httptask_connections ADD CHECK (false) NOT VALID")),
            // Permissions would not stop root.
            None => std::fs::create_dir(c.project.path("store/zendesk.draft")).unwrap(),
        }
        c.project.file("save.yaml", "{ call: zendesk-token, with: { subdomain: acme, grant_type: authorization_code, code: abcdef, client_id: demo-expiring, client_secret: demo-secret, redirect_uri: x, save_as: zendesk } }");
        for command in ["run me.yaml", "test-request save.yaml"] {
            c.run(command).exits(1).says("The store cannot be written");
        }
        assert!(c.zendesk.0.requests().is_empty());
    }

    fn a_wait_for_the_lock_is_announced(c) {
        let (gate, map) = c.gate("POST");
        let holder = c.project.spawn(&format!("run me.yaml {map}"));
        let reply = gate.next();
        let mut waiter = c.project.spawn(&format!("run me.yaml {}", c.zendesk.map()));
        waiter.wait_for("waiting for another job, which holds the lock on the connection `zendesk`");
        drop(reply);
        holder.finish().exits(0);
        waiter.finish().exits(0);
    }

    fn client_credentials_renew_without_a_refresh_token(c) {
        c.project.file("client.env", "client_secret=demo-secret");
        c.run("connection add zendesk --subdomain acme --client-id demo --secrets client.env --force").exits(2).says("need a scope");
        c.run("connection add zendesk --subdomain acme --client-id demo --secrets client.env --force --scope read write").exits(0);
        for _ in 0..2 {
            c.run("run me.yaml").exits(0);
            c.zendesk.0.advance(Duration::from_secs(7200));
        }
        assert_eq!(c.zendesk.count(TOKENS), 2);
    }
}
