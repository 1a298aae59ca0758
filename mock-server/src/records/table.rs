use std::collections::BTreeMap;

use super::Invalid;

/// The id of a record that has not been saved yet.
pub(crate) const UNSAVED: u64 = 0;
/// Leaves room for later ids below 2^53, past which JavaScript loses digits.
const MAX_CHOSEN_ID: u64 = 999_999_999_999_999;

/// Rows in the order of their ids, which are never given twice.
pub(crate) struct Table<T> {
    /// Boxed, because ids that only grow leave the tree's nodes half empty.
    rows: BTreeMap<u64, Box<T>>,
    next_id: u64,
}

impl<T> Table<T> {
    pub(crate) fn starting_at(next_id: u64) -> Self {
        Self { rows: BTreeMap::new(), next_id }
    }

    pub(crate) fn rows(&self) -> &BTreeMap<u64, Box<T>> {
        &self.rows
    }

    pub(crate) fn get(&self, id: u64) -> Option<&T> {
        self.rows.get(&id).map(Box::as_ref)
    }

    pub(crate) fn get_mut(&mut self, id: u64) -> Option<&mut T> {
        self.rows.get_mut(&id).map(Box::as_mut)
    }

    /// Checks the id that a config chose for a new record, if it chose one.
    pub(crate) fn vacant(&self, chosen: Option<u64>) -> Result<u64, Invalid> {
        match chosen {
            None => Ok(UNSAVED),
            Some(id) if self.rows.contains_key(&id) => Err(Invalid::taken("id")),
            Some(id @ 1..=MAX_CHOSEN_ID) => Ok(id),
            Some(_) => Err(Invalid::new("id", format!("must be from 1 to {MAX_CHOSEN_ID}"))),
        }
    }

    /// The id to save a record under: its own, or else the next.
    pub(crate) fn id_for(&self, id: u64) -> u64 {
        if id == UNSAVED { self.next_id } else { id }
    }

    /// Stores a row, and returns the one it replaces.
    pub(crate) fn put(&mut self, id: u64, row: T) -> Option<T> {
        self.next_id = self.next_id.max(id + 1);
        self.rows.insert(id, Box::new(row)).map(|row| *row)
    }

    pub(crate) fn remove(&mut self, id: u64) -> Option<T> {
        self.rows.remove(&id).map(|row| *row)
    }
}
