use std::time::Duration;

use super::Scope;
use super::failure::Failure;
use crate::records::FIRST_CLIENT_ID;

const DEFAULT_REDIRECT_URI: &str = "http://localhost:8976/callback";

pub(crate) struct Client {
    pub(crate) id: u64,
    /// What requests send as `client_id`.
    pub(crate) identifier: String,
    /// A client without one is public.
    pub(crate) secret: Option<String>,
    /// Never empty.
    pub(crate) redirect_uris: Vec<String>,
    pub(crate) allowed_scope: Option<Scope>,
    pub(crate) default_lifetime: Option<Duration>,
}

impl Client {
    pub(crate) fn is_public(&self) -> bool {
        self.secret.is_none()
    }

    pub(crate) fn redirects_to(&self, uri: &str) -> bool {
        self.redirect_uris.iter().any(|registered| registered == uri)
    }

    pub(super) fn check_scope(&self, scope: &Scope) -> Result<(), Failure> {
        let Some(allowed) = &self.allowed_scope else { return Ok(()) };
        let excess = scope.beyond(allowed).map(|name| format!("`{name}` is not among them"));
        match excess.or_else(|| scope.flaw()) {
            Some(problem) => Err(Failure::InvalidScope(format!(
                "the client's allowed scopes are `{}`, and {problem}",
                allowed.as_str()
            ))),
            None => Ok(()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Clients(Vec<Client>);

impl Clients {
    pub(crate) fn get(&self, identifier: &str) -> Option<&Client> {
        self.0.iter().find(|client| client.identifier == identifier)
    }

    /// The error does not repeat `identifier`, which may be a secret in the wrong field.
    pub(crate) fn find(&self, identifier: &str) -> Result<&Client, String> {
        self.get(identifier).ok_or_else(|| {
            let quoted = |client: &Client| format!("`{}`", client.identifier.escape_debug());
            match self.0.iter().find(|client| identifier.parse() == Ok(client.id)) {
                Some(client) => {
                    format!(
                        "unknown client: that is the numeric id of {}; send its identifier",
                        quoted(client)
                    )
                }
                None => {
                    let known: Vec<_> = self.0.iter().map(quoted).collect();
                    format!("unknown client; the mock has {}", known.join(", "))
                }
            }
        })
    }

    /// The client with this identifier. A new one is public, and has the default redirect URI.
    pub(crate) fn register(&mut self, identifier: &str) -> &mut Client {
        let known = self.0.iter().position(|client| client.identifier == identifier);
        let index = known.unwrap_or(self.0.len());
        if known.is_none() {
            self.0.push(Client {
                id: FIRST_CLIENT_ID + index as u64,
                identifier: identifier.to_owned(),
                secret: None,
                redirect_uris: vec![DEFAULT_REDIRECT_URI.to_owned()],
                allowed_scope: None,
                default_lifetime: None,
            });
        }
        &mut self.0[index]
    }

    pub(super) fn have_secret(&self, text: &str) -> bool {
        self.0.iter().any(|client| client.secret.as_deref() == Some(text))
    }
}
