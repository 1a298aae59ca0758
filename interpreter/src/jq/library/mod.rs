//! The functions an expression may call: jaq's, but ours where those differ from jq 1.7's.

mod collections;
mod control;
mod dates;
mod folds;
mod native;
mod regex;
mod text;
mod updates;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use httptask_data::suggest;
use jaq_core::load::parse::Def;
use jaq_core::native::Fun;

use super::evaluation::Bounded;
use super::{Flaw, rewrite};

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

/// The workings of jaq's regular expressions, which know ASCII only.
const UNUSED: [&str; 5] = ["matches", "split_matches", "split_", "scan_", "capture_of_match"];

fn is_offered(name: &str) -> bool {
    !CLOSED.contains(&name) && !UNUSED.contains(&name)
}

/// Each definition with the functions it calls, in an order where those come before it.
static DEFINITIONS: LazyLock<Vec<(Def, BTreeSet<&str>)>> = LazyLock::new(|| {
    let ours = jaq_core::load::parse(include_str!("definitions.jq"), |parser| parser.defs())
        .expect("our definitions are valid jq");

    let signature = |definition: &Def| (definition.name, definition.args.len());
    let replaced: BTreeSet<_> = our_natives()
        .map(|(name, arguments, _)| (name, arguments.len()))
        .chain(ours.iter().map(signature))
        .collect();
    let theirs = jaq_core::defs().chain(jaq_std::defs()).chain(jaq_json::defs());

    theirs
        .filter(|definition| is_offered(definition.name))
        .filter(|definition| !replaced.contains(&signature(definition)))
        .chain(ours)
        .map(|mut definition| {
            let calls = rewrite::adopt(&mut definition.body);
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

/// Of two with the same name and arity, jaq calls the first.
pub(super) fn natives() -> impl Iterator<Item = Fun<Bounded>> {
    let theirs = jaq_core::funs().chain(jaq_std::funs());
    our_natives().chain(theirs.filter(|(name, ..)| is_offered(name)))
}

fn our_natives() -> impl Iterator<Item = Fun<Bounded>> {
    [
        collections::natives,
        control::natives,
        dates::natives,
        folds::natives,
        regex::natives,
        text::natives,
        updates::natives,
    ]
    .into_iter()
    .flat_map(|natives| natives())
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

#[cfg(test)]
mod tests {
    use super::super::Program;
    use super::*;

    /// One of jaq's would not, if it called one that `definitions.jq` replaces further down.
    #[test]
    fn every_definition_links() {
        for (Def { name, args, .. }, _) in DEFINITIONS.iter() {
            let call = match args.len() {
                0 => (*name).to_owned(),
                arity => format!("{name}({})", vec!["."; arity].join("; ")),
            };
            assert_eq!(Program::compile(&call).err().map(|flaw| flaw.message), None, "{call}");
        }
    }
}
