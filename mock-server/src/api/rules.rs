//! What triggers and webhooks have beyond a plain resource.

use serde_json::{Value, json};

use super::listing::Selection;
use super::{Answer, Call, Operation, Outcome, Pages, ok};
use crate::records::Row;
use crate::reply::Reply;
use crate::resources::Kind;

const SECRET: &str = "The `secret` and its `algorithm`, under `signing_secret`.";

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Kind::TriggerRevision
            .route(
                "GET triggers/{trigger_id}/revisions",
                "ListTriggerRevisions",
                "List a trigger's revisions",
                revisions,
            )
            .lists("trigger_revisions", Pages::NewestFirst),
        Kind::Webhook
            .route(
                "GET webhooks/{webhook_id}/signing_secret",
                "ShowWebhookSigningSecret",
                "Show a webhook's signing secret",
                show_secret,
            )
            .tells(SECRET),
        Kind::Webhook
            .route(
                "POST webhooks/{webhook_id}/signing_secret",
                "ResetWebhookSigningSecret",
                "Reset a webhook's signing secret",
                reset_secret,
            )
            .gives(201, Outcome::Other(SECRET)),
    ]
}

fn revisions(call: &mut Call<'_>) -> Answer {
    let page = Selection::asked(call)?.ordered(None).newest_first(call)?;
    ok(&page.under("trigger_revisions", |revision| call.show(revision)))
}

fn show_secret(call: &mut Call<'_>) -> Answer {
    ok(&secret(call.record(Kind::Webhook)?))
}

fn reset_secret(call: &mut Call<'_>) -> Answer {
    let webhook = call.record(Kind::Webhook)?.clone();
    Ok(Reply::json(201, &secret(&call.writer().renew_secret(webhook))))
}

fn secret(webhook: &Row) -> Value {
    json!({ "signing_secret": { "algorithm": "SHA256", "secret": webhook["signing_secret"] } })
}
