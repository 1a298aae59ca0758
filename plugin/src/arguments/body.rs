//! A body, in the form its `Content-Type` asks for.

use encoding_rs::{Encoding, UTF_8};
use httptask_data::Node;
use mime::Mime;
use serde_json::Value;

use super::query;
use crate::wire::request::Headers;

pub(crate) fn encode(body: &Node<'_>, headers: &mut Headers) -> Option<Vec<u8>> {
    let Some(declared) = headers.get("content-type") else {
        headers.set_default("content-type", "application/json");
        if is_json_text(body.value) {
            body.warning("this text looks like JSON, and is sent as one JSON string").mend(
                "write it as a map, or set `Content-Type: application/json` to send it as it is",
            );
        }
        return Some(body.value.to_string().into_bytes());
    };
    let Ok(media) = declared.parse::<Mime>() else {
        return body.refuse(
            format!("`{declared}` is not a media type"),
            "set `Content-Type` to one like `text/plain`",
        );
    };
    let is_json = media.subtype() == mime::JSON || media.suffix() == Some(mime::JSON);
    let text = match body.value {
        value if is_json && !is_json_text(value) => value.to_string(),
        Value::Object(_) if media.subtype() == mime::WWW_FORM_URLENCODED => query::form(body)?,
        Value::Object(_) | Value::Array(_) => {
            return body.refuse(
                format!("a body of type `{}` must be text", media.essence_str()),
                "write text, or leave out `Content-Type` to send JSON",
            );
        }
        _ => body.text()?,
    };
    let Some(charset) = media.get_param(mime::CHARSET) else { return Some(text.into_bytes()) };
    // encoding_rs writes UTF-8 when it cannot write the encoding asked for.
    let encoding = Encoding::for_label(charset.as_str().as_bytes())
        .filter(|encoding| *encoding == UTF_8 || encoding.output_encoding() != UTF_8);
    match encoding.map(|encoding| encoding.encode(&text)) {
        Some((bytes, _, false)) => Some(bytes.into_owned()),
        _ => body.refuse(
            format!("this body cannot be written in the charset `{charset}`"),
            "use `charset=utf-8`",
        ),
    }
}

/// Whether `value` is a string that holds a JSON object or array.
fn is_json_text(value: &Value) -> bool {
    value.as_str().is_some_and(|text| {
        text.trim_start().starts_with(['{', '['])
            && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
    })
}
