//! YAML (and so JSON) text to a value, and back from a pointer to its place in the text.

mod build;
mod explain;
mod locate;
mod respell;

use serde::de::DeserializeSeed;
use serde_json::Value;

use self::build::{Builder, Duplicates};
pub use self::locate::{Spans, start_of_value};
use crate::{Finding, Place};

/// The deepest nesting that is read.
const MAX_DEPTH: usize = 100;

/// How far a document may grow while it is read.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The deepest nesting.
    pub depth: usize,
    /// The text that aliases may add.
    pub copied_bytes: usize,
    /// The values that aliases may add.
    pub copied_values: usize,
}

const USUAL: Limits = Limits { depth: MAX_DEPTH, copied_bytes: 2 << 20, copied_values: 2 << 20 };

/// Parses one document. Anchors and merge keys are resolved; a duplicate key is an error.
/// A phone number such as `+15550100` is text.
pub fn parse(text: &str) -> Result<Value, Finding> {
    let mut value = parse_with(text, Duplicates::Refuse, USUAL)?;
    if text.match_indices('+').any(|(at, _)| starts_with_a_phone_number(&text[at..])) {
        Spans::of(text, &value).restore_spelling(text, &mut value, starts_with_a_phone_number);
    }
    Ok(value)
}

/// As [`parse`], but a number or a boolean is one only if it reads back the same. So a secret such
/// as `1e3` or a phone number such as `+15550100` stays as it was typed.
pub fn parse_as_typed(text: &str, limits: Limits) -> Result<Value, Finding> {
    let mut value = parse_with(text, Duplicates::Refuse, limits)?;
    Spans::of(text, &value).restore_spelling(text, &mut value, |_| true);
    Ok(value)
}

/// Parses a document that its reader cannot mend, such as another party's API description:
/// of two equal keys the last one counts.
pub fn parse_foreign(text: &str) -> Result<Value, Finding> {
    parse_with(text, Duplicates::KeepLast, USUAL)
}

/// Parses text that must be JSON. Much broken JSON is valid YAML, and means something else there.
pub fn parse_json(text: &str) -> Result<Value, Finding> {
    if text.trim().is_empty() {
        Ok(Value::Null)
    } else {
        json_with(text, Duplicates::Refuse, USUAL)
    }
}

/// Parses NDJSON: a value on each line that is not empty.
pub fn parse_json_lines(text: &str) -> Result<Value, Finding> {
    let mut values = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        if !line.trim().is_empty() {
            values.push(parse_json(line.trim_end()).map_err(|mut finding| {
                if let Place::Offset(offset) = &mut finding.place {
                    *offset += start;
                }
                finding
            })?);
        }
        start += line.len();
    }
    Ok(values.into())
}

fn starts_with_a_phone_number(text: &str) -> bool {
    text.strip_prefix('+')
        .and_then(|rest| rest.get(..7))
        .is_some_and(|start| start.bytes().all(|byte| byte.is_ascii_digit()))
}

fn json_with(text: &str, duplicates: Duplicates, limits: Limits) -> Result<Value, Finding> {
    let (builder, mut json) =
        (Builder::new(text, duplicates, limits), serde_json::Deserializer::from_str(text));
    builder.seed().deserialize(&mut json).and_then(|value| json.end().map(|()| value)).map_err(
        |error| {
            // Its columns count bytes.
            let offset = text.floor_char_boundary(
                explain::offset(text, error.line(), 1) + error.column().saturating_sub(1),
            );
            let cause = error.to_string();
            let not_json = || {
                (
                    format!(
                        "not valid JSON: {}",
                        cause.split(" at line ").next().unwrap_or_default()
                    ),
                    "check the commas and quotes; JSON has no comments, but a .yaml file may",
                )
            };
            let (message, mend) = builder.refusal().unwrap_or_else(not_json);
            Finding::placed(Place::Offset(offset), message, mend)
        },
    )
}

fn parse_with(text: &str, duplicates: Duplicates, limits: Limits) -> Result<Value, Finding> {
    // YAML parsers reject parts of JSON, such as surrogate pairs, and are slower.
    if text.trim_start().starts_with(['{', '['])
        && let Ok(value) = json_with(text, duplicates, limits)
    {
        return Ok(value);
    }
    refuse_deep_brackets(text, limits)?;

    // Inside a block of text such a tab is content, so it is replaced only where it is refused.
    yaml_with(text, duplicates, limits).or_else(|finding| match respell::without_idle_tabs(text) {
        respelt if respelt != text => yaml_with(&respelt, duplicates, limits),
        _ => Err(finding),
    })
}

fn yaml_with(text: &str, duplicates: Duplicates, limits: Limits) -> Result<Value, Finding> {
    let builder = Builder::new(text, duplicates, limits);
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
fn refuse_deep_brackets(text: &str, limits: Limits) -> Result<(), Finding> {
    // Far above MAX_DEPTH, because stray brackets in prose count too.
    const MAX_OPEN: usize = 1000;
    let mut open = 0_usize;
    let mut quote = None;
    // Outside brackets, one opens a list or map only where a value can start.
    let starts_a_value = |before: &str| {
        let word = before.trim_end_matches(' ').rsplit([' ', '\n']).next().unwrap_or_default();
        word.is_empty() || word.ends_with([':', '-', '?']) || word.starts_with(['&', '!'])
    };
    for (offset, byte) in text.bytes().enumerate() {
        match (byte, quote) {
            (_, Some(mark)) if byte == mark || byte == b'\n' => quote = None,
            (_, Some(_)) => {}
            (b'[' | b'{', None)
                if open > 0
                    || ((offset == 0 || text[..offset].ends_with([' ', '\n']))
                        && starts_a_value(&text[..offset])) =>
            {
                open += 1
            }
            // A comment ends with its line, as an unclosed quote does.
            (b'#', None) if offset == 0 || text[..offset].ends_with([' ', '\n']) => {
                quote = Some(b'\n')
            }
            (b']' | b'}', None) => open = open.saturating_sub(1),
            (b'"' | b'\'', None) if text[..offset].ends_with([' ', '[', '{', ',']) => {
                quote = Some(byte)
            }
            _ => {}
        }
        if open > MAX_OPEN {
            let (message, mend) = build::too_deep(limits.depth);
            return Err(Finding::placed(Place::Offset(offset), message, mend));
        }
    }
    Ok(())
}
