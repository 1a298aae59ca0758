use std::path::Path;

use httptask_plugin::{Client, Clock};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use httptask_runtime::secrets::Secrets;
use httptask_runtime::workflow::WorkflowFile;
use serde_json::Value;

use super::examples::Examples;
use super::host::LocalHost;
use crate::mock::{Remarks, Sandbox, Supplier};

/// Where a run's requests go.
pub(crate) enum Destination {
    Real(Box<Client>),
    Mock(Box<Supplier>, Examples),
}

struct RealClock;

impl Clock for RealClock {}

impl Destination {
    pub(crate) fn real(
        network: &NetworkOptions,
        dir: &Path,
        console: &Console,
    ) -> Result<Self, Error> {
        Ok(Self::Real(network.client(console)?.with_dir(dir).into()))
    }

    pub(crate) async fn mock(
        examples: Examples,
        network: &NetworkOptions,
        dir: &Path,
        console: &Console,
    ) -> Result<Self, Error> {
        let remarks = Remarks::default();
        let listener = remarks.clone();
        let mut sandbox =
            Sandbox::start(network, console, move |entry| listener.hear(entry)).await?;
        let notes = console.clone();
        sandbox.client = sandbox.client.with_dir(dir).on_wait(move |wait| notes.note(wait));
        Ok(Self::Mock(Supplier::new(sandbox, remarks).into(), examples))
    }

    pub(crate) fn client(&self) -> &Client {
        match self {
            Self::Real(client) => client,
            Self::Mock(supplier, _) => &supplier.sandbox.client,
        }
    }

    fn clock(&self) -> &dyn Clock {
        match self {
            Self::Real(_) => &RealClock,
            Self::Mock(supplier, _) => supplier.sandbox.clock(),
        }
    }

    /// The host for a run of `file`, and the secrets to run it with.
    pub(crate) fn host<'a>(
        &'a self,
        file: &'a WorkflowFile,
        mut secrets: Secrets,
    ) -> Result<(LocalHost<'a>, serde_json::Map<String, Value>), Error> {
        let mut host = LocalHost::new(self.client(), self.clock(), file);
        if let Self::Mock(supplier, examples) = self {
            supplier.supply_secrets(&file.workflow, &mut secrets, self.client())?;
            supplier.remarks.forget();
            host.supplier = Some(supplier);
            host.examples = examples.clone();
        }
        Ok((host, secrets.for_workflow(&file.workflow, self.client().masker())?))
    }

    /// Like a missing secret, a missing connection is found before anything has taken effect.
    pub(crate) async fn require_connections(
        &self,
        file: &WorkflowFile,
        secrets: &serde_json::Map<String, Value>,
    ) -> Result<(), Error> {
        let Self::Real(client) = self else { return Ok(()) };
        let needed =
            file.workflow.connections().into_iter().filter(|_| !file.may_save_a_connection);
        for name in needed.filter(|name| !secrets.contains_key(*name)) {
            client.connections().require(name).await?;
        }
        Ok(())
    }

    pub(crate) async fn drive<T>(&self, work: impl Future<Output = T>) -> T {
        match self {
            Self::Real(_) => work.await,
            Self::Mock(supplier, _) => supplier.sandbox.drive(work).await,
        }
    }
}
