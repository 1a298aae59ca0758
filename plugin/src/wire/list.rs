//! A page whose list stays text. Items that are only passed on need no tree.

use std::fmt;

use httptask_data::json::text::compact;
use httptask_data::pointer;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Map, Value};

/// Each as it came, on one line of JSON.
pub(crate) type Items = Vec<String>;

/// The page with an empty list at the pointer `place`, and the items that stood there. `None` if
/// it is not JSON with a list there.
pub(super) fn set_aside(json: &str, place: &str) -> Option<(Value, Items)> {
    let path: Vec<_> = pointer::keys(place).collect();
    let (mut parser, mut items) = (serde_json::Deserializer::from_str(json), None);
    let page = Page { path: &path, items: &mut items }.deserialize(&mut parser).ok()?;
    parser.end().ok()?;
    Some((page, items?))
}

/// The part of a page that holds the list, which lies at `path` from there.
struct Page<'a> {
    path: &'a [String],
    items: &'a mut Option<Items>,
}

impl<'de> DeserializeSeed<'de> for Page<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        // Of two members with one name, the later counts.
        *self.items = None;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Page<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let (key, path) = self.path.split_first().ok_or_else(|| Error::custom("not a list"))?;
        let mut map = Map::new();
        while let Some(name) = members.next_key::<String>()? {
            let member = if name == *key {
                members.next_value_seed(Page { path, items: self.items })?
            } else {
                members.next_value()?
            };
            map.insert(name, member);
        }
        Ok(map.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<Value, A::Error> {
        let mut list = Vec::new();
        let Some((index, path)) = self.path.split_first() else {
            let items = Vec::<&RawValue>::deserialize(SeqAccessDeserializer::new(elements))?;
            *self.items = Some(items.iter().map(|item| compact(item.get()).into()).collect());
            return Ok(list.into());
        };

        loop {
            let element = if list.len().to_string() == *index {
                elements.next_element_seed(Page { path, items: self.items })?
            } else {
                elements.next_element()?
            };
            let Some(element) = element else { return Ok(list.into()) };
            list.push(element);
        }
    }
}
