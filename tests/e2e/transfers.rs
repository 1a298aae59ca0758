//! `call: upload` and `call: download`.

use std::io::Write;

use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::gate::{read_request, serve};
use crate::project::{Project, Ran, workflow};
use crate::servers::{Stub, Zendesk, ok};

const URL: &str = "https://files.example.com/a";

/// Every byte, over several chunks.
fn bytes() -> Vec<u8> {
    (0..600_000_u32).map(|index| (index % 257) as u8).collect()
}

fn with_task(project: &Project, function: &str, mut with: Value) {
    if with["endpoint"].is_null() {
        with["endpoint"] = URL.into();
    }
    project.file("t.json", json!({ "call": function, "with": with }).to_string());
}

fn call(project: &Project, function: &str, with: Value, stub: &Stub) -> Ran {
    with_task(project, function, with);
    project.run(&format!("run t.json --dir files {}", stub.map("*.example.com")))
}

fn names_in(project: &Project, folder: &str) -> Vec<String> {
    project
        .path(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
fn an_upload_is_exact_and_has_its_length_and_type() {
    let (project, stub) = (Project::new(), Stub::always(ok(json!({ "id": 1 }))));
    project.file("files/in/Photo.PNG", bytes()).file("files/empty", "");
    for (with, body, media_type) in [
        (json!({ "file": "in/Photo.PNG" }), bytes(), "image/png"),
        (json!({ "file": "./in/Photo.PNG", "headers": { "Content-Type": "a/b" } }), bytes(), "a/b"),
        (json!({ "file": "empty" }), vec![], "application/octet-stream"),
        (
            json!({ "base64": "AP-A\nAA", "query": { "filename": "a.pdf" } }),
            vec![0, 0xff, 0x80, 0],
            "application/pdf",
        ),
    ] {
        assert_eq!(call(&project, "upload", with, &stub).exits(0).json(), json!({ "id": 1 }));
        let request = stub.received().pop().unwrap();
        assert!(request.method == "POST" && request.body == body);
        assert_eq!(request.headers["content-type"], media_type);
        assert_eq!(request.headers["content-length"], body.len().to_string());
    }
}

#[test]
fn an_upload_that_is_sent_again_is_sent_whole() {
    let project = Project::new();
    let stub = Stub::new(|request, before| match (request.url.path(), before) {
        ("/oauth2/token", _) => ok(json!({ "access_token": format!("token-{before}") })),
        (_, 1) => ResponseTemplate::new(401),
        (_, 3) => ResponseTemplate::new(429).insert_header("retry-after", "0"),
        (_, 4) => ResponseTemplate::new(307).insert_header("location", "/b"),
        _ => ok(json!({})),
    });
    let policy = json!({ "oauth2": { "authority": "https://files.example.com", "grant": "client_credentials", "client": { "id": "me", "secret": "hunter2" } } });
    call(
        project.file("files/a.bin", bytes()),
        "upload",
        json!({ "endpoint": { "uri": URL, "authentication": policy }, "file": "a.bin" }),
        &stub,
    )
    .exits(0);
    assert_eq!(stub.received().iter().filter(|request| request.body == bytes()).count(), 4);
}

#[test]
fn parts_make_a_form_whose_names_stay_names() {
    let (project, stub) = (Project::new(), Stub::always(ok(json!({}))));
    let parts = json!({ "note": ["é", 7], "a\"\r\nb": { "file": "in/a.txt" }, "c": { "base64": "aGk=", "filename": "x\".png", "type": "a/b" } });
    call(project.file("files/in/a.txt", "one\n"), "upload", json!({ "parts": parts }), &stub)
        .exits(0);

    let request = stub.received().remove(0);
    let boundary = request.headers["content-type"]
        .to_str()
        .unwrap()
        .strip_prefix("multipart/form-data; boundary=")
        .unwrap();
    let expected = [
        "--B\r\nContent-Disposition: form-data; name=\"note\"\r\n\r\né\r\n",
        "--B\r\nContent-Disposition: form-data; name=\"note\"\r\n\r\n7\r\n",
        "--B\r\nContent-Disposition: form-data; name=\"a%22%0D%0Ab\"; filename=\"a.txt\"\r\nContent-Type: text/plain\r\n\r\none\n\r\n",
        "--B\r\nContent-Disposition: form-data; name=\"c\"; filename=\"x%22.png\"\r\nContent-Type: a/b\r\n\r\nhi\r\n--B--\r\n",
    ];
    assert_eq!(str::from_utf8(&request.body).unwrap().replace(boundary, "B"), expected.concat());
    assert_eq!(request.headers["content-length"], request.body.len().to_string());
}

#[test]
fn a_mistake_in_a_transfer_is_found_before_anything_is_sent() {
    let (project, stub) = (Project::new(), Stub::always(ok(json!({}))));
    project.file("files/a.txt", "a");
    for (function, with, complaint) in [
        ("upload", json!({}), "one of `file`, `base64` and `parts`"),
        ("upload", json!({ "file": "a.txt", "base64": "" }), "one of `file`, `base64` and `parts`"),
        ("upload", json!({ "file": "${ .absent }" }), "nothing to upload"),
        ("upload", json!({ "file": "b.txt" }), "cannot read files/b.txt"),
        ("upload", json!({ "base64": "a=b" }), "not base64"),
        ("upload", json!({ "body": "a" }), "the body of an upload"),
        (
            "upload",
            json!({ "parts": { "note": "${ { file: \"a.txt\" } }" } }),
            "data cannot turn a part into a file",
        ),
        ("download", json!({}), "`to` is missing"),
        ("download", json!({ "to": "{name}.txt" }), "filled in only in a URL"),
        ("download", json!({ "to": "a.txt", "redirect": true }), "no file to save"),
    ] {
        call(&project, function, with, &stub).exits(2).says(complaint);
    }
    assert!(stub.received().is_empty());
}

#[test]
#[cfg(unix)]
fn no_name_leads_out_of_the_folder_or_to_a_hidden_file() {
    let (project, stub) = (Project::new(), Stub::always(ok(json!([]))));
    project
        .file("outside/a.json", "private")
        .file("files/.git/a.json", "private")
        .file("files/sub/a.json", "[]");
    for (target, link) in [
        ("../outside", "out"),
        ("../outside/a.json", "link.json"),
        ("../outside/new.json", "dangling.json"),
        (".git", "git"),
        ("sub", "alias"),
    ] {
        std::os::unix::fs::symlink(target, project.path("files").join(link)).unwrap();
    }

    let absolute = project.path("outside/a.json").display().to_string();
    for name in [
        "../outside/a.json",
        "sub/../../outside/a.json",
        &absolute,
        ".a.json",
        ".git/a.json",
        "sub\\..\\a.json",
        "out/a.json",
        "out/new/a.json",
        "link.json",
        "dangling.json",
        "git/a.json",
        "sub",
        "",
    ] {
        let name = format!("${{ {} }}", json!(name));
        for (function, key) in [("download", "to"), ("paginate", "to"), ("upload", "file")] {
            call(&project, function, json!({ "method": "post", key: name }), &stub).exits(2);
        }
    }
    assert!(stub.received().is_empty());
    assert_eq!(
        (names_in(&project, "outside"), project.read("outside/a.json")),
        (vec!["a.json".to_owned()], "private".to_owned())
    );
    call(&project, "download", json!({ "to": "alias/b.json" }), &stub).exits(0);
    assert_eq!(project.read("files/sub/b.json"), "[]");
}

#[test]
fn a_download_is_exact_and_makes_its_folders() {
    let project = Project::new();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&bytes()).unwrap();
    let body = |bytes| ResponseTemplate::new(200).set_body_raw(bytes, "text/plain; charset=utf-8");
    for (name, response) in [
        ("plain", body(bytes())),
        ("packed", body(gzip.finish().unwrap()).insert_header("content-encoding", "gzip")),
    ] {
        let (stub, file) = (Stub::always(response), format!("{name}/new/a.txt"));
        let output = call(&project, "download", json!({ "to": file }), &stub).exits(0).json();
        assert_eq!(
            output,
            json!({ "file": file, "size": 600_000, "type": "text/plain; charset=utf-8" })
        );
        assert!(std::fs::read(project.path("files").join(file)).unwrap() == bytes());
        assert_eq!(stub.received()[0].headers["accept-encoding"], "identity");
    }
}

#[test]
fn a_download_that_fails_leaves_the_old_file() {
    let project = Project::new();
    with_task(project.file("files/a.txt", "old"), "download", json!({ "to": "a.txt" }));
    for (answer, complaint) in [
        ("200 OK\r\ncontent-length: 10\r\n\r\nnew", "No complete response"),
        ("200 OK\r\ntransfer-encoding: chunked\r\n\r\n3\r\nnew\r\n", "No complete response"),
        ("200 OK\r\ncontent-encoding: gzip\r\n\r\nnew", "was not written"),
        ("206 Partial Content\r\ncontent-length: 3\r\n\r\nnew", "only a part"),
        ("202 Accepted\r\ncontent-length: 4\r\n\r\nsoon", "not a file"),
        ("204 No Content\r\n\r\n", "not a file"),
        ("404 Not Found\r\ncontent-length: 4\r\n\r\ngone", "gone"),
    ] {
        let port = serve(move |mut stream| {
            read_request(&mut stream)?;
            write!(stream, "HTTP/1.1 {answer}").ok()
        });
        project
            .run(&format!("run t.json --dir files --map *.example.com=http://127.0.0.1:{port}"))
            .exits(1)
            .says(complaint);
        assert_eq!(
            (names_in(&project, "files").len(), project.read("files/a.txt")),
            (1, "old".to_owned())
        );
    }
}

#[test]
fn a_file_on_another_companys_host_is_fetched_without_the_token() {
    let (project, stub) = (Project::new(), Stub::always(ok(json!("theirs"))));
    Zendesk::start().connect(&project);
    let with = |uri: String| json!({ "endpoint": { "uri": uri, "authentication": { "oauth2": { "use": "zendesk" } } }, "to": "a" });
    call(&project, "download", with(format!("${{ \"{URL}\" }}")), &stub).exits(0);
    assert!(!stub.received()[0].headers.contains_key("authorization"));
    call(&project, "download", with(URL.to_owned()), &stub).exits(2).says("is for another host");

    let project = Project::new().env("HTTPTASK_SECRET_ZENDESK", "a-token-in-a-secret");
    call(&project, "download", with(format!("${{ \"{URL}\" }}")), &stub).exits(0);
    assert!(!stub.received()[1].headers.contains_key("authorization"));
}

#[test]
fn a_sign_in_page_is_not_taken_for_the_file() {
    for (place, status) in
        [("/access/unauthenticated", 1), ("/Login.php", 1), ("/docs/access/a.html", 0)]
    {
        let stub = Stub::new(move |_, before| match before {
            0 => ResponseTemplate::new(302).insert_header("location", place),
            _ => ResponseTemplate::new(200).set_body_raw("<html></html>", "text/html"),
        });
        let project = Project::new();
        call(&project, "download", json!({ "to": "a" }), &stub).exits(status);
        assert_eq!(project.path("files/a").exists(), status == 0);
    }
}

#[test]
fn curl_shows_no_secret_in_base64_and_follows_only_what_the_task_would() {
    let project = Project::new().env("HTTPTASK_SECRET_KEY", "tok_ABCDEFG123456");
    with_task(&project, "upload", json!({ "base64": "${ $secrets.key | @base64 }" }));
    project.run("test-request t.json --curl").exits(0).says("printf %s Kioq |");
    with_task(&project, "download", json!({ "to": "a", "redirect": false }));
    project.run("test-request t.json --curl").exits(0).never_says("--location");
}

#[test]
fn two_files_of_one_name_draw_a_warning() {
    let stub = Stub::always(ok(json!(1)));
    let tasks = format!(
        "do: [a: {{ for: {{ in: [1, 2] }}, do: [b: {{ call: download, with: {{ endpoint: '{URL}', to: image.png }} }}] }}]"
    );
    Project::new()
        .file("w.yaml", workflow(&tasks))
        .run(&format!("run w.yaml {}", stub.map("*.example.com")))
        .exits(0)
        .says("image.png was written twice");
}

#[test]
#[ignore = "needs curl"]
fn curl_transfers_the_same_bytes() {
    let (project, stub) =
        (Project::new(), Stub::always(ResponseTemplate::new(200).set_body_bytes(bytes())));
    project.file("files/it's $(a).bin", bytes());
    let curl = |function, with| {
        with_task(&project, function, with);
        let command = format!("test-request t.json --dir files {}", stub.map("*.example.com"));
        project
            .shell(&format!(
                "{} > /dev/null",
                project.run(&format!("{command} --curl")).exits(0).stdout.trim_end()
            ))
            .exits(0);
        command
    };
    let parts = json!({ "a": "one\r\n'two' %s\\n", "b": { "file": "it's $(a).bin" }, "c": { "base64": "AP8=" } });
    for with in
        [json!({ "file": "it's $(a).bin" }), json!({ "base64": "AP8=" }), json!({ "parts": parts })]
    {
        project.run(&curl("upload", with)).exits(0);
        let [curls, ours] = [2, 1].map(|back| {
            let request = stub.received().into_iter().nth_back(back - 1).unwrap();
            let boundary =
                request.headers["content-type"].to_str().unwrap().rsplit('=').next().unwrap();
            request.body.escape_ascii().to_string().replace(boundary, "B")
        });
        assert!(curls == ours);
    }
    curl("download", json!({ "to": "new/a.bin" }));
    assert!(std::fs::read(project.path("files/new/a.bin")).unwrap() == bytes());
}
