//! `call: openapi`: an operation, by its id, becomes the arguments of `call: http`.

mod style;
mod translation;

use std::path::PathBuf;
use std::sync::Arc;

use httptask_data::openapi::{Document, Operation};
use httptask_data::{Finding, Findings, Node, Problem, ProblemKind, suggest, text};
use serde_json::Value;
use url::Url;

use self::translation::Translation;
use super::{Function, Reading, http};
use crate::arguments::schema::{self, Keys};
use crate::arguments::{Context, authentication, endpoint, query};
use crate::prepared::Prepared;
use crate::sender::{Order, Sender};
use crate::task::Task;
use crate::verdict;
use crate::wire::request::{Headers, Request};
use crate::wire::terms::Redirects;

pub(super) const FUNCTION: Function = Function { name: "openapi", read, schema };

/// Where a description is.
enum Source {
    File(PathBuf),
    Remote(Box<Order>),
}

fn read(arguments: &Node<'_>, context: Context<'_>) -> Option<Reading> {
    let source = read_source(arguments, context)?;
    Some(Reading::Pending(Box::new(|task, sender| Box::pin(prepare(source, task, sender)))))
}

fn schema() -> Value {
    let document = Keys::default().optional("name", schema::text(), "A name for people.").required(
        "endpoint",
        endpoint::schema(),
        "Its URL, or its path relative to this file.",
    );
    let keys = Keys::default()
        .required("document", document.into(), "The API's description.")
        .required("operationId", schema::text(), "The operation's id.")
        .optional(
            "parameters",
            schema::map(),
            "Its parameters and server variables by name, and its request body as `body`.",
        )
        .optional("authentication", authentication::schema(), "How to authenticate the operation.");
    http::with_result_keys(keys)
        .titled("OpenApi", "An operation of an OpenAPI or Swagger document.")
}

/// Checks all that can be checked without the description.
fn read_source(arguments: &Node<'_>, context: Context<'_>) -> Option<Source> {
    let mut fields = arguments.fields()?;
    fields
        .required_or("operationId", "the operation's id in the document")
        .and_then(|node| node.text());
    fields.optional("parameters").and_then(|node| node.entries());
    fields.optional("authentication").and_then(|node| authentication::read(&node, context));
    http::read_result(&mut fields);
    let mut document = fields
        .required_or("document", "`endpoint:` with the URL or path of the description")?
        .fields()?;
    document.optional("name");
    let endpoint = document.required("endpoint")?;

    // Only the workflow's author may name a file, never its data.
    if let Some(path) = endpoint
        .value
        .as_str()
        .filter(|path| !path.to_lowercase().starts_with("http") || !path.contains("://"))
        && !context.is_computed(&endpoint)
    {
        return Some(Source::File(
            Url::parse(path)
                .ok()
                .and_then(|url| url.to_file_path().ok())
                .unwrap_or_else(|| path.into()),
        ));
    }
    let (url, authentication) = endpoint::read(&endpoint, context)?;
    let mut order =
        Order::new(Request::new("GET", url, Headers::default(), None), Redirects::Follow);
    if let Some(authentication) = authentication {
        authentication.apply(&mut order);
    }
    Some(Source::Remote(order.into()))
}

async fn prepare(source: Source, task: &Task, sender: &Sender) -> Result<Prepared, Problem> {
    let document = source.document(sender).await?;
    let base = match &source {
        Source::Remote(order) => Some(&order.request.url),
        Source::File(_) => None,
    };

    let findings = Findings::default();
    let arguments = findings.root(&task.arguments);
    let translation = find(&document, &arguments)
        .and_then(|operation| Translation::of(&operation, &arguments, base, task));
    let (Translation { task: http_task, query }, mut warnings) = findings.conclude(translation)?;

    let fields = findings.root(&http_task.arguments).fields();
    let read = fields.and_then(|mut fields| {
        http::read_request(&mut fields, Context::of(&http_task, &sender.folder))
    });
    let ((mut order, output), more) = findings.conclude(read).map_err(at_parameters)?;
    query::append(&mut order.request.url, &query);
    warnings.extend(at_parameters(more));
    Ok(Prepared { warnings, ..Prepared::new(order, output) })
}

/// Findings about the `http` task, moved to what the user wrote.
fn at_parameters(mut findings: Vec<Finding>) -> Vec<Finding> {
    for finding in &mut findings {
        finding.pointer = "/parameters".to_owned();
    }
    findings
}

impl Source {
    /// The description, which a run loads once.
    async fn document(&self, sender: &Sender) -> Result<Arc<Document>, Problem> {
        let name = match self {
            Self::File(path) => sender.run.home.join(path).display().to_string(),
            Self::Remote(order) => order.request.uri().to_owned(),
        };
        let slot = sender.run.documents.lock().await.entry(name.clone()).or_default().clone();
        slot.get_or_try_init(|| self.load(&name, sender)).await.cloned()
    }

    async fn load(&self, name: &str, sender: &Sender) -> Result<Arc<Document>, Problem> {
        let text = match self {
            Self::File(path) => text::read_file(&sender.run.home.join(path)),
            Self::Remote(order) => {
                let response = sender.send(order).await?.response;
                verdict::status(&order.request, order.terms, &response)?;
                text::decode(&response.body)
            }
        };
        let document = text.and_then(|text| Document::parse(&text)).map_err(|finding| {
            Problem::new(ProblemKind::Configuration, "The API description cannot be read")
                .with_detail(format!("{name}: {finding}"))
        })?;
        Ok(document.into())
    }
}

fn find<'d>(document: &'d Document, arguments: &Node<'_>) -> Option<Operation<'d>> {
    let node = arguments.get("operationId")?;
    let id = node.text()?;
    let mut all = document.operations();
    let is_meant =
        |found: &Result<Operation<'_>, _>| found.as_ref().is_ok_and(|found| found.id == id);
    if let Some(index) = all.iter().position(is_meant) {
        return all.swap_remove(index).ok();
    }

    let has_the_id = |skipped: &&Finding| {
        let written = document.root().pointer(&skipped.pointer);
        written.is_some_and(|operation| operation["operationId"] == id)
    };
    match all.iter().filter_map(|found| found.as_ref().err()).find(has_the_id) {
        Some(skipped) => node.refuse(
            format!("`{id}` cannot be used; {}", skipped.message),
            "mend the document, or use `call: http`",
        ),
        None => node.refuse(
            format!("the document has no operation `{id}`"),
            suggest::one_of(&id, all.iter().flatten().map(|operation| operation.id.as_str())),
        ),
    }
}
