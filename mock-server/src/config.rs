//! What a user can set. The doc comments here are the descriptions in the JSON Schema.

use schemars::JsonSchema;
use secrecy::SecretString;
use serde::Deserialize;

use crate::lenient;
use crate::records::{Priority, Role, Status, TicketType};

/// The mock's account. Clients and records are added to the built-in ones.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a map of the mock's settings")]
#[non_exhaustive]
pub struct Config {
    /// OAuth clients. One with the identifier of a built-in client replaces it.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) clients: Vec<ClientConfig>,
    /// Organizations.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) organizations: Vec<OrganizationConfig>,
    /// Users.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) users: Vec<UserConfig>,
    /// Tickets.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) tickets: Vec<TicketConfig>,
    /// How many numbered records to add, for tests of paging.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) generate: Generate,
    /// Tokens that work from the start.
    #[serde(deserialize_with = "lenient::section")]
    pub(crate) tokens: Vec<TokenConfig>,
    /// Requests a minute that `/api/v2` takes before it answers 429. Default: no limit.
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

/// An organization.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an organization: a map with `name`")]
pub(crate) struct OrganizationConfig {
    /// Default: the next free id.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) id: Option<u64>,
    /// A name that no other organization has.
    #[serde(deserialize_with = "lenient::scalar")]
    pub(crate) name: String,
    /// Its id in another system.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) external_id: Option<String>,
    /// Its email domains.
    #[serde(default, deserialize_with = "lenient::words")]
    pub(crate) domain_names: Vec<String>,
    /// Its tags.
    #[serde(default, deserialize_with = "lenient::words")]
    pub(crate) tags: Vec<String>,
}

/// A user.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a user: a map with `name`")]
pub(crate) struct UserConfig {
    /// Default: the next free id.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) id: Option<u64>,
    /// The full name.
    #[serde(deserialize_with = "lenient::scalar")]
    pub(crate) name: String,
    /// An address that no other user has.
    #[serde(default)]
    pub(crate) email: Option<String>,
    /// Default: end-user.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) role: Option<Role>,
    /// The id of the user's organization.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) organization_id: Option<u64>,
    /// The user's id in another system.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) external_id: Option<String>,
    /// The user's tags.
    #[serde(default, deserialize_with = "lenient::words")]
    pub(crate) tags: Vec<String>,
}

/// A ticket.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a ticket: a map with `subject`")]
pub(crate) struct TicketConfig {
    /// Default: the next free id.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) id: Option<u64>,
    /// The subject line.
    #[serde(deserialize_with = "lenient::scalar")]
    pub(crate) subject: String,
    /// The first comment. Default: the subject.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) description: Option<String>,
    /// Default: new.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) status: Option<Status>,
    /// Default: none.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) priority: Option<Priority>,
    /// Default: none.
    #[serde(default, rename = "type", deserialize_with = "lenient::scalar")]
    pub(crate) kind: Option<TicketType>,
    /// The id of the user who asks. Default: the built-in end user.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) requester_id: Option<u64>,
    /// The id of the agent or admin who answers.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) assignee_id: Option<u64>,
    /// Its id in another system.
    #[serde(default, deserialize_with = "lenient::scalar")]
    pub(crate) external_id: Option<String>,
    /// Its tags.
    #[serde(default, deserialize_with = "lenient::words")]
    pub(crate) tags: Vec<String>,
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
