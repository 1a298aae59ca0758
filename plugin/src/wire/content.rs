//! What a response's bytes mean: JSON, text or neither.

use base64::prelude::{BASE64_STANDARD, Engine};
use encoding_rs::{Encoding, UTF_8};
use httptask_data::json::text::without_lone_surrogates;
use mime::Mime;
use serde_json::Value;

use super::list::{self, Items};

const TEXT_ENDINGS: [&str; 5] = ["json", "xml", "yaml", "javascript", "urlencoded"];
/// Frameworks add `charset` to every type, so on these it says nothing.
const BINARY_STARTS: [&str; 6] =
    ["image/", "audio/", "video/", "font/", "application/octet-stream", "application/pdf"];

/// Why a response's content is not what its server meant.
#[derive(Clone)]
pub(crate) enum Flaw {
    /// It is labelled JSON and given as text, for this cause.
    NotJson(String),
    /// Bytes that are not of this charset were read as U+FFFD.
    NotText(&'static str),
    /// It is still compressed and given as base64, for this cause.
    Encoded(String),
}

/// A body, read.
#[derive(Default)]
pub(super) struct Decoded {
    pub(super) content: Value,
    pub(super) flaw: Option<Flaw>,
    /// Those of the list that was to be set aside, which in `content` is empty.
    pub(super) items: Option<Items>,
}

impl Decoded {
    pub(super) fn of(content: impl Into<Value>, flaw: Option<Flaw>) -> Self {
        Self { content: content.into(), flaw, items: None }
    }
}

/// `list` is the pointer of a list to set aside, if the body has one there.
pub(super) fn decode(content_type: Option<&str>, body: &[u8], list: Option<&str>) -> Decoded {
    if body.is_empty() {
        return Decoded::default();
    }
    let media: Option<Mime> = content_type.and_then(parse_media_type);
    let essence = media.as_ref().map_or("", Mime::essence_str);
    let charset = media
        .as_ref()
        .and_then(|media| Encoding::for_label(media.get_param(mime::CHARSET)?.as_str().as_bytes()));

    let is_text =
        essence.starts_with("text/") || TEXT_ENDINGS.iter().any(|ending| essence.ends_with(ending));
    let may_be_text = media.is_none()
        || (charset.is_some() && !BINARY_STARTS.iter().any(|start| essence.starts_with(start)));
    if !is_text && !may_be_text {
        return Decoded::of(as_base64(body), None);
    }
    let (text, encoding, is_altered) = charset.unwrap_or(UTF_8).decode(body);
    // In a charset such as Latin-1 any bytes decode, so the controls must give them away.
    if !is_text
        && (is_altered
            || (media.is_some()
                && text.contains(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace())))
    {
        return Decoded::of(as_base64(body), None);
    }

    let flaw = is_altered.then(|| Flaw::NotText(encoding.name()));
    let is_json = essence.ends_with("/json") || essence.ends_with("+json");
    if is_json && text.trim().is_empty() {
        return Decoded::default();
    }
    if !is_json && (media.is_some() || !text.starts_with(['{', '['])) {
        return Decoded::of(text, flaw);
    }
    let json = without_lone_surrogates(&text);
    if let Some((content, items)) = list.and_then(|place| list::set_aside(&json, place)) {
        return Decoded { content, flaw, items: Some(items) };
    }
    match serde_json::from_str::<Value>(&json) {
        Ok(value) => Decoded::of(value, flaw),
        Err(error) => Decoded::of(&*text, is_json.then(|| Flaw::NotJson(error.to_string()))),
    }
}

pub(super) fn as_base64(body: &[u8]) -> Value {
    BASE64_STANDARD.encode(body).into()
}

/// A malformed parameter must not hide the type before it.
fn parse_media_type(header: &str) -> Option<Mime> {
    header.parse().ok().or_else(|| header.split(';').next()?.trim().parse().ok())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn json_text_is_read_as_utf_16_would_be(units in prop::collection::vec(prop::sample::select(vec![0xd83d_u16, 0xde00, 0x5c, 0x75, 0xe9]), 0..8)) {
            let escaped: String = units.iter().map(|unit| match unit {
                0x5c => r"\\".to_owned(),
                0x75 => "ud83d".to_owned(),
                _ => format!("\\u{unit:04X}"),
            }).collect();
            let content = decode(Some("application/json"), format!("\"{escaped}\"").as_bytes(), None).content;
            prop_assert_eq!(content, String::from_utf16_lossy(&units).replace('u', "ud83d"));
        }
    }
}
