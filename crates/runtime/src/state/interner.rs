//! Texts by number, and numbers by text.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::error::Result;
use crate::memory::Buf;

/// Distinct texts, numbered from 0 in the order in which they came.
#[derive(Default)]
pub(crate) struct Interner {
    bytes: Buf<u8>,
    ends: Buf<usize>,
    /// The hash and the number of each text.
    table: HashTable<(u64, usize)>,
}

impl Interner {
    /// The text that has this number.
    pub(crate) fn text(&self, number: usize) -> Option<&[u8]> {
        let end = *self.ends.get(number)?;
        Some(&self.bytes[number.checked_sub(1).map_or(0, |before| self.ends[before])..end])
    }

    /// The number of a text, which is the next one if it is new.
    pub(crate) fn number(&mut self, text: &[u8]) -> Result<usize> {
        let hash = FxBuildHasher.hash_one(text);
        let is_it = |&(other, number): &(u64, usize)| other == hash && self.text(number) == Some(text);
        if let Some(&(_, number)) = self.table.find(hash, is_it) {
            return Ok(number);
        }
        let number = self.ends.len();
        self.bytes.extend_from_slice(text)?;
        self.ends.push(self.bytes.len())?;
        self.table.insert_unique(hash, (hash, number), |&(hash, _)| hash);
        Ok(number)
    }
}
