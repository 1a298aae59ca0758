//! The config's sections of records, whose keys follow from the resources' descriptions.

use std::collections::BTreeMap;
use std::{fmt, slice};

use httptask_data::suggest;
use serde::de::value::MapAccessDeserializer;
use serde::de::{
    DeserializeSeed, Error, IntoDeserializer, MapAccess, SeqAccess, Unexpected, Visitor,
};
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value, json};

use super::Settings;
use crate::resources::{Field, Kind, Occasion, Shape, schema};

type Sections = BTreeMap<Kind, Value>;

pub(super) fn schemas() -> impl Iterator<Item = (String, Value)> {
    Kind::ALL.iter().map(|kind| {
        let entry = schema::of_object(&kind.fields, schema::Purpose::Sent(Occasion::Seed));
        (
            kind.section.to_owned(),
            json!({ "description": kind.about, "type": "array", "items": entry }),
        )
    })
}

/// Reads the sections of records, and leaves the other keys to [`Settings`]. `#[serde(flatten)]`
/// would lose the place of a mistake, and let unknown keys pass.
pub(super) fn split_off<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<(Settings, Sections), D::Error> {
    deserializer.deserialize_map(Root)
}

struct Root;

impl<'de> Visitor<'de> for Root {
    type Value = (Settings, Sections);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of the mock's settings")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        let mut sections = Sections::new();
        let rest = WithoutSections { map, sections: &mut sections };
        Ok((Settings::deserialize(MapAccessDeserializer::new(rest))?, sections))
    }
}

struct WithoutSections<'a, A> {
    map: A,
    sections: &'a mut Sections,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for WithoutSections<'_, A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        mut seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        loop {
            match self.map.next_key_seed(RootKey(seed))? {
                None => return Ok(None),
                Some(Sorted::Setting(key)) => return Ok(Some(key)),
                Some(Sorted::Section(kind, unused)) => {
                    let entries = Entries { fields: &kind.resource().fields, is_list: true };
                    self.sections.insert(kind, self.map.next_value_seed(entries)?);
                    seed = unused;
                }
            }
        }
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}

/// Holds the seed that reads the name of a setting.
struct RootKey<K>(K);

enum Sorted<K, Key> {
    Section(Kind, K),
    Setting(Key),
}

impl<'de, K: DeserializeSeed<'de>> DeserializeSeed<'de> for RootKey<K> {
    type Value = Sorted<K, K::Value>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        let key = String::deserialize(deserializer)?;
        if let Some(&kind) = Kind::ALL.iter().find(|kind| kind.section == key) {
            return Ok(Sorted::Section(kind, self.0));
        }
        let sections = Kind::ALL.iter().map(|kind| &kind.resource().section);
        let setting = self.0.deserialize(key.as_str().into_deserializer());
        setting.map(Sorted::Setting).map_err(|error| slip(&key, sections).unwrap_or(error))
    }
}

/// The error for a key that is close to one of the `names`.
fn slip<E: Error>(
    key: &str,
    mut names: impl Iterator<Item = &'static &'static str> + Clone,
) -> Option<E> {
    let near = suggest::nearest(key, names.clone().copied())?;
    Some(E::unknown_field(key, slice::from_ref(names.find(|name| **name == near)?)))
}

/// A map with these fields, or a list of such maps. Their values are checked when they are seeded.
#[derive(Clone, Copy)]
struct Entries {
    fields: &'static [Field],
    is_list: bool,
}

impl<'de> DeserializeSeed<'de> for Entries {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_list { "a sequence" } else { "a map of fields" })
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        if !self.is_list {
            return Err(Error::invalid_type(Unexpected::Seq, &self));
        }
        let mut entries = Vec::new();
        while let Some(entry) = access.next_element_seed(Self { is_list: false, ..self })? {
            entries.push(entry);
        }
        Ok(entries.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        if self.is_list {
            return Err(Error::invalid_type(Unexpected::Map, &self));
        }
        let mut entry = Map::new();
        while let Some(field) = access.next_key_seed(FieldName(self.fields))? {
            let is_list = matches!(field.shape, Shape::List(_));
            let value = match field.shape.members() {
                Some(fields) => access.next_value_seed(Self { fields, is_list })?,
                None => access.next_value()?,
            };
            entry.insert(field.name.to_owned(), value);
        }
        Ok(entry.into())
    }
}

struct FieldName(&'static [Field]);

impl<'de> DeserializeSeed<'de> for FieldName {
    type Value = &'static Field;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        let key = String::deserialize(deserializer)?;
        let seedable = self.0.iter().filter(|field| field.is_taken(Occasion::Seed));
        seedable.clone().find(|field| field.name == key).ok_or_else(|| {
            slip(&key, seedable.map(|field| &field.name)).unwrap_or_else(|| {
                Error::custom(format_args!(
                    "unknown field `{key}`, expected one that `zendesk-mock --config-schema` lists"
                ))
            })
        })
    }
}
