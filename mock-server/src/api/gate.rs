//! The one place where credentials, their scope and their user's role are checked.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jiff::Timestamp;

use super::query::Query;
use super::{Access, Operation, Refusal, sideload};
use crate::account::Account;
use crate::oauth::{Action, Scope};
use crate::records::{Actor, Records, Row};
use crate::request::Request;
use crate::resources::{Kind, Role, Service};

/// 2027-04-30T00:00:00Z.
const API_TOKENS_END: Timestamp = Timestamp::constant(1_809_043_200, 0);

/// Whom a request acts as.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub(super) actor: Actor,
    pub(super) credentials: Credentials,
}

#[derive(Clone, Copy)]
pub(super) enum Credentials {
    /// Holds the token's id.
    OAuth(u64),
    ApiToken,
    /// The test itself, which needs none.
    Test,
    /// Holds the reason.
    None(&'static str),
}

impl Caller {
    pub(super) const ADMIN: Self = Self { actor: Actor::ADMIN, credentials: Credentials::Test };

    pub(super) fn is_staff(self) -> bool {
        self.actor.role >= Role::Agent
    }

    /// For what anonymous callers may reach, but not in this case.
    pub(super) fn require_credentials(self) -> Result<(), Refusal> {
        match self.credentials {
            Credentials::None(reason) => Err(Refusal::NoCredentials(reason)),
            Credentials::OAuth(_) | Credentials::ApiToken | Credentials::Test => Ok(()),
        }
    }
}

pub(super) fn admit(
    account: &mut Account,
    request: &Request<'_>,
    query: &Query,
    operation: &Operation,
    now: Timestamp,
) -> Result<Caller, Refusal> {
    let (mut caller, scope) = identify(account, request, now)?;
    if operation.access != Access::Anyone {
        caller.require_credentials()?;
    }
    if let Some(scope) = &scope {
        check_scope(scope, query, operation)?;
    }
    if operation.access == Access::OwnToken {
        return Ok(caller);
    }

    if let Some(name) = request.header("x-on-behalf-of") {
        caller.require_credentials()?;
        caller.actor = Actor::of(impersonated(&account.records, caller, scope.as_ref(), name)?);
    }
    caller.actor.require(operation.role)?;

    if operation.service == Service::HelpCenter && operation.needs_locale() && !caller.is_staff() {
        caller.require_credentials()?;
        let reason = "an end user must give the locale, as in `help_center/en-us/articles`";
        return Err(Refusal::Forbidden(reason.to_owned()));
    }
    Ok(caller)
}

/// The caller, with the scope if the credentials have one.
fn identify(
    account: &mut Account,
    request: &Request<'_>,
    now: Timestamp,
) -> Result<(Caller, Option<Scope>), Refusal> {
    if let Some(text) = request.credentials("Bearer") {
        let token = account.oauth.tokens.by_access(text, now).map_err(Refusal::InvalidToken)?;
        let (id, grant) = (token.id, token.grant.clone());
        let user =
            account.records[Kind::User].get(grant.user_id).filter(|user| !user.is("suspended"));
        let user = user.ok_or_else(|| {
            Refusal::InvalidToken("the token's user has been deleted or suspended".to_owned())
        })?;
        account.oauth.tokens.mark_used(id, now);
        let caller = Caller { actor: Actor::of(user), credentials: Credentials::OAuth(id) };
        return Ok((caller, Some(grant.scope)));
    }

    let basic = request.credentials("Basic").and_then(|text| BASE64_STANDARD.decode(text).ok());
    let basic = String::from_utf8_lossy(basic.as_deref().unwrap_or_default());
    if let Some((email, token)) = basic.split_once("/token:") {
        let user = api_token_user(account, email, token, now).map_err(Refusal::NoCredentials)?;
        return Ok((Caller { actor: Actor::of(user), credentials: Credentials::ApiToken }, None));
    }

    let reason = if request.headers.contains_key("authorization") {
        "the mock takes a bearer token, or an API token as `EMAIL/token:TOKEN`, and no password"
    } else {
        "no `Authorization` header"
    };
    Ok((Caller { actor: Actor::NOBODY, credentials: Credentials::None(reason) }, None))
}

fn api_token_user<'a>(
    account: &'a Account,
    email: &str,
    token: &str,
    now: Timestamp,
) -> Result<&'a Row, &'static str> {
    if !account.settings.api_tokens.iter().any(|known| known == token) {
        return Err("unknown API token; the mock has those under `api_tokens` in its config");
    }
    if now >= API_TOKENS_END {
        return Err("API tokens ended on 2027-04-30; use OAuth");
    }
    let user = account.records.user_by_email(email).filter(|user| !user.is("suspended"));
    user.ok_or("no active user has the address before `/token`")
}

fn check_scope(held: &Scope, query: &Query, operation: &Operation) -> Result<(), Refusal> {
    let action = operation.action();
    if let Some(flaw) = held.flaw() {
        let reason = format!("the token has an invalid scope: {flaw}");
        return Err(Refusal::MissingScope { scope: action.name(), reason });
    }
    if operation.access == Access::OwnToken {
        return Ok(());
    }

    require_scope(held, action, operation.scope)?;
    if let Action::Read = action {
        for resource in sideload::scopes(operation, query) {
            require_scope(held, action, Some(resource))?;
        }
    }
    Ok(())
}

fn require_scope(held: &Scope, action: Action, resource: Option<&str>) -> Result<(), Refusal> {
    if held.allows(action, resource) {
        return Ok(());
    }
    let scope = action.name();
    let narrow = resource.map(|resource| format!("`{resource}:{scope}` or ")).unwrap_or_default();
    let reason = format!("this takes {narrow}`{scope}`, and the token has `{}`", held.as_str());
    Err(Refusal::MissingScope { scope, reason })
}

fn impersonated<'a>(
    records: &'a Records,
    caller: Caller,
    scope: Option<&Scope>,
    name: &str,
) -> Result<&'a Row, Refusal> {
    if !scope.is_some_and(|scope| scope.has("impersonate")) {
        let reason = "`X-On-Behalf-Of` takes the scope `impersonate`".to_owned();
        return Err(Refusal::MissingScope { scope: "impersonate", reason });
    }
    caller.actor.require(Role::Admin)?;
    let user = records[Kind::User].find(name).or_else(|| records.user_by_email(name));
    user.filter(|user| user.role() == Role::EndUser).ok_or_else(|| {
        Refusal::Forbidden("`X-On-Behalf-Of` must be an end user's id or email address".to_owned())
    })
}
