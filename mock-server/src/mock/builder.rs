use std::net::{Ipv4Addr, SocketAddr, TcpListener};

use super::ZendeskMock;
use crate::machine::{Options, SharedMachine};
use crate::{Config, Consent, Error, JournalEntry, Standalone};

/// Sets up a mock. By default it has a free port on loopback, a frozen clock and seed 0.
///
/// ```
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let config = serde_json::from_str(r#"{"clients": [{"client_id": "ci", "secret": "s3"}]}"#)?;
/// let mock = zendesk_mock::ZendeskMock::builder().config(config).seed(7).start().await?;
/// assert_eq!(mock.client_secret("ci").as_deref(), Some("s3"));
/// # Ok(())
/// # }
/// ```
#[derive(Default)]
#[must_use = "nothing listens until `start` is awaited"]
pub struct Builder {
    config: Config,
    options: Options,
    address: Option<SocketAddr>,
}

impl Builder {
    /// Adds clients and records, and sets the switches.
    pub fn config(mut self, config: Config) -> Self {
        self.config = config;
        self
    }

    /// Chooses the sequence of codes and tokens.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Starts the clock at the present time and lets it run. It can still be moved on.
    pub fn real_clock(mut self) -> Self {
        self.options.real_clock = true;
        self
    }

    /// Chooses how the user answers an authorization request.
    pub fn consent(mut self, consent: Consent) -> Self {
        self.options.consent = consent;
        self
    }

    /// Makes a `delay_ms` fault answer at once with [`DELAY_HEADER`](crate::DELAY_HEADER), so that
    /// a client on a virtual clock can do the waiting.
    pub fn announce_delays(mut self) -> Self {
        self.options.announce_delays = true;
        self
    }

    /// Listens on this address. Port 0 takes a free one.
    pub fn bind(mut self, address: SocketAddr) -> Self {
        self.address = Some(address);
        self
    }

    /// Calls `observer` with each new journal entry. The request waits for it, and it must not
    /// call the mock.
    pub fn observe(mut self, observer: impl Fn(&JournalEntry) + Send + 'static) -> Self {
        self.options.observer = Some(Box::new(observer));
        self
    }

    /// Starts a mock for a test. It fails if the config is invalid or the address is taken.
    pub async fn start(self) -> Result<ZendeskMock, Error> {
        let (machine, listener) = self.prepare()?;
        Ok(ZendeskMock::serve(machine, listener).await)
    }

    /// Starts a mock that may serve for days. It fails as [`start`](Self::start) does.
    pub async fn start_standalone(self) -> Result<Standalone, Error> {
        let (machine, listener) = self.prepare()?;
        Ok(Standalone::start(machine, listener).await)
    }

    fn prepare(self) -> Result<(SharedMachine, TcpListener), Error> {
        let machine = SharedMachine::new(self.config, self.options)?;
        let address = self.address.unwrap_or((Ipv4Addr::LOCALHOST, 0).into());
        let listener =
            TcpListener::bind(address).map_err(|cause| Error::Listen { address, cause })?;
        Ok((machine, listener))
    }
}
