//! How a parameter's value is written (OpenAPI 3.1.1, section 4.8.12.3).

use serde_json::Value;

use super::operation::{Location, Parameter};
use crate::json::entries;

/// A `style` with its `explode`, or Swagger 2's `collectionFormat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    /// What stands before the value.
    pub form: Form,
    /// Each item or member stands by itself.
    pub explodes: bool,
    /// What parts the items otherwise.
    pub delimiter: char,
}

/// The outline of a written value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `blue`
    Simple,
    /// `.blue`
    Label,
    /// `;color=blue`
    Matrix,
    /// `color=blue`
    Pair,
    /// `color[R]=100`
    DeepObject,
}

impl Style {
    /// The style of a parameter, or of an entry of a body's `encoding`.
    pub(super) fn of(definition: &Value, location: Location) -> Self {
        let is_swagger_2 = definition.get("type").is_some();
        let name = definition[if is_swagger_2 { "collectionFormat" } else { "style" }].as_str();
        let form = match (name, location) {
            (Some("label"), Location::Path) => Form::Label,
            (Some("matrix"), Location::Path) => Form::Matrix,
            (_, Location::Path | Location::Header) => Form::Simple,
            (Some("deepObject"), _) => Form::DeepObject,
            _ => Form::Pair,
        };
        let delimiter = match name {
            Some("ssv" | "spaceDelimited") => ' ',
            Some("pipes" | "pipeDelimited") => '|',
            Some("tsv") => '\t',
            _ => ',',
        };
        let explodes = if is_swagger_2 {
            name == Some("multi")
        } else {
            definition["explode"].as_bool().unwrap_or(form == Form::Pair && delimiter == ',')
        };
        Self { form, explodes, delimiter }
    }
}

impl<'a> Parameter<'a> {
    /// How its value is written.
    pub fn style(&self) -> Style {
        Style::of(self.definition, self.location)
    }

    /// The media type that its value is written in, if it has `content`.
    pub fn media_type(&self) -> Option<&'a str> {
        entries(&self.definition["content"]).next().map(|(name, _)| name.as_str())
    }
}
