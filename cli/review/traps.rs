//! Requests that look right, and that Zendesk takes otherwise than they are meant.

use httptask_data::json::items;
use httptask_data::{Finding, Findings};
use serde_json::Value;

use super::call::{Call, Request};
use super::flow::Visit;

const TICKET: &str = "/api/v2/tickets/*";
const MANY_TICKETS: &str = "/api/v2/tickets/update_many";

pub(super) fn in_request(request: &Request, findings: &Findings) {
    for (path, export) in [
        ("/api/v2/search", "`/api/v2/search/export`"),
        ("/api/v2/users/search", "`/api/v2/search/export` with `filter[type]=user`"),
    ] {
        if let Some(size) = request.parameter("page[size]").filter(|_| request.is("GET", path)) {
            findings
                .push(Finding::warning(
                    &size.at,
                    "search does not page by cursor, and answers `page[size]` with 400",
                ))
                .mend(format!("write `per_page`, or use {export}"));
        }
    }

    if request.is("PUT", TICKET) {
        for (key, method) in [("additional_tags", "put"), ("remove_tags", "delete")] {
            if !request.body["ticket"][key].is_null() {
                let message = format!("`{key}` does nothing in the update of one ticket");
                findings
                    .push(Finding::warning(format!("{}/ticket/{key}", request.body_at), message))
                    .at_key()
                    .mend(format!(
                        "send `{{ tags: […] }}` with `{method}` to \
                         `/api/v2/tickets/{{id}}/tags`, or use `update_many`"
                    ))
                    .note("Zendesk ignores it there, and reports success.");
            }
        }
    }

    let has_ids = request.parameter("ids").is_some() || request.may_compute("ids");
    if request.is("PUT", MANY_TICKETS) && request.body["ticket"].is_object() && !has_ids {
        findings
            .push(Finding::warning(
                &request.address_at,
                "one `ticket` for many needs the parameter `ids`",
            ))
            .mend("add it under `query`, or send `tickets`, each with its `id`");
    }

    for (at, ticket) in updates(request) {
        let warn = |key: &str, message: &str, mend: &str| {
            findings.push(Finding::warning(format!("{at}/{key}"), message)).at_key().mend(mend);
        };
        match (&ticket["safe_update"], &ticket["updated_stamp"]) {
            (flag, _) if *flag == false || flag == "false" => {
                warn("safe_update", "Zendesk takes `safe_update: false` for true", "leave it out")
            }
            (Value::Null, Value::Null) => {}
            (Value::Null, _) => warn(
                "updated_stamp",
                "`updated_stamp` does nothing by itself",
                "add `safe_update: true`",
            ),
            (_, Value::Null) => warn(
                "safe_update",
                "`safe_update` has nothing to compare",
                "add `updated_stamp`, with the ticket's `updated_at`",
            ),
            _ => {}
        }
    }
}

pub(super) fn in_retries(calls: &[Call<'_>], visits: &[Visit], findings: &Findings) {
    let retried = visits.iter().filter(|visit| visit.guards.may_repeat);
    for (at, ticket) in retried.filter_map(|visit| calls[visit.call].request()).flat_map(updates) {
        if !ticket["comment"].is_null() && ticket["safe_update"].is_null() {
            findings
                .push(Finding::warning(
                    format!("{at}/comment"),
                    "a retry can add this comment twice",
                ))
                .at_key()
                .mend(
                    "read the ticket before the `try`, and send `safe_update: true` with its \
                     `updated_at` as `updated_stamp`",
                )
                .note(
                    "After a lost reply the comment is there already, and Zendesk adds it again.",
                );
        }
    }
}

/// Each change to an existing ticket, with its pointer.
fn updates(request: &Request) -> Vec<(String, &Value)> {
    let at = &request.body_at;
    if !request.is("PUT", TICKET) && !request.is("PUT", MANY_TICKETS) {
        return Vec::new();
    }
    let listed = items(&request.body["tickets"])
        .enumerate()
        .map(|(index, ticket)| (format!("{at}/tickets/{index}"), ticket));
    listed.chain([(format!("{at}/ticket"), &request.body["ticket"])]).collect()
}
