//! The closed world of `--mock` and `test`: the mock, its clock, and a store in memory.

use std::sync::Arc;
use std::time::Duration;

use httptask_plugin::{Client, Clock, Grant, Problem, ProblemKind, Store};
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use zendesk_mock::{Authorization, JournalEntry, ZendeskMock};

use super::clock::VirtualClock;

pub(crate) struct Sandbox {
    pub(crate) mock: Arc<ZendeskMock>,
    pub(crate) client: Client,
    clock: Arc<VirtualClock>,
}

impl Sandbox {
    /// `observer` hears of each request that the mock answers.
    pub(crate) async fn start(
        network: &NetworkOptions,
        console: &Console,
        observer: impl Fn(&JournalEntry) + Send + 'static,
    ) -> Result<Self, Error> {
        let builder = ZendeskMock::builder().announce_delays().observe(observer);
        let mock = Arc::new(builder.start().await.map_err(refused)?);
        // Taking turns gives every run the same order, but a mapped server would notice it.
        let clock = Arc::new(VirtualClock::new(mock.clone(), !network.maps_a_host()));
        let client = Client::new()
            .with_masker(console.masker.clone())
            .with_clock(clock.clone())
            .with_store(Store::memory());
        let client =
            network.apply(client.only_mapped_hosts().map("*.zendesk.com", &mock.uri())?)?;
        Ok(Self { mock, client, clock })
    }

    pub(crate) fn clock(&self) -> &dyn Clock {
        &*self.clock
    }

    /// Runs `work` on the virtual clock, and then any refresh that it has left in flight.
    pub(crate) async fn drive<T>(&self, work: impl Future<Output = T>) -> T {
        let settled = async {
            let output = work.await;
            self.client.settle().await;
            output
        };
        self.clock.drive(settled).await
    }

    /// Stores a live grant in `client`'s store, as if a user had logged in.
    pub(crate) async fn connect(
        &self,
        client: &Client,
        name: &str,
        (subdomain, brands): (&str, &[String]),
        authorization: &Authorization,
        lifetime: Duration,
    ) -> Result<(), Problem> {
        let tokens = self.mock.issue(authorization, Some(lifetime)).map_err(refused)?;
        let mut grant = Grant::default();
        grant.subdomain = subdomain.to_owned();
        grant.brands = brands.to_vec();
        grant.client_id = authorization.client_id.clone();
        grant.client_secret = self.mock.client_secret(&authorization.client_id);
        grant.scope = Some(authorization.scope.clone());
        grant.allow_unknown_scopes = true;
        grant.refresh_token = Some(tokens.refresh_token);
        grant.access_token = Some((tokens.access_token, lifetime));
        client.connections().add(name, &grant, true).await.map(drop)
    }

    /// The true cause of the latest answer, if that was a refusal with this `status`.
    pub(crate) fn reason(&self, status: u16) -> Option<String> {
        self.mock.requests().pop().filter(|entry| entry.status == status)?.reason
    }
}

pub(super) fn refused(error: zendesk_mock::Error) -> Problem {
    Problem::new(ProblemKind::Configuration, "The mock refused").with_detail(error.to_string())
}
