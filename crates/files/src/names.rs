//! Vertex names: a table from text to position.
//!
//! A large table's time goes in cache misses. It is probed linearly, so that a key alone says which memory its search
//! will read, and [`Names::prefetch`] can wait for many misses at once. No library's table offers that.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::hint::black_box;
use std::mem;

use rustc_hash::FxBuildHasher;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Fault, quoted};

/// Distinct names, numbered from 0 in the order in which they were added.
#[derive(Default)]
pub(crate) struct Names {
    /// Each name and a newline.
    text: Vec<u8>,
    starts: Vec<usize>,
    /// None, or a power of two of them, of which `filled`, at most two thirds, are not vacant.
    table: Vec<Slot>,
    filled: usize,
    /// For each small number, the position of the name that spells it, unless that is in the table or nowhere.
    /// This takes a tenth of the table's memory, and so misses the cache far less.
    numbered: Vec<u32>,
}

/// Marks a vacant slot, and a number whose name `numbered` does not have. It is no name's position.
const ELSEWHERE: u32 = u32::MAX;

/// A number is small if it is less than this many times the count of names.
const SPREAD: usize = 16;

/// How many names to prefetch at a time: what they bring in fits the nearest caches.
pub(crate) const BATCH: usize = 256;

/// An entry of the table. Most names are short, and are recognised from it with no second cache miss.
#[derive(Clone, Copy)]
struct Slot {
    key: Key,
    position: u32,
}

impl Slot {
    const VACANT: Self = Self { key: Key([0; 12]), position: ELSEWHERE };

    fn is_filled(&self) -> bool {
        self.position != ELSEWHERE
    }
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
        let text = &*composed_bytes(text);
        let mut names = Self::default();
        let mut ahead = lines(text).map(Key::of);
        for (index, name) in lines(text).enumerate() {
            if index % BATCH == 0 {
                names.prefetch(&ahead.by_ref().take(BATCH).collect::<Vec<_>>());
            }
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

    fn name(&self, position: usize) -> &[u8] {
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
        self.candidates(key).find(|&position| key.is_whole_name() || self.name(position as usize) == name)
    }

    /// Brings into the cache what finding `keys` will read. Each loop's loads are independent, so their misses overlap.
    pub(crate) fn prefetch(&self, keys: &[Key]) {
        let hashed =
            keys.iter().filter(|key| key.number().is_none_or(|number| number >= self.numbered.len()));
        let homes: Vec<_> = hashed.map(|&key| self.place(key.hash())).collect();
        black_box(
            homes.iter().filter_map(|&home| self.table.get(home)).filter(|slot| slot.is_filled()).count(),
        );

        let long = keys.iter().filter(|key| !key.is_whole_name());
        let positions: Vec<_> = long.filter_map(|&key| self.candidates(key).next()).collect();
        let names: Vec<_> = positions.iter().map(|&position| self.name(position as usize)).collect();
        black_box(names.iter().filter(|name| name.first() == name.last()).count());
    }

    /// The positions of the names in the table that have this key.
    #[inline]
    fn candidates(&self, key: Key) -> impl Iterator<Item = u32> {
        let run = self.probes(key).map_while(|place| self.table.get(place).filter(|slot| slot.is_filled()));
        run.filter(move |slot| slot.key == key).map(|slot| slot.position)
    }

    /// The places at which to look for a key, without end.
    #[inline]
    fn probes(&self, key: Key) -> impl Iterator<Item = usize> {
        let hash = key.hash();
        (0..).map(move |step| self.place(hash.wrapping_add(step)))
    }

    #[inline]
    fn place(&self, hash: u64) -> usize {
        hash as usize & self.table.len().saturating_sub(1)
    }

    fn insert(&mut self, slot: Slot) {
        if 3 * (self.filled + 1) > 2 * self.table.len() {
            let larger = vec![Slot::VACANT; (2 * self.table.len()).max(16)];
            self.filled = 0;
            for old in mem::replace(&mut self.table, larger).into_iter().filter(Slot::is_filled) {
                self.insert(old);
            }
        }
        let place = self.probes(slot.key).find(|&place| !self.table[place].is_filled());
        self.table[place.expect("a third of the table is vacant")] = slot;
        self.filled += 1;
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
            None => self.insert(Slot { key, position }),
        }
        self.starts.push(self.text.len());
        self.text.extend_from_slice(name);
        self.text.push(b'\n');
        Ok(position)
    }

    /// A line for each name, in order.
    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }
}

/// Text in Unicode's composed form, in which `ü` is one character however it was typed.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() }
}

/// The same for bytes, which stay as they are unless they are UTF-8.
pub fn composed_bytes(text: &[u8]) -> Cow<'_, [u8]> {
    match str::from_utf8(text).map(composed) {
        Ok(Cow::Owned(composed)) => composed.into_bytes().into(),
        _ => text.into(),
    }
}

/// The lines of a list of names.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').map(|line| {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        line.strip_suffix(b"\r").unwrap_or(line)
    })
}

/// Refuses `names` that are not one for each of the `vertices` of a file that only numbers them.
pub(crate) fn check_count(names: Option<&[u8]>, vertices: u64) -> Result<(), Fault> {
    match names.map(|text| lines(text).count() as u64) {
        Some(count) if count != vertices => {
            Err(Fault::new(format!("{} for its {vertices} vertices", there_are(count))))
        }
        _ => Ok(()),
    }
}

/// The refusal of a vertex that the names given to `read` lack.
pub(crate) fn not_given(id: &[u8]) -> Fault {
    Fault::new(format!("the vertex {} is not among the names given", quoted(id)))
}

/// How a message says how many names were given.
pub(crate) fn there_are(count: u64) -> String {
    if count == 1 { "there is 1 name".into() } else { format!("there are {count} names") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_and_long_names_are_found_after_the_table_has_grown() {
        let name = |index: u32| format!("{}{index}", "v".repeat(1 + index as usize % 20));
        let text: String = (0..5000).map(|index| name(index) + "\n").collect();
        let names = Names::from_lines(text.as_bytes()).unwrap();
        for index in 0..6000 {
            let name = name(index).into_bytes();
            assert_eq!(names.find(Key::of(&name), &name), (index < 5000).then_some(index));
        }
    }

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
