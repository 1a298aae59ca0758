//! Ranks operations for a few words.

use std::collections::HashMap;

use httptask_data::openapi::items;

use super::Entry;

const FILLERS: [&str; 16] = [
    "a", "an", "the", "of", "for", "to", "in", "on", "by", "my", "all", "and", "api", "v2", "am",
    "i",
];

/// The first of each group is the word that API descriptions prefer.
const SYNONYMS: [&[&str]; 6] = [
    &["show", "get", "fetch", "read", "view"],
    &["create", "add", "new", "make", "open"],
    &["update", "edit", "change", "modify", "close", "solve", "assign"],
    &["delete", "remove", "destroy"],
    &["current", "me", "self"],
    &["search", "find", "lookup"],
];

pub(crate) struct Index {
    /// For each word, the operations that have it, in order, and its weight in each.
    postings: HashMap<String, Vec<(usize, f64)>>,
    /// The words of each operation's id, and of its summary.
    titles: Vec<[Vec<String>; 2]>,
    paths: Vec<String>,
}

impl Index {
    pub(crate) fn of(entries: &[Entry<'_>]) -> Self {
        let mut postings: HashMap<String, Vec<(usize, f64)>> = HashMap::new();
        let mut titles = Vec::new();
        for (index, Entry { operation, .. }) in entries.iter().enumerate() {
            let tags: Vec<_> =
                items(&operation.definition["tags"]).filter_map(|tag| tag.as_str()).collect();
            // Further on, a description is examples and limits, and mentions everything.
            let description = operation.text("description");
            let description = &description[..description.floor_char_boundary(600)];
            let (id, summary) = (operation.id.as_str(), operation.text("summary"));
            for (text, weight) in [
                (id, 3.0),
                (summary, 3.0),
                (operation.path, 2.0),
                (operation.method, 1.5),
                (&tags.join(" "), 1.5),
                (description, 0.7),
            ] {
                for word in words(text) {
                    let posting = postings.entry(word).or_default();
                    // The weightiest text comes first.
                    if posting.last().is_none_or(|(last, _)| *last != index) {
                        posting.push((index, weight));
                    }
                }
            }
            titles.push([id, summary].map(|text| words(text).collect()));
        }
        Self {
            postings,
            titles,
            paths: entries.iter().map(|entry| entry.operation.path.to_owned()).collect(),
        }
    }

    /// The indices of the operations that match, best first.
    pub(crate) fn search(&self, query: &str) -> Vec<usize> {
        const MAX_WORDS: usize = 16;
        let path = query.split_whitespace().find(|word| word.starts_with('/'));
        // "get ticket" asks for one, and "get tickets" for a list.
        let asks_for_many = query.trim_end().ends_with(['s', 'S']);
        let meant = |word: String| match word.as_str() {
            "get" | "fetch" if asks_for_many => vec!["list".to_owned()],
            "who" | "whoami" => vec!["current".to_owned(), "user".to_owned()],
            _ => vec![word],
        };
        let query: Vec<_> =
            words(query).flat_map(meant).take(MAX_WORDS).map(|word| self.readings(&word)).collect();
        let likeness = |word: &String| {
            // "ticket comments" means their list, though it does not say so.
            let unsaid = if asks_for_many && word == "list" { 0.7 } else { 0.0 };
            query
                .iter()
                .flatten()
                .filter(|(reading, _)| reading == word)
                .map(|(_, likeness)| *likeness)
                .fold(unsaid, f64::max)
        };
        let mut scored = Vec::new();
        for (index, titles) in self.titles.iter().enumerate() {
            let weight = |(word, likeness): &(&str, f64)| {
                let posting = &self.postings[*word];
                posting
                    .binary_search_by_key(&index, |(index, _)| *index)
                    .map_or(0.0, |at| posting[at].1 * likeness)
            };
            let weights: Vec<_> = query
                .iter()
                .map(|readings| readings.iter().map(weight).fold(0.0, f64::max))
                .filter(|weight| *weight > 0.0)
                .collect();
            if weights.is_empty() || 2 * weights.len() < query.len() {
                continue;
            }
            // "Create Ticket" is a better answer to "create ticket" than "Create Ticket Field" is.
            let [by_id, by_summary] = titles
                .each_ref()
                .map(|title| title.iter().map(likeness).sum::<f64>() / title.len().max(1) as f64);
            let score = weights.iter().sum::<f64>()
                + weights.len() as f64
                + 2.0 * by_id.max(by_summary)
                + by_id.min(by_summary);
            scored
                .push((if path == Some(&self.paths[index]) { 2.0 * score } else { score }, index));
        }
        scored.sort_by(|(one, left), (other, right)| {
            other.total_cmp(one).then(self.paths[*left].len().cmp(&self.paths[*right].len()))
        });
        scored.into_iter().map(|(_, index)| index).collect()
    }

    /// The known words that `word` may mean, each with how likely that is.
    fn readings(&self, word: &str) -> Vec<(&str, f64)> {
        let is_known = SYNONYMS.iter().any(|group| group.contains(&word))
            || self
                .postings
                .get(word)
                .is_some_and(|weights| weights.iter().any(|(_, weight)| *weight > 1.0));
        let likeness = |known: &str| {
            let tolerance = if word.len() >= 8 { 2 } else { usize::from(word.len() >= 3) };
            match () {
                () if known == word => Some(1.0),
                () if SYNONYMS.iter().any(|group| group.contains(&word) && group[0] == known) => {
                    Some(0.9)
                }
                () if is_known => None,
                () if known.len().abs_diff(word.len()) <= tolerance
                    && strsim::osa_distance(known, word) <= tolerance =>
                {
                    Some(0.8)
                }
                () => (word.len() >= 2 && known.starts_with(word)).then_some(0.7),
            }
        };
        self.postings.keys().filter_map(|known| Some((known.as_str(), likeness(known)?))).collect()
    }
}

/// The words of prose, of a path or of a `camelCase` id, in lower case and in the singular.
fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric())
        .flat_map(split_camel_case)
        .map(str::to_lowercase)
        .filter(|word| !FILLERS.contains(&word.as_str()))
        .map(singular)
}

fn split_camel_case(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let bytes = word.as_bytes();
        let starts_a_word = |at: &usize| {
            // The capitals of `SLAPolicy` part before the `P`, but those of `OAuth` do not part.
            let ends_an_acronym = *at > 1 && bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase);
            bytes[*at].is_ascii_uppercase()
                && (!bytes[at - 1].is_ascii_uppercase() || ends_an_acronym)
        };
        let (first, rest) =
            word.split_at((1..bytes.len()).find(starts_a_word).unwrap_or(bytes.len()));
        word = rest;
        (!first.is_empty()).then_some(first)
    })
}

fn singular(mut word: String) -> String {
    let ends = |endings: &[&str]| endings.iter().any(|ending| word.ends_with(ending));
    if word.len() > 4 && ends(&["ies"]) {
        word.replace_range(word.len() - 3.., "y");
    } else if ends(&["sses", "ches", "shes", "xes", "tuses"]) {
        word.truncate(word.len() - 2);
    } else if word.len() > 2 && ends(&["s"]) && !ends(&["ss", "us"]) {
        word.pop();
    }
    word
}
