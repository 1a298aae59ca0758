//! Test files: reading them, running their cases against the mock, and reporting.

mod api;
mod arrival;
mod expectation;
mod file;
mod folder;
mod loader;
mod reader;
mod report;
mod runner;
mod step;
mod stub;

pub(crate) use self::file::{TestFile, schema};
pub(crate) use self::loader::Loader;
pub(crate) use self::report::Report;
pub(crate) use self::runner::Runner;

pub(crate) const ENDINGS: [&str; 2] = [".test.yaml", ".test.yml"];
