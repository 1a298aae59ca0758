//! An operation and its `parameters`, as the arguments of `call: http`.

use httptask_data::json::plain;
use httptask_data::openapi::{
    Body, Encoding, FORM, Form, Location, Operation, Parameter, Style, placeholders,
};
use httptask_data::{Node, suggest};
use serde_json::{Map, Value, json};
use url::Url;

use super::style::{self, Escape};
use crate::arguments::{query, uri};
use crate::task::Task;
use crate::zendesk::{api, host};

const USE_UPLOAD: &str = "send it with `call: upload` and `parts`";

pub(super) struct Translation {
    pub(super) task: Task,
    /// Encoded already, to be added to the task's URL.
    pub(super) query: String,
}

/// The request, as its parameters are put in.
struct Parts<'a> {
    operation: &'a Operation<'a>,
    /// The server, if it is Zendesk, which has styles of its own.
    zendesk: Option<Url>,
    path: String,
    query: Vec<String>,
    headers: Map<String, Value>,
    cookies: Vec<String>,
    form: Vec<String>,
}

impl Translation {
    pub(super) fn of(
        operation: &Operation<'_>,
        arguments: &Node<'_>,
        base: Option<&Url>,
        task: &Task,
    ) -> Option<Self> {
        let no_parameters = json!({});
        let given = arguments
            .get("parameters")
            .filter(|node| !node.value.is_null())
            .unwrap_or_else(|| arguments.standing_for(&no_parameters));
        let Some(server) = operation.server.at(given.value, base) else {
            return arguments.get("document")?.refuse(
                "the document names no server",
                "add `servers` to it, or use `call: http`",
            );
        };
        check_names(operation, &server, &given, task)?;

        let filled_in = placeholders(&server).fold(server.clone(), |url, name| {
            url.replace(&format!("{{{name}}}"), given.value[name].as_str().unwrap_or(name))
        });
        let zendesk = Url::parse(&filled_in).ok().filter(host::is_zendesk);
        let mut parts = Parts {
            operation,
            zendesk,
            path: operation.path.to_owned(),
            query: Vec::new(),
            headers: Map::new(),
            cookies: Vec::new(),
            form: Vec::new(),
        };
        for parameter in &operation.parameters {
            if let Some(node) = value_of(&given, parameter.name) {
                parts.place(parameter, &node);
            }
        }
        let body = parts.body(&given);
        parts.join_cookies();

        let with = &task.arguments;
        let arguments = json!({
            "method": operation.method,
            "endpoint": { "uri": server + &parts.path, "authentication": with["authentication"] },
            "headers": parts.headers,
            "body": body,
            "output": with["output"],
            "redirect": with["redirect"],
        });
        let computed = task
            .computed
            .iter()
            .filter(|pointer| pointer.starts_with("/authentication"))
            .map(|pointer| format!("/endpoint{pointer}"));
        let mut variables = task.variables.clone();
        variables.extend(given.value.as_object()?.clone());
        let task = Task { arguments, variables, computed: computed.collect(), ..task.clone() };
        Some(Self { task, query: parts.query.join("&") })
    }
}

impl Parts<'_> {
    fn place(&mut self, parameter: &Parameter<'_>, node: &Node<'_>) -> Option<()> {
        if let Some(kind) = parameter.media_type().filter(|kind| !kind.contains("json"))
            && (node.value.is_array() || node.value.is_object())
        {
            return node.refuse(
                format!(
                    "`{}` is written as `{kind}`, which httptask cannot make from data",
                    parameter.name
                ),
                "give it as text",
            );
        }
        let serialized = parameter
            .media_type()
            .filter(|kind| kind.contains("json"))
            .map(|_| Value::from(node.value.to_string()));
        let is_plain = serialized.is_none() && !node.value.is_array() && !node.value.is_object();
        let node = &node.standing_for(serialized.as_ref().unwrap_or(node.value));
        let (name, style) = (parameter.name, parameter.style());

        match parameter.location {
            // The template has rules of its own for a plain value.
            Location::Path if style.form == Form::Simple && is_plain => {}
            Location::Path => self.place_in_path(name, node, style)?,
            Location::Header => {
                let parts = style::parts(name, node, style, str::to_owned)?;
                self.headers
                    .extend((!parts.is_empty()).then(|| (name.to_owned(), parts.concat().into())));
            }
            Location::Cookie => self.cookies.extend(style::parts(name, node, style, uri::encode)?),
            Location::Query => match &self.zendesk {
                Some(url) => query::push_pairs(
                    name,
                    node,
                    &|name| api::joins_with_commas(url, name),
                    &mut self.query,
                ),
                None => {
                    let escape = if parameter.definition["allowReserved"] == true {
                        uri::encode_all_but_reserved
                    } else {
                        uri::encode
                    };
                    push_styled(name, node, style, escape, &mut self.query)?;
                }
            },
            Location::Form
                if parameter.schema["type"] == "file" || self.operation.takes_only_multipart() =>
            {
                return node.refuse(
                    format!(
                        "`{name}` belongs in a multipart form, which `call: openapi` does not send"
                    ),
                    USE_UPLOAD,
                );
            }
            Location::Form => push_styled(name, node, style, uri::encode, &mut self.form)?,
        }
        Some(())
    }

    fn place_in_path(&mut self, name: &str, node: &Node<'_>, style: Style) -> Option<()> {
        let written = style::parts(name, node, style, uri::encode)?.concat();
        if written.chars().all(|c| c == '.') {
            return node.refuse(
                format!("`{name}` is written as {written:?}, which would change the path"),
                "pass a value that names something",
            );
        }
        self.path = self.path.replace(&format!("{{{name}}}"), &written);
        Some(())
    }

    /// Cookies go in one header, with any that a parameter has put there.
    fn join_cookies(&mut self) {
        let own = self
            .headers
            .iter()
            .filter(|(name, _)| name.eq_ignore_ascii_case("cookie"))
            .map(|(_, value)| plain(value));
        let all: Vec<_> = own.chain(self.cookies.drain(..)).collect();
        if !all.is_empty() {
            self.headers.retain(|name, _| !name.eq_ignore_ascii_case("cookie"));
            self.headers.insert("cookie".to_owned(), all.join("; ").into());
        }
    }

    /// The body, whose media type goes into the headers.
    fn body(&mut self, given: &Node<'_>) -> Option<Value> {
        let (body, media_type) = if self.form.is_empty() {
            let node = body_names(self.operation).find_map(|name| value_of(given, name))?;
            match &self.operation.body {
                Some(body) => (encode_body(body, &node)?, body.media_type),
                None => (node.value.clone(), "application/json"),
            }
        } else {
            (self.form.join("&").into(), FORM)
        };
        if !media_type.contains('*') {
            self.headers.insert("content-type".to_owned(), media_type.into());
        }
        Some(body)
    }
}

