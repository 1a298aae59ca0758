//! The Requests API: tickets as their requesters see them.

use serde_json::{Value, json};

use super::listing::Selection;
use super::{
    Access, Answer, Call, Operation, Outcome, Pages, Refusal, located, ok, sideload, tickets,
};
use crate::clock::stamp;
use crate::lenient;
use crate::records::{Invalid, Row};
use crate::resources::field::{choice, flag, list, number, object, text, time, unemulated};
use crate::resources::{Kind, Occasion, PRIORITIES, Role, Shape, Status, TYPES, comment_fields};

/// The fields of a ticket that its requester may set, once.
const OPENING: [&str; 8] = [
    "subject",
    "priority",
    "type",
    "due_at",
    "custom_fields",
    "ticket_form_id",
    "collaborators",
    "description",
];

pub(super) fn operations() -> Vec<Operation> {
    let route = |route, id, summary: &str, handler| {
        let on_behalf = text("X-On-Behalf-Of").about(
            "The id of the end user to act as. It takes an admin's token with `impersonate`.",
        );
        let operation = Kind::Ticket.route(route, id, summary, handler).header(on_behalf);
        operation
            .tag("Requests")
            .scope(Some("requests"))
            .role(Role::EndUser)
            .tells("The request, under `request`.")
    };
    let body = || {
        let opening = [
            text("subject").required(),
            text("description"),
            choice("priority", PRIORITIES),
            choice("type", TYPES),
            time("due_at"),
            number("ticket_form_id"),
            list("custom_fields", Shape::Map),
            list("collaborators", Shape::Any),
            object("requester", [text("name"), text("email")])
                .about("Who asks, without credentials."),
        ];
        let always = [
            object("comment", comment_fields()),
            flag("solved").only(&[Occasion::Update]).about("Where `can_be_solved_by_me` is true."),
        ];
        let others =
            unemulated("additional_collaborators email_ccs recipient tags via_followup_source_id");
        [object(
            "request",
            opening.map(|field| field.fixed()).into_iter().chain(always).chain(others),
        )
        .required()]
    };
    let opening = json!({
        "request": {
            "subject": "I cannot sign in",
            "comment": { "body": "It says my password is wrong." },
        },
    });
    let solving = json!({ "request": { "comment": { "body": "That worked." }, "solved": true } });
    vec![
        route("GET requests", "ListRequests", "List the caller's requests", list_own)
            .query(unemulated("status"))
            .lists_records()
            .gives(200, Outcome::Page("requests", Pages::CursorOrOffset)),
        route("POST requests", "CreateRequest", "Create a request", create)
            .about("Anyone may, with a `requester` in place of credentials.")
            .access(Access::Anyone)
            .json(Occasion::Create, body(), opening)
            .gives(201, Outcome::Other("The request, under `request`.")),
        route("GET requests/{request_id}", "ShowRequest", "Show a request", show).sideloads(),
        route("PUT requests/{request_id}", "UpdateRequest", "Update a request", update)
            .about("Adds a comment, or marks the request solved. Nothing else can change.")
            .json(Occasion::Update, body(), solving),
        route(
            "GET requests/{request_id}/comments",
            "ListComments",
            "List a request's comments",
            comments,
        )
        .about("The public ones, oldest first.")
        .query(unemulated("since role"))
        .lists_history("comments"),
    ]
}

fn list_own(call: &mut Call<'_>) -> Answer {
    let own =
        Selection::all(call, Kind::Ticket).with("requester_id", &[call.caller.actor.id.into()]);
    let body = own.page()?.under("requests", |ticket| view(call, ticket));
    ok(&sideload::add(call, "requests", body))
}

fn show(call: &mut Call<'_>) -> Answer {
    ok(&sideload::add(call, "request", json!({ "request": view(call, find(call)?) })))
}

