//! Builds the account that a mock starts with: the built-in part, then the config's.

use std::collections::HashSet;
use std::time::Duration;

use jiff::Timestamp;
use secrecy::ExposeSecret;
use url::Url;

use crate::account::{Account, Idempotency, RateLimit};
use crate::clock::Clock;
use crate::config::{
    ClientConfig, ClientKind, Generate, MAX_GENERATED, OrganizationConfig, TicketConfig,
    TokenConfig, UserConfig,
};
use crate::oauth::{Authority, Grant, Lifetimes, Scope};
use crate::records::{
    ADMIN_ID, AGENT_ID, Comment, END_USER_ID, Invalid, Organization, Priority, Records, Role,
    Status, Ticket, User,
};
use crate::{Config, Error};

impl Config {
    /// Finds what the types cannot: a repeated id, a reference to nothing, a value out of range.
    pub fn validate(&self) -> Result<(), Error> {
        account(self, 0, Clock::frozen().now()).map(drop)
    }
}

pub(crate) fn account(config: &Config, seed: u64, now: Timestamp) -> Result<Account, Error> {
    let mut seeder = Seeder { oauth: Authority::new(seed), records: Records::default(), now };
    seeder.built_ins().expect("the built-in records agree with each other");

    let mut identifiers = HashSet::new();
    each("clients", &config.clients, |client| {
        if !identifiers.insert(&client.client_id) {
            return Err(Invalid::taken("client_id"));
        }
        seeder.client(client)
    })?;
    each("organizations", &config.organizations, |entry| seeder.organization(entry))?;
    each("users", &config.users, |entry| seeder.user(entry))?;
    each("tickets", &config.tickets, |entry| seeder.ticket(entry))?;
    seeder.generate(&config.generate).map_err(|invalid| within("generate.", invalid))?;
    each("tokens", &config.tokens, |entry| seeder.token(entry))?;
    seeder.switches(config).map_err(|invalid| within("", invalid))?;

    Ok(Account {
        oauth: seeder.oauth,
        records: seeder.records,
        rate_limit: RateLimit::new(config.rate_limit),
        idempotency: Idempotency::default(),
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
    fn built_ins(&mut self) -> Result<(), Invalid> {
        let Self { oauth, records, now } = self;
        oauth.clients.register("demo").secret = Some("demo-secret".into());
        let expiring = oauth.clients.register("demo-expiring");
        expiring.secret = Some("demo-secret".into());
        expiring.default_lifetime = Some(Duration::from_secs(1800));
        oauth.clients.register("demo-public");

        let acme = records.save_organization(Organization::new("Acme", *now))?;
        records.save_organization(Organization::new("Globex", *now))?;
        for (name, email, role, organization_id) in [
            ("Ada Admin", "admin@example.com", Role::Admin, None),
            ("Alan Agent", "agent@example.com", Role::Agent, None),
            ("Erin User", "end-user@example.com", Role::EndUser, Some(acme)),
        ] {
            let email = Some(email.to_owned());
            records.save_user(User { email, role, organization_id, ..User::new(name, *now) })?;
        }
        for (subject, status, priority, requester_id, assignee_id) in [
            ("Cannot sign in", Status::Open, Some(Priority::High), END_USER_ID, Some(AGENT_ID)),
            ("Where is my invoice?", Status::New, None, END_USER_ID, None),
            ("Move to OAuth", Status::Pending, Some(Priority::Normal), AGENT_ID, Some(ADMIN_ID)),
        ] {
            let ticket = Ticket::new(Some(subject.to_owned()), requester_id, *now);
            records.open_ticket(
                Ticket { status, priority, assignee_id, ..ticket },
                Comment::new(subject, requester_id, *now),
            )?;
        }
        Ok(())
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

    fn organization(&mut self, config: &OrganizationConfig) -> Result<(), Invalid> {
        let organization = Organization {
            id: self.records.organizations.vacant(config.id)?,
            external_id: config.external_id.clone(),
            domain_names: config.domain_names.clone(),
            tags: config.tags.clone(),
            ..Organization::new(&config.name, self.now)
        };
        self.records.save_organization(organization).map(drop)
    }

    fn user(&mut self, config: &UserConfig) -> Result<(), Invalid> {
        let user = User {
            id: self.records.users.vacant(config.id)?,
            email: config.email.clone(),
            role: config.role.unwrap_or(Role::EndUser),
            organization_id: config.organization_id,
            external_id: config.external_id.clone(),
            tags: config.tags.clone(),
            ..User::new(&config.name, self.now)
        };
        self.records.save_user(user).map(drop)
    }

    fn ticket(&mut self, config: &TicketConfig) -> Result<(), Invalid> {
        let requester_id = config.requester_id.unwrap_or(END_USER_ID);
        let ticket = Ticket {
            id: self.records.tickets.vacant(config.id)?,
            status: config.status.unwrap_or(Status::New),
            priority: config.priority,
            kind: config.kind,
            assignee_id: config.assignee_id,
            external_id: config.external_id.clone(),
            tags: config.tags.clone(),
            ..Ticket::new(Some(config.subject.clone()), requester_id, self.now)
        };
        let description = config.description.as_ref().unwrap_or(&config.subject);
        self.records
            .open_ticket(ticket, Comment::new(description, requester_id, self.now))
            .map(drop)
    }

    fn generate(&mut self, counts: &Generate) -> Result<(), Invalid> {
        let Self { records, now, .. } = self;
        numbered("organizations", counts.organizations, |number| {
            records.save_organization(Organization::new(&format!("Organization {number}"), *now))
        })?;
        numbered("users", counts.users, |number| {
            let email = Some(format!("user{number}@example.com"));
            records.save_user(User { email, ..User::new(&format!("User {number}"), *now) })
        })?;
        numbered("tickets", counts.tickets, |number| {
            let subject = format!("Ticket {number}");
            let comment = Comment::new(&subject, END_USER_ID, *now);
            records.open_ticket(Ticket::new(Some(subject), END_USER_ID, *now), comment)
        })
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

    fn switches(&mut self, config: &Config) -> Result<(), Invalid> {
        if config.rate_limit == Some(0) {
            return Err(Invalid::new("rate_limit", "must be 1 or more, or left out for no limit"));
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

fn numbered(
    field: &'static str,
    count: u32,
    mut add: impl FnMut(u32) -> Result<u64, Invalid>,
) -> Result<(), Invalid> {
    if count > MAX_GENERATED {
        return Err(Invalid::new(field, format!("must be at most {MAX_GENERATED}")));
    }
    (1..=count).try_for_each(|number| {
        add(number)
            .map(drop)
            .map_err(|clash| Invalid::new(field, format!("in number {number}, {clash}")))
    })
}
