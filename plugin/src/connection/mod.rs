//! Connections: named, stored grants that renew themselves.

mod key;
mod record;
mod renewal;
mod store;

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use httptask_data::{Finding, Findings, Node, Problem, ProblemKind, suggest};
use secrecy::ExposeSecret;
use serde_json::Value;
use tokio::sync::RwLock;
use url::Url;

pub use self::key::Key;
pub(crate) use self::record::Record;
pub use self::store::Store;
use crate::verdict;
use crate::wire::delivery::{Rejected, Wire};
use crate::wire::request::{Headers, Request};
use crate::wire::terms::Redirects;
use crate::zendesk::host::{Subdomain, is_zendesk};
use crate::zendesk::token::{self, Issued};
use crate::zendesk::{repeat, scope};

/// The connections in a [`Client`](crate::Client)'s store.
///
/// Each method fails if the store cannot be used, and leaves a record it cannot read untouched.
#[derive(Clone, Copy)]
pub struct Connections<'a> {
    wire: &'a Wire,
    storage: &'a Storage,
}

/// The store, and what is on its way into it.
#[derive(Clone, Default)]
pub(crate) struct Storage {
    pub(crate) store: Option<Store>,
    /// Held for reading while a grant is being spent and saved.
    unsaved: Arc<RwLock<()>>,
}

/// What can be said of a connection without telling a secret.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Connection {
    /// `acme`, for acme.zendesk.com.
    pub subdomain: String,
    /// The other subdomains that its token may go to.
    pub brands: Vec<String>,
    /// The OAuth client's identifier.
    pub client_id: String,
    /// The scope, if it is known.
    pub scope: Option<String>,
    /// It renews with these, and has no refresh token.
    pub uses_client_credentials: bool,
    /// When its access token expires.
    pub expires_at: Option<SystemTime>,
    /// When its refresh token expires, if it is not used before.
    pub refresh_token_expires_at: Option<SystemTime>,
    /// Zendesk has refused its refresh token.
    pub needs_authorization: bool,
    /// A refresh was sent, and its reply has not been saved. The next use finds out what came of it.
    pub is_renewing: bool,
}

/// What came of [`Connections::add`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Added {
    /// With the warnings about the grant.
    Stored(Vec<Finding>),
    /// The name was taken, and nothing was changed.
    Kept,
    /// The name was taken for the same account. Its grant was kept, and gained the brands.
    KeptWithBrands,
}

/// A grant that was obtained elsewhere, to be [added](Connections::add).
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Grant {
    /// `acme`, for acme.zendesk.com.
    pub subdomain: String,
    /// The subdomains of the account's other brands, which the token may go to as well.
    pub brands: Vec<String>,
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

impl Storage {
    pub(crate) fn connections<'a>(&'a self, wire: &'a Wire) -> Connections<'a> {
        Connections { wire, storage: self }
    }

    /// Waits until every grant that is being spent has been saved.
    pub(crate) async fn settle(&self) {
        drop(self.unsaved.write().await);
    }
}

impl std::fmt::Debug for Connections<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Connections").field("store", &self.storage.store).finish_non_exhaustive()
    }
}

