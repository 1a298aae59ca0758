//! A part of an `each`, for a host that has it run somewhere else.

use std::cell::RefCell;

use httptask_data::{Problem, ProblemKind};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::each::Batch;
use super::scope::{Frame, Scope, Trail};
use super::{Outcome, Run};
use crate::definition::{Directive, Reach};
use crate::jq::{self, Val};
use crate::{Host, Workflow};

/// Some items of an `each`, with all that their function reads of the run.
///
/// It may hold secrets. Hosts store it, so members may only be added.
#[derive(Clone, Serialize, Deserialize)]
pub struct Share {
    function: String,
    items: Vec<Value>,
    /// The index of the first among all the items.
    first: usize,
    concurrency: usize,
    collects: bool,
    trail: u64,
    depth: usize,
    run_id: String,
    subdomain: Option<String>,
    workflow: Value,
    context: Value,
}

/// What came of a [`Share`]: of all its items, or of the first few.
#[derive(Clone, Serialize, Deserialize)]
pub struct ShareReport {
    items: Vec<Reported>,
    is_runaway: bool,
}

#[derive(Clone, Serialize, Deserialize)]
enum Reported {
    Output(Value),
    /// With the output of a `then: end`.
    End(Value),
    Error(Problem),
}

impl Workflow {
    /// Runs a share that a run of this workflow has given to [`Host::delegate`].
    ///
    /// # Errors
    ///
    /// The share is another workflow's, or a part of it was delegated further and lost.
    pub async fn run_share<H: Host>(
        &self,
        host: &H,
        share: &Share,
        secrets: &Map<String, Value>,
    ) -> Result<ShareReport, Problem> {
        let Some((function, _)) = self.definition.functions.get_key_value(&share.function) else {
            return Err(Problem::new(
                ProblemKind::Configuration,
                "The share is another workflow's",
            ));
        };
        let context = RefCell::new(jq::from_json(&share.context));
        let run = Run::new(
            self,
            host,
            secrets,
            &context,
            share.run_id.clone(),
            jq::from_json(&share.workflow),
        );
        run.subdomain.replace(share.subdomain.clone());

        let items: Vec<_> = share.items.iter().map(jq::from_json).collect();
        let Share { first, concurrency, collects, .. } = *share;
        let batch =
            Batch { function, items: &items, first, concurrency, collects, may_end_early: true };
        let frame = Frame::new(&run, Scope::resumed(Trail(share.trail), share.depth));
        let items = frame.work_through(&batch).await?.into_iter().map(|outcome| {
            match outcome.and_then(|(output, directive)| Ok((jq::to_json(&output)?, directive))) {
                Ok((output, Directive::End)) => Reported::End(output),
                Ok((output, _)) => Reported::Output(output),
                Err(problem) => Reported::Error(problem),
            }
        });
        Ok(ShareReport { items: items.collect(), is_runaway: run.is_runaway.get() })
    }
}

impl<'a, H: Host> Frame<'a, H> {
    /// Has the host run `batch` in shares of `size`. One follows another, so that the concurrency
    /// and a stop mean what they do in one place.
    pub(super) async fn in_shares(
        &self,
        batch: &Batch<'a, '_>,
        size: usize,
        reach: &Reach,
    ) -> Result<Vec<Outcome>, Problem> {
        let mut outcomes = Vec::new();
        while outcomes.len() < batch.items.len() {
            let (start, rest) = (batch.first + outcomes.len(), &batch.items[outcomes.len()..]);
            let items = &rest[..size.min(rest.len())];
            let report =
                self.run.host.delegate(self.share(batch, start, items, reach)?).await.map_err(
                    |problem| {
                        let end = start + items.len() - 1;
                        problem.with_hint(format!(
                        "The items before index {start} have been run. What became of {start} to \
                         {end} is not known."
                    ))
                    },
                )?;

            self.run.is_runaway.update(|before| before || report.is_runaway);
            let known = outcomes.len();
            outcomes.extend(report.items.into_iter().map(|item| match item {
                Reported::Output(output) => Ok((jq::from_json(&output), Directive::Continue)),
                Reported::End(output) => Ok((jq::from_json(&output), Directive::End)),
                Reported::Error(problem) => Err(problem),
            }));
            if outcomes[known..].iter().any(|outcome| self.stops(batch, outcome))
                || self.ends_early(batch)
            {
                break;
            }
        }
        Ok(outcomes)
    }

    fn share(
        &self,
        batch: &Batch<'_, '_>,
        first: usize,
        items: &[Val],
        reach: &Reach,
    ) -> Result<Share, Problem> {
        let read_of = |variable: &str, value: &Val| {
            let paths = reach.paths.iter().filter_map(|path| path.split_first());
            let paths: Vec<_> =
                paths.filter(|(name, _)| *name == variable).map(|(_, rest)| rest).collect();
            jq::to_json(&pruned(value, &paths))
        };
        Ok(Share {
            function: batch.function.to_owned(),
            items: items.iter().map(jq::to_json).collect::<Result<_, _>>()?,
            first,
            concurrency: batch.concurrency,
            collects: batch.collects,
            trail: self.scope.trail.0,
            depth: self.scope.depth,
            run_id: self.run.id.clone(),
            subdomain: self.run.subdomain.borrow().clone(),
            workflow: read_of("workflow", &self.run.descriptor)?,
            context: read_of("context", &self.run.context.borrow())?,
        })
    }
}

/// What `paths` lead to in `value`. The whole list of items is often beside that, and would be
/// sent again with every share.
fn pruned(value: &Val, paths: &[&[String]]) -> Val {
    if paths.is_empty() {
        return Val::Null;
    }
    if paths.iter().any(|path| path.is_empty()) || !matches!(value, Val::Obj(_)) {
        return value.clone();
    }
    let members = paths.chunk_by(|one, next| one[0] == next[0]).filter_map(|alike| {
        let (name, further) = (&alike[0][0], alike.iter().map(|path| &path[1..]));
        Some((name.as_str(), pruned(jq::member(value, name)?, &further.collect::<Vec<_>>())))
    });
    jq::object(members)
}

impl std::fmt::Debug for Share {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Share").field("first", &self.first).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for ShareReport {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ShareReport").finish_non_exhaustive()
    }
}
