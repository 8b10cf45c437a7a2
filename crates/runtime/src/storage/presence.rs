//! The byte that says whether a position of a vector has an entry, and quick loops over many of them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::{hint, mem};

use super::Coord;
use crate::error::Result;
use crate::threads;

/// The byte of a position that has no entry and is not listed.
pub(crate) const ABSENT: u8 = 0;
/// The byte of a position that has an entry.
pub(crate) const PRESENT: u8 = 1;
/// The byte of a position that is still listed, though its entry was deleted.
pub(super) const DELETED: u8 = 2;

/// Passing over this many bytes takes as long as visiting one entry.
const BYTES_PER_VISIT: usize = 32;

/// How many bytes are [`PRESENT`].
pub(super) fn count_present(bytes: &[u8]) -> usize {
    // Sums of bytes vectorise best when they cannot overflow.
    bytes.chunks(128).map(|bytes| usize::from(bytes.iter().map(|byte| byte & PRESENT).sum::<u8>())).sum()
}

/// Whether `all` is [`PRESENT`] wherever `some` is.
pub(crate) fn includes(all: &[u8], some: &[u8]) -> Result<bool> {
    let (workers, holds) = (threads::workers_for(some.len() / BYTES_PER_VISIT * 2), AtomicBool::new(true));
    let step = threads::piece_len(workers, some.len());
    threads::parallel_each(workers, all.chunks(step).zip(some.chunks(step)), |(all, some)| {
        if all.iter().zip(some).fold(0, |missing, (all, some)| missing | (some & !all)) & PRESENT != 0 {
            holds.store(false, Ordering::Relaxed);
        }
        Ok(())
    })?;
    Ok(all.len() >= some.len() && holds.into_inner())
}

/// As [`list_present`] for a list of just the right length, on several threads if that pays.
pub(super) fn list_all_present<C: Coord>(bytes: &[u8], mut list: &mut [C]) -> Result<()> {
    let workers = threads::workers_for(list.len() + bytes.len() / BYTES_PER_VISIT);
    let step = bytes.len().div_ceil(workers).max(1);
    let mut pieces = bytes.chunks(step).enumerate().peekable();
    let pieces = std::iter::from_fn(|| {
        let (piece, bytes) = pieces.next()?;
        let count = if pieces.peek().is_some() { count_present(bytes) } else { list.len() };
        Some((bytes, piece * step, list.split_off_mut(..count)?))
    });
    threads::parallel_each(workers, pieces, |(bytes, first, list)| {
        list_present(bytes, first, list);
        Ok(())
    })
}

/// Fills a list with the positions of the [`PRESENT`] bytes, of which the first has position `first`. Gives
/// their number.
pub(crate) fn list_present<C: Coord>(bytes: &[u8], first: usize, list: &mut [C]) -> usize {
    let (blocks, rest) = bytes.as_chunks::<64>();
    let mut last = [ABSENT; 64];
    last[..rest.len()].copy_from_slice(rest);
    let mut listed = 0;
    for (index, block) in blocks.iter().chain([&last]).enumerate() {
        let (start, mut bits) = (first + 64 * index, present_bits(block));
        if bits == u64::MAX {
            list[listed..][..64].iter_mut().zip(start..).for_each(|(slot, at)| *slot = C::new(at));
            listed += 64;
            continue;
        }
        while bits != 0 {
            list[listed] = C::new(start + bits.trailing_zeros() as usize);
            (listed, bits) = (listed + 1, bits & (bits - 1));
        }
    }
    listed
}

/// A bit for each byte that is [`PRESENT`], which alone is odd.
#[inline]
fn present_bits(block: &[u8; 64]) -> u64 {
    let words = block.as_chunks::<8>().0.iter().map(|&word| u64::from_le_bytes(word));
    if words.clone().fold(0, |any, word| any | word) == 0 {
        return 0;
    }
    // The product gathers the lowest bit of each byte in its top byte.
    words.rev().fold(0, |bits, word| {
        bits << 8 | (word & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

/// Writes each value whose position is absent to its slot. Moves the others to the front, and counts them.
pub(crate) fn insert_first(
    present: &mut [u8],
    slots: &mut [u64],
    positions: &mut [usize],
    values: &mut [u64],
) -> usize {
    let (mut repeats, mut spare) = (0, 0);
    for at in 0..positions.len() {
        let (position, value) = (positions[at], values[at]);
        let is_repeat = mem::replace(&mut present[position], PRESENT) == PRESENT;
        *hint::select_unpredictable(is_repeat, &mut spare, &mut slots[position]) = value;
        (positions[repeats], values[repeats]) = (position, value);
        repeats += usize::from(is_repeat);
    }
    repeats
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_listed_from_full_empty_and_mixed_blocks() {
        let runs = [(PRESENT, 130), (ABSENT, 140), (PRESENT, 3), (DELETED, 1), (PRESENT, 120)];
        let bytes: Vec<u8> = runs.into_iter().flat_map(|(byte, len)| vec![byte; len]).collect();
        let mut list = vec![0u64; 253];
        assert_eq!(list_present(&bytes, 1000, &mut list), 253);
        assert_eq!(list, Vec::from_iter((1000..1130).chain(1270..1273).chain(1274..1394)));
    }
}
