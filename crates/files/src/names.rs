//! Vertex names: a table from text to position, and the order that `vertices` promises.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::error::{Fault, quoted};
use crate::numeral::Numeral;

/// Distinct names, numbered from 0 in the order in which they were added.
#[derive(Default)]
pub(crate) struct Names {
    /// Each name and a newline.
    text: Vec<u8>,
    starts: Vec<usize>,
    table: HashTable<Slot>,
    /// For each small number, the position of the name that spells it, unless that is in the table or nowhere.
    /// This takes a tenth of the table's memory, and so misses the cache far less.
    numbered: Vec<u32>,
}

/// Marks a number whose name `numbered` does not have. It is no name's position.
const ELSEWHERE: u32 = u32::MAX;

/// A number is small if it is less than this many times the count of names.
const SPREAD: usize = 16;

/// An entry of the table. Most names are short, and are recognised from it with no second cache miss.
struct Slot {
    key: Key,
    position: u32,
}

/// A short name padded with zeros, which no name holds. Or a byte that no UTF-8 holds and then a word: 0xfe and the
/// number that the name spells in the one plain way, or 0xff and a long name's hash.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Key([u8; 12]);

impl Key {
    #[inline]
    pub(crate) fn of(name: &[u8]) -> Self {
        let append =
            |number: u64, byte: &u8| byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0'));
        let is_plain = matches!(name, [_] | [b'1'..=b'9', ..] if name.len() < 20);
        let mut key = [0; 12];
        let (mark, word) = match is_plain.then(|| name.iter().try_fold(0, append)).flatten() {
            Some(number) => (0xfe, number),
            None if name.len() > key.len() => (0xff, FxBuildHasher.hash_one(name)),
            None => {
                key[..name.len()].copy_from_slice(name);
                return Self(key);
            }
        };
        key[0] = mark;
        key[4..].copy_from_slice(&word.to_le_bytes());
        Self(key)
    }

    /// The number that the name spells in the one plain way, if it does.
    #[inline]
    pub(crate) fn number(self) -> Option<usize> {
        let [mark, _, _, _, word @ ..] = self.0;
        (mark == 0xfe).then_some(u64::from_le_bytes(word) as usize)
    }

    fn is_whole_name(self) -> bool {
        self.0[0] != 0xff
    }

    #[inline]
    fn hash(self) -> u64 {
        FxBuildHasher.hash_one(&self.0[..])
    }
}

impl Names {
    /// The names on the lines of `text`, which must differ.
    pub(crate) fn from_lines(text: &[u8]) -> Result<Self, Fault> {
        let mut names = Self::default();
        for (index, name) in lines(text).enumerate() {
            let earlier = names.add(name)? as usize;
            if earlier != index {
                return Err(Fault::new(format!(
                    "vertices {earlier} and {index} are both named {}",
                    quoted(name)
                )));
            }
        }
        Ok(names)
    }

    pub(crate) fn len(&self) -> usize {
        self.starts.len()
    }

    /// The memory that the table holds.
    pub(crate) fn bytes(&self) -> u64 {
        let slots = self.table.capacity() * size_of::<Slot>() + self.numbered.capacity() * size_of::<u32>();
        (self.text.capacity() + self.starts.capacity() * size_of::<usize>() + slots) as u64
    }

    pub(crate) fn name(&self, position: usize) -> &[u8] {
        let end = self.starts.get(position + 1).copied().unwrap_or(self.text.len());
        &self.text[self.starts[position]..end - 1]
    }

    /// The position of `name`, whose key is `key`.
    #[inline]
    pub(crate) fn find(&self, key: Key, name: &[u8]) -> Option<u32> {
        let numbered = key.number().and_then(|number| self.numbered.get(number));
        if let Some(&position) = numbered.filter(|&&position| position != ELSEWHERE) {
            return Some(position);
        }
        let matches = |slot: &Slot| {
            slot.key == key && (key.is_whole_name() || self.name(slot.position as usize) == name)
        };
        self.table.find(key.hash(), matches).map(|slot| slot.position)
    }

    /// The position of `name`, which goes at the end if it is new.
    pub(crate) fn add(&mut self, name: &[u8]) -> Result<u32, Fault> {
        let key = Key::of(name);
        if let Some(position) = self.find(key, name) {
            return Ok(position);
        }
        let position = u32::try_from(self.len()).ok().filter(|&position| position < u32::MAX);
        let position =
            position.ok_or_else(|| Fault::new(format!("at most {} vertices can have names", u32::MAX)))?;
        match key.number().filter(|number| number / SPREAD <= self.len()) {
            Some(number) => {
                self.numbered.resize(self.numbered.len().max(number + 1), ELSEWHERE);
                self.numbered[number] = position;
            }
            None => _ = self.table.insert_unique(key.hash(), Slot { key, position }, |slot| slot.key.hash()),
        }
        self.starts.push(self.text.len());
        self.text.extend_from_slice(name);
        self.text.push(b'\n');
        Ok(position)
    }

    /// The lines of `text` that are numbers, by [`Numeral::plain`], so that `7.0` can find `007`.
    pub(crate) fn by_value(text: &[u8]) -> FxHashMap<Vec<u8>, u32> {
        lines(text)
            .zip(0..)
            .filter_map(|(name, position)| Some((Numeral::parse(name)?.plain(), position)))
            .collect()
    }

    /// A line for each name: in numeric order if all are numbers, with the first spelling of each; else as added.
    pub(crate) fn into_lines(self) -> Vec<u8> {
        let numerals = lines(&self.text).map(|name| Some((Numeral::parse(name)?, name)));
        let Some(mut numerals) = numerals.collect::<Option<Vec<_>>>() else { return self.text };
        numerals.sort_by(|(a, _), (b, _)| a.compare(b));
        // `7` and `007` are one vertex, but `1.1` and `1.10` may well be two sections.
        numerals.dedup_by(|(a, _), (b, _)| a.is_whole() && a.compare(b).is_eq());
        numerals.iter().flat_map(|(_, name)| name.iter().chain(b"\n")).copied().collect()
    }
}

/// The lines of a list of names.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').map(|line| {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        line.strip_suffix(b"\r").unwrap_or(line)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_its_position_as_it_becomes_small() {
        let odd =
            ["500", "0", "00", "07", "7x", "9999999999999999999", "99999999999999999999"].map(String::from);
        let all: Vec<_> =
            odd.into_iter().chain((1..1000).filter(|&n| n != 500).map(|n| n.to_string())).collect();
        let mut names = Names::default();
        for (position, name) in (0..).zip(&all).chain((0..).zip(&all)) {
            assert_eq!(names.add(name.as_bytes()).ok(), Some(position), "for {name}");
        }
    }
}
