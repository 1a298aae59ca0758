//! What a user can set. The doc comments here are the descriptions in the JSON Schema.

mod sections;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use secrecy::SecretString;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::lenient;
use crate::resources::Kind;

/// The mock's account. Clients and records are added to the built-in ones.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    pub(crate) settings: Settings,
    pub(crate) records: Sections,
}

/// The entries of each kind. They may hold secrets, so they do not show in `Debug`.
#[derive(Clone, Default)]
pub(crate) struct Sections(pub(crate) BTreeMap<Kind, Value>);

impl fmt::Debug for Sections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

impl<'de> Deserialize<'de> for Config {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (settings, records) = sections::split_off(deserializer)?;
        Ok(Self { settings, records: Sections(records) })
    }
}

impl JsonSchema for Config {
    fn schema_name() -> Cow<'static, str> {
        "Config".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut schema = Settings::json_schema(generator);
        if let Some(Value::Object(properties)) = schema.get_mut("properties") {
            properties.extend(sections::schemas());
        }
        schema
    }
}

/// The mock's account. Clients and records are added to the built-in ones.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// OAuth clients. One with the identifier of a built-in client replaces it.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) clients: Vec<ClientConfig>,
    /// How many numbered records to add, for tests of paging.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) generate: Generate,
    /// Tokens that work from the start.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) tokens: Vec<TokenConfig>,
    /// API tokens, which go by HTTP Basic with any user's address, until 2027-04-30.
    #[serde(deserialize_with = "lenient::secrets")]
    #[schemars(with = "Vec<String>", skip_serializing_if = "Vec::is_empty")]
    pub(crate) api_tokens: Vec<SecretString>,
    /// Incremental exports a minute. Default: 10. An add-on makes it 30.
    #[serde(deserialize_with = "lenient::scalar")]
    #[schemars(range(min = 1))]
    pub(crate) export_rate_limit: Option<u32>,
    /// Whether `users/create_or_update_many` is switched on. Default: true.
    #[serde(deserialize_with = "lenient::scalar")]
    pub(crate) user_imports: Option<bool>,
    /// Whether an attachment's `content_url` needs credentials. Default: false.
    #[serde(deserialize_with = "lenient::scalar")]
    pub(crate) private_attachments: Option<bool>,
    /// Another company's host, such as `files.example`, for `content_url` to point at. It refuses
    /// credentials. Default: the mock's own.
    pub(crate) attachment_host: Option<String>,
    /// Requests a minute that `/api/v2` takes before it answers 429. With it, single endpoints
    /// have Zendesk's limits too. Default: no limit.
    #[serde(deserialize_with = "lenient::scalar")]
    #[schemars(range(min = 1))]
    pub(crate) rate_limit: Option<u32>,
    /// The status of a successful token request: 200 (the default, as observed) or 201 (as
    /// documented).
    #[serde(deserialize_with = "lenient::scalar")]
    #[schemars(range(min = 200, max = 201))]
    pub(crate) token_status: Option<u16>,
    /// Whether the token endpoint takes a client's credentials by HTTP Basic. Default: true.
    #[serde(deserialize_with = "lenient::scalar")]
    pub(crate) basic_auth: Option<bool>,
    /// Where the file's JSON Schema is, for editors. The mock ignores it.
    #[serde(rename = "$schema")]
    _schema: Option<String>,
}

/// An OAuth client.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a client: a map with `client_id`")]
pub(crate) struct ClientConfig {
    /// The identifier that requests send as `client_id`.
    #[serde(deserialize_with = "lenient::scalar")]
    pub(crate) client_id: String,
    /// Default: confidential with a secret, public without.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) kind: Option<ClientKind>,
    /// The secret of a confidential client.
    #[serde(default, deserialize_with = "lenient::scalar")]
    #[schemars(with = "Option<String>", skip_serializing_if = "Option::is_none")]
    pub(crate) secret: Option<SecretString>,
    /// Default: `http://localhost:8976/callback`.
    #[serde(default, deserialize_with = "lenient::words")]
    pub(crate) redirect_uris: Vec<String>,
    /// The scopes that the client may ask for. Default: any.
    #[serde(default, deserialize_with = "lenient::words")]
    pub(crate) allowed_scopes: Vec<String>,
    /// Seconds that an access token lasts when the request has no `expires_in`. The response does
    /// not tell. Default: for ever.
    #[serde(default, deserialize_with = "lenient::scalar")]
    #[schemars(range(min = 1))]
    pub(crate) default_expires_in: Option<u64>,
}

/// Whether a client can keep a secret.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ClientKind {
    /// It has a secret.
    Confidential,
    /// It has none, and must use PKCE.
    Public,
}

pub(crate) const MAX_GENERATED: u32 = 1_000_000;

/// Counts of numbered records.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a map such as `{tickets: 250}`")]
pub(crate) struct Generate {
    /// Organizations, named `Organization 1` and so on.
    #[serde(deserialize_with = "lenient::scalar")]
    #[schemars(range(max = MAX_GENERATED))]
    pub(crate) organizations: u32,
    /// End users, with the addresses `user1@example.com` and so on.
    #[serde(deserialize_with = "lenient::scalar")]
    #[schemars(range(max = MAX_GENERATED))]
    pub(crate) users: u32,
    /// Tickets of the built-in end user, with the subjects `Ticket 1` and so on.
    #[serde(deserialize_with = "lenient::scalar")]
    #[schemars(range(max = MAX_GENERATED))]
    pub(crate) tickets: u32,
}

/// A ready-made token.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a token: a map with `access_token`")]
pub(crate) struct TokenConfig {
    /// What requests send after `Bearer`.
    #[serde(deserialize_with = "lenient::scalar")]
    #[schemars(with = "String")]
    pub(crate) access_token: SecretString,
    /// Default: the token cannot be refreshed.
    #[serde(default, deserialize_with = "lenient::scalar")]
    #[schemars(with = "Option<String>", skip_serializing_if = "Option::is_none")]
    pub(crate) refresh_token: Option<SecretString>,
    /// The client it was issued to. Default: `demo`.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) client_id: Option<String>,
    /// Scopes with spaces between. An invalid one spoils the token, as at Zendesk. Default:
    /// `read write`.
    #[serde(default, deserialize_with = "lenient::words")]
    #[schemars(with = "Option<String>", skip_serializing_if = "Vec::is_empty")]
    pub(crate) scope: Vec<String>,
    /// Whose it is: an email address, or `admin`, `agent` or `end-user`. Default: the admin.
    #[serde(default)]
    pub(crate) user: Option<String>,
    /// Seconds until the access token expires; 0 for one that already has. Default: never.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) expires_in: Option<u64>,
    /// Seconds until the refresh token expires. Default: 2592000.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) refresh_token_expires_in: Option<u64>,
}
