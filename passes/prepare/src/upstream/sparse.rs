//! Upstream ops that take or give a sparse tensor. The buffer accessors are left to `references`.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::{bufferization, graphblas, sparse_tensor, tensor, ub};
use blastoff_dialects::types::{Layout, is_sparse, rank, sparse_type};
use blastoff_ir::{Attribute, Builder, Compare, Module, Op, TypeKind, Value};

use super::dense;
use crate::arrays::{Arrays, free_if_local};
use crate::entries::{Compressed, Listing};
use crate::expand::cast;

/// Turns `tensor.dim` into the dialect's own ops, whose answers `shapes` can trace.
pub(crate) fn ask_sizes(module: &Module) {
    for op in module.op().find_all(|op| op.name() == tensor::DIM && Layout::of(op.operand(0).ty()).is_some())
    {
        let (b, axis) = (module.before(op), op.operand(1));
        let sizes = b.sizes(op.operand(0));
        let known = axis.constant().and_then(Attribute::as_integer).and_then(|axis| sizes.get(axis as usize));
        let size = known.copied().unwrap_or_else(|| {
            b.check(
                is_below(b, axis, b.index(sizes.len() as i64)),
                "the tensor has no dimension {}",
                &[axis],
            );
            b.select(b.compare(Compare::Eq, axis, b.index(0)), sizes[0], sizes[sizes.len() - 1])
        });
        module.replace(op, &[size]);
    }
}

fn is_below<'m>(b: Builder<'m>, number: Value<'m>, bound: Value<'m>) -> Value<'m> {
    b.andi(b.compare(Compare::Ge, number, b.index(0)), b.compare(Compare::Lt, number, bound))
}

/// What stands for the results of an op, if it is one of these.
pub(super) fn lower<'m>(b: Builder<'m>, op: Op<'m>) -> Option<Vec<Value<'m>>> {
    let result = op.results().next();
    Some(vec![match op.name() {
        bufferization::DEALLOC_TENSOR => return Some(Vec::new()),
        sparse_tensor::NUMBER_OF_ENTRIES => b.count(op.operand(0)),
        tensor::RANK => b.index(rank(op.operand(0).ty()) as i64),
        ub::POISON => b.empty(result?.ty(), &vec![b.index(0); rank(result?.ty())]),
        tensor::CAST if op.operand(0).ty() == result?.ty() => op.operand(0),
        tensor::CAST | sparse_tensor::CONVERT => convert(b, op.operand(0), result?),
        tensor::EXTRACT => {
            for (at, size) in op.operands().skip(1).zip(b.sizes(op.operand(0))) {
                b.check(is_below(b, at, size), "the index {} is outside a dimension of size {}", &[at, size]);
            }
            let absent = b.number(result?.ty(), 0);
            b.op(graphblas::GET_ELEMENT).operands(op.operands().chain([absent])).value(absent.ty())
        }
        graphblas::PRINT => {
            dense::print_as_sparse(b, op);
            return None;
        }
        _ => return None,
    }])
}

fn convert<'m>(b: Builder<'m>, source: Value<'m>, result: Value<'m>) -> Value<'m> {
    let element = result.ty().element();
    match (is_sparse(source.ty()), is_sparse(result.ty())) {
        (true, true) => cast(b, source, result),
        (true, false) => {
            let array = b.allocate_sized(result.ty(), &b.sizes(source));
            Compressed::with(b, source, false, |entries| {
                entries
                    .for_entries(b, |b, position, value| b.write(array, position, b.convert(value, element)));
            });
            result.replace_uses(array);
            free_if_local(b, array);
            array
        }
        (false, _) => {
            let tensor = literal(b, source).unwrap_or_else(|| from_array(b, source, false));
            cast(b, tensor, result)
        }
    }
}

