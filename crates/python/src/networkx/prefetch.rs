//! Asking the cache for Python's dictionaries. Even to take a reference to an object would wait for it.

use std::ptr;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyDict;

const LINE_BYTES: usize = 64;
/// Where CPython keeps the address of a dictionary's table. Were that to move, only speed would be lost.
const TABLE_WORD: usize = 4;

/// Prefetches the tables of those of some objects that are dictionaries, and then their keys and values.
pub(super) fn dictionaries<'a, 'py: 'a>(objects: impl Iterator<Item = &'a Bound<'py, PyAny>> + Clone) {
    let dictionaries = objects.filter_map(|object| object.cast_exact::<PyDict>().ok());
    for dictionary in dictionaries.clone() {
        // SAFETY: a dictionary has a header of two words and at least three more, and we hold the GIL.
        let table = unsafe { dictionary.as_ptr().cast::<*const i8>().add(TABLE_WORD).read() };
        (0..2).for_each(|line| address(table.wrapping_add(line * LINE_BYTES)));
    }
    for dictionary in dictionaries {
        let (mut place, mut key, mut value) = (0, ptr::null_mut(), ptr::null_mut());
        // SAFETY: it is a dictionary, we hold the GIL, and the pointers that come back are not followed.
        while unsafe { ffi::PyDict_Next(dictionary.as_ptr(), &raw mut place, &raw mut key, &raw mut value) }
            != 0
        {
            for object in [key.cast::<i8>(), value.cast()] {
                address(object);
                // The fields often run into the next line.
                address(object.wrapping_add(LINE_BYTES / 2));
            }
        }
    }
}

fn address(address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing that the program can see, and faults at no address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
    }
    let _ = address;
}
