use std::sync::Arc;

/// Resources with both a `:read` and a `:write` scope.
const RESOURCES: &[&str] = &[
    "account_settings",
    "apps",
    "automations",
    "brands",
    "custom_objects",
    "deletion_schedules",
    "dynamic_content",
    "groups",
    "hc",
    "macros",
    "organizations",
    "requests",
    "satisfaction_ratings",
    "side_conversations",
    "sla_policies",
    "targets",
    "themes",
    "ticket_attachments",
    "ticket_views",
    "tickets",
    "triggers",
    "users",
    "webhooks",
    "zis",
];
const OTHER_NAMES: &[&str] = &[
    "read",
    "write",
    "impersonate",
    "auditlogs:read",
    "security:read",
    "any_channel:write",
    "web_widget:write",
    "ai_agents:chat",
];
/// A longer name is not quoted, since it may be a token in the wrong place.
const MAX_QUOTED_BYTES: usize = 30;

#[derive(Clone, Copy)]
pub(crate) enum Action {
    Read,
    Write,
}

impl Action {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Write => "write",
        }
    }
}

/// One or more scope names, valid or not: Zendesk issues a token for any.
#[derive(Clone)]
pub(crate) struct Scope(Arc<str>);

impl Scope {
    /// `None` if `text` has no names.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let names: Vec<_> = text.split(' ').filter(|name| !name.is_empty()).collect();
        (!names.is_empty()).then(|| Self(names.join(" ").into()))
    }

    pub(crate) fn read_write() -> Self {
        Self("read write".into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.split(' ')
    }

    /// What spoils this scope, if anything does.
    pub(crate) fn flaw(&self) -> Option<String> {
        let name = self.names().find(|name| !is_valid(name))?;
        Some(if name.starts_with('[') {
            "the scope was sent as an array, not as one string with spaces".to_owned()
        } else if name.len() > MAX_QUOTED_BYTES {
            "one name is not a Zendesk scope".to_owned()
        } else {
            format!("`{}` is not a Zendesk scope", name.escape_debug())
        })
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.names().any(|held| held == name)
    }

    /// Whether `action` is allowed on `resource`, or, without one, on everything.
    pub(crate) fn allows(&self, action: Action, resource: Option<&str>) -> bool {
        self.names().any(|name| match name.split_once(':') {
            Some((held, verb)) => Some(held) == resource && verb == action.name(),
            None => name == action.name(),
        })
    }

    /// The first valid name that `limit` does not cover. `read` covers `tickets:read`.
    pub(crate) fn beyond(&self, limit: &Self) -> Option<&str> {
        self.names().filter(|name| is_valid(name)).find(|name| {
            !limit.has(name) && name.split_once(':').is_none_or(|(_, verb)| !limit.has(verb))
        })
    }
}

fn is_valid(name: &str) -> bool {
    let resource = name.strip_suffix(":read").or_else(|| name.strip_suffix(":write"));
    OTHER_NAMES.contains(&name) || resource.is_some_and(|resource| RESOURCES.contains(&resource))
}
