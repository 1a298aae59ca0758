//! Zendesk as an OAuth 2.0 authorization server (RFC 6749).

mod authorization;
pub(crate) mod authorization_route;
mod client;
mod codes;
mod failure;
mod pages;
mod parameters;
mod scope;
pub(crate) mod token_route;
mod tokens;

pub use self::authorization::Authorization;
use self::client::Clients;
use self::codes::Codes;
pub(crate) use self::scope::{Action, Scope};
use self::tokens::TokenStore;
pub(crate) use self::tokens::{Ending, Lifetimes, Token};

/// How the user answers a request to `/oauth/authorizations/new`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Consent {
    /// Redirects at once with a code.
    #[default]
    Allow,
    /// Redirects at once with `access_denied`.
    Deny,
    /// Shows a page with Allow and Deny buttons.
    Page,
}

/// What a user allowed a client to do. A code carries it, and then each pair of tokens in turn.
#[derive(Clone)]
pub(crate) struct Grant {
    /// The client's numeric id.
    pub(crate) client_id: u64,
    pub(crate) user_id: u64,
    pub(crate) scope: Scope,
    /// Whether the client may use it without a secret, PKCE having stood in for one.
    pub(crate) secretless: bool,
}

pub(crate) struct Authority {
    pub(crate) clients: Clients,
    pub(crate) tokens: TokenStore,
    codes: Codes,
    random: fastrand::Rng,
    pub(crate) consent: Consent,
    pub(crate) success_status: u16,
    pub(crate) takes_basic: bool,
}

impl Authority {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            clients: Clients::default(),
            tokens: TokenStore::default(),
            codes: Codes::default(),
            random: fastrand::Rng::with_seed(seed),
            consent: Consent::default(),
            success_status: 200,
            takes_basic: true,
        }
    }

    /// The text of a new code or token: 64 hexadecimal digits that follow from the seed.
    pub(crate) fn draw(&mut self) -> String {
        loop {
            let text = format!("{:032x}{:032x}", self.random.u128(..), self.random.u128(..));
            // A config may hold a token that was copied from an earlier run with this seed.
            if !self.tokens.knows(&text) {
                return text;
            }
        }
    }

    pub(crate) fn is_secret(&self, text: &str) -> bool {
        self.tokens.knows(text) || self.codes.knows(text) || self.clients.have_secret(text)
    }
}
