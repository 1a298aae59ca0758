//! What a function needs of the run around it, so that it can be run somewhere else.
//!
//! It goes by the text of the definition, and so may find too much, but never too little.

use std::collections::{BTreeMap, BTreeSet};

use httptask_data::json::{entries, items};
use serde_json::Value;

#[derive(Clone, Default)]
pub(crate) struct Reach {
    /// Such as `["workflow", "input", "tag"]` for `$workflow.input.tag`.
    pub(crate) paths: BTreeSet<Vec<String>>,
    /// It may change `$context`.
    pub(crate) exports: bool,
}

impl Reach {
    /// That of each function under `components`, with those of the functions that it may call.
    pub(super) fn of_functions(components: &Value) -> BTreeMap<String, Self> {
        let functions = &components["functions"];
        let mut common = Self::default();
        for (_, named) in entries(components).filter(|(kind, _)| *kind != "functions") {
            common.add(named, &mut Vec::new());
        }

        let of = |name: &String| {
            let (mut reach, mut pending, mut seen) =
                (common.clone(), vec![&**name], BTreeSet::new());
            while let Some(name) = pending.pop() {
                if let Some(function) = functions.get(name).filter(|_| seen.insert(name)) {
                    reach.add(function, &mut pending);
                }
            }
            (name.clone(), reach)
        };
        entries(functions).map(|(name, _)| of(name)).collect()
    }

    /// `called` gets what may be the name of a function.
    fn add<'a>(&mut self, value: &'a Value, called: &mut Vec<&'a str>) {
        for (key, member) in entries(value) {
            self.exports |= key == "export";
            called.extend(member.as_str().filter(|_| key == "call" || key == "function"));
            self.add(member, called);
        }
        for item in items(value) {
            self.add(item, called);
        }
        for after in value.as_str().unwrap_or_default().split('$').skip(1) {
            let end = after.find(|c: char| !c.is_ascii_alphanumeric() && !"_.".contains(c));
            let names =
                after[..end.unwrap_or(after.len())].split('.').take_while(|name| !name.is_empty());
            self.paths.insert(names.map(str::to_owned).collect());
        }
    }
}
