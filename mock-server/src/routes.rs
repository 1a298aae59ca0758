//! Every Zendesk route that the mock serves, with who may call it.

use jiff::Timestamp;

use self::Handler::{Api, OAuth};
use crate::account::Account;
use crate::api::Access::{self, Anyone, OwnToken, Scoped};
use crate::api::{self, Refusal, organizations, requests, tickets, tokens, users};
use crate::oauth::{Authority, authorization_route, token_route};
use crate::records::Records;
use crate::records::Role::{Admin, Agent, EndUser};
use crate::reply::Reply;
use crate::request::Request;

enum Handler {
    OAuth(fn(&mut Authority, &Records, &Request<'_>, Timestamp) -> Reply),
    Api(Access, api::Handler),
}

const TOKENS: Option<&str> = None;
const TICKETS: Option<&str> = Some("tickets");
const REQUESTS: Option<&str> = Some("requests");
const USERS: Option<&str> = Some("users");
const ORGANIZATIONS: Option<&str> = Some("organizations");

#[rustfmt::skip]
const ROUTES: &[(&str, &str, Handler)] = &[
    ("POST",   "/oauth/tokens",                           OAuth(token_route::handle)),
    ("GET",    "/oauth/authorizations/new",               OAuth(authorization_route::handle)),
    ("POST",   "/oauth/authorizations/new",               OAuth(authorization_route::handle)),

    ("GET",    "/api/v2/oauth/tokens",                    Api(Scoped(TOKENS, Admin), tokens::list)),
    ("GET",    "/api/v2/oauth/tokens/current",            Api(OwnToken, tokens::show)),
    ("DELETE", "/api/v2/oauth/tokens/current",            Api(OwnToken, tokens::revoke)),
    ("GET",    "/api/v2/oauth/tokens/{oauth_token_id}",   Api(Scoped(TOKENS, EndUser), tokens::show)),
    ("DELETE", "/api/v2/oauth/tokens/{oauth_token_id}",   Api(Scoped(TOKENS, EndUser), tokens::revoke)),

    ("GET",    "/api/v2/tickets",                         Api(Scoped(TICKETS, Agent), tickets::list)),
    ("POST",   "/api/v2/tickets",                         Api(Scoped(TICKETS, Agent), tickets::create)),
    ("GET",    "/api/v2/tickets/{ticket_id}",             Api(Scoped(TICKETS, Agent), tickets::show)),
    ("PUT",    "/api/v2/tickets/{ticket_id}",             Api(Scoped(TICKETS, Agent), tickets::update)),
    ("DELETE", "/api/v2/tickets/{ticket_id}",             Api(Scoped(TICKETS, Admin), tickets::delete)),
    ("GET",    "/api/v2/tickets/{ticket_id}/comments",    Api(Scoped(TICKETS, Agent), tickets::comments)),

    ("GET",    "/api/v2/requests",                        Api(Scoped(REQUESTS, EndUser), requests::list)),
    ("POST",   "/api/v2/requests",                        Api(Scoped(REQUESTS, EndUser), requests::create)),
    ("GET",    "/api/v2/requests/{request_id}",           Api(Scoped(REQUESTS, EndUser), requests::show)),
    ("PUT",    "/api/v2/requests/{request_id}",           Api(Scoped(REQUESTS, EndUser), requests::update)),
    ("GET",    "/api/v2/requests/{request_id}/comments",  Api(Scoped(REQUESTS, EndUser), requests::comments)),

    ("GET",    "/api/v2/users",                           Api(Scoped(USERS, Agent), users::list)),
    ("POST",   "/api/v2/users",                           Api(Scoped(USERS, Agent), users::create)),
    ("GET",    "/api/v2/users/me",                        Api(Anyone(USERS, users::anonymous), users::me)),
    ("GET",    "/api/v2/users/{user_id}",                 Api(Scoped(USERS, Agent), users::show)),
    ("PUT",    "/api/v2/users/{user_id}",                 Api(Scoped(USERS, Agent), users::update)),
    ("DELETE", "/api/v2/users/{user_id}",                 Api(Scoped(USERS, Agent), users::delete)),

    ("GET",    "/api/v2/organizations",                   Api(Scoped(ORGANIZATIONS, Agent), organizations::list)),
    ("POST",   "/api/v2/organizations",                   Api(Scoped(ORGANIZATIONS, Admin), organizations::create)),
    ("GET",    "/api/v2/organizations/{organization_id}", Api(Scoped(ORGANIZATIONS, Agent), organizations::show)),
    ("PUT",    "/api/v2/organizations/{organization_id}", Api(Scoped(ORGANIZATIONS, Admin), organizations::update)),
    ("DELETE", "/api/v2/organizations/{organization_id}", Api(Scoped(ORGANIZATIONS, Admin), organizations::delete)),
];

pub(crate) fn operations() -> impl Iterator<Item = (&'static str, &'static str)> {
    ROUTES.iter().map(|&(method, template, _)| (method, template))
}

pub(crate) fn dispatch(account: &mut Account, request: &Request<'_>, now: Timestamp) -> Reply {
    let found = ROUTES.iter().filter(|(method, ..)| request.method == method).find_map(
        |(_, template, handler)| Some((handler, capture(template, request.route_path())?)),
    );
    match found {
        Some((OAuth(handle), _)) => handle(&mut account.oauth, &account.records, request, now),
        Some((&Api(access, handle), id)) => api::serve(account, request, now, access, id, handle),
        None => Refusal::NoRoute.into(),
    }
}

/// Whether `path` fits `template`, and if so the id in it, where the template has one.
///
/// Only digits are an id, so `tickets/count` is a route that the mock lacks, not a missing ticket.
fn capture(template: &str, path: &str) -> Option<Option<u64>> {
    let Some((before, placeholder)) = template.split_once('{') else {
        return (template == path).then_some(None);
    };
    let (_, after) = placeholder.split_once('}')?;
    let digits = path.strip_prefix(before)?.strip_suffix(after)?;
    let is_id = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_id.then(|| Some(digits.parse().unwrap_or(u64::MAX)))
}
