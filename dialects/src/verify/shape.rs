//! The rules about tensor types that the verifiers of the original's ops are made of.
//!
//! Sizes are compared as they are written, so `?` matches only `?`.

use blastoff_ir::{Op, Type, Value};

use super::{Verdict, require};
use crate::types::{Layout, bit_widths};

/// A size, or `None` for `?`.
pub(super) type Size = Option<u64>;

/// An operand or a result that is known to be a sparse vector or matrix.
#[derive(Clone)]
pub(super) struct Sparse<'m> {
    /// What messages call it.
    noun: &'static str,
    pub(super) ty: Type<'m>,
    pub(super) layout: Layout,
    pub(super) shape: Vec<Size>,
}

impl<'m> Sparse<'m> {
    pub(super) fn any(noun: &'static str, value: Value<'m>) -> Result<Self, String> {
        let ty = value.ty();
        require!(ty.encoding().is_some(), "needs a sparse tensor as its {noun}, not {ty}")?;
        let shape = ty.shape().unwrap_or_default();
        let layout = Layout::of(ty).ok_or_else(|| match shape.len() {
            1 => format!("needs one compressed level in its {noun}"),
            2 => format!("needs CSR or CSC as its {noun}: a dense and a compressed level, in a stated order"),
            rank => format!("needs a vector or a matrix as its {noun}, not a tensor of rank {rank}"),
        })?;
        Ok(Self { noun, ty, layout, shape })
    }

    pub(super) fn of_rank(rank: usize, noun: &'static str, value: Value<'m>) -> Result<Self, String> {
        let sparse = Self::any(noun, value)?;
        let wanted = if rank == 1 { "vector" } else { "matrix" };
        require!(sparse.rank() == rank, "needs a {wanted} as its {noun}")?;
        Ok(sparse)
    }

    /// The first operand.
    pub(super) fn input(op: Op<'m>) -> Result<Self, String> {
        Self::any("input", op.operand(0))
    }

    /// The only result.
    pub(super) fn result(op: Op<'m>) -> Result<Self, String> {
        Self::any("result", op.result(0))
    }

    /// The operand at `index`, if there is one.
    pub(super) fn mask(op: Op<'m>, index: usize) -> Result<Option<Self>, String> {
        op.operands().nth(index).map(|mask| Self::any("mask", mask)).transpose()
    }

    pub(super) fn rank(&self) -> usize {
        self.shape.len()
    }

    pub(super) fn element(&self) -> Type<'m> {
        self.ty.element()
    }

    pub(super) fn has_shape(&self, shape: &[Size]) -> Verdict {
        let (wanted, found) = (spell(shape), spell(&self.shape));
        require!(self.shape == shape, "needs its {} to have the shape {wanted}, not {found}", self.noun)
    }

    pub(super) fn has_element(&self, wanted: Type<'m>) -> Verdict {
        let found = self.element();
        require!(found == wanted, "needs its {} to have elements of type {wanted}, not {found}", self.noun)
    }

    pub(super) fn has_rank_of(&self, other: &Self) -> Verdict {
        self.agrees(other, "rank", self.rank() == other.rank())
    }

    /// Whether both have one shape and one layout.
    pub(super) fn is_arranged_as(&self, other: &Self) -> Verdict {
        self.has_shape(&other.shape)?;
        self.agrees(other, "layout", self.layout == other.layout)
    }

    pub(super) fn has_widths_of(&self, other: &Self) -> Verdict {
        self.agrees(other, "bit widths", bit_widths(self.ty) == bit_widths(other.ty))
    }

    pub(super) fn has_type_of(&self, other: &Self) -> Verdict {
        self.is_arranged_as(other)?;
        self.has_element(other.element())?;
        self.has_widths_of(other)
    }

    fn agrees(&self, other: &Self, property: &str, holds: bool) -> Verdict {
        require!(holds, "needs its {} to have the {property} of its {}", self.noun, other.noun)
    }
}

/// A shape as it is written in a type.
pub(super) fn spell(shape: &[Size]) -> String {
    let spell = |size: &Size| size.map_or_else(|| "?".to_owned(), |size| size.to_string());
    shape.iter().map(spell).collect::<Vec<_>>().join("x")
}

/// The two operands of an entry-wise op, which must have one type. Gives the first.
pub(super) fn twins(op: Op<'_>) -> Result<Sparse<'_>, String> {
    let first = Sparse::any("first operand", op.operand(0))?;
    Sparse::any("second operand", op.operand(1))?.has_type_of(&first)?;
    Sparse::mask(op, 2)?.map_or(Ok(()), |mask| mask.is_arranged_as(&first))?;
    Ok(first)
}

/// The operands of a product. Gives the first, and the shape of the product.
pub(super) fn factors(op: Op<'_>) -> Result<(Sparse<'_>, Vec<Size>), String> {
    let a = Sparse::any("first operand", op.operand(0))?;
    let b = Sparse::any("second operand", op.operand(1))?;
    b.has_element(a.element())?;
    let ((outer_a, inner_a), (inner_b, outer_b)) = (a.shape.split_at(a.rank() - 1), b.shape.split_at(1));
    require!(inner_a == inner_b, "cannot multiply the shapes {} and {}", spell(&a.shape), spell(&b.shape))?;
    let shape = [outer_a, outer_b].concat();
    Ok((a, shape))
}

/// The types of `matrix_multiply` and of its generic form.
pub(super) fn product(op: Op<'_>) -> Verdict {
    let (a, shape) = factors(op)?;
    let mask = Sparse::mask(op, 2)?;
    if shape.is_empty() {
        require!(mask.is_none(), "takes no mask for a product of two vectors")?;
        return gives(op, a.element());
    }
    let result = Sparse::result(op)?;
    result.has_shape(&shape)?;
    result.has_element(a.element())?;
    mask.map_or(Ok(()), |mask| mask.has_shape(&shape))
}

/// The shapes of `reduce_to_vector` and of its generic form.
pub(super) fn reduction(op: Op<'_>) -> Verdict {
    let input = Sparse::of_rank(2, "input", op.operand(0))?;
    let shape = [input.shape[1 - axis(op)?]];
    Sparse::result(op)?.has_shape(&shape)?;
    Sparse::mask(op, 1)?.map_or(Ok(()), |mask| mask.has_shape(&shape))
}

pub(super) fn axis(op: Op<'_>) -> Result<usize, String> {
    match op.integer("axis").unwrap_or_default() {
        axis @ (0 | 1) => Ok(axis as usize),
        axis => Err(format!("needs an axis of 0 or 1, not {axis}")),
    }
}

/// Whether the only result has this type.
pub(super) fn gives<'m>(op: Op<'m>, wanted: Type<'m>) -> Verdict {
    let found = op.result(0).ty();
    require!(found == wanted, "needs its result to have the type {wanted}, not {found}")
}

/// The result of `apply` or of its generic form.
pub(super) fn mapping<'m>(op: Op<'m>, input: &Sparse<'m>) -> Verdict {
    let result = Sparse::result(op)?;
    result.is_arranged_as(input)?;
    require!(!op.flag("in_place") || result.ty == input.ty, "cannot change a tensor's type in place")
}
