//! `input`, `output` and `export`.

use std::sync::Arc;

use httptask_data::{Node, Problem, ProblemKind};
use schemars::JsonSchema;
use serde_json::Value;

use super::{Reader, Template};
use crate::jq::{self, Bindings, Val};

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
pub(super) struct Input {
    /// What the raw input must look like.
    schema: Option<Schema>,
    /// A jq expression, or a map of them, that makes the input from the raw input.
    from: Option<Template>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
pub(super) struct Output {
    /// What the result of `as` must look like.
    schema: Option<Schema>,
    /// A jq expression, or a map of them, evaluated on the output.
    r#as: Option<Template>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
struct Schema {
    /// Only `json`, for JSON Schema.
    format: Option<String>,
    /// The JSON Schema itself.
    document: Value,
}

/// A mapping and a schema, either of which may be absent.
#[derive(Clone)]
pub(crate) struct Transform {
    pub(crate) mapping: Option<Template>,
    schema: Option<Arc<jsonschema::Validator>>,
}

impl Transform {
    pub(crate) fn map(&self, value: Val, bindings: &dyn Bindings) -> Result<Val, Problem> {
        match &self.mapping {
            Some(mapping) => mapping.evaluate(value, bindings),
            None => Ok(value),
        }
    }

    /// Checks `value`, which the message calls `what`.
    pub(crate) fn validate(&self, value: &Val, what: &str) -> Result<(), Problem> {
        const REPORTED: usize = 10;
        let Some(schema) = &self.schema else { return Ok(()) };
        let value = jq::to_json(value)?;
        let describe = |error: jsonschema::ValidationError<'_>| {
            error.masked_with(format!("{what}{}", error.instance_path())).to_string()
        };
        let errors: Vec<_> = schema.iter_errors(&value).take(REPORTED).map(describe).collect();
        if errors.is_empty() {
            return Ok(());
        }
        Err(Problem::new(ProblemKind::Validation, format!("The {what} does not match its schema"))
            .with_detail(errors.join("; ")))
    }
}

impl Reader<'_> {
    pub(super) fn transform(&mut self, node: &Node<'_>, key: &'static str) -> Option<Transform> {
        if node.value.is_string() {
            return node.refuse(
                "an expression cannot stand here by itself",
                format!("put it under `{key}:`"),
            );
        }
        let mut fields = node.fields()?;
        let mapping =
            fields.optional(key).and_then(|node| self.expressions.expression_or_template(&node));
        let schema = fields.optional("schema").as_ref().and_then(schema);
        Some(Transform { mapping, schema })
    }
}

fn schema(node: &Node<'_>) -> Option<Arc<jsonschema::Validator>> {
    let mut fields = node.fields()?;
    if let Some(format) = fields.optional("format")
        && !format.text()?.to_lowercase().starts_with("json")
    {
        format.error("only JSON Schema is supported").mend("write `json`");
    }
    if let Some(resource) = fields.refused("resource").filter(|_| node.get("document").is_none()) {
        resource.unsupported(
            "a schema from an external `resource`",
            "write the schema out under `document`",
        );
        return None;
    }
    let document = fields.required_or("document", "the JSON Schema")?;
    match jsonschema::validator_for(document.value) {
        Ok(validator) => Some(Arc::new(validator)),
        Err(error) => document.refuse(
            format!("not a usable JSON Schema: {error}"),
            "correct it; a `$ref` must stay inside it",
        ),
    }
}
