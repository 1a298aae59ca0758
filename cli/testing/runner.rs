//! Runs cases one after another on one mock server, with fresh state for each.

use std::time::{Duration, Instant};

use httptask_data::Finding;
use httptask_runtime::console::Console;
use httptask_runtime::error::Error;
use httptask_runtime::network::NetworkOptions;
use tempfile::TempDir;

use super::arrival::Arrival;
use super::attempt::{Attempt, Ran};
use super::doubts::{self, Doubt};
use super::faults::{self, Trial};
use super::file::{Case, TestFile};
use super::traffic::Traffic;
use crate::mock::Sandbox;

pub(crate) struct Runner {
    pub(super) sandbox: Sandbox,
    pub(super) traffic: Traffic,
    pub(super) console: Console,
    /// Holds the folder of each case in turn.
    pub(super) scratch: TempDir,
    pub(super) tries_faults: bool,
}

pub(crate) struct Verdict {
    pub(super) elapsed: Duration,
    pub(super) failure: Option<Box<Failure>>,
    pub(super) doubts: Vec<Doubt>,
    pub(super) runs: Vec<Ran>,
    pub(super) trials: Vec<Trial>,
    /// The requests that no fault could be tried on.
    pub(super) left_out: usize,
}

pub(super) struct Failure {
    /// In the test file.
    pub(super) finding: Finding,
    /// How the workflow failed, if it did.
    pub(super) cause: Option<Error>,
    pub(super) journal: Vec<Arrival>,
}

impl Runner {
    pub(crate) async fn start(
        network: &NetworkOptions,
        console: &Console,
        tries_faults: bool,
    ) -> Result<Self, Error> {
        let traffic = Traffic::default();
        let listener = traffic.clone();
        let sandbox = Sandbox::start(network, console, move |entry| listener.hear(entry)).await?;
        let stubs = wiremock::Mock::given(traffic.clone()).respond_with(traffic.clone());
        stubs.mount(sandbox.mock.server()).await;
        let scratch = TempDir::new().map_err(|cause| {
            Error::failure(format!("cannot make a folder for the cases' files: {cause}"))
        })?;
        Ok(Self { sandbox, traffic, console: console.clone(), scratch, tries_faults })
    }

    pub(crate) async fn run(&self, file: &TestFile, case: &Case) -> Verdict {
        let started = Instant::now();
        let mut attempt = Attempt::new(self, file);
        let unmet = attempt.begin_with(&case.steps).await.err();
        let (runs, cause, warnings) = attempt.end();
        let failure = unmet.map(|finding| {
            Box::new(Failure {
                finding: *finding,
                cause,
                journal: self.traffic.read(<[_]>::to_vec),
            })
        });

        let mut doubts = self.traffic.read(|arrivals| doubts::of_runs(&runs, arrivals));
        let (mut trials, mut left_out) = (Vec::new(), 0);
        if failure.is_none() {
            let unnoticed = doubts::of_unnoticed_failures(case, &runs, &self.sandbox.mock);
            let warnings = warnings.into_iter().chain(unnoticed);
            doubts.extend(warnings.map(|warning| (file.source.clone(), warning)));
            doubts.extend(doubts::of_idle_steps(file, case, &self.traffic));
            if self.tries_faults && case.faults {
                left_out = self.traffic.read(|arrivals| faults::left_out(&runs, arrivals));
                trials = faults::try_all(self, file, case, &runs).await;
            }
        }
        Verdict { elapsed: started.elapsed(), failure, doubts, runs, trials, left_out }
    }
}
