//! Inline `oauth2` policies: client credentials against any authority (RFC 6749, section 4.4).

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use httptask_data::{Node, Problem};
use secrecy::SecretString;
use serde_json::{Map, Value};

use crate::arguments::{authentication, uri};
use crate::client::is_same;
use crate::functions::zendesk_token::Issued;
use crate::prepared::{Purpose, Redirects};
use crate::task::Context;
use crate::wire::request::Headers;
use crate::{Client, Prepared, Request};

const FORM: &str = "application/x-www-form-urlencoded";
const JSON: &str = "application/json";

/// The request that gets a policy's token.
#[derive(Clone)]
pub(crate) struct Policy(Request);

/// A slot for each distinct policy. Its lock is held while the token is fetched, so that
/// branches which need it together fetch it once.
#[derive(Default)]
pub(crate) struct Cache(Mutex<HashMap<String, Arc<tokio::sync::Mutex<Option<Cached>>>>>);

struct Cached {
    token: SecretString,
    renew_at: Option<SystemTime>,
}

pub(crate) fn read(node: &Node<'_>, context: Context<'_>) -> Option<Policy> {
    let mut fields = node.fields()?;
    let authority = fields
        .required_or("authority", "the server's URL, such as https://acme.zendesk.com")
        .and_then(|node| uri::read(&node, context));
    if let Some(grant) = fields.required_or("grant", "`client_credentials`")
        && !grant.text()?.eq_ignore_ascii_case("client_credentials")
    {
        grant.error("an inline policy can only use the `client_credentials` grant").mend("for a user's grant, run `httptask connection login NAME` and write `oauth2: { use: NAME }`");
    }
    let path = fields.optional("endpoints").and_then(|node| {
        let mut fields = node.fields()?;
        let [token, ..] = ["token", "revocation", "introspection"].map(|key| fields.optional(key));
        token?.text()
    });
    let encoding = fields.optional("request").and_then(|node| {
        node.fields()?.optional("encoding")?.choice(&[(FORM, FORM), (JSON, JSON)])
    });
    let is_zendesk = authority.as_ref().is_some_and(crate::zendesk::host::is_zendesk);
    let mut parameters = Map::from_iter([("grant_type".to_owned(), "client_credentials".into())]);
    for (key, parameter) in [("scopes", "scope"), ("audiences", "audience")] {
        let Some(list) = fields.optional(key) else { continue };
        let words = if is_zendesk && key == "scopes" {
            crate::zendesk::scope::words(&list, false)
        } else {
            list.one_or_many().iter().filter_map(Node::text).collect()
        };
        parameters.insert(parameter.to_owned(), words.join(" ").into());
    }
    fields.optional("issuers");

    let mut client = fields.required_or("client", "its `id` and `secret`")?.fields()?;
    let methods = [("client_secret_post", false), ("client_secret_basic", true)];
    let uses_basic =
        client.optional("authentication").and_then(|node| node.choice(&methods)).unwrap_or(false);
    let [id, secret] = ["id", "secret"].map(|key| client.required(key)?.text());
    let (id, secret, mut url) = (id?, secret?, authority?);

    let mut headers = Headers::default();
    if uses_basic {
        // RFC 6749, section 2.3.1: both are form-encoded first.
        headers.set_default(
            "authorization",
            &authentication::basic(&uri::encode(&id), &uri::encode(&secret)),
        );
    } else {
        parameters.extend([
            ("client_id".to_owned(), id.into()),
            ("client_secret".to_owned(), secret.into()),
        ]);
    }
    let path = path
        .unwrap_or_else(|| if is_zendesk { "/oauth/tokens" } else { "/oauth2/token" }.to_owned());
    let (path, query) = path.split_once('?').unwrap_or((&path, ""));
    url.set_path(&format!("{}/{}", url.path().trim_end_matches('/'), path.trim_start_matches('/')));
    uri::append_query(&mut url, query);
    headers.set_default("content-type", encoding.unwrap_or(FORM));
    let parameters = Value::Object(parameters);
    let body = if encoding == Some(JSON) {
        parameters.to_string()
    } else {
        uri::encode_pairs(&node.standing_for(&parameters))?
    };
    Some(Policy(Request::new("POST", url, headers, Some(body.into_bytes()))))
}

impl Client {
    /// A live token for `policy`, other than the one that the server has `rejected`.
    pub(crate) async fn inline_token(
        &self,
        Policy(request): &Policy,
        rejected: Option<&SecretString>,
    ) -> Result<SecretString, Problem> {
        let slot = self
            .tokens
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(request.to_json().to_string())
            .or_default()
            .clone();
        let mut slot = slot.lock().await;
        let now = self.clock.now();
        if let Some(cached) = slot.as_ref().filter(|cached| {
            cached.renew_at.is_none_or(|at| now < at) && !is_same(&cached.token, rejected)
        }) {
            return Ok(cached.token.clone());
        }
        let response = self.deliver(request, Redirects::Refuse, None).await?;
        Prepared::new(request.clone(), Purpose::Token(None), Redirects::Refuse).judge(&response)?;
        let Issued { access_token, expires_in, .. } = Issued::from(&response);
        let renew_at = expires_in.map(|lifetime| now + usable_part(lifetime));
        Ok(slot.insert(Cached { token: access_token, renew_at }).token.clone())
    }
}

/// A token is renewed a minute before it expires, so that it does not do so on the way.
pub(crate) fn usable_part(lifetime: Duration) -> Duration {
    lifetime - (lifetime / 2).min(Duration::from_secs(60))
}
