//! Valid YAML that the scanner refuses, in a spelling that it takes. Every byte keeps its offset.

use std::borrow::Cow;

/// `text` with spaces for the tabs of an empty line and after an item's `-`.
pub(super) fn without_idle_tabs(text: &str) -> Cow<'_, str> {
    if !text.contains('\t') {
        return text.into();
    }
    let respelt = text.split_inclusive('\n').map(|line| {
        let content = line.trim_start_matches(' ');
        match content.strip_prefix("-\t") {
            _ if content.trim().is_empty() => line.replace('\t', " "),
            Some(_) => line.replacen('\t', " ", 1),
            None => line.to_owned(),
        }
    });
    respelt.collect::<String>().into()
}

/// The same for finding places, where what a string holds does not matter: JSON's escapes of half
/// a character become those of another.
pub(super) fn for_the_scanner(text: &str) -> Cow<'_, str> {
    let text = without_idle_tabs(text);
    if text.contains(r"\ud") || text.contains(r"\uD") {
        text.replace(r"\ud", r"\ue").replace(r"\uD", r"\uE").into()
    } else {
        text
    }
}
