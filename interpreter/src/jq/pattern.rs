//! Compiles jq's regular expressions, which are Oniguruma's in Perl's syntax, for fancy-regex.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use fancy_regex::{Regex, RegexBuilder};

const MAX_BACKTRACKS: usize = 5_000_000;
const MAX_KEPT: usize = 128;

/// The named classes for all of Unicode. fancy-regex knows them for ASCII only.
const CLASSES: [(&str, &str); 14] = [
    ("alnum", r"\p{Alphabetic}\d"),
    ("alpha", r"\p{Alphabetic}"),
    ("ascii", r"\x00-\x7f"),
    ("blank", r"\p{Zs}\t"),
    ("cntrl", r"\p{Cc}"),
    ("digit", r"\d"),
    ("graph", r"\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}"),
    ("lower", r"\p{Lowercase}"),
    ("print", r"\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}\p{Z}"),
    ("punct", r"\p{P}\p{S}"),
    ("space", r"\s"),
    ("upper", r"\p{Uppercase}"),
    ("word", r"\w"),
    ("xdigit", "0-9A-Fa-f"),
];

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Flags {
    pub(super) is_global: bool,
    ignores_case: bool,
    is_extended: bool,
    skips_empty: bool,
    dot_takes_newline: bool,
}

impl Flags {
    pub(super) fn parse(letters: &str) -> Result<Self, String> {
        let mut flags = Self::default();
        for letter in letters.chars() {
            match letter {
                'g' => flags.is_global = true,
                'i' => flags.ignores_case = true,
                'x' => flags.is_extended = true,
                'n' => flags.skips_empty = true,
                'm' | 'p' => flags.dot_takes_newline = true,
                // It ties `^` and `$` to the whole text, as they are anyway.
                's' => {}
                _ => {
                    return Err(format!(
                        "there is no regex flag `{letter}`, only g, i, m, n, p, s and x"
                    ));
                }
            }
        }
        Ok(flags)
    }
}

/// What a program has compiled so far, so that a loop does not compile on every turn.
#[derive(Default)]
pub(super) struct Patterns(Mutex<BTreeMap<(String, Flags), Arc<Regex>>>);

impl Patterns {
    /// The regex with which to search `text`.
    pub(super) fn get(&self, source: &str, flags: Flags, text: &str) -> Result<Arc<Regex>, String> {
        let key = (translate(source, flags, text.ends_with('\n')), flags);
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(regex) = kept.get(&key) {
            return Ok(regex.clone());
        }

        let regex = RegexBuilder::new(&key.0)
            .case_insensitive(flags.ignores_case)
            .ignore_whitespace(flags.is_extended)
            .find_not_empty(flags.skips_empty)
            .dot_matches_new_line(flags.dot_takes_newline)
            .backtrack_limit(MAX_BACKTRACKS)
            .build()
            .map_err(|error| format!("invalid regex: {error}"))?;

        if kept.len() == MAX_KEPT {
            kept.clear();
        }
        Ok(kept.entry(key).or_insert(Arc::new(regex)).clone())
    }
}

/// Respells what the two engines read differently.
fn translate(source: &str, flags: Flags, has_final_newline: bool) -> String {
    let mut translated = String::new();
    let mut rest = source;
    while let Some(character) = pop(&mut rest) {
        match character {
            '\\' => escape(&mut rest, &mut translated),
            '[' => class(&mut rest, &mut translated),
            '#' if flags.is_extended => rest = rest.trim_start_matches(|next| next != '\n'),
            // `$` also holds before a last newline. Looking ahead is slow, so only if there is one.
            '$' if has_final_newline => translated += r"(?=$|\n\z)",
            // Even after `(?m)`, no line starts after a last newline.
            '^' if has_final_newline && source.contains("(?") => translated += r"(?:^(?!\z))",
            other => translated.push(other),
        }
    }
    translated
}

/// What follows a backslash.
fn escape(rest: &mut &str, translated: &mut String) {
    match pop(rest) {
        Some('Q') => {
            let (literal, after) = rest.split_once(r"\E").unwrap_or((rest, ""));
            *translated += &fancy_regex::escape(literal);
            *rest = after;
        }
        Some(letter @ ('p' | 'P'))
            if let Some((property, after)) = rest.split_once('}')
                && property.starts_with('{') =>
        {
            *translated += &format!(r"\{letter}{property}}}");
            *rest = after;
        }
        // fancy-regex would read hexadecimal digits, and the ends of a word.
        Some(literal @ ('h' | 'H' | '<' | '>')) => translated.push(literal),
        // fancy-regex would allow any number of newlines.
        Some('Z') => *translated += r"(?=\n?\z)",
        other => translated.extend(['\\'].into_iter().chain(other)),
    }
}

/// What follows `[`. Classes do not nest in jq, and have no operators such as `&&`.
fn class(rest: &mut &str, translated: &mut String) {
    translated.push('[');
    for (opening, spelling) in [('^', "^"), (']', r"\]")] {
        if let Some(after) = rest.strip_prefix(opening) {
            *translated += spelling;
            *rest = after;
        }
    }

    while let Some(character) = pop(rest) {
        match character {
            ']' => return translated.push(']'),
            '\\' => escape(rest, translated),
            '[' if let Some((members, after)) = named_class(rest) => {
                *translated += &members;
                *rest = after;
            }
            '[' | '&' | '~' | ' ' | '#' => {
                *translated += &format!(r"\x{:02x}", u32::from(character))
            }
            '-' if translated.ends_with('-') => *translated += r"\x2d",
            other => translated.push(other),
        }
    }
}

/// The members of `:alpha:]` or `:^alpha:]`, and what comes after it.
fn named_class(rest: &str) -> Option<(String, &str)> {
    let (name, after) = rest.strip_prefix(':')?.split_once(":]")?;
    let (negation, name) = name.strip_prefix('^').map_or(("", name), |name| ("^", name));
    let (_, members) = CLASSES.iter().find(|(known, _)| *known == name)?;
    Some((format!("[{negation}{members}]"), after))
}

fn pop(rest: &mut &str) -> Option<char> {
    let first = rest.chars().next()?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_compiled_once_and_few_are_kept() {
        let patterns = Patterns::default();
        let get = |source: &str| patterns.get(source, Flags::default(), "").unwrap();
        assert!(Arc::ptr_eq(&get("a+"), &get("a+")));

        for number in 0..2 * MAX_KEPT {
            get(&number.to_string());
        }
        assert!(patterns.0.lock().unwrap().len() <= MAX_KEPT);
    }
}
