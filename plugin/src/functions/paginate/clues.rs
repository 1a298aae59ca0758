//! Signs that a list goes on in a style that is not known here.

use httptask_data::pointer;
use serde_json::Value;

use crate::wire::response::Response;

const TOTALS: [&str; 6] =
    ["count", "total", "total_count", "totalCount", "total_results", "totalResults"];

/// The name of a member outside the list at `items`, or of a header, that speaks of a next page.
pub(super) fn of_a_next_page(response: &Response, items: &str) -> Option<String> {
    if let Some(place) = find(&response.content, "", items, false) {
        return Some(format!("`{}`", place[1..].replace('/', ".")));
    }
    // Whole words only, or `x-nextjs-cache` would count.
    let speaks_of_it =
        |name: &str| name.split('-').any(|word| word == "next" || word.starts_with("continuation"));
    let (name, _) = response
        .headers
        .iter()
        .find(|(name, value)| speaks_of_it(name) && !["", "false", "0"].contains(value))?;
    Some(format!("the header `{name}`"))
}

fn find(value: &Value, at: &str, items: &str, is_under_next: bool) -> Option<String> {
    match value {
        _ if at == items => None,
        Value::Object(members) => members.iter().find_map(|(name, member)| {
            let at = pointer::child(at, name);
            let word = name.to_lowercase().replace(['_', '-'], "");
            let says_more = match word.as_str() {
                "hasmore" | "more" | "moreresults" | "istruncated" => member == true,
                "islast" | "islastpage" | "lastpage" if member.is_boolean() => member == false,
                "totalpages" | "pagecount" | "lastpage" => {
                    ["page", "current_page", "currentPage"].iter().any(|key| {
                        value[key].as_u64().is_some_and(|page| Some(page.max(1)) < member.as_u64())
                    })
                }
                _ => false,
            };
            let is_next =
                word.contains("next") || word.contains("continuation") || value["rel"] == "next";
            if says_more { Some(at) } else { find(member, &at, items, is_under_next || is_next) }
        }),
        // A record in another list is data, whatever its fields are called.
        Value::Array(list) => list
            .iter()
            .enumerate()
            .filter(|(_, item)| is_under_next || is_about_paging(at) || item.get("id").is_none())
            .find_map(|(index, item)| find(item, &format!("{at}/{index}"), items, is_under_next)),
        Value::Null | Value::Bool(false) => None,
        scalar => (is_under_next && scalar != "" && scalar != 0).then(|| at.to_owned()),
    }
}

fn is_about_paging(place: &str) -> bool {
    ["links", "paging", "pagination"].iter().any(|name| place.ends_with(name))
}

/// A member or a header that counts more items than the `length` that came, and its number.
pub(super) fn of_more_items(response: &Response, length: usize) -> Option<(&'static str, u64)> {
    let page = &response.content;
    let in_body = [page, &page["meta"], &page["pagination"]].into_iter().flat_map(|owner| {
        TOTALS.into_iter().filter_map(|name| Some((name, owner[name].as_u64()?)))
    });
    let in_headers = ["x-total-count", "x-total"]
        .into_iter()
        .filter_map(|name| Some((name, response.header(name)?.parse().ok()?)));
    in_body.chain(in_headers).find(|(_, total)| *total > length as u64)
}
