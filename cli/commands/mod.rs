//! One file a command: its options, and what it prints.

mod catalogue;
mod check;
mod connection;
mod editor;
mod login;
mod run;
mod test;
mod test_request;
mod ui;

pub(crate) use self::catalogue::{Add, Search, Show};
pub(crate) use self::check::Check;
pub(crate) use self::connection::Connection;
pub(crate) use self::editor::{Completions, Schema};
pub(crate) use self::run::Run;
pub(crate) use self::test::Test;
pub(crate) use self::test_request::TestRequest;
pub(crate) use self::ui::Ui;
