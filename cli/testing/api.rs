//! The `api` step. The doc comments are what editors show.

use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_data::Node;
use httptask_interpreter::Formula;
use schemars::JsonSchema;
use serde_json::{Value, json};
use zendesk_mock::Answer;

use super::expectation::Expectation;
use super::reader::Reader;

const METHODS: [(&str, &str); 5] =
    [("get", "GET"), ("post", "POST"), ("put", "PUT"), ("patch", "PATCH"), ("delete", "DELETE")];

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Api {
    /// By default `get`.
    #[schemars(with = "Option<String>")]
    pub(super) method: &'static str,
    /// With its query, such as `/api/v2/search?query=tags:vip`. It may be an expression.
    #[schemars(with = "String")]
    pub(super) path: Formula,
    /// Sent as JSON. `${ $name }` reads what an earlier step kept.
    #[schemars(with = "Option<Value>")]
    pub(super) body: Option<Formula>,
    /// The variable for the answer's body, or for the error that was expected.
    pub(super) r#as: Option<String>,
    /// What must come of it. Without `error`, it must succeed.
    #[schemars(with = "Option<Expectation>")]
    pub(super) expect: Expectation,
}

impl Reader<'_> {
    pub(super) fn api(&mut self, node: &Node<'_>) -> Option<Api> {
        let mut fields = node.fields()?;
        let method = fields.optional("method").map_or(Some("GET"), |node| node.choice(&METHODS));
        let path = fields.required("path").and_then(|node| match node.text()? {
            text if text.contains('{') && !text.trim_start().starts_with("${") => node.refuse(
                "nothing is filled in here",
                r#"write the whole path as one expression, like '${ "/api/v2/tickets/\($id)" }'"#,
            ),
            _ => Formula::value(&node, &self.variables),
        });
        let body = fields.optional("body").and_then(|node| Formula::value(&node, &self.variables));
        let (name, expect) = self.result(&mut fields);
        Some(Api { method: method?, path: path?, body, r#as: name, expect })
    }
}

/// The body of a success, or a refusal in the shape of a run's error.
pub(super) fn result(Answer { entry, body, .. }: &Answer) -> Result<Value, Value> {
    let content = match (serde_json::from_slice(body), str::from_utf8(body)) {
        (Ok(json), _) => json,
        (_, Ok("")) => Value::Null,
        (_, Ok(text)) => text.into(),
        (_, Err(_)) => BASE64_STANDARD.encode(body).into(),
    };
    if entry.status < 400 {
        return Ok(content);
    }
    let response = json!({ "statusCode": entry.status, "content": content });
    Err(json!({ "status": entry.status, "detail": entry.reason, "response": response }))
}
