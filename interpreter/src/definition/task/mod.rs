//! Tasks, and the flow between them.

pub(super) mod recovery;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use httptask_data::{Fields, Node, suggest};
use schemars::{JsonSchema, SchemaGenerator, json_schema};
use serde_json::Value;

use self::recovery::{Catch, Raised};
use super::call::CallKeys;
use super::data_flow::{Input, Output};
use super::duration::Timeout;
use super::named::Named;
use super::{Callee, Duration, Expression, HostCall, Reader, Template, Transform, variable_name};

/// The keys that say what a task does. `for` comes before `do`, which it also has.
const KINDS: [&str; 12] =
    ["call", "for", "do", "set", "switch", "fork", "try", "raise", "wait", "emit", "run", "listen"];

/// Those that come later are refused by name.
const SUPPORTED: usize = 10;

/// The position of each task that a `then` may name.
pub(super) type Siblings<'a> = BTreeMap<&'a str, usize>;

#[derive(Clone, Default)]
pub(crate) struct Tasks(pub(crate) Vec<Arc<Task>>);

/// One step of a workflow.
#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Task {
    #[schemars(skip)]
    pub(crate) name: String,
    #[schemars(skip)]
    pub(crate) reference: String,
    #[schemars(skip)]
    pub(super) secrets: Vec<String>,
    /// Whether an expression in it reads `$input` or `$task`.
    #[schemars(skip)]
    pub(crate) recalls_its_input: bool,
    #[schemars(flatten)]
    pub(crate) action: Action,
    /// Runs the task only if this holds. Otherwise its input is passed on.
    #[schemars(rename = "if")]
    pub(crate) condition: Option<Expression>,
    /// Validates and transforms the task's input.
    #[schemars(with = "Option<Input>")]
    pub(crate) input: Option<Transform>,
    /// Transforms and validates the task's output.
    #[schemars(with = "Option<Output>")]
    pub(crate) output: Option<Transform>,
    /// Replaces `$context`.
    #[schemars(with = "Option<Output>")]
    pub(crate) export: Option<Transform>,
    /// How long the task may take.
    #[schemars(with = "Option<Named<Timeout>>")]
    pub(crate) timeout: Option<Duration>,
    /// Where to go next: `continue`, `exit`, `end`, or a task in the same list.
    #[schemars(with = "Option<String>")]
    pub(crate) then: Directive,
    /// Notes of your own.
    #[schemars(with = "Option<BTreeMap<String, Value>>")]
    #[expect(dead_code, reason = "of no use to a run")]
    pub(super) metadata: (),
}

