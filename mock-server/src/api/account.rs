//! What an account tells of itself.

use serde_json::{Value, json};

use super::{Answer, Call, Operation, ok};
use crate::records::MAX_FILE_BYTES;
use crate::resources::Kind;

pub(super) fn operations() -> Vec<Operation> {
    vec![
        Kind::Brand
            .route(
                "GET account/settings",
                "ShowAccountSettings",
                "Show the account's settings",
                settings,
            )
            .about("The mock has only those that it goes by.")
            .tag("Account Settings")
            .scope(Some("account_settings"))
            .tells("The settings, under `settings`."),
        Kind::RoutingAttribute
            .route(
                "GET routing/attributes/definitions",
                "ListRoutingAttributeDefinitions",
                "List the conditions that skills can have",
                definitions,
            )
            .tells("The ticket fields, under `definitions`."),
    ]
}

fn settings(call: &mut Call<'_>) -> Answer {
    let (settings, brands) = (&call.account.settings, &call.records()[Kind::Brand]);
    let default_brand = brands.default_row();
    let locale_ids: Value = call.records()[Kind::Locale].iter().map(|locale| locale.id).collect();
    ok(&json!({ "settings": {
        "active_features": {
            "customer_satisfaction": true,
            "ticket_forms": true,
            "user_tagging": true,
        },
        "api": {
            "accepted_api_agreement": true,
            "api_password_access": "false",
            "api_token_access": (!settings.api_tokens.is_empty()).to_string(),
        },
        "brands": {
            "default_brand_id": default_brand.map(|brand| brand.id),
            "require_brand_on_new_tickets": false,
        },
        "limits": { "attachment_size": MAX_FILE_BYTES },
        "localization": {
            "locale_ids": locale_ids,
        },
        "tickets": {
            "collaboration": true,
            "private_attachments": settings.has_private_attachments,
            "tagging": true,
        },
        "user": { "multiple_organizations": true, "tagging": true },
    } }))
}

fn definitions(call: &mut Call<'_>) -> Answer {
    let conditions: Value = call.records()[Kind::TicketField]
        .iter()
        .map(|field| {
            let subject = if field.is("removable") {
                format!("custom_fields_{}", field.id)
            } else {
                field.text("type").to_owned()
            };
            json!({ "subject": subject, "title": field["title"] })
        })
        .collect();
    ok(&json!({ "definitions": { "conditions_all": conditions, "conditions_any": conditions } }))
}
