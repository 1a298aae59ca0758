use serde_json::{Value, json};

use crate::running::Mock;

const ARTICLE: &str = "help_center/articles/107000000001";
const ACCOUNT: &str = "
articles:
  - { id: 1, title: Draft, section_id: 106000000001, draft: true }
  - { id: 2, title: Members, section_id: 106000000001, user_segment_id: 102000000001, label_names: [password, vip] }
  - { id: 3, title: Outlet, section_id: 8 }
brands: [{ id: 6, name: Outlet, subdomain: outlet }]
categories: [{ id: 7, name: Outlet, brand_id: 6 }]
sections: [{ id: 8, name: Outlet, category_id: 7 }]
";

#[test]
fn readers_give_the_locale_and_see_what_is_theirs() {
    let mock = Mock::with_config(ACCOUNT);
    let (admin, user) = (mock.admin(), mock.signed_in("end-user", "read"));
    let list = "/api/v2/help_center/en-us/articles?sort_by=title";
    assert_eq!(mock.get(list).column("articles", "title"), ["Reset your password"]);
    assert_eq!(user.get(list).column("articles", "title"), ["Members", "Reset your password"]);
    assert_eq!(admin.get(list).json["count"], 3);
    assert_eq!(
        admin.header("host", "outlet.zendesk.com").get(list).column("articles", "title"),
        ["Outlet"]
    );
    assert_eq!(
        [mock.get("/api/v2/help_center/articles").status, user.get("help_center/articles").status],
        [401, 403]
    );
    assert_eq!(
        admin.get("help_center/articles?label_names=password,vip").column("articles", "id"),
        [2]
    );
}

#[test]
fn the_last_cursor_page_has_no_next_link() {
    let mock = Mock::with_config(ACCOUNT);
    let api = mock.admin();
    let first = api.get("help_center/articles?page[size]=2");
    let last = api.get(first.json["links"]["next"].as_str().unwrap());
    assert_eq!((last.column("articles", "id").len(), last.json["links"].get("next")), (1, None));
    let end = api.get(last.json["links"]["last"].as_str().unwrap());
    assert_eq!(end.column("articles", "title"), ["Members", "Reset your password"]);
}

#[test]
fn an_articles_text_changes_only_through_its_translations() {
    let mock = Mock::start();
    let api = mock.admin();
    assert_eq!(
        api.put(ARTICLE, json!({ "article": { "title": "New" } })).json["article"]["title"],
        "Reset your password"
    );
    assert_eq!(mock.last_remarks(), ["ignored article.title"]);
    api.put(&format!("{ARTICLE}/translations/en-us"), json!({ "translation": { "title": "New" } }));
    assert_eq!(api.get(ARTICLE).json["article"]["title"], "New");

    assert_eq!(api.get("help_center/de/articles").json["count"], 0);
    api.post(
        &format!("{ARTICLE}/translations"),
        json!({ "translation": { "locale": "de", "title": "Neu" } }),
    );
    assert_eq!(api.get("help_center/de/articles").column("articles", "title"), ["Neu"]);
    let found = api.get("help_center/articles/search?query=neu&locale=de");
    assert_eq!(
        (found.column("results", "title"), &found.json["page_count"]),
        (vec![json!("Neu")], &json!(1))
    );

    let exported = api.get("help_center/incremental/articles?start_time=0");
    assert_eq!(
        (exported.column("articles", "title"), &exported.json["next_page"]),
        (vec![json!("New")], &Value::Null)
    );
    assert_eq!(
        [api.delete(ARTICLE).status, api.get(&format!("{ARTICLE}/votes")).status],
        [204, 404]
    );
}

#[test]
fn a_file_on_an_article_comes_back_byte_for_byte() {
    let mock = Mock::start();
    let api = mock.admin().header("content-type", "multipart/form-data; boundary=b");
    let form = b"--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.png\"\r\n\r\n\xff\r\n\0\r\n--b--\r\n";
    let (_, body) = api.exchange_bytes("POST", &format!("{ARTICLE}/attachments"), form);
    let file = serde_json::from_slice::<Value>(&body).unwrap()["article_attachment"].take();
    assert_eq!(file["file_name"], "a.png");
    assert_eq!(
        api.exchange_bytes("GET", file["content_url"].as_str().unwrap(), b""),
        (200, b"\xff\r\n\0".into())
    );

    let of_the_file = format!("/api/v2/{ARTICLE}/attachments/{}", file["id"]);
    assert_eq!(mock.get(&of_the_file).status, 200);
    mock.admin()
        .put(&format!("{ARTICLE}/translations/en-us"), json!({ "translation": { "draft": true } }));
    assert_eq!(mock.get(&of_the_file).status, 404);
}
