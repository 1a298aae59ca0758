//! `call: openapi` sends the request that its document describes.

use serde_json::{Value, json};

use crate::project::{Project, Ran};

/// A dry run of the one operation in a document that has these members besides.
fn dry_run(mut document: Value, path: &str, mut operation: Value, parameters: Value) -> Ran {
    operation["operationId"] = "it".into();
    document["paths"] = json!({ path: { "post": operation } });
    let with = json!({ "document": { "endpoint": "api.json" }, "operationId": "it", "parameters": parameters });
    Project::new()
        .file("api.json", document.to_string())
        .file("t.json", json!({ "call": "openapi", "with": with }).to_string())
        .run("test-request t.json --dry-run --json --reveal")
}

fn request(ran: Ran) -> Value {
    ran.exits(0).json()["request"].take()
}

fn openapi(server: &str) -> Value {
    json!({ "openapi": "3.1.0", "servers": [{ "url": server }] })
}

fn swagger() -> Value {
    json!({ "swagger": "2.0", "host": "example.com" })
}

/// How the parameter `c` is written, wherever it goes.
fn written(document: Value, mut parameter: Value, value: &Value) -> String {
    parameter["name"] = "c".into();
    let location = parameter["in"].as_str().unwrap().to_owned();
    let path = if location == "path" { "/x/{c}" } else { "/x/" };
    let request = request(dry_run(
        document,
        path,
        json!({ "parameters": [parameter] }),
        json!({ "c": value }),
    ));
    let place = match location.as_str() {
        "header" => &request["headers"]["c"],
        "cookie" => &request["headers"]["cookie"],
        _ => &request["uri"],
    };
    place.as_str().unwrap().rsplit("/x/").next().unwrap().to_owned()
}

#[test]
fn every_location_style_and_explode_is_followed() {
    let values = [json!("a b"), json!(["a", "b"]), json!({ "R": 1, "G": 2 })];
    for (location, style, explode, expected) in [
        ("path", None, None, ["a%20b", "a,b", "R,1,G,2"]),
        ("path", Some("simple"), Some(true), ["a%20b", "a,b", "R=1,G=2"]),
        ("path", Some("label"), None, [".a%20b", ".a,b", ".R,1,G,2"]),
        ("path", Some("label"), Some(true), [".a%20b", ".a.b", ".R=1.G=2"]),
        ("path", Some("matrix"), None, [";c=a%20b", ";c=a,b", ";c=R,1,G,2"]),
        ("path", Some("matrix"), Some(true), [";c=a%20b", ";c=a;c=b", ";R=1;G=2"]),
        ("query", None, None, ["?c=a%20b", "?c=a&c=b", "?R=1&G=2"]),
        ("query", Some("form"), Some(false), ["?c=a%20b", "?c=a,b", "?c=R,1,G,2"]),
        ("query", Some("spaceDelimited"), None, ["?c=a%20b", "?c=a%20b", "?c=R%201%20G%202"]),
        ("query", Some("pipeDelimited"), None, ["?c=a%20b", "?c=a%7Cb", "?c=R%7C1%7CG%7C2"]),
        ("query", Some("pipeDelimited"), Some(true), ["?c=a%20b", "?c=a&c=b", "?R=1&G=2"]),
        (
            "query",
            Some("deepObject"),
            Some(true),
            ["?c=a%20b", "?c=a&c=b", "?c%5BR%5D=1&c%5BG%5D=2"],
        ),
        ("header", None, None, ["a b", "a,b", "R,1,G,2"]),
        ("header", None, Some(true), ["a b", "a,b", "R=1,G=2"]),
        ("cookie", None, None, ["c=a%20b", "c=a; c=b", "R=1; G=2"]),
        ("cookie", None, Some(false), ["c=a%20b", "c=a,b", "c=R,1,G,2"]),
    ] {
        let parameter = json!({ "in": location, "style": style, "explode": explode });
        assert_eq!(
            values.each_ref().map(|value| written(
                openapi("https://example.com"),
                parameter.clone(),
                value
            )),
            expected,
            "{parameter}"
        );
    }
}

