use serde_json::Value;

use super::{Document, Server};
use crate::json::{entries, items};

/// One method of one path.
#[derive(Clone, Debug)]
pub struct Operation<'a> {
    /// The document it is from.
    pub document: &'a Document,
    /// Its `operationId`, or one made from method and path.
    pub id: String,
    /// In lower case.
    pub method: &'a str,
    /// A template, such as `/tickets/{id}`.
    pub path: &'a str,
    /// Its own parameters and those of its path.
    pub parameters: Vec<Parameter<'a>>,
    /// What it takes as a body.
    pub body: Option<Body<'a>>,
    /// Where it is served.
    pub server: Server<'a>,
    /// The operation object as written.
    pub definition: &'a Value,
    path_item: &'a Value,
}

/// A parameter of an [`Operation`].
#[derive(Clone, Debug)]
pub struct Parameter<'a> {
    /// As the server knows it.
    pub name: &'a str,
    /// Where it is sent.
    pub location: Location,
    /// Whether the operation needs it.
    pub required: bool,
    /// Its schema, which may be a `$ref`.
    pub schema: &'a Value,
    /// The parameter object as written.
    pub definition: &'a Value,
}

/// Where a [`Parameter`] is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    /// In place of `{name}`.
    Path,
    /// In the query string.
    Query,
    /// As a header.
    Header,
    /// In the `Cookie` header.
    Cookie,
    /// As a field of a form body (Swagger 2).
    Form,
}

/// The body that an [`Operation`] takes.
#[derive(Clone, Debug)]
pub struct Body<'a> {
    /// The parameter that holds it: Swagger 2 names it, and otherwise it is `body`.
    pub name: &'a str,
    /// JSON where the operation offers it.
    pub media_type: &'a str,
    /// Whether the operation needs it.
    pub required: bool,
    /// The object that holds its `schema` and examples.
    pub content: &'a Value,
}

impl<'a> Operation<'a> {
    pub(super) fn read(
        document: &'a Document,
        path: &'a str,
        path_item: &'a Value,
        method: &'a str,
        definition: &'a Value,
    ) -> Result<Self, String> {
        if !definition.is_object() {
            return Err("it is not a map".to_owned());
        }
        if !path.starts_with('/') {
            return Err("its path does not start with `/`".to_owned());
        }
        let id = definition["operationId"].as_str().map_or_else(
            || {
                let words =
                    path.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
                [method].into_iter().chain(words).collect::<Vec<_>>().join("_")
            },
            str::to_owned,
        );
        let mut operation = Self {
            document,
            id,
            method,
            path,
            parameters: Vec::new(),
            body: None,
            server: Server::default(),
            definition,
            path_item,
        };
        operation.server = Server::of(&operation);
        for parameter in items(&path_item["parameters"]).chain(items(&definition["parameters"])) {
            operation.add(document.resolve(parameter)?)?;
        }
        let request_body = document.resolve(&definition["requestBody"])?;
        if let Some(media_type) =
            preferred(entries(&request_body["content"]).map(|(name, _)| name.as_str()))
        {
            let content = &request_body["content"][media_type];
            operation.body = Some(Body {
                name: "body",
                media_type,
                required: request_body["required"] == true,
                content,
            });
        }
        Ok(operation)
    }

    fn add(&mut self, definition: &'a Value) -> Result<(), String> {
        let name = definition["name"].as_str().ok_or("a parameter has no name")?;
        let required = definition["required"] == true;
        let location = match definition["in"].as_str() {
            Some("path") => Location::Path,
            Some("query") => Location::Query,
            Some("header") => Location::Header,
            Some("cookie") => Location::Cookie,
            Some("formData") => Location::Form,
            Some("body") => {
                let media_type =
                    preferred(items(self.inherited("consumes")).filter_map(Value::as_str));
                self.body = Some(Body {
                    name,
                    media_type: media_type.unwrap_or("application/json"),
                    required,
                    content: definition,
                });
                return Ok(());
            }
            _ => return Err(format!("the parameter `{name}` does not say where it is sent")),
        };
        // An operation's own parameter replaces its path's.
        self.parameters.retain(|other| (other.name, other.location) != (name, location));
        let holder =
            entries(&definition["content"]).next().map_or(definition, |(_, content)| content);
        let schema = holder.get("schema").unwrap_or(definition);
        self.parameters.push(Parameter {
            name,
            location,
            required: required || location == Location::Path,
            schema,
            definition,
        });
        Ok(())
    }

    /// A text member such as `summary`, or nothing.
    pub fn text(&self, key: &str) -> &'a str {
        self.definition[key].as_str().unwrap_or_default()
    }

    /// A member of the operation, or else of its path, or else of the document.
    pub fn inherited(&self, key: &str) -> &'a Value {
        [self.definition, self.path_item, self.document.root()]
            .into_iter()
            .find_map(|owner| owner.get(key))
            .unwrap_or(&Value::Null)
    }
}

fn preferred<'a>(media_types: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    media_types.min_by_key(|name| (!name.contains("json"), !name.contains("urlencoded")))
}
