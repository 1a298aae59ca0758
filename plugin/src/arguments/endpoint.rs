//! `endpoint`: a URL, perhaps with a policy.

use httptask_data::Node;
use serde_json::{Value, json};
use url::Url;

use super::authentication::{self, Authentication};
use super::schema::{self, Keys};
use super::{Context, uri};

pub(crate) fn read(node: &Node<'_>, context: Context<'_>) -> Option<(Url, Option<Authentication>)> {
    if !node.value.is_object() {
        return Some((uri::read(node, context)?, None));
    }
    let mut fields = node.fields()?;
    let url = fields.required_or("uri", "the URL").and_then(|node| uri::read(&node, context));
    let authentication =
        fields.optional("authentication").and_then(|node| authentication::read(&node, context));
    Some((url?, authentication))
}

pub(crate) fn schema() -> Value {
    let with_a_policy = Keys::default()
        .required("uri", schema::text(), "The URL. `{name}` is filled in from the task's input.")
        .optional("authentication", authentication::schema(), "How to authenticate.");
    json!({ "anyOf": [schema::text(), Value::from(with_a_policy)] })
}
