use std::time::SystemTime;

use httptask_data::{Finding, Node, Problem};
use serde_json::{Map, Value};

use crate::definition::{Expressions, Template};
use crate::jq::{self, Bindings, Val};

/// A value with expressions that stands outside any workflow, as in a test file.
#[derive(Debug)]
pub struct Formula(Template);

impl Formula {
    /// Reads a value whose strings may be `${ }` expressions over `variables`.
    pub fn value(node: &Node<'_>, variables: &[String]) -> Option<Self> {
        Expressions::over(variables).template(node).map(Self)
    }

    /// Reads a condition, with or without its `${ }`.
    pub fn condition(node: &Node<'_>, variables: &[String]) -> Option<Self> {
        Expressions::over(variables)
            .condition(node)
            .map(|expression| Self(Template::Expression(expression)))
    }

    /// Whether a condition that gave `verdict` holds, as `assert` would judge it.
    pub fn holds(verdict: &Value) -> bool {
        jq::is_proof(&jq::from_json(verdict))
    }

    /// Evaluates it on `input`.
    pub fn evaluate(
        &self,
        input: &Value,
        variables: &Map<String, Value>,
        now: SystemTime,
    ) -> Result<Value, Box<Finding>> {
        let explain = |mut problem: Problem| {
            Box::new(
                problem.findings.pop().unwrap_or_else(|| Finding::error("", problem.to_string())),
            )
        };
        let value =
            self.0.evaluate(jq::from_json(input), &Given { variables, now }).map_err(explain)?;
        jq::to_json(&value).map_err(explain)
    }
}

struct Given<'a> {
    variables: &'a Map<String, Value>,
    now: SystemTime,
}

impl Bindings for Given<'_> {
    fn variable(&self, name: &str) -> Val {
        self.variables.get(name).map(jq::from_json).unwrap_or_default()
    }

    fn now(&self) -> SystemTime {
        self.now
    }
}
