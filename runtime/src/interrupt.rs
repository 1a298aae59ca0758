//! Ctrl-C, SIGTERM and a closed terminal stop the work, but not a refresh in flight.

use std::pin::pin;
use std::time::Duration;

use httptask_plugin::Client;

use crate::console::Console;
use crate::error::Error;

/// The signals that ask the process to stop.
pub struct Signals {
    #[cfg(unix)]
    streams: Vec<(tokio::signal::unix::Signal, u8)>,
}

impl Signals {
    /// From now on they do not end the process.
    pub fn listen() -> Result<Self, Error> {
        #[cfg(unix)]
        {
            use std::io::IsTerminal;

            use tokio::signal::unix::{SignalKind, signal};

            // Listening for a hang-up would undo `nohup`, which takes stderr off the terminal.
            let hangup = std::io::stderr().is_terminal().then(SignalKind::hangup);
            let kinds =
                [SignalKind::interrupt(), SignalKind::terminate()].into_iter().chain(hangup);
            let streams = kinds
                .map(|kind| Ok((signal(kind)?, 128 + kind.as_raw_value() as u8)))
                .collect::<std::io::Result<_>>();
            Ok(Self {
                streams: streams.map_err(|cause| {
                    Error::failure(format!("cannot listen for signals: {cause}"))
                })?,
            })
        }
        #[cfg(not(unix))]
        Ok(Self {})
    }

    /// Waits for one, and returns the exit status that a shell would give it.
    pub async fn next(&mut self) -> u8 {
        #[cfg(unix)]
        {
            let arrivals = self.streams.iter_mut().map(|(stream, status)| {
                Box::pin(async {
                    stream.recv().await;
                    *status
                })
            });
            futures_util::future::select_all(arrivals).await.0
        }
        #[cfg(not(unix))]
        tokio::signal::ctrl_c().await.map_or(crate::error::FAILED, |()| 130)
    }
}

/// Runs `work` until it ends or a signal comes, then waits for the refreshes it has started.
/// Further signals do not end that wait: CI runners send SIGINT and SIGTERM in quick succession.
pub async fn guarded<T>(
    client: &Client,
    console: &Console,
    work: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    let mut signals = Signals::listen()?;
    let result = tokio::select! {
        result = work => result,
        status = signals.next() => Err(Error::Reported(status)),
    };
    let mut settled = pin!(client.settle());
    if tokio::time::timeout(Duration::from_millis(500), &mut settled).await.is_err() {
        console.note(
            "waiting for a token refresh to be saved; killing the process now may lose the grant",
        );
        settled.await;
    }
    result
}
