use std::borrow::Cow;
use std::time;

use httptask_data::{Findings, Node, Problem};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

use super::expression::enclosed;
use super::{Expression, Reader};
use crate::jq::{self, Bindings, Val};

/// Long enough for anything, and far from where clocks overflow.
const LONGEST: time::Duration = time::Duration::from_secs(100 * 365 * 86_400);
const UNITS: [(&str, u32); 5] = [
    ("days", 86_400_000),
    ("hours", 3_600_000),
    ("minutes", 60_000),
    ("seconds", 1000),
    ("milliseconds", 1),
];

#[derive(Clone, Debug)]
pub(crate) enum Duration {
    Fixed(time::Duration),
    Computed(Expression),
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
pub(super) struct Timeout {
    /// When to give up, with a `timeout` error of status 408.
    after: Duration,
}

impl Duration {
    pub(crate) fn evaluate(
        &self,
        input: &Val,
        bindings: &dyn Bindings,
    ) -> Result<time::Duration, Problem> {
        match self {
            Self::Fixed(duration) => Ok(*duration),
            Self::Computed(expression) => {
                let value = jq::to_json(&expression.evaluate(input.clone(), bindings)?)?;
                let findings = Findings::default();
                let read = findings.conclude(fixed(&findings.root(&value)));
                read.map(|(duration, _)| duration)
                    .map_err(|findings| expression.problem(findings[0].to_string()))
            }
        }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn duration(&mut self, node: &Node<'_>) -> Option<Duration> {
        match node.value.as_str().and_then(enclosed) {
            Some(_) => self.expressions.expression(node).map(Duration::Computed),
            None => fixed(node).map(Duration::Fixed),
        }
    }

    pub(super) fn timeout(&mut self, node: &Node<'a>) -> Option<Duration> {
        let after = self
            .components
            .resolve("timeouts", node)?
            .fields()?
            .required_or("after", "a duration, such as PT30S")?;
        self.duration(&after)
    }
}

fn fixed(node: &Node<'_>) -> Option<time::Duration> {
    let duration = if node.value.as_object().is_some_and(|units| !units.is_empty()) {
        let mut fields = node.fields()?;
        let parts = UNITS.map(|(unit, milliseconds)| {
            let count = fields.optional(unit).and_then(|node| node.number());
            time::Duration::from_millis(count.unwrap_or(0)).saturating_mul(milliseconds)
        });
        parts.into_iter().fold(time::Duration::ZERO, time::Duration::saturating_add)
    } else {
        node.value.as_str().and_then(iso_8601).or_else(|| {
            node.refuse(
                "this is not a duration",
                "write `PT30S` (ISO 8601, in units up to weeks) or `{ seconds: 30 }`",
            )
        })?
    };
    if duration > LONGEST {
        return node.refuse("this duration is longer than 100 years", "write a shorter one");
    }
    Some(duration)
}

fn iso_8601(text: &str) -> Option<time::Duration> {
    let span = jiff::fmt::temporal::SpanParser::new().parse_span(text.trim()).ok()?;
    span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?.try_into().ok()
}

impl JsonSchema for Duration {
    fn schema_name() -> Cow<'static, str> {
        "Duration".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let units: serde_json::Value = UNITS
            .iter()
            .map(|(unit, _)| (*unit, serde_json::json!({ "type": "integer", "minimum": 0 })))
            .collect();
        json_schema!({
            "description": "ISO 8601 such as `PT30S`, a map such as `{ seconds: 30 }`, or an expression \
                that gives either.",
            "type": ["string", "object"],
            "properties": units,
            "additionalProperties": false,
        })
    }
}
