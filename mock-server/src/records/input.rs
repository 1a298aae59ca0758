//! Reads what was sent into the shapes that the fields have.

use jiff::Timestamp;
use serde_json::{Map, Value};

use super::{Invalid, items};
use crate::clock::{self, stamp};
use crate::lenient;
use crate::resources::{Field, Occasion, Shape};

/// The members of `sent` that `fields` take on this occasion, each in its field's shape.
pub(super) fn accept(
    fields: &[Field],
    sent: &Value,
    occasion: Occasion,
    now: Timestamp,
) -> Result<Value, Invalid> {
    let mut accepted = Map::new();
    for (name, value) in sent.as_object().into_iter().flatten() {
        let field = fields.iter().find(|field| field.name == name && field.is_taken(occasion));
        if let Some(field) = field {
            accepted.insert(name.clone(), read(field.name, &field.shape, value, occasion, now)?);
        }
    }
    Ok(accepted.into())
}

/// One value in its shape. Null stays null.
pub(crate) fn read(
    name: &'static str,
    shape: &Shape,
    value: &Value,
    occasion: Occasion,
    now: Timestamp,
) -> Result<Value, Invalid> {
    let text = || lenient::read::<String>(value).ok();
    let read = match (shape, value) {
        (_, Value::Null) | (Shape::Any, _) | (Shape::Map, Value::Object(_)) => Some(value.clone()),
        (Shape::Text, _) => text().map(Value::from),
        (Shape::Number, _) => lenient::read::<i64>(value).ok().map(Value::from),
        (Shape::Id(_), _) => lenient::read::<u64>(value).ok().map(Value::from),
        (Shape::Flag, _) => lenient::read::<bool>(value).ok().map(Value::from),
        (Shape::Words, _) => lenient::words(value).ok().map(Value::from),
        (Shape::Time, _) => {
            let ago = |text: &str| {
                let age = text.trim().strip_suffix("ago").filter(|_| occasion == Occasion::Seed)?;
                clock::ago(&age.replace(' ', ""), now)
            };
            text()
                .and_then(|text| clock::parse(&text).or_else(|| ago(&text)))
                .map(|time| stamp(time).into())
        }
        (Shape::Choice(choices), _) => text().and_then(|text| {
            let choice = choices.iter().find(|choice| choice.eq_ignore_ascii_case(text.trim()));
            choice.map(|&choice| choice.into())
        }),
        (Shape::List(item), _) => {
            let present = items(value).iter().filter(|value| !value.is_null());
            Some(
                present
                    .map(|value| read(name, item, value, occasion, now))
                    .collect::<Result<_, _>>()?,
            )
        }
        (Shape::Object(_) | Shape::Record(_), Value::Object(_)) => {
            let fields = shape.members().unwrap_or_default();
            let object = accept(fields, value, occasion, now)?;
            if let Some(missing) =
                fields.iter().find(|field| field.is_required && object[field.name].is_null())
            {
                return Err(Invalid::new(name, format!("needs `{}`", missing.name)));
            }
            Some(object)
        }
        (Shape::Object(_) | Shape::Record(_) | Shape::Map, _) => None,
    };
    read.ok_or_else(|| Invalid::new(name, format!("must be {}", expectation(shape))))
}

fn expectation(shape: &Shape) -> String {
    match shape {
        Shape::Text => "text".into(),
        Shape::Number | Shape::Id(_) => "a whole number".into(),
        Shape::Flag => "true or false".into(),
        Shape::Time => "a time such as 2026-09-01T12:00:00Z".into(),
        Shape::Words | Shape::List(_) => "a list of words".into(),
        Shape::Choice(choices) => format!("one of `{}`", choices.join("`, `")),
        Shape::Object(_) | Shape::Record(_) | Shape::Map | Shape::Any => "a map".into(),
    }
}