fn push_styled(
    name: &str,
    node: &Node<'_>,
    style: Style,
    escape: Escape,
    pairs: &mut Vec<String>,
) -> Option<()> {
    match style.form {
        Form::DeepObject => query::push_pairs(name, node, &|_| false, pairs),
        _ => pairs.extend(style::parts(name, node, style, escape)?),
    }
    Some(())
}

/// A form follows the styles of its `encoding`. Anything else is left to `call: http`.
fn encode_body(body: &Body<'_>, node: &Node<'_>) -> Option<Value> {
    let encoding = Encoding::of(body.media_type);
    if encoding == Encoding::Multipart {
        return node.refuse(
            "this body is a multipart form, which `call: openapi` does not send",
            USE_UPLOAD,
        );
    }
    if !node.value.is_object() || encoding != Encoding::Form {
        return Some(node.value.clone());
    }

    let mut pairs = Vec::new();
    for (name, field) in node.entries()? {
        if let Some(style) = body.style_of(name) {
            push_styled(name, &field, style, uri::encode, &mut pairs)?;
        } else if body.takes_json_in(name) {
            pairs.push(format!("{}={}", uri::encode(name), uri::encode(&field.value.to_string())));
        } else {
            query::push_pairs(name, &field, &|_| false, &mut pairs);
        }
    }
    Some(pairs.join("&").into())
}

/// Reports the names that the operation does not take, and those that it needs and lacks.
fn check_names(
    operation: &Operation<'_>,
    server: &str,
    given: &Node<'_>,
    task: &Task,
) -> Option<()> {
    let id = &operation.id;
    let mut known: Vec<_> =
        placeholders(&operation.server.url).chain(placeholders(operation.path)).collect();
    known.extend(operation.parameters.iter().map(|parameter| parameter.name));
    known.extend(body_names(operation));
    for (name, node) in given.entries()?.into_iter().filter(|(name, _)| !known.contains(name)) {
        node.error(format!("`{id}` has no parameter `{name}`"))
            .at_key()
            .mend(suggest::one_of(name, known.iter().copied()));
    }

    let in_server =
        placeholders(server).filter(|name| *name != "subdomain" || task.subdomain.is_none());
    let mut required: Vec<_> = in_server.chain(placeholders(operation.path)).collect();
    required.extend(
        operation
            .parameters
            .iter()
            .filter(|parameter| parameter.required)
            .map(|parameter| parameter.name),
    );
    let bodies: Vec<_> = body_names(operation).filter_map(|name| value_of(given, name)).collect();
    match (&bodies[..], &operation.body) {
        ([], Some(body)) if body.required => required.push(body.name),
        ([_, second], _) => {
            second.error("the body is given twice").at_key().mend("keep one of the two");
        }
        _ => {}
    }
    // An empty list leaves a parameter out.
    for parameter in operation.parameters.iter().filter(|parameter| parameter.required) {
        if let Some(node) = value_of(given, parameter.name)
            && parameter.location == Location::Query
            && parameter.media_type().is_none()
            && node.value.as_array().is_some_and(Vec::is_empty)
        {
            node.error(format!(
                "`{id}` needs the parameter `{}`, and this list is empty",
                parameter.name
            ))
            .mend("give the task an `if`, so that it is skipped when there is nothing to do");
        }
    }
    required.sort_unstable();
    required.dedup();
    for name in required.into_iter().filter(|name| value_of(given, name).is_none()) {
        given
            .error(format!("`{id}` needs the parameter `{name}`"))
            .at_key()
            .mend("add it under `parameters`");
    }
    Some(())
}

/// The body goes by the name that Swagger 2 gives it, and by `body` unless a parameter has that
/// name or is a form's. Descriptions often leave out a body that the operation takes.
fn body_names<'a>(operation: &Operation<'a>) -> impl Iterator<Item = &'a str> {
    let own = operation.body.as_ref().map(|body| body.name);
    let is_free = own != Some("body")
        && operation
            .parameters
            .iter()
            .all(|parameter| parameter.name != "body" && parameter.location != Location::Form);
    own.into_iter().chain(is_free.then_some("body"))
}

fn value_of<'a>(given: &Node<'a>, name: &str) -> Option<Node<'a>> {
    given.get(name).filter(|node| !node.value.is_null())
}
