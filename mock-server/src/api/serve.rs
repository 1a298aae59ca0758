//! A request passes the rate limits and the gate before its handler sees it, and what the handler
//! left unused goes to the journal.

use std::sync::LazyLock;

use jiff::Timestamp;
use serde_json::Value;

use super::gate::Caller;
use super::query::Query;
use super::{
    Body, Call, Captures, Operation, Outcome, Refusal, account, attachments, bulk, exports, gate,
    help_center, macros, operation, plain, requests, rules, search, tickets, tokens, unused, users,
    views,
};
use crate::account::{Account, Limit, MAX_JOBS};
use crate::remark::Remarks;
use crate::reply::Reply;
use crate::request::Request;
use crate::resources::Service;

pub(crate) static OPERATIONS: LazyLock<Vec<Operation>> = LazyLock::new(|| {
    let by_hand = [
        tokens::operations,
        tickets::operations,
        requests::operations,
        users::operations,
        search::operations,
        exports::operations,
        bulk::operations,
        attachments::operations,
        macros::operations,
        views::operations,
        rules::operations,
        account::operations,
        help_center::operations,
    ];
    let all = by_hand.into_iter().flat_map(|operations| operations()).chain(plain::operations());
    all.flat_map(Operation::with_localized).collect()
});

pub(crate) fn serve(account: &mut Account, request: &Request<'_>, now: Timestamp) -> Reply {
    let Some((operation, path)) = operation::find(&OPERATIONS, request) else {
        return Refusal::NoRoute.into();
    };
    account.jobs.catch_up(&mut account.records, now);
    let general = match operation.service {
        Service::Support => Limit::Support,
        Service::HelpCenter => Limit::HelpCenter,
    };
    if let Err(exceeded) = account.rate_limits.admit(&[general], now) {
        return Refusal::RateLimited(exceeded).into();
    }

    let reply = answer(account, request, (operation, path), now, |account, query| {
        let caller = gate::admit(account, request, query, operation, now)?;
        account.rate_limits.admit(operation.limit.as_slice(), now)?;
        Ok(caller)
    });
    tell_limits(reply, account, operation, general, now)
}

/// Past the rate limits and the gate.
pub(crate) fn serve_admin(account: &mut Account, request: &Request<'_>, now: Timestamp) -> Reply {
    let Some(found) = operation::find(&OPERATIONS, request) else {
        return Refusal::NoRoute.into();
    };
    account.jobs.catch_up(&mut account.records, now);
    answer(account, request, found, now, |_, _| Ok(Caller::ADMIN))
}

fn answer<'a>(
    account: &mut Account,
    request: &Request<'a>,
    (operation, path): (&'static Operation, Captures<'a>),
    now: Timestamp,
    admit: impl FnOnce(&mut Account, &Query) -> Result<Caller, Refusal>,
) -> Reply {
    let (query, remarks) = (Query::of(request), Remarks::default());
    let answer = admit(account, &query).and_then(|caller| {
        let body = read_body(operation, request)?;
        unused::in_body(operation, &body, &remarks);
        unused::in_headers(operation, request, &remarks);

        let origin = request.origin();
        let (query, remarks, body) = (&query, &remarks, &body);
        let mut call =
            Call { account, request, operation, now, caller, path, query, body, origin, remarks };
        let answer = (operation.handler)(&mut call);
        unused::in_query(operation, query, answer.is_ok(), remarks);
        answer
    });

    let mut reply = answer.unwrap_or_else(Reply::from);
    reply.remarks = remarks.into_vec();
    reply
}

fn read_body(operation: &Operation, request: &Request<'_>) -> Result<Value, Refusal> {
    let refuse = |error, reason| Refusal::BadRequest { error, reason };
    match &operation.body {
        Body::Bytes | Body::Multipart => Ok(Value::Null),
        // Read only so that the journal can name what is in it.
        Body::None => Ok(serde_json::from_slice(request.body).unwrap_or_default()),
        Body::Json { .. } if request.body.is_empty() => Ok(Value::Null),
        Body::Json { .. } if !request.declares_json() => Err(refuse(
            "ParameterMissing",
            "the body needs `Content-Type: application/json`".into(),
        )),
        Body::Json { .. } => serde_json::from_slice(request.body)
            .map_err(|error| refuse("InvalidJSON", format!("the body is not JSON: {error}"))),
    }
}

fn tell_limits(
    reply: Reply,
    account: &Account,
    operation: &Operation,
    general: Limit,
    now: Timestamp,
) -> Reply {
    let left = account.rate_limits.allowance(general, now);
    let reply = reply
        .header("x-rate-limit", left.total)
        .header("x-rate-limit-remaining", left.remaining)
        .header("ratelimit-limit", left.total)
        .header("ratelimit-remaining", left.remaining)
        .header("ratelimit-reset", left.resets_in);

    if operation.limit == Some(Limit::Exports) {
        let left = account.rate_limits.allowance(Limit::Exports, now);
        let value = format!(
            "total={}; remaining={}; resets={}",
            left.total, left.remaining, left.resets_in
        );
        reply.header("zendesk-ratelimit-incremental-exports", value)
    } else if let Outcome::Job = operation.outcome {
        let remaining = MAX_JOBS - account.jobs.in_flight().count();
        let value = format!("total={MAX_JOBS}; remaining={remaining}; resets=60");
        reply.header("zendesk-ratelimit-inflight-jobs", value)
    } else {
        reply
    }
}
