//! A mock of Zendesk's OAuth, Support and Help Center APIs, on [wiremock].
//!
//! It keeps state as Zendesk does: a code works once and for 120 seconds, a refresh kills the old
//! pair, and a mistyped scope gives a token that can do nothing. Its clock moves on demand, and
//! its journal gives the cause of a refusal where Zendesk's answer hides it.
//!
//! ```
//! use std::time::Duration;
//! use zendesk_mock::{Authorization, ZendeskMock};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let mock = ZendeskMock::start().await;
//! let tokens = mock.issue(&Authorization::new("demo", "read"), Some(Duration::from_secs(300)))?;
//! let list_tickets = || {
//!     ureq::get(format!("{}/api/v2/tickets", mock.uri()))
//!         .header("authorization", format!("Bearer {}", tokens.access_token))
//!         .call()
//! };
//!
//! assert_eq!(list_tickets()?.status(), 200);
//! mock.advance(Duration::from_secs(301));
//! assert!(list_tickets().is_err());
//! assert_eq!(mock.requests()[1].reason.as_deref(), Some("access token expired 1 s ago"));
//! # Ok(())
//! # }
//! ```

mod account;
mod adapter;
mod api;
mod clock;
mod config;
mod error;
mod fault;
mod journal;
mod lenient;
mod machine;
mod mock;
mod oauth;
mod openapi;
mod records;
mod remark;
mod reply;
mod request;
mod resources;
mod routes;
mod search;
mod seed;
mod standalone;

pub use wiremock;

pub use crate::config::Config;
pub use crate::error::Error;
pub use crate::fault::{DELAY_HEADER, Fault};
pub use crate::journal::JournalEntry;
pub use crate::mock::{Answer, Builder, Snapshot, Tokens, ZendeskMock};
pub use crate::oauth::{Authorization, Consent};
pub use crate::records::Write;
pub use crate::remark::{Remark, RemarkKind};
pub use crate::standalone::Standalone;