#[derive(Clone, JsonSchema)]
#[schemars(untagged)]
pub(crate) enum Action {
    Call(#[schemars(with = "CallKeys")] Callee),
    For {
        /// What to loop over.
        r#for: Loop,
        /// Checked before each turn; the loop ends when it does not hold.
        r#while: Option<Expression>,
        /// The tasks of one turn. Each turn's output is the next one's input.
        r#do: Tasks,
    },
    Do {
        /// Tasks in sequence.
        r#do: Tasks,
    },
    Set {
        /// The task's output: a map, or an expression.
        set: Template,
    },
    Switch {
        /// Named cases. The first whose `when` holds decides where to go.
        #[schemars(with = "Vec<BTreeMap<String, Case>>")]
        switch: Vec<Case>,
    },
    Fork {
        /// Tasks that run at the same time.
        fork: Fork,
    },
    Try {
        /// Tasks whose errors may be caught.
        r#try: Tasks,
        /// What to do about an error.
        catch: Box<Catch>,
    },
    Raise {
        /// Fails with an error.
        #[schemars(with = "Raise")]
        raise: Box<Raised>,
    },
    Wait {
        /// How long to wait.
        wait: Duration,
    },
    Emit {
        /// `event.with` holds the attributes of a CloudEvent, which is the task's output.
        #[schemars(with = "BTreeMap<String, Value>")]
        emit: Template,
    },
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Loop {
    /// The item's variable. By default `item`.
    #[schemars(with = "Option<String>")]
    pub(crate) each: String,
    /// The index's variable. By default `index`.
    #[schemars(with = "Option<String>")]
    pub(crate) at: String,
    /// An expression that gives a list, or the list itself.
    pub(crate) r#in: Template,
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Case {
    /// When the case applies. Without it, this is the default case.
    pub(crate) when: Option<Expression>,
    /// Where to go: `continue`, `exit`, `end`, or a task in the same list.
    #[schemars(with = "String")]
    pub(crate) then: Directive,
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Fork {
    /// The output is the list of their outputs, in this order.
    pub(crate) branches: Tasks,
    /// The first branch to succeed gives the output, and the others are stopped.
    #[schemars(default)]
    pub(crate) compete: bool,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
struct Raise {
    /// The error.
    error: Named<Raised>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Directive {
    Continue,
    /// Goes on as `Continue` does, from a task whose `if` did not hold.
    Skip,
    Exit,
    End,
    Jump(usize),
}

impl Directive {
    pub(super) fn read(node: &Node<'_>, siblings: &Siblings<'_>) -> Option<Self> {
        let words = [("continue", Self::Continue), ("exit", Self::Exit), ("end", Self::End)];
        let name = node.text()?;
        let word = words.iter().find(|(word, _)| *word == name).map(|(_, directive)| *directive);
        word.or_else(|| siblings.get(name.as_str()).copied().map(Self::Jump)).or_else(|| {
            let mend = suggest::one_of(
                &name,
                words.iter().map(|(word, _)| *word).chain(siblings.keys().copied()),
            );
            node.refuse(format!("there is no task `{name}` in this list"), mend)
        })
    }
}

impl Task {
    pub(crate) fn host_call(&self) -> Option<&HostCall> {
        match &self.action {
            Action::Call(Callee::Host(call)) => Some(call),
            _ => None,
        }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn tasks(&mut self, node: &Node<'a>) -> Option<Tasks> {
        let named = named_items(node)?;
        let mut siblings = Siblings::new();
        for (index, (name, task)) in named.iter().enumerate() {
            if *siblings.entry(name).or_insert(index) != index {
                task.warning(format!("another task in this list is named `{name}`"))
                    .at_key()
                    .mend("rename one; `then` and `--task` mean the first");
            }
        }
        Some(Tasks(
            named.iter().filter_map(|(name, task)| self.task(name, task, &siblings)).collect(),
        ))
    }

    pub(super) fn task(
        &mut self,
        name: &str,
        node: &Node<'a>,
        siblings: &Siblings<'_>,
    ) -> Option<Arc<Task>> {
        let (secrets_before, readers_before) =
            (self.expressions.named_secrets.len(), self.expressions.input_readers);
        let mut fields = node.fields()?;
        let condition = fields.optional("if").and_then(|node| self.expressions.condition(&node));
        let input = fields.optional("input").and_then(|node| self.transform(&node, "from"));
        let output = fields.optional("output").and_then(|node| self.transform(&node, "as"));
        let export = fields
            .optional("export")
            .and_then(|node| self.binding(&["output"], |reader| reader.transform(&node, "as")));
        let timeout = fields.optional("timeout").and_then(|node| self.timeout(&node));
        let then = fields
            .optional("then")
            .and_then(|node| Directive::read(&node, siblings))
            .unwrap_or(Directive::Continue);
        fields.optional("metadata");

        let Some(kind) = KINDS.into_iter().find(|kind| node.value.get(kind).is_some()) else {
            fields.ignore_the_rest();
            return refuse_kindless(name, node);
        };
        let action = self.action(kind, &mut fields, siblings)?;
        let task = Arc::new(Task {
            name: name.to_owned(),
            reference: node.pointer.clone(),
            secrets: self.expressions.named_secrets[secrets_before..].to_vec(),
            recalls_its_input: self.expressions.input_readers > readers_before,
            action,
            condition,
            input,
            output,
            export,
            timeout,
            then,
            metadata: (),
        });
        self.calls.extend(task.host_call().map(|_| task.clone()));
        Some(task)
    }

    fn action(
        &mut self,
        kind: &'static str,
        fields: &mut Fields<'a>,
        siblings: &Siblings<'_>,
    ) -> Option<Action> {
        let node = fields.required(kind)?;
        Some(match kind {
            "call" => Action::Call(self.call(&node, fields)?),
            "for" => self.r#loop(&node, fields)?,
            "do" => Action::Do { r#do: self.tasks(&node)? },
            "set" => Action::Set { set: self.expressions.expression_or_template(&node)? },
            "switch" => Action::Switch { switch: self.cases(&node, siblings)? },
            "fork" => Action::Fork { fork: self.fork(&node)? },
            "try" => {
                let tasks = self.tasks(&node);
                let catch =
                    self.catch(&fields.required_or("catch", "`{}` catches every error")?, siblings);
                Action::Try { r#try: tasks?, catch: catch?.into() }
            }
            "raise" => Action::Raise { raise: self.raise(&node)?.into() },
            "wait" => Action::Wait { wait: self.duration(&node)? },
            "emit" => Action::Emit { emit: self.event(&node)? },
            _ => {
                fields.refused("foreach");
                node.unsupported(
                    &format!("`{kind}`"),
                    "do that outside the workflow, or reach it with `call: http`",
                );
                return None;
            }
        })
    }

    fn r#loop(&mut self, node: &Node<'a>, task: &mut Fields<'a>) -> Option<Action> {
        let (condition, body) =
            (task.optional("while"), task.required_or("do", "the tasks of one turn"));
        let mut fields = node.fields()?;
        let (each, at) = (
            variable_name(fields.optional("each"), "item"),
            variable_name(fields.optional("at"), "index"),
        );
        let items = fields
            .required_or("in", "an expression that gives a list")
            .and_then(|node| self.expressions.expression_or_template(&node));
        let (r#while, body) = self.binding(&[&each, &at], |reader| {
            (
                condition.and_then(|node| reader.expressions.condition(&node)),
                body.and_then(|node| reader.tasks(&node)),
            )
        });
        Some(Action::For { r#for: Loop { each, at, r#in: items? }, r#while, r#do: body? })
    }

    fn cases(&mut self, node: &Node<'a>, siblings: &Siblings<'_>) -> Option<Vec<Case>> {
        let mut has_default = false;
        let cases = named_items(node)?.into_iter().filter_map(|(_, case)| {
            let mut fields = case.fields()?;
            let when = fields.optional("when");
            if when.is_none() && std::mem::replace(&mut has_default, true) {
                case.error("a switch has one default case").at_key().mend("add `when` to this one");
            }
            let when = when.and_then(|node| self.expressions.condition(&node));
            Some(Case {
                when,
                then: Directive::read(&fields.required_or("then", "where to go")?, siblings)?,
            })
        });
        Some(cases.collect())
    }

    fn fork(&mut self, node: &Node<'a>) -> Option<Fork> {
        let mut fields = node.fields()?;
        let compete = fields.optional("compete").and_then(|node| node.boolean()).unwrap_or(false);
        let list = fields.required("branches")?;
        let named = named_items(&list)?;
        if named.is_empty() {
            return list.refuse("a fork needs a branch", "list at least one task");
        }
        // Branches run side by side, so none can go on to another.
        let branches =
            named.iter().filter_map(|(name, branch)| self.task(name, branch, &Siblings::new()));
        Some(Fork { branches: Tasks(branches.collect()), compete })
    }

    fn event(&mut self, node: &Node<'_>) -> Option<Template> {
        let attributes = node
            .fields()?
            .required("event")?
            .fields()?
            .required_or("with", "the event's attributes")?;
        let mut fields = attributes.fields()?;
        fields.required_or("type", "such as com.example.ticket.closed");
        fields.ignore_the_rest();
        self.expressions.template(&attributes)
    }
}

/// Reads a list whose items are each `- name: ...`.
fn named_items<'a>(list: &Node<'a>) -> Option<Vec<(&'a str, Node<'a>)>> {
    if list.value.is_object() {
        return list.refuse("this must be a list", "put `- ` before each name");
    }
    let named = list.items()?.into_iter().filter_map(|item| {
        let mut entries = item.entries()?;
        let lacks_a_name = entries
            .first()
            .is_none_or(|(key, value)| KINDS.contains(key) && !value.value.is_object());
        match entries.len() {
            _ if lacks_a_name => item.refuse(
                "this item has no name",
                "write `- someName:` and indent the rest under it",
            ),
            1 => entries.pop(),
            _ => {
                let mend = format!(
                    "indent it further, under `{}`, or start a new item with `- `",
                    entries[0].0
                );
                entries[1]
                    .1
                    .error("an item of this list has one key, its name")
                    .at_key()
                    .mend(mend);
                None
            }
        }
    });
    Some(named.collect())
}

fn refuse_kindless<T>(name: &str, node: &Node<'_>) -> Option<T> {
    let misspelt = node.entries()?.into_iter().find_map(|(key, value)| {
        Some((
            key,
            value,
            suggest::nearest(key, KINDS[..SUPPORTED].iter().copied()).filter(|_| key != "with")?,
        ))
    });
    match misspelt {
        Some((key, value, kind)) => value
            .error(format!("unknown key `{key}`"))
            .at_key()
            .mend(format!("did you mean `{kind}`?")),
        None => node
            .error(format!("the task `{name}` does not say what it does"))
            .at_key()
            .mend(format!("add one of `{}`", KINDS[..SUPPORTED].join("`, `"))),
    };
    None
}

impl JsonSchema for Tasks {
    fn schema_name() -> Cow<'static, str> {
        "Tasks".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> schemars::Schema {
        json_schema!({
            "description": "A list of tasks, each written `- name:` with the task under it.",
            "type": "array",
            "items": { "type": "object", "minProperties": 1, "maxProperties": 1, "additionalProperties": generator.subschema_for::<Task>() },
        })
    }
}
