//! The records of one kind, in every order that a page must be cheap in.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::Value;

use super::row::{Key, Position, Row};
use crate::clock::after;
use crate::resources::{Field, IdStyle, Kind, Lookup, Shape};

/// How long search goes on seeing a record as it was.
const SEARCH_LAG: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Up,
    Down,
}

pub(crate) type Walk<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }

    pub(crate) fn walk<'a, T>(self, items: impl DoubleEndedIterator<Item = T> + 'a) -> Walk<'a, T> {
        if self == Self::Up { Box::new(items) } else { Box::new(items.rev()) }
    }
}

/// The range that a walk covers after `start`.
pub(crate) fn beyond<T>(start: Option<T>, direction: Direction) -> (Bound<T>, Bound<T>) {
    let bound = start.map_or(Unbounded, Excluded);
    if direction == Direction::Up { (bound, Unbounded) } else { (Unbounded, bound) }
}

#[derive(Clone)]
pub(crate) struct Table {
    kind: Kind,
    rows: BTreeMap<u64, Arc<Row>>,
    deleted: BTreeMap<u64, Arc<Row>>,
    /// The deleted ones too.
    by_change: BTreeMap<(i64, u64), Arc<Row>>,
    indexes: Vec<(&'static Field, BTreeSet<Position>)>,
    /// How many records have each id or choice in an indexed field, so that a count is cheap.
    tallies: HashMap<(&'static str, i64), usize>,
    /// Changes that search may not have caught up with: when it will, and the record before.
    unindexed: VecDeque<(Timestamp, u64, Option<Arc<Row>>)>,
    next_id: u64,
}

impl Table {
    pub(super) fn new(kind: Kind) -> Self {
        let fields = kind.resource().fields.iter();
        let indexed =
            fields.filter(|field| field.lookup != Lookup::None || Self::is_row_time(field));
        Self {
            kind,
            rows: BTreeMap::new(),
            deleted: BTreeMap::new(),
            by_change: BTreeMap::new(),
            indexes: indexed.map(|field| (field, BTreeSet::new())).collect(),
            tallies: HashMap::new(),
            unindexed: VecDeque::new(),
            next_id: kind.first_id(),
        }
    }

    fn is_row_time(field: &Field) -> bool {
        matches!(field.name, "created_at" | "updated_at")
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn get(&self, id: u64) -> Option<&Row> {
        self.rows.get(&id).map(Arc::as_ref)
    }

    /// A record, whether or not it has been deleted.
    pub(crate) fn ever(&self, id: u64) -> Option<&Row> {
        self.rows.get(&id).or_else(|| self.deleted.get(&id)).map(Arc::as_ref)
    }

    pub(super) fn shared(&self, id: u64) -> Option<Arc<Row>> {
        self.rows.get(&id).cloned()
    }

    /// The record with an id as it stands in a path.
    pub(crate) fn find(&self, id: &str) -> Option<&Row> {
        match self.kind.id_style {
            IdStyle::Number => self.get(id.parse().ok()?),
            _ => self.having("id", id).next(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Row> {
        self.rows.values().map(Arc::as_ref)
    }

    /// Of brands and of forms.
    pub(crate) fn default_row(&self) -> Option<&Row> {
        self.iter().filter(|row| row.is("default")).last()
    }

    pub(crate) fn deleted(&self) -> impl Iterator<Item = &Row> {
        self.deleted.values().map(Arc::as_ref)
    }

    /// The records from a change on, the deleted ones too.
    pub(crate) fn changed(&self, from: Bound<(i64, u64)>) -> impl DoubleEndedIterator<Item = &Row> {
        self.by_change.range((from, Unbounded)).map(|(_, row)| &**row)
    }

    /// The records that search still sees as they were, which for a new one is not at all.
    pub(crate) fn as_search_sees(&self, now: Timestamp) -> HashMap<u64, Option<&Row>> {
        // The oldest change of a record comes last, and so wins.
        let pending = self.unindexed.iter().rev().take_while(|(caught_up, ..)| *caught_up > now);
        pending.map(|(_, id, before)| (*id, before.as_deref())).collect()
    }

    pub(crate) fn index(&self, name: &str) -> Option<&(&'static Field, BTreeSet<Position>)> {
        self.indexes.iter().find(|(field, _)| field.name == name)
    }

    /// The records with a value in an indexed field, in the order of their ids.
    pub(crate) fn having<V: Into<Value>>(
        &self,
        name: &str,
        value: V,
    ) -> impl Iterator<Item = &Row> + use<'_, V> {
        let (field, _) = self.index(name).expect("the resource marks this field as indexed");
        let ids = self.ids_with(name, Key::of(&field.shape, &value.into()), None, Direction::Up);
        ids.filter_map(|id| self.get(id))
    }

    /// The ids beyond `start` that an index holds under `key`.
    pub(crate) fn ids_with(
        &self,
        name: &str,
        key: Key,
        start: Option<u64>,
        direction: Direction,
    ) -> Walk<'_, u64> {
        let (low, high) = match (start, direction) {
            (None, _) => (Included(0), Included(u64::MAX)),
            (Some(id), Direction::Up) => (Excluded(id), Included(u64::MAX)),
            (Some(id), Direction::Down) => (Included(0), Excluded(id)),
        };
        let range = (low.map(|id| (key.clone(), id)), high.map(|id| (key.clone(), id)));
        let positions = self.index(name).map(|(_, index)| index.range(range)).unwrap_or_default();
        direction.walk(positions.map(|&(_, id)| id))
    }

    /// How many ids an index holds under `key`, where that is known without a walk.
    pub(crate) fn count_with(&self, field: &Field, key: &Key) -> Option<usize> {
        tally_of(field, key).map(|tally| self.tallies.get(&tally).copied().unwrap_or(0))
    }

    /// Whether [`Self::walk`] can go in the order of `field`: an index leaves out nulls.
    pub(crate) fn is_ordered_by(&self, field: &Field) -> bool {
        let is_never_null = Self::is_row_time(field)
            || (matches!(field.shape, Shape::Choice(_)) && !field.default.is_null());
        is_never_null && self.index(field.name).is_some()
    }

    /// The records beyond `start`, in the order of a field or else of their ids.
    pub(crate) fn walk(
        &self,
        order: Option<&Field>,
        start: Option<Position>,
        direction: Direction,
    ) -> Walk<'_, &Row> {
        match order.and_then(|field| self.index(field.name)) {
            Some((_, index)) => {
                let positions = index.range(beyond(start, direction));
                direction.walk(positions.filter_map(|&(_, id)| self.get(id)))
            }
            None => {
                let rows = self.rows.range(beyond(start.map(|(_, id)| id), direction));
                direction.walk(rows.map(|(_, row)| &**row))
            }
        }
    }

    pub(super) fn reserve(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id - 1
    }

    /// Stores a record in place of its older self.
    pub(super) fn put(&mut self, row: Arc<Row>, now: Timestamp) {
        let id = row.id;
        self.next_id = self.next_id.max(id + 1);

        let live = self.rows.remove(&id);
        if let Some(old) = live.clone().or_else(|| self.deleted.remove(&id)) {
            self.by_change.remove(&old.change);
        }
        for (field, index) in &mut self.indexes {
            for key in live.iter().flat_map(|old| old.keys(field)) {
                let tally = tally_of(field, &key);
                if index.remove(&(key, id))
                    && let Some(tally) = tally
                {
                    *self.tallies.entry(tally).or_default() -= 1;
                }
            }
            for key in row.keys(field).filter(|_| !row.is_deleted) {
                let tally = tally_of(field, &key);
                if index.insert((key, id))
                    && let Some(tally) = tally
                {
                    *self.tallies.entry(tally).or_default() += 1;
                }
            }
        }

        while self.unindexed.pop_front_if(|(caught_up, ..)| *caught_up <= now).is_some() {}
        if !row.is_seeded {
            self.unindexed.push_back((after(now, SEARCH_LAG), id, live));
        }

        self.by_change.insert(row.change, Arc::clone(&row));
        if row.is_deleted { &mut self.deleted } else { &mut self.rows }.insert(id, row);
    }
}

fn tally_of(field: &Field, key: &Key) -> Option<(&'static str, i64)> {
    match (&field.shape, key) {
        (Shape::Id(_) | Shape::Choice(_), &Key::Number(number)) => Some((field.name, number)),
        _ => None,
    }
}
