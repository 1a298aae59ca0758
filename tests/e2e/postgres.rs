//! The store in PostgreSQL, against real servers. What both stores do is in connections.rs.

use url::Url;

use crate::gate::{Gate, free_port, serve};
use crate::project::{KEY, Project};
use crate::servers::Zendesk;

const END_SESSIONS: &str = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()";

const WAITERS: &str = "SELECT pid FROM pg_locks WHERE NOT granted \
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";

/// SQL that waits until `query` gives a row.
fn until(query: &str) -> String {
    format!(
        "SET statement_timeout = '60s'; DO $$ BEGIN WHILE NOT EXISTS ({query}) LOOP PERFORM pg_sleep(0.05); END LOOP; END $$"
    )
}

#[test]
fn it_needs_a_key_and_its_password_is_never_shown() {
    let project = Project::new()
        .env("HTTPTASK_STORE", &format!("postgres://me:MARK@127.0.0.1:{}/db", free_port()));
    project.run("connection list").exits(2).says("needs HTTPTASK_KEY");
    project
        .env("HTTPTASK_KEY", KEY)
        .run("connection list")
        .exits(1)
        .says("cannot be read")
        .never_says("MARK");
}

#[test]
#[ignore = "needs HTTPTASK_TEST_POSTGRES"]
fn it_makes_its_tables_once_holds_only_ciphertext_and_knows_its_version() {
    let (project, url) = Project::in_postgres();
    for process in (0..10).map(|_| project.spawn("connection list")).collect::<Vec<_>>() {
        process.finish().exits(0);
    }
    let token = Zendesk::start().connect(&project);
    let record = project.sql(&url, "SELECT record FROM httptask_connections");
    assert!(record.contains("sealed") && !record.contains(&token));
    project.sql(&url, "UPDATE httptask_schema SET version = 2");
    project.run("connection list").exits(1).says("newer than this httptask");
}

#[test]
#[ignore = "needs HTTPTASK_TEST_POSTGRES, with sslmode=verify-full and sslrootcert"]
fn over_tls_it_refuses_an_unknown_authority() {
    let (project, url) = Project::in_postgres();
    let (address, parameters) = url.split_once('?').unwrap();
    assert!(parameters.contains("sslmode=verify-full"));
    project.run("connection list").exits(0);
    let project = project.env("HTTPTASK_STORE", &format!("{address}?sslmode=require"));
    project.run("connection list").exits(1).says("sslrootcert");
    project.env("HTTPTASK_STORE", address).run("connection list").exits(0);
}

#[test]
#[ignore = "needs HTTPTASK_TEST_POSTGRES"]
fn new_tokens_are_saved_though_the_session_is_lost_during_the_refresh() {
    let ((project, url), zendesk) = (Project::in_postgres(), Zendesk::start());
    zendesk.connect(&project);
    let gate = Gate::new(&zendesk.0.uri(), "POST");
    let running =
        project.spawn(&format!("connection refresh zendesk {}", gate.map("*.zendesk.com")));
    let reply = gate.next();
    project.sql(&url, END_SESSIONS);
    drop(reply);
    running.finish().exits(0);
    project.run(&format!("connection refresh zendesk {}", zendesk.map())).exits(0);
}

/// A project with a connection, whose record is noted with the session that last wrote it.
fn with_a_witness() -> (Project, Url, Zendesk) {
    let ((project, url), zendesk) = (Project::in_postgres(), Zendesk::start());
    zendesk.connect(&project);
    project.sql(
        &url,
        "CREATE TABLE seen (ssl bool, idle text);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            DELETE FROM seen;
            INSERT INTO seen SELECT ssl, current_setting('tcp_keepalives_idle') FROM pg_stat_ssl WHERE pid = pg_backend_pid();
            RETURN NULL;
        END $$;
        CREATE TRIGGER note AFTER UPDATE ON httptask_connections EXECUTE FUNCTION note()",
    );
    (project, url.parse().unwrap(), zendesk)
}

fn parameter(url: &Url, name: &str) -> String {
    url.query_pairs().find(|(key, _)| key == name).unwrap().1.into_owned()
}

#[test]
#[ignore = "needs HTTPTASK_TEST_POSTGRES"]
fn every_form_of_address_connects_as_psql_does() {
    let (project, url, zendesk) = with_a_witness();
    let (port, database, roots) =
        (url.port().unwrap(), &url.path()[1..], parameter(&url, "sslrootcert"));
    let (plain, sockets) =
        (format!("postgres://test@127.0.0.1:{port}/{database}"), roots.trim_end_matches("/ca.pem"));
    for (variables, place, session) in [
        ("", plain.clone(), "t|20"),
        ("", format!("{plain}?sslmode=allow"), "f|20"),
        ("PGSSLMODE=disable PGSSLROOTCERT=absent.pem", plain.clone(), "f|20"),
        ("PGSSLMODE=disable", format!("{plain}?sslmode=prefer"), "t|20"),
        (&format!("PGSSLMODE=verify-full PGSSLROOTCERT={roots}"), plain.clone(), "t|20"),
        (
            "",
            format!("postgres://test@127.0.0.1:{},127.0.0.1:{port}/{database}", free_port()),
            "t|20",
        ),
        ("", format!("postgres://test@/{database}?host={sockets}&port={port}"), "f|0"),
        ("", format!("host=127.0.0.1 port = {port} user='test' dbname={database}"), "t|20"),
        (
            &format!("PGHOST=127.0.0.1 PGPORT={port} PGUSER=test PGDATABASE={database}"),
            "postgresql://".to_owned(),
            "t|20",
        ),
    ] {
        let command =
            format!("{variables} HTTPTASK_STORE=\"{place}\" httptask connection refresh zendesk");
        project
            .shell(&format!("set -f; {command} {}", zendesk.map()))
            .exits(0)
            .never_says("warning");
        assert_eq!(project.sql(url.as_str(), "TABLE seen").trim(), session, "{command}");
    }

    for (variables, place, status, said) in [
        ("", format!("{plain}?sslrootcert=system"), 1, "certificate"),
        ("PGSSLMODE=verify-full", plain.clone(), 1, "certificate"),
        (
            "",
            format!("{plain}?sslrootcert=system&sslmode=prefer"),
            2,
            "needs `sslmode=verify-full`",
        ),
        ("", format!("{plain}?sslnegotiation=direct"), 2, "needs `sslmode=require`"),
        ("", format!("{plain}?target_session_attrs=bogus"), 2, "takes writes"),
        ("", format!("{plain}&password=a"), 2, "must follow a `?`"),
        ("PGSSLCRL=a", plain.clone(), 0, "PGSSLCRL is set, and the store does not obey it"),
    ] {
        project
            .shell(&format!("{variables} HTTPTASK_STORE='{place}' httptask connection list"))
            .exits(status)
            .says(said);
    }
}

