//! A request's body. Nothing in it is invented: a value is the document's own or comes from the
//! input, and a field that may be left out stands as a comment.

use httptask_data::openapi::{Encoding, FORM, Location, Operation, Style};
use serde_json::{Value, json};

use super::inputs::Inputs;
use super::yaml::{Optional, Yaml, literal};
use crate::catalogue::schema::{Member, Schema};
use crate::catalogue::{Entry, sample};

const MAX_DEPTH: usize = 6;
/// Past this many inputs, a map is one input.
const MAX_FIELDS: usize = 100;
const UPDATING: [&str; 6] = ["update", "edit", "modify", "change", "patch", "replace"];

pub(super) struct Content<'a> {
    /// `body`, or for an upload `file` or `parts`.
    pub(super) key: &'static str,
    pub(super) value: Yaml,
    /// Unless the task would send it anyway.
    pub(super) media_type: Option<&'a str>,
    pub(super) note: Option<String>,
}

struct Writer<'a, 'i> {
    operation: &'i Operation<'a>,
    encoding: Encoding,
    /// A lone map is written out, even if it may be left out.
    has_envelopes: bool,
    inputs: &'i mut Inputs,
    /// The schemas being written, so that one which holds itself ends.
    open: Vec<Schema<'a>>,
    fields: usize,
}

/// `chosen` takes the place of the document's first example.
pub(super) fn of<'a>(
    entry: &Entry<'a>,
    operation: &Operation<'a>,
    chosen: Option<Value>,
    inputs: &mut Inputs,
) -> Option<Content<'a>> {
    let encoding = operation.encoding()?;
    let body = operation.body.as_ref();
    let schema =
        Schema::new(operation.document, body.map_or(&Value::Null, |body| &body.content["schema"]));
    let own = || {
        body.and_then(|body| sample::example_in(operation.document, body.content))
            .or(schema.value.get("example"))
    };
    let shown = own().map(sample::as_data);
    // A document's example would overwrite real data. Ours are small, and come with a warning.
    let overwrites = is_update(operation) && chosen.is_none();
    let note = (overwrites && entry.is_built_in() && shown.is_some())
        .then(|| "the body is a sample; change it before it reaches a real account".to_owned());
    let example = chosen
        .or_else(|| shown.clone().filter(|_| !overwrites || entry.is_built_in()).map(literal));
    let declared = body.map(|body| body.media_type).filter(|name| !name.contains('*'));
    // Elsewhere an empty map may replace what is there.
    let has_envelopes = entry.is_zendesk() || !is_update(operation);
    let mut writer =
        Writer { operation, encoding, has_envelopes, inputs, open: Vec::new(), fields: 0 };

    let (key, value, media_type) = match (encoding, example) {
        (Encoding::Bytes, _) => {
            let media_type = declared.filter(|name| *name != "application/octet-stream");
            ("file", Yaml::Value(writer.inputs.read("file", None)), media_type)
        }
        (Encoding::Multipart, _) => {
            ("parts", writer.form(schema), declared.filter(|name| *name != "multipart/form-data"))
        }
        (Encoding::Text, _) => {
            let sample = own().filter(|example| example.is_string()).cloned();
            (
                "body",
                Yaml::Value(writer.inputs.read("body", sample.or(Some("text".into())))),
                declared,
            )
        }
        (Encoding::Form, Some(example)) if example.is_object() => {
            ("body", Yaml::Value(without_nulls(example)), Some(FORM))
        }
        (Encoding::Form, _)
            if shown.as_ref().is_some_and(Value::is_object) && schema.writable().is_empty() =>
        {
            ("body", Yaml::Value(writer.inputs.read("body", shown.map(without_nulls))), Some(FORM))
        }
        (Encoding::Form, _) => ("body", writer.form(schema), Some(FORM)),
        (Encoding::Json, example) => {
            let value = match example {
                Some(example) => Yaml::Value(example),
                None if shown.is_some() && schema.writable().is_empty() => {
                    Yaml::Value(writer.inputs.read("body", shown))
                }
                None => writer.value("body", schema),
            };
            ("body", value, declared.filter(|name| *name != "application/json"))
        }
    };
    Some(Content { key, value, media_type, note })
}

