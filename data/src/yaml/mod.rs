//! YAML (and so JSON) text to a value, and back from a pointer to its place in the text.

mod build;
mod explain;
mod locate;

use serde::de::DeserializeSeed;
use serde_json::Value;

use self::build::{Builder, Duplicates};
pub use self::locate::Spans;
use crate::{Finding, Place};

/// The deepest nesting that is read.
pub const MAX_DEPTH: usize = 100;

/// Parses one document. Anchors and merge keys are resolved; a duplicate key is an error.
pub fn parse(text: &str) -> Result<Value, Finding> {
    parse_with(text, Duplicates::Refuse)
}

/// Parses a document that its reader cannot mend, such as another party's API description:
/// of two equal keys the last one counts.
pub fn parse_foreign(text: &str) -> Result<Value, Finding> {
    parse_with(text, Duplicates::KeepLast)
}

fn parse_with(text: &str, duplicates: Duplicates) -> Result<Value, Finding> {
    // YAML parsers reject parts of JSON, such as surrogate pairs, and are slower.
    if text.trim_start().starts_with(['{', '[']) {
        let mut json = serde_json::Deserializer::from_str(text);
        if let Ok(value) = Builder::new(text, duplicates).seed().deserialize(&mut json)
            && json.end().is_ok()
        {
            return Ok(value);
        }
    }
    refuse_deep_brackets(text)?;

    let builder = Builder::new(text, duplicates);
    let mut found = Value::Null;
    for document in serde_yaml::Deserializer::from_str(text) {
        let value = builder.seed().deserialize(document).map_err(|error| {
            let offset =
                error.location().map_or(0, |at| explain::offset(text, at.line(), at.column()));
            match builder.refusal() {
                Some((message, mend)) => Finding::placed(Place::Offset(offset), message, mend),
                None => explain::syntax_error(text, offset, &error.to_string()),
            }
        })?;
        match (found.is_null(), value.is_null()) {
            (true, _) => found = value,
            (false, true) => {}
            (false, false) => {
                let place = Place::Offset(text.rfind("\n---").map_or(0, |at| at + 1));
                return Err(Finding::placed(
                    place,
                    "the file holds more than one document",
                    "give each its own file",
                ));
            }
        }
    }
    Ok(found)
}

/// The scanner's time grows with the square of the open brackets, before any depth is checked.
fn refuse_deep_brackets(text: &str) -> Result<(), Finding> {
    // Far above MAX_DEPTH, because stray brackets in prose count too.
    const MAX_OPEN: usize = 1000;
    let mut open = 0_usize;
    // A bracket in quotes cannot close one that was opened outside them.
    let mut quoted: Option<(u8, usize)> = None;
    for (offset, byte) in text.bytes().enumerate() {
        match (byte, quoted) {
            (b'[' | b'{', _) => open += 1,
            (b']' | b'}', _) => {
                open = open.saturating_sub(1).max(quoted.map_or(0, |(_, floor)| floor))
            }
            (b'"' | b'\'', None) if text[..offset].ends_with([' ', '[', '{', ',']) => {
                quoted = Some((byte, open))
            }
            (_, Some((quote, _))) if byte == quote || byte == b'\n' => quoted = None,
            _ => {}
        }
        if open > MAX_OPEN {
            let (message, mend) = build::too_deep();
            return Err(Finding::placed(Place::Offset(offset), message, mend));
        }
    }
    Ok(())
}