#[test]
#[ignore = "needs HTTPTASK_TEST_POSTGRES and HTTPTASK_TEST_STANDBY"]
fn a_lagging_standby_is_never_read() {
    let (project, primary, zendesk) = with_a_witness();
    let standby: Url = std::env::var("HTTPTASK_TEST_STANDBY").unwrap().parse().unwrap();
    let written = project.sql(primary.as_str(), "SELECT pg_current_wal_lsn()");
    let catch_up = format!(
        "DO $$ BEGIN WHILE pg_last_wal_replay_lsn() < '{}' LOOP PERFORM pg_sleep(0.05); END LOOP; END $$",
        written.trim()
    );
    project.sql(standby.as_str(), &format!("{catch_up}; SELECT pg_wal_replay_pause()"));

    let (first, second, database) =
        (standby.port().unwrap(), primary.port().unwrap(), primary.path());
    let project = project.env(
        "HTTPTASK_STORE",
        &format!("postgres://test@127.0.0.1:{first},127.0.0.1:{second}{database}"),
    );
    let refreshed =
        [(); 3].map(|()| project.run(&format!("connection refresh zendesk {}", zendesk.map())));
    project.sql(standby.as_str(), "SELECT pg_wal_replay_resume()");
    for ran in refreshed {
        ran.exits(0);
    }

    // To be asked that, it has been trusted by its own certificate.
    project
        .env("HTTPTASK_STORE", standby.as_str())
        .run("connection list")
        .exits(1)
        .says("does not allow writes");
}

#[test]
fn a_server_that_says_nothing_is_given_up_on() {
    let port = serve(|mut stream| std::io::copy(&mut stream, &mut std::io::sink()).ok().map(drop));
    let project = Project::new()
        .env("HTTPTASK_KEY", KEY)
        .env("HTTPTASK_STORE", &format!("postgres://me@127.0.0.1:{port}/db?connect_timeout=1"));
    project.run("connection list").exits(1).says("did not answer within 1s");
}

#[test]
#[ignore = "needs HTTPTASK_TEST_POSTGRES"]
fn a_job_that_gets_a_lost_lock_waits_and_takes_the_new_token() {
    let ((project, url), zendesk) = (Project::in_postgres(), Zendesk::start());
    zendesk.connect(&project);
    let gate = Gate::new(&zendesk.0.uri(), "POST");
    let first = project.spawn(&format!("connection token zendesk {}", gate.map("*.zendesk.com")));
    let reply = gate.next();
    let mut second = project.spawn(&format!("connection token zendesk {}", zendesk.map()));
    second.wait_for("waiting for another job");
    project.sql(
        &url,
        &format!("{}; {}", until(WAITERS), WAITERS.replace("pid", "pg_terminate_backend(pid)")),
    );
    project.sql(&url, &until(WAITERS));
    project.sql(&url, "SELECT pg_terminate_backend(pid) FROM pg_locks WHERE locktype = 'advisory' AND granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())");
    second.wait_for("in case its job comes back");

    drop(reply);
    assert_eq!(first.finish().exits(0).stdout, second.finish().exits(0).stdout);
    assert_eq!(zendesk.count("/oauth/tokens"), 1);
}

#[test]
#[ignore = "needs HTTPTASK_TEST_POSTGRES"]
fn a_save_that_is_tried_again_leaves_the_tokens_of_another_job() {
    let ((project, url), zendesk) = (Project::in_postgres(), Zendesk::start());
    zendesk.connect(&project);
    let refresh = |map: String| project.spawn(&format!("connection refresh zendesk {map}"));
    refresh(zendesk.map()).finish().exits(0);
    project.sql(&url, "CREATE TABLE theirs AS TABLE httptask_connections");
    refresh(zendesk.map()).finish().exits(0);

    let gate = Gate::new(&zendesk.0.uri(), "POST");
    let running = refresh(gate.map("*.zendesk.com"));
    let reply = gate.next();
    project.sql(
        &url,
        "CREATE SEQUENCE tries;
        ALTER TABLE httptask_connections ADD CONSTRAINT fails CHECK (nextval('tries') < 0) NOT VALID",
    );
    drop(reply);
    project.sql(&url, &until("SELECT FROM tries WHERE is_called"));
    project.sql(
        &url,
        "ALTER TABLE httptask_connections DROP CONSTRAINT fails;
        UPDATE httptask_connections SET record = (SELECT record FROM theirs)",
    );
    running.finish().exits(0);
    assert_eq!(project.sql(&url, "TABLE httptask_connections"), project.sql(&url, "TABLE theirs"));
}
