//! Builds a value from parser events, within the limits.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Number, Value};

use super::Limits;

/// A message and its mend.
type Refusal = (String, &'static str);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Duplicates {
    Refuse,
    KeepLast,
}

pub(super) struct Builder {
    duplicates: Duplicates,
    depth: usize,
    room: Cell<usize>,
    values_left: Cell<usize>,
    refusal: Cell<Option<Refusal>>,
}

impl Builder {
    pub(super) fn new(text: &str, duplicates: Duplicates, limits: Limits) -> Self {
        Self {
            duplicates,
            depth: limits.depth,
            room: Cell::new(2 * text.len() + limits.copied_bytes),
            values_left: Cell::new(2 * text.len() + limits.copied_values),
            refusal: Cell::new(None),
        }
    }

    pub(super) fn seed(&self) -> ValueSeed<'_> {
        ValueSeed { builder: self, depth: 0 }
    }

    /// Why the last parse was stopped from here, if it was.
    pub(super) fn refusal(&self) -> Option<Refusal> {
        self.refusal.take()
    }

    fn refuse<T, E: de::Error>(&self, refusal: Refusal) -> Result<T, E> {
        self.refusal.set(Some(refusal));
        Err(E::custom("refused"))
    }

    fn spend<E: de::Error>(&self, size: usize) -> Result<(), E> {
        let Some(room) = self.room.get().checked_sub(size) else {
            return self.refuse(too_many_aliases());
        };
        self.room.set(room);
        Ok(())
    }
}

pub(super) fn too_deep(limit: usize) -> Refusal {
    (format!("the file is nested more than {limit} levels deep"), "flatten it")
}

pub(super) fn too_many_aliases() -> Refusal {
    (
        "aliases expand this file to far more than its size".to_owned(),
        "use fewer aliases inside aliases",
    )
}

#[derive(Clone, Copy)]
pub(super) struct ValueSeed<'a> {
    builder: &'a Builder,
    depth: usize,
}

impl ValueSeed<'_> {
    fn inside<E: de::Error>(self) -> Result<Self, E> {
        if self.depth == self.builder.depth {
            return self.builder.refuse(too_deep(self.depth));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for ValueSeed<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        let Some(left) = self.builder.values_left.get().checked_sub(1) else {
            return self.builder.refuse(too_many_aliases());
        };
        self.builder.values_left.set(left);
        self.builder.spend(1)?;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ValueSeed<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    // Past 64 bits a number would lose digits. As text it keeps them.
    fn visit_i128<E>(self, value: i128) -> Result<Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_u128<E>(self, value: u128) -> Result<Value, E> {
        Ok(value.to_string().into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(Number::from_f64(value).map_or_else(|| value.to_string().into(), Value::Number))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Value, E> {
        self.builder.spend(value.len())?;
        Ok(value.into())
    }

    fn visit_enum<A: de::EnumAccess<'de>>(self, _: A) -> Result<Value, A::Error> {
        self.builder.refuse((
            "a value that starts with `!` is a YAML tag".to_owned(),
            "put the value in quotes",
        ))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let inner = self.inside()?;
        let mut items = Vec::new();
        while let Some(item) = access.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let inner = self.inside()?;
        let mut map = Map::new();
        let mut merged = Vec::new();
        while let Some(key) = access.next_key_seed(KeySeed { builder: self.builder, seen: &map })? {
            match access.next_value_seed(inner)? {
                Value::Object(base) if key == "<<" => merged.push(base.into()),
                Value::Array(bases) if key == "<<" && bases.iter().all(Value::is_object) => {
                    merged.extend(bases)
                }
                value => drop(map.insert(key, value)),
            }
        }
        for base in merged {
            if let Value::Object(base) = base {
                for (key, value) in base {
                    map.entry(key).or_insert(value);
                }
            }
        }
        Ok(map.into())
    }
}

/// Refuses a duplicate while the parser stands on it, so that the error has its line.
struct KeySeed<'a> {
    builder: &'a Builder,
    seen: &'a Map<String, Value>,
}

impl<'de> DeserializeSeed<'de> for KeySeed<'_> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for KeySeed<'_> {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<String, E> {
        self.builder.spend(key.len())?;
        if self.builder.duplicates == Duplicates::Refuse && self.seen.contains_key(key) {
            return self
                .builder
                .refuse((format!("the key `{key}` appears twice"), "keep one of the two"));
        }
        Ok(key.to_owned())
    }
}
