//! `call: paginate`: all the pages of a list, as one array.

mod clues;
mod pages;

use async_trait::async_trait;
use httptask_data::{Node, Problem};
use serde_json::Value;

use self::pages::Pages;
use super::http::{self, Output};
use super::{Function, Reading};
use crate::arguments::{Context, schema};
use crate::prepared::{Prepared, Purpose};
use crate::sender::{Order, Sender};
use crate::wire::response::Response;

pub(super) const FUNCTION: Function = Function { name: "paginate", read, schema };

const MAX_PAGES: usize = 10_000;
const MAX_TOTAL_BYTES: usize = 512 << 20;

struct Paging {
    items: Option<String>,
    limit: usize,
}

fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    let mut fields = arguments.fields()?;
    let items = fields.optional("items").and_then(|node| node.text());
    let limit = fields.optional("limit").and_then(|node| node.number()).unwrap_or(usize::MAX);
    let (order, output) = http::read_request(&mut fields, context)?;
    if output != Output::Content {
        return arguments
            .get("output")?
            .refuse("the output of `paginate` is always the list of items", "leave out `output`");
    }
    Some(Prepared::new(order, Paging { items, limit }).into())
}

fn schema() -> Value {
    http::request_keys()
        .optional("items", schema::text(), "The key of the list in each page, such as `tickets`.")
        .optional("limit", schema::count(), "The most items to return.")
        .titled("Paginate", "Every page of a list, as one array.")
}

#[async_trait]
impl Purpose for Paging {
    fn judge(&self, order: &Order, response: &Response) -> Result<(), Problem> {
        Output::Content.judge(order, response)
    }

    async fn perform(&self, first: &Order, sender: &Sender) -> Result<Value, Problem> {
        let mut pages = Pages::new(first, sender, self.items.as_deref(), self.limit);
        let (mut items, mut bytes) = (Vec::new(), 0);
        while let Some(mut page) = pages.next().await? {
            bytes += page.response.body.len();
            if !pages.is_done() && (pages.count() >= MAX_PAGES || bytes > MAX_TOTAL_BYTES) {
                let detail = format!(
                    "the list is longer than {MAX_PAGES} pages or {} MiB",
                    MAX_TOTAL_BYTES >> 20
                );
                return Err(page
                    .response
                    .problem("Paging was stopped")
                    .with_detail(detail)
                    .with_hint("Set `limit`, ask for larger pages, or narrow the query."));
            }
            items.append(&mut page.take_items());
        }
        Ok(items.into())
    }
}
