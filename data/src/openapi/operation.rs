use serde_json::Value;
use url::Url;

use super::{Document, entries, items, plain};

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
            definition,
            path_item,
        };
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

    /// Whether its Swagger 2 form can only be sent as `multipart/form-data`.
    pub fn needs_multipart(&self) -> bool {
        let consumes = |kind: &str| {
            items(self.inherited("consumes"))
                .filter_map(Value::as_str)
                .any(|name| name.contains(kind))
        };
        consumes("multipart") && !consumes("urlencoded")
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

    /// The URL that `path` is appended to. It may be relative to the document, and hold `{variables}`.
    pub fn server(&self) -> String {
        let root = self.document.root();
        let server =
            self.inherited("servers")[0]["url"].as_str().map(str::to_owned).unwrap_or_else(|| {
                let base = root["basePath"].as_str().unwrap_or_default();
                let schemes = self.inherited("schemes");
                let http_only = items(schemes).any(|scheme| scheme == "http")
                    && items(schemes).all(|scheme| scheme != "https");
                match root["host"].as_str() {
                    Some(host) => {
                        format!("{}://{host}{base}", if http_only { "http" } else { "https" })
                    }
                    None => base.to_owned(),
                }
            });
        server.trim_end_matches('/').to_owned()
    }

    /// [`server`](Self::server) as an absolute URL, for a document that was found at `location`.
    /// Its variables have their defaults.
    pub fn server_at(&self, location: Option<&Url>) -> Option<String> {
        self.server_with(&Value::Null, location)
    }

    /// The same, where the user has `given` values by name. One that is the document's own, or that
    /// opens the URL, is put in as it is. Any other stays a `{name}`, to be filled in with care.
    pub fn server_with(&self, given: &Value, location: Option<&Url>) -> Option<String> {
        let mut server = self.server();
        for (name, default) in self.server_defaults().filter(|(name, _)| given[name].is_null()) {
            server = server.replace(&format!("{{{name}}}"), &default);
        }
        for (name, value) in entries(given) {
            let (placeholder, variable) =
                (format!("{{{name}}}"), &self.inherited("servers")[0]["variables"][name]);
            let is_listed = variable["default"] == *value
                || items(&variable["enum"]).any(|listed| listed == value);
            let value = value.as_str().filter(|value| !value.contains(['{', '?', '#']));
            if let Some(value) = value
                && (is_listed || server.starts_with(&placeholder))
            {
                server = server.replace(&placeholder, value.trim_end_matches('/'));
            }
        }

        let absolute = if server.contains("://") || server.starts_with('{') {
            server
        } else if server.starts_with("//") {
            format!("{}:{server}", location.map_or("https", Url::scheme))
        } else {
            let joined = location?.join(if server.is_empty() { "/" } else { &server }).ok()?;
            joined.as_str().replace("%7B", "{").replace("%7D", "}")
        };
        Some(absolute.trim_end_matches('/').to_owned())
    }

    /// The server's variables with their defaults, except `subdomain`: a default for that would
    /// send the user's credentials to somebody else's account.
    pub fn server_defaults(&self) -> impl Iterator<Item = (&'a str, String)> + use<'a> {
        entries(&self.inherited("servers")[0]["variables"])
            .filter(|(name, _)| *name != "subdomain")
            .filter_map(|(name, variable)| Some((name.as_str(), plain(variable.get("default")?))))
    }
}

fn preferred<'a>(media_types: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    media_types.min_by_key(|name| (!name.contains("json"), !name.contains("urlencoded")))
}
