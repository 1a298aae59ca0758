//! Ranks operations for a few words: BM25 over weighted fields, and more for the operation one of
//! whose names the words fit from end to end.

mod query;
mod words;

use std::collections::HashMap;

use httptask_data::json::items;
use serde_json::Value;

use self::query::Query;
use super::Entry;

/// BM25's usual constants: how soon repeats stop counting, and how much length counts against a text.
const SATURATION: f64 = 1.2;
const LENGTH_PENALTY: f64 = 0.75;
/// What a name that fits is worth, beside a text that has all the words.
const NAME_WEIGHT: f64 = 1.5;
/// The built-in operations are the ones that integrations use.
const BUILT_IN_WEIGHT: f64 = 1.08;
/// Nouns alone ask to see something, sooner than to change it.
const UNSAID_VERB_WEIGHT: f64 = 1.1;
/// Less of the query than this is no match: about one of two words, in a description.
const LEAST_SHARE: f64 = 0.12;
/// Further on, a description is examples and limits, and mentions everything.
const DESCRIPTION_BYTES: usize = 400;

pub(crate) struct Hit {
    /// Its place among the entries.
    pub(crate) entry: usize,
    /// The named example that fits best, if one fits better than the operation's own names.
    pub(crate) example: Option<String>,
}

#[derive(Default)]
pub(crate) struct Index {
    /// The place of each term in `rarity`.
    terms: HashMap<String, Term>,
    rarity: Vec<f64>,
    /// Whether an operation has it in a name.
    is_in_a_name: Vec<bool>,
    operations: Vec<Indexed>,
}

type Term = usize;

struct Indexed {
    /// How often it has each term, by the weight of the field.
    frequencies: HashMap<Term, f64>,
    names: Vec<Name>,
    path: String,
    weight: f64,
}

struct Name {
    terms: Vec<Term>,
    example: Option<String>,
}

impl Hit {
    /// The entry's heading, with `example` if there is one.
    pub(crate) fn heading(&self, entries: &[Entry<'_>]) -> Value {
        let mut heading = entries[self.entry].heading();
        if let Some(example) = &self.example {
            heading["example"] = example.as_str().into();
        }
        heading
    }
}

impl Index {
    pub(crate) fn of(entries: &[Entry<'_>]) -> Self {
        let (mut index, mut stems) = (Self::default(), HashMap::new());
        for entry in entries {
            let indexed = index.read(entry, &mut stems);
            for term in indexed.frequencies.keys() {
                index.rarity[*term] += 1.0;
            }
            for term in indexed.names.iter().flat_map(|name| &name.terms) {
                index.is_in_a_name[*term] = true;
            }
            index.operations.push(indexed);
        }
        for count in &mut index.rarity {
            *count = (1.0 + (entries.len() as f64 - *count + 0.5) / (*count + 0.5)).ln();
        }
        index
    }

    /// `stems` spares the stemmer the words that it has seen.
    fn read(&mut self, entry: &Entry<'_>, stems: &mut HashMap<String, Term>) -> Indexed {
        let mut terms = |text: &str| -> Vec<Term> {
            let words = words::of(text);
            words
                .map(|word| {
                    *stems.entry(word).or_insert_with_key(|word| self.term(words::stem(word)))
                })
                .collect()
        };

        let own =
            entry.descriptions().flat_map(|operation| [&operation.id, operation.text("summary")]);
        let own = own.chain(entry.other_names().iter().map(String::as_str));
        let mut names: Vec<_> =
            own.map(|text| Name { terms: terms(text), example: None }).collect();
        for example in entry.examples() {
            for text in example.also.iter().chain([&example.summary]) {
                names.push(Name { terms: terms(text), example: Some(example.name.clone()) });
            }
        }
        names.retain(|name| !name.terms.is_empty());

        // A term counts once for all the names, so that having many is no advantage.
        let in_names = names.iter().flat_map(|name| &name.terms);
        let mut frequencies: HashMap<_, _> = in_names.map(|term| (*term, 3.0)).collect();
        let operation = &entry.operation;
        let tags: Vec<_> =
            items(&operation.definition["tags"]).filter_map(|tag| tag.as_str()).collect();
        let description = operation.text("description");
        let description = &description[..description.floor_char_boundary(DESCRIPTION_BYTES)];
        // Each with its weight and its usual length.
        let fields = [
            (operation.path, 1.5, 3.0),
            (operation.method, 1.0, 1.0),
            (&tags.join(" "), 0.7, 2.0),
            (description, 0.4, 15.0),
        ];
        for (text, weight, usual) in fields {
            let terms = terms(text);
            let length = 1.0 - LENGTH_PENALTY + LENGTH_PENALTY * terms.len() as f64 / usual;
            for term in terms {
                *frequencies.entry(term).or_default() += weight / length;
            }
        }
        let weight = if entry.is_built_in() { BUILT_IN_WEIGHT } else { 1.0 };
        Indexed { frequencies, names, path: operation.path.to_owned(), weight }
    }

    fn term(&mut self, stem: String) -> Term {
        *self.terms.entry(stem).or_insert_with(|| {
            self.rarity.push(0.0);
            self.is_in_a_name.push(false);
            self.rarity.len() - 1
        })
    }

    /// The operations that match, best first.
    pub(crate) fn search(&self, text: &str) -> Vec<Hit> {
        let query = Query::new(text, self);
        let path = text.split_whitespace().find(|word| word.starts_with('/'));
        let mut scored = Vec::new();
        for (entry, operation) in self.operations.iter().enumerate() {
            let by_text = query.share(|term| {
                let frequency = operation.frequencies.get(&term).copied().unwrap_or(0.0);
                frequency / (frequency + SATURATION)
            });
            if by_text < LEAST_SHARE {
                continue;
            }

            // Of equals the first wins, so the operation's own names come before its examples.
            let fits =
                operation.names.iter().rev().map(|name| (query.fit(&name.terms, self), name));
            let best = fits.max_by(|(one, _), (other, _)| one.total_cmp(other));
            let by_name = best.map_or(0.0, |(fit, _)| fit);
            let mut weight = operation.weight;
            if path == Some(&operation.path) {
                weight *= 2.0;
            }
            if query
                .unsaid
                .is_some_and(|verb| operation.names.iter().any(|name| name.terms.contains(&verb)))
            {
                weight *= UNSAID_VERB_WEIGHT;
            }
            let example = best.and_then(|(_, name)| name.example.clone());
            scored.push(((by_text + NAME_WEIGHT * by_name) * weight, Hit { entry, example }));
        }

        let length = |hit: &Hit| self.operations[hit.entry].path.len();
        scored.sort_by(|(one, left), (other, right)| {
            other.total_cmp(one).then(length(left).cmp(&length(right)))
        });
        scored.into_iter().map(|(_, hit)| hit).collect()
    }
}
