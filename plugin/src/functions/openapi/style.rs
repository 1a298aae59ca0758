//! Writes a value in one of OpenAPI's styles, which are those of RFC 6570.

use httptask_data::Node;
use httptask_data::openapi::{Form, Style};
use serde_json::Value;

/// Keeps text from being taken for the syntax around it.
pub(super) type Escape = fn(&str) -> String;

/// The parts of a parameter. A query joins them with `&`, a cookie with `; `, and the rest with nothing.
pub(super) fn parts(
    name: &str,
    node: &Node<'_>,
    style: Style,
    escape: Escape,
) -> Option<Vec<String>> {
    let name = escape(name);
    let text = |node: &Node<'_>| node.text().map(|text| escape(&text));
    // Each with its key, if it is a member of a map.
    let pieces: Vec<(Option<String>, String)> = match node.value {
        Value::Object(_) => node
            .entries()?
            .iter()
            .map(|(key, member)| Some((Some(escape(key)), text(member)?)))
            .collect::<Option<_>>()?,
        _ => node
            .one_or_many()
            .iter()
            .map(|item| Some((None, text(item)?)))
            .collect::<Option<_>>()?,
    };
    if pieces.is_empty() {
        return Some(Vec::new());
    }

    let pieces = if style.explodes {
        pieces
    } else {
        let delimiter = if style.delimiter == ',' {
            ",".to_owned()
        } else {
            escape(&style.delimiter.to_string())
        };
        let flat: Vec<_> =
            pieces.into_iter().flat_map(|(key, value)| key.into_iter().chain([value])).collect();
        vec![(None, flat.join(&delimiter))]
    };
    let written = pieces.into_iter().enumerate().map(|(index, (key, value))| {
        let bare = key.as_ref().map_or_else(|| value.clone(), |key| format!("{key}={value}"));
        let key = key.as_ref().unwrap_or(&name);
        match style.form {
            Form::Simple if index == 0 => bare,
            Form::Simple => format!(",{bare}"),
            Form::Label => format!(".{bare}"),
            Form::Matrix if value.is_empty() => format!(";{key}"),
            Form::Matrix => format!(";{key}={value}"),
            Form::Pair | Form::DeepObject => format!("{key}={value}"),
        }
    });
    Some(written.collect())
}
