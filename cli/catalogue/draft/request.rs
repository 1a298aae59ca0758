//! The call for an operation: its function, its address and its parameters.

use httptask_data::json::{entries, plain};
use httptask_data::openapi::{Encoding, Form, Location, Parameter, Style, placeholders};
use serde_json::{Map, Value, json};

use super::inputs::{Inputs, identifier, secret};
use super::security::Security;
use super::yaml::literal;
use super::{Call, body};
use crate::catalogue::Entry;
use crate::catalogue::sample::{self, Answer};
use crate::catalogue::schema::Schema;
use crate::catalogue::vocabulary::Example;
use crate::mock::consumables;

/// The most that Zendesk gives in one page.
const PAGE_SIZE: u32 = 100;

/// The request, as its parameters are put in.
struct Parts<'e, 'a> {
    entry: &'e Entry<'a>,
    inputs: &'e mut Inputs,
    uri: String,
    query: Map<String, Value>,
    headers: Map<String, Value>,
    /// The jq for each.
    cookies: Vec<String>,
}

pub(super) fn call(entry: &Entry<'_>, example: Option<&Example>, inputs: &mut Inputs) -> Call {
    let security = Security::of(entry);
    let mut parts = Parts {
        entry,
        inputs,
        uri: String::new(),
        query: Map::new(),
        headers: Map::new(),
        cookies: Vec::new(),
    };
    parts.write_address();
    if let Some(example) = example {
        parts.take(example);
    }
    for (document, parameter) in entry.parameters() {
        // Of the built-in parameters, those with an example are what the operation is for.
        let is_usual = entry.operation.parameters.iter().any(|own| std::ptr::eq(own, parameter))
            && entry.is_built_in()
            && parameter.definition.get("example").is_some();
        if (parameter.required || is_usual) && !security.gives(parameter.location, parameter.name) {
            parts.place(parameter, Schema::new(document, parameter.schema), &security);
        }
    }
    parts.place_keys(&security);

    let described = [&entry.operation]
        .into_iter()
        .chain(&entry.addition)
        .find(|operation| operation.encoding().is_some());
    let chosen = example.and_then(|example| example.body.clone());
    let content = described.and_then(|operation| body::of(entry, operation, chosen, parts.inputs));
    if let Some(media_type) = content.as_ref().and_then(|content| content.media_type) {
        parts.headers.insert("Content-Type".to_owned(), literal(media_type.into()));
    }

    let is_upload = content.as_ref().is_some_and(|content| content.key != "body");
    let about_the_body =
        content.as_ref().map_or_else(|| without_a_body(entry), |content| content.note.clone());
    let notes = security.note(&parts.uri).into_iter().chain(about_the_body).collect();
    let (function, with) = parts.finish(security.policy, is_upload);
    Call { function, with, last: content.map(|content| (content.key, content.value)), notes }
}

