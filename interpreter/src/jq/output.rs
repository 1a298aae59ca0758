//! jq's values become JSON.

use httptask_data::json::{Tree, View};
use httptask_data::{Problem, ProblemKind};
use jaq_json::Val;
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::budget::{MAX_DEPTH, MAX_ITEMS};
use super::number;

/// A workflow's output, which as a [`Value`] would be a larger copy.
pub struct Output(Val);

#[derive(Clone, Copy)]
struct Part<'a>(&'a Val);

impl Output {
    pub(crate) fn new(value: Val) -> Result<Self, Problem> {
        // Shared parts are written out, so a small value can stand for an enormous one.
        if fits(&value, 0, &mut { MAX_ITEMS }) {
            return Ok(Self(value));
        }
        Err(Problem::new(ProblemKind::Runtime, "A value is too large").with_detail(format!(
            "the limits are {MAX_ITEMS} parts and {MAX_DEPTH} levels of nesting"
        )))
    }

    /// A view of it that can be serialized, with no copy.
    pub fn tree(&self) -> impl Tree<'_> {
        Part(&self.0)
    }
}

fn fits(value: &Val, depth: usize, room: &mut usize) -> bool {
    let Some(left) = room.checked_sub(1).filter(|_| depth <= MAX_DEPTH) else { return false };
    *room = left;
    match value {
        Val::Arr(items) => items.iter().all(|item| fits(item, depth + 1, room)),
        Val::Obj(map) => map.values().all(|member| fits(member, depth + 1, room)),
        _ => true,
    }
}

impl From<Output> for Value {
    fn from(output: Output) -> Self {
        serde_json::to_value(output.tree()).expect("the keys of a map are text")
    }
}

impl std::fmt::Debug for Output {
    // It may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Output").finish_non_exhaustive()
    }
}

impl<'a> Tree<'a> for Part<'a> {
    #[inline]
    fn view(self) -> View<'a, impl Iterator<Item = Self>, impl Iterator<Item = (&'a str, Self)>> {
        match self.0 {
            Val::Null => View::Null,
            Val::Bool(value) => View::Bool(*value),
            Val::Num(number) => number::to_json(number).map_or(View::Null, View::Number),
            Val::TStr(_) | Val::BStr(_) => View::Text(as_str(self.0)),
            Val::Arr(items) => View::List(items.iter().map(Part)),
            Val::Obj(map) => View::Map(map.iter().map(|(key, member)| (as_str(key), Part(member)))),
        }
    }
}

impl Serialize for Part<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.view() {
            View::Null => to.serialize_unit(),
            View::Bool(value) => to.serialize_bool(value),
            View::Number(number) => number.serialize(to),
            View::Text(text) => to.serialize_str(text),
            View::List(items) => to.collect_seq(items),
            View::Map(members) => to.collect_map(members),
        }
    }
}

#[inline]
fn as_str(value: &Val) -> &str {
    let text = match value {
        Val::TStr(bytes) | Val::BStr(bytes) => str::from_utf8(bytes).ok(),
        _ => None,
    };
    text.expect("keys are text, and `utf8` lets no other text out of an expression than UTF-8")
}
