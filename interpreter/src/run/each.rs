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

impl<'a, H: Host> Frame<'a, H> {
    pub(super) async fn each(&self, each: &'a Each, input: Val) -> Outcome {
        let concurrency = self.concurrency(each, &input)?;
        let items = each.items.evaluate(input, self)?;
        let items = as_list(&items, &each.items, "items")?;
        let function = &self.run.workflow.definition.functions[&each.function];

        let stops = |outcome: &Outcome| match outcome {
            Ok((_, directive)) => *directive == Directive::End,
            Err(_) => each.errors == OnError::Stop || self.run.is_runaway.get(),
        };
        let (next, has_stopped) = (Cell::new(0), Cell::new(false));
        let lane = async || {
            let mut outcomes = Vec::new();
            while !has_stopped.get() && next.get() < items.len() {
                let index = next.replace(next.get() + 1);
                let outcome =
                    Box::pin(self.run.task(function, self.inner(index), items[index].clone()))
                        .await;
                has_stopped.update(|before| before || stops(&outcome));
                outcomes.push((
                    index,
                    outcome.map_err(|problem| at_item(problem, index, &items[index])),
                ));
            }
            outcomes
        };
        // No lane is dropped: a write in flight must end, or nobody would know what came of it.
        let lanes = (0..concurrency.min(items.len())).map(|_| lane()).collect();
        let mut outcomes: Vec<_> =
            self.run.host.join(lanes, |_| false).await.into_iter().flatten().flatten().collect();
        outcomes.sort_by_key(|(index, _)| *index);
        let mut outcomes: Vec<_> = outcomes.into_iter().map(|(_, outcome)| outcome).collect();

        if let Some(failed) = outcomes
            .iter()
            .filter(|outcome| stops(outcome))
            .find_map(|outcome| outcome.as_ref().err())
        {
            return Err(with_account(failed.clone(), &outcomes, items.len()));
        }
        if let Some(ending) = outcomes.iter().position(stops) {
            return outcomes.swap_remove(ending);
        }
        let outputs = outcomes.into_iter().map(|outcome| match (outcome, each.errors) {
            (Ok((output, _)), OnError::Stop) => output,
            (Ok((output, _)), OnError::Collect) => jq::object([("output", output)]),
            (Err(problem), _) => {
                self.run.host.observe(Event::Collected { problem: &problem });
                jq::object([("error", jq::from_json(&problem.to_json()))])
            }
        });
        Ok((outputs.collect(), Directive::Continue))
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
