//! Headers, whose values stay on their line.

use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_data::Node;
use reqwest::header::HeaderName;

use crate::wire::request::Headers;

pub(crate) fn read_all(node: &Node<'_>) -> Option<Headers> {
    let mut headers = Headers::default();
    for (name, values) in node.entries()? {
        let lower = name.to_lowercase();
        if HeaderName::from_bytes(name.as_bytes()).is_err() {
            values
                .error(format!("{name:?} cannot be the name of a header"))
                .at_key()
                .mend("use letters, digits and `-`");
        } else if ["content-length", "transfer-encoding"].contains(&lower.as_str()) {
            values.error(format!("`{name}` follows from the body")).at_key().mend("leave it out");
        }
        headers.0.extend(
            values
                .one_or_many()
                .iter()
                .filter_map(|value| Some((lower.clone(), read_value(value)?))),
        );
    }
    Some(headers)
}

pub(crate) fn read_value(node: &Node<'_>) -> Option<String> {
    let value = node.text()?;
    if value.contains(|c: char| c.is_ascii_control() && c != '\t') {
        return node.refuse(
            "a header cannot hold a line break or another control character",
            "remove it; `trim` does so at the ends of a value",
        );
    }
    Some(value.trim_matches([' ', '\t']).to_owned())
}

/// The value of `Authorization` for HTTP Basic (RFC 7617).
pub(super) fn basic(username: &str, password: &str) -> String {
    format!("Basic {}", BASE64_STANDARD.encode(format!("{username}:{password}")))
}
