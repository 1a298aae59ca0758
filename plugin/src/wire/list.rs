//! A page whose list stays text. Items that are only passed on need no tree.
//!
//! serde_json's `RawValue` would do this, but its feature gives one key a meaning in all data.

use httptask_data::json::text::compact;
use httptask_data::pointer;
use serde::de::IgnoredAny;
use serde_json::{Deserializer, Value};

/// Each as it came, on one line of JSON.
pub(crate) type Items = Vec<String>;

/// The page with an empty list at the pointer `place`, and the items that stood there. `None` if
/// it is not JSON with a list there.
pub(super) fn set_aside(json: &str, place: &str) -> Option<(Value, Items)> {
    let path: Vec<_> = pointer::keys(place).collect();
    let mut reader = Reader { json, at: 0, found: None };
    reader.follow(&path)?;

    let (start, end, items) = reader.found?;
    let page = serde_json::from_str(&[&json[..start], "[]", &json[end..]].concat()).ok()?;
    Some((page, items))
}

/// Reads the punctuation on the way to the list, and leaves each value to serde_json. Its methods
/// give `None` where the text is not JSON.
struct Reader<'a> {
    json: &'a str,
    at: usize,
    /// Where the list starts and ends, and its items.
    found: Option<(usize, usize, Items)>,
}

impl<'a> Reader<'a> {
    /// Reads one value, in which the list may lie at `path`.
    fn follow(&mut self, path: &[String]) -> Option<()> {
        // Of two members with one name, the later counts.
        self.found = None;
        let start = self.at;
        match path {
            [] if self.take('[') => {
                let mut items = Vec::new();
                self.each_up_to(']', |reader, _| {
                    items.push(compact(reader.value()?).into_owned());
                    Some(())
                })?;
                self.found = Some((start, self.at, items));
                Some(())
            }
            [key, rest @ ..] if self.take('[') => self.each_up_to(']', |reader, index| {
                if index.to_string() == *key { reader.follow(rest) } else { reader.skip() }
            }),
            [key, rest @ ..] if self.take('{') => self.each_up_to('}', |reader, _| {
                let name: String = serde_json::from_str(reader.value()?).ok()?;
                reader.take(':').then_some(())?;
                if name == *key { reader.follow(rest) } else { reader.skip() }
            }),
            _ => self.skip(),
        }
    }

    fn each_up_to(
        &mut self,
        end: char,
        mut read: impl FnMut(&mut Self, usize) -> Option<()>,
    ) -> Option<()> {
        let mut index = 0;
        while !self.take(end) {
            (index == 0 || self.take(',')).then_some(())?;
            read(self, index)?;
            index += 1;
        }
        Some(())
    }

    /// Goes past `mark`, if that comes next.
    fn take(&mut self, mark: char) -> bool {
        let rest = self.json[self.at..].trim_start_matches([' ', '\t', '\r', '\n']);
        let Some(rest) = rest.strip_prefix(mark) else { return false };
        self.at = self.json.len() - rest.len();
        true
    }

    fn value(&mut self) -> Option<&'a str> {
        let rest = &self.json[self.at..];
        let mut values = Deserializer::from_str(rest).into_iter::<IgnoredAny>();
        values.next()?.ok()?;
        self.at += values.byte_offset();
        Some(rest[..values.byte_offset()].trim_ascii_start())
    }

    fn skip(&mut self) -> Option<()> {
        self.value().map(drop)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const PAGES: [&str; 3] = [
        r#"{"a":null,"b":[1],"a":[{"a":[2]},"],\"",-1.5,true],"c":{}}"#,
        r#" { "b" : [ 0 , { "\u0061" : [ [ ] , 1 ] } ] , "a" : [ ] } "#,
        r#"[1,[null,"a"],{}]"#,
    ];

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 5000,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_page_with_any_slip_is_read_as_a_tree_would_be(
            page in prop::sample::select(&PAGES[..]),
            place in prop::sample::select(&["", "/1", "/a", "/b/1/a"][..]),
            at: prop::sample::Index,
            removed in 0..2_usize,
            inserted in "[\\[\\]{},:\" 1\u{c}]?",
        ) {
            let (mut json, at) = (page.to_owned(), at.index(page.len()));
            json.replace_range(at..at + removed, &inserted);

            let whole = serde_json::from_str::<Value>(&json).ok();
            let expected = whole.filter(|page| page.pointer(place).is_some_and(Value::is_array));
            let rejoined = set_aside(&json, place).map(|(mut page, items)| {
                let items = items.iter().map(|item| item.parse::<Value>().unwrap());
                *page.pointer_mut(place).unwrap() = items.collect();
                page
            });
            prop_assert_eq!(rejoined, expected, "{}", json);
        }
    }
}
