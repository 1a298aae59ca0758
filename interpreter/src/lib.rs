//! Reads and runs [Open Workflow Specification] 1.0 definitions.
//!
//! The interpreter has no I/O, clock or randomness of its own. It reaches the world through a
//! [`Host`], so the same run works in a terminal, on a virtual clock, and replayed by Temporal.
//!
//! ```
//! use httptask_interpreter::{Finding, Functions, Workflow};
//! use serde_json::{Value, json};
//!
//! struct OnlyGreet;
//!
//! impl Functions for OnlyGreet {
//!     fn names(&self) -> &[&str] {
//!         &["greet"]
//!     }
//!
//!     fn check(&self, _function: &str, _arguments: &Value, _deferred: &[String]) -> Vec<Finding> {
//!         Vec::new()
//!     }
//! }
//!
//! let findings = Workflow::read(&json!({ "call": "gret" }), &OnlyGreet).unwrap_err();
//! assert_eq!(findings[0].mend.as_deref(), Some("did you mean `greet`?"));
//! ```
//!
//! [Open Workflow Specification]: https://github.com/open-workflow-specification/specification

mod definition;
mod host;
mod jq;
mod run;
mod standalone;

pub use httptask_data::{Finding, Place, Problem, ProblemKind, ProblemMembers, Severity};

pub use crate::definition::{Functions, Outline, Workflow};
pub use crate::host::{Call, Event, Host};
pub use crate::jq::Output;
pub use crate::run::{Share, ShareReport};
#[doc(hidden)]
pub use crate::standalone::Formula;
