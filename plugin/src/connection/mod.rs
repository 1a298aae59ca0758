//! Connections: named, stored grants that renew themselves.

mod key;
mod record;
mod renewal;
mod store;

use std::time::{Duration, SystemTime};

use httptask_data::{Findings, Node, Problem, ProblemKind, suggest};
use secrecy::ExposeSecret;
use serde_json::{Value, json};

pub use self::key::Key;
pub(crate) use self::record::Record;
pub use self::store::Store;
use crate::token::{Issued, Subdomain, scope};
use crate::{Client, Finding, Task};

/// The connections in a [`Client`]'s store.
///
/// Each method fails if the store cannot be used, and leaves a record it cannot read untouched.
#[derive(Clone, Copy, Debug)]
pub struct Connections<'a> {
    client: &'a Client,
}

/// What can be said of a connection without telling a secret.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Connection {
    /// `acme`, for acme.zendesk.com.
    pub subdomain: String,
    /// The OAuth client's identifier.
    pub client_id: String,
    /// The scope, if it is known.
    pub scope: Option<String>,
    /// How it renews: `refresh_token` or `client_credentials`.
    pub grant: &'static str,
    /// When its access token expires.
    pub expires_at: Option<SystemTime>,
    /// When its refresh token expires, if it is not used before.
    pub refresh_token_expires_at: Option<SystemTime>,
    /// Zendesk has refused its refresh token.
    pub needs_authorization: bool,
}

/// A grant that was obtained elsewhere, to be [added](Connections::add).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Grant {
    /// `acme`, for acme.zendesk.com.
    pub subdomain: String,
    /// The OAuth client's identifier.
    pub client_id: String,
    /// The secret of a confidential client.
    pub client_secret: Option<String>,
    /// Without one, the connection uses client credentials.
    pub refresh_token: Option<String>,
    /// Needed for client credentials.
    pub scope: Option<String>,
    /// Takes a scope that looks like a mistake.
    pub allow_unknown_scopes: bool,
    /// A live access token and the time it has left. Without one, the first use renews.
    pub access_token: Option<(String, Duration)>,
}

impl<'a> Connections<'a> {
    pub(crate) fn new(client: &'a Client) -> Self {
        Self { client }
    }

