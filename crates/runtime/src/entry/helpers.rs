//! What kernels call to search, merge and sort lists of coordinates. None of it looks at a value.

use std::slice;

use crate::entry::Symbol;
use crate::storage::{Coord, list_present};

/// A list is sorted by a pass over the marks if it touches one position in this many of its span.
const MARKS_PER_ENTRY: usize = 64;

/// From this length on, sorting by digits beats comparing.
const RADIX: usize = 192;

/// The first place whose coordinate is at least `wanted`, in time logarithmic in how far it is.
fn seek<C: Coord>(list: &[C], wanted: usize) -> usize {
    let mut reach = 16;
    while reach < list.len() && list[reach].get() < wanted {
        reach *= 4;
    }
    list[..reach.min(list.len())].partition_point(|coordinate| coordinate.get() < wanted)
}

/// Writes the union of two ascending lists, and gives its length.
fn merge<C: Coord>(mut a: &[C], mut b: &[C], union: &mut [C]) -> usize {
    let mut len = 0;
    while let (Some(&x), Some(&y)) = (a.first(), b.first()) {
        union[len] = x.min(y);
        (a, b, len) = (&a[usize::from(x <= y)..], &b[usize::from(y <= x)..], len + 1);
    }
    let rest = if a.is_empty() { b } else { a };
    union[len..][..rest.len()].copy_from_slice(rest);
    len + rest.len()
}

/// Sorts the positions whose mark is 1. `marks` gives the marks of a range of positions.
fn sort<'a, C: Coord>(list: &mut [C], marks: impl FnOnce(usize, usize) -> &'a [u8]) {
    let (low, high) =
        list.iter().fold((usize::MAX, 0), |(low, high), c| (low.min(c.get()), high.max(c.get())));
    match list.len() {
        len if len > 1 && high - low < MARKS_PER_ENTRY * len => {
            list_present(marks(low, high - low + 1), low, list);
        }
        RADIX.. if high <= u32::MAX as usize => {
            radsort::sort_by_key(list, |coordinate| coordinate.get() as u32)
        }
        _ => list.sort_unstable(),
    }
}

macro_rules! helpers {
    ($($coordinate:ty: $seek:ident $merge:ident $sort:ident),*) => {
        $(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $seek(array: *const $coordinate, begin: usize, end: usize, wanted: usize) -> usize {
                // SAFETY: a kernel passes a stretch of one of its rows.
                begin + seek(unsafe { slice::from_raw_parts(array.add(begin), end - begin) }, wanted)
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn $merge(
                a: *const $coordinate, a_begin: usize, a_end: usize,
                b: *const $coordinate, b_begin: usize, b_end: usize,
                union: *mut $coordinate,
            ) -> usize {
                let (a_len, b_len) = (a_end - a_begin, b_end - b_begin);
                // SAFETY: a kernel passes two of its lists, and a buffer of their own that is as long as the
                // axis. It merges only lists that together are shorter than that.
                unsafe {
                    let [a, b] = [slice::from_raw_parts(a.add(a_begin), a_len), slice::from_raw_parts(b.add(b_begin), b_len)];
                    merge(a, b, slice::from_raw_parts_mut(union, a_len + b_len))
                }
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn $sort(list: *mut $coordinate, len: usize, marks: *const u8) {
                // SAFETY: a kernel passes its own workspace, whose marks span every position in the list.
                unsafe { sort(slice::from_raw_parts_mut(list, len), |start, len| slice::from_raw_parts(marks.add(start), len)) }
            }
        )*

        pub(crate) const SYMBOLS: &[Symbol] = &[$(
            Symbol { name: stringify!($seek), address: $seek as *const u8 },
            Symbol { name: stringify!($merge), address: $merge as *const u8 },
            Symbol { name: stringify!($sort), address: $sort as *const u8 },
        )*];
    };
}
helpers!(u32: blastoff_seek_32 blastoff_merge_32 blastoff_sort_32, u64: blastoff_seek_64 blastoff_merge_64 blastoff_sort_64);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seek_finds_the_lower_bound_near_and_far() {
        let list: Vec<u32> = (0..1000).map(|i| 3 * i).collect();
        assert_eq!([0, 1, 48, 49, 2997, 2998].map(|wanted| seek(&list, wanted)), [0, 1, 16, 17, 999, 1000]);
    }

    #[test]
    fn merge_lists_a_shared_position_once() {
        let mut union = [0u32; 6];
        let len = merge(&[1, 4, 9], &[0, 4, 5], &mut union);
        assert_eq!(union[..len], [0, 1, 4, 5, 9]);
    }

    #[test]
    fn sort_agrees_by_marks_and_by_comparison() {
        for mut list in [vec![7u32, 3, 4], vec![900, 2, 40]] {
            let (mut marks, mut sorted) = (vec![0; 1000], list.clone());
            list.iter().for_each(|&position| marks[position as usize] = 1);
            sorted.sort_unstable();
            sort(&mut list, |start, len| &marks[start..][..len]);
            assert_eq!(list, sorted);
        }
    }
}
