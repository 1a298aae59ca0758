//! `call: openapi`: an operation, by its id, becomes the arguments of `call: http`.

use std::path::PathBuf;
use std::sync::Arc;

use httptask_data::openapi::{Document, Location, Operation, plain};
use httptask_data::{Finding, Findings, Node, Problem, ProblemKind, suggest, text};
use serde_json::{Map, Value, json};
use url::Url;

use super::{Function, Reading, http};
use crate::arguments::schema::{self, Keys};
use crate::arguments::{Context, authentication, endpoint, uri};
use crate::prepared::Prepared;
use crate::sender::{Order, Sender};
use crate::task::Task;
use crate::verdict;
use crate::wire::delivery::Redirects;
use crate::wire::request::{Headers, Request};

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
    let translated = find(&document, &arguments)
        .and_then(|operation| translate(&operation, &arguments, base, task));
    let (http_task, _) = findings.conclude(translated)?;

    let fields = findings.root(&http_task.arguments).fields();
    let read =
        fields.and_then(|mut fields| http::read_request(&mut fields, Context::of(&http_task)));
    let ((order, output), warnings) = findings.conclude(read).map_err(at_parameters)?;
    Ok(Prepared { warnings: at_parameters(warnings), ..Prepared::new(order, output) })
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
            Self::File(path) => sender.run.folder.join(path).display().to_string(),
            Self::Remote(order) => order.request.uri().to_owned(),
        };
        let slot = sender.run.documents.lock().await.entry(name.clone()).or_default().clone();
        slot.get_or_try_init(|| self.load(&name, sender)).await.cloned()
    }

    async fn load(&self, name: &str, sender: &Sender) -> Result<Arc<Document>, Problem> {
        let text = match self {
            Self::File(path) => text::read_file(&sender.run.folder.join(path)),
            Self::Remote(order) => {
                let response = sender.send(order).await?.response;
                verdict::status(&order.request, order.terms.redirects, &response)?;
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
    let mut operations: Vec<_> = document.operations().into_iter().flatten().collect();
    match operations.iter().position(|operation| operation.id == id) {
        Some(index) => Some(operations.swap_remove(index)),
        None => node.refuse(
            format!("the document has no operation `{id}`"),
            suggest::one_of(&id, operations.iter().map(|operation| operation.id.as_str())),
        ),
    }
}

/// The `http` task that calls `operation`.
fn translate(
    operation: &Operation<'_>,
    arguments: &Node<'_>,
    base: Option<&Url>,
    task: &Task,
) -> Option<Task> {
    let Some(mut server) = operation.server_at(base) else {
        return arguments
            .get("document")?
            .refuse("the document names no server", "add `servers` to it, or use `call: http`");
    };
    let no_parameters = json!({});
    let given = arguments
        .get("parameters")
        .filter(|node| !node.value.is_null())
        .unwrap_or_else(|| arguments.standing_for(&no_parameters));
    let value_of = |name: &str| given.value.get(name).filter(|value| !value.is_null());
    for (name, default) in operation.server_defaults().filter(|(name, _)| value_of(name).is_none())
    {
        server = server.replace(&format!("{{{name}}}"), &default);
    }
    let template = server + operation.path;
    let mut known: Vec<&str> =
        template.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0)).collect();
    let mut required = known.clone();

    let [mut variables, mut query, mut headers, mut form] = std::array::from_fn(|_| Map::new());
    variables.extend(
        known.iter().filter_map(|name| Some(((*name).to_owned(), value_of(name)?.clone()))),
    );
    let mut cookies = Vec::new();
    for parameter in &operation.parameters {
        known.push(parameter.name);
        required.extend(parameter.required.then_some(parameter.name));
        let value = match (value_of(parameter.name), parameter.separator()) {
            (None, _) => continue,
            (Some(Value::Array(items)), Some(separator)) => {
                items.iter().map(plain).collect::<Vec<_>>().join(separator).into()
            }
            (Some(value), _) => value.clone(),
        };
        let place = match parameter.location {
            Location::Path => &mut variables,
            Location::Query => &mut query,
            Location::Header => &mut headers,
            Location::Form => &mut form,
            Location::Cookie => {
                cookies.push(format!("{}={}", parameter.name, uri::encode(&plain(&value))));
                continue;
            }
        };
        place.insert(parameter.name.to_owned(), value);
    }
    headers.extend((!cookies.is_empty()).then(|| ("cookie".to_owned(), cookies.join("; ").into())));

    // Descriptions often leave out a body that the operation takes, so `body` is always allowed.
    let (body_name, media_type) = operation
        .body
        .as_ref()
        .map_or(("body", "application/json"), |body| (body.name, body.media_type));
    known.push(body_name);
    required.extend(operation.body.as_ref().filter(|body| body.required).map(|body| body.name));
    let body = if form.is_empty() {
        value_of(body_name).map(|body| (body.clone(), media_type))
    } else {
        Some((form.into(), "application/x-www-form-urlencoded"))
    };
    headers.extend(
        body.as_ref()
            .filter(|(_, media_type)| !media_type.contains('*'))
            .map(|(_, media_type)| ("content-type".to_owned(), (*media_type).into())),
    );

    for (name, node) in given.entries()?.into_iter().filter(|(name, _)| !known.contains(name)) {
        node.error(format!("`{}` has no parameter `{name}`", operation.id))
            .at_key()
            .mend(suggest::one_of(name, known.iter().copied()));
    }
    required.sort_unstable();
    required.dedup();
    for name in required.into_iter().filter(|name| value_of(name).is_none()) {
        given
            .error(format!("`{}` needs the parameter `{name}`", operation.id))
            .at_key()
            .mend("add it under `parameters`");
    }

    let with = &task.arguments;
    let arguments = json!({
        "method": operation.method,
        "endpoint": { "uri": template, "authentication": with["authentication"] },
        "query": query,
        "headers": headers,
        "body": body.map(|(body, _)| body),
        "output": with["output"],
        "redirect": with["redirect"],
    });
    let computed = task
        .computed
        .iter()
        .filter(|pointer| pointer.starts_with("/authentication"))
        .map(|pointer| format!("/endpoint{pointer}"));
    let variables = task.variables.clone().into_iter().chain(variables).collect();
    Some(Task { arguments, variables, computed: computed.collect(), ..task.clone() })
}
