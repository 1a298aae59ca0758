//! `to`: the items go to a file as they come, so that only one page is held at a time.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use httptask_data::draft::Draft;
use httptask_data::table::{self, Spool};
use httptask_data::{Node, Problem};
use serde_json::Value;

use super::pages::Pages;
use crate::arguments::Context;
use crate::folder::Target;
use crate::sender::Sender;
use crate::wire::transfer::Meter;

pub(super) struct ListFile {
    target: Target,
    format: Format,
}

enum Format {
    Lines,
    Array,
    /// With its columns, unless it has one for every field.
    Csv(Option<Vec<String>>),
}

enum Writer {
    Lines(BufWriter<File>),
    Array {
        file: BufWriter<File>,
        is_empty: bool,
    },
    /// Each column with whether any item has had it.
    Columns(table::Writer<File>, Vec<(String, bool)>),
    EveryField(Spool<File>),
}

impl ListFile {
    /// A check gives `None`, since it has no folder.
    pub(super) fn read(
        to: &Node<'_>,
        columns: Option<&Node<'_>>,
        context: Context<'_>,
    ) -> Option<Self> {
        let paths = columns.and_then(|node| match node.items()? {
            items if items.is_empty() => {
                node.refuse("there are no columns", "list some, or leave `columns` out for all")
            }
            items => items
                .iter()
                .map(|item| Some(item.text()?.trim_start_matches('.').to_owned()))
                .collect(),
        });
        let name = context.path(to)?;
        let ending = name.as_str().rsplit_once('.').map(|(_, ending)| ending.to_lowercase());
        let format = match (ending.as_deref(), columns) {
            (Some("csv"), _) => Format::Csv(paths),
            (Some("ndjson" | "jsonl"), None) => Format::Lines,
            (Some("json"), None) => Format::Array,
            (Some("ndjson" | "jsonl" | "json"), Some(columns)) => {
                columns
                    .error("`columns` are those of a CSV file, and JSON keeps every field")
                    .at_key()
                    .mend("leave them out, or end `to` in .csv");
                return None;
            }
            _ => {
                return to.refuse(
                    "the file's name does not tell its format",
                    "end it in .ndjson, .jsonl, .json or .csv",
                );
            }
        };
        Some(Self { target: context.folder?.target(name, to)?, format })
    }

    pub(super) fn name(&self) -> &str {
        self.target.name.as_str()
    }

    /// Writes all of `pages`, and counts the items. Until that is done, an older file stays.
    pub(super) async fn write(
        &self,
        pages: &mut Pages<'_>,
        sender: &Sender,
    ) -> Result<usize, Problem> {
        let failed = |cause| self.target.failed(cause);
        let draft = self.target.draft()?;
        let mut writer = Writer::new(&self.format, &draft).map_err(failed)?;
        let meter = Meter::new(None, sender.wire.on_transfer.as_ref());

        let (mut count, mut left_out) = (0, BTreeSet::new());
        while let Some(mut page) = pages.next().await? {
            for item in &page.items {
                writer.push(item).map_err(failed)?;
            }
            count += page.items.len();
            left_out.extend(
                page.take_other_lists()
                    .into_iter()
                    .filter(|(_, list)| !list.is_empty())
                    .map(|(name, _)| name),
            );
            meter.add(page.response.body.len());
        }

        for name in left_out {
            sender.wire.warn(&format!(
                "the pages also list `{name}`, which {} does not hold",
                self.name()
            ));
        }
        if let Writer::Columns(_, columns) = &writer {
            for (path, _) in columns.iter().filter(|(_, was_found)| count > 0 && !was_found) {
                sender.wire.warn(&format!(
                    "no item has `{path}`, so that column of {} is empty",
                    self.name()
                ));
            }
        }
        let finish = move || writer.finish(&draft).map(|()| (draft, count));
        self.target.commit(&sender.wire, sender.run.written.as_ref(), finish).await
    }
}

impl Writer {
    fn new(format: &Format, draft: &Draft) -> io::Result<Self> {
        let file = draft.file().try_clone()?;
        let buffered = |file| BufWriter::with_capacity(64 << 10, file);
        Ok(match format {
            Format::Lines => Self::Lines(buffered(file)),
            Format::Array => Self::Array { file: buffered(file), is_empty: true },
            Format::Csv(None) => Self::EveryField(Spool::new(draft.scratch()?)),
            Format::Csv(Some(paths)) => {
                let mut table = table::Writer::new(file);
                table.header(paths.iter().map(String::as_str))?;
                Self::Columns(table, paths.iter().map(|path| (path.clone(), false)).collect())
            }
        })
    }

    fn push(&mut self, item: &str) -> io::Result<()> {
        match self {
            Self::Lines(file) => {
                file.write_all(item.as_bytes())?;
                file.write_all(b"\n")
            }
            Self::Array { file, is_empty } => {
                file.write_all(if std::mem::take(is_empty) { b"[\n" } else { b",\n" })?;
                file.write_all(item.as_bytes())
            }
            Self::Columns(table, columns) => {
                let (item, mut cells) = (serde_json::from_str(item)?, Vec::new());
                for (path, was_found) in columns {
                    let cell = table::cell_at(&item, path);
                    *was_found |= cell.is_some();
                    cells.push(cell.unwrap_or(&Value::Null));
                }
                table.row(cells)
            }
            Self::EveryField(spool) => spool.push(&serde_json::from_str(item)?),
        }
    }

    fn finish(self, draft: &Draft) -> io::Result<()> {
        match self {
            Self::Lines(mut file) => file.flush(),
            Self::Array { mut file, is_empty } => {
                file.write_all(if is_empty { b"[]\n" } else { b"\n]\n" })?;
                file.flush()
            }
            Self::Columns(table, _) => table.finish().map(drop),
            Self::EveryField(spool) => spool.finish(draft.file()),
        }
    }
}
