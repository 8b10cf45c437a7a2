//! Formulas as the terms of an e-graph.
//!
//! Whatever rules do not look into, such as a region or a stored tensor, is an [`Item`] in a table, and a
//! leaf in a term. Equal regions are one item, so equal formulas are one term.

use std::fmt;
use std::str::FromStr;

use blastoff_dialects::formula::{Monoid, Semiring};
use blastoff_ir::{Attribute, Block, Op, Value};
use egg::{Id, define_language};

define_language! {
    /// An operator, with the classes of its operands.
    pub(super) enum Node {
        "transpose" = Transpose(Id),
        // (apply function x)
        "apply" = Apply([Id; 2]),
        "select" = Select([Id; 2]),
        // (mask x where)
        "mask" = Mask([Id; 2]),
        // (union function a b)
        "union" = Union([Id; 3]),
        "intersect" = Intersect([Id; 3]),
        // (combine how (inputs x...))
        "combine" = Combine([Id; 2]),
        "inputs" = Inputs(Box<[Id]>),
        // (broadcast axis count x)
        "broadcast" = Broadcast([Id; 3]),
        // (multiply ring a b where transform)
        "multiply" = Multiply([Id; 5]),
        // (reduce monoid axis x where)
        "reduce" = Reduce([Id; 4]),
        // (total monoid x)
        "total" = Total([Id; 2]),
        "count" = Count(Id),
        // (as-matrix axis x)
        "as-matrix" = AsMatrix([Id; 2]),
        "as-vector" = AsVector([Id; 2]),
        // (read semiring reading x): the entries of x as a product reads them.
        "read" = Read([Id; 3]),

        // Which positions are wanted: `all`, or (where side tensor).
        "all" = All,
        "where" = Where([Id; 2]),
        "inside" = Inside,
        "outside" = Outside,

        // (ring semiring times reading reading). The times is the semiring's `own`, which was specialised to
        // its operands, or the `general` one. An operand is read `plain`, or as a constant.
        "ring" = Ring([Id; 4]),
        "own" = Own,
        "general" = General,
        "plain" = Plain,
        // A times or a `combine`, for transposed operands.
        "flip" = Flip(Id),
        // The transform of a product that has none.
        "same" = Same,

        Axis(u8),
        Item(ItemId),
    }
}

/// The place of an [`Item`] in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ItemId(pub(super) usize);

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

/// A piece of the IR that terms refer to.
#[derive(Clone, Copy)]
pub(super) enum Item<'m> {
    /// A tensor or a number from outside the segment.
    Value(Value<'m>),
    Constant(Attribute<'m>),
    Function(Block<'m>),
    /// A `combine`, whatever its tensors.
    Combine(Op<'m>),
    /// A monoid, and whether it counts entries.
    Monoid(Monoid<'m>, bool),
    Semiring(Semiring<'m>),
}
