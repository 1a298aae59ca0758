//! A request as a curl command.

use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_data::shell::quote;

use super::request::Request;
use crate::mask::Masker;

/// Linux allows one argument 128 KiB.
const LONGEST_ARGUMENT: usize = 100_000;

/// `token` is what the shell expands to the bearer token, if the request does not hold that yet.
pub(crate) fn command(request: &Request, token: Option<&str>, masker: Option<&Masker>) -> String {
    // Masking comes first: quoting would disguise a secret that holds a quote.
    let mask = |text: &str| masker.map_or_else(|| text.to_owned(), |masker| masker.text(text));
    let method = match request.method() {
        "HEAD" => "--head".to_owned(),
        method => format!("--request {}", quote(method)),
    };
    let mut lines =
        vec![format!("curl --globoff --compressed {method} {}", quote(&mask(request.uri())))];
    for (name, value) in request.headers() {
        let header =
            if value.is_empty() { format!("{name};") } else { format!("{name}: {}", mask(value)) };
        lines.push(format!("--header {}", quote(&header)));
    }
    if let Some(token) = token {
        lines.push(format!("--header \"authorization: Bearer {token}\""));
    }

    if let Some(body) = request.body() {
        // Bytes that are not UTF-8 stay as they are, unless there is a secret among them.
        let text = String::from_utf8_lossy(body);
        let masked = mask(&text);
        let body = if masked == text { body } else { masked.as_bytes() };
        let fits_an_argument = |text: &&str| {
            text.len() < LONGEST_ARGUMENT && !text.contains(|c: char| c.is_control() && c != '\n')
        };
        match str::from_utf8(body).ok().filter(fits_an_argument) {
            Some(text) => lines.push(format!("--data-raw {}", quote(text))),
            None => {
                lines[0].insert_str(
                    0,
                    &format!("printf %s {} | base64 -d | ", BASE64_STANDARD.encode(body)),
                );
                lines.push("--data-binary @-".to_owned());
            }
        }
    }
    lines.join(" \\\n  ")
}
