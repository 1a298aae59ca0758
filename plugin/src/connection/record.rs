//! What is stored for a connection.

use std::time::{Duration, SystemTime};

use httptask_data::shell::quote;
use httptask_data::{Problem, ProblemKind};
use jiff::Timestamp;
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value, json};
use url::Url;

use super::Connection;
use crate::mask::Masker;
use crate::zendesk::host::Subdomain;
use crate::zendesk::token::{GrantType, Issued, REFRESH_LIFETIME, usable_part};

/// Some clients' tokens expire without the response saying so, unless a lifetime is asked for.
const DEFAULT_LIFETIME: u64 = 3600;
/// The longest Zendesk allows, so that a connection survives as long a rest as it can.
const DEFAULT_REFRESH_LIFETIME: u64 = *REFRESH_LIFETIME.end();

/// Its members are a stored format: see store/format.rs before changing them.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(super) subdomain: Subdomain,
    /// The other subdomains of the account that its token may go to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) brands: Vec<Subdomain>,
    client_id: String,
    client_secret: Option<Secret>,
    grant: Renewal,
    pub(super) scope: Option<String>,
    redirect_uri: Option<String>,
    /// The lifetimes to ask for, in seconds.
    expires_in: u64,
    refresh_token_expires_in: u64,
    pub(super) access_token: Option<Secret>,
    refresh_token: Option<Secret>,
    renew_at: Option<Timestamp>,
    expires_at: Option<Timestamp>,
    refresh_token_expires_at: Option<Timestamp>,
    pub(super) state: State,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Renewal {
    RefreshToken,
    ClientCredentials,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum State {
    Ready,
    /// The refresh token was sent, and no reply has been saved.
    Renewing,
    /// Zendesk refused the refresh token.
    Refused,
    /// Zendesk refused the refresh token that had been sent before, without a reply.
    Lost,
}

#[derive(Clone)]
pub(super) struct Secret(pub(super) SecretString);

impl Record {
    pub(super) fn new(
        subdomain: Subdomain,
        client_id: String,
        client_secret: Option<&str>,
        refresh_token: Option<&str>,
        scope: Option<String>,
    ) -> Self {
        Self {
            subdomain,
            brands: Vec::new(),
            client_id,
            client_secret: client_secret.map(|secret| Secret(secret.into())),
            grant: if refresh_token.is_some() {
                Renewal::RefreshToken
            } else {
                Renewal::ClientCredentials
            },
            scope,
            redirect_uri: None,
            expires_in: DEFAULT_LIFETIME,
            refresh_token_expires_in: DEFAULT_REFRESH_LIFETIME,
            access_token: None,
            refresh_token: refresh_token.map(|token| Secret(token.into())),
            renew_at: None,
            expires_at: None,
            refresh_token_expires_at: None,
            state: State::Ready,
        }
    }

    /// The record that a token request with this `body` will fill. Adds the lifetimes to the
    /// body, if it does not ask for them.
    pub(crate) fn asking(
        subdomain: Subdomain,
        grant: GrantType,
        body: &mut Map<String, Value>,
    ) -> Self {
        let text = |key: &str| body.get(key).and_then(Value::as_str);
        let number = |key: &str, default| body.get(key).and_then(Value::as_u64).unwrap_or(default);
        let record = Self {
            grant: if grant == GrantType::ClientCredentials {
                Renewal::ClientCredentials
            } else {
                Renewal::RefreshToken
            },
            redirect_uri: text("redirect_uri").map(str::to_owned),
            expires_in: number("expires_in", DEFAULT_LIFETIME),
            refresh_token_expires_in: number("refresh_token_expires_in", DEFAULT_REFRESH_LIFETIME),
            ..Self::new(
                subdomain,
                text("client_id").unwrap_or_default().to_owned(),
                text("client_secret"),
                text("refresh_token"),
                text("scope").map(str::to_owned),
            )
        };
        record.ask_for_lifetimes(body);
        record
    }

    fn ask_for_lifetimes(&self, body: &mut Map<String, Value>) {
        body.insert("expires_in".to_owned(), self.expires_in.into());
        if self.grant == Renewal::RefreshToken {
            body.insert(
                "refresh_token_expires_in".to_owned(),
                self.refresh_token_expires_in.into(),
            );
        }
    }

    /// The body of the request that renews it, if it can be renewed.
    pub(super) fn renewal(&self) -> Option<Map<String, Value>> {
        let (key, value) = match self.grant {
            // With no scope, a refresh keeps the one that was granted.
            Renewal::RefreshToken => {
                ("refresh_token", self.refresh_token.as_ref()?.0.expose_secret())
            }
            Renewal::ClientCredentials => ("scope", self.scope.as_deref()?),
        };
        let members = [
            ("grant_type", json!(self.grant)),
            (key, value.into()),
            ("client_id", json!(self.client_id)),
            ("client_secret", json!(self.client_secret)),
        ];
        let mut body = members
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key.to_owned(), value))
            .collect();
        self.ask_for_lifetimes(&mut body);
        Some(body)
    }

    /// Takes in tokens that were asked for at `asked_at`. The response counts over the request.
    pub(super) fn accept(&mut self, issued: Issued, asked_at: SystemTime) {
        let after = |lifetime: Duration| Timestamp::try_from(asked_at.checked_add(lifetime)?).ok();
        let lifetime = issued.expires_in.unwrap_or(Duration::from_secs(self.expires_in));
        self.access_token = Some(Secret(issued.access_token));
        (self.renew_at, self.expires_at) = (after(usable_part(lifetime)), after(lifetime));
        if let Some(token) = issued.refresh_token {
            self.refresh_token = Some(Secret(token));
            self.refresh_token_expires_at = after(
                issued
                    .refresh_token_expires_in
                    .unwrap_or(Duration::from_secs(self.refresh_token_expires_in)),
            );
        }
        self.scope = issued.scope.or(self.scope.take());
        self.state = State::Ready;
    }

    pub(crate) fn add_brands(&mut self, brands: impl IntoIterator<Item = Subdomain>) {
        for brand in brands {
            if brand != self.subdomain && !self.brands.contains(&brand) {
                self.brands.push(brand);
            }
        }
    }

    /// Fails unless its token may go to `url`. `name` is the connection's.
    pub(super) fn admit(&self, name: &str, url: &Url) -> Result<(), Problem> {
        let other = Subdomain::of(url);
        if other
            .as_ref()
            .is_some_and(|other| *other == self.subdomain || self.brands.contains(other))
        {
            return Ok(());
        }

        let homes: Vec<_> = [&self.subdomain]
            .into_iter()
            .chain(&self.brands)
            .map(|home| home.url("/").origin().ascii_serialization())
            .collect();
        let detail = format!(
            "its token goes to {} only, not to {}",
            homes.join(" and "),
            url.origin().ascii_serialization()
        );
        let mut problem = Problem::new(
            ProblemKind::Configuration,
            format!("The connection `{name}` is for another host"),
        )
        .with_detail(detail);
        if let Some(brand) = other {
            let account =
                format!("--subdomain {} --client-id {}", self.subdomain, quote(&self.client_id));
            problem = problem.with_hint(format!(
                "If that is a brand of the same account, allow it: `httptask connection add \
                 {name} {account} --brand {brand}`."
            ));
        }
        Err(problem)
    }

    pub(super) fn spends_a_refresh_token(&self) -> bool {
        self.grant == Renewal::RefreshToken
    }

    /// Whether saving `newer` in its place would lose a user's grant that has nothing to do with it.
    pub(super) fn would_be_lost_to(&self, newer: &Self) -> bool {
        let is_same_grant = (&self.subdomain, &self.client_id, self.grant)
            == (&newer.subdomain, &newer.client_id, newer.grant);
        self.spends_a_refresh_token() && !self.is_dead() && !is_same_grant
    }

    /// Whether it holds an access token that `earlier` did not.
    pub(super) fn is_renewed_since(&self, earlier: Option<&Self>) -> bool {
        let earlier = earlier.and_then(|earlier| earlier.access_token.as_ref());
        self.access_token.as_ref().is_some_and(|own| {
            earlier.is_none_or(|earlier| earlier.0.expose_secret() != own.0.expose_secret())
        })
    }

    pub(super) fn is_dead(&self) -> bool {
        matches!(self.state, State::Refused | State::Lost)
    }

    /// The access token, unless it is time to renew it.
    pub(super) fn fresh_token(&self, now: SystemTime) -> Option<&SecretString> {
        // During a renewal, which may have been cut short, the old token may be dead already.
        self.token_before(self.renew_at, now).filter(|_| self.state == State::Ready)
    }

    /// The access token, unless it has expired.
    pub(super) fn unexpired_token(&self, now: SystemTime) -> Option<&SecretString> {
        self.token_before(self.expires_at, now)
    }

    fn token_before(&self, end: Option<Timestamp>, now: SystemTime) -> Option<&SecretString> {
        self.access_token
            .as_ref()
            .filter(|_| end.map(SystemTime::from).is_none_or(|end| now < end))
            .map(|token| &token.0)
    }

    pub(super) fn login_command(&self, name: &str) -> String {
        let mut command = format!(
            "httptask connection login {name} --subdomain {} --client-id {}",
            self.subdomain,
            quote(&self.client_id)
        );
        command += &format!(" --scope {}", quote(self.scope.as_deref().unwrap_or("read")));
        command
            .extend(self.redirect_uri.iter().map(|uri| format!(" --redirect-uri {}", quote(uri))));
        command.extend(self.brands.iter().map(|brand| format!(" --brand {brand}")));
        command
    }

    pub(super) fn has_client_secret(&self) -> bool {
        self.client_secret.is_some()
    }

    pub(super) fn teach(&self, masker: &Masker) {
        for secret in
            [&self.client_secret, &self.access_token, &self.refresh_token].into_iter().flatten()
        {
            masker.learn(secret.0.expose_secret());
        }
    }

    pub(super) fn summary(&self) -> Connection {
        Connection {
            subdomain: self.subdomain.to_string(),
            brands: self.brands.iter().map(Subdomain::to_string).collect(),
            client_id: self.client_id.clone(),
            scope: self.scope.clone(),
            uses_client_credentials: !self.spends_a_refresh_token(),
            expires_at: self.expires_at.map(SystemTime::from),
            refresh_token_expires_at: self.refresh_token_expires_at.map(SystemTime::from),
            needs_authorization: self.is_dead(),
            is_renewing: self.state == State::Renewing,
        }
    }
}

impl Serialize for Secret {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.expose_secret())
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|text| Self(text.into()))
    }
}
