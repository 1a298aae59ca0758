//! The token endpoint: its grants, its request and its answer.

use std::ops::RangeInclusive;
use std::time::Duration;

use secrecy::SecretString;
use serde_json::{Map, Value};

use super::host::Subdomain;
use crate::wire::request::{Headers, Request};
use crate::wire::response::Response;

pub(crate) const PATH: &str = "/oauth/tokens";
/// Where a token is revoked with itself.
pub(crate) const CURRENT_PATH: &str = "/api/v2/oauth/tokens/current";

/// The lifetimes that Zendesk allows, in seconds.
pub(crate) const ACCESS_LIFETIME: RangeInclusive<u64> = 300..=172_800;
pub(crate) const REFRESH_LIFETIME: RangeInclusive<u64> = 604_800..=7_776_000;

/// How a Zendesk token is obtained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GrantType {
    /// For the code from a user's consent.
    AuthorizationCode,
    /// For a refresh token, which this spends.
    RefreshToken,
    /// For a confidential client's own secret.
    ClientCredentials,
}

impl GrantType {
    pub(crate) const ALL: [Self; 3] =
        [Self::AuthorizationCode, Self::RefreshToken, Self::ClientCredentials];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::AuthorizationCode => "authorization_code",
            Self::RefreshToken => "refresh_token",
            Self::ClientCredentials => "client_credentials",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|grant| grant.name().eq_ignore_ascii_case(name.trim()))
    }

    /// Whether `request` names this grant at the token endpoint, in any place that Zendesk reads.
    pub(crate) fn is_presented_by(self, request: &Request) -> bool {
        request.url.path().trim_end_matches(".json").ends_with(PATH)
            && request.parameters("grant_type").iter().any(|name| name == self.name())
    }
}

pub(crate) fn request(subdomain: &Subdomain, body: Map<String, Value>) -> Request {
    let mut headers = Headers::default();
    headers.set_default("content-type", "application/json");
    Request::new(
        "POST",
        subdomain.url(PATH),
        headers,
        Some(Value::Object(body).to_string().into_bytes()),
    )
}

/// A successful token response (RFC 6749, section 5.1).
pub(crate) struct Issued {
    pub(crate) access_token: SecretString,
    pub(crate) refresh_token: Option<SecretString>,
    pub(crate) scope: Option<String>,
    pub(crate) expires_in: Option<Duration>,
    pub(crate) refresh_token_expires_in: Option<Duration>,
}

impl From<&Response> for Issued {
    // Nothing here can fail: by now the old token is spent, and whatever came must be kept.
    fn from(response: &Response) -> Self {
        let text = |key: &str| response.content[key].as_str().filter(|text| !text.is_empty());
        let lifetime = |key: &str| {
            let seconds = response.content[key].as_f64().or_else(|| text(key)?.parse().ok())?;
            Duration::try_from_secs_f64(seconds.min(u32::MAX.into())).ok()
        };
        Self {
            access_token: text("access_token").unwrap_or_default().into(),
            refresh_token: text("refresh_token").map(Into::into),
            scope: text("scope").map(Into::into),
            expires_in: lifetime("expires_in"),
            refresh_token_expires_in: lifetime("refresh_token_expires_in"),
        }
    }
}

/// A token is renewed a minute before it expires, so that it does not do so on the way.
pub(crate) fn usable_part(lifetime: Duration) -> Duration {
    lifetime - (lifetime / 2).min(Duration::from_secs(60))
}
