//! Zendesk's ways to page a list.

use std::rc::Rc;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Call, Refusal};
use crate::account::Limit;
use crate::records::{Direction, Key, Position, Walk};
use crate::resources::Service;

pub(super) const MAX_PAGE_SIZE: usize = 100;
const MAX_OFFSET: usize = 10_000;
pub(super) const SIZE: &str = "page[size]";
pub(super) const AFTER: &str = "page[after]";
const BEFORE: &str = "page[before]";

type Walker<'a, T> = Box<dyn Fn(Option<Position>, Direction) -> Walk<'a, (Position, T)> + 'a>;

/// Items in an order, which can be walked from any position without a look at the others.
pub(super) struct Listing<'a, T> {
    walk: Walker<'a, T>,
    direction: Direction,
    /// Known unless a filter would have to be run to find it.
    len: Option<usize>,
}

pub(super) struct Page<T> {
    pub(super) items: Vec<T>,
    /// The members of the body that lead to other pages.
    pub(super) paging: Value,
}

impl<T> Page<T> {
    /// A whole list as its only page.
    pub(super) fn whole(items: Vec<T>) -> Self {
        let paging = json!({ "next_page": null, "previous_page": null, "count": items.len() });
        Self { items, paging }
    }

    /// The body, with the items under `name`.
    pub(super) fn under(self, name: &str, show: impl FnMut(T) -> Value) -> Value {
        let Self { items, mut paging } = self;
        if let Value::Object(body) = &mut paging {
            body.shift_insert(0, name.to_owned(), items.into_iter().map(show).collect());
        }
        paging
    }
}

impl<'a, T: Clone + 'a> Listing<'a, T> {
    pub(super) fn sorted(items: impl IntoIterator<Item = (Position, T)>) -> Self {
        let mut items: Vec<_> = items.into_iter().collect();
        items.sort_unstable_by(|(one, _), (other, _)| one.cmp(other));
        let (len, items) = (items.len(), Rc::new(items));
        let walk = move |start: Option<Position>, direction: Direction| {
            let range = match (start, direction) {
                (None, _) => 0..len,
                (Some(start), Direction::Up) => items.partition_point(|(at, _)| *at <= start)..len,
                (Some(start), Direction::Down) => 0..items.partition_point(|(at, _)| *at < start),
            };
            let items = Rc::clone(&items);
            direction.walk(range.map(move |index| items[index].clone()))
        };
        Self::new(Some(len), walk)
    }

    pub(super) fn by_id(items: impl IntoIterator<Item = (u64, T)>) -> Self {
        Self::sorted(items.into_iter().map(|(id, item)| ((Key::None, id), item)))
    }
}

impl<'a, T: 'a> Listing<'a, T> {
    pub(super) fn new(
        len: Option<usize>,
        walk: impl Fn(Option<Position>, Direction) -> Walk<'a, (Position, T)> + 'a,
    ) -> Self {
        Self { walk: Box::new(walk), direction: Direction::Up, len }
    }

    pub(super) fn going(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    pub(super) fn filter(self, keeps: impl Fn(&T) -> bool + 'a) -> Self {
        let (Self { walk, direction, .. }, keeps) = (self, Rc::new(keeps));
        let walk = move |start, direction| -> Walk<'a, _> {
            let keeps = Rc::clone(&keeps);
            Box::new(walk(start, direction).filter(move |(_, item)| keeps(item)))
        };
        Self::new(None, walk).going(direction)
    }

    /// The items after `start`, in the list's order.
    pub(super) fn after(&self, start: Option<Position>) -> Walk<'a, (Position, T)> {
        (self.walk)(start, self.direction)
    }

    pub(super) fn len(&self) -> usize {
        self.len.unwrap_or_else(|| self.after(None).count())
    }

    /// The page that the request asks for, in either way.
    pub(super) fn page(&self, call: &Call<'_>) -> Result<Page<T>, Refusal> {
        if is_by_cursor(call) { self.by_cursor(call) } else { self.by_offset(call) }
    }

    pub(super) fn by_cursor(&self, call: &Call<'_>) -> Result<Page<T>, Refusal> {
        let size = size(call, SIZE, MAX_PAGE_SIZE)?;
        let (after, before) = (cursor(call, AFTER)?, cursor(call, BEFORE)?);
        let is_backward = before.is_some();
        let mut ahead = match (after, before) {
            (Some(_), Some(_)) => {
                return Err(invalid(format!("send `{AFTER}` or `{BEFORE}`, not both")));
            }
            (None, before @ Some(_)) => (self.walk)(before, self.direction.reversed()),
            (after, None) => self.after(after),
        };
        let mut found: Vec<_> = ahead.by_ref().take(size).collect();
        let has_more = ahead.next().is_some();
        if is_backward {
            found.reverse();
        }

        let [before, after] =
            [found.first(), found.last()].map(|edge| edge.map(|(at, _)| encode(call, at)));
        let link = |name, cursor: &Option<String>| {
            cursor.as_ref().map(|cursor| call.link(&["page", AFTER, BEFORE], &[(name, cursor)]))
        };
        // Support's last page has a `next` link too, so only `has_more` ends the list.
        let mut links = json!({ "prev": link(BEFORE, &before), "next": link(AFTER, &after) });
        if call.operation.service == Service::HelpCenter {
            let end = Some(encode(
                call,
                &match self.direction {
                    Direction::Up => (Key::Text(char::MAX.to_string().into()), u64::MAX),
                    Direction::Down => (Key::None, 0),
                },
            ));
            links =
                json!({ "first": call.link(&[AFTER, BEFORE], &[]), "last": link(BEFORE, &end) });
            if call.query.peek(AFTER).is_some() || (is_backward && has_more) {
                links["prev"] = link(BEFORE, &before).into();
            }
            if has_more || is_backward {
                links["next"] = link(AFTER, &after).into();
            }
        }

        let meta = json!({ "has_more": has_more, "after_cursor": after, "before_cursor": before });
        let items = found.into_iter().map(|(_, item)| item).collect();
        Ok(Page { items, paging: json!({ "meta": meta, "links": links }) })
    }

    pub(super) fn by_offset(&self, call: &Call<'_>) -> Result<Page<T>, Refusal> {
        let offset = Offset::of(call)?;
        if offset.skipped() >= MAX_OFFSET {
            return Err(Refusal::BadRequest {
                error: "InvalidPaginationDepth",
                reason: format!("offset paging ends at {MAX_OFFSET} records; use `{SIZE}`"),
            });
        }
        let items = self.after(None).skip(offset.skipped()).take(offset.size).map(|(_, item)| item);
        Ok(Page { items: items.collect(), paging: offset.paging(call, self.len()) })
    }

    /// By cursor with `page[size]`. Otherwise it starts at the newest, and goes on by `before_url`.
    pub(super) fn newest_first(&self, call: &Call<'_>) -> Result<Page<T>, Refusal> {
        if is_by_cursor(call) {
            return self.by_cursor(call);
        }
        let (size, from) =
            (size(call, "limit", 1000)?, cursor::<(Position, bool)>(call, "cursor")?);
        let is_forward = from.as_ref().is_some_and(|&(_, is_forward)| is_forward);
        let direction = if is_forward { Direction::Up } else { Direction::Down };
        let has_started = from.is_some();
        let mut ahead = (self.walk)(from.map(|(position, _)| position), direction);
        let mut found: Vec<_> = ahead.by_ref().take(size).collect();
        let (mut has_older, mut has_newer) = (ahead.next().is_some(), has_started);
        if is_forward {
            found.reverse();
            (has_older, has_newer) = (has_newer, has_older);
        }

        let before = found.last().filter(|_| has_older).map(|(at, _)| encode(call, &(at, false)));
        let after = found.first().filter(|_| has_newer).map(|(at, _)| encode(call, &(at, true)));
        let link = |cursor: &Option<String>| {
            cursor.as_ref().map(|cursor| call.link(&["cursor"], &[("cursor", cursor)]))
        };
        let paging = json!({
            "before_url": link(&before),
            "after_url": link(&after),
            "before_cursor": before,
            "after_cursor": after,
        });
        Ok(Page { items: found.into_iter().map(|(_, item)| item).collect(), paging })
    }
}

