//! `call: paginate`: all the pages of a list, as one array.

use std::collections::HashSet;

use httptask_data::{Node, Problem, suggest};
use serde_json::Value;
use url::Url;

use super::http;
use crate::prepared::{Prepared, Purpose};
use crate::task::Context;
use crate::{Client, Exchange, Response};

const MAX_PAGES: usize = 10_000;
const MAX_TOTAL_BYTES: usize = 512 << 20;

#[derive(Clone)]
pub(crate) struct Paging {
    items: Option<String>,
    limit: usize,
}

pub(crate) fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Prepared> {
    let mut fields = arguments.fields()?;
    let items = fields.optional("items").and_then(|node| node.text());
    let limit = fields.optional("limit").and_then(|node| node.number()).unwrap_or(usize::MAX);
    let prepared = http::read(&mut fields, context)?;
    if !matches!(prepared.purpose, Purpose::Content) {
        return arguments
            .get("output")?
            .refuse("the output of `paginate` is always the list of items", "leave out `output`");
    }
    Some(Prepared { purpose: Purpose::Pages(Paging { items, limit }), ..prepared })
}

impl Client {
    pub(crate) async fn collect_pages(
        &self,
        first: &Prepared,
        paging: &Paging,
    ) -> Result<Value, Problem> {
        let mut page = first.clone();
        let mut items = Vec::new();
        let mut seen = HashSet::from([page.request.url.clone()]);
        let mut bytes = 0;
        loop {
            let Exchange { mut response, .. } = self.send(&page).await?;
            page.judge(&response)?;
            let next = next_page(&page.request.url, &response);
            items.append(&mut paging.take_items(&mut response)?);
            bytes += response.body.len();
            let next = if items.len() < paging.limit { next? } else { None };
            let Some(next) = next else {
                items.truncate(paging.limit);
                return Ok(items.into());
            };

            let stop = |detail: String| response.problem("Paging was stopped").with_detail(detail);
            let Some(next) = self.transport.on_same_origin(&next, &first.request.url) else {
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

fn next_page(current: &Url, response: &Response) -> Result<Option<Url>, Problem> {
    let content = &response.content;
    // Zendesk's last page still has a `links.next`.
    let has_more = content["meta"]["has_more"]
        .as_bool()
        .or(content["has_more"].as_bool())
        .or(content["end_of_stream"].as_bool().map(|end| !end));
    if has_more == Some(false) {
        return Ok(None);
    }
    if let Some(number) = content["next_page"].as_u64() {
        return Ok(Some(with_parameter(current, "page", &number.to_string())));
    }
    let in_body = ["/links/next", "/next_page", "/after_url", "/next"].iter().find_map(|place| {
        content.pointer(place)?.as_str().filter(|link| link.contains(['/', '?']))
    });
    let link = in_body.or_else(|| {
        response
            .headers
            .iter()
            .filter(|(name, _)| *name == "link")
            .find_map(|(_, links)| next_link(links))
    });
    let lost = |detail: &str| response.problem("The next page cannot be found").with_detail(detail);
    match (link, content["meta"]["after_cursor"].as_str()) {
        (Some(link), _) => current.join(link).map(Some).map_err(|_| lost("its link is not a URL")),
        (None, Some(cursor)) if has_more.is_some() => {
            Ok(Some(with_parameter(current, "page[after]", cursor)))
        }
        // Stopping here would pass part of the list off as all of it.
        (None, _)
            if has_more.is_some()
                || ["next", "next_page"]
                    .iter()
                    .any(|key| content[key].as_str().is_some_and(|next| !next.is_empty())) =>
        {
            Err(lost("the page says that there are more, but gives no link or cursor"))
        }
        (None, _) => Ok(None),
    }
}

fn with_parameter(url: &Url, name: &str, value: &str) -> Url {
    let mut changed = url.clone();
    changed
        .query_pairs_mut()
        .clear()
        .extend_pairs(url.query_pairs().filter(|(other, _)| other != name))
        .append_pair(name, value);
    changed
}

/// The target of `rel=next` in a `Link` header (RFC 8288).
fn next_link(links: &str) -> Option<&str> {
    links.split('<').skip(1).find_map(|link| {
        let (target, parameters) = link.split_once('>')?;
        let mut parameters =
            parameters.split([';', ',']).filter_map(|parameter| parameter.split_once('='));
        let (_, relations) =
            parameters.find(|(name, _)| name.trim().eq_ignore_ascii_case("rel"))?;
        relations
            .split(['"', ' '])
            .any(|relation| relation.eq_ignore_ascii_case("next"))
            .then_some(target)
    })
}
