//! JSON becomes jq's values, with no other tree in between.

use std::fmt;

use foldhash::HashMap;
use httptask_data::Problem;
use httptask_data::json::Json;
use jaq_json::{Num, Val};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::value::text;

/// More than records have. Beyond these, keys are data, and seldom repeat.
const MAX_SHARED_KEYS: usize = 4096;

pub(crate) fn from_json(value: &Value) -> Val {
    Parsed::deserialize(value).expect("jq has every kind of value that JSON has").0
}

pub(crate) fn from_unparsed(json: Json) -> Result<Val, Problem> {
    json.parse().map(|Parsed(value)| value)
}

struct Parsed(Val);

impl<'de> Deserialize<'de> for Parsed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Builder::default().deserialize(deserializer).map(Self)
    }
}

/// Spends no memory on what the records of a list have in common, or on room to grow.
#[derive(Default)]
struct Builder {
    keys: HashMap<String, Val>,
    empty_list: Option<Val>,
    /// Those of the lists and maps that are open, until their lengths are known.
    items: Vec<Val>,
    members: Vec<(Val, Val)>,
}

struct Key<'a>(&'a mut Builder);

impl<'de> DeserializeSeed<'de> for &mut Builder {
    type Value = Val;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Val, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Builder {
    type Value = Val;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Val, E> {
        Ok(Val::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Val, E> {
        Ok(Val::Bool(value))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Val, E> {
        Ok(Val::Num(Num::from_integral(number)))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Val, E> {
        Ok(Val::Num(Num::from_integral(number)))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Val, E> {
        Ok(Val::Num(Num::Float(number)))
    }

    fn visit_str<E>(self, value: &str) -> Result<Val, E> {
        Ok(text(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Val, A::Error> {
        let start = self.items.len();
        while let Some(item) = items.next_element_seed(&mut *self)? {
            self.items.push(item);
        }
        if self.items.len() == start {
            return Ok(self.empty_list.get_or_insert_with(|| Val::from_iter([])).clone());
        }
        Ok(self.items.drain(start..).collect())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Val, A::Error> {
        let start = self.members.len();
        while let Some(key) = members.next_key_seed(Key(self))? {
            let member = members.next_value_seed(&mut *self)?;
            self.members.push((key, member));
        }
        Ok(Val::obj(self.members.drain(start..).collect()))
    }
}

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = Val;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Val, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = Val;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E>(self, key: &str) -> Result<Val, E> {
        let Self(Builder { keys, items, .. }) = self;
        // Only the items of a list repeat one another's keys.
        let may_repeat = !items.is_empty() && keys.len() < MAX_SHARED_KEYS;
        Ok(match keys.get(key) {
            Some(shared) => shared.clone(),
            None if may_repeat => keys.entry(key.to_owned()).or_insert(text(key)).clone(),
            None => text(key),
        })
    }
}
