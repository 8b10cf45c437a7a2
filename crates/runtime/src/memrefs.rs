//! The arrays that a program holds as memrefs, and the memory that its pointers may lead to.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::memory::Buf;

/// Bytes that the program may write while the runtime keeps them too.
pub(crate) type SharedBytes = Rc<RefCell<Buf<u8>>>;

#[derive(Default)]
pub(crate) struct Memrefs {
    /// Each array by its address, with how often it has been handed out and not freed.
    lent: FxHashMap<*mut u8, (SharedBytes, usize)>,
    /// The addresses of the other arrays whose address the running functions have taken, oldest first.
    pub(crate) exposed: Vec<Range<usize>>,
}

impl Memrefs {
    /// Keeps an array until the program frees the address that this gives, or until the run ends.
    pub(crate) fn lend(&mut self, array: SharedBytes) -> *mut u8 {
        let address = array.borrow().as_raw();
        self.lent.entry(address).or_insert((array, 0)).1 += 1;
        address
    }

    /// Notes an array whose address a function has taken, which has so many `earlier` ones that are not its own.
    pub(crate) fn expose(&mut self, earlier: usize, array: Range<usize>) {
        let is_lent = self.lent.keys().any(|address| address.addr() == array.start);
        if !is_lent && !self.exposed.iter().skip(earlier).any(|known| *known == array) {
            self.exposed.push(array);
        }
    }

    /// Fails unless some bytes lie within one array.
    pub(crate) fn check(&self, address: usize, bytes: usize) -> Result<()> {
        let lent =
            self.lent.iter().map(|(start, (array, _))| start.addr()..start.addr() + array.borrow().len());
        let holds =
            |array: Range<usize>| array.start <= address && address.saturating_add(bytes) <= array.end;
        let is_inside = self.exposed.iter().rev().cloned().chain(lent).any(holds);
        is_inside
            .then_some(())
            .ok_or_else(|| Error::new("this pointer leads outside all memory that is allocated"))
    }

    pub(crate) fn free(&mut self, address: *mut u8) -> Result<()> {
        let Entry::Occupied(mut loan) = self.lent.entry(address) else {
            return Err(Error::new("this memref was not allocated, or was freed already"));
        };
        loan.get_mut().1 -= 1;
        if loan.get().1 == 0 {
            loan.remove();
        }
        Ok(())
    }
}
