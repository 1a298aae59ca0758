//! `call: http`: its arguments become a request.

use httptask_data::{Fields, Node, suggest};
use reqwest::header::HeaderName;
use url::Url;

use crate::Request;
use crate::arguments::authentication::{self, Authentication};
use crate::arguments::{body, uri};
use crate::prepared::{Prepared, Purpose, Redirects};
use crate::task::Context;
use crate::wire::request::Headers;

const METHODS: [&str; 8] = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS", "TRACE"];

pub(crate) fn read(fields: &mut Fields<'_>, context: Context<'_>) -> Option<Prepared> {
    let method = fields.required_or("method", "such as `get` or `post`").as_ref().and_then(method);
    let endpoint = fields
        .required_or("endpoint", "a URL, or `uri` and `authentication`")
        .and_then(|node| endpoint(&node, context));
    let query = fields.optional("query").and_then(|node| uri::encode_pairs(&node));
    let written_headers = fields.optional("headers");
    let mut headers = written_headers.as_ref().and_then(headers).unwrap_or_default();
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
    let (purpose, redirects) = read_result(fields);
    if let Some(misplaced) = fields.optional("authentication") {
        misplaced
            .error("`authentication` belongs to the endpoint")
            .at_key()
            .mend("write `endpoint: { uri: ..., authentication: ... }`");
    }

    let (method, (mut url, authentication)) = (method?, endpoint?);
    uri::append_query(&mut url, &query.unwrap_or_default());
    if let (Some(written), Some(_), Some(_)) =
        (&written_headers, headers.get("authorization"), &authentication)
    {
        return written.refuse(
            "both an `Authorization` header and `authentication` are given",
            "keep one of the two",
        );
    }
    if let Some(task) = context
        .task
        .filter(|_| method == "POST" && url.path().trim_end_matches(".json") == "/api/v2/tickets")
    {
        headers.set_default(
            "idempotency-key",
            &task.idempotency_key.clone().unwrap_or_else(crate::task::random_id),
        );
    }
    let mut prepared = Prepared::new(Request::new(&method, url, headers, body), purpose, redirects);
    authentication.into_iter().for_each(|authentication| authentication.apply(&mut prepared));
    Some(prepared)
}

/// Reads `output` and `redirect`.
pub(crate) fn read_result(fields: &mut Fields<'_>) -> (Purpose, Redirects) {
    let outputs =
        [("content", &Purpose::Content), ("response", &Purpose::Response), ("raw", &Purpose::Raw)];
    let purpose = fields.optional("output").and_then(|node| node.choice(&outputs).cloned());
    let redirects = match fields.optional("redirect").and_then(|node| node.boolean()) {
        None => Redirects::Follow,
        Some(true) => Redirects::Accept,
        Some(false) => Redirects::Refuse,
    };
    (purpose.unwrap_or(Purpose::Content), redirects)
}

pub(crate) fn endpoint(
    node: &Node<'_>,
    context: Context<'_>,
) -> Option<(Url, Option<Authentication>)> {
    if !node.value.is_object() {
        return Some((uri::read(node, context)?, None));
    }
    let mut fields = node.fields()?;
    let url = fields.required_or("uri", "the URL").and_then(|node| uri::read(&node, context));
    let authentication =
        fields.optional("authentication").and_then(|node| authentication::read(&node, context));
    Some((url?, authentication))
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

fn headers(node: &Node<'_>) -> Option<Headers> {
    let mut headers = Headers::default();
    for (name, values) in node.entries()? {
        let lower = name.to_lowercase();
        if HeaderName::from_bytes(name.as_bytes()).is_err() {
            values
                .error(format!("{name:?} cannot be the name of a header"))
                .at_key()
                .mend("use letters, digits and `-`");
        } else if ["content-length", "transfer-encoding"].contains(&lower.as_str()) {
            values.error(format!("`{name}` follows from the body")).at_key().mend("leave it out");
        }
        headers.0.extend(
            values
                .one_or_many()
                .iter()
                .filter_map(|value| Some((lower.clone(), header_value(value)?))),
        );
    }
    Some(headers)
}

pub(crate) fn header_value(node: &Node<'_>) -> Option<String> {
    let value = node.text()?;
    if value.contains(|c: char| c.is_ascii_control() && c != '\t') {
        return node.refuse(
            "a header cannot hold a line break or another control character",
            "remove it; `trim` does so at the ends of a value",
        );
    }
    Some(value.trim_matches([' ', '\t']).to_owned())
}
