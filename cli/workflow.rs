//! A workflow file, checked against the plugin's functions.

use std::path::Path;
use std::sync::Arc;

use httptask_data::{Finding, Problem};
use httptask_interpreter::{Functions, Workflow};
use serde_json::Value;

use crate::console::Console;
use crate::error::Error;
use crate::rehearsal;
use crate::source::Source;

/// The plugin, as the interpreter's checks see it.
#[derive(Clone, Copy, Default)]
pub struct Plugin {
    /// Under `--mock`, a missing part of a grant is supplied, and so is no mistake.
    pub is_rehearsal: bool,
}

#[derive(Clone)]
pub struct WorkflowFile {
    pub source: Arc<Source>,
    pub workflow: Workflow,
}

impl Functions for Plugin {
    fn names(&self) -> &[&str] {
        httptask_plugin::FUNCTIONS
    }

    fn check(&self, function: &str, arguments: &Value, deferred: &[String]) -> Vec<Finding> {
        let mut findings = httptask_plugin::check(function, arguments, deferred);
        if self.is_rehearsal && function == "zendesk-token" {
            let is_supplied =
                |key: &str| rehearsal::SUPPLIED.contains(&key) && arguments[key].is_null();
            findings.retain(|finding| !is_supplied(finding.pointer.trim_start_matches('/')));
        }
        findings
    }
}

impl WorkflowFile {
    pub fn load(path: &Path, plugin: Plugin) -> Result<Self, Error> {
        Self::read(Source::load(path)?, plugin)
    }

    pub(crate) fn read(source: Arc<Source>, plugin: Plugin) -> Result<Self, Error> {
        if source.value.get("cases").is_some() && source.value.get("do").is_none() {
            return Err(Error::usage(
                format!("{} is a test file", source.name),
                "Run it with `httptask test`.",
            ));
        }
        match Workflow::read(&source.value, &plugin) {
            Ok(workflow) => Ok(Self { source, workflow }),
            Err(findings) => Err(Error::Mistakes(source, findings)),
        }
    }

    pub(crate) fn warnings(&self) -> Error {
        Error::Mistakes(self.source.clone(), self.workflow.warnings().to_vec())
    }

    /// Shows its warnings, and has its inline secrets masked from now on.
    pub fn announce(&self, console: &Console) {
        console.masker.learn_from(&self.source.value);
        if !self.workflow.warnings().is_empty() {
            console.report(&self.warnings());
        }
    }

    pub fn failed(&self, problem: Problem, has_sent: bool) -> Error {
        Error::Problem { problem, source: Some(self.source.clone()), has_sent }
    }
}
