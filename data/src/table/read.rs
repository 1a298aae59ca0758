//! A table as a list of maps of text. Where its layout could mean two things, it is refused.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde_json::{Map, Value};

use crate::{Finding, Place, Severity};

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];
/// The rows that decide the delimiter.
const SAMPLE: usize = 100;

/// What a table holds.
#[derive(Debug)]
pub struct Table {
    /// A map for each row below the header that is not empty.
    pub rows: Vec<Value>,
    /// What had to be guessed, such as that the rows above the header are its title.
    pub warning: Option<Finding>,
}

/// A row that is not empty.
struct Row<'a> {
    cells: csv::StringRecord,
    /// As it is written, with any empty lines after it.
    written: &'a str,
    offset: usize,
}

/// Reads text whose line ends are `\n`. The delimiter is named by a first line such as `sep=;`,
/// or else found. `is_tsv` says that the file's name promises tabs.
pub fn parse(text: &str, is_tsv: bool) -> Result<Table, Finding> {
    let refuse = |(offset, cause, mend): Refusal| {
        let line = text[..offset].matches('\n').count() + 1;
        Finding::placed(Place::Offset(offset), format!("line {line} {cause}"), mend)
    };
    let (delimiter, start) = match stated_delimiter(text) {
        Some(stated) => stated,
        None => (find_delimiter(text, is_tsv).map_err(refuse)?, 0),
    };

    let sample: Vec<_> = rows(text, start, delimiter).take(SAMPLE).collect();
    let titles = count_titles(&sample).map_err(refuse)?;
    let mut rows = rows(text, start, delimiter).skip(titles);
    let Some(header) = rows.next() else {
        return Err(Finding::placed(
            Place::File,
            "the table is empty",
            "its first row names the columns",
        ));
    };
    let names = header.names().map_err(refuse)?;
    // As typed by hand: `name, email`.
    let is_spaced = names.len() > 1
        && header.cells.iter().take(names.len()).skip(1).all(|name| name.starts_with(' '));
    let rows =
        rows.map(|row| row.to_map(&names, is_spaced)).collect::<Result<_, _>>().map_err(refuse)?;

    let doubt = match () {
        () if titles > 0 => Some((
            "was taken for the header, and what stands above it for a title",
            "remove the title to be sure",
        )),
        () if names.iter().any(|name| name.contains('@') && name.contains('.')) => Some((
            "was taken for the header, though it holds an address",
            "add a first row that names the columns",
        )),
        () if is_tsv && start == 0 && delimiter != b'\t' => Some((
            "has no tab, and was split at another delimiter",
            "name the file .csv, or put quotes around its cells",
        )),
        () => None,
    };
    let warning = doubt.map(|(cause, mend)| Finding {
        severity: Severity::Warning,
        ..refuse((header.offset, cause.to_owned(), mend))
    });
    Ok(Table { rows, warning })
}

