//! Values as JSON text: for `tojson`, `fromjson`, interpolation and messages.

use httptask_data::json::text::without_lone_surrogates;
use jaq_json::Val;
use serde::de::IgnoredAny;

use super::budget::{self, MAX_DEPTH};
use super::value::kind_of;
use super::{number, utf8};

/// Bytes that are not UTF-8 stay as they are.
pub(super) fn write(value: &Val) -> Val {
    let mut json = Vec::new();
    write_value(value, 0, &mut json);
    Val::utf8_str(json)
}

/// Text as it is, and anything else as JSON.
pub(super) fn to_text(value: Val) -> Val {
    match value {
        Val::TStr(bytes) | Val::BStr(bytes) => Val::TStr(bytes),
        other => write(&other),
    }
}

fn write_value(value: &Val, depth: usize, json: &mut Vec<u8>) {
    // Shared parts are written out, so a small value can stand for an enormous one.
    budget::check_text(json.len());
    budget::check_depth(depth);

    match value {
        Val::Null => json.extend(b"null"),
        Val::Bool(value) => json.extend(value.to_string().as_bytes()),
        Val::Num(value) => json.extend(number::to_text(value).as_bytes()),
        Val::TStr(bytes) | Val::BStr(bytes) => write_text(bytes, json),
        Val::Arr(items) => {
            json.push(b'[');
            for (at, item) in items.iter().enumerate() {
                json.extend((at > 0).then_some(b','));
                write_value(item, depth + 1, json);
            }
            json.push(b']');
        }
        Val::Obj(map) => {
            json.push(b'{');
            for (at, (key, member)) in map.iter().enumerate() {
                json.extend((at > 0).then_some(b','));
                write_value(key, depth + 1, json);
                json.push(b':');
                write_value(member, depth + 1, json);
            }
            json.push(b'}');
        }
    }
}

fn write_text(bytes: &[u8], json: &mut Vec<u8>) {
    json.push(b'"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' | b'\n' | b'\r' | b'\t' => json.extend(byte.escape_ascii()),
            0x08 => json.extend(br"\b"),
            0x0c => json.extend(br"\f"),
            ..0x20 | 0x7f => json.extend(format!("\\u{byte:04x}").as_bytes()),
            _ => json.push(byte),
        }
    }
    json.push(b'"');
}

pub(super) fn read(json: &str) -> Result<Val, String> {
    // jaq's parser keeps every digit, but takes more than JSON, and recurses without a limit.
    serde_json::from_str::<IgnoredAny>(json)
        .map_err(|error| format!("the text is not one JSON value: {error}"))?;
    if is_too_deep(json) {
        return Err("the JSON is nested too deeply".to_owned());
    }

    jaq_json::read::parse_single(without_lone_surrogates(json).as_bytes())
        .map_err(|error| format!("the text is not one JSON value: {error}"))
}

fn is_too_deep(json: &str) -> bool {
    let (mut depth, mut is_quoted, mut is_escaped) = (0_usize, false, false);
    json.bytes().any(|byte| {
        match (byte, is_quoted) {
            _ if std::mem::take(&mut is_escaped) => {}
            (b'\\', true) => is_escaped = true,
            (b'"', _) => is_quoted = !is_quoted,
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_DEPTH
    })
}

/// For a message: a scalar as JSON, and a list or a map by its kind.
pub(super) fn quote(value: &Val) -> String {
    match value {
        Val::Arr(_) | Val::Obj(_) => kind_of(value).to_owned(),
        scalar => display(write(scalar)),
    }
}

pub(super) fn mismatch(value: &Val, wanted: &str) -> String {
    format!("cannot use {} as {wanted}", quote(value))
}

pub(super) fn display(value: Val) -> String {
    utf8::escape(jaq_std::ValT::as_bytes(&to_text(value)).unwrap_or_default())
}

/// An error value, without the data that jq quotes in it if that is long. Cutting it short could
/// leave half a secret, which would escape masking.
pub(super) fn describe(error: &Val) -> String {
    const LONGEST: usize = 600;
    let message = display(error.clone());
    if message.len() <= LONGEST {
        return message;
    }
    let is_data = |c| matches!(c, '{' | '[' | '"');
    let head =
        message.split(is_data).next().filter(|head| head.len() < LONGEST).unwrap_or_default();
    let tail =
        message.rsplit(['}', ']']).next().filter(|tail| tail.len() < 100).unwrap_or_default();
    format!("{head}(a value of {} bytes){tail}", message.len())
}
