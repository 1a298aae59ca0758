//! `each`: a few lanes take the items in order, so its cost does not depend on how many wait.

use std::cell::Cell;

use httptask_data::{Findings, Problem};
use serde_json::json;

use super::Outcome;
use super::action::{as_list, blame};
use super::scope::Frame;
use crate::definition::{Directive, Each, OnError, read_concurrency};
use crate::jq::{self, Val};
use crate::{Event, Host};

/// A longer item is named by its id. Cut short, it could show half a secret, which would escape masking.
const LONGEST_SHOWN: usize = 200;
/// How many stretches of indices a sentence lists.
const STRETCHES_SHOWN: usize = 10;

/// Items of one `each` that follow one another.
pub(super) struct Batch<'a, 'i> {
    pub(super) function: &'a str,
    pub(super) items: &'i [Val],
    /// The index of the first among all the items.
    pub(super) first: usize,
    pub(super) concurrency: usize,
    pub(super) collects: bool,
    /// It is a share, whose later items can be given back.
    pub(super) may_end_early: bool,
}

impl<'a, H: Host> Frame<'a, H> {
    pub(super) async fn each(&self, each: &'a Each, input: Val) -> Outcome {
        let concurrency = self.concurrency(each, &input)?;
        let items = each.items.evaluate(input, self)?;
        let items = as_list(&items, &each.items, "items")?;
        let collects = each.errors == OnError::Collect;
        let batch = Batch {
            function: &each.function,
            items,
            first: 0,
            concurrency,
            collects,
            may_end_early: false,
        };
        let mut outcomes = self.work_through(&batch).await?;

        let stops = |outcome: &Outcome| self.stops(&batch, outcome);
        if let Some(failed) = outcomes
            .iter()
            .filter(|outcome| stops(outcome))
            .find_map(|outcome| outcome.as_ref().err())
        {
            return Err(with_account(failed.clone(), &outcomes, items.len()));
        }
        for problem in outcomes.iter().filter_map(|outcome| outcome.as_ref().err()) {
            self.run.host.observe(Event::Collected { problem });
        }
        if let Some(ending) = outcomes.iter().position(stops) {
            return outcomes.swap_remove(ending);
        }
        let outputs = outcomes.into_iter().map(|outcome| match outcome {
            Ok((output, _)) if collects => jq::object([("output", output)]),
            Ok((output, _)) => output,
            Err(problem) => jq::object([("error", jq::from_json(&problem.to_json()))]),
        });
        Ok((outputs.collect(), Directive::Continue))
    }

    /// The outcomes of the first items, in order: of all, unless one stops it or it ends early.
    pub(super) async fn work_through(
        &self,
        batch: &Batch<'a, '_>,
    ) -> Result<Vec<Outcome>, Problem> {
        let size = self.run.host.share_size(batch.items.len(), batch.concurrency);
        // What an item exports must reach the items after it.
        match (size, self.run.workflow.reaches.get(batch.function).filter(|reach| !reach.exports)) {
            (Some(size), Some(reach)) => self.in_shares(batch, size.max(1), reach).await,
            _ => Ok(self.in_lanes(batch).await),
        }
    }

    async fn in_lanes(&self, batch: &Batch<'a, '_>) -> Vec<Outcome> {
        let (function, items) =
            (&self.run.workflow.definition.functions[batch.function], batch.items);
        let (next, has_stopped) = (Cell::new(0), Cell::new(false));
        let lane = async || {
            let mut outcomes = Vec::new();
            while !has_stopped.get() && next.get() < items.len() {
                let place = next.replace(next.get() + 1);
                let (index, item) = (batch.first + place, &items[place]);
                let outcome =
                    Box::pin(self.run.task(function, self.inner(index), item.clone())).await;
                has_stopped.update(|before| {
                    before || self.stops(batch, &outcome) || self.ends_early(batch)
                });
                outcomes.push((index, outcome.map_err(|problem| at_item(problem, index, item))));
            }
            outcomes
        };
        // No lane is dropped: a write in flight must end, or nobody would know what came of it.
        let lanes = (0..batch.concurrency.min(items.len())).map(|_| lane()).collect();
        let mut outcomes: Vec<_> =
            self.run.host.join(lanes, |_| false).await.into_iter().flatten().flatten().collect();
        outcomes.sort_by_key(|(index, _)| *index);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    pub(super) fn stops(&self, batch: &Batch<'_, '_>, outcome: &Outcome) -> bool {
        match outcome {
            Ok((_, directive)) => *directive == Directive::End,
            Err(_) => !batch.collects || self.run.is_runaway.get(),
        }
    }

    pub(super) fn ends_early(&self, batch: &Batch<'_, '_>) -> bool {
        batch.may_end_early && self.run.host.is_full()
    }

    fn concurrency(&self, each: &Each, input: &Val) -> Result<usize, Problem> {
        let Some(source) = &each.concurrency else { return Ok(1) };
        let (value, findings) = (source.to_json(input, self)?, Findings::default());
        let mut node = findings.root(&value);
        node.pointer = "/concurrency".to_owned();
        read_concurrency(&node).ok_or_else(|| blame(source, findings.take()[0].to_string()))
    }
}

fn at_item(mut problem: Problem, index: usize, item: &Val) -> Problem {
    let value = jq::to_json(item).unwrap_or_default();
    let shown = [value.to_string()]
        .into_iter()
        .chain(value.get("id").map(|id| format!("the one with the id {id}")));
    let shown = shown
        .filter(|text| text.len() <= LONGEST_SHOWN)
        .map(|text| format!(": {text}"))
        .next()
        .unwrap_or_default();
    problem.item = Some(json!({ "index": index, "value": value }));
    problem.with_hint(format!("This happened at the item with index {index}{shown}"))
}

/// Adds what became of all the items. `outcomes` are those of the first few.
fn with_account(mut problem: Problem, outcomes: &[Outcome], total: usize) -> Problem {
    let (done, failed): (Vec<_>, Vec<_>) =
        (0..outcomes.len()).partition(|index| outcomes[*index].is_ok());
    let not_started: Vec<_> = (outcomes.len()..total).collect();
    let account = format!(
        "Of {total} items, by index, done: {}; failed: {}; not started: {}.",
        stretches(&done),
        stretches(&failed),
        stretches(&not_started)
    );
    problem.done = Some(done);
    problem.with_hint(account)
}

/// Such as `0 to 4, 6`.
fn stretches(indices: &[usize]) -> String {
    let all = indices.chunk_by(|index, next| index + 1 == *next);
    let mut shown: Vec<_> = all
        .clone()
        .take(STRETCHES_SHOWN)
        .map(|stretch| match stretch {
            [first, .., last] => format!("{first} to {last}"),
            lone => lone[0].to_string(),
        })
        .collect();
    if all.count() > STRETCHES_SHOWN {
        shown.push("...".to_owned());
    }
    if shown.is_empty() { "none".to_owned() } else { shown.join(", ") }
}
