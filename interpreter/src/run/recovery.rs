//! `try`, `catch` and `retry`.

use std::time::{Duration, SystemTime};

use httptask_data::{LONGEST_RETRY_AFTER, Problem};

use super::Outcome;
use super::scope::Frame;
use crate::definition::{self, Backoff, Catch, Directive, ErrorFilter, Expression, Retry, Tasks};
use crate::jq::{self, Val};
use crate::{Event, Host};

/// The retries of a policy that sets no limit.
const DEFAULT_RETRIES: u64 = 10;
/// Backoff grows no further than this, unless the delay itself is longer.
const LONGEST_BACKOFF: Duration = Duration::from_secs(3600);

impl<'a, H: Host> Frame<'a, H> {
    pub(super) async fn attempt(
        &self,
        tasks: &'a Tasks,
        catch: &'a Catch,
        then: Directive,
        input: Val,
    ) -> Outcome {
        let started = self.run.host.now();
        let limit = catch.retry.as_ref().and_then(|retry| retry.limit.attempt.duration.as_ref());
        let limit = self.optional_duration(limit, &input)?;
        let mut retries = 0;
        loop {
            // Each attempt has the same trail, and so each of its calls the same key.
            let problem = match self
                .run
                .within(
                    limit,
                    "The attempt",
                    self.run.sequence(tasks, self.inner(0), input.clone()),
                )
                .await
            {
                Ok((output, directive)) => return Ok((output, directive.or(then))),
                Err(problem) if self.run.is_runaway.get() || !catch.filter.matches(&problem) => {
                    return Err(problem);
                }
                Err(problem) => problem,
            };
            let handler = self.with_scope(
                self.scope.clone().with(&catch.variable, jq::from_json(&problem.to_json())),
            );
            if !handler.applies(&catch.when, &catch.except_when, &input)? {
                return Err(problem);
            }
            if let Some(retry) = &catch.retry {
                if let Some(delay) =
                    handler.next_delay(retry, retries, started, &problem, &input)?
                {
                    self.run.repeat()?;
                    retries += 1;
                    self.run.host.observe(Event::Retrying {
                        retry: retries,
                        delay,
                        depth: self.scope.depth,
                    });
                    self.run.host.sleep(delay).await;
                    continue;
                }
                // A catch that only retries has not dealt with the error.
                if catch.tasks.is_none() && catch.then.is_none() {
                    return Err(problem);
                }
            }
            let (output, directive) = match &catch.tasks {
                Some(tasks) => self.run.sequence(tasks, handler.inner(1), input).await?,
                None => (input, Directive::Continue),
            };
            return Ok((output, directive.or(catch.then.unwrap_or(then))));
        }
    }

    fn applies(
        &self,
        when: &Option<Expression>,
        except_when: &Option<Expression>,
        input: &Val,
    ) -> Result<bool, Problem> {
        let holds = |condition: &Option<Expression>, default| {
            condition.as_ref().map_or(Ok(default), |condition| condition.holds(input, self))
        };
        Ok(holds(when, true)? && !holds(except_when, false)?)
    }

    /// The wait before the next retry, or `None` if there is to be none.
    fn next_delay(
        &self,
        retry: &Retry,
        retries: u64,
        started: SystemTime,
        problem: &Problem,
        input: &Val,
    ) -> Result<Option<Duration>, Problem> {
        let deadline = self.optional_duration(retry.limit.duration.as_ref(), input)?;
        let allowed = retry.limit.attempt.count.unwrap_or(if deadline.is_some() {
            u64::MAX
        } else {
            DEFAULT_RETRIES
        });
        if retries >= allowed || !self.applies(&retry.when, &retry.except_when, input)? {
            return Ok(None);
        }
        let planned = || {
            let delay = self.optional_duration(retry.delay.as_ref(), input)?.unwrap_or_default();
            Ok::<_, Problem>(retry.backoff.apply(delay, retries))
        };
        let mut delay = match problem.retry_after.map(Duration::from_secs) {
            None => planned()?,
            Some(asked) if asked <= LONGEST_RETRY_AFTER => asked,
            // Only a policy that speaks of so long a time has allowed it.
            Some(asked)
                if deadline.map_or_else(planned, Ok)? >= asked
                    && self.run.host.allows_long_waits() =>
            {
                asked
            }
            Some(_) => return Ok(None),
        };
        if let Some(jitter) = &retry.jitter {
            let (from, to) = (jitter.from.evaluate(input, self)?, jitter.to.evaluate(input, self)?);
            // The run's id is the only randomness there is, so a replay draws the same.
            let draw =
                self.run.id.bytes().fold(self.scope.trail.then(retries as usize), |trail, byte| {
                    trail.then(byte.into())
                });
            delay += from + to.saturating_sub(from).mul_f64(draw.0 as f64 / u64::MAX as f64);
        }
        let elapsed = self.run.host.now().duration_since(started).unwrap_or_default();
        Ok(deadline.is_none_or(|deadline| elapsed + delay <= deadline).then_some(delay))
    }

    pub(super) fn optional_duration(
        &self,
        duration: Option<&definition::Duration>,
        input: &Val,
    ) -> Result<Option<Duration>, Problem> {
        duration.map(|duration| duration.evaluate(input, self)).transpose()
    }
}

impl Backoff {
    fn apply(self, delay: Duration, retries: u64) -> Duration {
        let retries = u32::try_from(retries).unwrap_or(u32::MAX);
        let factor = match self {
            Self::Constant => 1,
            Self::Linear => retries.saturating_add(1),
            Self::Exponential => 2_u32.saturating_pow(retries),
        };
        delay.saturating_mul(factor).min(LONGEST_BACKOFF.max(delay))
    }
}

impl ErrorFilter {
    fn matches(&self, problem: &Problem) -> bool {
        let same =
            |wanted: &Option<String>, actual: &Option<String>| wanted.is_none() || wanted == actual;
        self.r#type.as_ref().is_none_or(|wanted| canonical(wanted) == canonical(&problem.r#type))
            && self.status.is_none_or(|wanted| wanted == problem.status)
            && same(&self.instance, &problem.instance)
            && same(&self.title, &problem.title)
            && same(&self.detail, &problem.detail)
    }
}

/// The specification and its conformance kit spell the standard types differently, and the
/// project has had two names.
fn canonical(error_type: &str) -> &str {
    let path = ["https://open-workflow-specification.org/", "https://serverlessworkflow.io/"]
        .iter()
        .find_map(|site| error_type.strip_prefix(site));
    let name = ["spec/1.0.0/errors/", "dsl/errors/types/"]
        .iter()
        .find_map(|folder| path?.strip_prefix(folder));
    name.unwrap_or(error_type)
}
