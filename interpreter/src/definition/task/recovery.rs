//! Errors: raising, catching and retrying.

use std::collections::BTreeMap;

use httptask_data::Node;
use schemars::JsonSchema;
use serde_json::Value;

use super::{Directive, Siblings, Tasks};
use crate::definition::named::Named;
use crate::definition::{Duration, Expression, Reader, Template, variable_name};

/// An error, in the form of RFC 9457.
#[derive(Clone, JsonSchema)]
#[schemars(rename = "Error", deny_unknown_fields)]
pub(crate) struct Raised {
    /// A URI that names the kind of error.
    pub(crate) r#type: Template,
    /// Usually an HTTP status.
    pub(crate) status: u16,
    /// One line.
    pub(crate) title: Option<Template>,
    /// What happened this time.
    pub(crate) detail: Option<Template>,
    /// Where it happened. By default, the task's pointer.
    pub(crate) instance: Option<Template>,
}

/// Which errors to catch, and what to do about them.
#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Catch {
    /// Catches only errors with these members.
    #[schemars(rename = "errors", with = "Option<Errors>")]
    pub(crate) filter: ErrorFilter,
    /// The error's variable. By default `error`.
    #[schemars(rename = "as", with = "Option<String>")]
    pub(crate) variable: String,
    /// Catches only if this holds.
    pub(crate) when: Option<Expression>,
    /// Does not catch if this holds.
    #[schemars(rename = "exceptWhen")]
    pub(crate) except_when: Option<Expression>,
    /// Runs the `try` tasks again.
    #[schemars(with = "Option<Named<Retry>>")]
    pub(crate) retry: Option<Retry>,
    /// What to run for a caught error, once any retries are used up.
    #[schemars(rename = "do")]
    pub(crate) tasks: Option<Tasks>,
    /// Where to go after a caught error.
    #[schemars(with = "Option<String>")]
    pub(crate) then: Option<Directive>,
}

#[derive(JsonSchema)]
#[schemars(deny_unknown_fields)]
#[expect(dead_code, reason = "describes the file")]
struct Errors {
    /// Every member given must match.
    with: Option<ErrorFilter>,
}

#[derive(Clone, Default, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct ErrorFilter {
    /// The error's type, a URI.
    pub(crate) r#type: Option<String>,
    /// Its status, such as 503.
    pub(crate) status: Option<u16>,
    /// The pointer of the task that failed.
    pub(crate) instance: Option<String>,
    /// Its title.
    pub(crate) title: Option<String>,
    /// Its detail.
    pub(crate) detail: Option<String>,
}

/// When and how often to try again.
#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields, rename_all = "camelCase")]
pub(crate) struct Retry {
    /// Retries only if this holds.
    pub(crate) when: Option<Expression>,
    /// Does not retry if this holds.
    pub(crate) except_when: Option<Expression>,
    /// The wait before the first retry. A server's `Retry-After` overrides it.
    pub(crate) delay: Option<Duration>,
    /// How the wait grows: `constant: {}`, `linear: {}` or `exponential: {}`.
    #[schemars(with = "Option<BTreeMap<String, Value>>")]
    pub(crate) backoff: Backoff,
    /// When to stop.
    #[schemars(with = "Option<Limit>")]
    pub(crate) limit: Limit,
    /// A random wait, added to each delay.
    pub(crate) jitter: Option<Jitter>,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Backoff {
    #[default]
    Constant,
    Linear,
    Exponential,
}

#[derive(Clone, Default, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Limit {
    /// Limits on the attempts.
    #[schemars(with = "Option<Attempt>")]
    pub(crate) attempt: Attempt,
    /// No retry starts later than this after the first attempt did.
    pub(crate) duration: Option<Duration>,
}

#[derive(Clone, Default, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Attempt {
    /// The most retries, not counting the first attempt.
    pub(crate) count: Option<u64>,
    /// How long each attempt may take.
    pub(crate) duration: Option<Duration>,
}

