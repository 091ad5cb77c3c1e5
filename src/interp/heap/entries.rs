//! The entries of a table.

use std::collections::{BTreeMap, HashMap};

use super::pool::{Object, allocated};
use crate::interp::key::Key;
use crate::interp::value::Value;

/// About what an entry takes in the two maps, with their slack, and what the maps take however few there are.
const ENTRY_BYTES: usize = 160;
const LEAST_BYTES: usize = 512;

/// Each entry has a *rank*, which is higher than any before it. The ranks are the table's order.
#[derive(Clone, Default)]
pub struct Entries {
    ranks: HashMap<Key, usize>,
    ranked: BTreeMap<usize, (Key, Value)>,
    /// How often a key has been added or removed.
    changes: usize,
    key_bytes: usize,
}

impl Entries {
    pub fn len(&self) -> usize {
        self.ranks.len()
    }

    pub fn changes(&self) -> usize {
        self.changes
    }

    pub fn get(&self, key: &Key) -> Option<Value> {
        Some(self.ranked[self.ranks.get(key)?].1)
    }

    pub fn store(&mut self, key: Key, value: Value) {
        if let Some(rank) = self.ranks.get(&key) {
            self.ranked.get_mut(rank).expect("each rank has an entry").1 = value;
            return;
        }
        self.key_bytes += allocated(key.size());
        self.ranks.insert(key.clone(), self.changes);
        self.ranked.insert(self.changes, (key, value));
        self.changes += 1;
    }

    pub fn remove(&mut self, key: &Key) -> Option<Value> {
        let (_, value) = self.ranked.remove(&self.ranks.remove(key)?)?;
        self.key_bytes -= allocated(key.size());
        self.changes += 1;
        Some(value)
    }

    /// The first entry of this rank or a higher one, with its rank.
    pub fn first_from(&self, rank: usize) -> Option<(usize, &Key, Value)> {
        self.ranked.range(rank..).next().map(|(&rank, (key, value))| (rank, key, *value))
    }

    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.ranked.values().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.ranked.values().map(|&(_, value)| value)
    }
}

impl Object for Entries {
    fn bytes(&self) -> usize {
        if self.changes == 0 { 0 } else { LEAST_BYTES + self.len() * ENTRY_BYTES + self.key_bytes }
    }

    fn trim(&mut self) {
        self.ranks.shrink_to(2 * self.len());
    }
}
