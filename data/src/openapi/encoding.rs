//! How an operation's body is written, whichever version of OpenAPI describes it.

use serde_json::Value;

use super::{Body, Location, Operation, Style};
use crate::json::items;

/// The media type of a plain form.
pub const FORM: &str = "application/x-www-form-urlencoded";

/// What kind of thing a body is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Data, as JSON.
    Json,
    /// Fields, as `name=value&...`.
    Form,
    /// Fields, some of which may be files.
    Multipart,
    /// Text of another kind, such as XML.
    Text,
    /// A file.
    Bytes,
}

impl Encoding {
    /// The kind that a media type stands for.
    pub fn of(media_type: &str) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| media_type.contains(word));
        match () {
            () if has(&["multipart/"]) => Self::Multipart,
            () if has(&[FORM]) => Self::Form,
            () if has(&["json", "*/*"]) => Self::Json,
            () if has(&["text/", "+xml", "/xml", "yaml", "graphql"]) => Self::Text,
            () => Self::Bytes,
        }
    }
}

impl Operation<'_> {
    /// `None` if no body is described.
    pub fn encoding(&self) -> Option<Encoding> {
        let mut fields = self.parameters.iter().filter(|field| field.location == Location::Form);
        if fields.clone().next().is_some() {
            let is_multipart =
                fields.any(|field| field.schema["type"] == "file") || self.takes_only_multipart();
            return Some(if is_multipart { Encoding::Multipart } else { Encoding::Form });
        }

        let body = self.body.as_ref()?;
        let schema = self.document.resolve(&body.content["schema"]).unwrap_or(&Value::Null);
        let is_binary = schema["format"] == "binary";
        Some(if is_binary { Encoding::Bytes } else { Encoding::of(body.media_type) })
    }

    /// Whether its Swagger 2 form is multipart even without a file.
    pub fn takes_only_multipart(&self) -> bool {
        let kinds = items(self.inherited("consumes")).filter_map(Value::as_str);
        let kinds: Vec<_> = kinds.map(Encoding::of).collect();
        kinds.contains(&Encoding::Multipart) && !kinds.contains(&Encoding::Form)
    }
}

impl Body<'_> {
    /// The style that its `encoding` gives a form's field, if any.
    pub fn style_of(&self, field: &str) -> Option<Style> {
        let encoding = &self.content["encoding"][field];
        encoding.get("style").or(encoding.get("explode"))?;
        Some(Style::of(encoding, Location::Form))
    }

    /// Whether its `encoding` asks for a form's field as JSON.
    pub fn takes_json_in(&self, field: &str) -> bool {
        self.content["encoding"][field]["contentType"]
            .as_str()
            .is_some_and(|kind| kind.contains("json"))
    }
}
