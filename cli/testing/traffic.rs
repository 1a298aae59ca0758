//! The requests of a case: who sent each, and who answered it how.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use url::Url;
use wiremock::{Match, Request, Respond, ResponseTemplate};
use zendesk_mock::JournalEntry;

use super::arrival::Arrival;
use super::stub::Stub;
use crate::uri;

/// It is asked about every request before the mock is, and so keeps the record of them all.
#[derive(Clone, Default)]
pub(super) struct Traffic(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// Each with whether it has answered.
    stubs: Vec<(Stub, bool)>,
    arrivals: Vec<Arrival>,
    /// The calls under way, oldest first.
    senders: BTreeMap<u64, Sender>,
    calls: u64,
}

struct Sender {
    task: Arc<str>,
    url: Option<Url>,
    request: httptask_plugin::Request,
}

/// A call under way, until this is dropped.
pub(super) struct Sending<'a>(&'a Traffic, u64);

impl Traffic {
    pub(super) fn clear(&self) {
        *self.state() = State::default();
    }

    pub(super) fn add(&self, stub: Stub) {
        self.state().stubs.push((stub, false));
    }

    /// For each stub, in the order they were added, whether it has answered.
    pub(super) fn answered(&self) -> Vec<bool> {
        self.state().stubs.iter().map(|(_, has_answered)| *has_answered).collect()
    }

    /// Looks at every request so far.
    pub(super) fn read<T>(&self, look: impl FnOnce(&[Arrival]) -> T) -> T {
        look(&self.state().arrivals)
    }

    pub(super) fn sending(&self, task: &str, request: &httptask_plugin::Request) -> Sending<'_> {
        let sender = Sender {
            task: task.into(),
            url: Url::parse(request.uri()).ok(),
            request: request.clone(),
        };
        let mut state = self.state();
        state.calls += 1;
        let number = state.calls;
        state.senders.insert(number, sender);
        Sending(self, number)
    }

    /// Takes the mock's answer to the latest request. The server takes one request at a time.
    pub(super) fn hear(&self, entry: &JournalEntry) {
        if let Some(arrival) = self.state().arrivals.last_mut() {
            (arrival.status, arrival.fault) = (entry.status, entry.fault);
            arrival.reason.clone_from(&entry.reason);
            arrival.remarks.clone_from(&entry.remarks);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Sender {
    /// A later page has another query, and a renewal of the token another path.
    fn likeness(&self, arrival: &Arrival) -> [bool; 3] {
        let url = self.url.as_ref();
        [
            self.request.method() == arrival.method
                && url.is_some_and(|url| url.path() == arrival.url.path()),
            url.is_some_and(|url| url.query() == arrival.url.query()),
            self.request.body().unwrap_or_default() == arrival.body,
        ]
    }
}

impl Drop for Sending<'_> {
    fn drop(&mut self) {
        self.0.state().senders.remove(&self.1);
    }
}

impl Match for Traffic {
    /// Takes every request for a stubbed host that is not Zendesk's, so that the mock never answers it.
    fn matches(&self, request: &Request) -> bool {
        let (mut state, mut arrival) = (self.state(), Arrival::of(request));
        let is_foreign = |stub: &Stub| stub.host == arrival.host && !uri::is_zendesk(&stub.host);
        let is_stubbed =
            state.stubs.iter().any(|(stub, _)| is_foreign(stub) || stub.matches(&arrival));
        let senders = || state.senders.values();
        let exact = senders().find(|sender| sender.likeness(&arrival) == [true; 3]);
        let sender =
            exact.or_else(|| senders().rev().max_by_key(|sender| sender.likeness(&arrival)));
        (arrival.task, arrival.is_stubbed) = (sender.map(|sender| sender.task.clone()), is_stubbed);
        state.arrivals.push(arrival);
        is_stubbed
    }
}

impl Respond for Traffic {
    fn respond(&self, _: &Request) -> ResponseTemplate {
        let State { stubs, arrivals, .. } = &mut *self.state();
        let arrival = arrivals.last_mut().expect("the matcher ran first");
        let limited =
            stubs.iter().position(|(stub, _)| stub.times.is_some() && stub.matches(arrival));
        let Some(index) =
            limited.or_else(|| stubs.iter().rposition(|(stub, _)| stub.matches(arrival)))
        else {
            (arrival.status, arrival.reason) = (501, Some("no stub matches".to_owned()));
            return ResponseTemplate::new(501).set_body_string("No stub matches this request.");
        };
        let (stub, has_answered) = &mut stubs[index];
        (arrival.status, *has_answered) = (stub.status, true);
        stub.answer()
    }
}
