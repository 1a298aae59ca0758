//! Finds the place of every pointer in one pass.
//!
//! The parser reports no positions, but it lends out keys and plain strings as slices of the
//! text, and a slice's address says where it is.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::respell;
use crate::json::plain;
use crate::{Finding, Place, pointer};

/// After a syntax error, the parser gives documents without end.
const MAX_DOCUMENTS: usize = 16;

/// Where the keys and values of a document stand in its text.
#[derive(Debug, Default)]
pub struct Spans {
    keys: HashMap<String, Range<usize>>,
    strings: HashMap<String, Range<usize>>,
    /// The values that a merge key brings. A mistake in one is shown where it is merged in.
    inherited: HashMap<String, Range<usize>>,
}

impl Spans {
    /// Indexes `text`, which parsed to `value`.
    pub fn of(text: &str, value: &Value) -> Self {
        let mut spans = Self::default();
        // Text that was refused has no value, and must not reach the parser now.
        if value.is_null() {
            return spans;
        }

        let text = &*respell::for_the_scanner(text);
        // Empty documents may come first. After an error the index is partial, and `find` falls
        // back to an outer key.
        for document in serde_yaml::Deserializer::from_str(text).take(MAX_DOCUMENTS) {
            let walked =
                Walk { text, value: Some(value), pointer: String::new(), spans: &mut spans }
                    .deserialize(document);
            if walked.is_ok() || !spans.keys.is_empty() {
                break;
            }
        }
        spans
    }

    /// Of the maps that are merged, the first wins.
    fn inherit(&mut self, merged: Self) {
        for (pointer, span) in merged.strings.into_iter().chain(merged.inherited) {
            self.inherited.entry(pointer).or_insert(span);
        }
    }

    /// The key at `pointer`, if it is written out in the text.
    pub fn key(&self, pointer: &str) -> Option<Range<usize>> {
        self.keys.get(pointer).cloned()
    }

    /// Turns each number and boolean that `text` spells in another way back into that text, if
    /// that `is_text`.
    pub(super) fn restore_spelling(&self, text: &str, root: &mut Value, is_text: fn(&str) -> bool) {
        let inherited =
            self.inherited.iter().filter(|(pointer, _)| !self.keys.contains_key(*pointer));
        for (pointer, span) in self.strings.iter().chain(inherited) {
            let typed = &text[span.clone()];
            // Text here is a number that JSON cannot hold. Other text is as it was typed, or has no span.
            if is_text(typed)
                && let Some(value @ (Value::Number(_) | Value::Bool(_) | Value::String(_))) =
                    root.pointer_mut(pointer)
                && !typed.contains('\\')
                && plain(value) != typed
            {
                *value = typed.into();
            }
        }
    }

    /// Whether the key at `pointer` has no colon after it, as in `{id}`.
    pub fn is_lone_key(&self, text: &str, pointer: &str) -> bool {
        self.key(pointer).is_some_and(|key| text[key.end..].trim_start().starts_with(['}', ',']))
    }

    /// The bytes to underline for `finding`.
    pub fn find(&self, text: &str, finding: &Finding) -> Option<Range<usize>> {
        let exact = match finding.place {
            Place::File => return None,
            Place::Offset(at) => {
                return Some(at..at + text.get(at..)?.chars().next().map_or(0, char::len_utf8));
            }
            Place::Key => None,
            Place::Value => self
                .strings
                .get(&finding.pointer)
                .cloned()
                .or_else(|| value_after(text, self.key(&finding.pointer)?)),
        };
        exact
            .or_else(|| pointer::ancestors(&finding.pointer).find_map(|outer| self.key(outer)))
            .or(Some(0..0))
    }
}

