//! Zendesk issues a token for an invalid scope, then refuses every request made with it.

use httptask_data::{Node, suggest};

const QUIRK: &str = "Zendesk would issue a token for it, then answer every request with 403.";
const ALONE: [&str; 3] = ["read", "write", "impersonate"];
const READ_AND_WRITE: [&str; 24] = [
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
const ONE_ACTION: [(&str, &str); 5] = [
    ("auditlogs", "read"),
    ("security", "read"),
    ("any_channel", "write"),
    ("web_widget", "write"),
    ("ai_agents", "chat"),
];

/// What becomes of a name that is not known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unknown {
    Allow,
    Warn,
    /// The same, where there is no way to allow it.
    WarnOnly,
}

impl Unknown {
    pub(crate) fn allowed_if(is_allowed: bool) -> Self {
        if is_allowed { Self::Allow } else { Self::Warn }
    }
}

enum Verdict {
    Known,
    /// Well-formed and like no known name. Zendesk's list grows, so it may be right.
    Unknown,
    /// With its mend.
    Wrong(String),
}

/// Reads `scope` as the one space-separated string that Zendesk wants.
pub(crate) fn read(node: &Node<'_>, allow_unknown: bool) -> Option<String> {
    let scope = words(node, Unknown::allowed_if(allow_unknown)).join(" ");
    if scope.is_empty() {
        return node.refuse("the scope is empty", "write one such as `read`");
    }
    let written_as = match node.value.as_str() {
        None => Some("a list"),
        Some(text) => text.contains(',').then_some("a text with commas"),
    };
    if let Some(written_as) = written_as {
        node.warning(format!(
            "the scope is {written_as}, and is sent as one space-separated string"
        ))
        .mend(format!("write `scope: {scope}`"))
        .note(format!("Sent as written, {QUIRK}"));
    }
    Some(scope)
}

/// The names in a string or a list, each of them checked.
pub(crate) fn words(node: &Node<'_>, unknown: Unknown) -> Vec<String> {
    let mut words = Vec::new();
    for item in node.one_or_many() {
        for word in item
            .text()
            .unwrap_or_default()
            .split(|c: char| c == ',' || c.is_whitespace())
            .filter(|word| !word.is_empty())
        {
            words.push(if unknown == Unknown::Allow {
                word.to_owned()
            } else {
                checked(&item, word, unknown)
            });
        }
    }
    words
}

fn checked(node: &Node<'_>, word: &str, unknown: Unknown) -> String {
    let lower = word.to_lowercase();
    match judge(&lower) {
        Verdict::Known if lower == word => {}
        Verdict::Known => {
            node.warning(format!("`{word}` is sent as `{lower}`")).mend("write it in lower case");
        }
        Verdict::Unknown => {
            node.warning(format!("`{word}` is not a Zendesk scope that httptask knows"))
                .mend(match unknown {
                    Unknown::WarnOnly => {
                        "if it is new, get the token with `zendesk-token`, which has \
                         `allow_unknown_scopes`"
                    }
                    _ => "if it is new, set `allow_unknown_scopes: true`",
                })
                .note(format!("If it is wrong, {QUIRK}"));
        }
        Verdict::Wrong(mend) => {
            node.error(format!("`{word}` is not a Zendesk scope")).mend(mend).note(QUIRK);
        }
    }
    lower
}

fn actions(resource: &str) -> Vec<&'static str> {
    let only =
        ONE_ACTION.iter().find(|(name, _)| *name == resource).map(|(_, action)| vec![*action]);
    only.unwrap_or_else(|| vec!["read", "write"])
}

fn judge(word: &str) -> Verdict {
    let resources = || READ_AND_WRITE.into_iter().chain(ONE_ACTION.map(|(resource, _)| resource));
    let is_known = |(resource, action)| {
        resources().any(|known| known == resource) && actions(resource).contains(&action)
    };
    if ALONE.contains(&word) || word.split_once(':').is_some_and(is_known) {
        return Verdict::Known;
    }
    let meant = |scope: &str| Verdict::Wrong(format!("did you mean `{scope}`?"));
    let choices = |resource: &str| {
        actions(resource)
            .iter()
            .map(|action| format!("`{resource}:{action}`"))
            .collect::<Vec<_>>()
            .join(" or ")
    };
    let is_name = |part: &str| {
        !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let malformed = || {
        Verdict::Wrong(
            "write `read`, `write` or `RESOURCE:ACTION`, with spaces between scopes".to_owned(),
        )
    };

    let Some((resource, action)) = word.split_once([':', '.', '/']) else {
        return match (suggest::nearest(word, ALONE), suggest::nearest(word, resources())) {
            (Some(near), _) => meant(near),
            (None, Some(resource)) => {
                Verdict::Wrong(format!("add the action: {}", choices(resource)))
            }
            (None, None) => match word
                .rsplit_once(['_', '-'])
                .map(|(resource, action)| format!("{resource}:{action}"))
            {
                Some(with_colon) if matches!(judge(&with_colon), Verdict::Known) => {
                    meant(&with_colon)
                }
                _ if is_name(word) => Verdict::Unknown,
                _ => malformed(),
            },
        };
    };
    if ALONE.contains(&resource) {
        return suggest::nearest(action, resources())
            .map_or_else(malformed, |near| meant(&format!("{near}:{resource}")));
    }
    let known = suggest::nearest(resource, resources());
    let near_action = suggest::nearest(action, actions(known.unwrap_or(resource)));
    match (known, near_action) {
        (Some(known), Some(action)) => meant(&format!("{known}:{action}")),
        (Some(known), None) => Verdict::Wrong(format!("`{known}` has only {}", choices(known))),
        (None, Some(near)) if near != action => meant(&format!("{resource}:{near}")),
        (None, _) if word.split(':').all(is_name) => Verdict::Unknown,
        (None, _) => malformed(),
    }
}
