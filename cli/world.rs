use httptask_plugin::Client;
use serde_json::Value;

use crate::console::Console;
use crate::error::Error;
use crate::host::LocalHost;
use crate::network::NetworkOptions;
use crate::rehearsal::Rehearsal;
use crate::sandbox::Sandbox;
use crate::secrets::Secrets;
use crate::workflow::WorkflowFile;

/// Where a run's requests go.
pub(crate) enum World {
    Real(Client),
    Mock(Rehearsal),
}

impl World {
    pub(crate) async fn open(
        is_mock: bool,
        network: &NetworkOptions,
        console: &Console,
    ) -> Result<Self, Error> {
        Ok(if is_mock {
            Self::Mock(Rehearsal::new(Sandbox::start(network, console).await?))
        } else {
            Self::Real(network.client(console)?)
        })
    }

    pub(crate) fn client(&self) -> &Client {
        match self {
            Self::Real(client) => client,
            Self::Mock(rehearsal) => &rehearsal.sandbox.client,
        }
    }

    /// The host for a run of `file`, and the secrets to run it with.
    pub(crate) fn host<'a>(
        &'a self,
        file: &'a WorkflowFile,
        mut secrets: Secrets,
    ) -> Result<(LocalHost<'a>, serde_json::Map<String, Value>), Error> {
        let mut host = LocalHost::new(self.client(), file);
        if let Self::Mock(rehearsal) = self {
            rehearsal.supply_secrets(&file.workflow, &mut secrets, self.client())?;
            host.rehearsal = Some(rehearsal);
        }
        Ok((host, secrets.for_workflow(&file.workflow, self.client().masker())?))
    }

    pub(crate) async fn drive<T>(&self, work: impl Future<Output = T>) -> T {
        match self {
            Self::Real(_) => work.await,
            Self::Mock(rehearsal) => rehearsal.sandbox.drive(work).await,
        }
    }
}
