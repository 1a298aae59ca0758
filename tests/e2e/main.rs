//! The built `httptask` binary, against servers on loopback.

mod bytes;
mod catalogue;
mod check;
mod conformance;
mod connections;
mod files;
mod gate;
mod http;
mod interpreter;
mod limits;
mod login;
mod manual;
mod masking;
mod mends;
mod openapi;
mod paging;
mod project;
mod repeats;
mod servers;
mod store;
mod test_files;
mod test_request;
mod tls;
mod token;
mod ui;
mod zendesk;
