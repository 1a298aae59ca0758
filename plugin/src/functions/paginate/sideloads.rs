//! The other lists of the pages, each record once.

use std::collections::HashMap;

use serde_json::{Map, Value};

#[derive(Default)]
pub(super) struct Sideloads(Vec<(String, Records)>);

#[derive(Default)]
struct Records {
    list: Vec<Value>,
    /// By id, or by all of a record that has none.
    places: HashMap<Value, usize>,
}

impl Sideloads {
    pub(super) fn add(&mut self, lists: Vec<(String, Vec<Value>)>) {
        for (name, list) in lists {
            let records = match self.0.iter().position(|(known, _)| *known == name) {
                Some(index) => &mut self.0[index].1,
                None => &mut self.0.push_mut((name, Records::default())).1,
            };
            for record in list {
                records.add(record);
            }
        }
    }
}

impl Records {
    /// A later page has the newer state of a record.
    fn add(&mut self, record: Value) {
        let identity = record.get("id").filter(|id| !id.is_null()).unwrap_or(&record).clone();
        let place = *self.places.entry(identity).or_insert(self.list.len());
        match self.list.get_mut(place) {
            Some(known) => *known = record,
            None => self.list.push(record),
        }
    }
}

impl From<Sideloads> for Value {
    fn from(Sideloads(lists): Sideloads) -> Self {
        lists
            .into_iter()
            .map(|(name, records)| (name, records.list.into()))
            .collect::<Map<_, _>>()
            .into()
    }
}
