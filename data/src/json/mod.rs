//! JSON, which need not be a [`Value`]: as one, a list of records takes eight times its bytes.

pub mod text;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Number, Value};

use crate::{Problem, ProblemKind};

/// The entries of `value`, or none if it is not a map.
pub fn entries(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

/// The items of `value`, or none if it is not a list.
pub fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// Text as it is, and anything else as JSON.
pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// A value on its way to a reader who may want another tree than serde_json's.
pub enum Json {
    /// Parsed already.
    Tree(Value),
    /// Well formed, but perhaps too deep to parse, or with a number out of range.
    Text(String),
}

impl Json {
    /// Builds the reader's own tree.
    pub fn parse<T: DeserializeOwned>(self) -> Result<T, Problem> {
        match self {
            Self::Tree(value) => T::deserialize(value).map_err(unreadable),
            Self::Text(text) => serde_json::from_str(&text).map_err(unreadable),
        }
    }

    /// The same for serde_json's.
    pub fn into_value(self) -> Result<Value, Problem> {
        match self {
            Self::Tree(value) => Ok(value),
            text @ Self::Text(_) => text.parse(),
        }
    }
}

fn unreadable(cause: serde_json::Error) -> Problem {
    Problem::new(ProblemKind::Communication, "The items cannot be read")
        .with_detail(cause.to_string())
        .with_hint("`to: NAME.ndjson` saves them as they are.")
}

/// A borrowed value, whichever tree it is part of.
pub trait Tree<'a>: Copy + Serialize {
    /// What it is, one level deep.
    fn view(self) -> View<'a, impl Iterator<Item = Self>, impl Iterator<Item = (&'a str, Self)>>;
}

/// One level of a [`Tree`].
#[expect(missing_docs, reason = "they are JSON's")]
pub enum View<'a, Items, Members> {
    Null,
    Bool(bool),
    Number(Number),
    Text(&'a str),
    List(Items),
    Map(Members),
}

impl<'a> Tree<'a> for &'a Value {
    fn view(self) -> View<'a, impl Iterator<Item = Self>, impl Iterator<Item = (&'a str, Self)>> {
        match self {
            Value::Null => View::Null,
            Value::Bool(value) => View::Bool(*value),
            Value::Number(number) => View::Number(number.clone()),
            Value::String(text) => View::Text(text),
            Value::Array(items) => View::List(items.iter()),
            Value::Object(map) => View::Map(map.iter().map(|(name, member)| (&**name, member))),
        }
    }
}
