//! `vector.print` of a number, or of what `vector.transfer_read` takes from an array.

use blastoff_dialects::ops::{graphblas, vector};
use blastoff_dialects::types::rank;
use blastoff_ir::{Builder, Compare, Op, TypeKind, Value};

use crate::arrays::Arrays;

/// Nothing in place of the op, if it is a `vector.print` that could be made a `graphblas.print`.
pub(super) fn lower<'m>(b: Builder<'m>, op: Op<'m>) -> Option<Vec<Value<'m>>> {
    let source = op.operands().next().filter(|_| op.name() == vector::PRINT)?;
    let (module, mut picture) = (b.module(), Picture::default());
    if source.ty().is_number() {
        picture.push(source);
    } else {
        let read = source.definition().filter(|&read| is_plain_read(b, read))?;
        let shape: Vec<_> = source.ty().shape()?.into_iter().collect::<Option<_>>()?;
        picture.draw(module.before(read), read, &shape, &[]);
        if source.uses().len() == 1 {
            module.erase(read);
        }
    }
    let strings = module.array_attribute(picture.strings.iter().map(|text| module.string_attribute(text)));
    let print = b.op(graphblas::PRINT).operands(picture.numbers).attribute("strings", strings);
    print.text("closing", &picture.pending).build();
    Some(Vec::new())
}

/// Whether an op reads a block of an array, with no mask, and with the dimensions in their order.
fn is_plain_read<'m>(b: Builder<'m>, op: Op<'m>) -> bool {
    if op.name() != vector::TRANSFER_READ {
        return false;
    }
    let array = op.operand(0).ty();
    let axes: Vec<_> = (0..rank(array)).map(|axis| format!("d{axis}")).collect();
    let inner = &axes[axes.len().saturating_sub(rank(op.result(0).ty()))..];
    let in_order = format!("affine_map<({}) -> ({})>", axes.join(", "), inner.join(", "));
    array.kind() == TypeKind::MemRef
        && array.element().is_number()
        && op.operand_count() == axes.len() + 2
        && op.attribute("permutation_map") == Some(b.module().attribute(&in_order))
}

/// Numbers with the text before each, and the text since the last.
#[derive(Default)]
struct Picture<'m> {
    numbers: Vec<Value<'m>>,
    strings: Vec<String>,
    pending: String,
}

impl<'m> Picture<'m> {
    fn push(&mut self, number: Value<'m>) {
        self.strings.push(std::mem::take(&mut self.pending));
        self.numbers.push(number);
    }

    /// Adds the part of a vector that has these leading `offsets`.
    fn draw(&mut self, b: Builder<'m>, read: Op<'m>, shape: &[u64], offsets: &[i64]) {
        let Some(&length) = shape.get(offsets.len()) else { return self.push(element(b, read, offsets)) };
        for offset in 0..length as i64 {
            self.pending += if offset == 0 { "( " } else { ", " };
            self.draw(b, read, shape, &[offsets, &[offset]].concat());
        }
        self.pending += " )";
    }
}

/// One element of what is read, which is the padding if it lies outside the array.
fn element<'m>(b: Builder<'m>, read: Op<'m>, offsets: &[i64]) -> Value<'m> {
    let (array, padding) = (read.operand(0), read.operand(read.operand_count() - 1));
    let mut position: Vec<_> = read.operands().skip(1).take(rank(array.ty())).collect();
    for (at, &offset) in position.iter_mut().rev().zip(offsets.iter().rev()) {
        *at = b.addi(*at, b.index(offset));
    }
    let tests = position.iter().zip(b.extents(array)).map(|(&at, size)| b.compare(Compare::Lt, at, size));
    let is_inside = tests.fold(b.bool(true), |all, test| b.andi(all, test));
    b.if_else(is_inside, |b| vec![b.read(array, &position)], |_| vec![padding])[0]
}