    fn store(self) -> Result<&'a Store, Problem> {
        let missing = || {
            Problem::new(ProblemKind::Configuration, "There is no store for connections")
                .with_hint("Set HTTPTASK_STORE to a folder.")
        };
        self.client.store.as_ref().ok_or_else(missing)
    }

    /// Their names, in order.
    pub async fn names(self) -> Result<Vec<String>, Problem> {
        self.store()?.names().await
    }

    /// The connection `name`, if there is one.
    pub async fn get(self, name: &str) -> Result<Option<Connection>, Problem> {
        Ok(self.store()?.read(name).await?.map(|record| record.summary()))
    }

    pub(crate) async fn contains(self, name: &str) -> Result<bool, Problem> {
        Ok(self.client.store.is_some() && self.get(name).await?.is_some())
    }

    /// Stores `grant` without contacting Zendesk, and returns the warnings about it. If `name` is
    /// taken and `replace` is not set, changes nothing and returns `None`.
    pub async fn add(
        self,
        name: &str,
        grant: &Grant,
        replace: bool,
    ) -> Result<Option<Vec<Finding>>, Problem> {
        let mut lock = self.store()?.lock(name).await?;
        if lock.read().await?.is_some() && !replace {
            return Ok(None);
        }
        let (mut record, warnings) = grant.to_record()?;
        if let Some((token, lifetime)) = &grant.access_token {
            let issued = Issued {
                access_token: token.as_str().into(),
                refresh_token: None,
                scope: None,
                expires_in: Some(*lifetime),
                refresh_token_expires_in: None,
            };
            record.accept(issued, self.client.clock.now());
        }
        lock.write(&record).await.map(|()| Some(warnings))
    }

    /// Proves that the store is writable, and that `name` can be saved in it.
    #[doc(hidden)]
    pub async fn probe(self, name: &str) -> Result<(), Problem> {
        self.store()?.lock(name).await?.probe().await
    }

    /// A live access token, renewed first if need be.
    pub async fn access_token(self, name: &str) -> Result<String, Problem> {
        self.token_for(name, None, None).await.map(|token| token.expose_secret().to_owned())
    }

    /// Renews now, even if the access token is live.
    pub async fn refresh(self, name: &str) -> Result<(), Problem> {
        let current = self.existing(name, self.store()?.read(name).await?).await?.access_token;
        self.token_for(name, None, current.as_ref().map(|token| &token.0)).await.map(drop)
    }

    /// Revokes the grant at Zendesk, then removes it from the store.
    pub async fn revoke(self, name: &str) -> Result<(), Problem> {
        let record = self.existing(name, self.store()?.read(name).await?).await?;
        let endpoint = json!({ "uri": record.subdomain.url("/api/v2/oauth/tokens/current").as_str(), "authentication": { "oauth2": { "use": name } } });
        match self
            .client
            .call(&Task::new(
                "http",
                json!({ "method": "delete", "endpoint": endpoint, "redirect": false }),
            ))
            .await
        {
            Err(problem) if problem.reauthorize.is_none() => Err(problem),
            // A grant that is already dead needs no revoking.
            _ => self.forget(name).await,
        }
    }

    /// Removes the connection from the store, and leaves its grant alive.
    pub async fn forget(self, name: &str) -> Result<(), Problem> {
        if !self.names().await?.iter().any(|stored| stored == name) {
            return self.existing(name, None).await.map(drop);
        }
        self.store()?.lock(name).await?.remove().await
    }

    /// The record that was read for `name`, which must be there.
    async fn existing(self, name: &str, record: Option<Record>) -> Result<Record, Problem> {
        if let Some(record) = record {
            record.teach(&self.client.masker);
            return Ok(record);
        }
        let names = self.names().await?;
        let mend = match suggest::nearest(name, names.iter().map(String::as_str)) {
            Some(near) => format!("Did you mean `{near}`?"),
            None => format!(
                "Make it with `httptask connection login {name}` or `httptask connection add {name}`."
            ),
        };
        Err(Problem::new(ProblemKind::Configuration, format!("There is no connection `{name}`"))
            .with_detail(format!("looked in {}", self.store()?))
            .with_hint(mend))
    }
}

impl Grant {
    fn to_record(&self) -> Result<(Record, Vec<Finding>), Problem> {
        let findings = Findings::default();
        let (subdomain, scope) =
            (Value::from(self.subdomain.as_str()), Value::from(self.scope.as_deref()));
        let subdomain = Subdomain::read(&findings.root(&subdomain));
        let scope = self
            .scope
            .as_ref()
            .map(|_| scope::words(&findings.root(&scope), self.allow_unknown_scopes).join(" "));
        if self.refresh_token.is_none() && self.client_secret.is_none() {
            findings
                .push(Finding::error("", "there is no grant to store"))
                .mend("give the secret `refresh_token`, or `client_secret` for client credentials");
        } else if self.refresh_token.is_none() && scope.is_none() {
            findings
                .push(Finding::error("", "client credentials need a scope"))
                .mend("give one, such as `read`");
        }
        let (subdomain, warnings) = findings.conclude(subdomain)?;
        let record = Record::new(
            subdomain,
            self.client_id.clone(),
            self.client_secret.as_deref(),
            self.refresh_token.as_deref(),
            scope,
        );
        Ok((record, warnings))
    }
}

impl std::fmt::Debug for Grant {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Grant")
            .field("subdomain", &self.subdomain)
            .field("client_id", &self.client_id)
            .finish_non_exhaustive()
    }
}

const NAME_RULE: &str =
    "use up to 64 letters, digits, `-`, `_` and `.`, starting with a letter or digit";

/// A name is a file's name too, so it must not be able to leave its folder.
fn is_name(name: &str) -> bool {
    name.len() <= 64
        && name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

pub(crate) fn read_name(node: &Node<'_>) -> Option<String> {
    let name = node.text()?;
    if is_name(&name) {
        Some(name)
    } else {
        node.refuse(format!("{name:?} cannot be the name of a connection"), NAME_RULE)
    }
}
