//! A workflow as it is written.
//!
//! These types are the model that a run walks, and the source of the JSON Schema: their doc
//! comments are what editors show.

mod call;
mod components;
mod data_flow;
mod duration;
mod each;
mod expression;
mod interpolation;
mod named;
mod outline;
mod reach;
mod task;

use std::collections::BTreeMap;
use std::sync::Arc;

use httptask_data::{Finding, Findings, Node, suggest};
use schemars::JsonSchema;
use serde_json::Value;

pub(crate) use self::call::{Callee, HostCall};
pub(crate) use self::data_flow::Transform;
pub(crate) use self::duration::Duration;
pub(crate) use self::each::{Each, OnError, read_concurrency};
pub(crate) use self::expression::{Expression, Expressions, Template};
use self::named::Components;
pub use self::outline::Outline;
pub(crate) use self::reach::Reach;
pub(crate) use self::task::recovery::{Backoff, Catch, ErrorFilter, Raised, Retry};
pub(crate) use self::task::{Action, Directive, Fork, Loop, Task, Tasks};
use crate::jq::{self, Val};

/// The variables that every expression has.
const VARIABLES: [&str; 6] = ["context", "input", "secrets", "task", "workflow", "runtime"];

/// The functions that a [`Host`](crate::Host) can call.
pub trait Functions {
    /// Their short names.
    fn names(&self) -> &[&str];

    /// Finds the mistakes in a call's `arguments`, with pointers relative to them.
    /// The values at the `deferred` pointers come from expressions, and are not known yet.
    fn check(&self, function: &str, arguments: &Value, deferred: &[String]) -> Vec<Finding>;
}

/// A workflow that has been read and checked.
#[derive(Clone)]
pub struct Workflow {
    pub(crate) definition: Definition,
    /// The file as it is written, if an expression can see it.
    pub(crate) source: Val,
    /// Only this task is run, with the workflow's input as its variables too.
    pub(crate) is_excerpt: bool,
    pub(crate) declared_secrets: Option<Vec<String>>,
    /// By the name of each function. Empty if there is no `each`.
    pub(crate) reaches: BTreeMap<String, Reach>,
    reads_any_secret: bool,
    secrets: Vec<String>,
    calls: Vec<Arc<Task>>,
    warnings: Vec<Finding>,
}

/// A workflow in the Open Workflow Specification 1.0, as httptask runs it.
#[derive(Clone, Default, JsonSchema)]
#[schemars(rename = "Workflow", deny_unknown_fields)]
pub(crate) struct Definition {
    /// Names the workflow.
    #[schemars(with = "Document")]
    #[expect(dead_code, reason = "checked, and of no use to a run")]
    document: (),
    /// Validates and transforms the workflow's input.
    #[schemars(with = "Option<data_flow::Input>")]
    pub(crate) input: Option<Transform>,
    /// What tasks can refer to by name.
    #[schemars(rename = "use", with = "Option<components::Use>")]
    pub(crate) functions: BTreeMap<String, Arc<Task>>,
    /// The tasks, in order.
    #[schemars(rename = "do")]
    pub(crate) tasks: Tasks,
    /// How long the whole run may take.
    #[schemars(with = "Option<named::Named<duration::Timeout>>")]
    pub(crate) timeout: Option<Duration>,
    /// Transforms and validates the workflow's output.
    #[schemars(with = "Option<data_flow::Output>")]
    pub(crate) output: Option<Transform>,
    /// Only `{ language: jq, mode: strict }`, the default, is supported.
    #[schemars(with = "Option<BTreeMap<String, String>>")]
    #[expect(dead_code, reason = "checked, and of no use to a run")]
    evaluate: (),
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
struct Document {
    /// The version of the specification: 1.0.3.
    dsl: String,
    /// A group of workflows.
    namespace: String,
    /// The workflow's name.
    name: String,
    /// The workflow's own version, such as 1.0.0.
    version: String,
    /// A title for people.
    title: Option<String>,
    /// What it does, in Markdown.
    summary: Option<String>,
    /// Labels.
    tags: Option<BTreeMap<String, Value>>,
    /// Anything else.
    metadata: Option<BTreeMap<String, Value>>,
}

/// What reading one file needs at every level.
struct Reader<'a> {
    host_functions: &'a dyn Functions,
    findings: &'a Findings,
    components: Components<'a>,
    expressions: Expressions,
    /// The tasks that call the host, in the order they are written.
    calls: Vec<Arc<Task>>,
    has_each: bool,
}

