//! Builds the account that a mock starts with: the built-in part, then the config's.

mod records;

use std::collections::HashSet;
use std::time::Duration;

use jiff::Timestamp;
use secrecy::ExposeSecret;
use url::{Host, Url};

use crate::account::{self, Account, Idempotency, Jobs, RateLimits};
use crate::clock::Clock;
use crate::config::{ClientConfig, ClientKind, MAX_GENERATED, Settings, TokenConfig};
use crate::oauth::{Authority, Grant, Lifetimes, Scope};
use crate::records::{Invalid, Records};
use crate::{Config, Error};

const EXPORTS_A_MINUTE: u32 = 10;

impl Config {
    /// Finds what the types cannot: a repeated id, a reference to nothing, a value out of range.
    pub fn validate(&self) -> Result<(), Error> {
        let mut config = self.clone();
        // Numbered tickets clash with nothing, so they need not be made to be checked.
        if config.settings.generate.tickets <= MAX_GENERATED {
            config.settings.generate.tickets = 0;
        }
        account(&config, 0, Clock::frozen().now()).map(drop)
    }
}

pub(crate) fn account(config: &Config, seed: u64, now: Timestamp) -> Result<Account, Error> {
    let Config { settings, records: sections } = config;
    let mut seeder = Seeder { oauth: Authority::new(seed), records: records::built_in(now), now };
    seeder.built_in_clients();

    let mut identifiers = HashSet::new();
    each("clients", &settings.clients, |client| {
        if !identifiers.insert(&client.client_id) {
            return Err(Invalid::taken("client_id"));
        }
        seeder.client(client)
    })?;
    records::add(&mut seeder.records, sections, now)?;
    records::generate(&mut seeder.records, &settings.generate, now)
        .map_err(|invalid| within("generate.", invalid))?;
    each("tokens", &settings.tokens, |entry| seeder.token(entry))?;
    seeder.switches(settings).map_err(|invalid| within("", invalid))?;

    let exports = settings.export_rate_limit.unwrap_or(EXPORTS_A_MINUTE);
    Ok(Account {
        oauth: seeder.oauth,
        records: seeder.records,
        jobs: Jobs::default(),
        rate_limits: RateLimits::new(settings.rate_limit, exports),
        idempotency: Idempotency::default(),
        settings: account::Settings {
            api_tokens: settings
                .api_tokens
                .iter()
                .map(|token| token.expose_secret().to_owned())
                .collect(),
            imports_users: settings.user_imports.unwrap_or(true),
            has_private_attachments: settings.private_attachments.unwrap_or(false),
            attachment_host: settings.attachment_host.clone(),
        },
    })
}

fn each<'a, T>(
    section: &str,
    entries: &'a [T],
    mut add: impl FnMut(&'a T) -> Result<(), Invalid>,
) -> Result<(), Error> {
    entries.iter().enumerate().try_for_each(|(index, entry)| {
        add(entry).map_err(|invalid| within(&format!("{section}[{index}]."), invalid))
    })
}

fn within(prefix: &str, invalid: Invalid) -> Error {
    Error::Config { path: format!("{prefix}{}", invalid.field), problem: invalid.problem }
}

struct Seeder {
    oauth: Authority,
    records: Records,
    now: Timestamp,
}

impl Seeder {
    fn built_in_clients(&mut self) {
        let oauth = &mut self.oauth;
        oauth.clients.register("demo").secret = Some("demo-secret".into());
        let expiring = oauth.clients.register("demo-expiring");
        expiring.secret = Some("demo-secret".into());
        expiring.default_lifetime = Some(Duration::from_secs(1800));
        oauth.clients.register("demo-public");
    }

