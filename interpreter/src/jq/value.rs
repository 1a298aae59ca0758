//! Between JSON and jq's values, which share their parts and so are cheap to clone.

use httptask_data::{Problem, ProblemKind};
use jaq_json::{Num, Val};
use jaq_std::ValT as _;
use serde_json::Value;

use super::budget::{MAX_DEPTH, MAX_ITEMS};
use super::number;

pub(crate) fn from_json(value: &Value) -> Val {
    match value {
        Value::Null => Val::Null,
        Value::Bool(value) => Val::Bool(*value),
        Value::Number(number) => Val::Num(match number.as_i128() {
            Some(integer) => Num::from_integral(integer),
            None => Num::Float(number.as_f64().unwrap_or(f64::NAN)),
        }),
        Value::String(value) => text(value),
        Value::Array(items) => items.iter().map(from_json).collect(),
        Value::Object(map) => {
            object(map.iter().map(|(key, value)| (key.as_str(), from_json(value))))
        }
    }
}

pub(crate) fn to_json(value: &Val) -> Result<Value, Problem> {
    // Shared parts are written out, so a small value can stand for an enormous one.
    convert(value, 0, &mut { MAX_ITEMS }).ok_or_else(|| {
        Problem::new(ProblemKind::Runtime, "A value is too large").with_detail(format!(
            "the limits are {MAX_ITEMS} parts and {MAX_DEPTH} levels of nesting"
        ))
    })
}

fn convert(value: &Val, depth: usize, room: &mut usize) -> Option<Value> {
    *room = room.checked_sub(1).filter(|_| depth <= MAX_DEPTH)?;
    Some(match value {
        Val::Null => Value::Null,
        Val::Bool(value) => Value::Bool(*value),
        Val::Num(number) => number::to_json(number),
        Val::TStr(_) | Val::BStr(_) => as_str(value)?.into(),
        Val::Arr(items) => {
            items.iter().map(|item| convert(item, depth + 1, room)).collect::<Option<_>>()?
        }
        Val::Obj(map) => Value::Object(
            map.iter()
                .map(|(key, value)| {
                    Some((as_str(key)?.to_owned(), convert(value, depth + 1, room)?))
                })
                .collect::<Option<_>>()?,
        ),
    })
}

/// Keys are always text, and `utf8` lets no other text out of an expression than UTF-8.
fn as_str(value: &Val) -> Option<&str> {
    str::from_utf8(value.as_bytes()?).ok()
}

pub(crate) fn text(value: &str) -> Val {
    value.to_owned().into()
}

pub(crate) fn object<'a>(entries: impl IntoIterator<Item = (&'a str, Val)>) -> Val {
    Val::obj(entries.into_iter().map(|(key, value)| (text(key), value)).collect())
}

pub(crate) fn member<'a>(value: &'a Val, key: &str) -> Option<&'a Val> {
    match value {
        Val::Obj(map) => map.get(&text(key)),
        _ => None,
    }
}

pub(crate) fn array(value: &Val) -> Option<&[Val]> {
    match value {
        Val::Arr(items) => Some(items),
        _ => None,
    }
}

pub(crate) fn kind_of(value: &Val) -> &'static str {
    match value {
        Val::Null => "null",
        Val::Bool(_) => "a boolean",
        Val::Num(_) => "a number",
        Val::TStr(_) | Val::BStr(_) => "text",
        Val::Arr(_) => "a list",
        Val::Obj(_) => "a map",
    }
}
