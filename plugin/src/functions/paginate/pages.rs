//! Walks a list page by page. It ends only where the server says so, and is otherwise an error.

use std::collections::HashSet;
use std::time::Duration;

use httptask_data::json::entries;
use httptask_data::{LONGEST_RETRY_AFTER, Problem, pointer, suggest};
use serde_json::Value;
use sha2::{Digest, Sha256};
use url::Url;

use super::clues;
use super::overlap::Overlap;
use crate::sender::{Order, Sender};
use crate::verdict;
use crate::wire::delivery::Exchange;
use crate::wire::failure::{Cause, Failure};
use crate::wire::link;
use crate::wire::list::Items;
use crate::wire::response::Response;
use crate::zendesk::paging::{self, Step, Style};

/// Before each new try of a later page.
const PAUSES: [Duration; 4] = [
    Duration::from_millis(500),
    Duration::from_secs(1),
    Duration::from_secs(2),
    Duration::from_secs(4),
];

/// So many empty pages in a row are a list without end.
const MAX_IDLE_PAGES: usize = 10_000;

pub(super) struct Pages<'a> {
    sender: &'a Sender,
    first: &'a Url,
    /// `None` once the list has ended.
    next: Option<Order>,
    /// The task's `items`.
    wanted: Option<&'a str>,
    limit: usize,
    /// Where the items are, as a pointer, and how the pages go on. The first page decides both.
    shape: Option<(String, Style)>,
    /// Digests of the URLs, which for a long list would add up.
    visited: HashSet<[u8; 32]>,
    /// The latest that is known not to skip an item.
    cursor: Option<Value>,
    /// How many pages have gone by since one brought an item.
    idle_pages: usize,
    received: usize,
    /// The page before, in an export by time.
    overlap: Overlap,
}

pub(super) struct Page {
    /// Its list is empty.
    pub(super) response: Response,
    /// The pointer of that list.
    place: String,
    /// Those that are new and within the limit.
    pub(super) items: Items,
    /// How many it came with.
    length: usize,
}

