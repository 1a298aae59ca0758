//! From text to the terms that are compared.

use rust_stemmers::{Algorithm, Stemmer};

const FILLERS: [&str; 32] = [
    "a", "about", "all", "am", "an", "and", "api", "as", "at", "by", "every", "existing", "for",
    "from", "i", "in", "into", "is", "it", "its", "of", "on", "one", "s", "single", "that", "the",
    "their", "to", "v2", "with", "zendesk",
];

/// The first of each group is the word that API descriptions prefer.
pub(super) const VERBS: [&[&str]; 7] = [
    &["show", "get", "fetch", "read", "view", "retrieve", "see", "load", "pull", "lookup"],
    &["list", "enumerate", "browse"],
    &["create", "add", "new", "make", "open", "register", "post", "submit"],
    &[
        "update",
        "edit",
        "change",
        "modify",
        "set",
        "rename",
        "disable",
        "enable",
        "deactivate",
        "activate",
    ],
    &["delete", "remove", "destroy", "drop", "archive", "erase", "revoke"],
    &["search", "find", "lookup", "look", "query"],
    &["count", "number", "total"],
];

const OTHERS: [&[&str]; 10] = [
    &["many", "bulk", "batch", "multiple", "several", "mass"],
    &["current", "me", "my", "self", "own"],
    &["user", "customer", "agent", "person", "people", "contact", "requester"],
    &["organization", "org", "organisation", "company"],
    &["group", "team"],
    &["ticket", "case", "issue"],
    &["comment", "reply", "note", "message"],
    &["article", "kb", "faq"],
    &["export", "dump", "sync", "incremental"],
    &["locale", "language"],
];

/// The words of prose, of a path or of a `camelCase` id, in lower case.
pub(super) fn of(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric())
        .flat_map(split_camel_case)
        .map(str::to_lowercase)
        .filter(|word| !FILLERS.contains(&word.as_str()))
}

pub(super) fn stem(word: &str) -> String {
    Stemmer::create(Algorithm::English).stem(word).into_owned()
}

/// The terms that a description would have for `term`.
pub(super) fn preferred(term: &str) -> impl Iterator<Item = String> {
    let groups = VERBS
        .iter()
        .chain(&OTHERS)
        .filter(move |group| group.iter().any(|word| stem(word) == term));
    groups.map(|group| stem(group[0]))
}

pub(super) fn is_plural(word: &str) -> bool {
    word.ends_with('s') && !["ss", "us", "is"].iter().any(|ending| word.ends_with(ending))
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