fn create(call: &mut Call<'_>) -> Answer {
    let anonymous = call.caller.require_credentials().err();
    let is_anonymous = anonymous.is_some();
    let requester = &call.body["request"]["requester"];
    match (anonymous, requester) {
        (Some(refusal), Value::Null) => return Err(refusal),
        (None, Value::Object(_)) => {
            call.remarks.ignored("request.requester", "the caller is the requester")
        }
        _ => {}
    }
    let request = call.envelope("request")?;
    if lenient::read::<String>(&request["subject"])
        .ok()
        .is_none_or(|subject| subject.trim().is_empty())
    {
        return Err(Invalid::blank("subject").into());
    }

    let mut sent: Value = OPENING.iter().map(|&name| (name, request[name].clone())).collect();
    sent["comment"] = as_callers(&request["comment"]);
    if is_anonymous {
        sent["requester"] = requester.clone();
    }
    let mut writer = call.writer();
    let ticket = writer.create(writer.blank(Kind::Ticket), &sent)?;
    located(201, "request", &json!({ "request": view(call, &ticket) }))
}

/// A requester can add a comment and mark the request solved, and nothing else.
fn update(call: &mut Call<'_>) -> Answer {
    let (ticket, request) = (find(call)?, call.envelope("request")?);
    let comment = as_callers(&request["comment"]);
    let has_text = |name| comment[name].as_str().is_some_and(|text: &str| !text.trim().is_empty());
    let wants_solved = lenient::read(&request["solved"]).unwrap_or(false);
    if wants_solved && !requester_can_solve(ticket) {
        call.remarks.ignored("request.solved", "`can_be_solved_by_me` is false");
    }
    let status = if wants_solved && requester_can_solve(ticket) {
        Status::Solved
    } else if (has_text("body") || has_text("html_body")) && ticket.status() != Status::New {
        Status::Open
    } else {
        ticket.status()
    };

    let (id, sent) = (ticket.id, json!({ "comment": comment, "status": status }));
    let ticket = call.writer().update(Kind::Ticket, id, &sent, Occasion::Update)?;
    ok(&json!({ "request": view(call, &ticket) }))
}

fn comments(call: &mut Call<'_>) -> Answer {
    tickets::list_comments(call, find(call)?, tickets::Shows { private: false, inline: true })
}

fn find<'a>(call: &'a Call<'_>) -> Result<&'a Row, Refusal> {
    let ticket = call.record(Kind::Ticket)?;
    let requester_id = ticket["requester_id"].as_u64().unwrap_or_default();
    call.caller.actor.require_owner_or(Role::Agent, requester_id)?;
    Ok(ticket)
}

/// Here nobody writes in private or in another's name.
fn as_callers(comment: &Value) -> Value {
    if !comment.is_object() {
        return comment.clone();
    }
    json!({
        "body": comment["body"],
        "html_body": comment["html_body"],
        "uploads": comment["uploads"],
        "public": true,
    })
}

fn requester_can_solve(ticket: &Row) -> bool {
    !ticket["assignee_id"].is_null() && ticket["type"] != "problem"
}

fn view(call: &Call<'_>, ticket: &Row) -> Value {
    let first_public =
        call.records().history().comments(ticket).find(|(_, comment)| comment.is_public);
    let mut request = json!({
        "url": call.url(format_args!("requests/{}", ticket.id)),
        "id": ticket.id,
        "status": if ticket.status() == Status::Hold { Status::Open } else { ticket.status() },
        "subject": ticket.text("subject"),
        "description": first_public.map_or("", |(_, comment)| &comment.body),
        "custom_fields": call.custom_fields(ticket),
        "can_be_solved_by_me": requester_can_solve(ticket),
        "created_at": stamp(ticket.created_at),
        "updated_at": stamp(ticket.updated_at),
    });
    let shared = "priority type organization_id via requester_id assignee_id collaborator_ids \
        email_cc_ids is_public due_at ticket_form_id";
    for name in shared.split_whitespace() {
        request[name] = ticket[name].clone();
    }
    request
}
