//! Tests over real sockets. All but `library` and `manual_example` drive the built binary.

mod access;
mod authorization;
mod config;
mod faults;
mod grants;
mod library;
mod lifecycle_model;
mod manual;
mod manual_example;
mod paging;
mod process;
mod records;
mod running;
mod schemas;
mod scopes;
