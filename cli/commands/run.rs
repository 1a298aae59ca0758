use std::mem::ManuallyDrop;

use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::interrupt;
use httptask_runtime::job::{DirOption, Job, JobOptions};
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::output::ResultOptions;
use httptask_runtime::state::State;
use httptask_runtime::workflow::Checks;

use crate::catalogue::Catalogue;
use crate::mock::{self, Supplier};
use crate::run::{Destination, Examples, Progress, Showing};

/// What `run` and `test-request` both take.
#[derive(clap::Args)]
pub(super) struct Setting {
    #[command(flatten)]
    job: JobOptions,
    /// Rehearse against the built-in mock, which supplies missing codes, secrets and connections
    #[arg(long)]
    mock: bool,
    #[command(flatten)]
    files: DirOption,
    #[command(flatten)]
    network: NetworkOptions,
}

#[derive(clap::Args)]
pub(crate) struct Run {
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    result: ResultOptions,
    /// Trace each task on stderr
    #[arg(short, long)]
    verbose: bool,
}

impl Setting {
    /// The documents in `specs` answer what the mock does not serve.
    pub(super) async fn open(
        &self,
        specs: &[String],
        console: &Console,
    ) -> Result<(Job, Destination), Error> {
        let checks = if self.mock { mock::CHECKS } else { Checks::default() };
        let job = self.job.read(checks, console)?;
        if !self.mock {
            return Ok((job, Destination::real(&self.network, &self.files.dir, console)?));
        }

        let mut examples = Examples::default();
        if !specs.is_empty() {
            let catalogue = Catalogue::load(specs.iter().cloned(), &self.network, console).await?;
            examples = Examples(catalogue.entries(console).into());
        }
        Ok((job, Destination::mock(examples, &self.network, &self.files.dir, console).await?))
    }
}

impl Run {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let printed = self.print_output(console).await;
        console.with_problem_as_json(self.result.json, printed)
    }

    async fn print_output(&self, console: &Console) -> Result<(), Error> {
        let (Job { file, input, secrets }, destination) = self.setting.open(&[], console).await?;
        // The process ends next, and taking this and the output apart first would only cost time.
        let file = ManuallyDrop::new(file);
        let (mut host, secrets) = destination.host(&file, secrets)?;
        if let Some(note) = host.supplier.and_then(Supplier::take_note) {
            console.note(&note);
        }

        destination.require_connections(&file, &secrets).await?;

        let open = |path| State::open(path, self.setting.mock, console);
        let mut state = self.result.state.as_deref().map(open).transpose()?;
        for file in state.iter().flat_map(State::files) {
            host.client = host.client.clone().never_writing(file);
        }
        host.show_progress(Progress::new(console, self.verbose));
        let work = async {
            let context = state.as_mut().map(|state| &mut state.context);
            host.run(&Showing, &input, &secrets, context)
                .await
                .map_err(|problem| host.failed(problem))
        };
        let output =
            destination.drive(interrupt::guarded(destination.client(), console, work)).await?;
        // The spinner must be gone before the output comes.
        drop(host);

        let was_delivered = self.result.format.print(ManuallyDrop::new(output).tree(), console);
        state.map_or(Ok(()), |state| state.save(was_delivered, console))
    }
}
