use std::fmt;

use httptask_data::{Node, Problem, ProblemKind};
use serde::{Deserialize, Serialize};
use url::Url;

pub(crate) const DOMAIN: &str = ".zendesk.com";

/// One DNS label under zendesk.com, so that a URL made from it can be nowhere else.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Subdomain(String);

impl Subdomain {
    /// Takes `acme`, `Acme.zendesk.com` or `https://acme.zendesk.com/`.
    pub(crate) fn parse(typed: &str) -> Option<Self> {
        let typed = typed.trim().to_ascii_lowercase();
        let label = match typed.strip_prefix("https://").or_else(|| typed.strip_prefix("http://")) {
            Some(rest) => rest.split('/').next()?.strip_suffix(DOMAIN)?,
            None => typed.trim_end_matches('/').strip_suffix(DOMAIN).unwrap_or(&typed),
        };
        let is_label = (1..=63).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && !label.starts_with('-')
            && !label.ends_with('-')
            // Such a label is Punycode, and need not be valid.
            && !label.starts_with("xn--");
        is_label.then(|| Self(label.to_owned()))
    }

    pub(crate) fn read(node: &Node<'_>) -> Option<Self> {
        let typed = node.text()?;
        Self::parse(&typed).or_else(|| {
            node.refuse(
                format!("{typed:?} is not a Zendesk subdomain"),
                "write `acme` for acme.zendesk.com; a host-mapped domain has no token endpoint",
            )
        })
    }

    /// Fails unless `url` is on this account, to which the connection `name` belongs.
    pub(crate) fn admit(&self, name: &str, url: &Url) -> Result<(), Problem> {
        let (home, other) = (self.url("/").origin(), url.origin());
        if home == other {
            return Ok(());
        }
        let detail = format!(
            "its token goes to {} only, not to {}",
            home.ascii_serialization(),
            other.ascii_serialization()
        );
        Err(Problem::new(
            ProblemKind::Configuration,
            format!("The connection `{name}` is for another host"),
        )
        .with_detail(detail))
    }

    pub(crate) fn url(&self, path: &str) -> Url {
        Url::parse(&format!("https://{self}{DOMAIN}{path}")).expect("a label makes a valid host")
    }
}

pub(crate) fn is_zendesk(url: &Url) -> bool {
    url.host_str().is_some_and(|host| host.ends_with(DOMAIN))
}

/// Whether `url` was made from a subdomain that was not given.
pub(crate) fn has_null_subdomain(url: &Url) -> bool {
    url.host_str().and_then(|host| host.strip_suffix(DOMAIN)) == Some("null")
}

impl TryFrom<String> for Subdomain {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text).ok_or("not a subdomain")
    }
}

impl fmt::Display for Subdomain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
