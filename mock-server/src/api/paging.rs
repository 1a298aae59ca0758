//! Zendesk's two ways to page a list, both in the order of ids.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::{Value, json};
use url::form_urlencoded;

use super::{Call, Refusal};

const MAX_PAGE_SIZE: usize = 100;
const MAX_OFFSET: usize = 10_000;
const SIZE: &str = "page[size]";
const AFTER: &str = "page[after]";
const BEFORE: &str = "page[before]";

type Row<'a, T> = (&'a u64, &'a T);
type Filter<'a, T> = Box<dyn Fn(&T) -> bool + 'a>;

/// The rows that a route lists.
pub(super) struct Listing<'a, T> {
    rows: &'a BTreeMap<u64, T>,
    filters: Vec<Filter<'a, T>>,
}

impl<'a, T> Listing<'a, T> {
    pub(super) fn of(rows: &'a BTreeMap<u64, T>) -> Self {
        Self { rows, filters: Vec::new() }
    }

    /// Keeps only the rows that match `wanted`, if there is one.
    pub(super) fn filter<W: 'a>(
        mut self,
        wanted: Option<W>,
        matches: impl Fn(&T, &W) -> bool + 'a,
    ) -> Self {
        if let Some(wanted) = wanted {
            self.filters.push(Box::new(move |row| matches(row, &wanted)));
        }
        self
    }

    /// The body of the page that the request asks for, with its rows under `name`.
    pub(super) fn page(
        &self,
        call: &Call<'_>,
        name: &str,
        view: impl Fn(u64, &T) -> Value,
    ) -> Result<Value, Refusal> {
        let is_cursor = [SIZE, AFTER, BEFORE].iter().any(|name| call.request.query(name).is_some());
        let (rows, mut body) =
            if is_cursor { self.by_cursor(call)? } else { self.by_offset(call)? };
        let rows = rows.into_iter().map(|(&id, row)| view(id, row)).collect();
        if let Value::Object(body) = &mut body {
            body.shift_insert(0, name.to_owned(), rows);
        }
        Ok(body)
    }

    fn keeps(&self, (_, row): &Row<'a, T>) -> bool {
        self.filters.iter().all(|filter| filter(row))
    }

    fn by_cursor(&self, call: &Call<'_>) -> Result<(Vec<Row<'a, T>>, Value), Refusal> {
        let size = number(call, SIZE)?.unwrap_or(MAX_PAGE_SIZE).min(MAX_PAGE_SIZE);
        let mut ahead: Box<dyn Iterator<Item = Row<'a, T>>> =
            match (cursor(call, AFTER)?, cursor(call, BEFORE)?) {
                (None, None) => Box::new(self.rows.iter()),
                (Some(id), None) => Box::new(self.rows.range((Excluded(id), Unbounded))),
                (None, Some(id)) => Box::new(self.rows.range(..id).rev()),
                (Some(_), Some(_)) => {
                    return Err(invalid(format!("send `{AFTER}` or `{BEFORE}`, not both")));
                }
            };
        let mut rows: Vec<_> = ahead.by_ref().filter(|row| self.keeps(row)).take(size).collect();
        let has_more = ahead.any(|row| self.keeps(&row));
        rows.sort_unstable_by_key(|&(id, _)| id);

        let encode = |(id, _): &Row<'a, T>| BASE64_URL_SAFE_NO_PAD.encode(id.to_be_bytes());
        let (before, after) = (rows.first().map(encode), rows.last().map(encode));
        // The last page has a `next` link too, as Zendesk's has. Only `has_more` ends the list.
        let paging = json!({
            "meta": { "has_more": has_more, "after_cursor": after, "before_cursor": before },
            "links": {
                "prev": before.as_ref().map(|cursor| link(call, BEFORE, cursor)),
                "next": after.as_ref().map(|cursor| link(call, AFTER, cursor)),
            },
        });
        Ok((rows, paging))
    }

    fn by_offset(&self, call: &Call<'_>) -> Result<(Vec<Row<'a, T>>, Value), Refusal> {
        let size = number(call, "per_page")?.unwrap_or(MAX_PAGE_SIZE).min(MAX_PAGE_SIZE);
        let page = number(call, "page")?.unwrap_or(1);
        let offset = (page - 1).saturating_mul(size);
        if offset >= MAX_OFFSET {
            return Err(Refusal::BadRequest {
                error: "InvalidPaginationDepth",
                reason: format!("offset paging ends at {MAX_OFFSET} records; use `{SIZE}`"),
            });
        }
        let kept = || self.rows.iter().filter(|row| self.keeps(row));
        let count = if self.filters.is_empty() { self.rows.len() } else { kept().count() };
        let link_to = |page: usize| link(call, "page", &page.to_string());
        let paging = json!({
            "next_page": (offset + size < count).then(|| link_to(page + 1)),
            "previous_page": (page > 1).then(|| link_to(page - 1)),
            "count": count,
        });
        Ok((kept().skip(offset).take(size).collect(), paging))
    }
}

fn invalid(reason: String) -> Refusal {
    Refusal::BadRequest { error: "InvalidPaginationParameter", reason }
}

fn number(call: &Call<'_>, name: &str) -> Result<Option<usize>, Refusal> {
    match call.request.query(name).map(|text| text.parse()) {
        None => Ok(None),
        Some(Ok(number @ 1..)) => Ok(Some(number)),
        Some(_) => Err(invalid(format!("`{name}` must be a whole number, 1 or more"))),
    }
}

fn cursor(call: &Call<'_>, name: &str) -> Result<Option<u64>, Refusal> {
    let Some(text) = call.request.query(name) else { return Ok(None) };
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(&*text).ok().and_then(|bytes| bytes.try_into().ok());
    let bytes =
        bytes.ok_or_else(|| invalid(format!("`{name}` must be a cursor from an earlier page")))?;
    Ok(Some(u64::from_be_bytes(bytes)))
}

/// The request's own address, at another position.
fn link(call: &Call<'_>, name: &str, position: &str) -> String {
    let url = call.request.url;
    let kept = url.query_pairs().filter(|(key, _)| !["page", AFTER, BEFORE].contains(&&**key));
    let mut query = form_urlencoded::Serializer::new(String::new());
    query.append_pair(name, position).extend_pairs(kept);
    format!("{}{}?{}", call.origin, url.path(), query.finish())
}
