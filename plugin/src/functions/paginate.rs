//! `call: paginate`: all the pages of a list, as one array.

use std::collections::HashSet;

use async_trait::async_trait;
use httptask_data::{Node, Problem, suggest};
use serde_json::Value;

use super::http::{self, Output};
use super::{Function, Reading};
use crate::arguments::{Context, schema};
use crate::prepared::{Prepared, Purpose};
use crate::sender::{Order, Sender};
use crate::wire::response::Response;
use crate::zendesk::paging::next_page;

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
        let mut page = first.clone();
        let mut items = Vec::new();
        let mut seen = HashSet::from([page.request.url.clone()]);
        let mut bytes = 0;
        loop {
            let mut response = sender.send(&page).await?.response;
            self.judge(&page, &response)?;
            let next = next_page(&page.request.url, &response);
            items.append(&mut self.take_items(&mut response)?);
            bytes += response.body.len();
            let next = if items.len() < self.limit { next? } else { None };
            let Some(next) = next else {
                items.truncate(self.limit);
                return Ok(items.into());
            };

            let stop = |detail: String| response.problem("Paging was stopped").with_detail(detail);
            let Some(next) = sender.courier.transport.on_same_origin(&next, &first.request.url)
            else {
                return Err(stop(format!(
                    "the next page is on another origin, {}",
                    next.origin().ascii_serialization()
                )));
            };
            if seen.len() >= MAX_PAGES || bytes > MAX_TOTAL_BYTES {
                let detail = format!(
                    "the list is longer than {MAX_PAGES} pages or {} MiB",
                    MAX_TOTAL_BYTES >> 20
                );
                return Err(stop(detail)
                    .with_hint("Set `limit`, ask for larger pages, or narrow the query."));
            }
            if !seen.insert(next.clone()) {
                return Err(stop(format!(
                    "the pages form a loop: page {} leads back to an earlier one",
                    seen.len()
                )));
            }
            page.request.url = next;
        }
    }
}

impl Paging {
    fn take_items(&self, response: &mut Response) -> Result<Vec<Value>, Problem> {
        let members = response.content.as_object().into_iter().flatten();
        let lists: Vec<_> =
            members.filter(|(_, value)| value.is_array()).map(|(key, _)| key.clone()).collect();
        let list = match (&self.items, &lists[..]) {
            (Some(key), _) if lists.contains(key) => response.content.get_mut(key),
            (Some(path), _) => {
                response.content.pointer_mut(&format!("/{}", path.replace('.', "/")))
            }
            (None, [only]) => response.content.get_mut(only),
            (None, _) => Some(&mut response.content),
        };
        if let Some(Value::Array(items)) = list {
            return Ok(std::mem::take(items));
        }
        if response.content.is_null() {
            return Ok(Vec::new());
        }
        let key = self.items.as_deref().unwrap_or_default();
        let mend = suggest::one_of(key, lists.iter().map(String::as_str));
        Err(response
            .problem("The page has no such list")
            .with_detail(format!("`items` must be the key of the list; {mend}")))
    }
}
