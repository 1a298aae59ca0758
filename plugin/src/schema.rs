//! The arguments of each function, as editors show them.

#![expect(
    dead_code,
    reason = "these types describe files, which the readers check with better messages"
)]

use std::collections::BTreeMap;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

/// The JSON Schema of `with` for each function, with no references in it. It allows an expression
/// in the place of any value.
pub fn argument_schemas() -> Vec<(String, Value)> {
    fn schema<T: JsonSchema>(function: &str) -> (String, Value) {
        let settings = SchemaSettings::default()
            .with(|settings| (settings.inline_subschemas, settings.meta_schema) = (true, None));
        let mut schema = settings.into_generator().into_root_schema_for::<T>().to_value();
        allow_expressions(&mut schema);
        (function.to_owned(), schema)
    }
    vec![
        schema::<Http>("http"),
        schema::<ZendeskToken>("zendesk-token"),
        schema::<Paginate>("paginate"),
        schema::<OpenApi>("openapi"),
    ]
}

fn allow_expressions(schema: &mut Value) {
    for alternative in schema.get_mut("anyOf").and_then(Value::as_array_mut).into_iter().flatten() {
        allow_expressions(alternative);
    }
    for property in schema
        .get_mut("properties")
        .and_then(Value::as_object_mut)
        .into_iter()
        .flat_map(|properties| properties.values_mut())
    {
        allow_expressions(property);
        let description =
            property.as_object_mut().and_then(|property| property.shift_remove("description"));
        *property =
            json!({ "anyOf": [property.take(), { "type": "string", "pattern": r"^\s*\$\{" }] });
        description.into_iter().for_each(|description| property["description"] = description);
    }
}

/// An HTTP request.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Http {
    /// Such as `get` or `post`.
    method: String,
    /// A URL, or `uri` and `authentication`. `{name}` is filled in from the task's input.
    endpoint: Endpoint,
    /// A list sends the header once for each item.
    headers: Option<BTreeMap<String, Value>>,
    /// Added to the URL. A list repeats its name, and a map gives `name[key]`.
    query: Option<BTreeMap<String, Value>>,
    /// Sent as JSON, unless `Content-Type` asks for a form or text.
    body: Option<Value>,
    /// The task's output. By default `content`.
    output: Option<Output>,
    /// `true` takes a 3xx as the result and `false` as an error. Left out, redirects are followed.
    redirect: Option<bool>,
}

/// Every page of a list, as one array.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Paginate {
    #[schemars(flatten)]
    first_page: Http,
    /// The key of the list in each page, such as `tickets`.
    items: Option<String>,
    /// The most items to return.
    limit: Option<u64>,
}

/// An operation of an OpenAPI or Swagger document.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields, rename_all = "camelCase")]
struct OpenApi {
    /// The API's description.
    document: Document,
    /// The operation's id.
    operation_id: String,
    /// Its parameters and server variables by name, and its request body as `body`.
    parameters: Option<BTreeMap<String, Value>>,
    /// How to authenticate the operation.
    authentication: Option<Authentication>,
    /// The task's output. By default `content`.
    output: Option<Output>,
    /// `true` takes a 3xx as the result and `false` as an error. Left out, redirects are followed.
    redirect: Option<bool>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Document {
    /// A name for people.
    name: Option<String>,
    /// Its URL, or its path relative to this file.
    endpoint: Endpoint,
}

#[derive(JsonSchema)]
#[schemars(rename_all = "lowercase")]
enum Output {
    Content,
    Response,
    Raw,
}

#[derive(JsonSchema)]
#[schemars(untagged, deny_unknown_fields)]
enum Endpoint {
    Uri(String),
    Authenticated {
        /// The URL. `{name}` is filled in from the task's input.
        uri: String,
        /// How to authenticate.
        authentication: Option<Authentication>,
    },
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
struct Authentication {
    /// A policy under `use.authentications`.
    r#use: Option<String>,
    /// `token`, or `use` with the name of a secret.
    bearer: Option<BTreeMap<String, Value>>,
    /// `username` and `password`, or `use` with the name of a secret.
    basic: Option<BTreeMap<String, Value>>,
    /// `use` with the name of a stored connection; or `authority`, `grant: client_credentials` and `client`.
    oauth2: Option<BTreeMap<String, Value>>,
}

/// A request to Zendesk's `POST /oauth/tokens`.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
struct ZendeskToken {
    /// `acme`, for acme.zendesk.com.
    subdomain: String,
    /// How the token is obtained.
    grant_type: GrantType,
    /// The OAuth client's identifier, not its numeric id.
    client_id: String,
    /// The secret of a confidential client.
    client_secret: Option<String>,
    /// The authorization code. It works once, within 120 seconds.
    code: Option<String>,
    /// The PKCE verifier, which a public client must send.
    code_verifier: Option<String>,
    /// Exactly the one used to authorize.
    redirect_uri: Option<String>,
    /// The refresh token. It works once, and its access token ends with it.
    refresh_token: Option<String>,
    /// Scopes with spaces between them, such as `tickets:read users:write`.
    scope: Option<String>,
    /// The access token's lifetime in seconds.
    #[schemars(range(min = 300, max = 172_800))]
    expires_in: Option<u64>,
    /// The refresh token's lifetime in seconds.
    #[schemars(range(min = 604_800, max = 7_776_000))]
    refresh_token_expires_in: Option<u64>,
    /// Stores the result as a connection of this name.
    save_as: Option<String>,
    /// Sends a scope that httptask takes for a mistake.
    allow_unknown_scopes: Option<bool>,
}

#[derive(JsonSchema)]
#[schemars(rename_all = "snake_case")]
enum GrantType {
    AuthorizationCode,
    RefreshToken,
    ClientCredentials,
}
