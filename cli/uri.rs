//! What the text of an address shows.

use serde_json::Value;

pub(crate) fn is_zendesk(host: &str) -> bool {
    host.ends_with(".zendesk.com")
}

/// As against a file's path.
pub(crate) fn is_url(place: &str) -> bool {
    let scheme = place.split_once("://").map_or("", |(scheme, _)| scheme);
    scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https")
}

/// The URI among a call's arguments, as it is written.
pub(crate) fn uri_of(arguments: &Value) -> Option<&str> {
    let endpoint = &arguments["endpoint"];
    endpoint.get("uri").unwrap_or(endpoint).as_str()
}
