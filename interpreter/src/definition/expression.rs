//! Runtime expressions, and values that hold them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use httptask_data::{Finding, Node, Problem, ProblemKind, pointer, suggest};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::Value;

use super::interpolation;
use crate::jq::{self, Bindings, Program, Val};

/// A jq expression at its place in a file.
#[derive(Clone)]
pub(crate) struct Expression {
    program: Arc<Program>,
    pub(crate) source: String,
    pub(crate) pointer: String,
}

/// A value in which each `${ }` string is an expression.
#[derive(Clone, Debug)]
pub(crate) enum Template {
    Scalar(Value),
    Expression(Expression),
    List(Vec<Template>),
    Map(Vec<(String, Template)>),
}

/// Compiles the expressions of one file, and keeps track of what they may use and do use.
#[derive(Default)]
pub(crate) struct Expressions {
    /// The variables in scope, innermost last.
    pub(super) variables: Vec<String>,
    /// The secrets that may be named. `None` allows any.
    pub(super) declared_secrets: Option<Vec<String>>,
    /// Every secret named so far, repeats included.
    pub(super) named_secrets: Vec<String>,
    /// How many expressions so far read `$input` or `$task`.
    pub(super) input_readers: usize,
    programs: BTreeMap<String, Arc<Program>>,
}

impl Expressions {
    pub(crate) fn over(variables: &[impl AsRef<str>]) -> Self {
        Self {
            variables: variables.iter().map(|name| name.as_ref().to_owned()).collect(),
            ..Self::default()
        }
    }

    /// Reads a place where only an expression makes sense, so that `${ }` is optional.
    pub(crate) fn expression(&mut self, node: &Node<'_>) -> Option<Expression> {
        let text = node.text()?;
        self.compile(node, &text, enclosed(&text).unwrap_or(&text))
    }

    /// Reads an expression that must hold or not.
    pub(crate) fn condition(&mut self, node: &Node<'_>) -> Option<Expression> {
        let condition = self.expression(node)?;
        if condition.program.is_assignment {
            return node.refuse("`=` assigns, so this would always hold", "compare with `==`");
        }
        Some(condition)
    }

    /// Reads an expression, or a map or list that holds expressions.
    pub(super) fn expression_or_template(&mut self, node: &Node<'_>) -> Option<Template> {
        if node.value.is_string() {
            self.expression(node).map(Template::Expression)
        } else {
            self.template(node)
        }
    }

    /// Reads a value. One with a mistake keeps its shape, so that the rest can still be checked.
    pub(crate) fn template(&mut self, node: &Node<'_>) -> Option<Template> {
        Some(match node.value {
            Value::Array(_) => Template::List(
                node.items()?.iter().filter_map(|item| self.template(item)).collect(),
            ),
            Value::Object(_) => {
                let entries = node.entries()?.into_iter();
                Template::Map(
                    entries
                        .filter_map(|(key, value)| Some((key.to_owned(), self.template(&value)?)))
                        .collect(),
                )
            }
            Value::String(text) if text.contains("${") => {
                let expression = match enclosed(text) {
                    Some(source) => self.compile(node, text, source),
                    None => interpolation::refuse(node, text, &self.variables),
                };
                Template::Expression(expression.or_else(|| self.compile(node, ".", "."))?)
            }
            scalar => {
                if scalar.as_str().is_some_and(|text| text.contains("$secrets.")) {
                    node.warning("this is plain text, and no secret is put into it")
                        .mend("write an expression, such as ${ \"Bearer \\($secrets.token)\" }");
                }
                Template::Scalar(scalar.clone())
            }
        })
    }

    fn compile(&mut self, node: &Node<'_>, text: &str, source: &str) -> Option<Expression> {
        let program = match self.programs.get(source) {
            Some(program) => program.clone(),
            None => match Program::compile(source) {
                Ok(program) => {
                    self.programs.entry(source.to_owned()).or_insert(Arc::new(program)).clone()
                }
                Err(_) if source.contains("${") || interpolation::is_placeholder(text) => {
                    return interpolation::refuse(node, text, &self.variables);
                }
                Err(flaw) => return node.refuse(flaw.message, flaw.mend),
            },
        };
        for name in program.variables.iter().filter(|name| !self.variables.contains(name)) {
            if name == "authorization" {
                node.unsupported(
                    "`$authorization`",
                    "put the policy under `authentication`, or read `$secrets`",
                );
                continue;
            }
            let in_scope: Vec<_> = self.variables.iter().map(|name| format!("${name}")).collect();
            let mend = suggest::one_of(&format!("${name}"), in_scope.iter().map(String::as_str));
            node.error(format!("there is no variable `${name}` here")).mend(mend);
        }
        for name in &program.secrets {
            self.name_secret(node, name);
        }
        self.input_readers +=
            usize::from(program.variables.iter().any(|name| name == "input" || name == "task"));
        Some(Expression {
            program,
            source: source.trim().to_owned(),
            pointer: node.pointer.clone(),
        })
    }

    /// Whether any expression so far reads the variable `name`.
    pub(super) fn mention(&self, name: &str) -> bool {
        self.programs.values().any(|program| program.variables.iter().any(|read| read == name))
    }

