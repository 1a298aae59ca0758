use std::path::PathBuf;

use serde_json::Value;

use crate::console::Console;
use crate::error::Error;
use crate::input::InputOptions;
use crate::interrupt;
use crate::network::NetworkOptions;
use crate::progress::Progress;
use crate::secrets::{SecretOptions, Secrets};
use crate::workflow::{Plugin, WorkflowFile};
use crate::world::World;

/// What `run` and `test-request` both take.
#[derive(clap::Args)]
pub(super) struct Setting {
    /// A workflow, or a file with one bare task
    file: PathBuf,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    secrets: SecretOptions,
    /// Rehearse against the built-in mock, which supplies missing codes, secrets and connections
    #[arg(long)]
    mock: bool,
    #[command(flatten)]
    network: NetworkOptions,
}

#[derive(clap::Args)]
pub(crate) struct Run {
    #[command(flatten)]
    setting: Setting,
    /// On failure, print the problem object on stdout
    #[arg(long)]
    json: bool,
    /// Trace each task on stderr
    #[arg(short, long)]
    verbose: bool,
}

impl Setting {
    pub(super) async fn open(
        &self,
        console: &Console,
    ) -> Result<(WorkflowFile, Value, Secrets, World), Error> {
        // Secrets come first, so that they are masked in any complaint about the rest.
        let secrets = self.secrets.read(console)?;
        let input = self.input.read(console)?;
        let file = WorkflowFile::load(&self.file, Plugin { is_rehearsal: self.mock })?;
        file.announce(console);
        Ok((file, input, secrets, World::open(self.mock, &self.network, console).await?))
    }
}

impl Run {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        console.with_problem_as_json(
            self.json,
            self.output(console).await.map(|output| console.out_result(&output)),
        )
    }

    async fn output(&self, console: &Console) -> Result<Value, Error> {
        let (file, input, secrets, world) = self.setting.open(console).await?;
        // The process ends next, and taking a large definition apart first would only cost time.
        let file = std::mem::ManuallyDrop::new(file);
        let (mut host, secrets) = world.host(&file, secrets)?;
        host.rehearsal
            .and_then(|rehearsal| rehearsal.take_note())
            .inspect(|note| console.note(note));
        // Like a missing secret, a missing connection is found before anything has taken effect.
        if host.rehearsal.is_none() && !file.source.text.contains("save_as") {
            for name in
                file.workflow.connections().into_iter().filter(|name| !secrets.contains_key(*name))
            {
                world.client().connections().require(name).await?;
            }
        }
        host.progress = Some(Progress::new(console, self.verbose));
        let work = async {
            file.workflow.run(&host, &input, &secrets).await.map_err(|problem| host.failed(problem))
        };
        world.drive(interrupt::guarded(world.client(), console, work)).await
    }
}
