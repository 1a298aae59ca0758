use serde_json::{Value, json};

use crate::running::{Api, Mock, TICKET};

fn upload(api: &Api<'_>, query: &str, bytes: &[u8]) -> Value {
    let (status, body) = api.header("content-type", "image/png").exchange_bytes(
        "POST",
        &format!("uploads?{query}"),
        bytes,
    );
    assert_eq!(status, 201);
    serde_json::from_slice::<Value>(&body).unwrap()["upload"].take()
}

fn attach(api: &Api<'_>, upload: &Value) -> u16 {
    api.update_ticket(
        TICKET,
        json!({ "comment": { "body": "Here.", "uploads": [upload["token"]] } }),
    )
    .status
}

#[test]
fn files_come_back_byte_for_byte_and_a_token_works_once() {
    let mock = Mock::start();
    let api = mock.admin();
    let bytes: Vec<u8> = (0..=255).collect();
    let first = upload(&api, "filename=a%20%26%C3%A9.png", &bytes);
    let second =
        upload(&api, &format!("filename=b.png&token={}", first["token"].as_str().unwrap()), b"B");
    assert_eq!([attach(&api, &second), attach(&api, &first)], [200, 422]);

    let files =
        api.get(&format!("tickets/{TICKET}/comments")).json["comments"][1]["attachments"].take();
    assert_eq!(
        [&files[0]["file_name"], &files[0]["content_type"], &files[1]["file_name"]],
        ["a &é.png", "image/png", "b.png"]
    );
    assert_eq!(
        api.exchange_bytes("GET", files[0]["content_url"].as_str().unwrap(), b""),
        (200, bytes)
    );
    assert_eq!(mock.get(files[1]["content_url"].as_str().unwrap()).text, "B");
}

#[test]
fn an_upload_needs_a_name_fits_50_mib_and_lasts_an_hour() {
    let mock = Mock::start();
    let api = mock.admin();
    assert_eq!(api.exchange_bytes("POST", "uploads", b"A").0, 400);
    assert_eq!(api.exchange_bytes("POST", "uploads?filename=a", &vec![0; (50 << 20) + 1]).0, 413);

    let [deleted, expired] = [(); 2].map(|()| upload(&api, "filename=a", b"A"));
    assert_eq!(api.delete(&format!("uploads/{}", deleted["token"].as_str().unwrap())).status, 204);
    assert_eq!(attach(&api, &deleted), 422);
    mock.advance(3600);
    assert_eq!(attach(&api, &expired), 422);
}

#[test]
fn private_attachments_need_credentials_and_another_host_must_not_get_them() {
    for (config, host, statuses) in [
        ("private_attachments: true", "127.0.0.1", [200, 403]),
        ("attachment_host: files.example", "files.example", [400, 200]),
    ] {
        let mock = Mock::with_config(config);
        let api = mock.admin();
        let url = url::Url::parse(
            upload(&api, "filename=a", b"A")["attachment"]["content_url"].as_str().unwrap(),
        )
        .unwrap();
        assert_eq!(url.host_str(), Some(host));
        assert_eq!([api.get(url.path()).status, mock.get(url.path()).status], statuses);
    }
}

#[test]
fn an_inline_image_is_listed_only_when_asked_for() {
    let mock = Mock::start();
    let api = mock.admin();
    attach(&api, &upload(&api, "filename=a.png&inline=true", b"A"));
    for (query, count) in [("", 0), ("?include_inline_images=true", 1)] {
        let comments = api.get(&format!("tickets/{TICKET}/comments{query}")).json;
        assert_eq!(comments["comments"][1]["attachments"].as_array().unwrap().len(), count);
    }
}
