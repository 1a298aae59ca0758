//! The writes of two runs, compared without their order, ids and times.

use std::collections::HashMap;
use std::ops::Range;

use serde_json::Value;
use zendesk_mock::Write;

/// Unix times of this century, in seconds and in milliseconds. The mock's ids lie between the two.
const TIMES: [Range<f64>; 2] = [1e9..4e9, 1e12..4e12];

pub(super) struct Writes<'a> {
    /// Each with what makes it the same as another.
    in_order: Vec<(String, &'a Write)>,
    counts: HashMap<String, usize>,
}

impl<'a> Writes<'a> {
    pub(super) fn of(writes: &'a [Write]) -> Self {
        let in_order: Vec<_> =
            writes.iter().map(|write| (likeness(&write.content), write)).collect();
        let mut counts = HashMap::new();
        for (likeness, _) in &in_order {
            *counts.entry(likeness.clone()).or_default() += 1;
        }
        Self { in_order, counts }
    }

    /// The first that is here more than once, and more often than in `other`.
    pub(super) fn doubled(&self, other: &Self) -> Option<&'a Write> {
        self.first(|likeness| self.count(likeness) > other.count(likeness).max(1))
    }

    /// The first that is here more often than in `other`.
    pub(super) fn beyond(&self, other: &Self) -> Option<&'a Write> {
        self.first(|likeness| self.count(likeness) > other.count(likeness))
    }

    fn first(&self, holds: impl Fn(&str) -> bool) -> Option<&'a Write> {
        self.in_order.iter().find(|(likeness, _)| holds(likeness)).map(|(_, write)| *write)
    }

    fn count(&self, likeness: &str) -> usize {
        self.counts.get(likeness).copied().unwrap_or(0)
    }
}

/// Its JSON without the times that a workflow wrote into it, since a fault makes them later.
fn likeness(content: &Value) -> String {
    let is_in_a_time = |c: char| c.is_ascii_digit() || ":.-T".contains(c);
    let characters: Vec<_> = content.to_string().chars().collect();
    let stretches = characters.chunk_by(|one, next| is_in_a_time(*one) == is_in_a_time(*next));
    stretches.map(String::from_iter).filter(|stretch| !is_a_time(stretch)).collect()
}

fn is_a_time(stretch: &str) -> bool {
    let core = stretch.trim_matches(|c: char| !c.is_ascii_digit());
    core.contains([':', 'T'])
        || core.parse().is_ok_and(|number| TIMES.iter().any(|range| range.contains(&number)))
}
