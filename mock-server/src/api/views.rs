//! The tickets that meet a view's conditions.

use serde_json::{Value, json};

use super::listing::Selection;
use super::{Answer, Call, Operation, Refusal, ok};
use crate::lenient;
use crate::records::{Key, Row, custom_value, items};
use crate::remark::RemarkKind;
use crate::resources::{Kind, Shape};

type Condition = Box<dyn Fn(&Row) -> bool>;

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Kind::Ticket
            .route(
                "GET views/{view_id}/tickets",
                "ListTicketsFromView",
                "List the tickets in a view",
                tickets,
            )
            .tag("Views")
            .lists_records(),
        Kind::View
            .route(
                "GET views/{view_id}/count",
                "GetViewCount",
                "Count the tickets in a view",
                count,
            )
            .tells("The number, under `view_count.value`."),
    ]
}

fn tickets(call: &mut Call<'_>) -> Answer {
    let execution = &call.record(Kind::View)?["execution"];
    if ["sort_by", "group_by"].iter().any(|key| !execution[key].is_null()) {
        call.remarks.add(
            RemarkKind::NotEmulated,
            None,
            "the mock does not sort or group by a view's own columns",
        );
    }
    selection(call)?.answer()
}

fn count(call: &mut Call<'_>) -> Answer {
    let (id, value) = (call.record(Kind::View)?.id, selection(call)?.ordered(None).len());
    let url = call.url(format_args!("views/{id}/count"));
    ok(&json!({
        "view_count": {
            "url": url,
            "view_id": id,
            "value": value,
            "pretty": value.to_string(),
            "fresh": true,
        },
    }))
}

fn selection<'a>(call: &'a Call<'a>) -> Result<Selection<'a>, Refusal> {
    let view = call.record(Kind::View)?;
    let [all, any] = ["all", "any"].map(|name| {
        let mut conditions = Vec::new();
        for described in items(&view["conditions"][name]) {
            match condition(call, described) {
                Some(condition) => conditions.push(condition),
                None => {
                    let message = "is ignored: the mock does not emulate this condition of a view";
                    call.remarks.add(RemarkKind::NotEmulated, described["field"].as_str(), message);
                }
            }
        }
        conditions
    });
    Ok(Selection::all(call, Kind::Ticket).keep(move |ticket| {
        all.iter().all(|holds| holds(ticket))
            && (any.is_empty() || any.iter().any(|holds| holds(ticket)))
    }))
}

fn condition(call: &Call<'_>, described: &Value) -> Option<Condition> {
    let (name, operator) =
        (described["field"].as_str()?, described["operator"].as_str().unwrap_or("is"));
    let value = match &described["value"] {
        value if value == "current_user" => call.caller.actor.id.to_string(),
        Value::Null => String::new(),
        value => lenient::read(value).ok()?,
    };
    let is_negated = matches!(operator, "is_not" | "not_includes");

    let holds: Condition = match (name, operator) {
        ("current_tags", "includes" | "not_includes") => Box::new(move |ticket| {
            ticket.texts("tags").any(|tag| value.split_whitespace().any(|wanted| wanted == tag))
        }),
        ("status" | "priority", "less_than" | "greater_than") => {
            let field = Kind::Ticket.resource().field(name)?;
            if !matches!(field.shape, Shape::Choice(choices) if choices.contains(&&*value)) {
                return None;
            }
            let (bound, wants_less) =
                (Key::of(&field.shape, &value.into()), operator == "less_than");
            Box::new(move |ticket| {
                ticket.keys(field).any(|key| if wants_less { key < bound } else { key > bound })
            })
        }
        (_, "is" | "is_not") if value != "current_groups" && value != "requester_id" => {
            let is = move |held: &Value| match items(held) {
                [] => value.is_empty(),
                held => {
                    held.iter().any(|one| lenient::read::<String>(one).unwrap_or_default() == value)
                }
            };
            match name.strip_prefix("custom_fields_") {
                Some(id) => {
                    let id = Value::from(id.parse::<u64>().ok()?);
                    Box::new(move |ticket| is(custom_value(ticket, &id)))
                }
                None => {
                    let field = Kind::Ticket
                        .resource()
                        .field(name)
                        .filter(|field| field.is_stored && !field.occasions.is_empty())?;
                    Box::new(move |ticket| is(ticket.shown(field)))
                }
            }
        }
        _ => return None,
    };
    Some(Box::new(move |ticket| holds(ticket) != is_negated))
}
