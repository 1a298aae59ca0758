//! `call: zendesk-token`. A code works once, so every mistake must be found before it is sent.

use std::ops::RangeInclusive;
use std::time::Duration;

use httptask_data::{Fields, Node};
use secrecy::SecretString;
use serde_json::{Map, Value};

use crate::connection::{self, Record};
use crate::prepared::{Prepared, Purpose, Redirects};
use crate::task::Context;
use crate::wire::request::Headers;
use crate::zendesk::host::Subdomain;
use crate::zendesk::scope;
use crate::{Request, Response};

const ACCESS_LIFETIME: RangeInclusive<u64> = 300..=172_800;
const REFRESH_LIFETIME: RangeInclusive<u64> = 604_800..=7_776_000;

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Required,
    Optional,
    Foreign,
}

#[derive(Clone, Copy, PartialEq)]
enum Grant {
    AuthorizationCode,
    RefreshToken,
    ClientCredentials,
}

const GRANTS: [(&str, Grant); 3] = [
    ("authorization_code", Grant::AuthorizationCode),
    ("refresh_token", Grant::RefreshToken),
    ("client_credentials", Grant::ClientCredentials),
];

/// Each parameter, what each of [`GRANTS`] makes of it, and what belongs in it.
const PARAMETERS: [(&str, [Need; 3], &str); 9] = {
    use Need::{Foreign, Optional, Required};
    [
        ("code", [Required, Foreign, Foreign], "the code from the redirect"),
        ("refresh_token", [Foreign, Required, Foreign], "the newest refresh token"),
        ("client_id", [Required, Required, Required], "the OAuth client's identifier"),
        ("client_secret", [Optional, Optional, Required], "${ $secrets.client_secret }"),
        ("code_verifier", [Optional, Foreign, Foreign], ""),
        ("redirect_uri", [Required, Foreign, Foreign], "the one used to authorize"),
        ("scope", [Optional, Optional, Required], "such as `read`"),
        ("expires_in", [Optional, Optional, Optional], ""),
        ("refresh_token_expires_in", [Optional, Optional, Foreign], ""),
    ]
};

pub(crate) fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Prepared> {
    let mut fields = arguments.fields()?;
    let subdomain = fields
        .required_or("subdomain", "`acme` for acme.zendesk.com")
        .and_then(|node| Subdomain::read(&node));
    let grant = fields
        .required_or("grant_type", "authorization_code, refresh_token or client_credentials")
        .as_ref()
        .and_then(read_grant);
    let save_as = fields.optional("save_as").and_then(|node| connection::read_name(&node));
    let any_scope = fields
        .optional("allow_unknown_scopes")
        .is_some_and(|node| context.is_unknown(&node) || node.boolean() == Some(true));
    if grant.is_none() {
        // The password grant's own parameters are part of that one mistake.
        let _ = (fields.optional("username"), fields.optional("password"));
    }

    let mut body = Map::new();
    body.extend(grant.map(|grant| ("grant_type".to_owned(), GRANTS[grant as usize].0.into())));
    for (name, needs, advice) in PARAMETERS {
        let need = grant.map_or(Need::Optional, |grant| needs[grant as usize]);
        let Some(node) = parameter(arguments, &mut fields, name, need, advice) else { continue };
        let value = match name {
            _ if need == Need::Foreign => {
                let owners: Vec<_> = GRANTS
                    .iter()
                    .zip(needs)
                    .filter(|(_, need)| *need != Need::Foreign)
                    .map(|((name, _), _)| *name)
                    .collect();
                node.error(format!("`{name}` belongs to another grant"))
                    .at_key()
                    .mend(format!("remove it, or set `grant_type` to {}", owners.join(" or ")));
                None
            }
            "scope" => scope::read(&node, any_scope).map(Value::from),
            "expires_in" => lifetime(&node, ACCESS_LIFETIME, "5 minutes to 2 days"),
            "refresh_token_expires_in" => lifetime(&node, REFRESH_LIFETIME, "7 to 90 days"),
            _ => credential(&node, name).map(Value::from),
        };
        body.extend(value.map(|value| (name.to_owned(), value)));
    }
    if grant == Some(Grant::AuthorizationCode)
        && ["client_secret", "code_verifier"].iter().all(|key| arguments.value[key].is_null())
    {
        fields.required_or(
            "client_secret",
            "a confidential client sends its secret, and a public one `code_verifier`",
        );
    }

    // A check wants the findings only.
    let subdomain = context.task.and(subdomain)?;
    let saved = save_as.map(|name| (name, Box::new(Record::asking(subdomain.clone(), &mut body))));
    grant
        .map(|_| Prepared::new(request(&subdomain, body), Purpose::Token(saved), Redirects::Refuse))
}

