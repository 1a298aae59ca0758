//! `call: http`, by kind of fault.

use serde_json::{Value, json};
use wiremock::{Request, ResponseTemplate};

use crate::project::{Project, Ran, workflow};
use crate::servers::{Stub, ok};

const SECRET: &str = "a+b#c=&:% é\"\\";

/// Runs one `http` task, with api.example.com mapped to `stub`.
pub(crate) fn call(stub: &Stub, with: Value, input: Value) -> Ran {
    let mut arguments = json!({ "method": "get", "endpoint": "https://api.example.com/" });
    arguments.as_object_mut().unwrap().extend(with.as_object().unwrap().clone());
    let project = Project::new().env("HTTPTASK_SECRET_KEY", SECRET);
    project
        .file("t.json", json!({ "call": "http", "with": arguments }).to_string())
        .file("in.json", input.to_string());
    project.run(&format!(
        "run t.json --input in.json --json {} {}",
        stub.map("*.example.com"),
        stub.map("*.zendesk.com")
    ))
}

pub(crate) fn sent(with: Value, input: Value) -> Request {
    let stub = Stub::always(ok(json!({})));
    call(&stub, with, input).exits(0);
    stub.received().remove(0)
}

pub(crate) fn received(response: ResponseTemplate, output: &str) -> Ran {
    call(&Stub::always(response), json!({ "output": output }), json!({}))
}

#[test]
fn a_secret_arrives_intact_in_every_kind_of_body() {
    let post = |media_type: Option<&str>, body| {
        let headers = media_type.map(|media_type| json!({ "Content-Type": media_type }));
        sent(json!({ "method": "post", "headers": headers, "body": body }), json!({}))
    };
    let request = post(None, json!({ "s": "${ $secrets.key }" }));
    assert_eq!(
        (request.body_json::<Value>().unwrap(), &request.headers["content-type"]),
        (json!({ "s": SECRET }), &"application/json".parse().unwrap())
    );
    let form = post(
        Some("application/x-www-form-urlencoded"),
        json!({ "s": "${ $secrets.key }", "n": [1, 2] }),
    )
    .body;
    assert_eq!(
        url::form_urlencoded::parse(&form).collect::<Vec<_>>(),
        [("s", SECRET), ("n", "1"), ("n", "2")].map(|(name, value)| (name.into(), value.into()))
    );
    assert_eq!(post(Some("text/plain"), json!("${ $secrets.key }")).body, SECRET.as_bytes());
    assert_eq!(post(Some("text/plain; charset=iso-8859-1"), json!("é")).body, [0xe9]);
    assert_eq!(post(Some("application/json"), json!("{\"a\": 1}")).body, b"{\"a\": 1}");
}

