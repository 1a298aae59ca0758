//! The files httptask reads, and the mistakes it reports in them.
//!
//! Every file takes one path: bytes become [`text`], text becomes a JSON value ([`yaml`]), and a
//! [`Node`] walks that value, collecting a [`Finding`] for each mistake.
//!
//! This crate is internal. Only what the plugin and the interpreter re-export is stable.

pub mod dotenv;
pub mod draft;
mod finding;
pub mod json;
mod node;
pub mod openapi;
pub mod pointer;
mod problem;
pub mod shell;
pub mod suggest;
pub mod table;
pub mod text;
pub mod yaml;

pub use finding::{Finding, Place, Severity};
pub use node::{Fields, Findings, Node, kind_of};
pub use problem::{LONGEST_RETRY_AFTER, Problem, ProblemKind, ProblemMembers};
