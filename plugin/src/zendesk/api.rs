//! The addresses of Zendesk's API, and how it differs from other servers.

use url::Url;

use super::host::is_zendesk;
use super::token;

/// The path below `/api/v2`, without `.json`. The host is not looked at: an account may have a
/// domain of its own, and a mock has any.
pub(super) fn route(url: &Url) -> Option<&str> {
    Some(url.path().strip_prefix("/api/v2/")?.trim_end_matches('/').trim_end_matches(".json"))
}

/// Whether a redirect from `url` can follow a write. Zendesk's API redirects only what it has not
/// carried out: to a renamed account, or to a sign-in page.
pub(crate) fn may_write_and_redirect(url: &Url) -> bool {
    !is_zendesk(url) || !["/api/", token::PATH].iter().any(|start| url.path().starts_with(start))
}

/// Whether a list in the query of `url` goes as one value with commas. Of a name that is repeated,
/// Zendesk reads only the last value, unless the name ends in `[]`.
pub(crate) fn joins_with_commas(url: &Url, name: &str) -> bool {
    is_zendesk(url) && !name.ends_with("[]")
}
