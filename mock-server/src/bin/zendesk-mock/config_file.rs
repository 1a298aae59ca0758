//! Reads `--config`. A mistake is told by its file and line, and never by its value, which may be a
//! secret.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use zendesk_mock::{Config, Error};

use crate::yaml::{self, Node, Problem};

const MAX_BYTES: u64 = 8 << 20;

pub(crate) struct Mistake {
    file: PathBuf,
    line: Option<usize>,
    message: String,
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(f, "{}{line}: {}", self.file.display(), self.message)
    }
}

pub(crate) fn read(file: &Path) -> Result<Config, Mistake> {
    let mistake = |line, message| Mistake { file: file.to_owned(), line, message };
    let mut bytes = Vec::new();
    File::open(file)
        .and_then(|opened| opened.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            mistake(None, format!("cannot be read: {error}; check the path after --config"))
        })?;
    if bytes.len() as u64 > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        return Err(mistake(
            None,
            format!("is larger than {limit} MiB; for many records, use `generate`"),
        ));
    }
    parse(&bytes).map_err(|Problem { line, message }| mistake(Some(line), message))
}

fn parse(bytes: &[u8]) -> Result<Config, Problem> {
    let Some(root) = yaml::parse(&decode(bytes)?)? else { return Ok(Config::default()) };
    let config: Config = serde_path_to_error::deserialize(root.to_json())
        .map_err(|error| explain(&root, &error.path().to_string(), &error.inner().to_string()))?;
    config.validate().map_err(|error| match &error {
        Error::Config { path, .. } => Problem::at(root.nearest(path).line, error.to_string()),
        _ => Problem::at(root.line, error.to_string()),
    })?;
    Ok(config)
}

fn decode(bytes: &[u8]) -> Result<String, Problem> {
    // Without a byte-order mark, the zero half of an ASCII character tells UTF-16 (YAML 1.2 §5.2).
    let unmarked: &Encoding = match bytes {
        [0, _, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ => UTF_8,
    };
    let (text, _, is_malformed) = unmarked.decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let is_unreadable = |c: char| {
        (is_malformed && c == char::REPLACEMENT_CHARACTER) || (c.is_ascii_control() && c != '\t')
    };
    match text.lines().position(|line| line.contains(is_unreadable)) {
        Some(index) => {
            Err(Problem::at(index + 1, "this is not UTF-8 or UTF-16 text; save the file as UTF-8"))
        }
        None => Ok(text),
    }
}

/// Rewords serde's `message` about the value at `path`, without the value.
fn explain(root: &Node, path: &str, message: &str) -> Problem {
    let node = root.nearest(path);
    let place =
        if path == "." { "the file".to_owned() } else { format!("`{}`", path.escape_debug()) };
    let Some((found, expected)) = message.rsplit_once(", expected ") else {
        return Problem::at(node.line, format!("{place}: {message}; check its keys"));
    };
    let message = if !found.starts_with("unknown field") {
        let expected = match expected {
            "u16" | "u32" | "u64" => "a whole number, not negative or too large",
            "a sequence" => "a list, with `- ` before each entry",
            "a boolean" => "true or false",
            other => other,
        };
        format!("{place} must be {expected}")
    } else if node.is_null() || path.contains([':', ' ']) {
        // `{secret:abc}` is one key, so a key like that is not repeated.
        format!("unknown key; put a space after `:`, comment with `#`, and use {expected}")
    } else {
        format!("unknown key {place}; use {expected}")
    };
    Problem::at(node.line, message)
}
