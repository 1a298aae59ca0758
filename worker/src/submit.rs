use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::job::{self, JobOptions};
use httptask_runtime::output::Format;
use httptask_runtime::workflow::Checks;
use temporalio_client::errors::WorkflowGetResultError;
use temporalio_client::{WorkflowGetResultOptions, WorkflowStartOptions};
use temporalio_common::error::IncomingError;

use crate::activities::Outcome;
use crate::codec;
use crate::server::{ServerOptions, failure};
use crate::workflow::{Job, Run};

#[derive(clap::Args)]
pub(crate) struct Submit {
    #[command(flatten)]
    job: JobOptions,
    /// Print the workflow's id, and do not wait
    #[arg(long)]
    detach: bool,
    /// The workflow's id in Temporal, where it is not encrypted [default: a new one]
    #[arg(long, short, value_name = "ID")]
    workflow_id: Option<String>,
    /// How the output is printed
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: Format,
    /// On failure, print the problem object on stdout
    #[arg(long)]
    json: bool,
    /// Print secrets and tokens, which are otherwise masked
    #[arg(long)]
    pub(crate) reveal: bool,
    #[command(flatten)]
    server: ServerOptions,
}

impl Submit {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        console.with_problem_as_json(self.json, self.submit(console).await)
    }

    async fn submit(&self, console: &Console) -> Result<(), Error> {
        let job::Job { file, input, secrets } = self.job.read(Checks::default(), console)?;
        // A secret that is not set here is asked of the worker.
        let job = Job {
            definition: file.source.value.clone(),
            input,
            secrets: secrets.available_to(&file.workflow, &console.masker),
        };
        codec::check_size(&job, "The workflow with its input").map_err(|problem| {
            Error::usage(problem.to_string(), "Split the input over several runs.")
        })?;

        let id =
            self.workflow_id.clone().unwrap_or_else(|| format!("httptask-{}", job::random_id()));
        let options = WorkflowStartOptions::new(&self.server.task_queue, &id).build();
        let handle = self
            .server
            .connect()
            .await?
            .start_workflow(Run::run, job, options)
            .await
            .map_err(|cause| failure("the workflow was not started", &cause))?;
        if self.detach {
            console.out_verbatim(&id);
            return Ok(());
        }
        console.note(&format!(
            "started {id} on the task queue {}; it goes on if this command is stopped",
            self.server.task_queue
        ));

        let outcome = handle
            .get_result(WorkflowGetResultOptions::default())
            .await
            .or_else(outcome_of_failure)?;
        if outcome.has_unsaved_refresh && !self.reveal {
            console.warn("a refresh destroyed the old refresh token, and the new one was not saved; give its task `save_as`");
        }
        for warning in &outcome.warnings {
            console.warn(warning);
        }
        for secret in &outcome.secrets {
            console.masker.learn(secret);
        }
        let output = outcome.result.map_err(|problem| file.failed(problem, outcome.has_sent))?;
        self.format.print(&output, console);
        Ok(())
    }
}

fn outcome_of_failure(error: WorkflowGetResultError) -> Result<Outcome, Error> {
    match &error {
        WorkflowGetResultError::Failed(failed)
            if let IncomingError::Application(failed) = &**failed
                && let Ok(Some(outcome)) = failed.details() =>
        {
            Ok(outcome)
        }
        WorkflowGetResultError::Terminated { .. } => Err(Error::failure(
            "the run was terminated: by a person, or by Temporal because its history grew past the limit",
        )),
        _ => Err(failure("the run did not finish", &error)),
    }
}
