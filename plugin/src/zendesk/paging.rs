//! How the pages of Zendesk's lists lead from one to the next.
//!
//! | Style | Where | Ends by |
//! |---|---|---|
//! | Cursor | Most lists, and Sunshine Conversations in camel case | `has_more` |
//! | Offset | Older lists, search, Chat, Sell | No link |
//! | Export by cursor or by time | Support | `end_of_stream` |
//! | Export by time | Talk, Chat, routing, Help Center | An empty page, or a link to itself |
//! | Newest first | Ticket audits, trigger revisions | No `before_url` |

use httptask_data::json::plain;
use serde_json::Value;
use url::Url;

use super::{api, hints};

const LINKS: [&str; 6] =
    ["/links/next", "/next_page", "/after_url", "/next_url", "/meta/links/next_page", "/next"];
/// Where a page may have its cursor, and the parameter that takes it.
const CURSORS: [(&str, &str); 3] = [
    ("/meta/after_cursor", "page[after]"),
    ("/meta/afterCursor", "page[after]"),
    ("/after_cursor", "cursor"),
];
/// The most that an export by time gives at once, and that a search gives at all.
const A_THOUSAND: usize = 1000;

/// What the first page shows of a list's style.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Forward,
    /// It starts at the newest, and `after_url` leads back there.
    Backward,
    /// Each page repeats the last second of the one before.
    ByTime,
}

/// What a page says of the next.
pub(crate) enum Step<'a> {
    End,
    Link(&'a str),
    /// The same request, with this parameter set.
    Parameter(&'static str, String),
    /// There is more, and no way to it.
    Lost,
    /// It says nothing in any of Zendesk's styles.
    Unsaid,
}

impl Style {
    pub(crate) fn of(url: &Url, page: &Value) -> Self {
        let is_export = url.path().contains("/incremental")
            || has_parameter(url, "start_time")
            || page.get("end_of_stream").is_some()
            || page["next_page"].as_str().is_some_and(|link| link.contains("start_time="));
        if is_export && page["end_time"].is_number() && page.get("after_cursor").is_none() {
            return Self::ByTime;
        }
        let is_newest_first = api::route(url)
            .is_some_and(|route| route == "ticket_audits" || route.ends_with("/revisions"));
        let starts_at_the_newest = page["after_url"].is_null() && !has_parameter(url, "cursor");
        let goes_back = page
            .get("before_url")
            .is_some_and(|link| is_newest_first || (starts_at_the_newest && link.is_string()));
        if goes_back && has_more(page).is_none() { Self::Backward } else { Self::Forward }
    }

    /// Why the items may not be the ones that were meant, given the first page.
    pub(crate) fn doubt(self, url: &Url, page: &Value) -> Option<&'static str> {
        let has_both_ways =
            self == Self::Backward && page["after_url"].is_string() && has_parameter(url, "cursor");
        has_both_ways.then_some(
            "this list goes on from its `cursor` to older records; for the newer ones, \
             follow `after_url` with `call: http`, or use an incremental export",
        )
    }

    /// `is_empty` says that the page has no item.
    pub(crate) fn step(self, page: &Value, is_empty: bool) -> Step<'_> {
        // The last page still has a link, so a flag outweighs it.
        let has_more = has_more(page);
        if has_more == Some(false) || (has_more.is_none() && is_empty && self == Self::ByTime) {
            return Step::End;
        }
        let (links, cursors) = match self {
            Self::Backward => (&["/before_url"][..], &[("/before_cursor", "cursor")][..]),
            Self::Forward | Self::ByTime => (&LINKS[..], &CURSORS[..]),
        };
        let text = |place: &str| page.pointer(place)?.as_str().filter(|text| !text.is_empty());

        if let Some(number @ 1..) = page["next_page"].as_u64() {
            return Step::Parameter("page", number.to_string());
        }
        if let Some(link) = links.iter().find_map(|place| text(place).filter(|link| is_link(link)))
        {
            return Step::Link(link);
        }
        // Without a flag, a link that is null ends the list, whatever cursor stands beside it.
        let may_go_on = has_more.is_some()
            || (!is_empty && links.iter().all(|place| page.pointer(place).is_none()));
        match cursors.iter().find_map(|(place, parameter)| Some((*parameter, text(place)?))) {
            Some((parameter, cursor)) if may_go_on => Step::Parameter(parameter, cursor.to_owned()),
            _ if has_more.is_none() => Step::Unsaid,
            _ if self == Self::ByTime => {
                Step::Parameter("start_time", page["end_time"].to_string())
            }
            _ => Step::Lost,
        }
    }

    /// Where a later run goes on from `page`.
    pub(crate) fn cursor(self, page: &Value) -> Option<&Value> {
        match self {
            Self::Forward => CURSORS.iter().find_map(|(place, _)| {
                page.pointer(place).filter(|cursor| cursor.is_string() && *cursor != "")
            }),
            Self::ByTime => page.get("end_time").filter(|time| time.is_number()),
            Self::Backward => None,
        }
    }

    /// Whether a page of `length` items that links to itself is the last. If it holds all that
    /// a page can, or says that there is more, the export is stuck on one second.
    pub(crate) fn may_end_on_itself(self, page: &Value, length: usize) -> bool {
        self == Self::ByTime && has_more(page).is_none() && length < A_THOUSAND
    }
}

