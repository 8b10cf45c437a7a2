//! The arrays that a program holds as memrefs.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::memory::Buf;

/// Bytes that the program may write while the runtime keeps them too.
pub(crate) type SharedBytes = Rc<RefCell<Buf<u8>>>;

/// Each array by its address, with how often it has been handed out and not freed.
#[derive(Default)]
pub(crate) struct Memrefs(FxHashMap<*mut u8, (SharedBytes, usize)>);

impl Memrefs {
    /// Keeps an array until the program frees the address that this gives, or until the run ends.
    pub(crate) fn lend(&mut self, array: SharedBytes) -> *mut u8 {
        let address = array.borrow().as_raw();
        self.0.entry(address).or_insert((array, 0)).1 += 1;
        address
    }

    pub(crate) fn free(&mut self, address: *mut u8) -> Result<()> {
        let Entry::Occupied(mut loan) = self.0.entry(address) else {
            return Err(Error::new("this memref was not allocated, or was freed already"));
        };
        loan.get_mut().1 -= 1;
        if loan.get().1 == 0 {
            loan.remove();
        }
        Ok(())
    }
}
