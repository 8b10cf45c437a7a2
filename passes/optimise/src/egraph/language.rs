//! Formulas as the terms of an e-graph.
//!
//! A tensor has at most two dimensions, so terms need no index variables. Whatever rules do not look into, such as a
//! region or a stored tensor, is an [`Item`] in a table, and a leaf in a term.

use std::fmt;
use std::str::FromStr;

use blastoff_ir::{Attribute, Op, Value};
use egg::{Id, Language, define_language};

use crate::ring::Ring;

define_language! {
    /// An operator, with the classes of its operands. The tensors among those come last.
    pub(crate) enum Node {
        "transpose" = Transpose(Id),
        // (broadcast axis count vector)
        "broadcast" = Broadcast([Id; 3]),
        // (map operator rows columns inputs...): any entry-wise op but a mask.
        "map" = Map(Box<[Id]>),
        // (mask side x mask)
        "mask" = Mask([Id; 3]),
        // (product ring a b)
        "product" = Product([Id; 3]),
        // (reduce op axis x)
        "reduce" = Reduce([Id; 3]),
        // (total op x), which may be a count.
        "total" = Total([Id; 2]),
        // (as-matrix axis vector)
        "as-matrix" = AsMatrix([Id; 2]),
        "as-vector" = AsVector([Id; 2]),

        // (select axis list count x): the rows or the columns in a list.
        "select" = Select([Id; 4]),
        "diagonal" = Diagonal(Id),
        // The matrix that has a vector on its diagonal.
        "spread" = Spread(Id),
        // (element absent x): the number in a 1×1 matrix.
        "element" = Element([Id; 2]),
        // (power ring exponent base identity)
        "power" = Power([Id; 4]),
        // (repeat count start step): a loop, whose step is a formula of (carried count start).
        "repeat" = Repeat([Id; 3]),
        "carried" = Carried([Id; 2]),

        // Linear algebra over a ring, where an absent entry is its zero.
        // (read ring reading x): the entries of x in the ring's type, or each as the reading's constant.
        "read" = Read([Id; 3]),
        // (sum ring a b)
        "sum" = Sum([Id; 3]),
        // (scale ring number x)
        "scale" = Scale([Id; 3]),
        // (times ring a b): the entry-wise product.
        "times" = Times([Id; 3]),
        // (row-sums ring x)
        "row-sums" = RowSums([Id; 2]),
        // (non-zero ring x): x without its stored zeros.
        "non-zero" = NonZero([Id; 2]),

        // The sides of a mask.
        "inside" = Inside,
        "outside" = Outside,
        Axis(u8),
        Item(ItemId),
    }
}

impl Node {
    /// The operands that are tensors.
    pub(crate) fn tensors(&self) -> &[Id] {
        &self.children()[self.parameter_count()..]
    }

    pub(crate) fn tensors_mut(&mut self) -> &mut [Id] {
        let parameters = self.parameter_count();
        &mut self.children_mut()[parameters..]
    }

    fn parameter_count(&self) -> usize {
        match self {
            Self::Map(_) | Self::Select(_) => 3,
            Self::Broadcast(_) | Self::Reduce(_) | Self::Power(_) | Self::Read(_) | Self::Scale(_) => 2,
            Self::Transpose(_) | Self::Diagonal(_) | Self::Spread(_) => 0,
            _ => self.len().min(1),
        }
    }
}

/// The place of an [`Item`] in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ItemId(pub(crate) usize);

impl ItemId {
    /// The second size of a vector, and both of a number. It is the first item of every table.
    pub(crate) const NO_DIMENSION: Self = Self(0);
    /// The size 1, which is the second.
    pub(crate) const ONE: Self = Self(1);
}

impl fmt::Display for ItemId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl FromStr for ItemId {
    type Err = &'static str;

    fn from_str(_: &str) -> Result<Self, Self::Err> {
        Err("a rule cannot name an item")
    }
}

/// The rows and the columns of a tensor, each an [`Item::Size`].
pub(crate) type Shape = [ItemId; 2];

/// A piece of the IR that terms refer to.
#[derive(Clone, Copy)]
pub(crate) enum Item<'m> {
    /// A tensor that is read as it is.
    Tensor(Value<'m>, Shape),
    Number(Value<'m>),
    Size(Size<'m>),
    /// A list of indices, or one index.
    List(Value<'m>),
    /// What a formula does to its tensors, whichever they are.
    Operator(Op<'m>),
    Ring(Ring<'m>),
    /// The constant as which entries are read, unless they are only converted.
    Reading(Option<Attribute<'m>>),
}

/// Where to find a size. None of these needs a formula to be computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Size<'m> {
    /// See [`ItemId::NO_DIMENSION`].
    None,
    One,
    Given(Value<'m>),
    /// A dimension of a stored tensor.
    Of(Value<'m>, usize),
    /// The length of a list of indices.
    Listed(Value<'m>),
}
