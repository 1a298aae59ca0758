//! A server that runs for long, which wiremock was not made for.

use std::convert::Infallible;
use std::net::{SocketAddr, TcpListener};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use wiremock::MockServer;

use crate::adapter;
use crate::machine::SharedMachine;

/// wiremock keeps every request that a mock matched. It is made to forget them at this size,
/// which is small enough to stay in the processor's cache.
const RETAINED_BYTES: usize = 256 << 10;
/// What a kept request costs beside its text: mostly the read buffer that its headers pin.
const REQUEST_OVERHEAD_BYTES: usize = 8 << 10;
const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// The mock as the `zendesk-mock` command runs it: its memory is bounded, it takes no stubs, and
/// only the control routes steer it. It serves until it is dropped.
pub struct Standalone {
    machine: SharedMachine,
    server: Arc<MockServer>,
}

impl Standalone {
    pub(crate) async fn start(machine: SharedMachine, listener: TcpListener) -> Self {
        let builder = MockServer::builder().listener(listener).disable_request_recording();
        let server = Arc::new(builder.start().await);
        mount_forgetful(Arc::clone(&server), machine.clone()).await;
        Self { machine, server }
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        *self.server.address()
    }

    /// Listens again, with the same state, whenever the server has stopped.
    ///
    /// wiremock closes its socket at the first failure to accept, as when the process is out of
    /// file descriptors. It tells nobody, but the address becomes free.
    pub async fn keep_alive(mut self) -> Infallible {
        loop {
            tokio::time::sleep(WATCH_INTERVAL).await;
            if let Ok(listener) = TcpListener::bind(self.address()) {
                self = Self::start(self.machine.clone(), listener).await;
            }
        }
    }
}

/// Mounts the machine so that it replaces its own mocks when they have kept too much.
///
/// The replacing task runs on the server's only thread and never has to wait, so no request finds
/// the server bare.
fn mount_forgetful(server: Arc<MockServer>, machine: SharedMachine) -> BoxFuture<'static, ()> {
    let retained = AtomicUsize::new(0);
    let (weak_server, same_machine) = (Arc::downgrade(&server), machine.clone());
    let on_request = move |request: &wiremock::Request| {
        let headers: usize = request.headers.values().map(|value| value.len()).sum();
        let size =
            REQUEST_OVERHEAD_BYTES + request.url.as_str().len() + headers + request.body.len();
        let before = retained.fetch_add(size, Ordering::Relaxed);
        if (before..before + size).contains(&RETAINED_BYTES)
            && let Some(server) = weak_server.upgrade()
        {
            let machine = same_machine.clone();
            tokio::spawn(async move {
                // wiremock counts resets in a `u16`. In a debug build the overflow panics, after
                // the mocks are gone.
                let _ = AssertUnwindSafe(server.reset()).catch_unwind().await;
                mount_forgetful(server, machine).await;
            });
        }
    };
    async move { adapter::mount(&server, machine, on_request).await }.boxed()
}
