//! Why a green case may prove less than it seems to.

use std::collections::HashSet;
use std::sync::Arc;

use httptask_data::{Finding, pointer};
use httptask_runtime::source::Source;
use zendesk_mock::{Remark, RemarkKind, ZendeskMock};

use super::arrival::Arrival;
use super::attempt::Ran;
use super::file::{Case, TestFile};
use super::step::{Action, Step};
use super::traffic::Traffic;
use crate::run::warning_at;

/// A warning, and the file that it is about.
pub(super) type Doubt = (Arc<Source>, Finding);

/// The warnings of the runs, and what the mock made no use of in their requests.
pub(super) fn of_runs(runs: &[Ran], arrivals: &[Arrival]) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    for Ran { workflow, notes, arrivals: own, .. } in runs {
        let source = &workflow.source;
        let mut seen = HashSet::new();
        let remarked = arrivals[own.clone()]
            .iter()
            .flat_map(|arrival| arrival.remarks.iter().map(move |remark| (arrival, remark)));
        let ignored = remarked
            .filter(|(_, remark)| {
                matches!(remark.kind, RemarkKind::Ignored | RemarkKind::NotEmulated)
            })
            .filter(|(arrival, remark)| seen.insert((&arrival.task, remark.to_string())))
            .map(|(arrival, remark)| of_remark(arrival, remark, source));
        doubts.extend(
            notes.warnings.iter().cloned().chain(ignored).map(|finding| (source.clone(), finding)),
        );
    }
    doubts
}

/// It points at the field or the parameter where that is written out, and else at the task.
fn of_remark(arrival: &Arrival, remark: &Remark, source: &Source) -> Finding {
    let task = arrival.task.as_deref().unwrap_or_default();
    let name = remark.name.as_deref().unwrap_or_default();
    let nested = name.replace("[]", "/0").replace(['.', '['], "/").replace(']', "");
    let owners = ["body", "query", "headers", "parameters", "parameters/body"]
        .map(|key| format!("{task}/with/{key}"));
    let mut places =
        owners.iter().flat_map(|owner| [pointer::child(owner, name), format!("{owner}/{nested}")]);
    let place = places.find(|place| source.value.pointer(place).is_some());

    let mut warning = warning_at(place.as_deref().unwrap_or(task), &remark.to_string());
    warning.note(format!(
        "The mock remarked on this in {} {}.",
        arrival.method,
        arrival.url.path()
    ));
    warning
}

/// What failed in a run that succeeded, where neither the workflow nor the case looked.
pub(super) fn of_unnoticed_failures(case: &Case, runs: &[Ran], mock: &ZendeskMock) -> Vec<Finding> {
    let successes = runs.iter().filter(|ran| ran.result.is_ok());
    let mut warnings = Vec::new();
    for ran in successes.clone() {
        if let Step { pointer, action: Action::Run(run) } = &case.steps[ran.step]
            && run.is_unchecked()
            && let Some(status) =
                ran.notes.collected.iter().find(|status| matches!(status, 401 | 403))
        {
            let message = format!(
                "`errors: collect` took a {status} for data, and nothing checks the output"
            );
            warnings.push_mut(warning_at(pointer, &message)).mend("give this step an `expect`");
        }
    }

    if let Some(last) = successes.clone().next_back()
        && let Some(failure) = mock.unread_failures().first()
    {
        let message = format!("nothing read the end of a bulk job: {failure}");
        warnings
            .push_mut(warning_at(&case.steps[last.step].pointer, &message))
            .mend("have the workflow poll its `job_status`, and check its `results`");
    }
    warnings
}

/// The faults and the stubs that no request met.
pub(super) fn of_idle_steps(file: &TestFile, case: &Case, traffic: &Traffic) -> Vec<Doubt> {
    let fired: HashSet<_> =
        traffic.read(|arrivals| arrivals.iter().filter_map(|arrival| arrival.fault).collect());
    let (mut faults, mut stubs) =
        ((0..).map(|number| fired.contains(&number)), traffic.answered().into_iter());
    let idle = case.steps.iter().filter_map(|Step { pointer, action }| {
        let (has_fired, noun, keys) = match action {
            Action::Fault(_) => (faults.next()?, "fault", "`path`, `method` and `skip`"),
            Action::Stub(_) => (stubs.next()?, "stub", "address, `method` and `query`"),
            _ => return None,
        };
        (!has_fired).then(|| {
            let mut warning = warning_at(pointer, &format!("this {noun} never fired"));
            warning.mend(format!("check its {keys} against what the run sends, or remove it"));
            (file.source.clone(), warning)
        })
    });
    idle.collect()
}