impl<'a> Parts<'_, 'a> {
    /// A URI template in which only the document's `{name}`s are special.
    fn write_address(&mut self) {
        let written = self.entry.url();
        // Some documents tell operations of one path apart by a fragment, which is never sent.
        let mut rest = written.split('#').next().unwrap_or_default();
        let mut named = Map::new();
        for name in placeholders(&written) {
            let Some((before, after)) = rest.split_once(&format!("{{{name}}}")) else { continue };
            let parameter =
                self.entry.operation.parameters.iter().find(|parameter| {
                    parameter.location == Location::Path && parameter.name == name
                });
            let sample = match parameter {
                Some(parameter) => self.sample(
                    parameter,
                    Schema::new(self.entry.operation.document, parameter.schema),
                ),
                None => Some(if name == "host" { "api.example.com" } else { "acme" }.into()),
            };
            let input = named.entry(name).or_insert_with(|| self.inputs.add(name, sample).into());
            let prefix = match parameter.map(|parameter| parameter.style().form) {
                Some(Form::Label) => ".".to_owned(),
                Some(Form::Matrix) => format!(";{}=", encode(name)),
                _ => String::new(),
            };
            self.uri += &format!("{}{prefix}{{{}}}", escape(before), plain(input));
            rest = after;
        }
        self.uri += &escape(rest);
    }

    fn take(&mut self, example: &Example) {
        self.query.clone_from(&example.query);
        for (name, sample) in &example.input {
            self.inputs.add(name, Some(sample.clone()));
        }
    }

    /// `None` if the mock supplies it. In a URL a number is text too.
    fn sample(&self, parameter: &Parameter<'a>, schema: Schema<'a>) -> Option<Value> {
        let operation = &self.entry.operation;
        if self.entry.is_built_in() && consumables::supplies(operation.method, operation.path) {
            return None;
        }
        let example = sample::example_in(operation.document, parameter.definition).cloned();
        Some(match example.unwrap_or_else(|| sample::for_a_request(schema)) {
            Value::Array(items) if parameter.location == Location::Path => {
                items.first().map_or_else(|| "1".to_owned(), plain).into()
            }
            data @ (Value::Array(_) | Value::Object(_)) => data,
            Value::String(text) if text.is_empty() => "1".into(),
            scalar => plain(&scalar).into(),
        })
    }

    fn place(&mut self, parameter: &Parameter<'a>, schema: Schema<'a>, security: &Security<'_>) {
        let (name, style) = (parameter.name, parameter.style());
        let sample = self.sample(parameter, schema);
        let is_json =
            parameter.media_type().is_some_and(|kind| Encoding::of(kind) == Encoding::Json);
        let filter =
            |style| if is_json { " | tojson".to_owned() } else { body::joining(style, schema) };
        match parameter.location {
            Location::Path | Location::Form => {}
            Location::Query if self.query.contains_key(name) => {}
            Location::Query => self.place_in_query(parameter, schema, sample, is_json),
            Location::Header => {
                let value = match &*name.to_lowercase() {
                    // These follow from the body.
                    "content-type" | "content-length" => return,
                    "authorization" if security.policy.is_some() => return,
                    "authorization" => secret("authorization"),
                    "accept" => {
                        let example =
                            sample::example_in(self.entry.operation.document, parameter.definition);
                        let shown = example
                            .or(schema.shown())
                            .or_else(|| schema.get("enum")?.get(0))
                            .cloned();
                        literal(
                            shown.unwrap_or_else(|| {
                                Answer::of(&self.entry.operation).media_type.into()
                            }),
                        )
                    }
                    _ => match schema.only_value() {
                        Some(only) => literal(only.clone()),
                        None => self.inputs.read_through(
                            name,
                            sample,
                            &filter(Style { explodes: false, ..style }),
                        ),
                    },
                };
                self.headers.insert(name.to_owned(), value);
            }
            Location::Cookie => {
                let input = self.inputs.add(name, sample);
                self.add_cookie(name, &format!(".{input}{}", filter(style)));
            }
        }
    }

    fn place_in_query(
        &mut self,
        parameter: &Parameter<'a>,
        schema: Schema<'a>,
        sample: Option<Value>,
        is_json: bool,
    ) {
        let (name, style) = (parameter.name, parameter.style());
        let members = schema.members();
        let value = match schema.kind() {
            _ if is_json => self.inputs.read_through(name, sample, " | tojson"),
            // `call: http` knows how Zendesk takes lists and maps.
            _ if self.entry.is_zendesk() || style.form == Form::DeepObject => {
                self.inputs.read(name, sample)
            }
            // Only in the URL do a list's commas stay apart from those in its items.
            Some("array") if !style.explodes && style.delimiter == ',' => {
                let separator = if self.uri.contains('?') { '&' } else { '?' };
                self.uri +=
                    &format!("{separator}{}={{{}}}", encode(name), self.inputs.add(name, sample));
                return;
            }
            _ if style.explodes && !members.is_empty() => {
                for member in members {
                    let filter = if member.is_required { "" } else { " // []" };
                    let value = self.inputs.read_through(
                        member.name,
                        Some(sample::for_a_request(member.schema)),
                        filter,
                    );
                    self.query.insert(member.name.to_owned(), value);
                }
                return;
            }
            _ => self.inputs.read_through(name, sample, &body::joining(style, schema)),
        };
        self.query.insert(name.to_owned(), value);
    }

    fn place_keys(&mut self, security: &Security<'_>) {
        for key in &security.keys {
            let place = match key.location {
                Location::Query => &mut self.query,
                Location::Header => &mut self.headers,
                _ => {
                    self.add_cookie(key.name, &format!("$secrets.{}", key.secret));
                    continue;
                }
            };
            place.insert(key.name.to_owned(), secret(&key.secret));
        }
    }

    fn add_cookie(&mut self, name: &str, value: &str) {
        self.cookies.push(format!("{} + ({value} | @uri)", Value::from(format!("{name}="))));
    }

    /// The function, and all of its arguments but the body.
    fn finish(mut self, policy: Option<Value>, is_upload: bool) -> (&'static str, Value) {
        let operation = &self.entry.operation;
        let list = list_of(self.entry);
        let has_cursors = self.entry.parameters().iter().any(|(_, parameter)| {
            parameter.name == "page[size]" && parameter.definition["x-emulated"] != false
        });
        if list.is_some() && has_cursors {
            // Without it Zendesk pages by offset, and stops at 10,000 records.
            self.query.entry("page[size]").or_insert(PAGE_SIZE.into());
        }
        if !self.cookies.is_empty() {
            self.headers.insert(
                "Cookie".to_owned(),
                format!("${{ {} }}", self.cookies.join(" + \"; \" + ")).into(),
            );
        }

        let mut with = json!({ "method": operation.method, "endpoint": { "uri": self.uri } });
        if let Some(policy) = policy {
            with["endpoint"]["authentication"] = policy;
        }
        for (key, map) in [("query", self.query), ("headers", self.headers)] {
            if !map.is_empty() {
                with[key] = map.into();
            }
        }
        if self.entry.is_built_in() && operation.definition["responses"].get("302").is_some() {
            // The answer is in the redirect, which is meant for a browser.
            (with["redirect"], with["output"]) = (true.into(), "response".into());
        }

        let function = match list {
            _ if is_upload => "upload",
            Some(items) => {
                with["items"] = literal(items.into());
                "paginate"
            }
            None if operation.method == "get"
                && Encoding::of(&Answer::of(operation).media_type) == Encoding::Bytes =>
            {
                with["to"] = self
                    .inputs
                    .read("to", Some(format!("{}.bin", identifier(self.entry.id())).into()));
                "download"
            }
            None => "http",
        };
        (function, with)
    }
}

