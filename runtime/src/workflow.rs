//! A workflow file, checked against the plugin's functions.

use std::cell::Cell;
use std::sync::Arc;

use httptask_data::{Finding, Problem};
use httptask_interpreter::{Functions, Workflow};
use httptask_plugin::TokenCall;
use serde_json::Value;

use crate::console::Console;
use crate::error::Error;
use crate::lint;
use crate::source::Source;

/// How a workflow's calls are checked.
#[derive(Clone, Copy, Default)]
pub struct Checks {
    /// The parameters of a token task that will be supplied, so that it is no mistake to leave them out.
    pub supplied: &'static [&'static str],
}

/// A workflow, and the file that it is written in.
#[derive(Clone)]
pub struct WorkflowFile {
    /// The file.
    pub source: Arc<Source>,
    /// What it defines.
    pub workflow: Workflow,
    /// Whether one of its tasks may store a connection that a later one uses.
    pub may_save_a_connection: bool,
    /// What is doubtful in it.
    pub warnings: Vec<Finding>,
}

/// Checks each call, and notes what the calls do.
struct Checker {
    checks: Checks,
    may_save_a_connection: Cell<bool>,
}

impl Functions for Checker {
    fn names(&self) -> &[&str] {
        httptask_plugin::FUNCTIONS
    }

    fn check(&self, function: &str, arguments: &Value, deferred: &[String]) -> Vec<Finding> {
        let mut findings = httptask_plugin::check(function, arguments, deferred);
        if let Some(call) = TokenCall::of(function, arguments) {
            self.may_save_a_connection.update(|before| before || call.may_save);
            let is_supplied =
                |key: &str| self.checks.supplied.contains(&key) && arguments[key].is_null();
            findings.retain(|finding| !is_supplied(finding.pointer.trim_start_matches('/')));
        }
        findings
    }
}

impl WorkflowFile {
    /// Reads and checks the workflow in `source`.
    pub fn read(source: Arc<Source>, checks: Checks) -> Result<Self, Error> {
        if source.value.get("cases").is_some() && source.value.get("do").is_none() {
            return Err(Error::usage(
                format!("{} is a test file", source.name),
                "Run it with `httptask test`.",
            ));
        }

        let checker = Checker { checks, may_save_a_connection: Cell::new(false) };
        let slips = lint::lone_keys(&source);
        match Workflow::read(&source.value, &checker) {
            Ok(workflow) => {
                let warnings = [workflow.warnings(), &slips].concat();
                Ok(Self {
                    source,
                    workflow,
                    may_save_a_connection: checker.may_save_a_connection.get(),
                    warnings,
                })
            }
            Err(findings) => Err(Error::Mistakes(source, [findings, slips].concat())),
        }
    }

    /// Its warnings, to report.
    pub fn warning_report(&self) -> Error {
        Error::Mistakes(self.source.clone(), self.warnings.clone())
    }

    /// Shows its warnings, and has its inline secrets masked from now on.
    pub(crate) fn announce(&self, console: &Console) {
        console.masker.learn_from(&self.source.value);
        if !self.warnings.is_empty() {
            console.report(&self.warning_report());
        }
    }

    /// The error for a run of it that ended in `problem`.
    pub fn failed(&self, problem: Problem, has_sent: bool) -> Error {
        Error::Problem { problem, source: Some(self.source.clone()), has_sent }
    }
}
