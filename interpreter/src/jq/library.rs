//! The functions an expression may call.

use std::collections::BTreeSet;
use std::sync::LazyLock;
use std::time::SystemTime;

use httptask_data::suggest;
use jaq_core::Error;
use jaq_core::load::parse::Def;
use jaq_core::native::{self, Fun, bome, v};
use jaq_json::{Num, Val};

use super::budget::{self, Bounded};
use super::{Flaw, paths, rewrite};

/// These reach outside the expression: the environment, the terminal, the process, the time zone.
const CLOSED: [&str; 11] = [
    "env",
    "debug",
    "debug_empty",
    "stderr",
    "stderr_empty",
    "halt",
    "halt_error",
    "input",
    "inputs",
    "localtime",
    "strflocaltime",
];

/// jaq's `range` takes no steps and its `fromjson` has no limit, and its own definitions use both.
const FIRST: &str =
    "def range($from; $to; $by): range_($from; $to; $by) | .; def fromjson: shallow_ | fromjson_;";

const LAST: &str = include_str!("library.jq");

/// Natives that are wrapped by a definition of their name.
const RENAMED: [(&str, &str); 4] = [
    ("range", "range_"),
    ("fromjson", "fromjson_"),
    ("ltrimstr", "ltrimstr_"),
    ("rtrimstr", "rtrimstr_"),
];

/// Each definition with the functions it calls, in an order where those come before it.
static DEFINITIONS: LazyLock<Vec<(Def, BTreeSet<&str>)>> = LazyLock::new(|| {
    let ours = |source| {
        jaq_core::load::parse(source, |parser| parser.defs()).expect("our definitions are valid jq")
    };
    let all = ours(FIRST)
        .into_iter()
        .chain(jaq_core::defs())
        .chain(jaq_std::defs())
        .chain(jaq_json::defs())
        .chain(ours(LAST));
    all.filter(|definition| !CLOSED.contains(&definition.name))
        .map(|mut definition| {
            let calls = rewrite::calls(&mut definition.body);
            (definition, calls)
        })
        .collect()
});

/// The definitions that `called` needs. Compiling all of them would cost more than most runs.
pub(super) fn definitions<'s>(called: &BTreeSet<&'s str>) -> Vec<Def<&'s str>> {
    if called.is_empty() {
        return Vec::new();
    }
    let mut wanted = called.clone();
    let mut needed = Vec::new();
    for (definition, calls) in DEFINITIONS.iter().rev() {
        if wanted.contains(definition.name) {
            wanted.extend(calls);
            needed.push(definition.clone());
        }
    }
    needed.reverse();
    needed
}

pub(super) fn natives() -> impl Iterator<Item = Fun<Bounded>> {
    let theirs = jaq_core::funs().chain(jaq_std::funs()).chain(jaq_json::funs());
    let renamed = |name| RENAMED.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| *new);
    let theirs = theirs
        .filter(|(name, ..)| !CLOSED.contains(name) && *name != "now")
        .map(move |(name, arguments, run)| (renamed(name), arguments, run));
    theirs.chain([
        native::run::<Bounded>(("room_", v(1), |(mut context, value)| {
            bome(Ok(paths::with_room_for(value, &context.pop_var())))
        })),
        native::run::<Bounded>(("delete_", v(1), |(mut context, value)| {
            bome(paths::delete(value, &context.pop_var()))
        })),
        native::run::<Bounded>(("now", v(0), |(context, _)| {
            let elapsed =
                context.data().now.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
            bome(Ok(elapsed.as_secs_f64().into()))
        })),
        native::run::<Bounded>(("shallow_", v(0), |(_, value)| match &value {
            Val::TStr(json) | Val::BStr(json) if budget::is_too_deep(json) => {
                bome(Err(Error::str("the text is not JSON, or is nested too deeply")))
            }
            _ => bome(Ok(value)),
        })),
        native::run::<Bounded>(("admit_", v(0), |(context, value)| {
            context.data().admit(&value);
            bome(match value {
                Val::Num(Num::Float(float)) if !float.is_finite() => {
                    Err(Error::str("it divides by zero, or its result is too large"))
                }
                Val::Num(Num::Float(float)) if let Some(integer) = super::value::whole(float) => {
                    Ok(Val::Num(Num::from_integral(integer)))
                }
                other => Ok(other),
            })
        })),
        native::run::<Bounded>(("times_", v(2), |(mut context, _)| {
            let (right, left) = (context.pop_var(), context.pop_var());
            if let (Val::TStr(text) | Val::BStr(text), Val::Num(times))
            | (Val::Num(times), Val::TStr(text) | Val::BStr(text)) = (&left, &right)
                && *times > Num::from_integral(budget::MAX_TEXT_BYTES / text.len().max(1))
            {
                budget::too_large();
            }
            bome(left * right)
        })),
    ])
}

pub(super) fn missing(name: &str, arity: usize) -> Flaw {
    if CLOSED.contains(&name) {
        let mend = "an expression sees only its data; pass what it needs as input or as a secret"
            .to_owned();
        return Flaw { message: format!("jq's `{name}` is not available in a workflow"), mend };
    }
    let known = DEFINITIONS
        .iter()
        .map(|(definition, _)| definition.name)
        .chain(natives().map(|(name, ..)| name));
    let mend = match suggest::nearest(name, known.filter(|name| !name.ends_with('_'))) {
        Some(same) if same == name => {
            format!("it does not take {arity} arguments; arguments are separated by `;`")
        }
        _ if ["secrets", "context", "workflow"].contains(&name) => {
            format!("did you mean `${name}`?")
        }
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("a member of the input is written `.{name}`, and text \"{name}\""),
    };
    Flaw { message: format!("jq has no function `{name}/{arity}`"), mend }
}
