//! What `httptask` and `httptask-worker` share: loading a workflow, its input and its secrets,
//! the console, and the exit status.
//!
//! This crate is internal, and may change in any release. From Rust, use `httptask-plugin`,
//! `httptask-interpreter` and `zendesk-mock`.

pub mod console;
pub mod error;
mod input;
pub mod interrupt;
pub mod job;
mod lint;
pub mod network;
pub mod output;
pub mod secrets;
pub mod source;
pub mod state;
pub mod store;
pub mod workflow;
