//! Tests over real sockets. All but `library` and `manual_example` drive the built binary.

mod access;
mod attachments;
mod authorization;
mod config;
mod description;
mod exports;
mod faults;
mod grants;
mod help_center;
mod jobs;
mod library;
mod lifecycle_model;
mod manual;
mod manual_example;
mod paging;
mod process;
mod records;
mod remarks;
mod resources;
mod robustness;
mod running;
mod schemas;
mod scopes;
mod search;
mod tickets;
#[cfg(unix)]
mod tls;
