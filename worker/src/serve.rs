use futures::future::try_join;
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::interrupt::Signals;
use httptask_runtime::job::DirOption;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::secrets::SecretOptions;
use temporalio_sdk::{Runtime, Worker, WorkerOptions};

use crate::activities::Activities;
use crate::codec;
use crate::lease::HEARTBEAT_INTERVAL;
use crate::server::cannot_start;
use crate::server::{ServerOptions, failure};
use crate::workflow::{Run, RunShare};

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
        let secrets = self.secrets.read(console)?;
        let runtime = Runtime::from_current_tokio(Default::default())
            .map_err(|cause| cannot_start(&cause))?;
        let temporal = self.server.connect().await?;
        let worker = |queue: &str| {
            let options = WorkerOptions::new(queue)
                .max_heartbeat_throttle_interval(HEARTBEAT_INTERVAL)
                .register_activities(Activities {
                    client: client.clone(),
                    secrets: secrets.clone(),
                })
                .register_workflow::<Run>()
                .and_then(|options| options.register_workflow::<RunShare>());
            let options = options.map_err(|cause| cannot_start(&cause))?.build();
            Worker::new(&runtime, temporal.clone(), options).map_err(|cause| cannot_start(&cause))
        };
        let queue = &self.server.task_queue;
        let (mut common, mut own) = (worker(queue)?, worker(&codec::own_queue(queue))?);

        let mut signals = Signals::listen()?;
        let (stop_common, stop_own) = (common.shutdown_handle(), own.shutdown_handle());
        let stop_on_signal = async {
            signals.next().await;
            console.note("stopping once the calls in flight have ended");
            stop_common();
            stop_own();
            std::future::pending().await
        };
        console.out_verbatim(&format!("serving the task queue {queue}"));
        let stopped = tokio::select! {
            stopped = try_join(common.run(), own.run()) => stopped.map(drop),
            never = stop_on_signal => never,
        };
        client.settle().await;
        stopped.map_err(|cause| failure("the worker stopped", &cause))
    }
}
