//! `add` on other APIs' documents, and the answers from their examples.

use serde_json::{Value, json};

use crate::project::Project;

const SERVER: &str = "servers: [url: 'https://api.example.com']";

/// A project in which the one operation of the document has been added to `w.yaml`.
fn added(head: &str, route: &str, operation: &str) -> Project {
    let (method, path) = route.split_once(' ').unwrap();
    let version = if head.contains("swagger") { "" } else { "openapi: 3.0.0" };
    let project = Project::new()
        .env("HTTPTASK_SECRET_APP_ID", "the-id")
        .env("HTTPTASK_SECRET_APP_SECRET", "the-secret");
    let paths =
        format!("paths: {{ '{path}': {{ {method}: {{ operationId: op, {operation} }} }} }}");
    project.file("api.yaml", format!("{version}\n{head}\n{paths}")).file("a.png", "PNG");
    let added = project.run("add op --spec api.yaml --to w.yaml");
    project.shell(added.exits(0).try_it()).exits(0).says("No server saw this request");
    project.run("check w.yaml --strict").exits(0);
    project
}

fn request(project: &Project, file: &str, input: &str) -> Value {
    project.run(&format!("test-request {file} --dry-run --json --reveal {input}")).exits(0).json()["request"].take()
}

#[test]
fn the_secret_goes_over_https_and_never_to_a_stand_in() {
    for (servers, input, uri) in [
        ("{ url: //api.example.com }", "", "https://api.example.com/a"),
        (
            "{ url: 'http://localhost:3000' }, { url: 'https://api.example.com' }",
            "",
            "https://api.example.com/a",
        ),
        (
            "{ url: '{s}://api.example.com', variables: { s: { default: http, enum: [http, https] } } }",
            "",
            "https://api.example.com/a",
        ),
        (
            "{ url: 'https://your-domain.example.net/v1' }",
            "-i site=mine",
            "https://mine.example.net/v1/a",
        ),
        ("{ url: 'https://<tenant>.example.net' }", "-i site=mine", "https://mine.example.net/a"),
        (
            "{ url: 'https://api.yourcompany.com' }",
            "-i host=mine.example",
            "https://mine.example/a",
        ),
        (
            "{ url: 'https://{t}.example.net', variables: { t: { default: your_site } } }",
            "-i t=mine",
            "https://mine.example.net/a",
        ),
        (
            "{ url: 'https://youraccount.example.net' }",
            "-i site=mine",
            "https://mine.example.net/a",
        ),
        ("{ url: 'https://instance.example.net' }", "-i site=mine", "https://mine.example.net/a"),
        ("{ url: 'https://yourOktaDomain.com' }", "-i host=mine.example", "https://mine.example/a"),
        (
            "{ url: 'https://{team}.example.net', variables: { team: { default: team } } }",
            "-i team=mine",
            "https://mine.example.net/a",
        ),
        ("{ url: '{root}/v1' }", "-i host=mine.example", "https://mine.example/v1/a"),
        ("{ url: 'https://youtube.example.com' }", "", "https://youtube.example.com/a"),
    ] {
        let project = added(&format!("servers: [{servers}]"), "get /a", "");
        assert_eq!(request(&project, "w.yaml", input)["uri"], uri);
    }
}

#[test]
fn every_key_of_a_requirement_is_sent() {
    let head = format!(
        "{SERVER}\nsecurity: [{{}}, {{ app_id: [], app_secret: [] }}]\ncomponents: {{ securitySchemes: {{
  app_id: {{ type: apiKey, in: query, name: id }}, app_secret: {{ type: apiKey, in: header, name: X-Secret }} }} }}"
    );
    let sent = request(
        &added(&head, "get /a", "parameters: [{ name: id, in: query, required: true }]"),
        "w.yaml",
        "",
    );
    assert_eq!(
        [&sent["uri"], &sent["headers"]["x-secret"]],
        ["https://api.example.com/a?id=the-id", "the-secret"]
    );
}

#[test]
fn an_update_invents_nothing_and_its_comments_can_be_taken_up() {
    let fields = r#"properties: { balance: { type: integer, example: 5 }, email: { type: string }, "a\u2028b: c": {} }"#;
    for (route, media_type, empty, filled) in [
        ("patch /customers", "application/json", json!({}), json!({ "balance": 7, "email": "a" })),
        (
            "post /customers/{id}",
            "application/x-www-form-urlencoded",
            json!(""),
            json!("balance=7&email=a"),
        ),
    ] {
        let project = added(
            SERVER,
            route,
            &format!(
                "requestBody: {{ content: {{ {media_type}: {{ schema: {{ {fields} }} }} }} }}"
            ),
        );
        let body = request(&project, "w.yaml", "-i id=1")["body"].take();
        assert_eq!(body, empty);
        project.file(
            "w.yaml",
            project.read("w.yaml").replace("# balance", "balance").replace("# email", "email"),
        );
        let body = request(&project, "w.yaml", "-i id=1 -i balance:=7 -i email=a")["body"].take();
        assert_eq!(body, filled);
    }

    let schema = "required: [name], properties: { name: { type: string, example: Rex }, age: { type: integer } }";
    let project = added(
        SERVER,
        "put /pet",
        &format!(
            "requestBody: {{ content: {{ application/json: {{ schema: {{ {schema} }} }} }} }}"
        ),
    );
    assert_eq!(request(&project, "w.yaml", "-i name=Bo")["body"], json!({ "name": "Bo" }));
    assert!(project.read("w.yaml").contains("# age: "));
}

