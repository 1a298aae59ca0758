//! `history` and `replay`: whether this release can continue a run that another began.

use std::path::PathBuf;

use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use temporalio_client::WorkflowHistory;
use temporalio_sdk::workflow_replayer::{WorkflowReplayer, WorkflowReplayerOptions};

use crate::codec;
use crate::server::cannot_start;
use crate::server::{ServerOptions, failure};
use crate::workflow::{Run, RunShare};

#[derive(clap::Args)]
pub(crate) struct Replay {
    /// Histories, as `history` prints them
    #[arg(required = true, value_name = "FILE")]
    histories: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub(crate) struct History {
    /// The workflow's id
    id: String,
    #[command(flatten)]
    server: ServerOptions,
}

impl History {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let history = self
            .server
            .connect()
            .await?
            .get_workflow_handle::<Run>(&self.id)
            .fetch_history(Default::default());
        let json =
            history.to_json().await.map_err(|cause| failure("cannot fetch the history", &cause))?;
        console.out_verbatim(&String::from_utf8_lossy(&json));
        Ok(())
    }
}

impl Replay {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let options = WorkflowReplayerOptions::new()
            .data_converter(codec::data_converter()?)
            .register_workflow::<Run>()
            .and_then(|options| options.register_workflow::<RunShare>());
        let replayer =
            WorkflowReplayer::new(options.map_err(|cause| cannot_start(&cause))?.build())
                .map_err(|cause| cannot_start(&cause))?;
        for path in &self.histories {
            let source = httptask_runtime::source::Source::read(path)?;
            let not_a_history = |cause| {
                Error::usage(
                    format!("{} is not a history: {cause}", source.name),
                    "`httptask-worker history ID` prints one.",
                )
            };
            let history =
                WorkflowHistory::from_json(source.text.as_bytes()).map_err(not_a_history)?;
            replayer
                .replay_workflow(history)
                .await
                .map_err(|cause| failure(&format!("{} does not replay", source.name), &cause))?;
            console.out(&format!("{} replays", console.clean(&source.name)));
        }
        Ok(())
    }
}