impl<'a> Writer<'a, '_> {
    /// The fields of an OpenAPI 3 form, or those of Swagger 2, which are parameters.
    fn form(&mut self, schema: Schema<'a>) -> Yaml {
        let parameters =
            self.operation.parameters.iter().filter(|field| field.location == Location::Form);
        let mut members = schema.writable();
        members.extend(parameters.map(|field| Member {
            name: field.name,
            schema: Schema::new(self.operation.document, field.schema),
            is_required: field.required,
        }));

        // A multipart form is there for its file, and needs at least one part.
        let has_a_file =
            members.iter().any(|member| member.is_required && holds_a_file(member.schema));
        if self.encoding == Encoding::Multipart && !has_a_file {
            let file = members.iter().position(|member| holds_a_file(member.schema));
            let required = members.iter().position(|member| member.is_required);
            let Some(first) = members.get_mut(file.or(required).unwrap_or(0)) else {
                return Yaml::Value(json!({ "file": { "file": self.inputs.read("file", None) } }));
            };
            first.is_required = true;
        }
        self.map(members)
    }

    fn map(&mut self, mut fields: Vec<Member<'a>>) -> Yaml {
        if let ([lone], Encoding::Json, 0 | 1) = (&mut fields[..], self.encoding, self.open.len()) {
            lone.is_required |= self.has_envelopes && !lone.schema.writable().is_empty();
        }

        let (mut members, mut optional) = (Vec::new(), Vec::new());
        for Member { name, schema, is_required } in fields {
            let is_file = self.encoding == Encoding::Multipart && holds_a_file(schema);
            // An example would overwrite real data.
            let shown = schema
                .shown()
                .filter(|_| self.encoding == Encoding::Json && !is_update(self.operation));
            let value = match shown.or(schema.only_value().filter(|_| is_required)) {
                Some(value) => Yaml::Value(literal(value.clone())),
                None if !is_required => {
                    optional.push(Optional { name: name.to_owned(), is_file });
                    continue;
                }
                None if is_file => Yaml::Value(json!({ "file": self.inputs.read(name, None) })),
                None => self.value(name, schema),
            };
            members.push((name.to_owned(), value));
        }
        Yaml::Map { members, optional }
    }

    fn value(&mut self, name: &str, schema: Schema<'a>) -> Yaml {
        let filter = if self.open.is_empty() { self.filter(name, schema) } else { String::new() };
        let members = schema.writable();
        let may_open = self.open.len() < MAX_DEPTH
            && self.fields < MAX_FIELDS
            && !self.open.iter().any(|open| open.is(schema));
        self.fields += 1;
        if members.is_empty() || !filter.is_empty() || !may_open {
            return Yaml::Value(self.inputs.read_through(
                name,
                Some(sample::for_a_request(schema)),
                &filter,
            ));
        }

        self.open.push(schema);
        let map = self.map(members);
        self.open.pop();
        map
    }

    /// The jq that writes a form's field as the document asks.
    fn filter(&self, name: &str, schema: Schema<'_>) -> String {
        if self.encoding == Encoding::Json {
            return String::new();
        }
        let body = self.operation.body.as_ref();
        let is_map =
            |schema: Schema<'_>| schema.kind() == Some("object") || !schema.members().is_empty();
        let is_data = self.encoding == Encoding::Multipart
            && (is_map(schema) || schema.item().is_some_and(is_map));
        if is_data || body.is_some_and(|body| body.takes_json_in(name)) {
            return " | tojson".to_owned();
        }
        let parameter = self
            .operation
            .parameters
            .iter()
            .find(|field| field.location == Location::Form && field.name == name);
        let style = parameter.map(|field| field.style()).or_else(|| body?.style_of(name));
        style.map(|style| joining(style, schema)).unwrap_or_default()
    }
}

/// The jq that makes one text of a list or a map, if `style` asks for that.
pub(super) fn joining(style: Style, schema: Schema<'_>) -> String {
    let delimiter = Value::from(style.delimiter.to_string());
    match schema.kind() {
        _ if style.explodes => String::new(),
        Some("array") => format!(" | if type == \"array\" then join({delimiter}) end"),
        Some("object") => format!(" | to_entries | map(.key, .value) | join({delimiter})"),
        _ => String::new(),
    }
}

fn holds_a_file(schema: Schema<'_>) -> bool {
    schema.is_file() || schema.item().is_some_and(Schema::is_file)
}

/// Some APIs update with a POST to the record.
fn is_update(operation: &Operation<'_>) -> bool {
    let title = format!("{} {}", operation.id, operation.text("summary")).to_lowercase();
    let last = operation.path.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    matches!(operation.method, "put" | "patch")
        || last.starts_with('{')
        || UPDATING.iter().any(|verb| title.contains(verb))
}

/// A form has no way to say null.
fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => {
            items.into_iter().filter(|item| !item.is_null()).map(without_nulls).collect()
        }
        Value::Object(map) => map
            .into_iter()
            .filter(|(_, member)| !member.is_null())
            .map(|(key, member)| (key, without_nulls(member)))
            .collect(),
        other => other,
    }
}
