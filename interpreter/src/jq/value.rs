//! jq's values, which share their parts and so are cheap to clone.

use httptask_data::Problem;
use jaq_json::Val;
use serde_json::Value;

use super::Output;

pub(crate) fn to_json(value: &Val) -> Result<Value, Problem> {
    Output::new(value.clone()).map(Value::from)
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
