use std::time::Duration;

use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::job::{self, JobOptions};
use httptask_runtime::output::ResultOptions;
use httptask_runtime::state::State;
use httptask_runtime::workflow::{Checks, WorkflowFile};
use temporalio_client::errors::WorkflowGetResultError;
use temporalio_client::{WorkflowGetResultOptions, WorkflowStartOptions};
use temporalio_common::error::IncomingError;

use crate::codec;
use crate::deadline::Deadline;
use crate::outcome::Outcome;
use crate::server::{ServerOptions, failure};
use crate::watch::Watch;
use crate::workflow::{Job, Run};

#[derive(clap::Args)]
pub(crate) struct Submit {
    #[command(flatten)]
    job: JobOptions,
    /// Print the workflow's id, and do not wait
    #[arg(long, conflicts_with = "state")]
    detach: bool,
    /// The workflow's id in Temporal, where it is not encrypted [default: a new one]
    #[arg(long, short, value_name = "ID")]
    workflow_id: Option<String>,
    #[command(flatten)]
    result: ResultOptions,
    /// How long the workflow may compute between two calls. A worker that dies just then holds it up as long
    #[arg(long, value_name = "SECONDS", default_value_t = 45, value_parser = clap::value_parser!(u64).range(1..=120))]
    step_timeout: u64,
    /// Print secrets and tokens, which are otherwise masked
    #[arg(long)]
    pub(crate) reveal: bool,
    #[command(flatten)]
    server: ServerOptions,
}

impl Submit {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        console.with_problem_as_json(self.result.json, self.submit(console).await)
    }

    async fn submit(&self, console: &Console) -> Result<(), Error> {
        let job::Job { file, input, secrets } = self.job.read(Checks::default(), console)?;
        let state = self
            .result
            .state
            .as_deref()
            .map(|path| State::open(path, false, console))
            .transpose()?;
        let step_timeout = Duration::from_secs(self.step_timeout);
        // A secret that is not set here is asked of the worker.
        let job = Job {
            definition: file.source.value.clone(),
            input,
            secrets: secrets.available_to(&file.workflow, &console.masker),
            state: state.as_ref().map(|state| [state.context.clone()]),
            step_timeout: Some(step_timeout),
            deadline: Deadline::default(),
        };
        codec::check_size(&job, "The workflow with its input").map_err(|problem| {
            Error::usage(problem.to_string(), "Split the input over several runs.")
        })?;

        let id =
            self.workflow_id.clone().unwrap_or_else(|| format!("httptask-{}", job::random_id()));
        let (client, queue) = (self.server.connect().await?, &self.server.task_queue);
        let options = WorkflowStartOptions::new(queue, &id).task_timeout(step_timeout).build();
        let started = client.start_workflow(Run::run, job, options).await;
        let handle = started.map_err(|cause| failure("the workflow was not started", &cause))?;
        let watch = Watch { client: &client, id: &id, queue };
        if self.detach {
            console.out_verbatim(&id);
            if let Some(absence) = watch.absence().await {
                console.warn(&absence);
            }
            return Ok(());
        }
        console.note(&format!(
            "started {id} on the task queue {queue}; it goes on if this command is stopped"
        ));

        let result = tokio::select! {
            result = handle.get_result(WorkflowGetResultOptions::default()) => result,
            never = watch.report(console) => match never {},
        };
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(error) => outcome_of_failure(error, &watch).await?,
        };
        self.conclude(outcome, &file, state, console)
    }

    fn conclude(
        &self,
        outcome: Outcome,
        file: &WorkflowFile,
        state: Option<State>,
        console: &Console,
    ) -> Result<(), Error> {
        if outcome.has_unsaved_refresh && !self.reveal {
            console.warn(
                "a refresh destroyed the old refresh token, and the new one was not saved; \
                 give its task `save_as`",
            );
        }
        for secret in &outcome.secrets {
            console.masker.learn(secret);
        }
        for warning in &outcome.warnings {
            console.warn(warning);
        }

        let output = outcome.result.map_err(|problem| file.failed(problem, outcome.has_sent))?;
        let was_delivered = self.result.format.print(&output, console);
        let Some(mut state) = state else { return Ok(()) };
        let too_old = || {
            Error::failure(
                "the worker is of a release that keeps no state, so none was read or saved",
            )
        };
        [state.context] = outcome.state.ok_or_else(too_old)?;
        state.save(was_delivered, console)
    }
}

async fn outcome_of_failure(
    error: WorkflowGetResultError,
    watch: &Watch<'_>,
) -> Result<Outcome, Error> {
    match &error {
        WorkflowGetResultError::Failed(failed)
            if let IncomingError::Application(failed) = &**failed
                && let Ok(Some(outcome)) = failed.details() =>
        {
            Ok(outcome)
        }
        WorkflowGetResultError::Terminated { .. } => Err(Error::failure(watch.termination().await)),
        _ => Err(failure("the run did not finish", &error)),
    }
}