/// The entries of an array, with or without its zeros.
pub(super) fn from_array<'m>(b: Builder<'m>, array: Value<'m>, with_zeros: bool) -> Value<'m> {
    let (sizes, element) = (b.extents(array), array.ty().element());
    let capacity = sizes.iter().fold(b.index(1), |product, &size| b.muli(product, size));
    let listing = Listing::new(b, sizes.len(), element, capacity);
    b.for_all(&sizes, |b, position| {
        let value = b.read(array, position);
        let is_kept =
            if with_zeros { b.bool(true) } else { b.compare(Compare::Ne, value, b.number(element, 0)) };
        b.when(is_kept, |b| listing.push(b, position, value));
    });
    listing.finish(b, &sizes)
}

/// A `dense<...>` constant without its zeros, or all that a `sparse<...>` one lists.
fn literal<'m>(b: Builder<'m>, source: Value<'m>) -> Option<Value<'m>> {
    let (module, constant, element) = (b.module(), source.constant()?, source.ty().element());
    let shape: Vec<_> = constant.ty()?.shape()?.into_iter().flatten().map(|size| size as i64).collect();
    let (coordinates, bits) = constant_entries(constant)?;
    let values = match element.kind() {
        TypeKind::F64 => module.floats_attribute(&bits.into_iter().map(f64::from_bits).collect::<Vec<_>>()),
        TypeKind::F32 => module.floats_attribute(
            &bits.into_iter().map(|bits| f32::from_bits(bits as u32).into()).collect::<Vec<_>>(),
        ),
        _ => module.integers_attribute(&bits.into_iter().map(|bits| bits as i64).collect::<Vec<_>>()),
    };
    let axis =
        |axis: usize| {
            let list = coordinates.as_ref().filter(|_| axis < shape.len())?;
            Some(module.integers_attribute(
                &list.iter().skip(axis).step_by(shape.len()).copied().collect::<Vec<_>>(),
            ))
        };
    let literal = b.op(graphblas::LITERAL).attribute("shape", module.integers_attribute(&shape));
    let literal =
        literal.attribute("rows", axis(0)).attribute("columns", axis(1)).attribute("values", values);
    Some(literal.value(sparse_type(b.module(), shape.len(), element)))
}

/// The coordinates that a constant lists, entry by entry, if it is sparse, and the bits of its values.
///
/// There is nothing for a `dense<...>` that repeats one number.
fn constant_entries(constant: Attribute<'_>) -> Option<(Option<Vec<i64>>, Vec<u64>)> {
    let count = |list: Attribute<'_>| list.ty()?.shape()?.into_iter().product::<Option<u64>>();
    let spelt_out = |list: Attribute<'_>| {
        Some(list.as_dense_bits()?.into_iter().cycle().take(count(list)? as usize).collect::<Vec<_>>())
    };
    match constant.as_sparse() {
        Some((coordinates, values)) => Some((
            Some(spelt_out(coordinates)?.into_iter().map(|at| at as i64).collect()),
            spelt_out(values)?,
        )),
        None => constant
            .as_dense_bits()
            .filter(|bits| Some(bits.len() as u64) == count(constant))
            .map(|bits| (None, bits)),
    }
}

/// Gives `tensor.empty` of a sparse type all of its sizes, while the type still has the static ones.
pub(crate) fn size_empties(module: &Module) {
    let is_empty = |op: Op<'_>| op.name() == tensor::EMPTY && Layout::of(op.result(0).ty()).is_some();
    for op in module.op().find_all(is_empty) {
        let (b, ty, mut dynamic) = (module.before(op), op.result(0).ty(), op.operands());
        let size = |size: Option<u64>| size.map(|size| b.index(size as i64)).or_else(|| dynamic.next());
        let sizes: Vec<_> = ty.shape().unwrap_or_default().into_iter().filter_map(size).collect();
        for size in op.operands() {
            b.check(b.compare(Compare::Ge, size, b.index(0)), "a tensor cannot have the size {}", &[size]);
        }
        module.replace(op, &[b.empty(ty, &sizes)]);
    }
}
