//! The credentials that an operation asks for, as secrets.

use httptask_data::openapi::{Location, entries, items};
use serde_json::{Value, json};

use super::inputs::{identifier, secret};
use crate::catalogue::Entry;

#[derive(Default)]
pub(super) struct Security<'a> {
    pub(super) policy: Option<Value>,
    pub(super) keys: Vec<Key<'a>>,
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
            return Self { policy, keys: Vec::new() };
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
            (security.policy.is_some() || !security.keys.is_empty()).then_some(security)
        };
        items(operation.inherited("security")).find_map(meeting).unwrap_or_default()
    }

    fn add(&mut self, scheme_name: &str, scheme: &'a Value) -> Option<()> {
        let is_basic =
            scheme["scheme"].as_str().is_some_and(|name| name.eq_ignore_ascii_case("basic"));
        let location = match (scheme["type"].as_str()?, scheme["in"].as_str()) {
            ("apiKey", Some("header")) => Location::Header,
            ("apiKey", Some("query")) => Location::Query,
            ("apiKey", Some("cookie")) => Location::Cookie,
            (kind, _) if kind == "basic" || is_basic => {
                let basic =
                    json!({ "username": secret("username"), "password": secret("password") });
                self.policy = Some(json!({ "basic": basic }));
                return Some(());
            }
            ("http" | "oauth2" | "openIdConnect", _) => {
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
