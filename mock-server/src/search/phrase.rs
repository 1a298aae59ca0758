//! Finds words in text, whatever the letter case and the punctuation.

/// Words that must follow each other.
pub(crate) struct Phrase {
    /// In lower case.
    words: Vec<String>,
    /// Whether the last need only begin a word.
    is_open: bool,
}

impl Phrase {
    /// Matches whole words, unless `text` ends in `*`.
    pub(crate) fn whole(text: &str) -> Self {
        let words = words(text).map(|word| lower(word).collect()).collect();
        Self { words, is_open: text.ends_with('*') }
    }

    pub(crate) fn beginning(text: &str) -> Self {
        Self { is_open: true, ..Self::whole(text) }
    }

    /// It has no word, and so is in every text.
    pub(crate) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub(crate) fn is_in(&self, text: &str) -> bool {
        let Some((last, leading)) = self.words.split_last() else { return true };
        let mut rest = words(text);
        loop {
            let mut ahead = rest.clone();
            let mut next_is =
                |wanted, is_open| ahead.next().is_some_and(|word| is(word, wanted, is_open));
            if leading.iter().all(|wanted| next_is(wanted, false)) && next_is(last, self.is_open) {
                return true;
            }
            if rest.next().is_none() {
                return false;
            }
        }
    }
}

/// Whether `text` is `wanted` in any letter case, or begins with it if `wanted` ends in `*`.
pub(super) fn equals(text: &str, wanted: &str) -> bool {
    wanted.strip_suffix('*').map_or_else(|| is(text, wanted, false), |start| is(text, start, true))
}

fn is(word: &str, wanted: &str, is_open: bool) -> bool {
    if word.is_ascii() && wanted.is_ascii() {
        let compared = if is_open { word.get(..wanted.len()) } else { Some(word) };
        return compared.is_some_and(|compared| compared.eq_ignore_ascii_case(wanted));
    }
    let mut letters = lower(word);
    lower(wanted).all(|letter| letters.next() == Some(letter))
        && (is_open || letters.next().is_none())
}

fn lower(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_lowercase)
}

fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}