/// The cursor that the first request has, in the form that its pages would give it.
pub(crate) fn given_cursor(url: &Url) -> Option<Value> {
    let parameter = |wanted: &str| {
        url.query_pairs()
            .find(|(name, value)| name == wanted && !value.is_empty())
            .map(|(_, value)| value)
    };
    let cursor = CURSORS.iter().find_map(|(_, name)| parameter(name));
    // An export by cursor starts with a time too, but would not take that as its cursor.
    let is_by_time = api::route(url).is_none_or(|route| !route.ends_with("/cursor"));
    cursor.map(Value::from).or_else(|| {
        Some(parameter("start_time").filter(|_| is_by_time)?.parse::<u64>().ok()?.into())
    })
}

/// Whether `page` is of an export, whose cursor a job saves.
pub(crate) fn is_export(page: &Value) -> bool {
    page.get("end_of_stream").or(page.get("end_time")).is_some()
}

/// Whether a page of `length` items is as long as `url` asks for. A single item may just be the overlap.
pub(crate) fn is_full(url: &Url, length: usize) -> bool {
    let mut sizes = url.query_pairs().filter(|(name, _)| name == "limit" || name == "per_page");
    length > 1 && sizes.any(|(_, size)| size.parse().is_ok_and(|size: usize| length >= size))
}

/// As against a token, which in base64 may hold a `/` too.
fn is_link(text: &str) -> bool {
    text.contains('?') || text.contains("://") || (text.contains('/') && !text.contains(['=', '+']))
}

fn has_parameter(url: &Url, name: &str) -> bool {
    url.query_pairs().any(|(other, _)| other == name)
}

fn has_more(page: &Value) -> Option<bool> {
    let flag = |value: &Value| match plain(value).to_lowercase().as_str() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    };
    let says_more =
        [&page["meta"]["has_more"], &page["meta"]["hasMore"], &page["has_more"], &page["hasMore"]];
    says_more
        .into_iter()
        .find_map(flag)
        .or_else(|| flag(&page["end_of_stream"]).map(|is_last| !is_last))
}

/// The hint for a search that has ended after `received` hits, if it counts more than it can give.
pub(crate) fn search_was_cut(
    url: &Url,
    last_page: &Value,
    received: usize,
) -> Option<&'static str> {
    let route = api::route(url).filter(|route| route.rsplit('/').next() == Some("search"))?;
    let is_cut = received >= A_THOUSAND && last_page["count"].as_u64() > Some(received as u64);
    let started_at_the_top = url.query_pairs().all(|(name, value)| name != "page" || value == "1");
    let hint = if route == "search" {
        hints::SEARCH_CAP
    } else {
        "Zendesk gives no more for one query. Narrow it, or set `limit`."
    };
    (is_cut && started_at_the_top).then_some(hint)
}
