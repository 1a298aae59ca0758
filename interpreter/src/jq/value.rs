//! Between JSON and jq's values, which share their parts and so are cheap to clone.

use httptask_data::{Problem, ProblemKind};
use jaq_json::{Num, Val};
use serde_json::{Number, Value};

use super::budget::{MAX_DEPTH, MAX_ITEMS};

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
        Val::Num(number) => convert_number(number),
        Val::TStr(_) | Val::BStr(_) => plain(value).into(),
        Val::Arr(items) => {
            items.iter().map(|item| convert(item, depth + 1, room)).collect::<Option<_>>()?
        }
        Val::Obj(map) => Value::Object(
            map.iter()
                .map(|(key, value)| Some((plain(key), convert(value, depth + 1, room)?)))
                .collect::<Option<_>>()?,
        ),
    })
}

/// jq has one kind of number: 172800 / 2 is 86400, not 86400.0.
pub(super) fn whole(float: f64) -> Option<i64> {
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    (float.fract() == 0.0 && float.abs() < EXACT).then_some(float as i64)
}

fn convert_number(number: &Num) -> Value {
    match number {
        Num::Int(integer) => (*integer).into(),
        Num::Float(float) => whole(*float).map_or_else(|| (*float).into(), Value::from),
        Num::BigInt(_) | Num::Dec(_) => {
            number.to_string().parse::<Number>().map_or(Value::Null, Value::Number)
        }
    }
}

/// Text as it is, and anything else as JSON.
fn plain(value: &Val) -> String {
    match value {
        Val::TStr(bytes) | Val::BStr(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        other => other.to_string(),
    }
}

/// An error value, without the data that jq quotes in it if that is long. Cutting it short could
/// leave half a secret, which would escape masking.
pub(super) fn describe(error: &Val) -> String {
    const LONGEST: usize = 600;
    let message = plain(error);
    if message.len() <= LONGEST {
        return message;
    }
    let is_data = |c| matches!(c, '{' | '[' | '"');
    let head =
        message.split(is_data).next().filter(|head| head.len() < LONGEST).unwrap_or_default();
    let tail =
        message.rsplit(['}', ']']).next().filter(|tail| tail.len() < 100).unwrap_or_default();
    format!("{head}(a value of {} bytes){tail}", message.len())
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