    /// Whether any expression so far reads secrets without naming them.
    pub(super) fn mention_any_secret(&self) -> bool {
        self.programs.values().any(|program| program.reads_any_secret)
    }

    fn name_secret(&mut self, node: &Node<'_>, name: &str) {
        if let Some(declared) = self
            .declared_secrets
            .as_ref()
            .filter(|declared| !declared.iter().any(|known| known == name))
        {
            let mend = match suggest::nearest(name, declared.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("declare it at the top: `use: {{ secrets: [{name}] }}`"),
            };
            node.error(format!("the secret `{name}` is not declared")).mend(mend);
        }
        self.named_secrets.push(name.to_owned());
    }
}

/// The inside of `${ }`, if that is all there is to `text`.
pub(super) fn enclosed(text: &str) -> Option<&str> {
    text.trim().strip_prefix("${")?.strip_suffix('}')
}

impl Expression {
    pub(crate) fn evaluate(&self, input: Val, bindings: &dyn Bindings) -> Result<Val, Problem> {
        self.program.run(input, bindings).map_err(|cause| self.problem(cause))
    }

    pub(crate) fn holds(&self, input: &Val, bindings: &dyn Bindings) -> Result<bool, Problem> {
        self.evaluate(input.clone(), bindings).map(|value| jq::is_true(&value))
    }

    pub(crate) fn problem(&self, cause: String) -> Problem {
        let mut problem =
            Problem::new(ProblemKind::Expression, "An expression failed").with_detail(&cause);
        problem
            .findings
            .push(Finding::error(&*self.pointer, format!("this expression failed: {cause}")));
        problem
    }
}

impl Template {
    /// Takes the input by value: an expression that is its only owner updates it in place.
    pub(crate) fn evaluate(&self, input: Val, bindings: &dyn Bindings) -> Result<Val, Problem> {
        match self {
            Self::Scalar(value) => Ok(jq::from_json(value)),
            Self::Expression(expression) => expression.evaluate(input, bindings),
            Self::List(items) => {
                items.iter().map(|item| item.evaluate(input.clone(), bindings)).collect()
            }
            Self::Map(entries) => {
                let inputs = std::iter::repeat_n(input, entries.len());
                let entries = entries.iter().zip(inputs).map(|((key, value), input)| {
                    Ok((key.as_str(), value.evaluate(input, bindings)?))
                });
                entries.collect::<Result<Vec<_>, Problem>>().map(jq::object)
            }
        }
    }

    /// The same for a value that leaves the interpreter.
    pub(crate) fn to_json(&self, input: &Val, bindings: &dyn Bindings) -> Result<Value, Problem> {
        match self {
            Self::Scalar(value) => Ok(value.clone()),
            Self::Expression(expression) => {
                jq::to_json(&expression.evaluate(input.clone(), bindings)?)
            }
            Self::List(items) => items.iter().map(|item| item.to_json(input, bindings)).collect(),
            Self::Map(entries) => entries
                .iter()
                .map(|(key, value)| Ok((key, value.to_json(input, bindings)?)))
                .collect(),
        }
    }

    /// The value as far as it is known, with the pointer of each expression added to `deferred`.
    pub(super) fn known_part(&self, at: &str, deferred: &mut Vec<String>) -> Value {
        self.render(at, &mut |_, at| {
            deferred.push(at.to_owned());
            "${ }".into()
        })
    }

    /// As it would be written.
    pub(super) fn written(&self) -> Value {
        self.render("", &mut |expression, _| format!("${{ {} }}", expression.source).into())
    }

    /// The value, with what `stand_in` gives for each expression and its pointer.
    fn render(&self, at: &str, stand_in: &mut dyn FnMut(&Expression, &str) -> Value) -> Value {
        match self {
            Self::Scalar(value) => value.clone(),
            Self::Expression(expression) => stand_in(expression, at),
            Self::List(items) => items
                .iter()
                .enumerate()
                .map(|(index, item)| item.render(&format!("{at}/{index}"), stand_in))
                .collect(),
            Self::Map(entries) => entries
                .iter()
                .map(|(key, value)| {
                    (key.as_str(), value.render(&pointer::child(at, key), stand_in))
                })
                .collect(),
        }
    }

    /// The part at `pointer`, whose keys need no escaping.
    pub(super) fn part_mut(&mut self, pointer: &str) -> Option<&mut Self> {
        pointer.split('/').skip(1).try_fold(self, |template, key| match template {
            Self::Map(entries) => {
                entries.iter_mut().find(|(name, _)| name == key).map(|(_, value)| value)
            }
            _ => None,
        })
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Expression({})", self.pointer)
    }
}

impl JsonSchema for Expression {
    fn schema_name() -> Cow<'static, str> {
        "Expression".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "description": "A jq expression. The `${ }` around it is optional here.", "type": ["string", "boolean"] })
    }
}

impl JsonSchema for Template {
    fn schema_name() -> Cow<'static, str> {
        "Template".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "description": "Any value. A string that is wholly `${ ... }` is a jq expression." })
    }
}
