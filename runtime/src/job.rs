//! A workflow with its input and its secrets: what `run`, `test-request` and `submit` start from.

use std::path::PathBuf;

use httptask_interpreter::Call;
use httptask_plugin::Task;
use serde_json::Value;

use crate::console::Console;
use crate::error::Error;
use crate::input::InputOptions;
use crate::secrets::{SecretOptions, Secrets};
use crate::source::Source;
use crate::workflow::{Checks, WorkflowFile};

/// The options that name a [`Job`].
#[derive(clap::Args)]
pub struct JobOptions {
    /// A workflow, or a file with one bare task
    file: PathBuf,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    secrets: SecretOptions,
}

/// The option that names the folder for files.
#[derive(clap::Args)]
pub struct DirOption {
    /// The folder that files are uploaded from and written to. No path can leave it
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub dir: PathBuf,
}

/// What is to be run.
pub struct Job {
    /// The workflow, checked.
    pub file: WorkflowFile,
    /// Its input.
    pub input: Value,
    /// Every secret that is set, whether or not the workflow may read it.
    pub secrets: Secrets,
}

impl JobOptions {
    /// Reads the files, and shows the workflow's warnings.
    pub fn read(&self, checks: Checks, console: &Console) -> Result<Job, Error> {
        // Secrets come first, so that they are masked in any complaint about the rest.
        let secrets = self.secrets.read(console)?;
        let input = self.input.read(console)?;
        let file = WorkflowFile::read(Source::load(&self.file)?, checks)?;
        file.announce(console);
        Ok(Job { file, input, secrets })
    }
}

/// The plugin's task for the interpreter's call.
pub fn task_for(call: Call) -> Task {
    let mut task = Task::new(call.function, call.arguments);
    task.variables = call.variables;
    task.subdomain = call.subdomain;
    task.computed = call.computed;
    task.secrets = call.secrets;
    task.idempotency_key = Some(call.key);
    task.timeout = call.timeout;
    task
}

/// 128 random bits, to name a run by.
pub fn random_id() -> String {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the system gives random numbers");
    format!("{:032x}", u128::from_ne_bytes(bytes))
}
