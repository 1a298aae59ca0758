//! Finds known secrets in text.
//!
//! Encoders disagree on which characters they escape, so no list of a secret's encoded forms is
//! complete. Instead the text is decoded, and what is found is mapped back to where it stood.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use foldhash::{HashMap, HashSet};

use super::MASK;

/// A shorter secret is masked only as a word of its own, or it would shred ordinary text.
const DISTINCTIVE: usize = 6;
/// Encodings inside encodings: a URL in a URL, JSON in a form.
const MAX_LAYERS: usize = 3;

#[derive(Default)]
pub(super) struct Secrets {
    /// Indexed at the next search. Most runs learn many tokens and show few.
    unindexed: HashSet<String>,
    forms: HashSet<Vec<u8>>,
    /// The lengths of the forms, by their first bytes.
    lengths: HashMap<[u8; DISTINCTIVE], BTreeSet<usize>>,
    short_lengths: BTreeSet<usize>,
    /// Most text is shorter than this, and so holds no form.
    shortest: Option<usize>,
    has_a_numeric_form: bool,
}

/// The text, or what it says with some escapes undone.
struct View<'a> {
    bytes: Cow<'a, [u8]>,
    /// For each byte, the offset in the text that it came from, and then the text's length. Empty
    /// for the text itself.
    offsets: Vec<usize>,
}

impl Secrets {
    pub(super) fn add(&mut self, secret: &str) {
        if !secret.trim().is_empty() && secret != MASK && !self.unindexed.contains(secret) {
            self.unindexed.insert(secret.to_owned());
        }
    }

    /// Must come between `add` and a search.
    pub(super) fn index(&mut self) {
        for secret in std::mem::take(&mut self.unindexed) {
            // As a header trims it, and as a file shows it line by line.
            let mut forms = vec![secret.clone(), secret.trim().to_owned()];
            forms.extend(quoted_forms(&secret));
            forms.extend(
                secret
                    .lines()
                    .map(str::trim)
                    .filter(|line| line.len() >= DISTINCTIVE)
                    .map(str::to_owned),
            );
            for form in base64_forms(secret.as_bytes()).filter(|form| form.len() >= DISTINCTIVE) {
                forms.extend([form.replace('+', "-").replace('/', "_"), form]);
            }
            forms.dedup();
            for form in forms {
                self.insert(form.into_bytes());
            }
        }
    }

    fn insert(&mut self, mut form: Vec<u8>) {
        for byte in &mut form {
            *byte = fold(*byte);
        }
        match form.first_chunk() {
            Some(start) => self.lengths.entry(*start).or_default().insert(form.len()),
            None => self.short_lengths.insert(form.len()),
        };
        self.shortest = self.shortest.into_iter().chain([form.len()]).min();
        self.has_a_numeric_form |= form.iter().all(|byte| b"0123456789.-e ".contains(byte));
        self.forms.insert(form);
    }

    pub(super) fn may_be_a_number(&self) -> bool {
        self.has_a_numeric_form
    }

    pub(super) fn masked<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let (mut masked, mut end) = (String::new(), 0);
        for range in self.find(text) {
            masked.extend([&text[end..range.start], MASK]);
            end = range.end;
        }
        if end == 0 { text.into() } else { (masked + &text[end..]).into() }
    }

    pub(super) fn find(&self, text: &str) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        if self.shortest.is_none_or(|shortest| shortest > text.len()) {
            return found;
        }
        let bytes = if text.contains('+') {
            text.bytes().map(fold).collect()
        } else {
            Cow::from(text.as_bytes())
        };
        self.search(&View { bytes, offsets: Vec::new() }, MAX_LAYERS, &mut found);

        found.sort_by_key(|range| range.start);
        let mut apart: Vec<Range<usize>> = Vec::new();
        for range in found {
            let range = text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end);
            match apart.last_mut() {
                Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
                _ => apart.push(range),
            }
        }
        apart
    }

    fn search(&self, view: &View<'_>, layers: usize, found: &mut Vec<Range<usize>>) {
        let bytes = &*view.bytes;
        let mut try_at =
            |start: usize, lengths: &BTreeSet<usize>, may_end_at: &dyn Fn(usize) -> bool| {
                let is_a_form = |end: &usize| {
                    may_end_at(*end)
                        && bytes.get(start..*end).is_some_and(|form| self.forms.contains(form))
                };
                let end = lengths.iter().map(|length| start + length).rfind(is_a_form);
                found.extend(end.map(|end| view.offset(start)..view.offset(end)));
            };

        for (start, first) in bytes.array_windows().enumerate() {
            if let Some(lengths) = self.lengths.get(first) {
                try_at(start, lengths, &|_| true);
            }
        }
        if !self.short_lengths.is_empty() {
            let is_boundary =
                |at: usize| bytes.get(at).is_none_or(|byte| !byte.is_ascii_alphanumeric());
            for start in (0..bytes.len()).filter(|start| is_boundary(start.wrapping_sub(1))) {
                try_at(start, &self.short_lengths, &is_boundary);
            }
        }

        if layers > 0 {
            for decoded in [view.decode(b'%', percent_escape), view.decode(b'\\', json_escape)]
                .into_iter()
                .flatten()
            {
                self.search(&decoded, layers - 1, found);
            }
        }
    }
}