#[derive(Clone, JsonSchema)]
#[schemars(deny_unknown_fields)]
pub(crate) struct Jitter {
    /// The least.
    pub(crate) from: Duration,
    /// The most.
    pub(crate) to: Duration,
}

impl<'a> Reader<'a> {
    pub(super) fn raise(&mut self, node: &Node<'a>) -> Option<Raised> {
        let error = node.fields()?.required("error")?;
        let mut fields = self.components.resolve("errors", &error)?.fields()?;
        let r#type = fields
            .required_or("type", "a URI that names the kind of error")
            .and_then(|node| self.expressions.template(&node));
        let status = fields.required_or("status", "such as 400").and_then(|node| node.number());
        let [title, detail, instance] = ["title", "detail", "instance"]
            .map(|key| self.expressions.template(&fields.optional(key)?));
        Some(Raised { r#type: r#type?, status: status?, title, detail, instance })
    }

    pub(super) fn catch(&mut self, node: &Node<'a>, siblings: &Siblings<'_>) -> Option<Catch> {
        let mut fields = node.fields()?;
        let filter = fields.optional("errors").as_ref().and_then(error_filter).unwrap_or_default();
        let variable = variable_name(fields.optional("as"), "error");
        self.binding(&[&variable.clone()], |reader| {
            let [when, except_when] = ["when", "exceptWhen"]
                .map(|key| reader.expressions.condition(&fields.optional(key)?));
            let retry = fields.optional("retry").and_then(|node| reader.retry(&node));
            let tasks = fields.optional("do").and_then(|node| reader.tasks(&node));
            let then = fields.optional("then").and_then(|node| Directive::read(&node, siblings));
            Some(Catch { filter, variable, when, except_when, retry, tasks, then })
        })
    }

    fn retry(&mut self, node: &Node<'a>) -> Option<Retry> {
        let mut fields = self.components.resolve("retries", node)?.fields()?;
        let [when, except_when] =
            ["when", "exceptWhen"].map(|key| self.expressions.condition(&fields.optional(key)?));
        let delay = fields.optional("delay").and_then(|node| self.duration(&node));
        let backoff = fields.optional("backoff").as_ref().and_then(backoff).unwrap_or_default();
        let limit = fields.optional("limit").and_then(|node| self.limit(&node)).unwrap_or_default();
        let jitter = fields.optional("jitter").and_then(|node| {
            let mut fields = node.fields()?;
            let [from, to] = ["from", "to"].map(|key| self.duration(&fields.required(key)?));
            Some(Jitter { from: from?, to: to? })
        });
        Some(Retry { when, except_when, delay, backoff, limit, jitter })
    }

    fn limit(&mut self, node: &Node<'_>) -> Option<Limit> {
        let mut fields = node.fields()?;
        let duration = fields.optional("duration").and_then(|node| self.duration(&node));
        let attempt =
            fields.optional("attempt").and_then(|node| node.fields()).map(|mut fields| Attempt {
                count: fields.optional("count").and_then(|node| node.number()),
                duration: fields.optional("duration").and_then(|node| self.duration(&node)),
            });
        Some(Limit { attempt: attempt.unwrap_or_default(), duration })
    }
}

fn error_filter(node: &Node<'_>) -> Option<ErrorFilter> {
    let mut fields = node.fields()?.optional("with")?.fields()?;
    let status = fields.optional("status").and_then(|node| node.number());
    let [r#type, instance, title, detail] =
        ["type", "instance", "title", "detail"].map(|key| fields.optional(key)?.text());
    Some(ErrorFilter { r#type, status, instance, title, detail })
}

fn backoff(node: &Node<'_>) -> Option<Backoff> {
    let kinds = [
        ("constant", Backoff::Constant),
        ("linear", Backoff::Linear),
        ("exponential", Backoff::Exponential),
    ];
    let mut fields = node.fields()?;
    let given: Vec<_> =
        kinds.into_iter().filter(|(key, _)| fields.nullable(key).is_some()).collect();
    match given[..] {
        [] => None,
        [(_, backoff)] => Some(backoff),
        _ => node.refuse("a backoff is of one kind", "keep one of them"),
    }
}
