use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::interrupt::Signals;
use httptask_runtime::job::DirOption;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::secrets::SecretOptions;
use temporalio_sdk::{Runtime, Worker, WorkerOptions};

use crate::activities::Activities;
use crate::server::{ServerOptions, failure};
use crate::workflow::Run;

#[derive(clap::Args)]
pub(crate) struct Serve {
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    secrets: SecretOptions,
    #[command(flatten)]
    files: DirOption,
    #[command(flatten)]
    server: ServerOptions,
}

impl Serve {
    pub(crate) async fn run(self, console: &Console) -> Result<(), Error> {
        let client = self.network.client(console)?.with_dir(&self.files.dir);
        let activities =
            Activities { client: client.clone(), secrets: self.secrets.read(console)? };
        let runtime = Runtime::from_current_tokio(Default::default())
            .map_err(|cause| failure("cannot start", &cause))?;
        let options = WorkerOptions::new(&self.server.task_queue)
            .register_activities(activities)
            .register_workflow::<Run>();
        let options = options.map_err(|cause| failure("cannot start", &cause))?.build();
        let mut worker = Worker::new(&runtime, self.server.connect().await?, options)
            .map_err(|cause| failure("cannot start", &cause))?;

        let (mut signals, shut_down) = (Signals::listen()?, worker.shutdown_handle());
        let stop_on_signal = async {
            signals.next().await;
            console.note("stopping once the calls in flight have ended");
            shut_down();
            std::future::pending().await
        };
        console.out_verbatim(&format!("serving the task queue {}", self.server.task_queue));
        let stopped = tokio::select! {
            stopped = worker.run() => stopped,
            never = stop_on_signal => never,
        };
        client.settle().await;
        stopped.map_err(|cause| failure("the worker stopped", &cause))
    }
}
