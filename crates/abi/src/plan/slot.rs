//! The parameters of a kernel's functions.

use serde::{Deserialize, Serialize};

use super::{Argument, Axis};
use crate::Expectation;

/// What the runtime passes for one parameter of a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Slot {
    /// An argument of the launch.
    Argument(Argument),
    /// The extent of an axis.
    Extent(Axis),
    /// Whether an axis runs over the slots of a directory, in place of the positions of a long side.
    IsRenumbered(Axis),
    /// The position of each such slot.
    Positions(Axis),
    /// Whether the candidates are a list, rather than every position.
    Listed,
    /// Whether each of [`Plan::vectors`](super::Plan::vectors) has every entry.
    Full,
    /// The list of candidates.
    Candidates,
    /// The first candidate to visit, by its place.
    First,
    /// The place after the last one.
    Last,
    /// The first position of the result that a push may touch, or the first of a panel.
    Low,
    /// The position after the last one.
    High,
    /// A position is passed over if its dot product's column has more than this many entries beyond its row's.
    Slack,
    /// Part of one of [`Plan::vectors`](super::Plan::vectors).
    Vector(usize, VectorField),
    /// Part of one of [`Plan::matrices`](super::Plan::matrices).
    Matrix(usize, MatrixField),
    /// What one of [`Plan::folds`](super::Plan::folds) works with.
    Fold(usize, FoldField),
    /// A worker's buffer of this number, in which to merge lists along an axis.
    Merge(usize, Axis),
    /// One of the numbers that are being joined: all of the first run's, then all of the second's.
    Partial(usize),
    /// Where the result goes.
    Output(OutputField),
}

impl Slot {
    /// What its word usually is.
    pub fn expectation(self) -> Expectation {
        match self {
            Self::Listed | Self::Full | Self::Fold(_, FoldField::Scatters | FoldField::IsDense) => {
                Expectation::Switch
            }
            Self::Vector(_, VectorField::PresentMask | VectorField::ValueMask) => Expectation::Ones,
            Self::IsRenumbered(_)
            | Self::Matrix(_, MatrixField::RowMask | MatrixField::BlockMask | MatrixField::IsBorrowed) => {
                Expectation::Zero
            }
            Self::Matrix(_, MatrixField::EntryMask | MatrixField::HasHoles | MatrixField::IsNarrowed)
            | Self::Fold(_, FoldField::IsGiven | FoldField::IsOrdered | FoldField::HasBest) => {
                Expectation::Either
            }
            _ => Expectation::Any,
        }
    }
}

/// Position i is present if `Present[i & PresentMask]` is 1, and then has `Values[i & ValueMask]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the type's own description covers them")]
pub enum VectorField {
    Present,
    PresentMask,
    Values,
    ValueMask,
    /// The positions that are present, ascending.
    Sorted,
    /// How many they are.
    Count,
}

/// Row i is the places p from `Starts[i]` up to `Ends[i]`, each with `Columns[p]` and
/// `Values[(p & EntryMask) + (i & RowMask) * RowStride]`.
///
/// In a dense block, position (i, j) is `Cells[i * RowStride + j]`, which is an entry unless the block `HasHoles` and
/// that is the `Hole`. The block is also rows that share one start, one end and one list of every column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the type's own description covers them")]
pub enum MatrixField {
    Starts,
    Ends,
    Columns,
    Values,
    EntryMask,
    RowMask,
    RowStride,
    /// Whether `Values` holds 32-bit integers that stand for numbers of 64 bits.
    IsNarrowed,
    /// Whether the arrays end with their last entry, so that nothing after `Last` may be read.
    IsBorrowed,
    /// All ones for a block, and else 0.
    BlockMask,
    Cells,
    HasHoles,
    Hole,
    /// The last place of `Columns` that holds a coordinate.
    Last,
}

/// A fold's direction and workspace. A product has a workspace for each thread, which it leaves clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FoldField {
    /// Whether its direction is to scatter.
    Scatters,
    /// A byte for each position: 1 if it was touched, else 0.
    Marks,
    /// The value at each touched position.
    Totals,
    /// The touched positions, with room for one more.
    Touched,
    /// Whether the rows that it opens are far enough apart to be worth fetching ahead. For a pull: whether it reads
    /// many of its vector's values, and its mean row is a [`LONG_ROW`](super::LONG_ROW).
    IsFar,
    /// Whether `Dense` is given. For a product: whether it runs by the method that it has for blocks.
    IsDense,
    /// Whether `Totals` holds the sums of a product already, for one candidate after another.
    IsGiven,
    /// The values of [`VectorFold::dense`](super::VectorFold::dense) at every position.
    Dense,
    /// Whether `Best` is given.
    HasBest,
    /// The value of `Dense` that a sum would pick over all others, and at which it can therefore stop.
    Best,
    /// Whether `Order` is given.
    IsOrdered,
    /// For each whole tile of [`ROWS_IN_TILE`](super::ROWS_IN_TILE) rows, their places in it in 16 bits, shortest first.
    /// A processor can then predict where each row ends.
    Order,
}

/// The arrays that a kernel fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum OutputField {
    /// A vector's byte for each position: 0 absent, 1 present, 2 absent but listed.
    Present,
    /// The byte of a position whose entry is deleted: 2, or 0 if the vector keeps no list.
    Deleted,
    /// The values: a vector's by position, a matrix's beside `Coordinates`, a block's from the first
    /// candidate's row on.
    Values,
    /// What a block holds where it has no entry.
    Hole,
    /// What to mask a place in `Values` with: 0 if the result turned out to be uniform.
    ValueMask,
    /// A matrix's columns, or a vector's newly listed positions. It lists them only if [`Slot::Listed`].
    Coordinates,
    /// How many entries the row of each candidate has. For a block that is updated in place: a bit for each column,
    /// modulo 64, that has gained or lost its entry.
    Lengths,
    /// How many entries a matrix's buffers hold already.
    Used,
    /// How many they can hold.
    Capacity,
}
