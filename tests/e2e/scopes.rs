//! `scopes`, and tokens that cannot cover their calls.

use crate::project::{Project, Ran, workflow, zendesk_call};

const JOBS: [&str; 6] = [
    "close-stale-tickets",
    "export-tickets",
    "attach-file",
    "save-attachments",
    "upsert-users",
    "tag-and-note",
];

fn run(command: &str, text: &str) -> Ran {
    Project::new().file("w.yaml", workflow(text)).run(&format!("{command} w.yaml"))
}

#[test]
fn the_least_scope_is_one_line() {
    let update = || zendesk_call("put tickets/1", "body: { ticket: {} }");
    for (tasks, scope) in [
        (vec![zendesk_call("get tickets", ""), update()], "tickets:read tickets:write\n"),
        (
            vec![zendesk_call("get tickets", ""), zendesk_call("get search?query=a", ""), update()],
            "read tickets:write\n",
        ),
        (
            vec![zendesk_call("get tickets?include=users,metric_sets", "")],
            "tickets:read users:read\n",
        ),
        (
            vec![zendesk_call("get tickets", "query: { include: [groups] }")],
            "groups:read tickets:read\n",
        ),
        (
            vec![zendesk_call("get requests", "headers: { X-On-Behalf-Of: '1' }")],
            "impersonate requests:read\n",
        ),
        (
            vec![
                "{ call: http, with: { method: post, endpoint: 'https://example.com' } }"
                    .to_owned(),
            ],
            "\n",
        ),
    ] {
        let tasks: String = tasks
            .iter()
            .enumerate()
            .map(|(index, task)| format!("  - t{index}: {task}\n"))
            .collect();
        let unused =
            format!("use: {{ functions: {{ unused: {} }} }}", zendesk_call("get macros", ""));
        let ran = run("scopes", &format!("{unused}\ndo:\n{tasks}"));
        assert_eq!(ran.exits(0).never_says("warning").stdout, scope);
    }
}

#[test]
fn calls_that_cannot_be_judged_are_named_on_stderr() {
    let ran = run(
        "scopes",
        &format!(
            "do:\n  - known: {}\n  - strange: {}\n  - computed: {{ call: http, with: {{ method: get, endpoint: '${{ .url }}' }} }}",
            zendesk_call("get users", "query: '${ .query }'"),
            zendesk_call("get gizmos", ""),
        ),
    );
    assert_eq!(ran.exits(0).stdout, "users:read\n");
    ran.says("`known` may need more")
        .says("`strange` could not be judged")
        .says("`computed` could not be judged");
}

#[test]
fn each_job_passes_with_its_printed_scope_and_fails_with_any_name_less() {
    let project = Project::with_examples();
    for job in JOBS {
        let printed = project.run(&format!("scopes workflows/{job}.yaml"));
        let scope = printed.exits(0).never_says("warning").stdout.trim();
        let file = format!("workflows/{job}.test.yaml");
        let (test, written) = (project.read(&file), format!("scope: {scope} }}"));
        assert_eq!(
            test.matches("connect: {").count(),
            test.matches(&written).count(),
            "{job}: {scope}"
        );
        project.run(&format!("test {file}")).exits(0);

        for gone in scope.split(' ') {
            // A token needs some scope, and none of them uses this one.
            let rest: Vec<_> =
                scope.split(' ').filter(|name| *name != gone).chain(["zis:read"]).collect();
            project.file(&file, test.replace(&written, &format!("scope: {} }}", rest.join(" "))));
            project.run(&format!("test {file}")).exits(1).says("403");
        }
    }
}

#[test]
fn a_token_that_cannot_cover_its_call_draws_a_warning() {
    let token = |name: &str, scope: &str, with: &str, rest: &str| {
        format!(
            "  - {name}: {{ call: zendesk-token, {rest} with: {{ subdomain: acme, grant_type: client_credentials, client_id: a, client_secret: '${{ .s }}', scope: {scope}, {with} }} }}\n"
        )
    };
    let delete = |authentication: &str| {
        format!(
            "{{ call: http, with: {{ method: delete, endpoint: {{ uri: 'https://acme.zendesk.com/api/v2/tickets/1', authentication: {authentication} }} }} }}"
        )
    };
    let bearer = |source: &str| delete(&format!("{{ bearer: {{ token: '${{ {source} }}' }} }}"));
    let caught = |status| {
        format!(
            "{{ try: [{{ b: {} }}], catch: {{ errors: {{ with: {{ status: {status} }} }} }} }}",
            bearer(".access_token")
        )
    };
    let inline = "{ oauth2: { authority: 'https://acme.zendesk.com', grant: client_credentials, client: { id: a, secret: '${ .s }' }, scopes: [read] } }";
    let reader = token("t", "read", "", "export: { as: '{ reader: .access_token }' },");
    let both = reader.clone()
        + &token("u", "write", "", "export: { as: '$context + { writer: .access_token }' },");
    for (tokens, task, warns) in [
        (reader.clone(), bearer(".access_token"), true),
        (token("t", "write", "", ""), bearer(".access_token"), false),
        (token("t", "'${ .scope }'", "", ""), bearer(".access_token"), false),
        (reader.clone(), bearer("$workflow.input.access_token"), false),
        (both.clone(), bearer("$context.reader"), true),
        (
            both.replace("writer", "other")
                .replace("reader", "writer")
                .replace("scope: read", "scope: tickets:write")
                .replace("scope: write", "scope: read")
                .replace("$context + {", "{ writer: $context.writer,"),
            bearer("$context.writer"),
            false,
        ),
        (
            token("t", "write", "", "then: a,") + &token("u", "read", "", ""),
            bearer(".access_token"),
            false,
        ),
        (both, bearer("$context.writer"), false),
        (token("t", "users:write", "save_as: z", ""), delete("{ oauth2: { use: z } }"), true),
        (token("t", "users:write", "save_as: z", ""), delete("{ oauth2: { use: other } }"), false),
        (String::new(), delete(inline), true),
        (reader.clone(), caught(403), false),
        (reader, caught(503), true),
    ] {
        let ran = run("check", &format!("do:\n{tokens}  - a: {task}"));
        assert_eq!(
            ran.exits(0).all().contains("needs the scope `tickets:write`"),
            warns,
            "{tokens}{task}"
        );
    }
}

#[test]
fn computed_headers_may_need_more() {
    let call = zendesk_call("get tickets", "headers: '${ .headers }'");
    run("scopes", &format!("do: [a: {call}]")).says("needs `impersonate`");
}
