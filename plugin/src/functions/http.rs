//! `call: http`: its arguments become a request.

use async_trait::async_trait;
use base64::prelude::{BASE64_STANDARD, Engine};
use httptask_data::json::Json;
use httptask_data::{Fields, Node, Problem, suggest};
use serde_json::{Value, json};

use super::{Function, Reading};
use crate::arguments::schema::{self, Keys};
use crate::arguments::{Context, body, endpoint, header, query, uri};
use crate::prepared::{Prepared, Purpose};
use crate::sender::{Order, Sender};
use crate::verdict;
use crate::wire::request::Request;
use crate::wire::response::Response;
use crate::wire::terms::Redirects;
use crate::zendesk::repeat;

pub(super) const FUNCTION: Function = Function { name: "http", read, schema };

const METHODS: [&str; 8] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS", "TRACE"];

/// What of a response is the task's output.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Output {
    Content,
    Response,
    Raw,
}

const OUTPUTS: [(&str, Output); 3] =
    [("content", Output::Content), ("response", Output::Response), ("raw", Output::Raw)];

fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    let (order, output) = read_request(&mut arguments.fields()?, context)?;
    Some(Prepared::new(order, output).into())
}

fn schema() -> Value {
    request_keys().titled("Http", "An HTTP request.")
}

/// Reads the [`request_keys`].
pub(super) fn read_request(
    fields: &mut Fields<'_>,
    context: Context<'_>,
) -> Option<(Order, Output)> {
    read_request_or(None, fields, context)
}

/// The same for a function that may have a `usual_method`.
pub(super) fn read_request_or(
    usual_method: Option<&str>,
    fields: &mut Fields<'_>,
    context: Context<'_>,
) -> Option<(Order, Output)> {
    let method = match usual_method {
        Some(usual) => {
            fields.optional("method").map_or_else(|| Some(usual.to_owned()), |node| method(&node))
        }
        None => fields.required_or("method", "such as `get` or `post`").as_ref().and_then(method),
    };
    let endpoint = fields
        .required_or("endpoint", "a URL, or `uri` and `authentication`")
        .and_then(|node| endpoint::read(&node, context));
    let url = endpoint.as_ref().map(|(url, _)| url);
    let query = fields.optional("query").and_then(|node| query::for_url(&node, url));
    // A check sees all that is written out, so a run need not look again.
    if context.task.is_none() {
        for node in ["query", "headers", "body"].into_iter().filter_map(|key| fields.optional(key))
        {
            uri::warn_of_placeholders(&node);
        }
    }
    let written_headers = fields.optional("headers");
    let mut headers = written_headers.as_ref().and_then(header::read_all).unwrap_or_default();
    let content_type = written_headers.as_ref().and_then(|headers| {
        headers
            .value
            .as_object()?
            .keys()
            .find(|name| name.eq_ignore_ascii_case("content-type"))
            .and_then(|name| headers.get(name))
    });
    let body = fields
        .optional("body")
        .filter(|_| !content_type.as_ref().is_some_and(|node| context.is_unknown(node)));
    let body = body.and_then(|node| body::encode(&node, &mut headers));
    let (output, redirects) = read_result(fields);
    if let Some(misplaced) = fields.refused("authentication") {
        misplaced
            .error("`authentication` belongs to the endpoint")
            .at_key()
            .mend("write `endpoint: { uri: ..., authentication: ... }`");
    }

    let (method, (mut url, authentication)) = (method?, endpoint?);
    query::append(&mut url, &query.unwrap_or_default());
    if let (Some(written), Some(_), Some(_)) =
        (&written_headers, headers.get("authorization"), &authentication)
    {
        return written.refuse(
            "both an `Authorization` header and `authentication` are given",
            "keep one of the two",
        );
    }
    if let Some(task) = context.task
        && repeat::takes_a_key(&method, &url)
    {
        headers.set_default("idempotency-key", &task.key());
    }

    let mut order = Order::new(Request::new(&method, url, headers, body), redirects);
    if let Some(authentication) = authentication {
        authentication.apply(&mut order);
    }
    Some((order, output))
}

pub(super) fn request_keys() -> Keys {
    let keys = Keys::default()
        .required("method", schema::text(), "Such as `get` or `post`.")
        .required(
            "endpoint",
            endpoint::schema(),
            "A URL, or `uri` and `authentication`. `{name}` is filled in from the task's input.",
        )
        .optional("headers", schema::map(), "A list sends the header once for each item.")
        .optional(
            "query",
            schema::map(),
            "Added to the URL. A list repeats its name, or goes to Zendesk with commas. \
             A map gives `name[key]`.",
        )
        .optional(
            "body",
            schema::anything(),
            "Sent as JSON, unless `Content-Type` asks for a form or text.",
        );
    with_result_keys(keys)
}

/// Reads `output` and `redirect`.
pub(super) fn read_result(fields: &mut Fields<'_>) -> (Output, Redirects) {
    let output = fields.optional("output").and_then(|node| node.choice(&OUTPUTS));
    let redirects = match fields.optional("redirect").and_then(|node| node.boolean()) {
        None => Redirects::Follow,
        Some(true) => Redirects::Accept,
        Some(false) => Redirects::Refuse,
    };
    (output.unwrap_or(Output::Content), redirects)
}

pub(super) fn with_result_keys(keys: Keys) -> Keys {
    keys.optional(
        "output",
        schema::one_of(&OUTPUTS.map(|(word, _)| word)),
        "The task's output. By default `content`.",
    )
    .optional(
        "redirect",
        schema::boolean(),
        "`true` takes a 3xx as the result and `false` as an error. Left out, redirects are \
         followed.",
    )
}

fn method(node: &Node<'_>) -> Option<String> {
    let method = node.text()?.trim().to_uppercase();
    let is_other_method = !method.is_empty()
        && method.chars().all(|c| c.is_ascii_alphabetic() || c == '-')
        && suggest::nearest(&method, METHODS).is_none();
    if METHODS.contains(&method.as_str()) || is_other_method {
        return Some(method);
    }
    node.refuse(format!("`{method}` is not an HTTP method"), suggest::one_of(&method, METHODS))
}

#[async_trait]
impl Purpose for Output {
    fn judge(&self, order: &Order, response: &Response) -> Result<(), Problem> {
        match self {
            Self::Content => verdict::content(&order.request, order.terms, response),
            Self::Response | Self::Raw => verdict::status(&order.request, order.terms, response),
        }
    }

    async fn perform(&self, order: &Order, sender: &Sender) -> Result<Json, Problem> {
        let response = sender.send(order).await?.response;
        self.judge(order, &response)?;
        if *self != Self::Raw {
            sender.warn_of_flaws(order, &response);
        }

        Ok(Json::Tree(match self {
            Self::Content => response.content,
            Self::Raw => BASE64_STANDARD.encode(response.body).into(),
            Self::Response => {
                let request = &order.request;
                let mut headers = request.headers.clone();
                headers.remove("authorization");
                let mut output = response.to_json();
                output["request"] = json!({
                    "method": request.method,
                    "uri": request.uri(),
                    "headers": headers.to_json(),
                });
                output
            }
        }))
    }
}
