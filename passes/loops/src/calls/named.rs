//! The original dialect's ops that take several calls: printing, and passing memrefs to and from the runtime.

use blastoff_dialects::ops::memref;
use blastoff_ir::{Attribute, Builder, Compare, Op, Type, TypeKind, Value};

use super::call::Call;
use super::regions;
use crate::runtime::Runtime;

/// What `graphblas.buffer` can give, in the order of the runtime's numbers.
const PARTS: [&str; 3] = ["pointers", "indices", "values"];

/// A tensor or 0, a number that is of its type or else is the value, and whether that is unsigned.
fn shown<'r, 'm>(b: Builder<'m>, call: Call<'r, 'm>, value: Value<'m>) -> Call<'r, 'm> {
    let element = value.ty().element();
    let call = match value.ty().is_number() {
        true => call.word(None).typed(value),
        false => call.word(value).typed(b.number(element, 0)),
    };
    call.constant((element.kind() == TypeKind::Index).into())
}

/// A call for each value with the text before it, and one for the text at the end.
pub(super) fn print<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let strings = op.attribute("strings").and_then(Attribute::as_array).unwrap_or_default();
    let mut text = Vec::new();
    for place in 0..strings.len().max(op.operand_count()) {
        let missing: &[u8] = if place == 0 { b"" } else { b" " };
        text.extend(strings.get(place).and_then(|string| string.as_bytes()).unwrap_or(missing));
        match op.operands().nth(place) {
            Some(value) => {
                let before = b.module().string_attribute(std::mem::take(&mut text));
                shown(b, Call::new(runtime, b, "show").text(before), value).run();
            }
            None => text.push(b' '),
        }
    }
    // What was a `vector.print` ends in text that no space follows.
    text.extend(op.text("closing").unwrap_or_default().bytes());
    text.push(b'\n');
    Call::new(runtime, b, "show_end").text(b.module().string_attribute(text)).replace(op);
}

pub(super) fn print_tensor<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    match op.integer("level").unwrap_or_default() {
        ..=0 => print(runtime, b, op),
        level => {
            let call = shown(b, Call::new(runtime, b, "show_arrays"), op.operand(0));
            call.constant(op.flag("by_columns").into()).constant(level).replace(op);
        }
    }
}

/// The kind of a memref's elements, and how many bytes each has.
fn packing<'r, 'm>(call: Call<'r, 'm>, array: Type<'m>) -> Call<'r, 'm> {
    let bytes = match array.element().kind() {
        TypeKind::Integer(bits) => bits.div_ceil(8).into(),
        TypeKind::F32 => 4,
        _ => 8,
    };
    call.kind(array.element()).constant(bytes)
}

/// Leaves the op unless both its lists are memrefs without gaps.
pub(super) fn from_coo<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let (module, coordinates, values) = (b.module(), op.operand(0), op.operand(1));
    let is_plain = |ty: Type<'m>| ty == module.memref_type(&ty.shape().unwrap_or_default(), ty.element());
    if !is_plain(coordinates.ty()) || !is_plain(values.ty()) {
        return;
    }
    let size = |array, axis| b.op(memref::DIM).operands([array, b.index(axis)]).value(module.index_type());
    let require = |how, numbers: [Value<'m>; 2], message: &str| {
        let holds = b.compare(how, numbers[0], numbers[1]);
        let shown = numbers.into_iter().take(message.matches("{}").count());
        regions::require(runtime, b, holds, module.string_attribute(message), shown);
    };
    let (count, rank) = (size(values, 0), op.operand_count() as i64 - 2);
    require(Compare::Eq, [size(coordinates, 0), count], "there are {} rows of coordinates for {} values");
    require(
        Compare::Eq,
        [size(coordinates, 1), b.index(rank)],
        "there are {} columns of coordinates for {} dimensions",
    );
    for size in op.operands().skip(2) {
        require(Compare::Ge, [size, b.index(0)], "a size cannot be negative, but this is {}");
    }
    let call = Call::new(runtime, b, "from_coo").words([coordinates, values, count]);
    packing(call, values.ty()).constant(rank).dimensions(op.operands().skip(2)).replace(op);
}

pub(super) fn buffer<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let (module, ty) = (b.module(), op.result(0).ty());
    let part = PARTS.iter().position(|&part| op.text("part") == Some(part)).unwrap_or_default();
    let call = |entry| {
        Call::new(runtime, b, entry)
            .word(op.operand(0))
            .constant(part as i64)
            .constant(op.flag("by_columns").into())
    };
    let length = call("buffer_length").value(module.index_type());
    let start = packing(call("buffer"), ty).value(ty);
    let sized = b.op(memref::REINTERPRET_CAST).segments(&[&[start], &[], &[length], &[]]);
    // MLIR writes the least integer for `?`.
    let layout = [("static_offsets", 0), ("static_sizes", i64::MIN), ("static_strides", 1)];
    let sized = layout
        .into_iter()
        .fold(sized, |op, (name, number)| op.attribute(name, module.integers_attribute(&[number])));
    module.replace(op, &[sized.value(ty)]);
}
