//! What a macro would do. Applying one saves nothing.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{Answer, Call, Operation, ok};
use crate::lenient;
use crate::records::{Row, items};
use crate::remark::RemarkKind;
use crate::resources::Kind;

pub(super) fn operations() -> Vec<Operation> {
    let outcome = "The changes, under `result.ticket`. To save them, send them to UpdateTicket.";
    vec![
        Kind::Macro
            .route(
                "GET macros/categories",
                "ListMacroCategories",
                "List macro categories",
                categories,
            )
            .about("A macro's category is its title up to the last `::`.")
            .tells("The names, under `categories`."),
        Kind::Macro
            .route(
                "GET macros/{macro_id}/apply",
                "ShowChangesToTicket",
                "Show what a macro changes",
                changes,
            )
            .tells(outcome),
        Kind::Macro
            .route(
                "GET tickets/{ticket_id}/macros/{macro_id}/apply",
                "ShowTicketAfterChanges",
                "Show a ticket as a macro would leave it",
                preview,
            )
            .tells(outcome),
    ]
}

fn categories(call: &mut Call<'_>) -> Answer {
    let titles = call.records()[Kind::Macro].iter().map(|each| each.text("title"));
    let names: BTreeSet<_> =
        titles.filter_map(|title| Some(title.rsplit_once("::")?.0.trim())).collect();
    ok(&json!({ "categories": names }))
}

fn changes(call: &mut Call<'_>) -> Answer {
    apply(call, call.record(Kind::Macro)?, json!({}))
}

fn preview(call: &mut Call<'_>) -> Answer {
    apply(call, call.record(Kind::Macro)?, call.show(call.record(Kind::Ticket)?))
}

fn apply(call: &Call<'_>, rule: &Row, mut ticket: Value) -> Answer {
    for action in items(&rule["actions"]) {
        let (field, value) = (action["field"].as_str().unwrap_or_default(), &action["value"]);
        let words = lenient::words(value).unwrap_or_default();
        let mut tags: BTreeSet<_> =
            lenient::words(&ticket["tags"]).unwrap_or_default().into_iter().collect();
        match field {
            "status" | "priority" | "type" | "subject" => ticket[field] = value.clone(),
            "assignee_id" if value == "current_user" => ticket[field] = call.caller.actor.id.into(),
            "assignee_id" | "group_id" | "brand_id" | "ticket_form_id"
                if value.is_null() || value == "" || lenient::read::<u64>(value).is_ok() =>
            {
                ticket[field] = lenient::read::<u64>(value).ok().into();
            }
            "set_tags" => ticket["tags"] = words.into(),
            "current_tags" => {
                tags.extend(words);
                ticket["tags"] = json!(tags);
            }
            "remove_tags" => {
                tags.retain(|tag| !words.contains(tag));
                ticket["tags"] = json!(tags);
            }
            // The value may be a channel and then the text.
            "comment_value" => ticket["comment"]["body"] = json!(items(value).last()),
            "comment_value_html" => ticket["comment"]["html_body"] = value.clone(),
            "comment_mode_is_public" => {
                ticket["comment"]["public"] = lenient::read(value).unwrap_or(true).into()
            }
            _ => match field.strip_prefix("custom_fields_").and_then(|id| id.parse::<u64>().ok()) {
                Some(id) => {
                    let others =
                        items(&ticket["custom_fields"]).iter().filter(|each| each["id"] != id);
                    ticket["custom_fields"] =
                        others.cloned().chain([json!({ "id": id, "value": value })]).collect();
                }
                None => {
                    let message = "is left out: the mock does not emulate this action of a macro";
                    call.remarks.add(RemarkKind::NotEmulated, Some(field), message);
                }
            },
        }
        if value.to_string().contains("{{") {
            let message = "keeps its placeholders: the mock does not emulate them";
            call.remarks.add(RemarkKind::NotEmulated, Some(field), message);
        }
    }
    ok(&json!({ "result": { "ticket": ticket } }))
}
