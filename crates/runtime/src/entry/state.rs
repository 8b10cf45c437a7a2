//! The ops of `State.td`. A global comes as the number of its name and two subscripts, and an item of a list as
//! a word and whether that is the handle of a list.

use super::entry_points;
use crate::error::{Error, Result};
use crate::slab::{Handle, Object, Slab};
use crate::state::{Item, List};
use crate::text;

#[inline]
fn list(slab: &mut Slab, handle: Handle) -> Result<&List> {
    match slab.peek(handle)? {
        Object::List(list) => Ok(list),
        _ => Err(Error::internal("expected a list")),
    }
}

#[inline]
fn item(slab: &mut Slab, word: u64, is_list: u64) -> Result<Item> {
    Ok(if is_list == 0 { Item::Number(word) } else { Item::List(list(slab, Handle(word))?.clone()) })
}

entry_points! {
    fn blastoff_global_vector_get(context, _, name: u64, a: u64, b: u64, position: usize, absent: u64) -> u64 {
        Ok(context.globals.borrow().get_in_vector((name, a, b), position).unwrap_or(absent))
    }

    fn blastoff_global_matrix_get(
        context, _, name: u64, a: u64, b: u64, row: usize, column: usize, absent: u64,
    ) -> u64 {
        Ok(context.globals.borrow().get_in_matrix((name, a, b), row, column).unwrap_or(absent))
    }

    /// Writes the value if `stored` is not 0, and otherwise deletes the entry.
    fn blastoff_global_vector_set(context, _, name: u64, a: u64, b: u64, position: usize, value: u64, stored: u64) {
        context.globals.borrow_mut().set_in_vector((name, a, b), position, (stored != 0).then_some(value))
    }

    fn blastoff_global_matrix_set(
        context, _, name: u64, a: u64, b: u64, row: usize, column: usize, value: u64, stored: u64,
    ) {
        context.globals.borrow_mut().set_in_matrix((name, a, b), row, column, (stored != 0).then_some(value))
    }

    fn blastoff_global_vector_load(context, _, name: u64, a: u64, b: u64, extent: usize) -> Handle {
        Ok(context.insert(context.globals.borrow_mut().vector((name, a, b), extent)?.clone()))
    }

    fn blastoff_global_matrix_load(
        context, _, name: u64, a: u64, b: u64, extent: usize, rows: Handle, columns: Handle,
    ) -> Handle {
        let globals = &mut *context.globals.borrow_mut();
        let matrix = globals.matrix((name, a, b), extent)?;
        let [rows, columns] = [rows, columns].map(|lines| lines.given().map(|lines| context.vector(lines)));
        Ok(context.insert(matrix.within([rows.transpose()?.as_ref(), columns.transpose()?.as_ref()])?))
    }

    fn blastoff_global_store(context, _, name: u64, a: u64, b: u64, input: Handle) {
        context.globals.borrow_mut().store((name, a, b), context.tensor(input)?)
    }

    fn blastoff_new_list(context, _, nil: u64) -> Handle {
        let list = if nil == 0 { List::new()? } else { List::NIL };
        Ok(context.slab().insert(Object::List(list)))
    }

    fn blastoff_list_length(context, _, input: Handle) -> usize {
        list(&mut context.slab(), input)?.len()
    }

    /// The number at a place, or a new handle on the list there.
    fn blastoff_list_get(context, _, input: Handle, place: usize, is_list: u64) -> u64 {
        let slab = &mut *context.slab();
        match (list(slab, input)?.get(place)?, is_list != 0) {
            (Item::Number(word), false) => Ok(word),
            (Item::List(inner), true) => Ok(slab.insert(Object::List(inner)).0),
            _ => Err(Error::new("this item of the list has another type")),
        }
    }

    fn blastoff_list_set(context, _, target: Handle, place: usize, word: u64, is_list: u64) {
        let slab = &mut *context.slab();
        let item = item(slab, word, is_list)?;
        list(slab, target)?.set(place, item)
    }

    fn blastoff_list_append(context, _, target: Handle, word: u64, is_list: u64) {
        let slab = &mut *context.slab();
        let item = item(slab, word, is_list)?;
        list(slab, target)?.append(item)
    }

    fn blastoff_list_remove(context, _, target: Handle, word: u64, is_list: u64) {
        let slab = &mut *context.slab();
        let item = item(slab, word, is_list)?;
        list(slab, target)?.remove(&item)
    }

    fn blastoff_list_equal(context, _, a: Handle, b: Handle) -> u64 {
        let slab = &mut *context.slab();
        let a = list(slab, a)?.clone();
        Ok((a == *list(slab, b)?).into())
    }

    fn blastoff_intern(context, _, input: Handle) -> usize {
        context.interner.borrow_mut().number(&text::to_bytes(&context.vector(input)?)?)
    }

    fn blastoff_intern_each(context, _, input: Handle, terminator: u64) -> Handle {
        let (bytes, terminator) = (text::to_bytes(&context.vector(input)?)?, terminator as u8);
        let (interner, numbers) = (&mut *context.interner.borrow_mut(), List::new()?);
        let pieces = bytes.split_inclusive(|&byte| byte == terminator);
        for piece in pieces.filter_map(|piece| piece.strip_suffix(&[terminator])) {
            numbers.append(Item::Number(interner.number(piece)? as u64))?;
        }
        Ok(context.slab().insert(Object::List(numbers)))
    }

    fn blastoff_interned(context, _, number: usize) -> Handle {
        let interner = context.interner.borrow();
        let bytes = interner.text(number);
        let bytes = bytes.ok_or_else(|| Error::new(format!("no text has the number {}", number as i64)))?;
        Ok(context.insert(text::from_bytes(bytes)?))
    }
}
