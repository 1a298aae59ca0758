//! `--faults`: a passing case again, with one thing going wrong for one request.

mod mishap;
mod ruling;
mod writes;

use std::collections::HashMap;
use std::sync::Arc;

use httptask_runtime::source::Source;
use serde_json::{Value, json};

use self::mishap::Mishap;
pub(super) use self::ruling::Ruling;
use super::arrival::Arrival;
use super::attempt::{Attempt, Ran};
use super::file::{Case, TestFile};
use super::runner::Runner;
use crate::run::warning_at;
use crate::uri;

const TOKEN_PATH: &str = "/oauth/tokens";

/// One fault, and what came of it.
pub(super) struct Trial {
    /// Such as "a lost reply to `addNote`".
    pub(super) cause: String,
    /// The workflow, and the pointer of the task in it.
    pub(super) place: (Arc<Source>, Arc<str>),
    /// Its method and path.
    pub(super) request: String,
    /// The step that brings it about, as it would be written.
    pub(super) step: String,
    /// The line of the `run` that it hit.
    pub(super) line: usize,
    pub(super) ruling: Ruling,
}

/// A request of the clean run, as a fault finds it again.
struct Target {
    task: Arc<str>,
    method: String,
    path: String,
    /// How many requests like it pass first.
    skip: usize,
    has_a_token: bool,
}

/// `runs` are those of the attempt that the runner has just made.
pub(super) async fn try_all(
    runner: &Runner,
    file: &TestFile,
    case: &Case,
    runs: &[Ran],
) -> Vec<Trial> {
    let successes = runs.iter().filter(|clean| clean.result.is_ok());
    let plan: Vec<_> = runner.traffic.read(|arrivals| {
        successes.map(|clean| (clean, targets(&arrivals[clean.arrivals.clone()]))).collect()
    });

    let mut trials = Vec::new();
    for (clean, targets) in plan {
        let span = file.source.span(&warning_at(&case.steps[clean.step].pointer, ""));
        let (line, _) = file.source.position(span.map_or(0, |span| span.start));
        let outline = clean.workflow.workflow.outline();
        for target in targets {
            let name = outline
                .iter()
                .find(|task| *task.reference == *target.task)
                .map_or("", |task| task.name);
            for mishap in Mishap::ALL
                .into_iter()
                .filter(|&mishap| target.has_a_token || mishap != Mishap::TokenEnds)
            {
                let fault = target.fault(mishap);
                trials.push(Trial {
                    cause: mishap.in_words(name, target.path == TOKEN_PATH),
                    place: (clean.workflow.source.clone(), target.task.clone()),
                    request: format!("{} {}", target.method.to_uppercase(), target.path),
                    step: as_a_step(&fault),
                    line,
                    ruling: try_one(runner, (file, case), clean, fault)
                        .await
                        .unwrap_or(Ruling::Missed),
                });
            }
        }
    }
    trials
}

/// How many requests to Zendesk of the successful `runs` can meet no fault.
pub(super) fn left_out(runs: &[Ran], arrivals: &[Arrival]) -> usize {
    let sent = runs
        .iter()
        .filter(|run| run.result.is_ok())
        .flat_map(|run| &arrivals[run.arrivals.clone()]);
    sent.filter(|arrival| {
        uri::is_zendesk(&arrival.host) && (arrival.is_stubbed || arrival.fault.is_some())
    })
    .count()
}

/// Of each task's requests the first, the second and the last, in the order they came. A request
/// that a stub answered, or that met a fault of the case's own, is none.
fn targets(arrivals: &[Arrival]) -> Vec<Target> {
    let mut passed = HashMap::new();
    let mut by_task = HashMap::<_, Vec<_>>::new();
    for (place, arrival) in arrivals
        .iter()
        .enumerate()
        .filter(|(_, arrival)| !arrival.is_stubbed && arrival.fault.is_none())
    {
        let count = passed.entry((&arrival.method, arrival.route())).or_insert(0);
        if let Some(task) = &arrival.task {
            // The renewals of a token are no repeats of the task that needs it.
            by_task
                .entry((task, arrival.route() == TOKEN_PATH))
                .or_default()
                .push((place, *count, task));
        }
        *count += 1;
    }

    let mut chosen: Vec<_> = by_task
        .values()
        .flat_map(|all| all.iter().take(2).chain(all.iter().skip(2).next_back()))
        .collect();
    chosen.sort();
    let target = |&(place, skip, task): &(usize, usize, &Arc<str>)| {
        let arrival = &arrivals[place];
        Target {
            task: task.clone(),
            method: arrival.method.to_lowercase(),
            path: arrival.route().to_owned(),
            skip,
            has_a_token: arrival
                .header("authorization")
                .iter()
                .any(|value| value.to_lowercase().starts_with("bearer ")),
        }
    };
    chosen.into_iter().map(target).collect()
}

impl Target {
    fn fault(&self, mishap: Mishap) -> Value {
        let aim = [("method", json!(self.method)), ("path", json!(self.path))];
        let skip = (self.skip > 0).then(|| ("skip", json!(self.skip)));
        aim.into_iter().chain(skip).chain(mishap.effect()).collect()
    }
}

/// `None` if the case went otherwise this time, so that the fault was never met.
async fn try_one(
    runner: &Runner,
    (file, case): (&TestFile, &Case),
    clean: &Ran,
    fault: Value,
) -> Option<Ruling> {
    let (earlier, step) = (&case.steps[..clean.step], &case.steps[clean.step]);
    let mut attempt = Attempt::new(runner, file);
    attempt.begin_with(earlier).await.ok()?;
    runner.sandbox.mock.inject(serde_json::from_value(fault).ok()?).ok()?;
    let unmet = attempt.take(step).await.err();

    let number = earlier.iter().filter(|step| step.is_a_fault()).count();
    let was_met = runner
        .traffic
        .read(|arrivals| arrivals.iter().any(|arrival| arrival.fault == Some(number)));
    let faulted = attempt.runs.last().filter(|ran| was_met && ran.step == clean.step)?;
    Some(Ruling::of(clean, faulted, unmet))
}

fn as_a_step(fault: &Value) -> String {
    let is_plain =
        |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || "/_-.".contains(c));
    let members =
        fault.as_object().into_iter().flatten().map(|(key, value)| match value.as_str() {
            Some(text) if is_plain(text) => format!("{key}: {text}"),
            _ => format!("{key}: {value}"),
        });
    format!("- fault: {{ {} }}", members.collect::<Vec<_>>().join(", "))
}