/// The scalar that follows `key` on its line.
fn value_after(text: &str, key: Range<usize>) -> Option<Range<usize>> {
    let line = text[key.end..].lines().next()?;
    let value = line.trim_start_matches(['"', '\'', ' ']).strip_prefix(':')?.trim_start();
    let length = match value.chars().next()? {
        '#' | '|' | '>' => return None,
        '[' | '{' | '"' | '\'' => value.trim_end().len(),
        _ => value.find([' ', ',', '}', ']']).unwrap_or(value.len()),
    };
    let start = key.end + line.len() - value.len();
    Some(start..start + length)
}

fn span_in(text: &str, slice: &str) -> Option<Range<usize>> {
    let start = slice.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
    (start + slice.len() <= text.len()).then(|| start..start + slice.len())
}

/// Walks the text beside its value, which says what each node is.
struct Walk<'a> {
    text: &'a str,
    value: Option<&'a Value>,
    pointer: String,
    spans: &'a mut Spans,
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.value {
            Some(Value::Object(_) | Value::Array(_)) => deserializer.deserialize_any(self),
            Some(_) => {
                let (_, span) = Scalar(self.text).deserialize(deserializer)?;
                self.spans
                    .strings
                    .extend(span.filter(|span| !span.is_empty()).map(|span| (self.pointer, span)));
                Ok(())
            }
            None => deserializer.deserialize_ignored_any(IgnoredAny).map(drop),
        }
    }
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map or a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        // A list in the place of a map is a merge key's list of maps.
        while let Some(Value::Object(_)) = self.value {
            let (text, value, pointer) = (self.text, self.value, self.pointer.clone());
            let mut inherited = Spans::default();
            if access
                .next_element_seed(Walk { text, value, pointer, spans: &mut inherited })?
                .is_none()
            {
                return Ok(());
            }
            self.spans.inherit(inherited);
        }
        for index in 0.. {
            let value = self.value.and_then(|items| items.get(index));
            let item = Walk {
                text: self.text,
                value,
                pointer: format!("{}/{index}", self.pointer),
                spans: self.spans,
            };
            if access.next_element_seed(item)?.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        while let Some((key, span)) = access.next_key_seed(Scalar(self.text))? {
            if key == "<<" && self.value.is_some_and(|map| map.get(&key).is_none()) {
                let mut inherited = Spans::default();
                let pointer = self.pointer.clone();
                let (text, value) = (self.text, self.value);
                access.next_value_seed(Walk { text, value, pointer, spans: &mut inherited })?;
                self.spans.inherit(inherited);
                continue;
            }
            let pointer = pointer::child(&self.pointer, &key);
            if let Some(span) = span {
                // A map in a list has no key of its own, so its first key stands for it.
                self.spans.keys.entry(self.pointer.clone()).or_insert(span.clone());
                self.spans.keys.insert(pointer.clone(), span);
            }
            let value = self.value.and_then(|map| map.get(&key));
            access.next_value_seed(Walk { text: self.text, value, pointer, spans: self.spans })?;
        }
        Ok(())
    }
}

/// A scalar as written, and its span unless escapes or folding made the parser copy it.
struct Scalar<'a>(&'a str);

impl<'de> DeserializeSeed<'de> for Scalar<'_> {
    type Value = (String, Option<Range<usize>>);

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for Scalar<'_> {
    type Value = (String, Option<Range<usize>>);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a scalar")
    }

    fn visit_str<E>(self, scalar: &str) -> Result<Self::Value, E> {
        Ok((scalar.to_owned(), span_in(self.0, scalar)))
    }
}

/// Where a value starts: past the colon after the key that ends at `key_end`, and past
/// any anchor, tag and comment.
pub fn start_of_value(file: &str, key_end: usize) -> Option<usize> {
    let mut rest = file[key_end..].split_once(':')?.1.trim_start();
    while rest.starts_with(['#', '&', '!']) {
        let ends: &[char] = if rest.starts_with('#') { &['\n'] } else { &[' ', '\n'] };
        rest = rest.split_once(ends)?.1.trim_start();
    }
    Some(file.len() - rest.len())
}
