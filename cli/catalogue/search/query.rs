//! What the user's words may mean.

use super::{Index, Term, words};

const MAX_WORDS: usize = 16;
/// How well a term stands for a word that is not it.
const SYNONYM: f64 = 0.9;
const TYPO: f64 = 0.8;
const PREFIX: f64 = 0.7;
/// A verb that asks for one record, before a plural.
const ONE_FOR_MANY: f64 = 0.7;
/// The same for the verb of a query that has none: "ticket comments" means their list.
const UNSAID: f64 = 0.7;
/// A rare word says more than a common one, but not so much that it alone decides.
const MAX_RARITY: f64 = 3.5;

pub(super) struct Query {
    words: Vec<Word>,
    /// The verb, if the words have none.
    pub(super) unsaid: Option<Term>,
}

struct Word {
    /// Each with how likely it is meant.
    readings: Vec<(Term, f64)>,
    weight: f64,
}

impl Query {
    pub(super) fn new(text: &str, index: &Index) -> Self {
        let text = text.replace("how many", "count").replace("at once", "many");
        let typed: Vec<_> = words::of(&text).take(MAX_WORDS).collect();
        let asks_for_many = typed.iter().any(|word| words::is_plural(word));
        // Past the first word, `view` and `post` are nouns.
        let is_verb = |(place, word): (usize, &String)| {
            words::VERBS
                .iter()
                .any(|group| group[0] == word || (place == 0 && group.contains(&word.as_str())))
        };
        let term = |word: &str| index.terms.get(word).copied();

        let mut words: Vec<_> = typed.iter().map(|word| Word::new(word, index)).collect();
        // "get ticket" asks for one, and "get tickets" for a list.
        if asks_for_many && words::VERBS[0].contains(&typed[0].as_str()) {
            let readings = &mut words[0].readings;
            for (_, likeness) in readings.iter_mut() {
                *likeness *= ONE_FOR_MANY;
            }
            readings.extend(term("list").map(|list| (list, 1.0)));
        }
        let unsaid = term(if asks_for_many { "list" } else { "show" });
        Self { words, unsaid: unsaid.filter(|_| !typed.iter().enumerate().any(is_verb)) }
    }

    /// How much of the query a text has, from 0 to 1, given how strongly it has each term.
    pub(super) fn share(&self, strength: impl Fn(Term) -> f64) -> f64 {
        let best = |word: &Word| {
            word.readings
                .iter()
                .map(|(term, likeness)| likeness * strength(*term))
                .fold(0.0, f64::max)
        };
        let found: f64 = self.words.iter().map(|word| word.weight * best(word)).sum();
        found / self.words.iter().map(|word| word.weight).sum::<f64>().max(f64::MIN_POSITIVE)
    }

    /// How well the query and a name cover each other, from 0 to 1.
    pub(super) fn fit(&self, name: &[Term], index: &Index) -> f64 {
        let likeness = |term: &Term| {
            let readings = self.words.iter().flat_map(|word| &word.readings);
            let unsaid = if self.unsaid == Some(*term) { UNSAID } else { 0.0 };
            readings
                .filter(|(reading, _)| reading == term)
                .map(|(_, likeness)| *likeness)
                .fold(unsaid, f64::max)
        };
        let weight = |term: &Term| index.rarity[*term].min(MAX_RARITY);
        let of_name = name.iter().map(|term| weight(term) * likeness(term)).sum::<f64>()
            / name.iter().map(weight).sum::<f64>();
        let of_query = self.share(|term| f64::from(name.contains(&term)));
        2.0 * of_name * of_query / (of_name + of_query).max(f64::MIN_POSITIVE)
    }
}

impl Word {
    fn new(word: &str, index: &Index) -> Self {
        let stem = words::stem(word);
        let term = |stem: &str| index.terms.get(stem).copied();
        let mut readings: Vec<_> = term(&stem).map(|own| (own, 1.0)).into_iter().collect();
        let mut is_known = term(&stem).is_some_and(|own| index.is_in_a_name[own]);
        for preferred in words::preferred(&stem) {
            readings.extend(term(&preferred).map(|synonym| (synonym, SYNONYM)));
            is_known = true;
        }
        if !is_known {
            let guesses = index.terms.iter().filter(|(_, term)| index.is_in_a_name[**term]);
            readings.extend(
                guesses.filter_map(|(known, term)| Some((*term, resemblance(word, &stem, known)?))),
            );
        }

        // A word that means nothing here says little about any operation.
        let rarity = readings.iter().map(|(term, _)| index.rarity[*term]).reduce(f64::min);
        Self { weight: rarity.unwrap_or(1.0).min(MAX_RARITY), readings }
    }
}

/// Whether `word` is the term `known` with a slip in it, or only its start.
fn resemblance(word: &str, stem: &str, known: &str) -> Option<f64> {
    let tolerance = if word.len() >= 8 { 2 } else { usize::from(word.len() >= 4) };
    // A slip keeps the stemmer from knowing the ending.
    let start = &word[..word.floor_char_boundary(known.len())];
    let is_near = |text: &str| {
        text.len().abs_diff(known.len()) <= tolerance
            && strsim::osa_distance(text, known) <= tolerance
    };
    if is_near(stem) || (known.len() >= 5 && is_near(start)) {
        return Some(TYPO);
    }
    (word.len() >= 2 && known.starts_with(word)).then_some(PREFIX)
}