/// A page by its number.
pub(super) struct Offset {
    number: usize,
    pub(super) size: usize,
}

impl Offset {
    pub(super) fn of(call: &Call<'_>) -> Result<Self, Refusal> {
        let usual = if call.operation.service == Service::HelpCenter { 30 } else { MAX_PAGE_SIZE };
        let size = number(call, "per_page")?.unwrap_or(usual).min(MAX_PAGE_SIZE);
        Ok(Self { number: number(call, "page")?.unwrap_or(1), size })
    }

    pub(super) fn skipped(&self) -> usize {
        (self.number - 1).saturating_mul(self.size)
    }

    pub(super) fn paging(&self, call: &Call<'_>, count: usize) -> Value {
        let link = |page: usize| call.link(&["page"], &[("page", &page.to_string())]);
        let mut paging = json!({
            "next_page": (self.skipped() + self.size < count).then(|| link(self.number + 1)),
            "previous_page": (self.number > 1).then(|| link(self.number - 1)),
            "count": count,
        });
        if call.operation.service == Service::HelpCenter {
            paging["page"] = self.number.into();
            paging["per_page"] = self.size.into();
            paging["page_count"] = count.div_ceil(self.size).into();
        }
        paging
    }
}

pub(super) fn is_by_cursor(call: &Call<'_>) -> bool {
    [SIZE, AFTER, BEFORE].iter().any(|name| call.query.peek(name).is_some())
}

pub(super) fn invalid(reason: String) -> Refusal {
    Refusal::BadRequest { error: "InvalidPaginationParameter", reason }
}

/// A page's size, which by default and at most is `max`.
pub(super) fn size(call: &Call<'_>, name: &str, max: usize) -> Result<usize, Refusal> {
    Ok(number(call, name)?.unwrap_or(max).min(max))
}

fn number(call: &Call<'_>, name: &str) -> Result<Option<usize>, Refusal> {
    match call.query.get(name).map(str::parse) {
        None => Ok(None),
        Some(Ok(number @ 1..)) => Ok(Some(number)),
        Some(_) => Err(invalid(format!("`{name}` must be a whole number, 1 or more"))),
    }
}

/// What a cursor is good for: a list or an export of one kind of record, in one order.
fn purpose(call: &Call<'_>) -> String {
    let export = if call.operation.limit == Some(Limit::Exports) { "export " } else { "" };
    let order = call.query.peek("sort").unwrap_or_default();
    format!("{export}{}{order}", call.operation.kind.singular)
}

pub(super) fn encode(call: &Call<'_>, cursor: &impl Serialize) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(json!([purpose(call), cursor]).to_string())
}

pub(super) fn cursor<T: DeserializeOwned>(
    call: &Call<'_>,
    name: &str,
) -> Result<Option<T>, Refusal> {
    let Some(text) = call.query.get(name) else { return Ok(None) };
    let json = BASE64_URL_SAFE_NO_PAD.decode(text).unwrap_or_default();
    match serde_json::from_slice::<(String, T)>(&json) {
        Ok((made_for, cursor)) if made_for == purpose(call) => Ok(Some(cursor)),
        _ => Err(invalid(format!(
            "`{name}` must be a cursor from an earlier page of this list, in this order"
        ))),
    }
}
