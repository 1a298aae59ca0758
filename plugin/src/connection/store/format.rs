//! A record as text: `{version, connection}`, or with a key `{version, key_id, sealed}`.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::connection::{Key, Record};

/// Raise it for any change that an older release would misread or drop, and keep reading the old
/// form: tests/stored holds a sample of each.
const NEWEST_VERSION: u64 = 2;

pub(super) fn encode(record: &Record, name: &str, key: Option<&Key>) -> String {
    // Version 2 adds `brands`. A record without any stays readable by a release that knows only 1.
    let version = if record.brands.is_empty() { 1 } else { NEWEST_VERSION };
    let record = json!(record);
    let envelope = match key {
        None => json!({ "version": version, "connection": record }),
        Some(key) => {
            let sealed = key.seal(record.to_string().as_bytes(), &purpose(name));
            json!({ "version": version, "key_id": key.id(), "sealed": BASE64_STANDARD.encode(sealed) })
        }
    };
    format!("{envelope:#}\n")
}

/// The record, or else the cause and the mend. Neither quotes the text, which holds secrets.
pub(super) fn decode(
    text: &str,
    name: &str,
    key: Option<&Key>,
) -> Result<Record, (String, String)> {
    let damaged = |how: &str| {
        (
            format!("it is damaged ({how})"),
            format!(
                "Restore it, or remove it with `httptask connection revoke {name} \
                 --forget` and authorize again."
            ),
        )
    };
    let envelope: Value = serde_json::from_str(text)
        .map_err(|error| damaged(&format!("no valid JSON at line {}", error.line())))?;
    match envelope["version"].as_u64() {
        Some(1..=NEWEST_VERSION) => {}
        Some(newer) if newer > NEWEST_VERSION => {
            return Err((
                format!("it has format version {newer}, which is newer than this httptask knows"),
                "Upgrade httptask.".to_owned(),
            ));
        }
        _ => return Err(damaged("it has no format version")),
    }
    let Some(sealed) = envelope["sealed"].as_str() else {
        return Record::deserialize(&envelope["connection"])
            .map_err(|_| damaged("a member is missing or malformed"));
    };
    let set_the_key = || "Set HTTPTASK_KEY to the key that it was saved with.".to_owned();
    let key = key.ok_or_else(|| {
        ("it is encrypted, and HTTPTASK_KEY is not set".to_owned(), set_the_key())
    })?;
    if envelope["key_id"] != key.id() {
        return Err(("HTTPTASK_KEY is the wrong key for it".to_owned(), set_the_key()));
    }
    let opened =
        BASE64_STANDARD.decode(sealed).ok().and_then(|sealed| key.open(&sealed, &purpose(name)));
    opened
        .and_then(|json| serde_json::from_slice(&json).ok())
        .ok_or_else(|| damaged("it does not decrypt, or was saved under another name"))
}

/// Binds a record to its name, so that one cannot be put in another's place.
fn purpose(name: &str) -> String {
    format!("httptask connection {name}")
}
