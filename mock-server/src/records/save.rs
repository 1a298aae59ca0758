//! What each kind asks of a write beyond its description.

use std::sync::Arc;

use serde_json::{Value, json};

use super::writer::Draft;
use super::{ADMIN_ID, Invalid, Rejection, Row, Writer, items, token_for};
use crate::clock::stamp;
use crate::remark::RemarkKind;
use crate::resources::Kind;

const FOR_TRIGGERS: &str = "conditional_ticket_events";
/// What an article shows of its translation.
const TRANSLATED: [&str; 3] = ["title", "body", "draft"];

impl Writer<'_> {
    pub(super) fn save(&mut self, mut draft: Draft) -> Result<Arc<Row>, Rejection> {
        let kind = draft.row.kind;
        match kind {
            Kind::Ticket => return self.save_ticket(draft),
            Kind::User => return self.save_user(draft),
            Kind::Attachment | Kind::ArticleAttachment => return Ok(self.seed_file(draft)?),
            Kind::Organization => {
                self.merge_custom_fields(
                    &mut draft,
                    "organization_fields",
                    Kind::OrganizationField,
                );
            }
            Kind::Identity => self.check_new_address("value", draft.row.text("value"))?,
            Kind::GroupMembership => self.prepare_membership(&mut draft, "group_id")?,
            Kind::OrganizationMembership => {
                self.prepare_membership(&mut draft, "organization_id")?
            }
            Kind::TicketField | Kind::UserField | Kind::OrganizationField => {
                self.number_options(&mut draft.row);
            }
            Kind::View | Kind::Trigger | Kind::Automation => gather_conditions(&mut draft),
            Kind::Webhook => self.prepare_webhook(&mut draft.row)?,
            Kind::SatisfactionRating => self.prepare_rating(&mut draft.row),
            Kind::Translation => self.prepare_translation(&mut draft)?,
            Kind::Article | Kind::ArticleComment | Kind::Post | Kind::PostComment => {
                draft.row.fill("author_id", self.actor.id);
            }
            _ => {}
        }
        if kind == Kind::Article {
            draft.row.fill("edited_at", stamp(draft.row.updated_at));
        }
        self.check(&draft)?;

        let is_new = draft.old.is_none();
        let row = self.put(draft.row);
        match kind {
            Kind::OrganizationMembership => self.follow_memberships(&row),
            Kind::Trigger => self.keep_revision(&row),
            Kind::Article if is_new => self.add_source_translation(&row),
            Kind::Translation => self.follow_translation(&row),
            _ => {}
        }
        if kind.fires {
            let message = format!("the {} is stored, but the mock never fires one", kind.noun);
            self.remarks.add(RemarkKind::NotEmulated, None, message);
        }
        Ok(row)
    }

    pub(super) fn may_delete(&self, row: &Row) -> Result<(), Rejection> {
        match row.kind {
            Kind::User if row.id == ADMIN_ID => {
                Err(Rejection::Forbidden("the account's owner cannot be deleted".to_owned()))
            }
            Kind::User => self.actor.may_manage(row),
            Kind::TicketField if !row.is("removable") => {
                Err(Invalid::new("base", "is a system field, which cannot be deleted").into())
            }
            _ => Ok(()),
        }
    }

    /// Gives a webhook a new secret.
    pub(crate) fn renew_secret(&mut self, webhook: Row) -> Arc<Row> {
        let secret = self.new_secret();
        self.put(webhook.with("signing_secret", secret))
    }

    /// 44 characters, as at Zendesk.
    fn new_secret(&self) -> String {
        format!("{}=", token_for("secret", self.records.changes, 43))
    }

    fn prepare_webhook(&self, webhook: &mut Row) -> Result<(), Invalid> {
        let subscriptions: Vec<_> = webhook.texts("subscriptions").collect();
        if subscriptions.len() > 1 && subscriptions.contains(&FOR_TRIGGERS) {
            return Err(Invalid::new(
                "subscriptions",
                format!("can hold `{FOR_TRIGGERS}` only alone"),
            ));
        }

        let mut authentication = webhook["authentication"].clone();
        if let Some(Value::Object(data)) = authentication.get_mut("data") {
            data.retain(|name, _| name == "username" || name == "name");
        }
        webhook.set("authentication", authentication);
        webhook.fill("created_by", self.actor.id.to_string());
        webhook.fill("signing_secret", self.new_secret());
        Ok(())
    }

    fn prepare_rating(&self, rating: &mut Row) {
        if let Some(ticket) = self.records.follow(rating, "ticket_id") {
            for name in ["assignee_id", "group_id", "requester_id"] {
                rating.fill(name, &ticket[name]);
            }
        }
    }

    fn number_options(&self, definition: &mut Row) {
        let first = (Kind::TicketField.first_id() + self.records.changes) * 10_000;
        let options =
            (first..).zip(items(&definition["custom_field_options"])).map(|(id, option)| {
                json!({
                    "id": option["id"].as_u64().unwrap_or(id),
                    "name": option["name"],
                    "raw_name": option.get("raw_name").unwrap_or(&option["name"]),
                    "value": option["value"],
                    "default": option["default"] == true,
                })
            });
        definition.set("custom_field_options", options.collect::<Value>());
    }

    fn keep_revision(&mut self, trigger: &Row) {
        let shown = ["title", "description", "active", "conditions", "actions"];
        let snapshot: Value = shown.map(|name| (name, trigger[name].clone())).into_iter().collect();
        let revision = Row::new(Kind::TriggerRevision, trigger.updated_at)
            .with("trigger_id", trigger.id)
            .with("author_id", self.actor.id)
            .with("snapshot", snapshot);
        self.put(revision);
    }

    fn prepare_translation(&self, Draft { old, row, .. }: &mut Draft) -> Result<(), Invalid> {
        if !row.text("locale").chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
            return Err(Invalid::new("locale", "must be one such as en-us"));
        }
        row.set("locale", row.text("locale").to_lowercase());
        let mut siblings =
            self.records[Kind::Translation].having("article_id", row["article_id"].clone());
        if old.is_none() && siblings.any(|other| other["locale"] == row["locale"]) {
            return Err(Invalid::taken("locale"));
        }
        Ok(())
    }

    fn add_source_translation(&mut self, article: &Row) {
        let mut translation = Row::new(Kind::Translation, article.updated_at)
            .with("article_id", article.id)
            .with("locale", article.text("locale").to_lowercase());
        for name in TRANSLATED {
            translation.set(name, &article[name]);
        }
        self.put(translation);
    }

    /// A change of any translation is a change of its article.
    fn follow_translation(&mut self, translation: &Row) {
        let Some(mut article) = self.records.follow(translation, "article_id").cloned() else {
            return;
        };
        if article.text("locale").eq_ignore_ascii_case(translation.text("locale")) {
            for name in TRANSLATED {
                article.set(name, &translation[name]);
            }
            article.set("edited_at", stamp(translation.updated_at));
        }
        if !self.is_seeding {
            self.put(Row { updated_at: self.now, ..article });
        }
    }
}

/// A rule's conditions come under `conditions` or beside it, and always have both lists.
fn gather_conditions(Draft { row, input, .. }: &mut Draft) {
    let list = |name: &str| items(input.get(name).unwrap_or(&row["conditions"][name])).to_vec();
    row.set("conditions", json!({ "all": list("all"), "any": list("any") }));
    if !input["output"].is_null() {
        row.set("execution", &input["output"]);
    }
}
