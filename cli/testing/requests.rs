//! The `requests` step. The doc comments are what editors show.

use httptask_data::json::entries;
use httptask_data::{Node, suggest};
use httptask_interpreter::Formula;
use httptask_runtime::console::count;
use schemars::JsonSchema;
use serde_json::{Map, Value};

use super::arrival::Arrival;
use super::expectation::first_difference;
use super::judge::{Judge, Outcome, failure};
use super::subset;
use crate::{review, uri};

/// How many requests that nearly match are shown.
const SHOWN: usize = 3;

/// All that is given must match.
#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(super) struct Requests {
    /// Without the query. `.json` is optional.
    path: Option<String>,
    /// Such as `post`.
    method: Option<String>,
    /// The status that it was answered with; 0 for a dropped connection.
    status: Option<u16>,
    /// Such as `acme.zendesk.com`.
    host: Option<String>,
    /// Some of its parameters. Null for one that it must not have.
    #[schemars(with = "Option<Map<String, Value>>")]
    query: Option<Formula>,
    /// Some of its headers. Null for one that it must not have.
    #[schemars(with = "Option<Map<String, Value>>")]
    headers: Option<Formula>,
    /// A subset of a JSON body, or all the text of any other.
    #[schemars(with = "Option<Value>")]
    body: Option<Formula>,
    /// How many. By default, at least one.
    count: Option<usize>,
}

impl Requests {
    /// In a case that `has_stubs`, a path need not be Zendesk's.
    pub(super) fn read(node: &Node<'_>, variables: &[String], has_stubs: bool) -> Option<Self> {
        let mut fields = node.fields()?;
        let [path, method, host] =
            ["path", "method", "host"].map(|key| fields.optional(key)?.text());
        let count = fields.optional("count").and_then(|node| node.number());
        check_address(node, [&path, &method, &host].map(Option::as_deref), count, has_stubs);
        let [query, headers] = ["query", "headers"]
            .map(|key| Formula::value(&subset::read(fields.optional(key)?)?, variables));
        Some(Self {
            query,
            headers,
            path,
            method,
            host,
            status: fields.optional("status").and_then(|node| node.number()),
            body: fields.optional("body").and_then(|node| Formula::value(&node, variables)),
            count,
        })
    }

    pub(super) fn check(&self, arrivals: &[Arrival], judge: &Judge<'_>, pointer: &str) -> Outcome {
        let evaluate = |formula: &Option<Formula>| {
            formula.as_ref().map(|formula| judge.evaluate(formula, &Value::Null)).transpose()
        };
        let (query, headers) = (
            evaluate(&self.query)?.unwrap_or_default(),
            evaluate(&self.headers)?.unwrap_or_default(),
        );
        let body = evaluate(&self.body)?;
        let (matching, near): (Vec<_>, Vec<_>) =
            arrivals.iter().filter(|arrival| self.addresses(arrival)).partition(|arrival| {
                arrival.has_query(&query)
                    && arrival.has_headers(&headers)
                    && body.as_ref().is_none_or(|body| {
                        first_difference(body, Some(&content(arrival)), "").is_none()
                    })
            });
        let actual = matching.len();
        if self.count.map_or(actual > 0, |expected| expected == actual) {
            return Ok(());
        }

        let expected = self.count.map_or_else(
            || "at least 1 such request".to_owned(),
            |expected| count(expected, "such request"),
        );
        let mut finding =
            failure(pointer, format!("expected {expected}, but the actual count is {actual}"));
        let near = near.iter().take(SHOWN).map(|arrival| {
            let parts = [
                self.query.as_ref().map(|_| ("query", arrival.url.query_pairs().collect())),
                self.headers.as_ref().map(|_| {
                    (
                        "headers",
                        entries(&headers)
                            .map(|(name, _)| (name, arrival.header(name).pop()))
                            .collect(),
                    )
                }),
                body.as_ref().map(|_| ("body", content(arrival))),
            ];
            format!("one had {}", judge.show(&parts.into_iter().flatten().collect()))
        });
        finding.note = Some(near.collect::<Vec<_>>().join("\n")).filter(|note| !note.is_empty());
        Err(finding)
    }

    fn addresses(&self, arrival: &Arrival) -> bool {
        self.path.as_ref().is_none_or(|path| arrival.has_path(path))
            && self
                .method
                .as_ref()
                .is_none_or(|method| method.eq_ignore_ascii_case(&arrival.method))
            && self.status.is_none_or(|status| status == arrival.status)
            && self.host.as_ref().is_none_or(|host| host.eq_ignore_ascii_case(&arrival.host))
    }
}

/// What no request can match would pass any `count: 0`.
fn check_address(
    node: &Node<'_>,
    [path, method, host]: [Option<&str>; 3],
    count: Option<usize>,
    has_stubs: bool,
) {
    const METHODS: [&str; 7] = ["get", "post", "put", "patch", "delete", "head", "options"];
    if let (Some(path), Some(node)) = (path, node.get("path")) {
        if !path.starts_with('/') || path.contains('?') {
            node.error("no request can have this path")
                .mend("start it with `/`, and put the query under `query`");
        } else if path.contains(['{', '}']) || path.split('/').any(|part| part.starts_with('*')) {
            node.error("a path is matched as it is written, with no pattern or expression")
                .mend("write it out, or match by `method` alone");
        } else if count == Some(0)
            && host.map_or(!has_stubs, uri::is_zendesk)
            && let Some(meant) = review::nearly_meant(path)
        {
            node.warning("Zendesk has no such path, so this cannot fail")
                .mend(format!("did you mean `{meant}`? For another API, give its `host`"));
        }
    }
    if let (Some(method), Some(node)) = (method.map(str::to_lowercase), node.get("method"))
        && !METHODS.contains(&&*method)
        && let Some(meant) = suggest::nearest(&method, METHODS)
    {
        node.error(format!("`{method}` is not an HTTP method"))
            .mend(format!("did you mean `{meant}`?"));
    }
    if let (Some(host), Some(node)) = (host, node.get("host")) {
        let mend = "write one like `acme.zendesk.com`";
        if host.contains(['/', '*']) {
            node.error("no request can have this host").mend(mend);
        } else if count == Some(0) && !host.contains(['.', ':']) && host != "localhost" {
            node.warning("this is not a whole host name").mend(mend);
        }
    }
}

fn content(arrival: &Arrival) -> Value {
    serde_json::from_slice(&arrival.body)
        .unwrap_or_else(|_| String::from_utf8_lossy(&arrival.body).into())
}
