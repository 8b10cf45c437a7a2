//! The ops of `Named.td` that are not formulas, and the generators behind the functions for random choice.

use std::cell::RefCell;
use std::rc::Rc;
use std::slice;

use rand_mt::Mt64;

use super::entry_points;
use crate::compressed::{self, Figure, Packing, Part, Reference, oriented};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::slab::{Handle, Object};
use crate::storage::Number;

fn figure(kind: u64, word: u64, unsigned: u64) -> Result<Figure> {
    Ok(Figure { number: Number::decode(kind, word)?, unsigned: unsigned != 0 })
}

/// The reference of a handle, or `None` if it is that of a tensor.
fn maybe_reference(context: &Context, handle: Handle) -> Result<Option<Rc<RefCell<Reference>>>> {
    Ok(match context.slab().peek(handle)? {
        Object::Reference(reference) => Some(reference.clone()),
        _ => None,
    })
}

fn reference(context: &Context, handle: Handle) -> Result<Rc<RefCell<Reference>>> {
    maybe_reference(context, handle)?.ok_or_else(|| Error::internal("expected a reference"))
}

/// The place of a generator that has not been destroyed. Its number is that place plus 1.
fn generator(generators: &mut [Option<Box<Mt64>>], number: usize) -> Result<&mut Option<Box<Mt64>>> {
    generators.get_mut(number.wrapping_sub(1)).filter(|place| place.is_some()).ok_or_else(|| {
        Error::new("this is not a context for random numbers, or it was destroyed")
            .with_hint("`@create_choose_uniform_context` makes one")
    })
}

entry_points! {
    /// Writes the site's text, and then a number, or a tensor whose entries are of that number's type.
    fn blastoff_show(context, site, input: Handle, kind: u64, number: u64, unsigned: u64) {
        let (output, figure) = (&mut *context.output(), figure(kind, number, unsigned)?);
        output.write(site.text())?;
        match input.given() {
            Some(input) => compressed::draw(output, &context.tensor(input)?, figure),
            None => output.write(figure.to_string().as_bytes()),
        }
    }

    /// Writes the site's text, which ends a print.
    fn blastoff_show_end(context, site) {
        let output = &mut *context.output();
        output.write(site.text())?;
        output.end_print()
    }

    fn blastoff_show_arrays(
        context, _, input: Handle, kind: u64, number: u64, unsigned: u64, by_columns: u64, level: i64,
    ) {
        let (output, like) = (&mut *context.output(), figure(kind, number, unsigned)?);
        compressed::list_arrays(output, context.tensor(input)?, by_columns != 0, level, like)?;
        output.end_print()
    }

    fn blastoff_from_coo(
        context, _, coordinates: *const u8, values: *const u8, count: usize, kind: u64, bytes: usize,
        rank: usize, height: usize, width: usize,
    ) -> Handle {
        let words = |packing: Packing, address, len| match len * packing.bytes {
            0 => packing.unpack(&[]),
            // SAFETY: generated code has checked that both memrefs have `count` rows, without gaps.
            size => packing.unpack(unsafe { slice::from_raw_parts(address, size) }),
        };
        let coordinates = words(Packing::INDEX, coordinates, count * rank)?;
        let values = words(Packing::decode(kind, bytes)?, values, count)?;
        Ok(context.insert(compressed::from_coordinates(&[height, width][..rank], &coordinates, &values)?))
    }

    fn blastoff_new_reference(context, _, input: Handle) -> Handle {
        let reference = Reference::new(context.tensor(input)?);
        Ok(context.slab().insert(Object::Reference(Rc::new(RefCell::new(reference)))))
    }

    fn blastoff_load(context, _, source: Handle, take: u64) -> Handle {
        Ok(context.insert(reference(context, source)?.borrow_mut().load(take != 0)?))
    }

    fn blastoff_store(context, _, input: Handle, target: Handle) {
        reference(context, target)?.borrow_mut().store(context.tensor(input)?)
    }

    /// The source is a tensor or a reference.
    fn blastoff_buffer_length(context, _, source: Handle, part: usize, by_columns: u64) -> usize {
        let tensor = match maybe_reference(context, source)? {
            Some(reference) => reference.borrow().stored(),
            None => context.tensor(source)?,
        };
        Ok(Part::decode(part)?.len(&oriented(tensor, by_columns != 0)))
    }

    fn blastoff_buffer(context, _, source: Handle, part: usize, by_columns: u64, kind: u64, bytes: usize) -> *mut u8 {
        let (part, packing) = (Part::decode(part)?, Packing::decode(kind, bytes)?);
        let reference = match maybe_reference(context, source)? {
            Some(reference) => reference,
            None => Rc::new(RefCell::new(Reference::new(context.tensor(source)?))),
        };
        let array = reference.borrow_mut().expose(part, by_columns != 0, packing)?;
        Ok(context.memrefs.borrow_mut().lend(array))
    }

    fn blastoff_random_create(context, _, seed: u64) -> usize {
        let generators = &mut *context.generators.borrow_mut();
        generators.push(Some(Box::new(Mt64::new(seed))));
        Ok(generators.len())
    }

    fn blastoff_random_destroy(context, _, number: usize) {
        generator(&mut context.generators.borrow_mut(), number).map(|place| *place = None)
    }

    /// A number in [0, 1), as C++'s `generate_canonical` makes it of one draw.
    fn blastoff_random_double(context, _, number: usize) -> f64 {
        let draw = generator(&mut context.generators.borrow_mut(), number)?.as_mut().map_or(0, |it| it.next_u64());
        Ok((draw as f64 / 2f64.powi(64)).min(1f64.next_down()))
    }
}
