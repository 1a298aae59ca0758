//! `.env` files.
//!
//! The dotenv crates expand `$NAME`, which would corrupt a secret that holds a dollar sign, and
//! quote the offending line in their errors. Here a value is always taken as written.

use serde_json::{Map, Value};

use crate::{Finding, Place};

/// Whether the first line that says something has the form `NAME=value`.
pub fn looks_like(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).and_then(assignment).is_some()
}

/// Reads `NAME=value` lines, with optional `export`, quotes and comments.
pub fn parse(text: &str) -> Result<Map<String, Value>, Finding> {
    let mut values = Map::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let place = Place::Offset(text.len() - rest.len());
        if !rest.starts_with('#') {
            let (name, after) = assignment(rest).ok_or_else(|| {
                Finding::placed(place, "this line sets nothing", "write it as NAME=value")
            })?;
            let (value, after) = value(after).ok_or_else(|| {
                let message = format!("the quotes around the value of `{name}` do not match");
                Finding::placed(place, message, "close the quote at the end of the value")
            })?;
            if values.insert(name.to_owned(), value.into()).is_some() {
                return Err(Finding::placed(
                    place,
                    format!("`{name}` is set twice"),
                    "keep one of the two",
                ));
            }
            rest = after;
        }
        rest = rest.split_once('\n').map_or("", |(_, next)| next.trim_start());
    }
    Ok(values)
}

fn assignment(text: &str) -> Option<(&str, &str)> {
    let (name, value) = text.split_once('=')?;
    let name =
        name.strip_prefix("export").filter(|name| name.starts_with([' ', '\t'])).unwrap_or(name);
    let name = name.trim_matches([' ', '\t']);
    let is_name =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    is_name.then_some((name, value))
}

/// The value at the start of `text`, and what follows it.
fn value(text: &str) -> Option<(String, &str)> {
    let trimmed = text.trim_start_matches([' ', '\t']);
    let (value, after) = if let Some(quoted) = trimmed.strip_prefix('\'') {
        quoted.split_once('\'').map(|(value, after)| (value.to_owned(), after))?
    } else if let Some(quoted) = trimmed.strip_prefix('"') {
        unescape(quoted)?
    } else {
        let line = text.lines().next().unwrap_or_default();
        let end = [" #", "\t#"]
            .iter()
            .filter_map(|comment| line.find(comment))
            .min()
            .unwrap_or(line.len());
        (line[..end].trim().to_owned(), &text[end..])
    };
    let trailing = after.lines().next().unwrap_or_default().trim();
    (trailing.is_empty() || trailing.starts_with('#')).then_some((value, after))
}

fn unescape(quoted: &str) -> Option<(String, &str)> {
    let mut value = String::new();
    let mut chars = quoted.chars();
    loop {
        match chars.next()? {
            '"' => return Some((value, chars.as_str())),
            '\\' => match chars.next()? {
                'n' => value.push('\n'),
                escaped @ ('"' | '\\' | '$') => value.push(escaped),
                other => value.extend(['\\', other]),
            },
            other => value.push(other),
        }
    }
}
