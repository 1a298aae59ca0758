//! The rules for giving a code, shared by the route and the library.

use jiff::Timestamp;

use super::client::Client;
use super::codes::Approval;
use super::failure::Failure;
use super::{Authority, Grant, Scope};
use crate::records::Records;

/// What a client asks a user to allow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Authorization {
    /// The client's identifier.
    pub client_id: String,
    /// Scopes with spaces between.
    pub scope: String,
    /// A registered redirect URI. `None` is the client's first.
    pub redirect_uri: Option<String>,
    /// The S256 challenge, for PKCE.
    pub code_challenge: Option<String>,
    /// Who allows it: an email address, or `admin`, `agent` or `end-user`. `None` is the admin.
    pub user: Option<String>,
}

impl Authorization {
    /// A request that the admin allows, without PKCE.
    pub fn new(client_id: &str, scope: &str) -> Self {
        Self {
            client_id: client_id.to_owned(),
            scope: scope.to_owned(),
            redirect_uri: None,
            code_challenge: None,
            user: None,
        }
    }
}

impl Authority {
    /// The client that asks, and where its answer goes.
    pub(super) fn recipient<'a>(
        &'a self,
        client_id: &str,
        redirect_uri: Option<&'a str>,
    ) -> Result<(&'a Client, &'a str), Failure> {
        let client = self.clients.find(client_id).map_err(Failure::InvalidClient)?;
        match redirect_uri {
            None => Ok((client, &client.redirect_uris[0])),
            Some(uri) if client.redirects_to(uri) => Ok((client, uri)),
            Some(_) => Err(Failure::InvalidRequest(format!(
                "`redirect_uri` is not registered; the client has {}",
                client.redirect_uris.join(", ").escape_debug()
            ))),
        }
    }

    /// What the user would grant, PKCE aside.
    pub(crate) fn grant(
        &self,
        asked: &Authorization,
        records: &Records,
    ) -> Result<(&Client, Grant), Failure> {
        let client = self.clients.find(&asked.client_id).map_err(Failure::InvalidClient)?;
        let scope = Scope::parse(&asked.scope).ok_or_else(|| Failure::missing("scope"))?;
        client.check_scope(&scope)?;
        let user = records.signed_in(asked.user.as_deref());
        let user = user.map_err(|reason| Failure::InvalidRequest(reason.to_owned()))?;
        Ok((client, Grant { client_id: client.id, user_id: user.id, scope, secretless: false }))
    }

    /// Checks all that comes before the user's answer.
    pub(crate) fn review(
        &self,
        asked: &Authorization,
        records: &Records,
    ) -> Result<Approval, Failure> {
        let (_, redirect_uri) = self.recipient(&asked.client_id, asked.redirect_uri.as_deref())?;
        let (client, grant) = self.grant(asked, records)?;
        let challenge = asked.code_challenge.clone().filter(|challenge| !challenge.is_empty());
        if client.is_public() && challenge.is_none() {
            let reason = "a public client must use PKCE, but `code_challenge` is missing";
            return Err(Failure::InvalidRequest(reason.to_owned()));
        }
        Ok(Approval { grant, redirect_uri: redirect_uri.to_owned(), challenge })
    }

    pub(crate) fn issue_code(&mut self, approval: Approval, now: Timestamp) -> String {
        let code = self.draw();
        self.codes.add(code.clone(), approval, now);
        code
    }
}
