//! `call: zendesk-token`. A code works once, so every mistake must be found before it is sent.

use std::ops::RangeInclusive;

use async_trait::async_trait;
use httptask_data::{Fields, Node, Problem};
use serde_json::{Map, Value};

use super::{Function, Reading};
use crate::arguments::Context;
use crate::arguments::schema::{self, Keys};
use crate::connection::{self, Record};
use crate::prepared::{Prepared, Purpose};
use crate::sender::{Order, Sender};
use crate::verdict;
use crate::wire::delivery::Exchange;
use crate::wire::response::Response;
use crate::wire::terms::Redirects;
use crate::zendesk::host::Subdomain;
use crate::zendesk::scope;
use crate::zendesk::token::{self, ACCESS_LIFETIME, GrantType, REFRESH_LIFETIME};

pub(super) const FUNCTION: Function = Function { name: "zendesk-token", read, schema };

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Required,
    Optional,
    Foreign,
}

/// Each parameter, what each of [`GrantType::ALL`] makes of it, and what belongs in it.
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

/// What the arguments of a `zendesk-token` call ask for, as far as they are known.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TokenCall {
    /// `None` if it is absent, wrong, or not evaluated yet.
    pub grant_type: Option<GrantType>,
    /// Whether it may store its result as a connection.
    pub may_save: bool,
}

impl TokenCall {
    /// `None` for a call of another function.
    pub fn of(function: &str, arguments: &Value) -> Option<Self> {
        (function == FUNCTION.name).then(|| Self {
            grant_type: arguments["grant_type"].as_str().and_then(GrantType::named),
            may_save: !arguments.is_object() || !arguments["save_as"].is_null(),
        })
    }
}

struct GetToken {
    save_as: Option<(String, Record)>,
}

fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    let mut fields = arguments.fields()?;
    let subdomain = fields
        .required_or("subdomain", "`acme` for acme.zendesk.com")
        .and_then(|node| Subdomain::read(&node));
    let grant = fields
        .required_or("grant_type", "authorization_code, refresh_token or client_credentials")
        .as_ref()
        .and_then(read_grant);
    let save_as = fields.optional("save_as").and_then(|node| connection::read_name(&node));
    let brands = fields.optional("brands");
    if let Some(brands) = brands.as_ref().filter(|_| arguments.value["save_as"].is_null()) {
        brands
            .error("`brands` are those of a stored connection")
            .at_key()
            .mend("add `save_as: NAME`");
    }
    let brands = brands.as_ref().map(Subdomain::read_all).unwrap_or_default();
    let any_scope = fields
        .optional("allow_unknown_scopes")
        .is_some_and(|node| context.is_unknown(&node) || node.boolean() == Some(true));
    if grant.is_none() {
        // The password grant's own parameters are part of that one mistake.
        fields.refused("username");
        fields.refused("password");
    }

    let mut body = Map::new();
    body.extend(grant.map(|grant| ("grant_type".to_owned(), grant.name().into())));
    for (name, needs, advice) in PARAMETERS {
        let need = grant.map_or(Need::Optional, |grant| needs[grant as usize]);
        let Some(node) = parameter(arguments, &mut fields, name, need, advice) else { continue };
        let value = match name {
            _ if need == Need::Foreign => {
                let owners: Vec<_> = GrantType::ALL
                    .iter()
                    .zip(needs)
                    .filter(|(_, need)| *need != Need::Foreign)
                    .map(|(grant, _)| grant.name())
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
    if grant == Some(GrantType::AuthorizationCode)
        && ["client_secret", "code_verifier"].iter().all(|key| arguments.value[key].is_null())
    {
        fields.required_or(
            "client_secret",
            "a confidential client sends its secret, and a public one `code_verifier`",
        );
    }

    // A check wants the findings only.
    let (subdomain, grant) = (context.task.and(subdomain)?, grant?);
    let save_as = save_as.map(|name| {
        let mut record = Record::asking(subdomain.clone(), grant, &mut body);
        record.add_brands(brands);
        (name, record)
    });
    let order = Order::new(token::request(&subdomain, body), Redirects::Never);
    Some(Prepared::new(order, GetToken { save_as }).into())
}

fn schema() -> Value {
    let grants = schema::one_of(&GrantType::ALL.map(GrantType::name));
    Keys::default()
        .required("subdomain", schema::text(), "`acme`, for acme.zendesk.com.")
        .required("grant_type", grants, "How the token is obtained.")
        .required("client_id", schema::text(), "The OAuth client's identifier, not its numeric id.")
        .optional("client_secret", schema::text(), "The secret of a confidential client.")
        .optional(
            "code",
            schema::text(),
            "The authorization code. It works once, within 120 seconds.",
        )
        .optional(
            "code_verifier",
            schema::text(),
            "The PKCE verifier, which a public client must send.",
        )
        .optional("redirect_uri", schema::text(), "Exactly the one used to authorize.")
        .optional(
            "refresh_token",
            schema::text(),
            "The refresh token. It works once, and its access token ends with it.",
        )
        .optional(
            "scope",
            schema::text(),
            "Scopes with spaces between them, such as `tickets:read users:write`.",
        )
        .optional(
            "expires_in",
            schema::within(ACCESS_LIFETIME),
            "The access token's lifetime in seconds.",
        )
        .optional(
            "refresh_token_expires_in",
            schema::within(REFRESH_LIFETIME),
            "The refresh token's lifetime in seconds.",
        )
        .optional("save_as", schema::text(), "Stores the result as a connection of this name.")
        .optional(
            "brands",
            schema::list(),
            "With `save_as`, the other subdomains that the token may go to.",
        )
        .optional(
            "allow_unknown_scopes",
            schema::boolean(),
            "Sends a scope that httptask takes for a mistake.",
        )
        .titled("ZendeskToken", "A request to Zendesk's `POST /oauth/tokens`.")
}

fn read_grant(node: &Node<'_>) -> Option<GrantType> {
    let instead = match node.text()?.to_lowercase().as_str() {
        "password" => {
            "use `client_credentials` for a job of your own, or `authorization_code` to \
             act for a user"
        }
        "implicit" | "token" => "use `authorization_code` with PKCE (`code_verifier`)",
        _ => return node.choice(&GrantType::ALL.map(|grant| (grant.name(), grant))),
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

#[async_trait]
impl Purpose for GetToken {
    fn judge(&self, order: &Order, response: &Response) -> Result<(), Problem> {
        verdict::token(&order.request, response)
    }

    async fn send(&self, order: &Order, sender: &Sender) -> Result<Exchange, Problem> {
        match self.saves() {
            Some((name, record)) => {
                sender.connections().save_exchange(name, record, &order.request).await
            }
            None => Ok(sender.send(order).await?),
        }
    }

    fn saves(&self) -> Option<(&str, &Record)> {
        self.save_as.as_ref().map(|(name, record)| (name.as_str(), record))
    }
}
