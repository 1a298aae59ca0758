//! A request as a curl command.

use std::borrow::Cow;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_data::shell::quote;

use super::payload::{Payload, Segment};
use super::request::{Body, Request};
use super::terms::Redirects;
use crate::mask::Masker;

/// Linux allows one argument 128 KiB.
const LONGEST_ARGUMENT: usize = 100_000;

/// `token` is what the shell expands to the bearer token, if the request does not hold that yet.
pub(crate) fn command(
    request: &Request,
    token: Option<&str>,
    output: Option<&Path>,
    redirects: Redirects,
    masker: Option<&Masker>,
) -> String {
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

    if let Some(path) = output {
        let follow = if redirects == Redirects::Follow { " --location" } else { "" };
        lines.push(format!(
            "--fail{follow} --create-dirs --output {}",
            quote(&path.to_string_lossy())
        ));
    }

    let mut source = None;
    match &request.body {
        None => {}
        Some(Body::Bytes(body)) => {
            let body = &masked(body, mask);
            match str::from_utf8(body).ok().filter(|text| fits_an_argument(text)) {
                Some(text) => lines.push(format!("--data-raw {}", quote(text))),
                None => source = Some(print_bytes(body)),
            }
        }
        Some(Body::Streamed(Payload(segments))) => match &segments[..] {
            [Segment::File(path, _)] => {
                lines.push(format!("--data-binary @{}", quote(&path.to_string_lossy())))
            }
            [only] => source = Some(print(only, mask)),
            _ => {
                let commands: Vec<_> =
                    segments.iter().map(|segment| print(segment, mask)).collect();
                source = Some(format!("{{\n  {}\n}}", commands.join("\n  ")));
            }
        },
    }
    if let Some(source) = source {
        lines[0].insert_str(0, &format!("{source} | "));
        lines.push("--data-binary @-".to_owned());
    }
    lines.join(" \\\n  ")
}

/// Bytes that are not UTF-8 stay as they are, unless there is a secret among them.
fn masked(bytes: &[u8], mask: impl Fn(&str) -> String) -> Cow<'_, [u8]> {
    let text = String::from_utf8_lossy(bytes);
    let masked = mask(&text);
    if masked == text { bytes.into() } else { masked.into_bytes().into() }
}

fn fits_an_argument(text: &str) -> bool {
    text.len() < LONGEST_ARGUMENT && !text.contains(|c: char| c.is_control() && c != '\n')
}

/// A command that prints `segment`.
fn print(segment: &Segment, mask: impl Fn(&str) -> String) -> String {
    match segment {
        Segment::File(path, _) => format!("cat < {}", quote(&path.to_string_lossy())),
        Segment::Data(bytes) => print_bytes(&masked(bytes, mask)),
        Segment::Text(text) => {
            let text = mask(text);
            match text.strip_suffix("\r\n").map(|lines| lines.split("\r\n")) {
                Some(lines) if lines.clone().all(fits_an_argument) => {
                    format!(r"printf '%s\r\n' {}", lines.map(quote).collect::<Vec<_>>().join(" "))
                }
                _ => print_bytes(text.as_bytes()),
            }
        }
    }
}

fn print_bytes(bytes: &[u8]) -> String {
    format!(
        "printf %s {} | base64 -d",
        if bytes.is_empty() { "''".to_owned() } else { BASE64_STANDARD.encode(bytes) }
    )
}