impl Workflow {
    /// Reads a workflow, or one bare task.
    ///
    /// # Errors
    ///
    /// All its mistakes, warnings included.
    pub fn read(source: &Value, functions: &dyn Functions) -> Result<Self, Vec<Finding>> {
        let findings = Findings::default();
        let mut reader = Reader {
            host_functions: functions,
            findings: &findings,
            components: Components::default(),
            expressions: Expressions::over(&VARIABLES),
            calls: Vec::new(),
            has_each: false,
        };
        let root = findings.root(source);
        let definition = match source.get("call") {
            Some(function) if source.get("do").is_none() => reader
                .task(function.as_str().unwrap_or("task"), &root, &BTreeMap::new())
                .map(|task| Definition { tasks: Tasks(vec![task]), ..Definition::default() }),
            _ => reader.definition(&root),
        };
        let (definition, warnings) = findings.conclude(definition)?;

        let Reader { expressions, mut calls, has_each, .. } = reader;
        let reaches = if has_each { Reach::of_functions(&source["use"]) } else { BTreeMap::new() };
        // The first call of `do` is the one a reader of the file would call first.
        calls.sort_by_key(|task| task.reference.starts_with("/use/"));
        let source = if expressions.mention("workflow") || expressions.mention("task") {
            jq::from_json(source)
        } else {
            Val::Null
        };
        let reads_any_secret =
            expressions.declared_secrets.is_none() && expressions.mention_any_secret();
        let declared_secrets = expressions.declared_secrets;
        let mut workflow = Self {
            definition,
            source,
            is_excerpt: false,
            reaches,
            reads_any_secret,
            declared_secrets,
            secrets: Vec::new(),
            calls,
            warnings,
        };
        let connections = workflow.connections();
        let declared = workflow
            .declared_secrets
            .iter()
            .flatten()
            .filter(|name| !connections.contains(&name.as_str()));
        workflow.secrets = distinct(declared.cloned().chain(expressions.named_secrets));
        Ok(workflow)
    }

    /// The mistakes that do not stop it from running.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// The secrets it cannot run without.
    pub fn secrets(&self) -> &[String] {
        &self.secrets
    }

    /// Whether it may also read secrets that it does not name, as a bare task may.
    pub fn may_read_any_secret(&self) -> bool {
        self.reads_any_secret
    }

    /// The names in its `oauth2: { use: NAME }` policies: each a connection, or else a secret.
    pub fn connections(&self) -> Vec<&str> {
        distinct(
            self.calls
                .iter()
                .filter_map(|task| task.host_call())
                .flat_map(|call| call.connections.iter().map(String::as_str)),
        )
    }

    /// The names of the tasks that call the host, in the order they are written.
    pub fn call_names(&self) -> impl Iterator<Item = &str> {
        self.calls.iter().map(|task| task.name.as_str())
    }

    /// A workflow that only makes the call of the task `name`, by default the first call. A task's
    /// JSON pointer names it too.
    ///
    /// Its input stands in for all that the rest would have provided: it is the task's input and
    /// `$context`, and its members are the variables of enclosing loops.
    ///
    /// # Errors
    ///
    /// There is no such call.
    pub fn excerpt(&self, name: Option<&str>) -> Result<Self, Finding> {
        let is_meant =
            |task: &&Arc<Task>| name.is_none_or(|name| name == task.name || name == task.reference);
        let Some(task) = self.calls.iter().find(is_meant) else {
            let mut finding = Finding::error("/do", "no task here sends a request");
            if let Some(name) = name {
                finding.message = format!("no task named `{name}` sends a request");
                finding.mend(suggest::one_of(name, self.call_names()));
            }
            return Err(finding);
        };
        let only = Arc::new(Task {
            condition: None,
            output: None,
            export: None,
            then: Directive::Continue,
            ..Task::clone(task)
        });
        Ok(Self {
            definition: Definition { tasks: Tasks(vec![only.clone()]), ..Definition::default() },
            is_excerpt: true,
            secrets: distinct(task.secrets.iter().cloned()),
            calls: vec![only],
            ..self.clone()
        })
    }

