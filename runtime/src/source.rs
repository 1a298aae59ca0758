//! A file that has been read, kept so that a mistake can be shown at its line.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use httptask_data::yaml::{self, Spans};
use httptask_data::{Finding, Place, table, text};
use serde_json::Value;

/// A file, as text and as a value.
#[derive(Default)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// Where it was read from.
    pub path: PathBuf,
    /// With `\n` for line ends.
    pub text: String,
    /// Null until it is parsed.
    pub value: Value,
    /// No line of it may be shown.
    pub(crate) is_secret: bool,
    spans: OnceLock<Spans>,
}

/// A file that could not be read or parsed, and why.
pub struct Unreadable(pub Arc<Source>, pub Box<Finding>);

impl Source {
    /// Reads a YAML or JSON file. `-` is the standard input.
    pub fn load(path: &Path) -> Result<Arc<Self>, Unreadable> {
        Self::read(path)?.parse()
    }

    /// Reads a file of data: YAML or JSON, or by its name a table or NDJSON. Also gives any warning.
    pub fn load_data(path: &Path) -> Result<(Arc<Self>, Option<Finding>), Unreadable> {
        let mut source = Self::read(path)?;
        let mut warning = None;
        let ending = path.extension().map(|ending| ending.to_string_lossy().to_lowercase());
        // Excel saves tabs as "Unicode Text".
        let has_tabs = source.text.lines().next().is_some_and(|line| line.trim().contains('\t'));
        let source = match ending.as_deref() {
            Some("ndjson" | "jsonl") => source.parse_with(yaml::parse_json_lines),
            Some(ending @ ("csv" | "tsv" | "tab" | "txt")) if ending != "txt" || has_tabs => {
                // A password in a row has no name beside it to be known by.
                source.is_secret = true;
                source.parse_with(|text| {
                    let table = table::parse(text, ending != "csv")?;
                    warning = table.warning;
                    Ok(table.rows.into())
                })
            }
            _ => source.parse(),
        }?;
        Ok((source, warning))
    }

    /// Reads a file's text, and leaves it unparsed.
    pub fn read(path: &Path) -> Result<Self, Unreadable> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let source = Self { name, path: path.to_owned(), ..Self::default() };
        match if is_stdin { text::read(std::io::stdin()) } else { text::read_file(path) } {
            Ok(text) => Ok(Self { text, ..source }),
            Err(finding) => Err(Unreadable(source.into(), finding.into())),
        }
    }

    /// Text that is in no file.
    pub fn named(name: &str, text: String) -> Self {
        Self { name: name.to_owned(), text, ..Self::default() }
    }

    /// Parses it as YAML, or as JSON if its name says so.
    pub fn parse(self) -> Result<Arc<Self>, Unreadable> {
        let is_json = self.name.to_lowercase().ends_with(".json");
        self.parse_with(if is_json { yaml::parse_json } else { yaml::parse })
    }

    pub(crate) fn parse_with(
        mut self,
        parse: impl FnOnce(&str) -> Result<Value, Finding>,
    ) -> Result<Arc<Self>, Unreadable> {
        match parse(&self.text) {
            Ok(value) => self.value = value,
            Err(finding) => return Err(Unreadable(self.into(), finding.into())),
        }
        Ok(self.into())
    }

    /// What paths in it are relative to.
    pub fn folder(&self) -> PathBuf {
        self.path.parent().map(Path::to_owned).unwrap_or_default()
    }

    /// Where its keys and values stand.
    pub fn spans(&self) -> &Spans {
        self.spans.get_or_init(|| Spans::of(&self.text, &self.value))
    }

    /// The bytes to underline for `finding`.
    pub fn span(&self, finding: &Finding) -> Option<Range<usize>> {
        match finding.place {
            Place::Key | Place::Value => self.spans().find(&self.text, finding),
            // The text need not be YAML, and is not looked into.
            _ => Spans::default().find(&self.text, finding),
        }
    }

    /// The bytes of the line that holds `offset`, without its end.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        let start = self.text[..offset].rfind('\n').map_or(0, |at| at + 1);
        start..self.text[offset..].find('\n').map_or(self.text.len(), |length| offset + length)
    }

    /// Line and column, from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let start = self.line_around(offset).start;
        (self.text[..start].matches('\n').count() + 1, self.text[start..offset].chars().count() + 1)
    }
}
