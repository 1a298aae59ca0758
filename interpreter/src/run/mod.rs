//! Runs a definition: the workflow, its task lists, and the life cycle of one task.

mod action;
mod call;
mod each;
mod recovery;
mod scope;
mod share;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::time::Duration;

use httptask_data::{Problem, ProblemKind};
use serde_json::{Map, Value};

use self::scope::{Frame, Scope};
pub use self::share::{Share, ShareReport};
use crate::definition::{Directive, Task, Tasks, Transform};
use crate::jq::{self, Val};
use crate::{Event, Host, Output, Workflow};

/// Jumps back and retries are the only ways to repeat without end, so only they count here.
const MAX_REPEATS: u64 = 100_000;
const MAX_TASKS: u64 = 20_000_000;
const MAX_DEPTH: usize = 64;
const TASKS_PER_BREATH: u64 = 256;

/// A task's output, and where to go with it.
type Outcome = Result<(Val, Directive), Problem>;

struct Run<'a, H> {
    host: &'a H,
    workflow: &'a Workflow,
    id: String,
    descriptor: Val,
    secrets: &'a Map<String, Value>,
    visible_secrets: Val,
    context: &'a RefCell<Val>,
    /// The `subdomain` of the workflow's input.
    subdomain: RefCell<Option<String>>,
    tasks: Cell<u64>,
    repeats: Cell<u64>,
    /// Set once a limit is passed. From then on nothing is caught.
    is_runaway: Cell<bool>,
}

impl Workflow {
    /// Runs the workflow to its output.
    ///
    /// # Errors
    ///
    /// The first problem that no `catch` took.
    pub async fn run<H: Host>(
        &self,
        host: &H,
        input: &Value,
        secrets: &Map<String, Value>,
    ) -> Result<Value, Problem> {
        self.run_with_context(host, input, secrets, None).await.map(Value::from)
    }

    /// The same with `$context` starting as `context`, if that is given. After a success, and only
    /// then, it holds what the run has left there.
    ///
    /// # Errors
    ///
    /// The first problem that no `catch` took.
    pub async fn run_with_context<H: Host>(
        &self,
        host: &H,
        input: &Value,
        secrets: &Map<String, Value>,
        context: Option<&mut Value>,
    ) -> Result<Output, Problem> {
        let start = context.as_deref().or(self.is_excerpt.then_some(input));
        let current = RefCell::new(start.map_or_else(|| jq::object([]), jq::from_json));
        let output = self.run_in(&current, host, input, secrets).await?;
        if let Some(context) = context {
            *context = jq::to_json(&current.into_inner())?;
        }
        Ok(output)
    }

    async fn run_in<H: Host>(
        &self,
        context: &RefCell<Val>,
        host: &H,
        input: &Value,
        secrets: &Map<String, Value>,
    ) -> Result<Output, Problem> {
        if let Some(missing) = self.secrets().iter().find(|name| !secrets.contains_key(*name)) {
            return Err(Problem::new(
                ProblemKind::Configuration,
                format!("The secret `{missing}` is not set"),
            ));
        }
        let (id, input) = (host.make_id(), jq::from_json(input));
        let descriptor = jq::object([
            ("id", jq::text(&id)),
            ("definition", self.source.clone()),
            ("input", input.clone()),
            ("startedAt", scope::describe_time(host.now())),
        ]);
        let run = Run::new(self, host, secrets, context, id, descriptor);
        run.subdomain.replace(subdomain_in(&input));
        run.workflow(input).await.map_err(|problem| originating_at("", problem))
    }
}

impl<'a, H: Host> Run<'a, H> {
    fn new(
        workflow: &'a Workflow,
        host: &'a H,
        secrets: &'a Map<String, Value>,
        context: &'a RefCell<Val>,
        id: String,
        descriptor: Val,
    ) -> Self {
        let declared = workflow.declared_secrets.as_ref();
        let visible =
            secrets.iter().filter(|(name, _)| declared.is_none_or(|names| names.contains(name)));
        Self {
            host,
            workflow,
            id,
            descriptor,
            secrets,
            visible_secrets: jq::object(
                visible.map(|(name, value)| (name.as_str(), jq::from_json(value))),
            ),
            context,
            subdomain: RefCell::new(None),
            tasks: Cell::new(0),
            repeats: Cell::new(0),
            is_runaway: Cell::new(false),
        }
    }

    async fn workflow(&'a self, input: Val) -> Result<Output, Problem> {
        let definition = &self.workflow.definition;
        let mut frame = Frame::new(self, Scope::default());
        let input = frame.admit(definition.input.as_ref(), input)?;
        frame.input = input.clone();
        // `input.from` may have given it a default, or dropped it.
        self.subdomain.replace_with(|raw| subdomain_in(&input).or(raw.take()));
        let limit = frame.optional_duration(definition.timeout.as_ref(), &input)?;
        let (output, _) = self
            .within(
                limit,
                "The workflow",
                self.sequence(&definition.tasks, Scope::default(), input),
            )
            .await?;
        Output::new(frame.deliver(definition.output.as_ref(), output)?)
    }