    /// The JSON Schema of a workflow file. `arguments` gives the schema of `with` for each of the
    /// host's functions; it must not hold references.
    pub fn schema(arguments: impl IntoIterator<Item = (String, Value)>) -> Value {
        let mut schema = schemars::schema_for!(Definition).to_value();
        let arguments = arguments.into_iter().chain(call::own_schemas());
        let rules = arguments.map(|(function, with)| {
            serde_json::json!({
                "if": { "required": ["call"], "properties": { "call": { "enum": [function, call::qualified(&function)] } } },
                "then": { "required": ["with"], "properties": { "with": with } },
            })
        });
        schema["$defs"]["Task"]["allOf"] = rules.collect();
        let [dialect, definitions] = ["$schema", "$defs"]
            .map(|key| schema.as_object_mut().and_then(|schema| schema.shift_remove(key)));
        serde_json::json!({
            "$schema": dialect,
            "title": "httptask workflow",
            "description": "A workflow, or one bare task.",
            "if": { "required": ["call"] },
            "then": { "$ref": "#/$defs/Task" },
            "else": schema,
            "$defs": definitions,
        })
    }
}

impl std::fmt::Debug for Workflow {
    // The source may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Workflow")
            .field("calls", &self.call_names().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}

impl<'a> Reader<'a> {
    fn definition(&mut self, root: &Node<'a>) -> Option<Definition> {
        if root.value.is_null() {
            return root.refuse(
                "the file is empty",
                "write `document:` and `do:`, or one task with `call:` and `with:`",
            );
        }
        let mut fields = root.fields()?;
        let advice = "{ dsl: 1.0.3, namespace: default, name: my-workflow, version: 1.0.0 }";
        fields.required_or("document", advice).as_ref().and_then(check_document);
        fields.optional("evaluate").as_ref().and_then(check_evaluate);
        if let Some(schedule) = fields.refused("schedule") {
            schedule
                .unsupported("`schedule`", "start the run from cron, CI or a Temporal schedule");
        }
        self.expressions.declared_secrets = Some(Vec::new());
        let functions =
            fields.optional("use").and_then(|node| self.components(&node)).unwrap_or_default();
        let input = fields.optional("input").and_then(|node| self.transform(&node, "from"));
        let tasks =
            fields.required_or("do", "the list of tasks").and_then(|node| self.tasks(&node));
        let timeout = fields.optional("timeout").and_then(|node| self.timeout(&node));
        let output = fields.optional("output").and_then(|node| self.transform(&node, "as"));
        Some(Definition {
            input,
            functions,
            tasks: tasks?,
            timeout,
            output,
            ..Definition::default()
        })
    }

    /// Reads with more variables in scope.
    fn binding<T>(&mut self, names: &[&str], read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.expressions.variables.len();
        self.expressions.variables.extend(names.iter().map(|name| (*name).to_owned()));
        let result = read(self);
        self.expressions.variables.truncate(outer);
        result
    }
}

fn check_document(node: &Node<'_>) -> Option<()> {
    let mut fields = node.fields()?;
    for key in ["namespace", "name", "version"] {
        fields.required(key).and_then(|node| node.text());
    }
    for key in ["title", "summary", "tags", "metadata"] {
        fields.optional(key);
    }
    let dsl = fields.required_or("dsl", "1.0.3")?;
    let version = dsl.text()?;
    if version != "1.0" && !version.starts_with("1.0.") {
        dsl.error(format!("version {version} of the specification is not supported"))
            .mend("write `1.0.3`");
    }
    Some(())
}

fn check_evaluate(node: &Node<'_>) -> Option<()> {
    let mut fields = node.fields()?;
    for (key, only) in [("language", "jq"), ("mode", "strict")] {
        let Some(node) = fields.optional(key) else { continue };
        match node.text()?.trim().to_lowercase().as_str() {
            other @ ("loose" | "js") => {
                node.unsupported(&format!("`{key}: {other}`"), &format!("write `{only}`"))
            }
            _ => {
                node.choice(&[(only, ())]);
            }
        }
    }
    Some(())
}

/// Reads the name of a variable that a task binds.
fn variable_name(node: Option<Node<'_>>, default: &str) -> String {
    let Some((node, name)) = node.and_then(|node| node.text().map(|name| (node, name))) else {
        return default.to_owned();
    };
    if VARIABLES.contains(&name.as_str()) {
        node.error(format!("`${name}` is a built-in variable")).mend("choose another name");
    } else if !suggest::is_identifier(&name) {
        node.error(format!("`{name}` cannot be the name of a variable"))
            .mend("use letters, digits and `_`, without a `$`");
    }
    name
}

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}
