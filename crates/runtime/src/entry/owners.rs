//! Copying and freeing handles, cells, and the program's own arrays.

use std::rc::Rc;

use super::entry_points;
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::slab::{Content, Handle, Object, Slab};

fn cell(slab: &mut Slab, handle: Handle) -> Result<&mut Option<Content>> {
    match slab.peek(handle)? {
        Object::Cell(content) => Ok(content),
        _ => Err(Error::internal("expected a cell")),
    }
}

entry_points! {
    fn blastoff_dup(context, _, input: Handle) -> Handle {
        context.slab().duplicate(input)
    }

    fn blastoff_release(context, _, input: Handle) {
        context.slab().release(input)
    }

    fn blastoff_new_cell(context, _) -> Handle {
        Ok(context.slab().insert(Object::Cell(None)))
    }

    fn blastoff_cell_is_empty(context, _, handle: Handle) -> u64 {
        Ok(cell(&mut context.slab(), handle)?.is_none().into())
    }

    /// Fills an empty cell with a number, or with a handle that it takes over.
    fn blastoff_cell_store(context, _, handle: Handle, word: u64, is_handle: u64) {
        let content = if is_handle == 0 { Content::Number(word) } else { Content::Object(Handle(word)) };
        *cell(&mut context.slab(), handle)? = Some(content);
        Ok(())
    }

    /// The cell's number, or a new handle on its object.
    fn blastoff_cell_load(context, _, handle: Handle) -> u64 {
        let slab = &mut *context.slab();
        match cell(slab, handle)?.ok_or_else(|| Error::internal("a cell is empty"))? {
            Content::Number(word) => Ok(word),
            Content::Object(object) => Ok(slab.duplicate(object)?.0),
        }
    }

    /// Zeros that last until they are freed, or until the run ends.
    fn blastoff_memref_alloc(context, _, bytes: usize) -> *mut u8 {
        Ok(context.memrefs.borrow_mut().lend(Rc::new(Buf::zeroed(bytes)?.into())))
    }

    fn blastoff_memref_free(context, _, address: *mut u8) {
        context.memrefs.borrow_mut().free(address)
    }

    /// How many arrays the running functions have taken the address of.
    fn blastoff_exposed_count(context, _) -> usize {
        Ok(context.memrefs.borrow().exposed.len())
    }

    fn blastoff_expose(context, _, earlier: usize, address: usize, bytes: usize) {
        context.memrefs.borrow_mut().expose(earlier, address..address.saturating_add(bytes));
        Ok(())
    }

    /// Forgets all but the `earlier` arrays, as a function returns.
    fn blastoff_withdraw(context, _, earlier: usize) {
        context.memrefs.borrow_mut().exposed.truncate(earlier);
        Ok(())
    }

    fn blastoff_check_pointer(context, _, address: usize, bytes: usize) {
        context.memrefs.borrow().check(address, bytes)
    }
}
