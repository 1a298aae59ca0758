//! The mock's clock, shared with the workflow. It jumps to the next timer whenever there is
//! nothing else to wait for, so waits take no real time and still end in the right order.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Wake, Waker};
use std::time::{Duration, SystemTime};

use futures_util::future::BoxFuture;
use httptask_plugin::{Clock, Response};
use tokio::sync::{Notify, oneshot};
use zendesk_mock::ZendeskMock;

/// A chain of wake-ups between the run and a task it has spawned takes this many turns at most.
const QUIET_TURNS: usize = 3;

pub(super) struct VirtualClock {
    mock: Arc<ZendeskMock>,
    state: Mutex<State>,
    changed: Notify,
    /// With it, round trips go one at a time, in the order that they were begun.
    queue: Option<tokio::sync::Mutex<()>>,
}

#[derive(Default)]
struct State {
    /// By deadline, then by order of creation.
    timers: BTreeMap<(SystemTime, u64), oneshot::Sender<()>>,
    created: u64,
    round_trips: usize,
}

struct RoundTrip<'a>(&'a VirtualClock);

/// Notes that the run has been woken, and so has more to do.
struct Watch {
    was_woken: Arc<AtomicBool>,
    outer: Waker,
}

impl VirtualClock {
    pub(super) fn new(mock: Arc<ZendeskMock>, takes_turns: bool) -> Self {
        let queue = takes_turns.then(Default::default);
        Self { mock, state: Mutex::default(), changed: Notify::new(), queue }
    }

    /// Runs `work`, and moves time on for it.
    pub(super) async fn drive<T>(&self, work: impl Future<Output = T>) -> T {
        let was_woken = Arc::new(AtomicBool::new(false));
        let mut work = pin!(work);
        let watched = poll_fn(|context| {
            let watch = Watch { was_woken: was_woken.clone(), outer: context.waker().clone() };
            work.as_mut().poll(&mut Context::from_waker(&Arc::new(watch).into()))
        });
        tokio::select! {
            biased;
            output = watched => output,
            never = self.keep_time(&was_woken) => match never {},
        }
    }

    async fn keep_time(&self, was_woken: &AtomicBool) -> std::convert::Infallible {
        let mut quiet_turns = 0;
        loop {
            while !self.state().may_advance() {
                quiet_turns = 0;
                self.changed.notified().await;
            }
            if quiet_turns < QUIET_TURNS {
                tokio::task::yield_now().await;
                quiet_turns =
                    if was_woken.swap(false, Ordering::Relaxed) { 0 } else { quiet_turns + 1 };
            } else if let Some(((deadline, _), timer)) = self.state().timers.pop_first()
                && timer.send(()).is_ok()
            {
                self.mock.advance(deadline.duration_since(self.mock.now()).unwrap_or_default());
                quiet_turns = 0;
            }
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn may_advance(&self) -> bool {
        self.round_trips == 0 && !self.timers.is_empty()
    }
}

impl Clock for VirtualClock {
    fn now(&self) -> SystemTime {
        self.mock.now()
    }

    fn sleep(&self, duration: Duration) -> BoxFuture<'_, ()> {
        let (timer, rung) = oneshot::channel();
        let mut state = self.state();
        state.created += 1;
        let key = (self.now() + duration, state.created);
        state.timers.insert(key, timer);
        self.changed.notify_one();
        Box::pin(async move { rung.await.unwrap_or_default() })
    }

    fn hold(&self) -> Option<Box<dyn Send + '_>> {
        Some(Box::new(RoundTrip::begin(self)))
    }

    fn turn(&self) -> BoxFuture<'_, Option<Box<dyn Send + '_>>> {
        Box::pin(async { Some(Box::new(self.queue.as_ref()?.lock().await) as _) })
    }

    fn lateness(&self, response: &Response) -> Option<Duration> {
        response.header(zendesk_mock::DELAY_HEADER)?.parse().ok().map(Duration::from_millis)
    }
}

impl<'a> RoundTrip<'a> {
    fn begin(clock: &'a VirtualClock) -> Self {
        clock.state().round_trips += 1;
        Self(clock)
    }
}

impl Drop for RoundTrip<'_> {
    fn drop(&mut self) {
        self.0.state().round_trips -= 1;
        self.0.changed.notify_one();
    }
}

impl Wake for Watch {
    fn wake(self: Arc<Self>) {
        self.was_woken.store(true, Ordering::Relaxed);
        self.outer.wake_by_ref();
    }
}