    fn client(&mut self, config: &ClientConfig) -> Result<(), Invalid> {
        if config.client_id.trim().is_empty() {
            return Err(Invalid::blank("client_id"));
        }
        let secret = config.secret.as_ref().map(ExposeSecret::expose_secret);
        match (config.kind, secret) {
            (_, Some("")) => return Err(Invalid::blank("secret")),
            (Some(ClientKind::Public), Some(_)) => {
                return Err(Invalid::new("secret", "is not for a public client; remove it"));
            }
            (Some(ClientKind::Confidential), None) => {
                return Err(Invalid::new("kind", "is confidential, so add a `secret`"));
            }
            _ => {}
        }
        let is_absolute = |uri: &String| Url::parse(uri).is_ok_and(|url| !url.cannot_be_a_base());
        if !config.redirect_uris.iter().all(is_absolute) {
            let problem = "must be absolute URLs, such as http://localhost:8976/callback";
            return Err(Invalid::new("redirect_uris", problem));
        }
        let allowed = Scope::parse(&config.allowed_scopes.join(" "));
        if let Some(flaw) = allowed.as_ref().and_then(Scope::flaw) {
            let problem = format!("must be scopes such as `read` or `tickets:write`, but {flaw}");
            return Err(Invalid::new("allowed_scopes", problem));
        }
        if config.default_expires_in == Some(0) {
            return Err(Invalid::new("default_expires_in", "must be 1 or more, or left out"));
        }

        let client = self.oauth.clients.register(&config.client_id);
        client.secret = secret.map(str::to_owned);
        client.allowed_scope = allowed;
        client.default_lifetime = config.default_expires_in.map(Duration::from_secs);
        if !config.redirect_uris.is_empty() {
            client.redirect_uris.clone_from(&config.redirect_uris);
        }
        Ok(())
    }

    fn token(&mut self, config: &TokenConfig) -> Result<(), Invalid> {
        let access = config.access_token.expose_secret();
        let refresh = config.refresh_token.as_ref().map(ExposeSecret::expose_secret);
        for (field, text) in [("access_token", Some(access)), ("refresh_token", refresh)] {
            let Some(text) = text else { continue };
            if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
                return Err(Invalid::new(field, "must be ASCII text without spaces"));
            }
            if self.oauth.tokens.knows(text) || refresh == Some(access) {
                return Err(Invalid::taken(field));
            }
        }
        let client = self.oauth.clients.find(config.client_id.as_deref().unwrap_or("demo"));
        let client = client.map_err(|reason| Invalid::new("client_id", reason))?;
        let user = self.records.signed_in(config.user.as_deref());
        let user = user.map_err(|reason| Invalid::new("user", reason))?;
        let scope = Scope::parse(&config.scope.join(" ")).unwrap_or_else(Scope::read_write);

        let grant = Grant { client_id: client.id, user_id: user.id, scope, secretless: false };
        let lifetimes = Lifetimes {
            access: config.expires_in.map(Duration::from_secs),
            refresh: config
                .refresh_token_expires_in
                .map_or(Lifetimes::DEFAULT_REFRESH, Duration::from_secs),
        };
        self.oauth.tokens.add_ready_made(access, refresh, grant, lifetimes, self.now);
        Ok(())
    }

    fn switches(&mut self, config: &Settings) -> Result<(), Invalid> {
        if config.rate_limit == Some(0) {
            return Err(Invalid::new("rate_limit", "must be 1 or more, or left out for no limit"));
        }
        if config.export_rate_limit == Some(0) {
            return Err(Invalid::new("export_rate_limit", "must be 1 or more, or left out"));
        }
        if config.attachment_host.as_deref().is_some_and(|host| Host::parse(host).is_err()) {
            return Err(Invalid::new("attachment_host", "must be a host such as files.example"));
        }
        match config.token_status {
            None => {}
            Some(status @ (200 | 201)) => self.oauth.success_status = status,
            Some(_) => return Err(Invalid::new("token_status", "must be 200 or 201")),
        }
        self.oauth.takes_basic = config.basic_auth.unwrap_or(true);
        Ok(())
    }
}
