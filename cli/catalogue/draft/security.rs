//! The credentials that an operation asks for, as secrets.

use httptask_data::json::{entries, items};
use httptask_data::openapi::Location;
use serde_json::{Value, json};

use super::inputs::{identifier, secret};
use crate::catalogue::Entry;

#[derive(Default)]
pub(super) struct Security<'a> {
    pub(super) policy: Option<Value>,
    pub(super) keys: Vec<Key<'a>>,
    /// It needs credentials, but of no kind that a task can send.
    is_unmet: bool,
}

pub(super) struct Key<'a> {
    pub(super) location: Location,
    pub(super) name: &'a str,
    /// The name of the secret that holds it.
    pub(super) secret: String,
}

impl<'a> Security<'a> {
    /// All the schemes of the first requirement that can be met.
    pub(super) fn of(entry: &Entry<'a>) -> Self {
        let operation = &entry.operation;
        if entry.is_zendesk() {
            // Zendesk's own document still says basic authentication, which is ending.
            let is_open = operation.path.starts_with("/oauth/");
            let policy = (!is_open).then(|| json!({ "oauth2": { "use": "zendesk" } }));
            return Self { policy, ..Self::default() };
        }

        let root = operation.document.root();
        let schemes =
            root.get("securityDefinitions").unwrap_or(&root["components"]["securitySchemes"]);
        let meeting = |requirement: &'a Value| {
            let mut security = Self::default();
            for (name, _) in entries(requirement) {
                security.add(name, operation.document.resolve(&schemes[name]).ok()?)?;
            }
            if let [only] = &mut security.keys[..] {
                only.secret = "api_key".to_owned();
            }
            security.has_credentials().then_some(security)
        };
        let requirements: Vec<_> = items(operation.inherited("security")).collect();
        requirements.iter().copied().find_map(meeting).unwrap_or_else(|| {
            let asks = |requirement: &&Value| entries(requirement).next().is_some();
            Self {
                is_unmet: !requirements.is_empty() && requirements.iter().all(asks),
                ..Self::default()
            }
        })
    }

    fn has_credentials(&self) -> bool {
        self.policy.is_some() || !self.keys.is_empty()
    }

    /// What the user should know before the task goes to `uri`.
    pub(super) fn note(&self, uri: &str) -> Option<String> {
        let note = if self.is_unmet {
            "the operation needs a kind of authentication that httptask lacks, such as digest, so \
             the task has none"
        } else if self.has_credentials() && uri.starts_with("http://") {
            "the document names no https server, so the credentials would travel in the clear"
        } else {
            return None;
        };
        Some(note.to_owned())
    }

    fn add(&mut self, scheme_name: &str, scheme: &'a Value) -> Option<()> {
        let is = |wanted: &str| {
            scheme["scheme"].as_str().is_some_and(|name| name.eq_ignore_ascii_case(wanted))
        };
        let location = match (scheme["type"].as_str()?, scheme["in"].as_str()) {
            ("apiKey", Some("header")) => Location::Header,
            ("apiKey", Some("query")) => Location::Query,
            ("apiKey", Some("cookie")) => Location::Cookie,
            (kind, _) if kind == "basic" || is("basic") => {
                let basic =
                    json!({ "username": secret("username"), "password": secret("password") });
                self.policy = Some(json!({ "basic": basic }));
                return Some(());
            }
            (kind, _) if matches!(kind, "oauth2" | "openIdConnect") || is("bearer") => {
                self.policy = Some(json!({ "bearer": { "token": secret("token") } }));
                return Some(());
            }
            _ => return None,
        };

        let mut secret = identifier(scheme_name).to_lowercase();
        while self.keys.iter().any(|key| key.secret == secret) {
            secret += "_2";
        }
        self.keys.push(Key { location, name: scheme["name"].as_str()?, secret });
        Some(())
    }

    /// Whether it fills the parameter `name`.
    pub(super) fn gives(&self, location: Location, name: &str) -> bool {
        self.keys.iter().any(|key| key.location == location && key.name.eq_ignore_ascii_case(name))
    }
}
