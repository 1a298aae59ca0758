use std::fmt;

use httptask_data::Node;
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

    pub(crate) fn read_all(node: &Node<'_>) -> Vec<Self> {
        node.one_or_many().iter().filter_map(Self::read).collect()
    }

    /// The one that `url` is on, if a token may travel there.
    pub(crate) fn of(url: &Url) -> Option<Self> {
        let label = url.host_str()?.strip_suffix(DOMAIN)?;
        Self::parse(label).filter(|subdomain| {
            subdomain.0 == label && url.scheme() == "https" && url.port().is_none()
        })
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
