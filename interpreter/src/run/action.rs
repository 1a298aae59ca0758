//! What each kind of task does.

use std::time::Duration;

use httptask_data::json::plain;
use httptask_data::{Problem, ProblemKind};
use serde_json::{Value, json};

use super::Outcome;
use super::scope::{Frame, timestamp};
use crate::Host;
use crate::definition::{Action, Directive, Expression, Fork, Loop, Raised, Task, Tasks, Template};
use crate::jq::{self, Val};

impl<'a, H: Host> Frame<'a, H> {
    pub(super) async fn act(
        &self,
        task: &'a Task,
        input: Val,
        timeout: Option<Duration>,
    ) -> Outcome {
        // The larger futures are boxed, or every task would be as large as the largest.
        let (output, inner) = match &task.action {
            Action::Set { set } => (set.evaluate(input, self)?, Directive::Continue),
            Action::Emit { emit } => (self.event(emit, input)?, Directive::Continue),
            Action::Raise { raise } => return Err(self.raised(raise, &input)?),
            Action::Wait { wait } => {
                self.run.host.sleep(wait.evaluate(&input, self)?).await;
                (input, Directive::Continue)
            }
            Action::Switch { switch } => {
                let mut chosen = switch.iter().find(|case| case.when.is_none());
                for case in switch {
                    if case.when.as_ref().map_or(Ok(false), |when| when.holds(&input, self))? {
                        chosen = Some(case);
                        break;
                    }
                }
                return Ok((input, chosen.map_or(task.then, |case| case.then)));
            }
            Action::Try { r#try, catch } => {
                return Box::pin(self.attempt(r#try, catch, task.then, input)).await;
            }
            Action::Call(callee) => Box::pin(self.call(task, callee, input, timeout)).await?,
            Action::Do { r#do } => self.run.sequence(r#do, self.inner(0), input).await?,
            Action::For { r#for, r#while, r#do } => {
                Box::pin(self.iterate(r#for, r#while.as_ref(), r#do, input)).await?
            }
            Action::Fork { fork } => Box::pin(self.fork(fork, input)).await?,
        };
        Ok((output, inner.or(task.then)))
    }

    async fn iterate(
        &self,
        over: &'a Loop,
        condition: Option<&Expression>,
        body: &'a Tasks,
        mut data: Val,
    ) -> Outcome {
        let items = over.r#in.evaluate(data.clone(), self)?;
        let items = as_list(&items, &over.r#in, "for.in")?;
        for (index, item) in items.iter().enumerate() {
            let scope =
                self.inner(index).with(&over.each, item.clone()).with(&over.at, index.into());
            if let Some(condition) = condition
                && !condition.holds(&data, &self.with_scope(scope.clone()))?
            {
                break;
            }
            let directive;
            (data, directive) = self.run.sequence(body, scope, data).await?;
            if directive != Directive::Continue {
                return Ok((data, directive));
            }
        }
        Ok((data, Directive::Continue))
    }

    async fn fork(
        &self,
        Fork { branches: Tasks(branches), compete }: &'a Fork,
        input: Val,
    ) -> Outcome {
        let branches = branches.iter().enumerate().map(|(index, branch)| {
            Box::pin(self.run.task(branch, self.inner(index), input.clone()))
        });
        let decides = |outcome: &Outcome| match outcome {
            Ok((_, Directive::Skip)) => false,
            Ok((_, directive)) => *compete || *directive == Directive::End,
            Err(_) => !compete || self.run.is_runaway.get(),
        };
        let mut outcomes: Vec<_> =
            self.run.host.join(branches.collect(), decides).await.into_iter().flatten().collect();
        if let Some(decisive) = outcomes.iter().position(decides) {
            return outcomes.swap_remove(decisive);
        }
        // Either all succeeded, or each of the rivals failed or was skipped.
        let outputs = outcomes.into_iter().map(|outcome| outcome.map(|(output, _)| output));
        let outputs = outputs.collect::<Result<_, _>>()?;
        Ok((if *compete { input } else { outputs }, Directive::Continue))
    }

    fn event(&self, attributes: &Template, input: Val) -> Result<Val, Problem> {
        let mut event = json!({
            "specversion": "1.0",
            "id": self.key(),
            "source": format!("urn:httptask:run:{}", self.run.id),
            "time": timestamp(self.run.host.now()),
        });
        if let (Some(event), Value::Object(given)) =
            (event.as_object_mut(), attributes.to_json(&input, self)?)
        {
            event.extend(given);
        }
        Ok(jq::from_json(&event))
    }

    fn raised(&self, error: &Raised, input: &Val) -> Result<Problem, Problem> {
        let optional = |member: &Option<Template>| {
            member.as_ref().map(|member| self.text(member, input)).transpose()
        };
        let mut problem = Problem::new(ProblemKind::Runtime, "");
        problem.r#type = self.text(&error.r#type, input)?;
        problem.status = error.status;
        problem.title = optional(&error.title)?;
        problem.detail = optional(&error.detail)?;
        problem.instance = optional(&error.instance)?;
        Ok(problem)
    }

    /// Evaluates to text; any other value is written as JSON.
    pub(super) fn text(&self, template: &Template, input: &Val) -> Result<String, Problem> {
        Ok(plain(&template.to_json(input, self)?))
    }
}

/// The items of what `source`, which stands at `key`, has given.
pub(super) fn as_list<'v>(
    value: &'v Val,
    source: &Template,
    key: &str,
) -> Result<&'v [Val], Problem> {
    jq::array(value).ok_or_else(|| {
        blame(source, format!("`{key}` must give a list, but gave {}", jq::kind_of(value)))
    })
}

/// The problem with what `source` has given, at its place if it is an expression.
pub(super) fn blame(source: &Template, cause: String) -> Problem {
    match source {
        Template::Expression(expression) => expression.problem(cause),
        _ => Problem::new(ProblemKind::Validation, cause),
    }
}

impl Directive {
    /// Where a task goes when the tasks inside it ended with `self`: only `end` reaches outward.
    pub(super) fn or(self, own: Self) -> Self {
        if self == Self::End { self } else { own }
    }
}