#[test]
fn types_and_large_ids_survive_from_response_to_request() {
    let stub = Stub::always(ResponseTemplate::new(200).set_body_raw(
        r#"{"id":4634343214213523454,"most":18446744073709551615,"n":7,"s":"007","f":0.1}"#,
        "application/json",
    ));
    let tasks = r#"
do:
  - first: { call: http, with: { method: get, endpoint: "https://api.example.com/" } }
  - second:
      call: http
      with: { method: post, endpoint: "https://api.example.com/{id}", query: { next: "${ .id + 1 }" }, body: "${ . + { half: (172800 / 2) } }" }
"#;
    Project::new()
        .file("w.yaml", workflow(tasks))
        .run(&format!("run w.yaml {}", stub.map("api.example.com")))
        .exits(0)
        .says("4634343214213523454");
    let request = &stub.received()[1];
    assert_eq!(
        &request.url[url::Position::BeforePath..],
        "/4634343214213523454?next=4634343214213523455"
    );
    assert_eq!(request.body, br#"{"id":4634343214213523454,"most":18446744073709551615,"n":7,"s":"007","f":0.1,"half":86400}"#);
}

#[test]
fn a_value_in_a_url_is_encoded_once() {
    let target = |with, input| sent(with, input).url[url::Position::BeforePath..].to_owned();
    for (value, encoded) in [
        ("a/b", "a%2Fb"),
        ("a b", "a%20b"),
        ("é", "%C3%A9"),
        ("%41", "%2541"),
        ("?x#y&z", "%3Fx%23y%26z"),
        ("{v}", "%7Bv%7D"),
        ("../x", "..%2Fx"),
    ] {
        let with =
            json!({ "endpoint": "https://api.example.com/{v}?a={v}", "query": { "b": "${ .v }" } });
        assert_eq!(
            target(with, json!({ "v": value })),
            format!("/{encoded}?a={encoded}&b={encoded}")
        );
    }
    assert_eq!(
        target(
            json!({ "query": { "n": 7, "b": true, "l": [1, "x"], "page": { "size": 2 } } }),
            json!({})
        ),
        "/?n=7&b=true&l=1&l=x&page%5Bsize%5D=2"
    );
    let ready_made = json!({ "url": "https://api.example.com/a%2Fb?q=a%20b+c&t={v}", "v": "no" });
    assert_eq!(target(json!({ "endpoint": "${ .url }" }), ready_made), "/a%2Fb?q=a%20b+c&t={v}");
}

#[test]
fn a_value_cannot_change_the_host_climb_the_path_or_add_a_header() {
    let stub = Stub::always(ok(json!({})));
    for (with, value, complaint) in [
        (
            json!({ "endpoint": "https://api.example.com/a/{v}/b" }),
            json!(".."),
            "would change the path",
        ),
        (
            json!({ "endpoint": "https://api.example.com/a/{v}{v}/b" }),
            json!("."),
            "would change the path",
        ),
        (
            json!({ "endpoint": "https://api.example.com/a/{v}" }),
            json!(""),
            "would change the path",
        ),
        (
            json!({ "endpoint": "https://{v}.example.com/" }),
            json!("other.example.com/"),
            "would change the host",
        ),
        (json!({ "endpoint": "https://{v}.example.com/" }), json!("a@b"), "would change the host"),
        (
            json!({ "endpoint": "https://api.example.com{v}" }),
            json!(".example.com"),
            "lengthen the host",
        ),
        (
            json!({ "endpoint": "https://api.example.com/{v}" }),
            json!(null),
            "not in the task's input",
        ),
        (json!({ "endpoint": "https://api.example.com/{v}" }), json!([1]), "is a list"),
        (json!({ "query": { "q": "${ .v }" } }), json!(null), "has no value"),
        (json!({ "headers": { "X": "${ .v }" } }), json!("a\r\nEvil: 1"), "line break"),
    ] {
        call(&stub, with, json!({ "v": value })).exits(2).says(complaint);
    }
    assert!(stub.received().is_empty());
}

#[test]
fn data_is_never_an_expression() {
    let request =
        sent(json!({ "method": "post", "body": "${ . }" }), json!({ "text": "${ $secrets.key }" }));
    assert_eq!(request.body, br#"{"text":"${ $secrets.key }"}"#);
}

#[test]
fn an_error_page_does_not_hide_its_status() {
    for media_type in ["text/html", "text/plain", "application/json"] {
        let problem = received(
            ResponseTemplate::new(502).set_body_raw("<h1>Bad</h1>", media_type),
            "content",
        )
        .exits(1)
        .json();
        assert_eq!(
            (&problem["status"], &problem["response"]["content"]),
            (&json!(502), &json!("<h1>Bad</h1>"))
        );
    }
}

#[test]
fn a_redirect_carries_nothing_private_to_another_origin() {
    let with = |method: &str, body: Value| {
        let endpoint = json!({ "uri": "https://api.example.com/start", "authentication": { "bearer": { "token": "the-token" } } });
        json!({ "method": method, "endpoint": endpoint, "headers": { "X-Custom": "private", "Cookie": "a=b" }, "body": body })
    };
    let redirecting = |status: u16, to: &'static str| {
        Stub::new(move |_, before| {
            if before == 0 {
                ResponseTemplate::new(status).insert_header("location", to)
            } else {
                ok(json!("arrived"))
            }
        })
    };
    for to in [
        "https://other.example.com/end",
        "http://api.example.com/end",
        "https://api.example.com:444/end",
    ] {
        for (status, method, body) in
            [(302, "get", json!(null)), (307, "get", json!(null)), (303, "post", json!({ "s": 1 }))]
        {
            let stub = redirecting(status, to);
            call(&stub, with(method, body), json!({})).exits(0).says("arrived");
            let second = &stub.received()[1];
            assert!(
                second.body.is_empty()
                    && ["authorization", "x-custom", "cookie"]
                        .iter()
                        .all(|name| !second.headers.contains_key(*name)),
                "{second:?}"
            );
        }
        for (status, method) in [(307, "post"), (308, "post"), (301, "put")] {
            let stub = redirecting(status, to);
            call(&stub, with(method, json!({ "s": 1 })), json!({})).exits(1).says("another origin");
            assert_eq!(stub.received().len(), 1);
        }
    }
    let stub = redirecting(307, "/end");
    call(&stub, with("post", json!({ "s": 1 })), json!({})).exits(0);
    assert_eq!(
        (&stub.received()[1].body[..], &stub.received()[1].headers["authorization"]),
        (&br#"{"s":1}"#[..], &"Bearer the-token".parse().unwrap())
    );
}

#[test]
fn redirect_says_what_a_3xx_is() {
    let stub = Stub::always(ResponseTemplate::new(302).insert_header("location", "/again"));
    assert_eq!(
        call(&stub, json!({ "redirect": true, "output": "response" }), json!({})).exits(0).json()["statusCode"],
        302
    );
    assert_eq!(call(&stub, json!({ "redirect": false }), json!({})).exits(1).json()["status"], 302);
    call(&stub, json!({}), json!({})).exits(1).says("Too many redirects");
}

#[test]
fn only_what_took_no_effect_is_sent_again() {
    for (status, retry_after, method, requests) in [
        (429, Some("0"), "post", 4),
        (503, Some("Thu, 01 Jan 1970 00:00:00 GMT"), "get", 4),
        (503, Some("Thursday, 01-Jan-70 00:00:00 GMT"), "get", 4),
        (503, Some("Thu Jan  1 00:00:00 1970"), "get", 4),
        (503, Some("0"), "post", 1),
        (500, Some("0"), "get", 1),
        (429, None, "get", 1),
    ] {
        let stub = Stub::always(
            ResponseTemplate::new(status)
                .append_headers(retry_after.map(|value| ("retry-after", value))),
        );
        let ran = call(&stub, json!({ "method": method }), json!({}));
        assert_eq!(ran.exits(1).stderr.matches("waiting 0 s, as it asks").count(), requests - 1);
        assert_eq!(stub.received().len(), requests, "{status} on {method}");
    }
    for absurd in ["999999", "Fri, 01 Jan 2100 00:00:00 GMT", "99999999999999999999999"] {
        received(ResponseTemplate::new(429).insert_header("retry-after", absurd), "content")
            .exits(1)
            .says("longer than the 300 s");
    }
}

#[test]
fn an_idempotency_key_is_the_same_on_a_retry_and_on_no_other_occasion() {
    let stub =
        Stub::new(|_, before| ResponseTemplate::new(if before % 2 == 0 { 500 } else { 201 }));
    let tasks = r#"
do:
  - each:
      for: { in: "[1, 2]" }
      do:
        - again:
            try:
              - create: { call: http, with: { method: post, endpoint: "https://acme.zendesk.com/api/v2/tickets.json", body: {} } }
            catch: { retry: { limit: { attempt: { count: 1 } } } }
      export: { as: "{ rounds: ($context.rounds + 1) }" }
  - twice:
      switch: [once: { when: $context.rounds < 2, then: each }]
"#;
    let project = Project::new();
    for _ in 0..2 {
        project
            .file("w.yaml", workflow(tasks))
            .run(&format!("run w.yaml {}", stub.map("*.zendesk.com")))
            .exits(0);
    }
    let keys: Vec<_> =
        stub.received().iter().map(|request| request.headers["idempotency-key"].clone()).collect();
    assert!(keys.chunks(2).all(|pair| pair[0] == pair[1]));
    assert_eq!((keys.len(), keys.iter().collect::<std::collections::HashSet<_>>().len()), (16, 8));
}

#[test]
fn every_policy_gives_its_authorization() {
    let header = |authentication: Value| {
        sent(json!({ "endpoint": { "uri": "https://api.example.com/", "authentication": authentication } }), json!({})).headers
    };
    assert_eq!(
        header(json!({ "basic": { "username": "Aladdin", "password": "open sesame" } }))["authorization"],
        "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="
    );
    assert_eq!(
        header(json!({ "basic": { "use": "key" } }))["authorization"],
        "Basic YStiI2M9JjolIMOpIlw="
    );
    for scheme in ["bearer", "oauth2"] {
        assert_eq!(
            header(json!({ scheme: { "use": "key" } }))["authorization"].as_bytes(),
            format!("Bearer {SECRET}").as_bytes()
        );
    }
    assert_eq!(header(json!(null))["user-agent"], concat!("httptask/", env!("CARGO_PKG_VERSION")));
}

#[test]
fn an_inline_policy_fetches_one_token_and_renews_it_when_it_expires() {
    for (encoding, body) in [
        (
            "application/json",
            r#"{"grant_type":"client_credentials","scope":"a b","client_id":"me","client_secret":"s&cret"}"#,
        ),
        (
            "application/x-www-form-urlencoded",
            "grant_type=client_credentials&scope=a%20b&client_id=me&client_secret=s%26cret",
        ),
    ] {
        let stub = Stub::new(|_, before| {
            ok(json!({ "access_token": format!("token-{before}"), "expires_in": 600 }))
        });
        let tasks = format!(
            r#"
use:
  authentications:
    api: {{ oauth2: {{ authority: "https://api.example.com", grant: client_credentials, client: {{ id: me, secret: "s&cret" }}, scopes: [a, b], request: {{ encoding: {encoding} }} }} }}
  functions:
    ask: {{ call: http, with: {{ method: get, endpoint: {{ uri: "https://api.example.com/", authentication: {{ use: api }} }} }} }}
do:
  - together: {{ fork: {{ branches: [a: {{ call: ask }}, b: {{ call: ask }}] }} }}
  - rest: {{ wait: PT10M }}
  - later: {{ call: ask }}
"#
        );
        Project::new()
            .file("w.yaml", workflow(&tasks))
            .run(&format!("run w.yaml --mock {}", stub.map("api.example.com")))
            .exits(0);
        let seen: Vec<_> = stub
            .received()
            .iter()
            .map(|request| {
                request
                    .headers
                    .get("authorization")
                    .map_or(request.url.path(), |value| value.to_str().unwrap())
                    .to_owned()
            })
            .collect();
        assert_eq!(
            seen,
            [
                "/oauth2/token",
                "Bearer token-0",
                "Bearer token-0",
                "/oauth2/token",
                "Bearer token-3"
            ]
        );
        assert_eq!(stub.received()[0].body, body.as_bytes());
    }
}

#[test]
fn a_blank_secret_is_no_token() {
    let project = Project::new().env("HTTPTASK_SECRET_ZENDESK", " ");
    project.file("t.yaml", crate::project::zendesk_call("get users", ""));
    let stub = Stub::always(ok(json!({})));
    project.run(&format!("run t.yaml {}", stub.map("*.zendesk.com"))).exits(2);
    assert!(stub.received().is_empty());
}
