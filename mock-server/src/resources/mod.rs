//! Each kind of record, described once. Storage, the plain operations, the config's sections, the
//! journal's remarks and the OpenAPI document all follow from these descriptions.

pub(crate) mod field;
mod guide;
mod people;
mod resource;
mod role;
mod rules;
pub(crate) mod schema;
mod settings;
mod tickets;

use std::ops::Deref;
use std::sync::LazyLock;

pub(crate) use self::field::{Field, Lookup, Occasion, Presence, Shape, Tie};
pub(crate) use self::resource::{Filter, IdStyle, Paging, Plain, Resource, Service, Test, Verb};
pub(crate) use self::role::{ROLES, Role};
pub(crate) use self::tickets::{PRIORITIES, STATUSES, Status, TYPES, comment_fields};

macro_rules! kinds {
    ($($kind:ident = $billions:literal, $describe:path;)*) => {
        /// A kind of record. It dereferences to its description.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Kind {
            $($kind,)*
        }

        impl Kind {
            pub(crate) const ALL: &[Self] = &[$(Self::$kind,)*];

            /// Ids pass 32 bits, as Zendesk's do. Each kind has its own range, so a mixed-up id
            /// finds nothing.
            pub(crate) const fn first_id(self) -> u64 {
                match self {
                    $(Self::$kind => $billions * 1_000_000_000 + 1,)*
                }
            }
        }

        static RESOURCES: LazyLock<Vec<Resource>> = LazyLock::new(|| vec![$($describe(),)*]);
    };
}

// The config is seeded in this order, so a kind stands below those that it refers to.
kinds! {
    Locale = 70, settings::locale;
    Brand = 71, settings::brand;
    Group = 72, people::group;
    CustomRole = 73, people::custom_role;
    OrganizationField = 74, settings::organization_field;
    UserField = 75, settings::user_field;
    Organization = 20, people::organization;
    User = 10, people::user;
    Identity = 76, people::identity;
    GroupMembership = 77, people::group_membership;
    OrganizationMembership = 78, people::organization_membership;
    TicketField = 79, settings::ticket_field;
    TicketForm = 80, settings::ticket_form;
    CustomStatus = 81, settings::custom_status;
    Attachment = 82, tickets::attachment;
    Ticket = 30, tickets::ticket;
    SuspendedTicket = 83, tickets::suspended_ticket;
    SatisfactionRating = 84, tickets::satisfaction_rating;
    Skip = 85, tickets::skip;
    Activity = 86, tickets::activity;
    Macro = 87, rules::macro_;
    View = 88, rules::view;
    TriggerCategory = 89, rules::trigger_category;
    Trigger = 90, rules::trigger;
    TriggerRevision = 91, rules::trigger_revision;
    Automation = 92, rules::automation;
    SlaPolicy = 93, rules::sla_policy;
    Target = 94, rules::target;
    Webhook = 95, rules::webhook;
    AuditLog = 96, settings::audit_log;
    Schedule = 97, settings::schedule;
    DynamicContent = 98, settings::dynamic_content;
    SupportAddress = 99, settings::support_address;
    RoutingAttribute = 100, settings::routing_attribute;
    SharingAgreement = 101, settings::sharing_agreement;
    UserSegment = 102, guide::user_segment;
    PermissionGroup = 103, guide::permission_group;
    ContentTag = 104, guide::content_tag;
    Category = 105, guide::category;
    Section = 106, guide::section;
    Article = 107, guide::article;
    Translation = 108, guide::translation;
    ArticleAttachment = 109, guide::article_attachment;
    ArticleComment = 110, guide::article_comment;
    ArticleVote = 111, guide::article_vote;
    ArticleCommentVote = 112, guide::article_comment_vote;
    Topic = 113, guide::topic;
    Post = 114, guide::post;
    PostComment = 115, guide::post_comment;
    PostVote = 116, guide::post_vote;
    PostCommentVote = 117, guide::post_comment_vote;
    PhoneNumber = 118, settings::phone_number;
}

impl Kind {
    /// The id of a built-in record that anything may be done to. Of the users, that is the third.
    pub(crate) fn example_id(self) -> u64 {
        self.first_id() + if self == Self::User { 2 } else { 0 }
    }

    pub(crate) fn resource(self) -> &'static Resource {
        &RESOURCES[self as usize]
    }
}

impl Deref for Kind {
    type Target = Resource;

    fn deref(&self) -> &Resource {
        self.resource()
    }
}
