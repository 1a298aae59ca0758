//! Which calls a run can reach, and inside what kind of `try`.

use std::collections::{HashMap, HashSet};

use httptask_data::pointer;
use httptask_interpreter::Outline;
use serde_json::Value;

pub(super) struct Visit {
    /// Counts the tasks that call the host, in the order of the outline.
    pub(super) call: usize,
    pub(super) guards: Guards,
}

/// What the `try` tasks around a task do for it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Guards {
    /// A retry may run it again after it has taken effect.
    pub(super) may_repeat: bool,
    /// A `catch` speaks of 403.
    pub(super) expects_a_refusal: bool,
}

/// A function is followed once for each kind of `try` that it is called in.
pub(super) fn visits(outline: &[Outline<'_>], source: &Value) -> Vec<Visit> {
    let places: HashMap<_, _> =
        outline.iter().enumerate().map(|(place, task)| (task.reference, place)).collect();
    let calls: Vec<_> = (0..outline.len()).filter(|&place| outline[place].call.is_some()).collect();
    let main = outline.iter().take_while(|task| !task.reference.starts_with("/use/")).count();

    let (mut visits, mut followed) = (Vec::new(), HashSet::new());
    let mut stack = vec![(0..main, Guards::default())];
    while let Some((places_left, outer)) = stack.last_mut() {
        let Some(place) = places_left.next() else {
            stack.pop();
            continue;
        };
        let guards = outer.around(outline[place].reference, source);
        visits.extend(calls.binary_search(&place).map(|call| Visit { call, guards }));
        if let Some(function) = outline[place].runs
            && followed.insert((function, guards))
        {
            let start = places[function];
            let inside = outline[start..]
                .iter()
                .take_while(|task| pointer::is_within(task.reference, function));
            stack.push((start..start + inside.count(), guards));
        }
    }
    visits
}

impl Guards {
    /// These, and those of each `try` that the task at `reference` is written in.
    fn around(mut self, reference: &str, source: &Value) -> Self {
        let owners = pointer::ancestors(reference)
            .filter_map(|outer| source.pointer(outer.strip_suffix("/try")?));
        for owner in owners.filter(|owner| owner["catch"].is_object()) {
            let catch = &owner["catch"];
            let statuses = statuses(catch);
            // A request that was refused took no effect, but an earlier one in the same `try` did.
            let is_refusal = |status: &u64| (400..500).contains(status) && *status != 408;
            let last =
                format!("/try/{}/", owner["try"].as_array().map_or(0, Vec::len).saturating_sub(1));
            let is_last = reference.rsplit_once(&last).is_some_and(|(_, name)| !name.contains('/'));
            let is_harmless = is_last && !statuses.is_empty() && statuses.iter().all(is_refusal);
            self.may_repeat |= !catch["retry"].is_null() && !is_harmless;

            self.expects_a_refusal |= statuses.contains(&403)
                || numbers(&catch["do"].to_string()).any(|number| number == 403)
                || catch["errors"].to_string().contains("errors/authorization");
        }
        self
    }
}

/// The only statuses that `catch` takes. Empty unless it plainly lists them.
fn statuses(catch: &Value) -> Vec<u64> {
    if let Some(status) = catch["errors"]["with"]["status"].as_u64() {
        return vec![status];
    }
    let when = catch["when"].as_str().unwrap_or_default();
    let is_a_list =
        when.contains(".status") && !["!=", "<", ">", "not"].iter().any(|word| when.contains(word));
    numbers(when).filter(|_| is_a_list).collect()
}

fn numbers(text: &str) -> impl Iterator<Item = u64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok())
}