impl<'a> Connections<'a> {
    fn store(self) -> Result<&'a Store, Problem> {
        let missing = || {
            Problem::new(ProblemKind::Configuration, "There is no store for connections")
                .with_hint("Set HTTPTASK_STORE to a folder.")
        };
        self.storage.store.as_ref().ok_or_else(missing)
    }

    /// Their names, in order.
    pub async fn names(self) -> Result<Vec<String>, Problem> {
        self.store()?.names().await
    }

    /// The connection `name`, if there is one.
    pub async fn get(self, name: &str) -> Result<Option<Connection>, Problem> {
        Ok(self.store()?.read(name).await?.map(|record| record.summary()))
    }

    /// Whether `name` is stored. Fails if its token must not go to `url`, so that not even a curl
    /// command is made for that.
    pub(crate) async fn serves(
        self,
        name: &str,
        url: &Url,
        may_be_a_secret: bool,
    ) -> Result<bool, Problem> {
        let record = match &self.storage.store {
            Some(store) => store.read(name).await?,
            None => None,
        };
        match &record {
            Some(record) => record.admit(name, url)?,
            None if may_be_a_secret || is_zendesk(url) => {}
            None => {
                let title = format!(
                    "There is no secret `{name}`, and a connection's token goes to Zendesk only"
                );
                return Err(Problem::new(ProblemKind::Configuration, title)
                    .with_hint("Set that secret, or check the URL."));
            }
        }
        Ok(record.is_some())
    }

    /// Fails unless `name` is stored, and then says how to make it.
    pub async fn require(self, name: &str) -> Result<(), Problem> {
        self.existing(name, self.store()?.read(name).await?).await.map(drop)
    }

    /// Stores `grant` without contacting Zendesk. If `name` is taken, it is kept unless `replace` is set.
    pub async fn add(self, name: &str, grant: &Grant, replace: bool) -> Result<Added, Problem> {
        let mut lock = self.store()?.lock(name, self.wire).await?;
        if let Some(mut stored) = lock.read().await?.filter(|_| !replace) {
            let findings = Findings::default();
            let (brands, _) = findings.conclude(Some(grant.read_brands(&findings)))?;
            let before = stored.brands.len();
            if Subdomain::parse(&grant.subdomain).as_ref() == Some(&stored.subdomain) {
                stored.add_brands(brands);
            }
            if stored.brands.len() == before {
                return Ok(Added::Kept);
            }
            return lock.write(&stored).await.map(|()| Added::KeptWithBrands);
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
            record.accept(issued, self.wire.clock.now());
        }
        lock.write(&record).await.map(|()| Added::Stored(warnings))
    }

    /// A live access token, renewed first if need be.
    pub async fn access_token(self, name: &str) -> Result<String, Problem> {
        self.token_for(name, None, Rejected::default())
            .await
            .map(|token| token.expose_secret().to_owned())
    }

    /// Renews now, even if the access token is live.
    pub async fn refresh(self, name: &str) -> Result<(), Problem> {
        let current = self.existing(name, self.store()?.read(name).await?).await?.access_token;
        self.token_for(name, None, Rejected(current.map(|token| token.0))).await.map(drop)
    }

    /// Revokes the grant at Zendesk, then removes it from the store. One that has no live token to
    /// revoke it with is only removed, and gives `false`.
    pub async fn revoke(self, name: &str) -> Result<bool, Problem> {
        let record = self.existing(name, self.store()?.read(name).await?).await?;
        let request = Request::new(
            "DELETE",
            record.subdomain.url(token::CURRENT_PATH),
            Headers::default(),
            None,
        );
        let terms = repeat::terms(&request, Redirects::Refuse);
        let token = |rejected| self.token_for(name, Some(&request.url), rejected);
        let sent = self.wire.deliver_with_token(&request, terms, token).await;
        let revoked = sent
            .map_err(Problem::from)
            .and_then(|sent| verdict::content(&request, terms, &sent.response));

        match revoked {
            Ok(()) => self.forget(name).await.map(|()| true),
            Err(problem) if problem.reauthorize.is_some() => {
                self.forget(name).await.map(|()| false)
            }
            Err(problem) => Err(problem),
        }
    }

    /// Removes the connection from the store, and leaves its grant alive.
    pub async fn forget(self, name: &str) -> Result<(), Problem> {
        if !self.names().await?.iter().any(|stored| stored == name) {
            return self.existing(name, None).await.map(drop);
        }
        self.store()?.lock(name, self.wire).await?.remove().await
    }

    /// The record that was read for `name`, which must be there.
    async fn existing(self, name: &str, record: Option<Record>) -> Result<Record, Problem> {
        if let Some(record) = record {
            record.teach(&self.wire.masker);
            return Ok(record);
        }
        let names = self.names().await?;
        let mend = match suggest::nearest(name, names.iter().map(String::as_str)) {
            Some(near) => format!("Did you mean `{near}`?"),
            None => format!(
                "Make it with `httptask connection login {name} --subdomain S \
                 --client-id C --scope read`, or in a test with a `connect` step."
            ),
        };
        Err(Problem::new(ProblemKind::Configuration, format!("There is no connection `{name}`"))
            .with_detail(format!("looked in {}", self.store()?))
            .with_hint(mend))
    }
}

impl Grant {
    fn read_brands(&self, findings: &Findings) -> Vec<Subdomain> {
        Subdomain::read_all(&findings.root(&self.brands.clone().into()))
    }

    fn to_record(&self) -> Result<(Record, Vec<Finding>), Problem> {
        let findings = Findings::default();
        let (subdomain, scope) =
            (Value::from(self.subdomain.as_str()), Value::from(self.scope.as_deref()));
        let subdomain = Subdomain::read(&findings.root(&subdomain));
        let scope = self.scope.as_ref().map(|_| {
            scope::words(
                &findings.root(&scope),
                scope::Unknown::allowed_if(self.allow_unknown_scopes),
            )
            .join(" ")
        });
        if self.refresh_token.is_none() && self.client_secret.is_none() {
            findings
                .push(Finding::error("", "there is no grant to store"))
                .mend("give the secret `refresh_token`, or `client_secret` for client credentials");
        } else if self.refresh_token.is_none() && scope.is_none() {
            findings
                .push(Finding::error("", "client credentials need a scope"))
                .mend("give one, such as `read`");
        }
        let brands = self.read_brands(&findings);
        let (subdomain, warnings) = findings.conclude(subdomain)?;
        let mut record = Record::new(
            subdomain,
            self.client_id.clone(),
            self.client_secret.as_deref(),
            self.refresh_token.as_deref(),
            scope,
        );
        record.add_brands(brands);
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
