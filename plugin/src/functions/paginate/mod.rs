//! `call: paginate`: all the pages of a list, as one array or in a file.

mod clues;
mod file;
mod overlap;
mod pages;
mod sideloads;

use async_trait::async_trait;
use httptask_data::json::Json;
use httptask_data::{Node, Problem};
use serde_json::{Value, json};

use self::file::ListFile;
use self::pages::Pages;
use self::sideloads::Sideloads;
use super::http::{self, Output};
use super::{Function, Reading};
use crate::arguments::{Context, schema};
use crate::prepared::{Prepared, Purpose};
use crate::sender::{Order, Sender};
use crate::wire::response::Response;

pub(super) const FUNCTION: Function = Function { name: "paginate", read, schema };

/// Of a list that is held in memory.
const MAX_PAGES: usize = 10_000;
const MAX_TOTAL_BYTES: usize = 512 << 20;

struct Paging {
    items: Option<String>,
    limit: usize,
    result: Collection,
}

/// What becomes of the items.
enum Collection {
    List,
    /// `{items, sideloads, cursor}`.
    Described,
    File(ListFile),
}

fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    let mut fields = arguments.fields()?;
    let items = fields.optional("items").and_then(|node| node.text());
    let limit = fields.optional("limit").and_then(|node| node.number()).unwrap_or(usize::MAX);
    // A `to` that is null must not pass for a list that was never meant to be saved.
    let (to, columns) = (fields.nullable("to"), fields.optional("columns"));
    let file = to.as_ref().and_then(|to| ListFile::read(to, columns.as_ref(), context));
    if let (None, Some(columns)) = (&to, &columns) {
        columns
            .error("`columns` are those of a CSV file")
            .at_key()
            .mend("add `to: NAME.csv`, or pick the fields in `output.as`");
    }

    let (order, output) = http::read_request(&mut fields, context)?;
    let result = match (output, to) {
        (Output::Content, None) => Collection::List,
        (Output::Response, None) => Collection::Described,
        (Output::Content, Some(_)) => Collection::File(file?),
        (Output::Raw, None) => {
            return arguments.get("output")?.refuse(
                "pages cannot be joined as raw bytes",
                "leave out `output`, or write `response`",
            );
        }
        (_, Some(_)) => {
            return arguments.get("output")?.refuse(
                "with `to`, the output is always `{file, count, cursor}`",
                "leave out `output`",
            );
        }
    };
    Some(Prepared::new(order, Paging { items, limit, result }).into())
}

fn schema() -> Value {
    http::request_keys()
        .optional("items", schema::text(), "The key of the list in each page, such as `tickets`.")
        .optional("limit", schema::count(), "The most items to return.")
        .optional(
            "output",
            schema::one_of(&["content", "response"]),
            "`response` gives `{items, sideloads, cursor}`. By default, the items.",
        )
        .optional(
            "to",
            schema::text(),
            "Writes the items to this file, which ends in .ndjson, .jsonl, .json or .csv.",
        )
        .optional(
            "columns",
            schema::list(),
            "The columns of a CSV file, as paths such as `via.channel`. By default, every field.",
        )
        .titled("Paginate", "Every page of a list, as one array or in a file.")
}

#[async_trait]
impl Purpose for Paging {
    fn judge(&self, order: &Order, response: &Response) -> Result<(), Problem> {
        Output::Content.judge(order, response)
    }

    async fn perform(&self, first: &Order, sender: &Sender) -> Result<Json, Problem> {
        let mut pages = Pages::new(first, sender, self.items.as_deref(), self.limit);
        match &self.result {
            Collection::List => {
                let mut text = String::new();
                collect(&mut pages, &mut text, None).await?;
                Ok(Json::Text(text))
            }
            Collection::Described => {
                let (mut text, mut sideloads) = (r#"{"items":"#.to_owned(), Sideloads::default());
                collect(&mut pages, &mut text, Some(&mut sideloads)).await?;
                let (sideloads, cursor) = (Value::from(sideloads), pages.cursor());
                Ok(Json::Text(text + &format!(r#","sideloads":{sideloads},"cursor":{cursor}}}"#)))
            }
            Collection::File(file) => {
                let count = file.write(&mut pages, sender).await?;
                Ok(Json::Tree(
                    json!({ "file": file.name(), "count": count, "cursor": pages.cursor() }),
                ))
            }
        }
    }
}

/// Appends the list of all the items to `json`.
async fn collect(
    pages: &mut Pages<'_>,
    json: &mut String,
    mut sideloads: Option<&mut Sideloads>,
) -> Result<(), Problem> {
    let (mut separator, mut bytes) = ("", 0);
    json.push('[');
    while let Some(mut page) = pages.next().await? {
        bytes += page.response.body.len();
        if !pages.is_done() && (pages.count() >= MAX_PAGES || bytes > MAX_TOTAL_BYTES) {
            let detail = format!(
                "the list is longer than {MAX_PAGES} pages or {} MiB",
                MAX_TOTAL_BYTES >> 20
            );
            return Err(pages::stopped(&page.response, detail).with_hint(
                "`to` writes a list of any length to a file. Or set `limit`, or narrow the query.",
            ));
        }

        for item in &page.items {
            json.extend([std::mem::replace(&mut separator, ","), item]);
        }
        if let Some(sideloads) = &mut sideloads {
            sideloads.add(page.take_other_lists());
        }
    }
    json.push(']');
    Ok(())
}
