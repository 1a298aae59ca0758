//! Authentication policies.

use httptask_data::Node;
use serde_json::Value;

use super::schema::{self, Keys};
use super::{Context, header, oauth2};
use crate::connection;
use crate::sender::{Bearer, Order};

const UNSUPPORTED: [&str; 2] = ["digest", "oidc"];

pub(crate) enum Authentication {
    /// The value of `Authorization`.
    Header(String),
    Bearer(Bearer),
}

impl Authentication {
    pub(crate) fn apply(self, order: &mut Order) {
        match self {
            Self::Header(value) => order.request.headers.set_default("authorization", &value),
            Self::Bearer(bearer) => order.bearer = Some(bearer),
        }
    }
}

pub(crate) fn read(node: &Node<'_>, context: Context<'_>) -> Option<Authentication> {
    let mut fields = node.fields()?;
    let mut given: Vec<_> = ["bearer", "basic", "oauth2"]
        .into_iter()
        .filter_map(|scheme| Some((scheme, fields.optional(scheme)?)))
        .collect();
    given.extend(
        UNSUPPORTED.into_iter().filter_map(|scheme| Some((scheme, fields.refused(scheme)?))),
    );
    let (scheme, policy) = match &given[..] {
        [only] => only,
        // A key that is none of these is reported as unknown.
        [] if node
            .value
            .as_object()
            .is_some_and(|map| map.values().any(|value| !value.is_null())) =>
        {
            return None;
        }
        _ => {
            return node.refuse(
                "an authentication policy has one scheme",
                "give one of `bearer`, `basic` or `oauth2`",
            );
        }
    };
    if UNSUPPORTED.contains(scheme) {
        policy.unsupported(&format!("`{scheme}`"), "use `bearer`, `basic` or `oauth2`");
        return None;
    }
    if policy.value.get("use").is_none() {
        return written_out(scheme, policy, context);
    }

    if context.task.is_some() && context.is_computed(policy) {
        return policy.refuse(
            "data cannot choose a stored credential",
            "write `use:` out in the file; only the name after it may be an expression",
        );
    }
    let named = policy.fields()?.required("use")?;
    let name = named.text()?;
    let secret = context.task.and_then(|task| task.secrets.get(&name));
    // From the environment, a secret with several members comes as JSON text.
    let parsed = secret
        .and_then(Value::as_str)
        .and_then(|text| serde_json::from_str(text).ok())
        .filter(Value::is_object);
    let secret = parsed.as_ref().or(secret).map(|value| named.standing_for(value));
    if *scheme == "oauth2" {
        let otherwise = secret.and_then(|secret| match secret.value {
            Value::Object(_) => {
                oauth2::read(&secret, context).map(|policy| Bearer::Inline(policy.into()))
            }
            _ => header::read_value(&secret)
                .filter(|token| !token.is_empty())
                .map(|token| Bearer::Fixed(token.into())),
        });
        return Some(Authentication::Bearer(Bearer::Connection {
            name: connection::read_name(&named)?,
            otherwise: otherwise.map(Box::new),
        }));
    }
    match secret {
        Some(secret) if secret.value.is_object() => written_out(scheme, &secret, context),
        Some(secret) if *scheme == "bearer" => bearer(&secret),
        Some(secret) => match secret.text()?.split_once(':') {
            Some((username, password)) => {
                Some(Authentication::Header(header::basic(username, password)))
            }
            None => secret.refuse(
                format!("the secret `{name}` holds no user name and password"),
                "make it `username:password`, or a map with those two keys",
            ),
        },
        None if context.task.is_none() => None,
        None => named.refuse(
            format!("the secret `{name}` is not set"),
            "set it in the environment or in a secrets file",
        ),
    }
}

pub(crate) fn schema() -> Value {
    Keys::default()
        .optional("use", schema::text(), "A policy under `use.authentications`.")
        .optional("bearer", schema::map(), "`token`, or `use` with the name of a secret.")
        .optional(
            "basic",
            schema::map(),
            "`username` and `password`, or `use` with the name of a secret.",
        )
        .optional(
            "oauth2",
            schema::map(),
            "`use` with the name of a stored connection; or `authority`, \
             `grant: client_credentials` and `client`.",
        )
        .into()
}

fn written_out(scheme: &str, policy: &Node<'_>, context: Context<'_>) -> Option<Authentication> {
    match scheme {
        "bearer" => bearer(&policy.fields()?.required("token")?),
        "basic" => {
            let mut fields = policy.fields()?;
            let [username, password] = ["username", "password"].map(|key| fields.required(key));
            let (name, password) = (username.as_ref()?.text()?, password?.text()?);
            if name.contains(':') {
                return username?.refuse(
                    "a user name cannot hold a colon (RFC 7617, section 2)",
                    "put what follows it in `password`",
                );
            }
            Some(Authentication::Header(header::basic(&name, &password)))
        }
        _ => oauth2::read(policy, context)
            .map(|policy| Authentication::Bearer(Bearer::Inline(policy.into()))),
    }
}

fn bearer(token: &Node<'_>) -> Option<Authentication> {
    match header::read_value(token)? {
        value if value.is_empty() => {
            token.refuse("the token is empty", "check the secret or input that it comes from")
        }
        value => Some(Authentication::Header(format!("Bearer {value}"))),
    }
}
