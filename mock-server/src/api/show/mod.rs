//! Records in the shapes that Zendesk sends: their described fields, and what is derived.

mod ticket;

use serde_json::{Map, Value, json};
use url::form_urlencoded;

use super::{Call, visibility};
use crate::clock::stamp;
use crate::records::{Row, token_for};
use crate::resources::{Kind, Presence, Role};

impl Call<'_> {
    pub(super) fn url(&self, path: impl std::fmt::Display) -> String {
        format!("{}/api/v2/{path}.json", self.origin)
    }

    pub(super) fn show(&self, row: &Row) -> Value {
        let fields = &row.kind.resource().fields;
        let mut members = Map::with_capacity(fields.len());
        for field in fields.iter().filter(|field| field.presence != Presence::Never) {
            let value = row.shown(field);
            if field.presence == Presence::Always
                || (row.own(field.name).is_some() && !value.is_null())
            {
                members.insert(field.name.to_owned(), value.clone());
            }
        }

        let mut shown = Value::Object(members);
        shown["id"] = row.public_id();
        shown["url"] = self.url(self.path_of(row)).into();
        shown["created_at"] = stamp(row.created_at).into();
        shown["updated_at"] = stamp(row.updated_at).into();
        self.derive(row, &mut shown);
        shown
    }

    fn path_of(&self, row: &Row) -> String {
        let id = match row.kind {
            Kind::Translation => row.text("locale").to_owned(),
            _ => row
                .own("id")
                .and_then(Value::as_str)
                .map_or_else(|| row.id.to_string(), str::to_owned),
        };
        let owner = self.records().follow(row, "comment_id");
        let segment = |segment: &str| match segment
            .strip_prefix('{')
            .map(|name| name.trim_end_matches('}'))
        {
            Some(name) => {
                row.own(name).or_else(|| owner?.own(name)).unwrap_or(&Value::Null).to_string()
            }
            None => segment.to_owned(),
        };
        row.kind.path.split('/').map(segment).chain([id]).collect::<Vec<_>>().join("/")
    }

    fn derive(&self, row: &Row, shown: &mut Value) {
        let records = self.records();
        let embedded = |name| records.follow(row, name).map(|other| self.show(other)).into();
        match row.kind {
            Kind::Ticket => self.derive_ticket(row, shown),
            Kind::User => {
                shown["active"] = (!row.is_deleted).into();
                shown["restricted_agent"] = (row.role() == Role::EndUser).into();
                if row.role() == Role::EndUser && row.own("ticket_restriction").is_none() {
                    shown["ticket_restriction"] = "requested".into();
                }
                shown["role_type"] = (row.role() == Role::Admin).then_some(4).into();
            }
            Kind::Group => shown["deleted"] = row.is_deleted.into(),
            Kind::OrganizationMembership => {
                shown["organization_name"] =
                    records.follow(row, "organization_id").map(|it| it.text("name")).into();
            }
            Kind::Brand => {
                shown["brand_url"] =
                    format!("https://{}.zendesk.com", row.text("subdomain")).into();
                let forms = records[Kind::TicketForm].iter();
                let offered = forms.filter(|form| {
                    form.is("in_all_brands")
                        || form.ids("restricted_brand_ids").any(|id| id == row.id)
                });
                shown["ticket_form_ids"] = offered.map(|form| form.id).collect();
            }
            Kind::DynamicContent => {
                let name = row.text("name").to_lowercase().replace(' ', "_");
                shown["placeholder"] = format!("{{{{dc.{name}}}}}").into();
            }
            Kind::Skip => shown["ticket"] = embedded("ticket_id"),
            Kind::Activity => {
                shown["user"] = embedded("user_id");
                shown["actor"] = embedded("actor_id");
            }
            Kind::Attachment => {
                shown["content_url"] = self.content_url(row).into();
                shown["mapped_content_url"] = shown["content_url"].clone();
            }
            Kind::ArticleAttachment => {
                shown["content_url"] =
                    format!("{}/hc/article_attachments/{}", self.origin, row.id).into();
            }
            Kind::Article => {
                let text = visibility::text_of(self, row).unwrap_or(row);
                for name in ["title", "body", "draft", "locale"] {
                    shown[name] = text[name].clone();
                }
                shown["name"] = text["title"].clone();
                self.count_votes(row, Kind::ArticleVote, "article_id", shown);
            }
            Kind::ArticleComment => {
                self.count_votes(row, Kind::ArticleCommentVote, "comment_id", shown)
            }
            Kind::PostComment => self.count_votes(row, Kind::PostCommentVote, "comment_id", shown),
            Kind::Post => {
                self.count_votes(row, Kind::PostVote, "post_id", shown);
                shown["comment_count"] =
                    records[Kind::PostComment].having("post_id", row.id).count().into();
            }
            _ => {}
        }

        if shown.get("html_url").is_some() {
            let locale = shown["locale"].as_str().unwrap_or("en-us");
            let path = self.path_of(row);
            let page = path.trim_start_matches("help_center/");
            shown["html_url"] = format!("{}/hc/{locale}/{page}", self.origin).into();
        }
    }

    fn count_votes(&self, row: &Row, kind: Kind, field: &str, shown: &mut Value) {
        let votes = || self.records()[kind].having(field, row.id);
        shown["vote_count"] = votes().count().into();
        shown["vote_sum"] =
            json!(votes().filter_map(|vote| vote["value"].as_i64()).map(i64::signum).sum::<i64>());
    }

    fn content_url(&self, attachment: &Row) -> String {
        let elsewhere =
            self.account.settings.attachment_host.as_ref().map(|host| format!("https://{host}"));
        let name: String =
            form_urlencoded::byte_serialize(attachment.text("file_name").as_bytes()).collect();
        let origin = elsewhere.as_ref().unwrap_or(&self.origin);
        format!("{origin}/attachments/token/{}/?name={name}", content_token(attachment.id))
    }
}

/// It ends with the attachment's id, so no table of tokens is needed.
pub(super) fn content_token(id: u64) -> String {
    format!("{}{id}", token_for("content", id, CONTENT_TOKEN_LETTERS))
}

pub(super) const CONTENT_TOKEN_LETTERS: usize = 14;
