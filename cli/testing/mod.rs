//! Test files: reading them, running their cases against the mock, and reporting.

mod api;
mod arrival;
mod attempt;
mod coverage;
mod doubts;
mod expectation;
mod faults;
mod file;
mod folder;
mod judge;
mod junit;
mod loader;
mod reader;
mod report;
mod requests;
mod runner;
mod step;
mod stub;
mod subset;
mod traffic;
mod watcher;

pub(crate) use self::file::{TestFile, schema};
pub(crate) use self::loader::Loader;
pub(crate) use self::report::Report;
pub(crate) use self::runner::Runner;

pub(crate) const ENDINGS: [&str; 2] = [".test.yaml", ".test.yml"];
