//! OpenAPI 3.0, 3.1 and Swagger 2 documents, read as one model.

mod encoding;
mod operation;
mod server;
mod stand_in;
mod style;

use percent_encoding::percent_decode_str;
use serde_json::Value;

pub use self::encoding::{Encoding, FORM};
pub use self::operation::{Body, Location, Operation, Parameter};
pub use self::server::Server;
pub use self::style::{Form, Style};
use crate::Place;
use crate::json::entries;
use crate::{Finding, pointer, yaml};

const METHODS: [&str; 8] = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

/// An API description.
#[derive(Debug)]
pub struct Document {
    root: Value,
}

impl Document {
    /// Parses YAML or JSON.
    pub fn parse(text: &str) -> Result<Self, Finding> {
        let root = yaml::parse_foreign(text)?;
        if root.get("openapi").or(root.get("swagger")).is_none() {
            let mend = "give an OpenAPI 3 or Swagger 2 description, which starts with `openapi:` or \
                `swagger:`";
            return Err(Finding::placed(Place::File, "this is not an OpenAPI document", mend));
        }
        Ok(Self { root })
    }

    /// A document that our own code has built.
    pub fn trusted(root: Value) -> Self {
        Self { root }
    }

    /// The document as parsed.
    pub fn root(&self) -> &Value {
        &self.root
    }

    /// Every operation, or a warning in place of one that makes no sense.
    pub fn operations(&self) -> Vec<Result<Operation<'_>, Finding>> {
        let skipped = |pointer: String, what: &str, cause: String| Finding {
            place: Place::Key,
            ..Finding::warning(pointer, format!("skipped {what}: {cause}"))
        };
        let mut operations = Vec::new();
        for (path, item) in entries(&self.root["paths"]).filter(|(path, _)| !path.starts_with("x-"))
        {
            let at = pointer::child("/paths", path);
            match self.resolve(item) {
                Ok(item) => operations.extend(
                    entries(item).filter(|(method, _)| METHODS.contains(&method.as_str())).map(
                        |(method, body)| {
                            Operation::read(self, path, item, method, body).map_err(|cause| {
                                skipped(
                                    pointer::child(&at, method),
                                    &format!("{} {path}", method.to_uppercase()),
                                    cause,
                                )
                            })
                        },
                    ),
                ),
                Err(cause) => operations.push(Err(skipped(at, path, cause))),
            }
        }
        operations
    }

    /// Follows `$ref`s within the document.
    pub fn resolve<'a>(&'a self, mut value: &'a Value) -> Result<&'a Value, String> {
        const MAX_HOPS: usize = 32;
        for _ in 0..MAX_HOPS {
            let Some(reference) = value.get("$ref").and_then(Value::as_str) else {
                return Ok(value);
            };
            value = reference
                .strip_prefix('#')
                .and_then(|fragment| {
                    self.root.pointer(&percent_decode_str(fragment).decode_utf8_lossy())
                })
                .ok_or_else(|| format!("`$ref: {reference}` is not in this document"))?;
        }
        Err("a `$ref` leads back to itself".to_owned())
    }
}

/// The name of each `{name}` in a path or a server's URL.
pub fn placeholders(template: &str) -> impl Iterator<Item = &str> {
    template.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0))
}