pub(crate) fn request(subdomain: &Subdomain, body: Map<String, Value>) -> Request {
    let mut headers = Headers::default();
    headers.set_default("content-type", "application/json");
    Request::new(
        "POST",
        subdomain.url("/oauth/tokens"),
        headers,
        Some(Value::Object(body).to_string().into_bytes()),
    )
}

fn read_grant(node: &Node<'_>) -> Option<Grant> {
    let instead = match node.text()?.to_lowercase().as_str() {
        "password" => {
            "use `client_credentials` for a job of your own, or `authorization_code` to act for a user"
        }
        "implicit" | "token" => "use `authorization_code` with PKCE (`code_verifier`)",
        _ => return node.choice(&GRANTS),
    };
    node.refuse("Zendesk has refused the password and implicit grants since 2025-02-17", instead)
}

fn parameter<'a>(
    arguments: &Node<'a>,
    fields: &mut Fields<'a>,
    name: &'static str,
    need: Need,
    advice: &str,
) -> Option<Node<'a>> {
    if name == "scope" && arguments.value.get("scopes").is_some() {
        let (plural, singular) = (fields.nullable("scopes")?, fields.optional("scope"));
        if singular.is_some() {
            plural.error("both `scope` and `scopes` are given").at_key().mend("keep `scope`");
            return singular;
        }
        plural
            .warning("`scopes` is sent as `scope`")
            .at_key()
            .mend("write `scope`")
            .note("The token endpoint ignores `scopes`, which belongs to another API.");
        if !plural.value.is_null() {
            return Some(plural);
        }
    }
    if need == Need::Required { fields.required_or(name, advice) } else { fields.optional(name) }
}

fn credential(node: &Node<'_>, name: &str) -> Option<String> {
    let text = node.text()?;
    if text.trim().is_empty() {
        return node
            .refuse(format!("`{name}` is empty"), "check the secret or input that it comes from");
    }
    if name == "code_verifier" && !(43..=128).contains(&text.len()) {
        node.warning("a code verifier has 43 to 128 characters (RFC 7636, section 4.1)")
            .mend("send the verifier that the challenge was made from");
    }
    if name == "client_id" && text.parse::<u64>().is_ok() {
        node.warning("this looks like the client's numeric id")
            .mend("use its identifier, as Admin Center shows it");
    }
    Some(text)
}

fn lifetime(node: &Node<'_>, range: RangeInclusive<u64>, in_words: &str) -> Option<Value> {
    let seconds = node.number()?;
    if !range.contains(&seconds) {
        return node.refuse(
            format!("a lifetime of {seconds} seconds is out of range"),
            format!("write {} to {} ({in_words})", range.start(), range.end()),
        );
    }
    Some(seconds.into())
}

/// A successful token response (RFC 6749, section 5.1).
pub(crate) struct Issued {
    pub(crate) access_token: SecretString,
    pub(crate) refresh_token: Option<SecretString>,
    pub(crate) scope: Option<String>,
    pub(crate) expires_in: Option<Duration>,
    pub(crate) refresh_token_expires_in: Option<Duration>,
}

impl From<&Response> for Issued {
    // Nothing here can fail: by now the old token is spent, and whatever came must be kept.
    fn from(response: &Response) -> Self {
        let text = |key: &str| response.content[key].as_str().filter(|text| !text.is_empty());
        let lifetime = |key: &str| {
            let seconds = response.content[key].as_f64().or_else(|| text(key)?.parse().ok())?;
            Duration::try_from_secs_f64(seconds.min(u32::MAX.into())).ok()
        };
        Self {
            access_token: text("access_token").unwrap_or_default().into(),
            refresh_token: text("refresh_token").map(Into::into),
            scope: text("scope").map(Into::into),
            expires_in: lifetime("expires_in"),
            refresh_token_expires_in: lifetime("refresh_token_expires_in"),
        }
    }
}
