//! `POST /oauth/tokens`. A refused request changes nothing: its code or refresh token still works.

use std::ops::RangeInclusive;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jiff::Timestamp;
use percent_encoding::percent_decode_str;
use serde::Serialize;

use super::client::Client;
use super::failure::Failure;
use super::parameters::Parameters;
use super::{Authority, Ending, Grant, Lifetimes, Scope};
use crate::records::{ADMIN_ID, Records};
use crate::reply::Reply;
use crate::request::Request;
use crate::resources::Kind;

// The two ranges do not meet, so an access token always expires before its refresh token.
const ACCESS_SECONDS: RangeInclusive<u64> = 300..=172_800;
const REFRESH_SECONDS: RangeInclusive<u64> = 604_800..=7_776_000;

#[derive(Serialize)]
struct TokenResponse<'a> {
    access_token: &'a str,
    token_type: &'a str,
    scope: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expires_in: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    refresh_token_expires_in: Option<u64>,
}

/// What the client gives up for its new token.
enum Payment {
    Code(String),
    Token(u64),
    Nothing,
}

pub(crate) fn handle(
    oauth: &mut Authority,
    records: &Records,
    request: &Request<'_>,
    now: Timestamp,
) -> Reply {
    // RFC 6749 §5.1
    issue(oauth, records, request, now)
        .unwrap_or_else(Reply::from)
        .header("cache-control", "no-store")
}

fn issue(
    oauth: &mut Authority,
    records: &Records,
    request: &Request<'_>,
    now: Timestamp,
) -> Result<Reply, Failure> {
    let parameters = Parameters::read(request)?;
    let claim = match parameters.required("grant_type")?.as_str() {
        "authorization_code" => Claim::authorization_code,
        "refresh_token" => Claim::refresh_token,
        "client_credentials" => Claim::client_credentials,
        other => return Err(unsupported(other)),
    };
    let (client, showed_secret) = identify(oauth, request, &parameters)?;
    let expires_in = parameters.seconds("expires_in", ACCESS_SECONDS)?;
    let refresh_expires_in = parameters.seconds("refresh_token_expires_in", REFRESH_SECONDS)?;
    let (grant, payment) =
        claim(&Claim { oauth, parameters: &parameters, client, showed_secret, now })?;
    client.check_scope(&grant.scope)?;
    if records[Kind::User].get(grant.user_id).is_none() {
        return Err(Failure::InvalidGrant("the grant's user has been deleted".to_owned()));
    }
    let lifetimes = Lifetimes {
        access: expires_in.map(Duration::from_secs).or(client.default_lifetime),
        refresh: refresh_expires_in.map_or(Lifetimes::DEFAULT_REFRESH, Duration::from_secs),
    };

    match &payment {
        Payment::Code(code) => oauth.codes.spend(code, now),
        Payment::Token(id) => oauth.tokens.end(*id, Ending::Refreshed, now),
        Payment::Nothing => {}
    }
    let access = oauth.draw();
    let refresh = (!matches!(payment, Payment::Nothing)).then(|| oauth.draw());
    let response = TokenResponse {
        access_token: &access,
        token_type: "bearer",
        scope: grant.scope.as_str(),
        refresh_token: refresh.as_deref(),
        // Zendesk keeps quiet about a lifetime that the request did not ask for.
        expires_in,
        refresh_token_expires_in: refresh.as_ref().map(|_| lifetimes.refresh.as_secs()),
    };
    let mut reply = Reply::json(oauth.success_status, &response);
    reply.reason = grant.scope.flaw().map(|flaw| format!("this token will only get 403: {flaw}"));
    reply.remarks = parameters.unused();
    oauth.tokens.add(&access, refresh.as_deref(), grant, lifetimes, now);
    Ok(reply)
}

fn unsupported(grant_type: &str) -> Failure {
    Failure::UnsupportedGrantType(match grant_type {
        "password" | "implicit" => format!("Zendesk removed the {grant_type} grant on 2025-02-17"),
        _ => "`grant_type` must be authorization_code, refresh_token or client_credentials".into(),
    })
}

