//! A workflow's output, in the format that was asked for.

use std::io::{self, Cursor, IsTerminal, Write};

use httptask_data::openapi::{items, plain};
use httptask_data::table::{Spool, Writer};
use serde_json::Value;

use crate::console::{Console, printable};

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
    pub fn print(self, output: &Value, console: &Console) -> bool {
        let shown = console.clean_value(output);
        let is_whole = console.out_with(|stdout| match self {
            // Unlike JSON, these hold control characters as they are.
            Self::Csv | Self::Text if io::stdout().is_terminal() => {
                let mut bytes = Vec::new();
                self.write(&shown, &mut bytes)?;
                stdout.write_all(printable(&String::from_utf8_lossy(&bytes)).as_bytes())
            }
            _ => self.write(&shown, stdout),
        });
        if shown != *output {
            console.note("secrets in the output are masked; --reveal prints them");
        }
        is_whole
    }

    fn write(self, output: &Value, to: &mut dyn Write) -> io::Result<()> {
        let rows = output.as_array().map_or(std::slice::from_ref(output), Vec::as_slice);
        match self {
            Self::Json => {
                serde_json::to_writer_pretty(&mut *to, output)?;
                writeln!(to)
            }
            Self::Ndjson => rows.iter().try_for_each(|row| writeln!(to, "{row}")),
            Self::Csv | Self::Text if output.is_null() => Ok(()),
            Self::Text => rows.iter().try_for_each(|row| writeln!(to, "{}", plain(row))),
            // A list of lists is a table already, with its header if it wants one.
            Self::Csv if rows.iter().all(Value::is_array) => {
                let mut table = Writer::new(to);
                rows.iter().try_for_each(|row| table.row(items(row)))?;
                table.finish().map(drop)
            }
            Self::Csv => {
                let mut spool = Spool::new(Cursor::new(Vec::new()));
                rows.iter().try_for_each(|row| spool.push(row))?;
                spool.finish(to)
            }
        }
    }
}
