//! In an export by time, each page repeats the last second of the one before.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use serde_json::Value;

/// The items of the page before, by their fingerprints.
#[derive(Default)]
pub(super) struct Overlap(HashMap<u64, Vec<String>>);

impl Overlap {
    /// Goes on to the page of `items`, and says of each whether it is new. A record that has
    /// changed since the page before is news.
    pub(super) fn turn_to(&mut self, items: &[String]) -> Vec<bool> {
        let before = std::mem::take(&mut self.0);
        let is_new = |item: &String| {
            let fingerprint = fingerprint(item);
            self.0.entry(fingerprint).or_default().push(item.clone());
            !before.get(&fingerprint).into_iter().flatten().any(|other| is_same(item, other))
        };
        items.iter().map(is_new).collect()
    }
}

/// The same whatever the order of the members, and whichever characters are escaped.
fn fingerprint(item: &str) -> u64 {
    let has_optional_escapes = item.contains(r"\u") || item.contains(r"\/");
    let respelt = has_optional_escapes
        .then(|| item.parse::<Value>().ok())
        .flatten()
        .map(|item| item.to_string());
    let item = respelt.as_deref().unwrap_or(item);
    let pieces = item.as_bytes().split(|byte| matches!(byte, b',' | b'{' | b'}'));
    pieces.map(|piece| FixedState::default().hash_one(piece)).fold(0, u64::wrapping_add)
}

fn is_same(item: &str, other: &str) -> bool {
    let parse = |item| serde_json::from_str::<Value>(item).ok();
    item == other || parse(item).is_some_and(|item| Some(item) == parse(other))
}