    /// Runs a list of tasks. The directive that comes back is never a jump.
    async fn sequence(
        &'a self,
        Tasks(tasks): &'a Tasks,
        scope: Scope<'a>,
        mut data: Val,
    ) -> Outcome {
        let mut visits = BTreeMap::new();
        let mut index = 0;
        while let Some(task) = tasks.get(index) {
            let visit: &mut usize = visits.entry(index).or_default();
            let scope = Scope::at(&scope.at(index), *visit);
            *visit += 1;
            let directive;
            (data, directive) = Box::pin(self.task(task, scope, data)).await?;
            index = match directive {
                Directive::Continue | Directive::Skip => index + 1,
                Directive::Jump(target) if target > index => target,
                Directive::Jump(target) => self
                    .repeat()
                    .map(|()| target)
                    .map_err(|problem| originating_at(&task.reference, problem))?,
                Directive::Exit | Directive::End => return Ok((data, directive)),
            };
        }
        Ok((data, Directive::Continue))
    }

    async fn task(&'a self, task: &'a Task, scope: Scope<'a>, input: Val) -> Outcome {
        let depth = scope.depth;
        self.life_cycle(task, scope, input).await.map_err(|problem| {
            self.host.observe(Event::Failed { name: &task.name, depth, problem: &problem });
            originating_at(&task.reference, problem)
        })
    }

    async fn life_cycle(&'a self, task: &'a Task, scope: Scope<'a>, raw_input: Val) -> Outcome {
        self.count_task(scope.depth).await?;
        let (name, depth) = (task.name.as_str(), scope.depth);
        let mut frame = Frame::new(self, scope);
        // Holding on to the input would make every update of it a copy.
        if task.recalls_its_input {
            frame.task = Some((task, self.host.now()));
            frame.raw_input = raw_input.clone();
            frame.input = raw_input.clone();
        }
        if let Some(condition) = &task.condition
            && !condition.holds(&raw_input, &frame)?
        {
            self.host.observe(Event::Skipped { name, depth });
            return Ok((raw_input, Directive::Skip));
        }
        self.host.observe(Event::Started { name, reference: &task.reference, depth });

        let input = frame.admit(task.input.as_ref(), raw_input)?;
        if task.recalls_its_input {
            frame.input = input.clone();
        }
        let limit = frame.optional_duration(task.timeout.as_ref(), &input)?;
        let (raw_output, directive) =
            self.within(limit, "The task", frame.act(task, input, limit)).await?;
        if task.recalls_its_input {
            frame.raw_output = raw_output.clone();
        }
        let output = frame.deliver(task.output.as_ref(), raw_output)?;

        if let Some(export) = &task.export {
            frame.scope = frame.scope.with("output", output.clone());
            if export.mapping.is_some() {
                self.context.replace(export.map(output.clone(), &frame)?);
            }
            export.validate(&self.context.borrow(), "context")?;
        }
        Ok((output, directive))
    }

    async fn within(
        &self,
        limit: Option<Duration>,
        subject: &str,
        work: impl Future<Output = Outcome>,
    ) -> Outcome {
        let Some(limit) = limit else { return work.await };
        Box::pin(self.host.within(limit, work)).await.unwrap_or_else(|| {
            Err(Problem::new(ProblemKind::Timeout, format!("{subject} timed out"))
                .with_detail(format!("it did not end within {limit:?}")))
        })
    }

    async fn count_task(&self, depth: usize) -> Result<(), Problem> {
        self.tasks.update(|count| count + 1);
        if depth > MAX_DEPTH {
            return Err(
                self.runaway(format!("tasks and functions are nested more than {MAX_DEPTH} deep"))
            );
        }
        if self.tasks.get() > MAX_TASKS {
            return Err(self.runaway(format!("it has run {MAX_TASKS} tasks")));
        }
        if let Some(problem) = self.host.overrun() {
            self.is_runaway.set(true);
            return Err(problem);
        }
        if self.tasks.get().is_multiple_of(TASKS_PER_BREATH) {
            self.host.breathe().await;
        }
        Ok(())
    }

    fn repeat(&self) -> Result<(), Problem> {
        self.repeats.update(|count| count + 1);
        if self.repeats.get() > MAX_REPEATS {
            return Err(self.runaway(format!("it has jumped back or retried {MAX_REPEATS} times")));
        }
        Ok(())
    }

    fn runaway(&self, detail: String) -> Problem {
        self.is_runaway.set(true);
        Problem::new(ProblemKind::Runtime, "The workflow does not seem to end").with_detail(detail)
    }
}

impl<H: Host> Frame<'_, H> {
    /// Validates, then transforms.
    fn admit(&self, input: Option<&Transform>, raw: Val) -> Result<Val, Problem> {
        let Some(input) = input else { return Ok(raw) };
        input.validate(&raw, "input")?;
        input.map(raw, self)
    }

    /// Transforms, then validates.
    fn deliver(&self, output: Option<&Transform>, raw: Val) -> Result<Val, Problem> {
        let Some(output) = output else { return Ok(raw) };
        let value = output.map(raw, self)?;
        output.validate(&value, "output")?;
        Ok(value)
    }
}

fn originating_at(reference: &str, mut problem: Problem) -> Problem {
    problem.instance.get_or_insert_with(|| reference.to_owned());
    problem
}

fn subdomain_in(input: &Val) -> Option<String> {
    match jq::to_json(jq::member(input, "subdomain")?).ok()? {
        Value::String(text) => Some(text),
        number @ Value::Number(_) => Some(number.to_string()),
        _ => None,
    }
}
