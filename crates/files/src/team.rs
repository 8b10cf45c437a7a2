//! Several processes that read one file, each its own part.
//!
//! All read the head of the file, and so agree on its layout. Each then parses its own lines, and they tell each other
//! what only the whole file shows. So they come to the answer of one reader, or to its first fault.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::entries::{Chunks, Entries};
use crate::error::Fault;

/// The processes that read a file together. All make the same calls in the same order.
pub trait Peers: Sync {
    /// Which of them this one is, from 0, and how many there are.
    fn place(&self) -> (usize, usize);

    /// What each of them gives, in their order.
    fn all_gather(&self, own: &[u8]) -> Vec<Vec<u8>>;
}

/// A reader and its peers, if it has any.
#[derive(Clone, Copy)]
pub(crate) struct Team<'a>(Option<&'a dyn Peers>);

impl<'a> Team<'a> {
    pub(crate) const ALONE: Self = Self(None);

    pub(crate) fn of(peers: &'a dyn Peers) -> Self {
        Self(Some(peers).filter(|peers| peers.place().1 > 1))
    }

    pub(crate) fn is_alone(self) -> bool {
        self.0.is_none()
    }

    /// See [`Peers::place`].
    pub(crate) fn place(self) -> (usize, usize) {
        self.0.map_or((0, 1), Peers::place)
    }

    /// What each reader gives, in the order of their parts.
    pub(crate) fn all<T: Serialize + DeserializeOwned>(self, own: T) -> Vec<T> {
        let Some(peers) = self.0 else { return vec![own] };
        let texts = peers.all_gather(ron::to_string(&own).expect("plain data can be written").as_bytes());
        texts.iter().map(|text| ron::de::from_bytes(text).expect("the peers run the same program")).collect()
    }

    /// Whether any reader says so.
    pub(crate) fn any(self, own: bool) -> bool {
        self.all(own).contains(&true)
    }

    /// The sum of a word from each, which may wrap round.
    pub(crate) fn sum(self, own: u64) -> u64 {
        self.all(own).into_iter().fold(0, u64::wrapping_add)
    }

    /// The bytes that one reader gives.
    pub(crate) fn bytes_of(self, reader: usize, own: &[u8]) -> Vec<u8> {
        let Some(peers) = self.0 else { return own.into() };
        peers.all_gather(if reader == peers.place().0 { own } else { &[] }).swap_remove(reader)
    }

    /// This reader's result, unless any has failed. All then fail as the earliest did.
    pub(crate) fn agree<T, E: Serialize + DeserializeOwned>(self, outcome: Result<T, E>) -> Result<T, E> {
        let (result, error) = outcome.map_or_else(|error| (None, Some(error)), |result| (Some(result), None));
        let earliest = self.all(error).into_iter().flatten().next();
        earliest.map_or_else(|| Ok(result.expect("this reader has not failed")), Err)
    }

    /// Whether all can open a path, as they cannot if it is a pipe, or is on the disk of only one of them.
    pub(crate) fn can_all_open(self, path: &Path) -> bool {
        let length =
            || path.metadata().ok().filter(|file| file.is_file() && path != "-").map(|file| file.len());
        self.is_alone() || {
            let lengths = self.all(length());
            lengths.iter().all(|length| length.is_some() && *length == lengths[0])
        }
    }

    /// Leaves the reading to the first reader, whose part is then all the entries.
    pub(crate) fn entries_by_first(
        self,
        read: impl FnOnce() -> Result<Entries, Fault>,
    ) -> Result<Entries, Fault> {
        let read = self.agree((self.place().0 == 0).then(read).transpose())?;
        let heads = self.all(read.as_ref().map(|entries| (entries.rows, entries.columns, entries.symmetry)));
        let (rows, columns, symmetry) = heads[0].expect("the first has read");
        Ok(read.unwrap_or(Entries { rows, columns, symmetry, chunks: Chunks::Narrow(Vec::new()) }))
    }

    /// Leaves the reading to the first reader, and gives its text to all.
    pub(crate) fn text_by_first(
        self,
        read: impl FnOnce() -> Result<Vec<u8>, Fault>,
    ) -> Result<Vec<u8>, Fault> {
        let text = self.agree((self.place().0 == 0).then(read).transpose())?.unwrap_or_default();
        Ok(if self.is_alone() { text } else { self.bytes_of(0, &text) })
    }
}
