//! A workflow's output, in the format that was asked for.

use std::io::{self, Cursor, IsTerminal, Write};
use std::path::PathBuf;

use httptask_data::json::{Tree, View, items, plain};
use httptask_data::table::{Spool, Writer};
use serde::Serialize;

use crate::console::{Console, printable};

/// The options that say what becomes of a run's result.
#[derive(clap::Args)]
pub struct ResultOptions {
    /// How the output is printed
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub format: Format,
    /// Start `$context` from this file, if there is one, and save it there after a success
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// On failure, print the problem object on stdout
    #[arg(long)]
    pub json: bool,
}

/// How an output is printed. In all but JSON, a list gives a line for each item, and anything else one line.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    /// Indented JSON
    #[default]
    Json,
    /// Each item of a list as a line of JSON
    #[value(alias = "jsonl")]
    Ndjson,
    /// A row for each item, and a column for each of their fields
    Csv,
    /// A line for each item, with text as it is
    Text,
}

impl Format {
    /// Prints `output`, masked, and says whether its reader took all of it.
    pub fn print<'a>(self, output: impl Tree<'a>, console: &Console) -> bool {
        if console.reveal {
            return self.print_as(output, |part| part, console);
        }
        let masked = console.masker.tree(output);
        let is_whole = self.print_as(output, |part| masked.part(part), console);
        if masked.has_masked() {
            console.note("secrets in the output are masked; --reveal prints them");
        }
        is_whole
    }

    fn print_as<'a, T: Tree<'a>, S: Serialize>(
        self,
        output: T,
        shown: impl Fn(T) -> S,
        console: &Console,
    ) -> bool {
        console.out_with(|stdout| match self {
            // Unlike JSON, these hold control characters as they are.
            Self::Csv | Self::Text if io::stdout().is_terminal() => {
                let mut bytes = Vec::new();
                self.write(output, shown, &mut bytes)?;
                stdout.write_all(printable(&String::from_utf8_lossy(&bytes)).as_bytes())
            }
            _ => self.write(output, shown, stdout),
        })
    }

    /// Holds no more than a row besides `output`, and for CSV the table's text.
    fn write<'a, T: Tree<'a>, S: Serialize>(
        self,
        output: T,
        shown: impl Fn(T) -> S,
        to: &mut impl Write,
    ) -> io::Result<()> {
        let rows: Vec<_> = match output.view() {
            View::List(items) => items.collect(),
            View::Null if matches!(self, Self::Csv | Self::Text) => Vec::new(),
            _ => vec![output],
        };
        let value = |row: T| serde_json::to_value(shown(row));
        match self {
            Self::Json => {
                serde_json::to_writer_pretty(&mut *to, &shown(output))?;
                writeln!(to)
            }
            Self::Ndjson => rows.into_iter().try_for_each(|row| {
                serde_json::to_writer(&mut *to, &shown(row))?;
                writeln!(to)
            }),
            Self::Text => {
                rows.into_iter().try_for_each(|row| writeln!(to, "{}", plain(&value(row)?)))
            }
            // A list of lists is a table already, with its header if it wants one.
            Self::Csv if rows.iter().all(|row| matches!(row.view(), View::List(_))) => {
                let mut table = Writer::new(to);
                rows.into_iter().try_for_each(|row| table.row(items(&value(row)?)))?;
                table.finish().map(drop)
            }
            Self::Csv => {
                let mut spool = Spool::new(Cursor::new(Vec::new()));
                rows.into_iter().try_for_each(|row| spool.push(&value(row)?))?;
                spool.finish(to)
            }
        }
    }
}
