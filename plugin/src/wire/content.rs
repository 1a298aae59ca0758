//! What a response's bytes mean: JSON, text or neither.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, Engine};
use encoding_rs::{Encoding, UTF_8};
use mime::Mime;
use serde_json::Value;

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

pub(super) fn decode(content_type: Option<&str>, body: &[u8]) -> (Value, Option<Flaw>) {
    if body.is_empty() {
        return (Value::Null, None);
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
        return (as_base64(body), None);
    }
    let (text, encoding, is_altered) = charset.unwrap_or(UTF_8).decode(body);
    // In a charset such as Latin-1 any bytes decode, so the controls must give them away.
    if !is_text
        && (is_altered
            || (media.is_some()
                && text.contains(|c: char| c.is_ascii_control() && !c.is_ascii_whitespace())))
    {
        return (as_base64(body), None);
    }

    let flaw = is_altered.then(|| Flaw::NotText(encoding.name()));
    let is_json = essence.ends_with("/json") || essence.ends_with("+json");
    if is_json && text.trim().is_empty() {
        return (Value::Null, None);
    }
    if !is_json && (media.is_some() || !text.starts_with(['{', '['])) {
        return (text.into(), flaw);
    }
    match serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
    {
        Ok(value) => (value, flaw),
        Err(error) => (text.into(), is_json.then(|| Flaw::NotJson(error.to_string()))),
    }
}

pub(super) fn as_base64(body: &[u8]) -> Value {
    BASE64_STANDARD.encode(body).into()
}

/// A malformed parameter must not hide the type before it.
fn parse_media_type(header: &str) -> Option<Mime> {
    header.parse().ok().or_else(|| header.split(';').next()?.trim().parse().ok())
}

/// JSON with `\ufffd` for each escape of half a character, as is left where text was cut in an emoji.
fn without_lone_surrogates(json: &str) -> Cow<'_, str> {
    const ESCAPE_LENGTH: usize = r"\ud83d".len();
    let unit_at = |at: usize| {
        u16::from_str_radix(json.get(at..at + ESCAPE_LENGTH)?.strip_prefix(r"\u")?, 16).ok()
    };

    let mut mended = Cow::Borrowed(json);
    let mut next = 0;
    for (at, _) in json.match_indices('\\') {
        if at < next {
            continue;
        }
        next = at
            + match (unit_at(at), unit_at(at + ESCAPE_LENGTH)) {
                (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 2 * ESCAPE_LENGTH,
                (Some(0xd800..0xe000), _) => {
                    mended.to_mut().replace_range(at..at + ESCAPE_LENGTH, r"\ufffd");
                    ESCAPE_LENGTH
                }
                _ => 2,
            };
    }
    mended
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
            let (content, _) = decode(Some("application/json"), format!("\"{escaped}\"").as_bytes());
            prop_assert_eq!(content, String::from_utf16_lossy(&units).replace('u', "ud83d"));
        }
    }
}