/// The key of the list in each page, if it is a list that Zendesk pages.
fn list_of(entry: &Entry<'_>) -> Option<String> {
    let operation = &entry.operation;
    if entry.is_built_in() {
        return operation.definition["x-paging"]["items"].as_str().map(str::to_owned);
    }
    let is_paged = entry.is_zendesk()
        && operation.method == "get"
        && operation.text("description").to_lowercase().contains("pagination");
    let page = is_paged.then(|| Answer::of(operation).content)?;
    let lists: Vec<_> = entries(&page).filter(|(_, member)| member.is_array()).collect();
    match lists[..] {
        [(name, _)] => Some(name.clone()),
        _ => None,
    }
}

fn without_a_body(entry: &Entry<'_>) -> Option<String> {
    let method = entry.operation.method;
    matches!(method, "post" | "put" | "patch").then(|| {
        let method = method.to_uppercase();
        match entry.document {
            Some(document) => format!(
                "{document} describes no body for this {method}, so the task has none; add \
                 `body` if the API needs one"
            ),
            None => format!("this {method} takes no body"),
        }
    })
}

fn encode(name: &str) -> String {
    url::form_urlencoded::byte_serialize(name.as_bytes()).collect()
}

/// A `$` at the end would start an expression with the `{` that follows.
fn escape(text: &str) -> String {
    let text =
        text.strip_suffix('$').map_or_else(|| text.to_owned(), |start| format!("{start}%24"));
    [("{", "%7B"), ("}", "%7D"), ("\\", "%5C"), (" ", "%20")]
        .iter()
        .fold(text.replace(char::is_control, ""), |text, (from, to)| text.replace(from, to))
}
