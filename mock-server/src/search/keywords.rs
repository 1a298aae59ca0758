//! What each keyword looks at, for each kind of record.

use crate::resources::{Kind, PRIORITIES, ROLES, STATUSES, TYPES};

#[derive(Clone, Copy)]
pub(super) enum Subject {
    /// Words in a field.
    Words(&'static str),
    /// A field's whole value.
    Exact(&'static str),
    Ranked(&'static str, &'static [&'static str]),
    Flag(&'static str),
    /// The record that a field refers to, by id or name.
    Reference(&'static str, Kind),
    Tags,
    Email,
    Phone,
    Created,
    Updated,
    Solved,
    Due,
    Comment,
    Commenter,
    HasAttachment,
    Via,
    CustomField(u64),
    AnyCustomField,
    /// A custom field of users or organizations, which the keyword is the key of.
    Keyed(&'static str),
    Membership,
}

use Subject::*;

pub(crate) const SEARCHABLE: [Kind; 4] =
    [Kind::Ticket, Kind::User, Kind::Organization, Kind::Group];

const TICKET: &[(&str, Subject)] = &[
    ("status", Ranked("status", STATUSES)),
    ("priority", Ranked("priority", PRIORITIES)),
    ("ticket_type", Ranked("type", TYPES)),
    ("tags", Tags),
    ("subject", Words("subject")),
    ("description", Words("description")),
    ("comment", Comment),
    ("assignee", Reference("assignee_id", Kind::User)),
    ("requester", Reference("requester_id", Kind::User)),
    ("submitter", Reference("submitter_id", Kind::User)),
    ("commenter", Commenter),
    ("cc", Reference("collaborator_ids", Kind::User)),
    ("group", Reference("group_id", Kind::Group)),
    ("organization", Reference("organization_id", Kind::Organization)),
    ("brand", Reference("brand_id", Kind::Brand)),
    ("form", Reference("ticket_form_id", Kind::TicketForm)),
    ("via", Via),
    ("has_attachment", HasAttachment),
    ("fieldvalue", AnyCustomField),
    ("external_id", Exact("external_id")),
    ("recipient", Exact("recipient")),
    ("created", Created),
    ("updated", Updated),
    ("solved", Solved),
    ("due_date", Due),
];

const USER: &[(&str, Subject)] = &[
    ("name", Words("name")),
    ("email", Email),
    ("role", Ranked("role", ROLES)),
    ("organization", Reference("organization_id", Kind::Organization)),
    ("group", Membership),
    ("external_id", Exact("external_id")),
    ("phone", Phone),
    ("tags", Tags),
    ("notes", Words("notes")),
    ("details", Words("details")),
    ("created", Created),
    ("updated", Updated),
    ("is_verified", Flag("verified")),
    ("is_suspended", Flag("suspended")),
];

const ORGANIZATION: &[(&str, Subject)] = &[
    ("name", Words("name")),
    ("tags", Tags),
    ("notes", Words("notes")),
    ("details", Words("details")),
    ("external_id", Exact("external_id")),
    ("created", Created),
    ("updated", Updated),
];

const GROUP: &[(&str, Subject)] =
    &[("name", Words("name")), ("created", Created), ("updated", Updated)];

pub(super) fn of(kind: Kind) -> &'static [(&'static str, Subject)] {
    match kind {
        Kind::Ticket => TICKET,
        Kind::User => USER,
        Kind::Organization => ORGANIZATION,
        _ => GROUP,
    }
}

/// The fields in which a bare word is looked for. A ticket's comments count too.
pub(super) fn texts(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Ticket => &["subject", "tags"],
        Kind::User => &["name", "email", "phone", "notes", "details", "tags"],
        Kind::Organization => &["name", "notes", "details", "domain_names", "tags"],
        _ => &["name"],
    }
}
