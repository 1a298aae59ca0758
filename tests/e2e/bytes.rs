//! A body arrives as it was sent, or there is an error.

use std::io::Write;

use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};
use serde_json::json;
use wiremock::ResponseTemplate;

use crate::http::{call, received};
use crate::project::Project;
use crate::servers::Stub;

fn raw(body: &[u8], media_type: &str) -> ResponseTemplate {
    ResponseTemplate::new(200).set_body_raw(body, media_type)
}

fn encoded(coding: &str, body: &[u8]) -> ResponseTemplate {
    raw(body, "text/plain").insert_header("content-encoding", coding)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

#[test]
fn responses_are_decompressed_and_decoded() {
    let json_in = |encoding: &str, body: Vec<u8>| {
        ResponseTemplate::new(200)
            .insert_header("content-encoding", encoding)
            .set_body_raw(body, "application/json")
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut brotli = brotli::CompressorWriter::new(Vec::new(), 4096, 5, 22);
    gzip.write_all(b"[1]").and(brotli.write_all(b"[2]")).unwrap();
    for (response, output, expected) in [
        (json_in("gzip", gzip.finish().unwrap()), "content", json!([1])),
        (json_in("br", brotli.into_inner()), "content", json!([2])),
        (json_in("gzip", Vec::new()), "content", json!(null)),
        (raw(b"caf\xe9", "text/plain; charset=ISO-8859-1"), "content", json!("café")),
        (raw(b"[\"\xe9\"]", "application/problem+json; charset=latin1"), "content", json!(["é"])),
        (raw(b"\xef\xbb\xbf[3]", "application/json"), "content", json!([3])),
        (raw(b"", "application/json"), "content", json!(null)),
        (ResponseTemplate::new(204), "content", json!(null)),
        (raw(&[0, 0xff, 0x80], "image/png"), "raw", json!("AP+A")),
    ] {
        assert_eq!(received(response, output).exits(0).json(), expected);
    }
    let repeated =
        ResponseTemplate::new(200).append_header("x-tag", "a").append_header("X-Tag", "b");
    assert_eq!(received(repeated, "response").json()["headers"]["x-tag"], "a, b");
    received(raw(b"{oops", "application/json"), "content")
        .exits(1)
        .says("labelled JSON, but is not");
}

#[test]
fn every_coding_is_undone_whole_or_is_an_error() {
    let text = "one, two, three, and four";
    let (mut zlib, mut bare) = (
        ZlibEncoder::new(Vec::new(), Default::default()),
        DeflateEncoder::new(Vec::new(), Default::default()),
    );
    let mut brotli = brotli::CompressorWriter::new(Vec::new(), 4096, 5, 22);
    for encoder in [&mut zlib as &mut dyn Write, &mut bare, &mut brotli] {
        encoder.write_all(text.as_bytes()).unwrap();
    }
    let (zlib, bare, brotli) =
        (zlib.finish().unwrap(), bare.finish().unwrap(), brotli.into_inner());
    let two_members = [gzip(&text.as_bytes()[..9]), gzip(&text.as_bytes()[9..])].concat();

    for (coding, body) in [
        ("gzip", &two_members),
        ("X-Gzip", &two_members),
        ("deflate", &zlib),
        ("deflate", &bare),
        ("br", &brotli),
        ("br, identity, gzip", &gzip(&brotli)),
    ] {
        assert_eq!(received(encoded(coding, body), "content").exits(0).json(), text, "{coding}");
        received(encoded(coding, &body[..body.len() * 2 / 3]), "content")
            .exits(1)
            .says("compressed body is damaged");
    }
    assert_eq!(
        received(encoded("gzip", &[&two_members[..], b"\r\n\0"].concat()), "content")
            .exits(0)
            .json(),
        text
    );
    assert_eq!(received(encoded("utf-8", text.as_bytes()), "content").exits(0).json(), text);
    received(encoded("zstd", b"abc"), "content").exits(1).says("encoded with `zstd`");
    assert_eq!(received(encoded("zstd", b"abc"), "raw").exits(0).json(), "YWJj");
}

#[test]
fn a_charset_does_not_make_bytes_text() {
    for media_type in [
        "image/png; charset=utf-8",
        "application/pdf;charset=ISO-8859-1",
        "application/octet-stream; charset=binary",
        "application/x-thing; charset=utf-8",
        "image/png; name",
    ] {
        assert_eq!(
            received(raw(b"\x89PNG\xff", media_type), "content").exits(0).json(),
            "iVBOR/8=",
            "{media_type}"
        );
    }
    assert_eq!(
        received(raw(b"PK\x03\x04\xff", "application/x-zip; charset=latin1"), "content")
            .exits(0)
            .json(),
        "UEsDBP8="
    );
    for media_type in [
        "image/svg+xml; charset=utf-8",
        "application/vnd.ms-excel; charset=utf-8",
        "application/x-thing; charset=utf-8",
    ] {
        assert_eq!(received(raw("<é>".as_bytes(), media_type), "content").exits(0).json(), "<é>");
    }
}

#[test]
fn text_is_never_altered_in_silence() {
    received(raw(b"caf\xe9", "text/csv"), "content")
        .exits(1)
        .says("bytes are not UTF-8")
        .says("output: raw");
    received(raw(b"caf\xe9", "text/csv"), "response").exits(0).says("warning").says("U+FFFD");
    let in_json = received(raw(b"[\"caf\xe9\"]", "application/json"), "content");
    assert_eq!(in_json.exits(0).says("U+FFFD").json(), json!(["caf\u{fffd}"]));

    let halves = received(
        raw(br#"["a\ud83d", "\ude00\ud83d\ude00", "\\ud83d"]"#, "application/json"),
        "content",
    );
    assert_eq!(halves.exits(0).json(), json!(["a\u{fffd}", "\u{fffd}😀", "\\ud83d"]));
}

#[test]
fn curl_keeps_a_body_that_is_not_utf_8() {
    let task = "{ call: http, with: { method: post, endpoint: 'https://api.example.com/', headers: { Content-Type: text/plain; charset=iso-8859-1 }, body: é } }";
    Project::new()
        .file("t.yaml", task)
        .run("test-request t.yaml --curl")
        .exits(0)
        .says("printf %s 6Q== ");
}

#[test]
fn bytes_that_are_not_text_are_not_sent_as_text() {
    let stub = Stub::always(ResponseTemplate::new(204));
    let with = json!({ "method": "post", "headers": { "Content-Type": "image/png" }, "body": "${ .file | @base64d }" });
    call(&stub, with, json!({ "file": "iVBORw0KGgoAAP/+gA==" })).exits(1).says("upload");
    assert!(stub.received().is_empty());
}
