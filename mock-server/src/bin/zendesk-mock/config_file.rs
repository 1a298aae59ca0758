//! Reads `--config`. A mistake is told by its file and line, and never by its value, which may be a
//! secret.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use httptask_data::yaml::{self, Limits, Spans};
use httptask_data::{Finding, pointer, text};
use serde_json::Value;
use serde_path_to_error::Segment;
use zendesk_mock::{Config, Error};

const MAX_BYTES: u64 = 8 << 20;
const LIMITS: Limits = Limits { depth: 32, copied_bytes: 64 << 20, copied_values: 1 << 20 };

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

    let sentence = |finding: &Finding| match &finding.mend {
        Some(mend) => format!("{}; {mend}", finding.message),
        None => finding.message.clone(),
    };
    let text = text::decode(&bytes).map_err(|finding| mistake(None, sentence(&finding)))?;
    let located = |finding: Finding, root: &Value| {
        let spans = Spans::of(&text, root);
        let span = spans.key(&finding.pointer).or_else(|| spans.find(&text, &finding));
        mistake(span.map(|span| text[..span.start].matches('\n').count() + 1), sentence(&finding))
    };
    let root =
        yaml::parse_as_typed(&text, LIMITS).map_err(|finding| located(finding, &Value::Null))?;
    config(&root).map_err(|finding| located(finding, &root))
}

fn config(root: &Value) -> Result<Config, Finding> {
    if root.is_null() {
        return Ok(Config::default());
    }
    let config: Config =
        serde_path_to_error::deserialize(root).map_err(|error| explain(root, &error))?;
    config.validate().map_err(|error| match &error {
        Error::Config { path, .. } => {
            let steps = path.split(['.', '[', ']']).filter(|step| !step.is_empty());
            Finding::error(
                steps.fold(String::new(), |at, step| pointer::child(&at, step)),
                error.to_string(),
            )
        }
        _ => Finding::error("", error.to_string()),
    })?;
    Ok(config)
}

/// Rewords serde's complaint without the value. serde tells its kinds of mistake only in words.
fn explain(root: &Value, error: &serde_path_to_error::Error<serde_json::Error>) -> Finding {
    let at = error.path().iter().fold(String::new(), |at, segment| match segment {
        Segment::Seq { index } => format!("{at}/{index}"),
        Segment::Map { key } => pointer::child(&at, key),
        Segment::Enum { .. } | Segment::Unknown => at,
    });
    let (path, complaint) = (error.path().to_string(), error.inner().to_string());
    let place =
        if at.is_empty() { "the file".to_owned() } else { format!("`{}`", path.escape_debug()) };
    let Some((found, expected)) = complaint.rsplit_once(", expected ") else {
        return Finding::error(at, format!("{place}: {complaint}; check its keys"));
    };

    let message = if !found.starts_with("unknown field") {
        let expected = match expected {
            "u16" | "u32" | "u64" => "a whole number, not negative or too large",
            "a sequence" => "a list, with `- ` before each entry",
            "a boolean" => "true or false",
            other => other,
        };
        format!("{place} must be {expected}")
    } else if root.pointer(&at).is_some_and(Value::is_null) || path.contains([':', ' ']) {
        // `{secret:abc}` is one key, so a key like that is not repeated.
        format!("unknown key; put a space after `:`, comment with `#`, and use {expected}")
    } else {
        format!("unknown key {place}; use {expected}")
    };
    Finding::error(at, message)
}
