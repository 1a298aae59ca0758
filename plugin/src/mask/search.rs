//! Finds known secrets in text.
//!
//! Encoders disagree on which characters they escape, so no list of a secret's encoded forms is
//! complete. Instead the text is decoded, and what is found is mapped back to where it stood.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};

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
}

/// Bytes, each with the offset in the original text that it came from, and then the text's length.
struct View {
    bytes: Vec<u8>,
    offsets: Vec<usize>,
}

impl Secrets {
    pub(super) fn add(&mut self, secret: &str) {
        if !secret.trim().is_empty() && secret != super::MASK && !self.unindexed.contains(secret) {
            self.unindexed.insert(secret.to_owned());
        }
    }

    fn index(&mut self) {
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
        self.forms.insert(form);
    }

    pub(super) fn find(&mut self, text: &str) -> Vec<Range<usize>> {
        self.index();
        let mut found = Vec::new();
        if self.shortest.is_some_and(|shortest| shortest <= text.len()) {
            self.search(
                &View {
                    bytes: text.bytes().map(fold).collect(),
                    offsets: (0..=text.len()).collect(),
                },
                MAX_LAYERS,
                &mut found,
            );
        }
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

    fn search(&self, view: &View, layers: usize, found: &mut Vec<Range<usize>>) {
        let bytes = &view.bytes;
        let is_boundary =
            |at: usize| bytes.get(at).is_none_or(|byte| !byte.is_ascii_alphanumeric());
        for start in 0..(bytes.len() + 1).saturating_sub(self.shortest.unwrap_or(1)) {
            let long = bytes[start..]
                .first_chunk()
                .and_then(|first| self.lengths.get(first))
                .into_iter()
                .flatten();
            let short = self.short_lengths.iter().filter(|length| {
                is_boundary(start.wrapping_sub(1)) && is_boundary(start + **length)
            });
            let longest = short.chain(long).rfind(|length| {
                bytes
                    .get(start..start + **length)
                    .is_some_and(|candidate| self.forms.contains(candidate))
            });
            found.extend(longest.map(|length| view.offsets[start]..view.offsets[start + length]));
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

impl View {
    /// The view with one layer of escapes undone, if it has any.
    fn decode(&self, escape: u8, unescape: Unescape) -> Option<Self> {
        if !self.bytes.contains(&escape) {
            return None;
        }
        let mut decoded = Self { bytes: Vec::new(), offsets: Vec::new() };
        let mut at = 0;
        while let Some(&byte) = self.bytes.get(at) {
            let (meant, taken) = (byte == escape)
                .then(|| unescape(&self.bytes[at + 1..]))
                .flatten()
                .unwrap_or_default();
            decoded.bytes.extend(
                if taken == 0 { std::slice::from_ref(&byte) } else { &meant }
                    .iter()
                    .copied()
                    .map(fold),
            );
            decoded.offsets.resize(decoded.bytes.len(), self.offsets[at]);
            at += 1 + taken;
        }
        decoded.offsets.push(self.offsets[at]);
        (decoded.bytes.len() < self.bytes.len()).then_some(decoded)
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
