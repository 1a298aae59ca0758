//! The HTTP task: arguments in, a response or a [`Problem`] out.
//!
//! A [`Task`] names one of the [`FUNCTIONS`] and gives its arguments as JSON. A [`Client`] checks
//! them, prepares a [`Request`], and sends it.
//!
//! ```
//! use httptask_plugin::{Client, Task};
//! use serde_json::json;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), httptask_plugin::Problem> {
//! let mock = zendesk_mock::ZendeskMock::start().await;
//! // Without `map`, the same calls go to Zendesk.
//! let client = Client::new().map("*.zendesk.com", &mock.uri())?;
//!
//! let token = client.call(&Task::new("zendesk-token", json!({
//!     "subdomain": "acme",
//!     "grant_type": "client_credentials",
//!     "client_id": "demo",
//!     "client_secret": "demo-secret",
//!     "scope": "read",
//! }))).await?;
//!
//! let me = client.call(&Task::new("http", json!({
//!     "method": "get",
//!     "endpoint": {
//!         "uri": "https://acme.zendesk.com/api/v2/users/me",
//!         "authentication": { "bearer": { "token": token["access_token"] } },
//!     },
//! }))).await?;
//! assert_eq!(me["user"]["role"], "admin");
//! # Ok(())
//! # }
//! ```

mod arguments;
mod client;
mod clock;
mod connection;
mod folder;
mod functions;
mod inline_token;
mod mask;
mod prepared;
mod sender;
mod task;
mod verdict;
mod wire;
mod zendesk;

pub use httptask_data::{Finding, Place, Problem, ProblemKind, ProblemMembers, Severity};

pub use crate::client::Client;
#[doc(hidden)]
pub use crate::clock::Clock;
pub use crate::connection::{Added, Connection, Connections, Grant, Key, Store};
pub use crate::functions::{FUNCTIONS, TokenCall, argument_schemas, check};
pub use crate::mask::Masker;
pub use crate::prepared::Prepared;
pub use crate::task::Task;
pub use crate::wire::delivery::Exchange;
pub use crate::wire::request::Request;
pub use crate::wire::response::Response;
pub use crate::zendesk::token::GrantType;
