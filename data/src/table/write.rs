//! CSV that a spreadsheet opens without running any of it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Read, Seek, Write};

use serde_json::Value;

/// The column of a row that is not a map.
const LONE_COLUMN: &str = "value";

/// Writes rows whose columns are known.
#[derive(Debug)]
pub struct Writer<W: Write>(csv::Writer<W>);

/// Keeps rows until all their columns are known, so that one which turns up late is not lost.
#[derive(Debug)]
pub struct Spool<S: Write> {
    rows: Writer<S>,
    /// Each name, with its place: the order in which they turned up.
    columns: HashMap<String, usize>,
}

impl<W: Write> Writer<W> {
    /// Writes to `output`.
    pub fn new(output: W) -> Self {
        Self(csv::WriterBuilder::new().flexible(true).from_writer(output))
    }

    /// Writes one row. Null is an empty cell, and a list or a map is JSON.
    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a Value>) -> io::Result<()> {
        for cell in cells {
            match cell {
                Value::Null => self.0.write_field("")?,
                Value::String(text) => self.0.write_field(inert(text).as_bytes())?,
                other => self.0.write_field(other.to_string())?,
            }
        }
        Ok(self.0.write_record(None::<&str>)?)
    }

    /// Writes the names of the columns.
    pub fn header<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        Ok(self.0.write_record(names.into_iter().map(|name| inert(name).into_owned()))?)
    }

    /// Writes what is left, and gives the output back.
    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

impl<S: Read + Write + Seek> Spool<S> {
    /// Keeps the rows in `scratch`, which is empty.
    pub fn new(scratch: S) -> Self {
        Self { rows: Writer::new(scratch), columns: HashMap::new() }
    }

    /// Adds a row, with a column for each of its members.
    pub fn push(&mut self, row: &Value) -> io::Result<()> {
        let members =
            row.as_object().into_iter().flatten().map(|(name, cell)| (name.as_str(), cell));
        let mut cells = vec![&Value::Null; self.columns.len()];
        for (name, cell) in members.chain((!row.is_object()).then_some((LONE_COLUMN, row))) {
            match self.columns.get(name) {
                Some(place) => cells[*place] = cell,
                None => {
                    self.columns.insert(name.to_owned(), cells.len());
                    cells.push(cell);
                }
            }
        }
        self.rows.row(cells)
    }

    /// Writes the header, and each row with all the columns.
    pub fn finish(self, output: impl Write) -> io::Result<()> {
        let mut columns: Vec<_> = self.columns.iter().collect();
        if columns.is_empty() {
            return Ok(());
        }
        columns.sort_by_key(|(_, place)| **place);
        let mut table = Writer::new(output);
        table.header(columns.iter().map(|(name, _)| name.as_str()))?;

        let mut scratch = self.rows.finish()?;
        scratch.rewind()?;
        let mut rows =
            csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(scratch);
        let mut row = csv::ByteRecord::new();
        while rows.read_byte_record(&mut row)? {
            table
                .0
                .write_record(row.iter().chain(std::iter::repeat(&b""[..])).take(columns.len()))?;
        }
        table.finish().map(drop)
    }
}

/// The member of `row` that has this name, or else this path, such as `via.channel` or `tags.0`.
pub fn cell_at<'a>(row: &'a Value, path: &str) -> Option<&'a Value> {
    let step = |value: &'a Value, key: &str| {
        value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?))
    };
    row.get(path).or_else(|| path.split('.').try_fold(row, step))
}

/// `text` after a `'`, if a spreadsheet would take it for a formula. A negative number is none.
fn inert(text: &str) -> Cow<'_, str> {
    let is_negative_number = text.strip_prefix('-').is_some_and(|rest| {
        rest.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            && rest.parse::<f64>().is_ok()
    });
    let is_formula = text.starts_with(['\t', '\r'])
        || text
            .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if is_formula && !is_negative_number { format!("'{text}").into() } else { text.into() }
}