/// Finds the client, and tells whether it sent its secret. A wrong secret always fails.
fn identify<'a>(
    oauth: &'a Authority,
    request: &Request<'_>,
    parameters: &Parameters,
) -> Result<(&'a Client, bool), Failure> {
    let refuse = |reason: &str| Failure::InvalidClient(reason.to_owned());
    let (mut identifier, mut secret) =
        (parameters.text("client_id")?, parameters.text("client_secret")?);
    if let Some(encoded) = request.credentials("Basic") {
        if !oauth.takes_basic {
            return Err(refuse("HTTP Basic is switched off by `basic_auth: false`"));
        }
        let (user, password) = decode_basic(oauth, encoded)
            .ok_or_else(|| refuse("the Basic credentials are malformed"))?;
        // RFC 6749 §2.3: one way to authenticate in each request.
        if secret.is_some() || identifier.is_some_and(|identifier| identifier != user) {
            return Err(refuse("credentials came both by HTTP Basic and as parameters"));
        }
        (identifier, secret) = (Some(user), Some(password).filter(|password| !password.is_empty()));
    }
    let identifier = identifier.ok_or_else(|| refuse("`client_id` is missing"))?;
    let client = oauth.clients.find(&identifier).map_err(Failure::InvalidClient)?;
    match secret {
        None => Ok((client, false)),
        Some(_) if client.is_public() => Err(refuse("a public client must not send a secret")),
        Some(_) if secret == client.secret => Ok((client, true)),
        Some(_) => Err(refuse("wrong client secret")),
    }
}

/// RFC 6749 §2.3.1 has both parts form-encoded. Many clients skip that, so a pair that is right as
/// it stands is left alone.
fn decode_basic(oauth: &Authority, encoded: &str) -> Option<(String, String)> {
    let pair = String::from_utf8(BASE64_STANDARD.decode(encoded).ok()?).ok()?;
    let (user, password) = pair.split_once(':')?;
    if oauth.clients.get(user).is_some_and(|client| client.secret.as_deref() == Some(password)) {
        return Some((user.to_owned(), password.to_owned()));
    }
    let decode =
        |part: &str| percent_decode_str(&part.replace('+', " ")).decode_utf8_lossy().into();
    Some((decode(user), decode(password)))
}

/// An identified client's claim to a token. Each method checks one grant type.
struct Claim<'a> {
    oauth: &'a Authority,
    parameters: &'a Parameters,
    client: &'a Client,
    showed_secret: bool,
    now: Timestamp,
}

impl Claim<'_> {
    /// RFC 6749 §4.1.3
    fn authorization_code(&self) -> Result<(Grant, Payment), Failure> {
        let verifier = self.parameters.text("code_verifier")?;
        self.require_secret_unless(verifier.is_some())?;
        let code = self.parameters.required("code")?;
        let redirect_uri = self.parameters.required("redirect_uri")?;
        let approval = self.oauth.codes.live(&code, self.now).map_err(Failure::InvalidGrant)?;
        self.require_own("code", &approval.grant)?;
        approval.check(&redirect_uri, verifier.as_deref())?;
        let scope = self.narrowed(&approval.grant.scope)?;
        let grant = Grant { scope, secretless: !self.showed_secret, ..approval.grant };
        Ok((grant, Payment::Code(code)))
    }

    /// RFC 6749 §6
    fn refresh_token(&self) -> Result<(Grant, Payment), Failure> {
        let text = self.parameters.required("refresh_token")?;
        let token = self.oauth.tokens.by_refresh(&text, self.now).map_err(Failure::InvalidGrant)?;
        self.require_secret_unless(token.grant.secretless)?;
        self.require_own("refresh token", &token.grant)?;
        let scope = self.narrowed(&token.grant.scope)?;
        Ok((Grant { scope, ..token.grant }, Payment::Token(token.id)))
    }

    /// RFC 6749 §4.4. The token acts as the client's owner, who is the admin.
    fn client_credentials(&self) -> Result<(Grant, Payment), Failure> {
        if self.client.is_public() {
            let reason = "a public client cannot use client_credentials";
            return Err(Failure::UnauthorizedClient(reason.to_owned()));
        }
        self.require_secret_unless(false)?;
        let scope = self.parameters.scope().ok_or_else(|| Failure::missing("scope"))?;
        let grant =
            Grant { client_id: self.client.id, user_id: ADMIN_ID, scope, secretless: false };
        Ok((grant, Payment::Nothing))
    }

    fn require_secret_unless(&self, uses_pkce: bool) -> Result<(), Failure> {
        if self.showed_secret || self.client.is_public() || uses_pkce {
            return Ok(());
        }
        Err(Failure::InvalidClient("`client_secret` is missing".to_owned()))
    }

    fn require_own(&self, noun: &str, grant: &Grant) -> Result<(), Failure> {
        if grant.client_id == self.client.id {
            return Ok(());
        }
        Err(Failure::InvalidGrant(format!("{noun} was issued to another client")))
    }

    fn narrowed(&self, granted: &Scope) -> Result<Scope, Failure> {
        let Some(asked) = self.parameters.scope() else { return Ok(granted.clone()) };
        match asked.beyond(granted) {
            Some(name) => Err(Failure::InvalidScope(format!(
                "`{name}` was not granted; a scope can only narrow"
            ))),
            None => Ok(asked),
        }
    }
}
