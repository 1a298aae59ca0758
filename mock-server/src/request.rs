use http::{HeaderMap, Method};
use url::Url;

/// Below this, a path is the mock's own and not Zendesk's.
pub(crate) const CONTROL_PREFIX: &str = "/__mock/";

/// A request as the state machine reads it.
pub(crate) struct Request<'a> {
    pub(crate) method: &'a Method,
    pub(crate) url: &'a Url,
    pub(crate) headers: &'a HeaderMap,
    pub(crate) body: &'a [u8],
}

impl<'a> Request<'a> {
    /// The path as routes and faults know it.
    pub(crate) fn route_path(&self) -> &'a str {
        without_format(self.url.path())
    }

    pub(crate) fn header(&self, name: &str) -> Option<&'a str> {
        str::from_utf8(self.headers.get(name)?.as_bytes()).ok()
    }

    /// What follows `scheme` in the `Authorization` header.
    pub(crate) fn credentials(&self, scheme: &str) -> Option<&'a str> {
        let header = self.header("authorization")?;
        let (sent, credentials) = header.split_once(' ').unwrap_or((header, ""));
        sent.eq_ignore_ascii_case(scheme).then(|| credentials.trim())
    }

    pub(crate) fn declares_json(&self) -> bool {
        let media_type = self.header("content-type").and_then(|value| value.split(';').next());
        media_type.is_some_and(|name| name.trim().eq_ignore_ascii_case("application/json"))
    }

    /// The start of an absolute link that leads the client back here.
    ///
    /// A client that names a Zendesk host believes that it speaks HTTPS.
    pub(crate) fn origin(&self) -> String {
        let is_host = |host: &&str| {
            let fits = |byte: u8| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte);
            !host.is_empty() && host.bytes().all(fits)
        };
        let host = self.header("host").filter(is_host).unwrap_or_else(|| self.url.authority());
        let name = host.split(':').next().unwrap_or(host).to_ascii_lowercase();
        let scheme = if name.ends_with(".zendesk.com") { "https" } else { "http" };
        format!("{scheme}://{host}")
    }
}

/// Zendesk serves every path with and without `.json`.
pub(crate) fn without_format(path: &str) -> &str {
    let path = path.strip_suffix('/').unwrap_or(path);
    path.strip_suffix(".json").unwrap_or(path)
}
