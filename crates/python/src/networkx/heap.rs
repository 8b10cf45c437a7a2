//! Reading many of Python's dictionaries with few waits for memory.
//!
//! A graph's objects lie on the heap in the order in which its edges were added. To visit them row by row would miss both
//! the cache and the table of pages at every step, and even to take a reference to an object waits for it.

use std::ptr;

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

const LINE_BYTES: usize = 64;
/// A stretch of the heap that fits in a core's own cache.
const REGION_BYTES: usize = 1 << 18;
/// Regions that are this many apart are taken as one, which costs only speed.
const REGIONS: usize = 1 << 11;
/// Where CPython keeps the address of a dictionary's table. Were that to move, only speed would be lost.
const TABLE_WORD: usize = 4;
/// About what such a table takes for its header, and for each item.
const TABLE_BYTES: (usize, usize) = (32, 28);
/// Past so many, the processor sees for itself that a table is read in order.
const PREFETCHED_ITEMS: usize = 64;
/// So many tables are asked for before the first is read.
const BATCH_TABLES: usize = 16;

/// An item of one of several dictionaries.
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
) -> Vec<Vec<Item<Bound<'py, PyAny>>>> {
    let mut regions: Vec<_> = (0..REGIONS).map(|_| Vec::new()).collect();
    let (mut owner, mut place) = (0, 0);
    for batch in dictionaries.chunks(BATCH_TABLES) {
        batch.iter().for_each(|dictionary| prefetch(dictionary.as_ptr()));
        batch.iter().for_each(prefetch_table);
        for dictionary in batch {
            for (key, value) in addresses(dictionary) {
                regions[value.addr() / REGION_BYTES % REGIONS].push(Item { owner, place, key, value });
                place += 1;
            }
            owner += 1;
        }
    }
    // SAFETY: we hold the GIL and have run no Python code since, so the dictionaries still keep these objects alive.
    let own = |object| unsafe { Bound::from_borrowed_ptr(py, object) };
    let owned = |Item { owner, place, key, value }| Item { owner, place, key: own(key), value: own(value) };
    regions.into_iter().map(|items| items.into_iter().map(owned).collect()).collect()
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
    dictionaries.clone().for_each(prefetch_table);
    dictionaries.flat_map(addresses).for_each(|(_, value)| prefetch(value));
}

/// Prefetches an element of a list, if it has one at that index.
pub(super) fn prefetch_element(list: &Bound<'_, PyList>, index: usize) {
    if index < list.len() {
        // SAFETY: it is a list, we hold the GIL, the index is in range, and the pointer that comes back is not followed.
        prefetch_line(unsafe { ffi::PyList_GetItem(list.as_ptr(), index as isize) }.cast());
    }
}

fn prefetch_table(dictionary: &Bound<'_, PyDict>) {
    // SAFETY: a dictionary has a header of two words and at least three more, and we hold the GIL.
    let table = unsafe { dictionary.as_ptr().cast::<*const i8>().add(TABLE_WORD).read() };
    let bytes = TABLE_BYTES.0 + TABLE_BYTES.1 * dictionary.len().min(PREFETCHED_ITEMS);
    (0..bytes + LINE_BYTES).step_by(LINE_BYTES).for_each(|offset| prefetch_line(table.wrapping_add(offset)));
}

/// Asks the cache for the start of an object, whose fields often run into the next line.
pub(super) fn prefetch(object: *mut PyObject) {
    prefetch_line(object.cast());
    prefetch_line(object.cast::<i8>().wrapping_add(LINE_BYTES - 1));
}

fn prefetch_line(address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing that the program can see, and faults at no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
    }
    let _ = address;
}
