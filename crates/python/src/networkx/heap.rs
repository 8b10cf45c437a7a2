//! Reading many of Python's dictionaries with few waits for memory.
//!
//! A graph's objects lie on the heap in the order in which its edges were added. To visit them row by row would miss both
//! the cache and the table of pages at every step, and even to take a reference to an object waits for it.

use std::ptr;

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyDict;

const LINE_BYTES: usize = 64;
/// A stretch of the heap that fits in a core's own cache.
const REGION_BYTES: usize = 1 << 18;
/// Regions that are this many apart are taken as one, which costs only speed.
const REGIONS: usize = 1 << 11;
/// Where CPython keeps the address of a dictionary's table. Were that to move, only speed would be lost.
const TABLE_WORD: usize = 4;

/// An item of one of several dictionaries.
#[derive(Clone)]
pub(super) struct Item<T> {
    /// Which dictionary.
    pub(super) owner: u32,
    /// How many items, of this dictionary and of those before it, come first.
    pub(super) place: u32,
    pub(super) key: T,
    pub(super) value: T,
}

/// The items of some dictionaries, grouped by the region of the heap in which their values lie.
pub(super) fn items_by_region<'py>(
    py: Python<'py>,
    dictionaries: &[Bound<'py, PyDict>],
) -> Vec<Item<Bound<'py, PyAny>>> {
    let region = |object: *mut PyObject| object.addr() / REGION_BYTES % REGIONS;
    let mut ends = vec![0; REGIONS + 1];
    dictionaries.iter().flat_map(addresses).for_each(|(_, value)| ends[region(value) + 1] += 1);
    (0..REGIONS).for_each(|region| ends[region + 1] += ends[region]);

    let vacant = Item { owner: 0, place: 0, key: ptr::null_mut(), value: ptr::null_mut() };
    let (mut items, mut place) = (vec![vacant; ends[REGIONS]], 0);
    for (owner, dictionary) in (0..).zip(dictionaries) {
        for (key, value) in addresses(dictionary) {
            items[ends[region(value)]] = Item { owner, place, key, value };
            ends[region(value)] += 1;
            place += 1;
        }
    }
    // SAFETY: we hold the GIL and have run no Python code since the first pass. So the second met the same items and
    // filled every slot, and the dictionaries still keep those objects alive.
    let own = |object| unsafe { Bound::from_borrowed_ptr(py, object) };
    let owned = |Item { owner, place, key, value }| Item { owner, place, key: own(key), value: own(value) };
    items.into_iter().map(owned).collect()
}

/// Where the keys and the values of a dictionary are. None of them is touched.
fn addresses(dictionary: &Bound<'_, PyDict>) -> impl Iterator<Item = (*mut PyObject, *mut PyObject)> {
    let (mut place, mut key, mut value) = (0, ptr::null_mut(), ptr::null_mut());
    std::iter::from_fn(move || {
        // SAFETY: it is a dictionary, we hold the GIL, and the pointers that come back are not followed.
        let found =
            unsafe { ffi::PyDict_Next(dictionary.as_ptr(), &raw mut place, &raw mut key, &raw mut value) };
        (found != 0).then_some((key, value))
    })
}

/// Prefetches the tables of those of some objects that are dictionaries, and then their values.
pub(super) fn prefetch_contents<'a, 'py: 'a>(objects: impl Iterator<Item = &'a Bound<'py, PyAny>> + Clone) {
    let dictionaries = objects.filter_map(|object| object.cast_exact::<PyDict>().ok());
    for dictionary in dictionaries.clone() {
        // SAFETY: a dictionary has a header of two words and at least three more, and we hold the GIL.
        prefetch(unsafe { dictionary.as_ptr().cast::<*mut PyObject>().add(TABLE_WORD).read() });
    }
    dictionaries.flat_map(addresses).for_each(|(_, value)| prefetch(value));
}

/// Asks the cache for the start of an object, whose fields often run into the next line.
pub(super) fn prefetch(object: *mut PyObject) {
    #[cfg(target_arch = "x86_64")]
    for offset in [0, LINE_BYTES - 1] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing that the program can see, and faults at no address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(object.cast::<i8>().wrapping_add(offset)) };
    }
    let _ = object;
}