/// Where it is, what follows "line N", and the mend.
type Refusal = (usize, String, &'static str);

/// The delimiter in Excel's `sep=;`, and where the table starts after that.
fn stated_delimiter(text: &str) -> Option<(u8, usize)> {
    let line = text.split_inclusive('\n').next()?;
    let (word, rest) = line.trim_start_matches('"').split_once('=')?;
    let delimiter = rest.bytes().next().filter(|byte| b",;\t|".contains(byte))?;
    word.eq_ignore_ascii_case("sep").then_some((delimiter, line.len()))
}

/// The delimiter by which most rows are as wide as the header.
fn find_delimiter(text: &str, is_tsv: bool) -> Result<u8, Refusal> {
    let fit = |delimiter: u8| {
        let sample: Vec<_> = rows(text, 0, delimiter).take(SAMPLE).collect();
        let titles = sample.iter().position(|row| row.filled() > 1)?;
        let header = &sample[titles];
        let alike = sample.iter().filter(|row| row.cells.len() == header.cells.len()).count();
        // One stray delimiter in a table of one column does not make a header.
        let is_a_table = titles == 0 || 2 * alike >= sample.len();
        // A cell often holds a comma, and seldom a tab.
        let is_tab = delimiter == b'\t';
        let score = (alike, Reverse(titles), is_tab, header.filled());
        (is_a_table && (is_tab || !is_tsv || titles == 0)).then_some((
            score,
            delimiter,
            header.offset,
        ))
    };
    let mut fits: Vec<_> = DELIMITERS.into_iter().filter_map(fit).collect();
    fits.sort_by_key(|(score, ..)| Reverse(*score));

    match fits[..] {
        [(best, one, offset), (second, other, _), ..] if best == second => {
            let cause = format!(
                "can be split at {:?} as well as at {:?}",
                char::from(one),
                char::from(other)
            );
            Err((offset, cause, "name the delimiter in a first line, such as `sep=;`"))
        }
        [(_, delimiter, _), ..] => Ok(delimiter),
        // One column, perhaps with an empty one beside it.
        [] => {
            let first_line = text.lines().next().unwrap_or_default().as_bytes();
            Ok(DELIMITERS
                .into_iter()
                .find(|delimiter| first_line.last() == Some(delimiter))
                .unwrap_or(if is_tsv { b'\t' } else { b',' }))
        }
    }
}

/// How many rows stand above the header. Each has one cell.
fn count_titles(sample: &[Row<'_>]) -> Result<usize, Refusal> {
    let Some(titles) = sample.iter().position(|row| row.filled() > 1) else {
        return count_titles_over_one_column(sample);
    };
    if let [first, second, third, ..] = sample
        && titles == 0
        && first.is_set_apart()
        && !second.is_set_apart()
        && !second.looks_like_data()
        && third.looks_like_data()
    {
        let cause =
            "looks like the header of the rows below it, so the row above it may be a title"
                .to_owned();
        return Err((
            second.offset,
            cause,
            "remove the title; if there is none, remove the empty line",
        ));
    }
    let (Some(title), header) = (sample[..titles].last(), &sample[titles]) else { return Ok(0) };

    let is_plainly_a_title =
        title.is_set_apart() || title.cells.len() > 1 || title.cells[0].trim().contains(' ');
    let wide_rows = sample[titles..].iter().filter(|row| row.cells.len() > 1).count();
    if is_plainly_a_title
        && !header.looks_like_data()
        && wide_rows > 1
        && 2 * wide_rows > sample.len() - titles
    {
        return Ok(titles);
    }
    let cause = format!(
        "has {} cells and the rows above it have one, so it is unclear which is the header",
        header.cells.len()
    );
    Err((
        header.offset,
        cause,
        "remove a title above the header, or put quotes around a cell that holds the delimiter",
    ))
}

/// Here only an empty line and the look of the cells tell a title from the header.
fn count_titles_over_one_column(sample: &[Row<'_>]) -> Result<usize, Refusal> {
    let (words, data) =
        sample.split_at(sample.iter().take_while(|row| !row.looks_like_data()).count());
    let [.., title, header] = words else { return Ok(0) };
    if data.is_empty() || !data.iter().all(Row::looks_like_data) {
        return Ok(0);
    }
    if title.is_set_apart() {
        return Ok(words.len() - 1);
    }
    if words[0].cells[0].trim().chars().all(|c| c.is_alphanumeric() || c == '_') {
        return Ok(0);
    }
    let cause =
        "looks like the header of the rows below it, so what stands above it may be a title"
            .to_owned();
    Err((header.offset, cause, "remove the title; if there is none, make the first row one word"))
}

fn rows(text: &str, start: usize, delimiter: u8) -> impl Iterator<Item = Row<'_>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(&text.as_bytes()[start..]);
    let after_empty_lines = move |position: u64| {
        text.len() - text[start + position as usize..].trim_start_matches('\n').len()
    };
    let all = std::iter::from_fn(move || {
        let (offset, mut cells) =
            (after_empty_lines(reader.position().byte()), csv::StringRecord::new());
        // Text in memory, with rows of any width, cannot fail.
        reader.read_record(&mut cells).ok().filter(|has_one| *has_one)?;
        Some(Row {
            cells,
            written: &text[offset..after_empty_lines(reader.position().byte())],
            offset,
        })
    });
    all.filter(|row| row.filled() > 0)
}

impl Row<'_> {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.trim().is_empty()).count()
    }

    /// Its cells, up to the last that is not empty.
    fn width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.trim().is_empty()).count()
    }

    fn is_set_apart(&self) -> bool {
        self.written.ends_with("\n\n")
    }

    fn looks_like_data(&self) -> bool {
        let is_number =
            |cell: &str| cell.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '+');
        self.cells.iter().any(|cell| cell.contains('@') || is_number(cell))
    }

    fn names(&self) -> Result<Vec<&str>, Refusal> {
        self.check_quotes()?;
        let names: Vec<_> = self.cells.iter().take(self.width()).map(str::trim).collect();
        let mut seen = HashSet::new();
        for (index, name) in names.iter().enumerate() {
            if name.is_empty() {
                return Err((
                    self.offset,
                    format!("is the header, and column {} has no name in it", index + 1),
                    "name the column, or remove it",
                ));
            }
            if !seen.insert(name) {
                return Err((
                    self.offset,
                    format!("is the header, and repeats the name `{name}`"),
                    "give each column a name of its own",
                ));
            }
        }
        Ok(names)
    }

    fn to_map(&self, names: &[&str], is_spaced: bool) -> Result<Value, Refusal> {
        self.check_quotes()?;
        if self.cells.len() < names.len() || self.width() > names.len() {
            let cause = format!(
                "has {} {}, and the header has {}",
                self.cells.len(),
                if self.cells.len() == 1 { "cell" } else { "cells" },
                names.len()
            );
            return Err((
                self.offset,
                cause,
                "give it a cell for each column, with quotes around one that holds the delimiter",
            ));
        }
        // Where two files were joined, the second may bring its byte-order mark.
        if names
            .iter()
            .zip(&self.cells)
            .all(|(name, cell)| *name == cell.trim_start_matches('\u{feff}').trim())
        {
            return Err((self.offset, "repeats the header".to_owned(), "remove it"));
        }
        let cells = self
            .cells
            .iter()
            .map(|cell| if is_spaced { without_space(cell) } else { cell.to_owned() });
        let members = names.iter().zip(cells).map(|(name, cell)| ((*name).to_owned(), cell.into()));
        Ok(members.collect::<Map<_, _>>().into())
    }

    /// The parser forgives a quote that is not closed, and takes the rows after it into the cell.
    fn check_quotes(&self) -> Result<(), Refusal> {
        let mut rest = self.written;
        for cell in &self.cells {
            let after = match rest.strip_prefix('"') {
                Some(quoted) => quoted
                    .strip_prefix(&cell.replace('"', "\"\""))
                    .and_then(|after| after.strip_prefix('"')),
                None => rest.get(cell.len()..),
            };
            let Some(after) = after else {
                let cause = "has a quote that is not closed at the end of its cell".to_owned();
                return Err((
                    self.offset,
                    cause,
                    "put quotes around the whole cell, and double those inside it",
                ));
            };
            rest = after.get(1..).unwrap_or_default();
        }
        Ok(())
    }
}

/// A cell without the space before it, behind which the parser has not seen its quotes.
fn without_space(cell: &str) -> String {
    let Some(rest) = cell.strip_prefix(' ') else { return cell.to_owned() };
    let quoted = rest.strip_prefix('"').and_then(|inner| inner.strip_suffix('"'));
    quoted.map_or_else(|| rest.to_owned(), |inner| inner.replace("\"\"", "\""))
}