/// Takes what follows the escape character. Gives the bytes meant, and how many it took.
type Unescape = fn(&[u8]) -> Option<(Vec<u8>, usize)>;

impl View<'_> {
    fn offset(&self, at: usize) -> usize {
        self.offsets.get(at).copied().unwrap_or(at)
    }

    /// The view with one layer of escapes undone, if it has any.
    fn decode(&self, escape: u8, unescape: Unescape) -> Option<Self> {
        if !self.bytes.contains(&escape) {
            return None;
        }
        let (mut bytes, mut offsets) = (Vec::new(), Vec::new());
        let mut at = 0;
        while let Some(&byte) = self.bytes.get(at) {
            let (meant, taken) = (byte == escape)
                .then(|| unescape(&self.bytes[at + 1..]))
                .flatten()
                .unwrap_or_default();
            bytes.extend(
                if taken == 0 { std::slice::from_ref(&byte) } else { &meant }
                    .iter()
                    .copied()
                    .map(fold),
            );
            offsets.resize(bytes.len(), self.offset(at));
            at += 1 + taken;
        }
        offsets.push(self.offset(at));
        (bytes.len() < self.bytes.len()).then(|| Self { bytes: bytes.into(), offsets })
    }
}

/// Forms write a space as `+`, so the two count as one.
fn fold(byte: u8) -> u8 {
    if byte == b'+' { b' ' } else { byte }
}

fn hexadecimal(digits: &[u8]) -> Option<u16> {
    digits
        .iter()
        .try_fold(0, |number, digit| Some(number * 16 + char::from(*digit).to_digit(16)? as u16))
}

fn percent_escape(rest: &[u8]) -> Option<(Vec<u8>, usize)> {
    Some((vec![hexadecimal(rest.get(..2)?)? as u8], 2))
}

fn json_escape(rest: &[u8]) -> Option<(Vec<u8>, usize)> {
    let byte = match *rest.first()? {
        b'u' => {
            let units = [rest.get(1..5), rest.get(7..11)].map(|digits| hexadecimal(digits?));
            let character = char::decode_utf16([units[0]?, units[1].unwrap_or(0)]).next()?.ok()?;
            return Some((character.to_string().into_bytes(), character.len_utf16() * 6 - 1));
        }
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'b' => 8,
        b'f' => 12,
        literal @ (b'"' | b'\\' | b'/') => literal,
        _ => return None,
    };
    Some((vec![byte], 1))
}

/// `secret` as YAML, shells, CSV and HTML write its quotes.
fn quoted_forms(secret: &str) -> Vec<String> {
    if !secret.contains(['\'', '"', '&', '<', '>']) {
        return Vec::new();
    }
    let html = secret
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;");
    let in_html =
        ["'", "&apos;", "&#39;", "&#x27;"].map(|apostrophe| html.replace('\'', apostrophe));
    [secret.replace('\'', "''"), secret.replace('\'', r"'\''"), secret.replace('"', "\"\"")]
        .into_iter()
        .chain(in_html)
        .collect()
}

/// `secret` in base64 by itself, and the part that it alone decides at each of the three
/// alignments it can have inside longer data.
fn base64_forms(secret: &[u8]) -> impl Iterator<Item = String> {
    let inside = (0..3).map(move |shift: usize| {
        let encoded = BASE64_STANDARD_NO_PAD.encode([&[0; 2][..shift], secret].concat());
        encoded
            .get((shift * 8).div_ceil(6)..(shift + secret.len()) * 8 / 6)
            .unwrap_or_default()
            .to_owned()
    });
    inside.chain([BASE64_STANDARD_NO_PAD.encode(secret)])
}