impl<'a> Pages<'a> {
    pub(super) fn new(
        first: &'a Order,
        sender: &'a Sender,
        wanted: Option<&'a str>,
        limit: usize,
    ) -> Self {
        Self {
            sender,
            first: &first.request.url,
            next: Some(first.clone()),
            wanted,
            limit,
            shape: None,
            visited: HashSet::new(),
            cursor: paging::given_cursor(&first.request.url),
            idle_pages: 0,
            received: 0,
            overlap: Overlap::default(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.visited.len()
    }

    pub(super) fn is_done(&self) -> bool {
        self.next.is_none()
    }

    /// Where a later run goes on, or null.
    pub(super) fn cursor(&self) -> Value {
        self.cursor.clone().unwrap_or_default()
    }

    pub(super) async fn next(&mut self) -> Result<Option<Page>, Problem> {
        let Some(mut order) = self.next.take() else { return Ok(None) };
        self.visited.insert(digest(&order.request.url));
        let mut response = self.fetch(&order).await?;
        if response.content.is_null() {
            return self.judge_empty(&order, &response).map(|()| None);
        }

        let (place, style) = match &self.shape {
            Some(shape) => shape.clone(),
            None => {
                let place = self.find_list(&response)?;
                response.set_aside(&place);
                order.request.list = Some(place.clone());
                self.shape.insert((place, Style::of(self.first, &response.content))).clone()
            }
        };
        // It stays `Some`, so that a problem shows the page whole.
        let Some(items) = response.items.as_mut().map(std::mem::take) else {
            let detail = format!("page {} lacks the list that the first had", self.count());
            return Err(response.problem("The page has no such list").with_detail(detail));
        };
        if self.count() == 1
            && let Some(doubt) = style.doubt(self.first, &response.content)
        {
            self.sender.wire.warn(doubt);
        }
        let length = items.len();
        let (items, is_cut) = self.admit(items, style);
        // The cursor of a page that `limit` has cut lies past items that were not given.
        if !is_cut {
            self.cursor = style.cursor(&response.content).cloned().or(self.cursor.take());
        } else if self.count() == 1 && paging::is_export(&response.content) {
            self.sender.wire.warn(
                "`limit` ends within the first page, so the cursor has not moved; set \
                 `per_page` to no more than `limit`",
            );
        }
        self.idle_pages = if items.is_empty() { self.idle_pages + 1 } else { 0 };
        if self.idle_pages > MAX_IDLE_PAGES {
            return Err(stopped(
                &response,
                format!("{MAX_IDLE_PAGES} pages in a row brought no item"),
            ));
        }

        let page = Page { response, place, items, length };
        if self.received < self.limit
            && let Some(url) = self.after(&page, &order, style)?
        {
            order.request.url = url;
            self.next = Some(order);
        }
        Ok(Some(page))
    }

    /// Asking for a page changes nothing, whatever its method. So a later one is asked for again,
    /// where a retry of the whole task would lose those before it.
    async fn fetch(&self, order: &Order) -> Result<Response, Problem> {
        let mut pauses = PAUSES.iter().filter(|_| self.count() > 1);
        let mut tries = 1;
        loop {
            let (mut problem, may_pass) = match self.sender.send(order).await {
                Err(Failure { problem, cause }) => (problem, cause != Cause::Lasting),
                Ok(Exchange { response, .. }) => {
                    match verdict::content(&order.request, order.terms, &response) {
                        Ok(()) => {
                            self.sender.warn_of_flaws(order, &response);
                            return Ok(response);
                        }
                        Err(problem) => (problem, may_pass(&response, order)),
                    }
                }
            };

            let Some(pause) = pauses.next().filter(|_| may_pass) else {
                if tries > 1 {
                    problem.hints =
                        vec![format!("Page {} was asked for {tries} times.", self.count())];
                }
                return Err(problem);
            };
            let pause = Duration::from_secs(problem.retry_after.unwrap_or_default()).max(*pause);
            let title = problem.title.as_deref().unwrap_or_default();
            self.sender
                .wire
                .wait(
                    pause,
                    &format!("page {} failed ({title}); asking again in {pause:?}", self.count()),
                )
                .await;
            tries += 1;
        }
    }

    fn judge_empty(&self, order: &Order, response: &Response) -> Result<(), Problem> {
        if self.count() > 1 {
            let detail =
                format!("page {} has no content, though the one before led to it", self.count());
            return Err(stopped(response, detail));
        }
        if response.status != 204 {
            self.sender.wire.warn(&format!(
                "the answer to {} has no content, and was taken for an empty list",
                order.request.summary()
            ));
        }
        Ok(())
    }

    /// The pointer of the list in the first page.
    fn find_list(&self, response: &Response) -> Result<String, Problem> {
        let content = &response.content;
        let lists: Vec<_> = entries(content)
            .filter(|(_, value)| value.is_array())
            .map(|(key, _)| key.as_str())
            .collect();
        let place = match (self.wanted, &lists[..]) {
            (Some(key), _) if lists.contains(&key) => pointer::child("", key),
            (Some(path), _) => format!("/{}", path.replace('.', "/")),
            (None, [only]) if *only != "errors" => pointer::child("", only),
            (None, _) => String::new(),
        };
        if content.pointer(&place).is_some_and(Value::is_array) {
            return Ok(place);
        }
        let detail = match (self.wanted, &lists[..]) {
            (None, ["errors"]) => "its only list is `errors`".to_owned(),
            (wanted, _) => {
                let mend = suggest::one_of(wanted.unwrap_or_default(), lists);
                format!("`items` must be the key of the list; {mend}")
            }
        };
        Err(response.problem("The page has no such list").with_detail(detail))
    }

    /// Counts in the items that are new and within the limit, and says whether that left any out.
    fn admit(&mut self, items: Items, style: Style) -> (Items, bool) {
        let is_new = match style {
            Style::ByTime => self.overlap.turn_to(&items),
            Style::Forward | Style::Backward => vec![true; items.len()],
        };
        let mut admitted = Vec::new();
        for (item, is_new) in items.into_iter().zip(is_new) {
            if self.received == self.limit {
                return (admitted, true);
            }
            if is_new {
                admitted.push(item);
                self.received += 1;
            }
        }
        (admitted, false)
    }

    /// Where the page after `page` is, or `None` if that was the last.
    fn after(&self, page: &Page, order: &Order, style: Style) -> Result<Option<Url>, Problem> {
        let response = &page.response;
        let here = &response.request(&order.request).url;
        let follow =
            |link: &str| here.join(link).map_err(|_| lost(response, "its link is not a URL"));
        let next = match style.step(&response.content, page.length == 0) {
            Step::End => return Ok(None),
            Step::Link(link) => follow(link)?,
            step => match (linked_in_headers(response)?, step) {
                (Some(link), _) => follow(link)?,
                (None, Step::Parameter(name, value)) => with_parameter(here, name, &value),
                (None, Step::Lost) => {
                    return Err(lost(
                        response,
                        "the page says that there are more, but gives no link or cursor",
                    ));
                }
                (None, _) => return self.confirm_end(page, order).map(|()| None),
            },
        };

        let Some(next) = self.sender.wire.transport.on_same_origin(&next, self.first) else {
            let origin = next.origin().ascii_serialization();
            return Err(stopped(response, format!("the next page is on another origin, {origin}")));
        };
        if !self.visited.contains(&digest(&next)) {
            return Ok(Some(next));
        }
        let links_to_itself = next == order.request.url;
        if links_to_itself && style.may_end_on_itself(&response.content, page.length) {
            if paging::is_full(&next, page.length) {
                self.sender.wire.warn(
                    "the last page of the export is full, so more records may share its last \
                     second; ask for larger pages",
                );
            }
            return Ok(None);
        }
        Err(if links_to_itself && style == Style::ByTime {
            stopped(
                response,
                "the export is stuck on one second, which more records share than a page holds"
                    .to_owned(),
            )
            .with_hint(
                "An export by cursor, such as `incremental/tickets/cursor`, cannot get stuck.",
            )
        } else {
            stopped(
                response,
                format!(
                    "the pages form a loop: page {} leads back to an earlier one",
                    self.count()
                ),
            )
        })
    }

    /// Looks for signs that a page which names no next one is not the last.
    fn confirm_end(
        &self,
        Page { response, place, .. }: &Page,
        order: &Order,
    ) -> Result<(), Problem> {
        if let Some(clue) = clues::of_a_next_page(response, place) {
            return Err(lost(
                response,
                &format!(
                    "{clue} suggests that there are more, in a style of paging that httptask \
                     does not know"
                ),
            )
            .with_hint("Follow the pages with `call: http` in a loop."));
        }
        if let Some(hint) = paging::search_was_cut(self.first, &response.content, self.received) {
            let detail = format!(
                "the search has {} hits, and gave only {}",
                response.content["count"], self.received
            );
            return Err(stopped(response, detail).with_hint(hint));
        }

        let started_further_on = self
            .first
            .query_pairs()
            .any(|(name, _)| ["page", "offset", "cursor", "page[after]"].contains(&&*name));
        if !started_further_on
            && let Some((name, total)) = clues::of_more_items(response, self.received)
        {
            self.sender.wire.warn(&format!(
                "{} gave {} items and no next page, but its `{name}` is {total}",
                order.request.summary(),
                self.received
            ));
        }
        Ok(())
    }
}

impl Page {
    /// The page's other lists, by name.
    pub(super) fn take_other_lists(&mut self) -> Vec<(String, Vec<Value>)> {
        let members = self.response.content.as_object_mut().into_iter().flatten();
        let others = members.filter(|(name, _)| pointer::child("", name) != self.place);
        others
            .filter_map(|(name, member)| {
                Some((name.clone(), std::mem::take(member.as_array_mut()?)))
            })
            .collect()
    }
}

/// Whether a refusal is worth another try, beyond those that its `Retry-After` has brought.
fn may_pass(response: &Response, order: &Order) -> bool {
    let is_over = response.retry_after.is_some_and(|wait| {
        wait > LONGEST_RETRY_AFTER || order.terms.repeats_after(response.status)
    });
    matches!(response.status, 408 | 429 | 500..) && !is_over
}

fn linked_in_headers(response: &Response) -> Result<Option<&str>, Problem> {
    for header in
        response.headers.all("link").filter(|header| header.to_lowercase().contains("next"))
    {
        let found = link::next(header).map_err(|link::Malformed| {
            lost(response, "its `Link` header is not of the form `<URL>; rel=next`")
        })?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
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

fn lost(response: &Response, detail: &str) -> Problem {
    response.problem("The next page cannot be found").with_detail(detail)
}

pub(super) fn stopped(response: &Response, detail: String) -> Problem {
    response.problem("Paging was stopped").with_detail(detail)
}

fn digest(url: &Url) -> [u8; 32] {
    Sha256::digest(url.as_str()).into()
}
