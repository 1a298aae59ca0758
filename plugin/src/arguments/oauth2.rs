//! An `oauth2` policy that is written out.

use httptask_data::Node;
use httptask_data::openapi::FORM;
use serde_json::{Map, Value};

use super::{Context, header, query, uri};
use crate::inline_token::Policy;
use crate::wire::request::{Headers, Request};
use crate::zendesk::{host, scope, token};

const OTHER_GRANTS_KEYS: [(&str, &str); 4] = [
    ("username", "password"),
    ("password", "password"),
    ("subject", "token exchange"),
    ("actor", "token exchange"),
];
const OTHER_CLIENT_METHODS: [&str; 3] = ["client_secret_jwt", "private_key_jwt", "none"];
const JSON: &str = "application/json";

pub(super) fn read(node: &Node<'_>, context: Context<'_>) -> Option<Policy> {
    let mut fields = node.fields()?;
    for (key, grant) in OTHER_GRANTS_KEYS {
        if let Some(node) = fields.refused(key) {
            node.unsupported(
                &format!("`{key}`, of the {grant} grant,"),
                "leave it out, and use `client_credentials` or a stored connection",
            );
        }
    }
    let authority = fields
        .required_or("authority", "the server's URL, such as https://acme.zendesk.com")
        .and_then(|node| uri::read(&node, context));
    if let Some(grant) = fields.required_or("grant", "`client_credentials`")
        && !grant.text()?.eq_ignore_ascii_case("client_credentials")
    {
        grant.error("an inline policy can only use the `client_credentials` grant").mend(
            "for a user's grant, run `httptask connection login NAME` and write `oauth2: { \
             use: NAME }`",
        );
    }
    let path = fields.optional("endpoints").and_then(|node| {
        let mut fields = node.fields()?;
        let [token, ..] = ["token", "revocation", "introspection"].map(|key| fields.optional(key));
        token?.text()
    });
    let encoding = fields.optional("request").and_then(|node| {
        node.fields()?.optional("encoding")?.choice(&[(FORM, FORM), (JSON, JSON)])
    });
    let is_zendesk = authority.as_ref().is_some_and(host::is_zendesk);
    let mut parameters = Map::from_iter([("grant_type".to_owned(), "client_credentials".into())]);
    for (key, parameter) in [("scopes", "scope"), ("audiences", "audience")] {
        let Some(list) = fields.optional(key) else { continue };
        let words = if is_zendesk && key == "scopes" {
            scope::words(&list, scope::Unknown::WarnOnly)
        } else {
            list.one_or_many().iter().filter_map(Node::text).collect()
        };
        parameters.insert(parameter.to_owned(), words.join(" ").into());
    }
    if let Some(issuers) = fields.optional("issuers") {
        issuers
            .warning("`issuers` is not checked: httptask passes a token on without looking into it")
            .at_key()
            .mend("leave it out");
    }

    let mut client = fields.required_or("client", "its `id` and `secret`")?.fields()?;
    let methods = [("client_secret_post", false), ("client_secret_basic", true)];
    let instead = "use `client_secret_post` or `client_secret_basic`, with the client's `secret`";
    if let Some(assertion) = client.refused("assertion") {
        assertion.unsupported("a client's `assertion`", instead);
    }
    let uses_basic = match client.optional("authentication") {
        Some(node)
            if let Some(other) =
                node.value.as_str().filter(|name| OTHER_CLIENT_METHODS.contains(name)) =>
        {
            node.unsupported(&format!("`{other}`"), instead);
            client.ignore_the_rest();
            return None;
        }
        method => method.and_then(|node| node.choice(&methods)).unwrap_or(false),
    };
    let [id, secret] = ["id", "secret"].map(|key| client.required(key)?.text());
    let (id, secret, mut url) = (id?, secret?, authority?);

    let mut headers = Headers::default();
    if uses_basic {
        // RFC 6749, section 2.3.1: both are form-encoded first.
        headers
            .set_default("authorization", &header::basic(&uri::encode(&id), &uri::encode(&secret)));
    } else {
        parameters.extend([
            ("client_id".to_owned(), id.into()),
            ("client_secret".to_owned(), secret.into()),
        ]);
    }
    let path =
        path.unwrap_or_else(|| if is_zendesk { token::PATH } else { "/oauth2/token" }.to_owned());
    let (path, query) = path.split_once('?').unwrap_or((&path, ""));
    url.set_path(&format!("{}/{}", url.path().trim_end_matches('/'), path.trim_start_matches('/')));
    query::append(&mut url, query);
    headers.set_default("content-type", encoding.unwrap_or(FORM));
    let parameters = Value::Object(parameters);
    let body = if encoding == Some(JSON) {
        parameters.to_string()
    } else {
        query::form(&node.standing_for(&parameters))?
    };
    Some(Policy(Request::new("POST", url, headers, Some(body.into_bytes()))))
}
