//! Which server an operation's request goes to.

use serde_json::Value;
use url::Url;

use super::Operation;
use super::stand_in::{self, is_stand_in};
use crate::json::{entries, items, plain};

/// The URL that an operation's path is appended to.
#[derive(Clone, Debug, Default)]
pub struct Server<'a> {
    /// It may be relative to the document, and hold `{variables}`.
    pub url: String,
    variables: Option<&'a Value>,
}

impl<'a> Server<'a> {
    /// The first that is listed, or the same host over https if that is listed too.
    pub(super) fn of(operation: &Operation<'a>) -> Self {
        let mut listed = Self::listed(operation);
        let first = listed.next().unwrap_or_else(|| Self::of_swagger_2(operation));
        let is_twin = |other: &Self| other.is_secure() && other.host() == first.host();
        let twin = listed.find(is_twin).filter(|_| !first.is_secure());
        twin.unwrap_or(first)
    }

    /// The first that is served over https, whatever its host.
    pub fn safest(operation: &Operation<'a>) -> Self {
        Self::listed(operation).find(Self::is_secure).unwrap_or_else(|| operation.server.clone())
    }

    fn listed(operation: &Operation<'a>) -> impl Iterator<Item = Self> {
        items(operation.inherited("servers"))
            .filter_map(|server| Some(Self::new(server["url"].as_str()?, server.get("variables"))))
    }

    fn of_swagger_2(operation: &Operation<'a>) -> Self {
        let root = operation.document.root();
        let base = root["basePath"].as_str().unwrap_or_default();
        let offers = |wanted| items(operation.inherited("schemes")).any(|scheme| scheme == wanted);
        let scheme = if offers("http") && !offers("https") { "http" } else { "https" };
        let url = root["host"].as_str().map(|host| format!("{scheme}://{host}{base}"));
        Self::new(url.as_deref().unwrap_or(base), None)
    }

    fn new(url: &str, variables: Option<&'a Value>) -> Self {
        let mut server = Self { url: url.trim().trim_end_matches('/').to_owned(), variables };
        let host = server.host();
        server.url =
            server.url.replacen(&format!("//{host}"), &format!("//{}", stand_in::opened(host)), 1);
        server
    }

    /// Empty if the URL is relative.
    fn host(&self) -> &str {
        let rest = self.url.split_once("//").map_or("", |(_, rest)| rest);
        rest.split(['/', ':']).next().unwrap_or_default()
    }

    fn is_secure(&self) -> bool {
        self.at(&Value::Null, None).is_some_and(|url| url.to_lowercase().starts_with("https://"))
    }

    /// The absolute URL, for a document that was found at `location`, and the values that the user
    /// has `given` by name.
    ///
    /// A value that is the document's own, or that opens the URL, is put in as it is. Any other
    /// stays a `{name}`, to be filled in with care.
    pub fn at(&self, given: &Value, location: Option<&Url>) -> Option<String> {
        let url = self.filled_in(given);
        let absolute = if url.contains("://") || url.starts_with('{') {
            url
        } else if url.starts_with("//") {
            format!("{}:{url}", location.map_or("https", Url::scheme))
        } else {
            let joined = location?.join(if url.is_empty() { "/" } else { &url }).ok()?;
            joined.as_str().replace("%7B", "{").replace("%7D", "}")
        };
        Some(absolute.trim_end_matches('/').to_owned())
    }

    /// The same, where it may stay relative.
    pub fn filled_in(&self, given: &Value) -> String {
        let variables = self.variables.unwrap_or(&Value::Null);
        let mut url = self.url.clone();
        for (name, variable) in entries(variables).filter(|(name, _)| given[name].is_null()) {
            if let Some(default) = self.default_of(name, variable) {
                url = url.replace(&format!("{{{name}}}"), &default);
            }
        }
        for (name, value) in entries(given) {
            let (placeholder, variable) = (format!("{{{name}}}"), &variables[name]);
            let is_listed = variable["default"] == *value
                || items(&variable["enum"]).any(|listed| listed == value);
            let value = value.as_str().filter(|value| !value.contains(['{', '?', '#']));
            if let Some(value) = value
                && (is_listed || url.starts_with(&placeholder))
            {
                url = url.replace(&placeholder, value.trim_end_matches('/'));
            }
        }
        url
    }

    /// None that would send the user's credentials to somebody else's account, or in the clear.
    fn default_of(&self, name: &str, variable: &Value) -> Option<String> {
        let default = plain(variable.get("default").filter(|_| name != "subdomain")?);
        if default == "http" && items(&variable["enum"]).any(|listed| listed == "https") {
            return Some("https".to_owned());
        }
        let placeholder = format!("{{{name}}}");
        let names_the_host =
            self.host().contains(&placeholder) || self.url.starts_with(&placeholder);
        let host = default.rsplit("://").next()?.split('/').next()?;
        let stands_in = host == name || is_stand_in(host, true) || stand_in::opened(host) != host;
        (!names_the_host || !stands_in).then_some(default)
    }
}
