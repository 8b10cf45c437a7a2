//! Builders for the ops of `Ranks.td`.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{Monoid, Role};
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::ranks::ACROSS_RANKS;
use blastoff_dialects::types::{indices_type, rank, sparse_type};
use blastoff_ir::{Block, Builder, Op, Type, Value};

/// A halo, and the dimension of a tensor that it is for.
pub(crate) type Within<'m> = (Value<'m>, usize);

/// Has the runtime of ranks carry out an op, on global tensors.
pub(crate) fn mark<'m>(b: Builder<'m>, op: Op<'m>) {
    op.set_attribute(ACROSS_RANKS, b.module().unit_attribute());
}

/// The type of a rank's share of a tensor, whose sizes are its own. A number keeps its type.
pub(crate) fn local_type<'m>(b: Builder<'m>, ty: Type<'m>) -> Type<'m> {
    if ty.is_number() { ty } else { sparse_type(b.module(), rank(ty), ty.element()) }
}

/// The size of a global tensor along a dimension.
pub(crate) fn size<'m>(b: Builder<'m>, tensor: Value<'m>, dimension: usize) -> Value<'m> {
    let size = b.size(tensor, dimension);
    size.definition().into_iter().for_each(|op| mark(b, op));
    size
}

pub(crate) fn is_split<'m>(b: Builder<'m>, size: Value<'m>) -> Value<'m> {
    b.op(graphblas::IS_SPLIT).operands([size]).value(b.module().bool_type())
}

/// The positions along a `dimension` at which the share of a matrix along the other has entries, of which only those
/// of any `front` matter.
pub(crate) fn halo<'m>(
    b: Builder<'m>,
    matrix: Value<'m>,
    dimension: usize,
    condition: Value<'m>,
    renumbers: bool,
    front: Option<Value<'m>>,
) -> Value<'m> {
    let op =
        b.op(graphblas::HALO).operands([matrix, condition]).operands(front).integer("axis", dimension as i64);
    op.flag("renumbers", renumbers).value(indices_type(b.module()))
}

pub(crate) fn share<'m>(
    b: Builder<'m>,
    tensor: Value<'m>,
    own: &[Value<'m>],
    within: Option<Within<'m>>,
) -> Value<'m> {
    let op = b.op(graphblas::SHARE).segments(&[&[tensor], own, within.map(|it| it.0).as_slice()]);
    let axis = within.map(|(_, dimension)| b.module().i64_attribute(dimension as i64));
    op.attribute("axis", axis).value(local_type(b, tensor.ty()))
}

pub(crate) fn assemble<'m>(
    b: Builder<'m>,
    local: Value<'m>,
    by_rows: Value<'m>,
    sizes: &[Value<'m>],
    ty: Type<'m>,
) -> Value<'m> {
    b.op(graphblas::ASSEMBLE).operands([local, by_rows]).operands(sizes.iter().copied()).value(ty)
}

/// Whether the sum of one rank's terms can be taken in as a term by that of another.
pub(crate) fn can_be_split(monoid: &Monoid<'_>) -> bool {
    let (add, total) = (monoid.add, monoid.add.yielded().ty());
    monoid.commutative && !add.argument(1).is_unused() && add.arguments().all(|term| term.ty() == total)
}

/// The sum over the ranks by a region that adds, or with none, of counts.
pub(crate) fn all_reduce<'m>(
    b: Builder<'m>,
    partial: Value<'m>,
    condition: Value<'m>,
    add: Option<Block<'m>>,
    background: Option<Value<'m>>,
) -> Value<'m> {
    let counting = || Role::Add.region(b, &[partial.ty(); 2], |b, pair| b.addi(pair[0], pair[1]));
    let add = add.map_or_else(counting, |add| Role::Add.copy(b, add));
    b.op(graphblas::ALL_REDUCE)
        .operands([partial, condition])
        .operands(background)
        .region(add)
        .value(partial.ty())
}
