//! Records in the shapes that Zendesk sends.

use serde_json::{Value, json};

use crate::clock::stamp;
use crate::oauth::Token;
use crate::records::{Comment, Organization, Records, Role, Status, Ticket, User};

pub(super) struct View<'a> {
    pub(super) origin: &'a str,
    pub(super) records: &'a Records,
}

impl View<'_> {
    fn url(&self, collection: &str, id: u64) -> String {
        format!("{}/api/v2/{collection}/{id}.json", self.origin)
    }

    pub(super) fn ticket(&self, ticket: &Ticket) -> Value {
        let comments = self.records.comments(ticket.id);
        json!({
            "url": self.url("tickets", ticket.id),
            "id": ticket.id,
            "external_id": ticket.external_id,
            "via": via(),
            "created_at": stamp(ticket.created_at),
            "updated_at": stamp(ticket.updated_at),
            "type": ticket.kind,
            "subject": ticket.subject,
            "raw_subject": ticket.subject,
            "description": comments.first().map(|first| &first.body),
            "priority": ticket.priority,
            "status": ticket.status,
            "requester_id": ticket.requester_id,
            "submitter_id": ticket.submitter_id,
            "assignee_id": ticket.assignee_id,
            "organization_id": self.records.existing_organization(ticket.organization_id),
            "group_id": ticket.group_id,
            "collaborator_ids": [],
            "follower_ids": [],
            "email_cc_ids": [],
            "has_incidents": false,
            "is_public": comments.iter().any(|comment| comment.public),
            "due_at": ticket.due_at.map(stamp),
            "tags": ticket.tags,
            "custom_fields": ticket.custom_fields,
        })
    }

    /// A ticket as its requester sees it.
    pub(super) fn request(&self, ticket: &Ticket) -> Value {
        let first_public = self.records.comments(ticket.id).iter().find(|comment| comment.public);
        json!({
            "url": self.url("requests", ticket.id),
            "id": ticket.id,
            "status": if ticket.status == Status::Hold { Status::Open } else { ticket.status },
            "priority": ticket.priority,
            "type": ticket.kind,
            "subject": ticket.subject.as_deref().unwrap_or_default(),
            "description": first_public.map_or("", |comment| &comment.body),
            "organization_id": self.records.existing_organization(ticket.organization_id),
            "via": via(),
            "custom_fields": ticket.custom_fields,
            "requester_id": ticket.requester_id,
            "assignee_id": ticket.assignee_id,
            "collaborator_ids": [],
            "email_cc_ids": [],
            "is_public": first_public.is_some(),
            "can_be_solved_by_me": ticket.requester_can_solve(),
            "due_at": ticket.due_at.map(stamp),
            "created_at": stamp(ticket.created_at),
            "updated_at": stamp(ticket.updated_at),
        })
    }

    pub(super) fn user(&self, user: &User) -> Value {
        json!({
            "id": user.id,
            "url": self.url("users", user.id),
            "name": user.name,
            "email": user.email,
            "created_at": stamp(user.created_at),
            "updated_at": stamp(user.updated_at),
            "time_zone": "UTC",
            "iana_time_zone": "Etc/UTC",
            "phone": user.phone,
            "photo": null,
            "locale_id": 1,
            "locale": "en-US",
            "organization_id": self.records.existing_organization(user.organization_id),
            "role": user.role,
            "verified": user.verified,
            "external_id": user.external_id,
            "tags": user.tags,
            "active": !user.deleted,
            "details": user.details,
            "notes": user.notes,
            "suspended": user.suspended,
            "user_fields": user.user_fields,
        })
    }

    /// The little that an end user learns of the others in a conversation.
    pub(super) fn participant(&self, user: &User) -> Value {
        let is_agent = user.role >= Role::Agent;
        json!({ "id": user.id, "name": user.name, "photo": null, "agent": is_agent })
    }

    pub(super) fn organization(&self, organization: &Organization) -> Value {
        json!({
            "url": self.url("organizations", organization.id),
            "id": organization.id,
            "name": organization.name,
            "shared_tickets": false,
            "shared_comments": false,
            "external_id": organization.external_id,
            "created_at": stamp(organization.created_at),
            "updated_at": stamp(organization.updated_at),
            "domain_names": organization.domain_names,
            "details": organization.details,
            "notes": organization.notes,
            "group_id": null,
            "tags": organization.tags,
            "organization_fields": organization.organization_fields,
        })
    }

    pub(super) fn token(&self, token: &Token) -> Value {
        let cut = |text: &str| text.chars().take(10).collect::<String>();
        let refresh = token.refresh.as_ref();
        json!({
            "id": token.id,
            "url": self.url("oauth/tokens", token.id),
            "client_id": token.grant.client_id,
            "user_id": token.grant.user_id,
            "token": cut(&token.access.text),
            "refresh_token": refresh.map(|refresh| cut(&refresh.text)),
            "scopes": token.grant.scope.names().collect::<Vec<_>>(),
            "created_at": stamp(token.created_at),
            "used_at": token.used_at.map(stamp),
            "expires_at": token.access.expires_at.map(stamp),
            "refresh_token_expires_at": refresh.and_then(|refresh| refresh.expires_at).map(stamp),
        })
    }
}

pub(super) fn comment(comment: &Comment) -> Value {
    let as_html = || format!("<p>{}</p>", html_escape::encode_text(&comment.body));
    json!({
        "id": comment.id,
        "type": "Comment",
        "author_id": comment.author_id,
        "body": comment.body,
        "html_body": comment.html_body.clone().unwrap_or_else(as_html),
        "plain_body": comment.body,
        "public": comment.public,
        "attachments": [],
        "audit_id": comment.audit_id,
        "via": via(),
        "created_at": stamp(comment.created_at),
    })
}

pub(super) fn via() -> Value {
    json!({ "channel": "api", "source": { "from": {}, "to": {}, "rel": null } })
}
