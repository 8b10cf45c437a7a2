//! The types of the loops level, and the Cranelift values that stand for each.

use std::sync::Arc;

use blastoff_abi::Width;
use cranelift_codegen::ir::{self as clif, types};

/// The Cranelift type of an address, an `index` and a packed word.
pub(crate) const WORD: clif::Type = types::I64;

/// The type of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    /// `i1`: a byte that is 0 or 1.
    Bool,
    /// `i8`.
    I8,
    /// `i16`.
    I16,
    /// `i32`.
    I32,
    /// `i64`, and whatever else is one word: `index`, a pointer or a function.
    I64,
    /// `f32`.
    F32,
    /// `f64`.
    F64,
}

impl Scalar {
    pub(crate) fn clif(self) -> clif::Type {
        match self {
            Self::Bool | Self::I8 => types::I8,
            Self::I16 => types::I16,
            Self::I32 => types::I32,
            Self::I64 => types::I64,
            Self::F32 => types::F32,
            Self::F64 => types::F64,
        }
    }

    pub(crate) fn bits(self) -> u32 {
        if self == Self::Bool { 1 } else { self.clif().bits() }
    }
}

#[derive(Clone)]
pub(crate) enum Type {
    Scalar(Scalar),
    Memref(Arc<Memref>),
}

impl Type {
    /// The types of the Cranelift values that stand for a value of this type.
    pub(crate) fn clif(&self) -> impl Iterator<Item = clif::Type> + use<> {
        match self {
            Self::Scalar(scalar) => std::iter::repeat_n(scalar.clif(), 1),
            Self::Memref(memref) => {
                std::iter::repeat_n(WORD, 1 + memref.extents().filter(Option::is_none).count())
            }
        }
    }

    /// The type of a number, or of an element of a memref.
    pub(crate) fn scalar(&self) -> Scalar {
        match self {
            Self::Scalar(scalar) => *scalar,
            Self::Memref(memref) => memref.element,
        }
    }

    pub(crate) fn has_coordinates(&self) -> bool {
        matches!(self, Self::Memref(memref) if memref.coordinates)
    }
}

/// A strided memref. `None` is a number that is known only at run time.
///
/// A value of this type is its base address followed by those numbers, in the order of [`Memref::extents`].
pub(crate) struct Memref {
    pub(crate) element: Scalar,
    /// Whether the elements are indices that are stored in the [`Width`] of the compilation.
    pub(crate) coordinates: bool,
    pub(crate) offset: Option<i64>,
    pub(crate) sizes: Vec<Option<i64>>,
    pub(crate) strides: Vec<Option<i64>>,
}

impl Memref {
    /// The offset, the sizes and the strides.
    pub(crate) fn extents(&self) -> impl Iterator<Item = Option<i64>> {
        std::iter::once(self.offset).chain(self.sizes.iter().chain(&self.strides).copied())
    }

    /// How an element lies in memory.
    pub(crate) fn stored(&self, width: Width) -> clif::Type {
        if self.coordinates && width == Width::Narrow { types::I32 } else { self.element.clif() }
    }

    /// Whether the elements follow one another, row by row, from the base.
    pub(crate) fn has_no_gaps(&self) -> bool {
        let mut expected = Some(1_i64);
        let mut dimensions = self.sizes.iter().zip(&self.strides).rev();
        self.offset == Some(0)
            && dimensions.all(|(&size, &stride)| {
                let next = expected.zip(size).and_then(|(stride, size)| stride.checked_mul(size));
                stride == std::mem::replace(&mut expected, next)
            })
    }

    /// How many elements the buffer of this memref spans, if the type tells.
    pub(crate) fn static_span(&self) -> Option<i64> {
        let mut last = self.offset?;
        for (&size, &stride) in self.sizes.iter().zip(&self.strides) {
            last = last.checked_add((size? - 1).max(0).checked_mul(stride?)?)?;
        }
        last.checked_add(1)
    }
}
