//! Every Zendesk route that the mock serves.

use http::Method;
use jiff::Timestamp;

use crate::account::Account;
use crate::api;
use crate::oauth::{Authority, authorization_route, token_route};
use crate::records::Records;
use crate::reply::Reply;
use crate::request::Request;

type Handler = fn(&mut Authority, &Records, &Request<'_>, Timestamp) -> Reply;

static OAUTH: [(Method, &str, Handler); 3] = [
    (Method::POST, "/oauth/tokens", token_route::handle),
    (Method::GET, "/oauth/authorizations/new", authorization_route::handle),
    (Method::POST, "/oauth/authorizations/new", authorization_route::handle),
];

pub(crate) fn operations() -> impl Iterator<Item = (&'static str, &'static str)> {
    let oauth = OAUTH.iter().map(|(method, path, _)| (method.as_str(), *path));
    oauth.chain(
        api::OPERATIONS.iter().map(|operation| (operation.method.as_str(), &*operation.path)),
    )
}

pub(crate) fn dispatch(account: &mut Account, request: &Request<'_>, now: Timestamp) -> Reply {
    match OAUTH
        .iter()
        .find(|(method, path, _)| method == request.method && *path == request.route_path())
    {
        Some((.., handle)) => handle(&mut account.oauth, &account.records, request, now),
        None => api::serve(account, request, now),
    }
}