#[test]
fn values_stay_values_whatever_their_style() {
    let api = || openapi("https://example.com");
    let content = |location: &str| json!({ "in": location, "content": { "application/json": {} } });
    for (document, parameter, value, expected) in [
        (
            api(),
            json!({ "in": "query", "explode": false }),
            json!(["a,b", "c&d"]),
            "?c=a%2Cb,c%26d",
        ),
        (
            api(),
            json!({ "in": "query", "allowReserved": true }),
            json!("a/b:c&d#"),
            "?c=a/b:c%26d%23",
        ),
        (api(), json!({ "in": "path" }), json!(["../a", "{c}"]), "..%2Fa,%7Bc%7D"),
        (api(), json!({ "in": "path", "style": "matrix" }), json!(""), ";c"),
        (api(), content("query"), json!({ "a": [1] }), "?c=%7B%22a%22%3A%5B1%5D%7D"),
        (api(), content("path"), json!([1, 2]), "%5B1%2C2%5D"),
        (api(), content("header"), json!({ "a": "b" }), r#"{"a":"b"}"#),
        (swagger(), json!({ "in": "query", "type": "array" }), json!([1, 2]), "?c=1,2"),
        (
            swagger(),
            json!({ "in": "query", "type": "array", "collectionFormat": "multi" }),
            json!([1, 2]),
            "?c=1&c=2",
        ),
        (
            swagger(),
            json!({ "in": "header", "type": "array", "collectionFormat": "pipes" }),
            json!([1, 2]),
            "1|2",
        ),
        (openapi("https://acme.zendesk.com"), json!({ "in": "query" }), json!([1, 2]), "?c=1,2"),
        (
            openapi("https://acme.zendesk.com"),
            json!({ "in": "query" }),
            json!({ "type": "user" }),
            "?c%5Btype%5D=user",
        ),
    ] {
        assert_eq!(written(document, parameter, &value), expected);
    }
    for (style, value, complaint) in [
        ("label", json!("."), "would change the path"),
        ("simple", json!([".."]), "would change the path"),
        ("simple", json!([[1]]), "must be text"),
    ] {
        dry_run(
            api(),
            "/x/{c}",
            json!({ "parameters": [{ "name": "c", "in": "path", "style": style }] }),
            json!({ "c": value }),
        )
        .exits(2)
        .says(complaint);
    }
}

#[test]
fn every_kind_of_server_is_reached() {
    let variables = json!({ "root": { "default": "https://one.example.com/api" }, "base": { "default": "/v1", "enum": ["/v1", "/v2/beta"] }, "region": { "default": "eu" } });
    let run = |server: &str, parameters| {
        dry_run(
            json!({ "openapi": "3.0.0", "servers": [{ "url": server, "variables": variables }] }),
            "/x",
            json!({}),
            parameters,
        )
    };
    for (server, parameters, expected) in [
        ("//example.com/v1", json!({}), "https://example.com/v1/x"),
        ("{root}/v1", json!({}), "https://one.example.com/api/v1/x"),
        (
            "{root}/v1",
            json!({ "root": "https://two.example.com/" }),
            "https://two.example.com/v1/x",
        ),
        (
            "https://{region}.example.com{base}",
            json!({ "region": "us", "base": "/v2/beta" }),
            "https://us.example.com/v2/beta/x",
        ),
    ] {
        assert_eq!(request(run(server, parameters))["uri"], expected);
    }
    run("https://{region}.example.com", json!({ "region": "other.example.org/" }))
        .exits(2)
        .says("would change the host");
    run("{other}/v1", json!({})).exits(2).says("needs the parameter `other`");
}

#[test]
fn a_body_goes_as_it_is_described_or_not_at_all() {
    let named = json!({ "parameters": [{ "name": "pet", "in": "body", "required": true }] });
    for name in ["pet", "body"] {
        assert_eq!(
            request(dry_run(swagger(), "/x", named.clone(), json!({ name: { "id": 1 } })))["body"],
            json!({ "id": 1 })
        );
    }
    dry_run(swagger(), "/x", named, json!({ "pet": 1, "body": 2 })).exits(2).says("given twice");

    let fields = json!([{ "name": "note", "in": "formData", "type": "string" }, { "name": "photo", "in": "formData", "type": "file" }]);
    assert_eq!(
        request(dry_run(
            swagger(),
            "/x",
            json!({ "parameters": fields }),
            json!({ "note": "a b" })
        ))["body"],
        "note=a%20b"
    );
    dry_run(swagger(), "/x", json!({ "parameters": fields }), json!({ "photo": "a" }))
        .exits(2)
        .says("call: upload");
    dry_run(
        swagger(),
        "/x",
        json!({ "parameters": fields, "consumes": ["multipart/form-data"] }),
        json!({ "note": "a" }),
    )
    .exits(2)
    .says("call: upload");

    let form = json!({ "requestBody": { "content": { "application/x-www-form-urlencoded": { "encoding": { "a": { "explode": false } } } } } });
    let sent = request(dry_run(
        openapi("https://example.com"),
        "/x",
        form,
        json!({ "body": { "a": [1, 2], "b": [3, 4] } }),
    ));
    assert_eq!(sent["body"], "a=1,2&b=3&b=4");
}

#[test]
fn nothing_that_is_given_is_dropped() {
    let parameters = |list: Value| json!({ "parameters": list });
    let cookies =
        parameters(json!([{ "name": "Cookie", "in": "header" }, { "name": "b", "in": "cookie" }]));
    assert_eq!(
        request(dry_run(
            openapi("https://example.com"),
            "/x",
            cookies,
            json!({ "Cookie": "a=1", "b": 2 })
        ))["headers"]["cookie"],
        "a=1; b=2"
    );
    let ids = parameters(json!([{ "name": "ids", "in": "query" }]));
    assert_eq!(
        request(dry_run(
            openapi("https://{host}"),
            "/x",
            ids,
            json!({ "host": "acme.zendesk.com", "ids": [1, 2] })
        ))["uri"],
        "https://acme.zendesk.com/x?ids=1,2"
    );

    let form = parameters(json!([{ "name": "f", "in": "formData", "type": "string" }]));
    dry_run(swagger(), "/x", form, json!({ "f": 1, "body": { "g": 2 } }))
        .exits(2)
        .says("has no parameter `body`");
    let xml =
        parameters(json!([{ "name": "x", "in": "query", "content": { "application/xml": {} } }]));
    dry_run(openapi("https://example.com"), "/x", xml, json!({ "x": { "k": 1 } }))
        .exits(2)
        .says("give it as text");
}

#[test]
fn an_empty_list_is_no_required_parameter_and_a_skipped_operation_says_why() {
    let run = |parameter: Value| {
        let operation = json!({ "parameters": [parameter] });
        dry_run(openapi("https://example.com"), "/x", operation, json!({ "ids": [] }))
    };
    run(json!({ "name": "ids", "in": "query" })).exits(0);
    run(json!({ "name": "ids", "in": "query", "required": true })).exits(2).says("list is empty");
    run(json!({ "$ref": "other.yaml#/ids" })).exits(2).says("is not in this document");
}
