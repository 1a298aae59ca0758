//! The one place where a token, its scope and its user's role are checked.

use http::Method;
use jiff::Timestamp;

use super::{Refusal, sideload};
use crate::account::Account;
use crate::oauth::{Action, Scope};
use crate::records::{Records, Role, User};
use crate::reply::Reply;
use crate::request::Request;

/// Who may call a route. A resource of `None` has no scope of its own, so it takes a plain `read`
/// or `write`.
#[derive(Clone, Copy)]
pub(crate) enum Access {
    /// A token that may read or write the resource, for a user with at least the role.
    Scoped(Option<&'static str>, Role),
    /// As `Scoped`, for any role. Without credentials the function answers.
    Anyone(Option<&'static str>, fn() -> Reply),
    /// Any live token with a valid scope.
    OwnToken,
}

/// Whom a request acts as.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub(super) token_id: u64,
    pub(super) user_id: u64,
    role: Role,
}

impl Caller {
    pub(super) fn is_at_least(self, role: Role) -> bool {
        self.role >= role
    }

    pub(super) fn require(self, role: Role) -> Result<(), Refusal> {
        if self.is_at_least(role) {
            return Ok(());
        }
        let (needed, held) = (role.with_article(), self.role.with_article());
        Err(Refusal::Forbidden(format!("this takes {needed}, and the user is {held}")))
    }

    /// For a record that is open to its owner, and to others only from `role` up.
    pub(super) fn require_owner_or(self, role: Role, owner_id: u64) -> Result<(), Refusal> {
        if self.user_id == owner_id { Ok(()) } else { self.require(role) }
    }
}

pub(super) fn admit(
    Account { oauth, records, .. }: &mut Account,
    request: &Request<'_>,
    access: Access,
    now: Timestamp,
) -> Result<Caller, Refusal> {
    let token = oauth.tokens.by_access(bearer(request)?, now).map_err(Refusal::InvalidToken)?;
    let (token_id, grant) = (token.id, token.grant.clone());
    let user =
        records.users.get(grant.user_id).filter(|user| !user.suspended).ok_or_else(|| {
            Refusal::InvalidToken("the token's user has been deleted or suspended".to_owned())
        })?;
    oauth.tokens.mark_used(token_id, now);

    let action = if request.method == Method::GET { Action::Read } else { Action::Write };
    if let Some(flaw) = grant.scope.flaw() {
        let reason = format!("the token has an invalid scope: {flaw}");
        return Err(Refusal::MissingScope { scope: action.name(), reason });
    }
    let (resource, role) = match access {
        Access::Scoped(resource, role) => (resource, role),
        Access::Anyone(resource, _) => (resource, Role::EndUser),
        Access::OwnToken => return Ok(Caller { token_id, user_id: user.id, role: user.role }),
    };
    require_scope(&grant.scope, action, resource)?;
    if let Action::Read = action {
        for sideloaded in sideload::wanted(request) {
            require_scope(&grant.scope, action, Some(sideloaded.name()))?;
        }
    }

    let mut caller = Caller { token_id, user_id: user.id, role: user.role };
    if let Some(name) = request.header("x-on-behalf-of") {
        let user = impersonated(records, caller, &grant.scope, name)?;
        caller = Caller { user_id: user.id, role: user.role, ..caller };
    }
    caller.require(role)?;
    Ok(caller)
}

fn bearer<'a>(request: &Request<'a>) -> Result<&'a str, Refusal> {
    request.credentials("Bearer").ok_or_else(|| {
        Refusal::NoCredentials(if request.headers.contains_key("authorization") {
            "the mock takes only `Authorization: Bearer`, not API tokens or passwords"
        } else {
            "no `Authorization` header"
        })
    })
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
    scope: &Scope,
    name: &str,
) -> Result<&'a User, Refusal> {
    if !scope.has("impersonate") {
        let reason = "`X-On-Behalf-Of` takes the scope `impersonate`".to_owned();
        return Err(Refusal::MissingScope { scope: "impersonate", reason });
    }
    caller.require(Role::Admin)?;
    let user =
        name.parse().map_or_else(|_| records.user_by_email(name), |id| records.users.get(id));
    user.filter(|user| user.role == Role::EndUser).ok_or_else(|| {
        Refusal::Forbidden("`X-On-Behalf-Of` must be an end user's id or email address".to_owned())
    })
}