#[test]
fn a_file_becomes_an_upload() {
    let fields = "required: [photo, meta], properties: { photo: { type: string, format: binary }, meta: { type: object }, note: {} }";
    let form = "parameters: [{ name: photo, in: formData, type: file }, { name: meta, in: formData, type: object, required: true }]";
    for project in [
        added(
            SERVER,
            "post /a",
            &format!(
                "requestBody: {{ content: {{ multipart/form-data: {{ schema: {{ {fields} }} }} }} }}"
            ),
        ),
        added("swagger: '2.0'\nhost: api.example.com", "post /a", form),
    ] {
        let body = request(&project, "w.yaml", r#"-i photo=a.png -i meta:={"a":1}"#)["body"].take();
        let body = body.as_str().unwrap();
        assert!(
            body.contains(r#"name="photo"; filename="a.png""#) && body.contains(r#"{"a":1}"#),
            "{body}"
        );
    }
    let project = added(SERVER, "put /a", "requestBody: { content: { image/*: {} } }");
    assert_eq!(
        request(&project, "w.yaml", "-i file=a.png")["headers"]["content-type"],
        "image/png"
    );
}

#[test]
fn an_added_task_sends_what_call_openapi_sends() {
    let list = "required: true, schema: { type: array }";
    let parameters = format!(
        "parameters: [{{ name: id, in: path, style: matrix }}, {{ name: a, in: query, explode: false, {list} }},
  {{ name: b, in: query, {list} }}, {{ name: c, in: query, style: pipeDelimited, {list} }},
  {{ name: d, in: query, required: true, content: {{ application/json: {{}} }} }}, {{ name: h, in: header, {list} }},
  {{ name: k, in: cookie, required: true }}, {{ name: Accept, in: header, required: true, schema: {{ enum: [text/csv] }} }}]"
    );
    let form = "parameters: [{ name: b, in: formData, type: array, required: true, collectionFormat: pipes }, { name: o, in: formData, type: string }]";
    for (project, values, part) in [
        (
            added(SERVER, "get /a/{id}", &parameters),
            json!({ "id": 1, "a": [1, "x,y"], "b": [1, 2], "c": [1, 2], "d": { "e": 1 }, "h": [1, 2], "k": "v", "Accept": "text/csv" }),
            "?a=1,x%2Cy&b=1&b=2",
        ),
        (
            added("swagger: '2.0'\nhost: api.example.com", "post /a", form),
            json!({ "b": [1, 2] }),
            "x-www-form-urlencoded",
        ),
    ] {
        let with = json!({ "document": { "endpoint": "api.yaml" }, "operationId": "op", "parameters": values });
        project
            .file("t.json", json!({ "call": "openapi", "with": with }).to_string())
            .file("in.json", values.to_string());
        let sent = request(&project, "w.yaml", "--input in.json");
        assert_eq!(sent, request(&project, "t.json", ""));
        assert!(sent.to_string().contains(part), "{sent}");
    }
}

#[test]
fn a_write_with_no_described_body_is_named() {
    let project = added(SERVER, "post /a", "");
    project
        .run("add op --spec api.yaml --to w.yaml")
        .exits(0)
        .says("describes no body for this POST");
}

#[test]
fn the_mock_answers_from_the_examples_and_says_so() {
    for (response, status, content, how) in [
        (
            "201: { content: { application/json: { examples: { a: { value: { id: 7 } } } } } }",
            201,
            json!({ "id": 7 }),
            "is the example of `op`",
        ),
        (
            "200: { content: { application/json: { schema: { properties: { id: { type: integer, readOnly: true } } } } } }",
            200,
            json!({ "id": 1 }),
            "made up from the schema",
        ),
        ("400: {}, 204: {}", 204, Value::Null, "nothing checked it"),
    ] {
        let project = added(SERVER, "get /pets/{id}", &format!("responses: {{ {response} }}"));
        let ran = project.run("test-request w.yaml --mock --spec api.yaml -i id=3 --json");
        let answer = ran.exits(0).says(how).json()["response"].take();
        assert_eq!((&answer["statusCode"], &answer["content"]), (&json!(status), &content));
        project
            .run("test-request w.yaml --mock -i id=3")
            .exits(1)
            .says("out of reach under the mock");
    }
}

fn secured(server: &str, scheme: &str) -> String {
    format!(
        "servers: [url: '{server}']\nsecurity: [s: []]\n\
         components: {{ securitySchemes: {{ s: {{ type: http, scheme: {scheme} }} }} }}"
    )
}

#[test]
fn one_apis_secret_is_not_sent_to_another() {
    let project = added(&secured("https://api.pets.example", "Bearer"), "get /a", "")
        .env("HTTPTASK_SECRET_TOKEN", "for-pets")
        .env("HTTPTASK_SECRET_CHAT_TOKEN", "for-chat");
    project.file("chat.yaml", project.read("api.yaml").replace("pets", "chat"));
    project.run("add op --spec chat.yaml --to w.yaml").exits(0).says("reads `chat_token`");
    for document in ["chat", "api"] {
        project.run(&format!("add op --spec {document}.yaml --to w.yaml")).exits(0);
    }
    for (task, api) in [("op", "pets"), ("op2", "chat"), ("op3", "chat"), ("op4", "pets")] {
        let sent = request(&project, "w.yaml", &format!("--task {task}"));
        assert_eq!(sent["headers"]["authorization"], format!("Bearer for-{api}"));
    }
}

#[test]
fn credentials_that_cannot_be_sent_or_not_safely_are_named() {
    let project = added(&secured("https://api.example.com", "digest"), "get /a", "");
    project.run("add op --spec api.yaml --to x.yaml").exits(0).says("such as digest");
    assert_eq!(request(&project, "w.yaml", "")["headers"].get("authorization"), None);

    project.file(
        "api.yaml",
        project.read("api.yaml").replace("digest", "bearer").replace("https", "http"),
    );
    project.run("add op --spec api.yaml --to y.yaml").exits(0).says("in the clear");
}

#[test]
fn an_update_sends_no_example_and_no_empty_map() {
    for (content, input, sent) in [
        (
            "example: { balance: 0 }, schema: { properties: { balance: {}, email: {} } }",
            "",
            json!({}),
        ),
        ("schema: { properties: { address: { properties: { city: {} } } } }", "", json!({})),
        ("example: { balance: 0 }", r#"-i body:={"a":1}"#, json!({ "a": 1 })),
    ] {
        let body = format!("requestBody: {{ content: {{ application/json: {{ {content} }} }} }}");
        assert_eq!(request(&added(SERVER, "put /a", &body), "w.yaml", input)["body"], sent);
    }
    Project::new().run("add UpdateTicket --to w.yaml").exits(0).says("the body is a sample");
}

#[test]
fn a_fragment_hides_no_parameter_and_maps_in_a_list_stay_apart() {
    let parameters = "parameters: [\
        { name: ids, in: query, required: true, explode: false, schema: { type: array } }, \
        { name: a, in: query, required: true, style: deepObject, schema: { type: array } }]";
    let project = added(SERVER, "get /#Action=List", parameters);
    assert_eq!(
        request(&project, "w.yaml", r#"-i ids:=[1,2] -i a:=[{"b":1},{"b":2}]"#)["uri"],
        "https://api.example.com/?ids=1,2&a%5B0%5D%5Bb%5D=1&a%5B1%5D%5Bb%5D=2"
    );
}

#[test]
fn a_secret_that_goes_elsewhere_by_any_route_is_not_reused() {
    let bearer = "{ bearer: { token: '${ $secrets.token }' } }";
    let document = "openapi: 3.1.0\nservers: [url: 'https://api.other.example']\nsecurity: [b: []]\n\
        components: { securitySchemes: { b: { type: http, scheme: bearer } } }\n\
        paths: { /x: { get: { operationId: GetX } } }";
    for endpoint in [
        "uri: 'https://api.first.example/', authentication: { use: first }".to_owned(),
        format!("uri: '${{ .url }}', authentication: {bearer}"),
    ] {
        let text = format!(
            "use:\n  secrets: [token]\n  authentications: {{ first: {bearer} }}\n\
             do:\n  - a: {{ call: http, with: {{ method: get, endpoint: {{ {endpoint} }} }} }}\n"
        );
        let project = Project::new();
        project.file("api.yaml", document).file("w.yaml", crate::project::workflow(&text));
        project.run("add GetX --spec api.yaml --to w.yaml").exits(0).says("reads `other_token`");
    }
}

#[test]
fn a_token_task_shares_its_secret_only_with_zendesk() {
    let to = |host: &str| {
        let with =
            format!("method: post, endpoint: '{host}', body: '${{ $secrets.client_secret }}'");
        format!(
            "  - {}: {{ call: http, with: {{ {with} }} }}\n",
            if host.contains("${") { "b" } else { "a" }
        )
    };
    for (tasks, is_renamed) in [
        (to("https://crm.example.com/"), true),
        (to("https://acme.zendesk.com/") + &to("${ .next }"), false),
    ] {
        let project = Project::new();
        let text = format!("use:\n  secrets: [client_secret]\ndo:\n{tasks}");
        project.file("w.yaml", crate::project::workflow(&text));
        project.run("add CreateTokenForGrantType --grant client_credentials --to w.yaml").exits(0);
        assert_eq!(project.read("w.yaml").contains("$secrets.zendesk_client_secret"), is_renamed);
    }
}
