//! Reads values as typed: `"300"` or 300.0 for 300, `Admin` for `admin`, 1234 for `"1234"`.

use secrecy::SecretString;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

/// Reads `value` as it stands, or else in a way that it could have been meant.
pub(crate) fn read<T: DeserializeOwned>(value: &Value) -> Result<T, serde_json::Error> {
    T::deserialize(value).or_else(|error| {
        let text = match value {
            Value::String(text) => text.trim().to_lowercase(),
            Value::Number(_) | Value::Bool(_) => value.to_string(),
            _ => return Err(error),
        };
        let unquoted = serde_json::from_str(text.strip_suffix(".0").unwrap_or(&text)).ok();
        let unquoted = unquoted.filter(|value: &Value| value.is_number() || value.is_boolean());
        let mut readings = unquoted.into_iter().chain([Value::String(text)]);
        readings.find_map(|reading| T::deserialize(reading).ok()).ok_or(error)
    })
}

/// [`read`], for `deserialize_with`.
pub(crate) fn scalar<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    deserializer: D,
) -> Result<T, D::Error> {
    read(&Value::deserialize(deserializer)?).map_err(D::Error::custom)
}

/// A section of which only the key is left, its entries commented out.
pub(crate) fn section<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

/// A list of words, or one string of them with spaces between.
pub(crate) fn words<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let items = match Value::deserialize(deserializer)? {
        Value::Null => Vec::new(),
        Value::Array(items) => items,
        single => vec![single],
    };
    let texts = items.iter().map(read).collect::<Result<Vec<String>, _>>();
    let texts = texts.map_err(D::Error::custom)?;
    Ok(texts.iter().flat_map(|text| text.split_whitespace()).map(str::to_owned).collect())
}

/// [`words`] that must not be printed.
pub(crate) fn secrets<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<SecretString>, D::Error> {
    Ok(words(deserializer)?.into_iter().map(Into::into).collect())
}
