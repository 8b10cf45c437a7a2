//! How a kernel is launched.
//!
//! Each variant of a kernel's schedule is compiled into a few functions, its *parts*, and described in a [`Plan`]. From
//! the plans and the operands of one call, the runtime picks a variant and a direction for each sum, lists the positions
//! to visit, and shares them out. It then calls the parts, each with the words that its [`Slot`]s ask for.
//!
//! A kernel is a formula over index variables, its *axes*. Axis 0 is the outer loop. A launch has an array
//! of words, its *arguments*: handles of tensors, and numbers. The results are written over the first ones.

mod cover;
mod slot;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub use self::cover::Cover;
pub use self::slot::{FoldField, MatrixField, OutputField, Slot, VectorField};
use crate::ValueType;

/// The number of an index variable.
pub type Axis = usize;
/// The place of a word among a launch's arguments.
pub type Argument = usize;

/// A dot product searches a column that is this many times as long as the row, rather than scan it.
pub const SEARCH_RATIO: usize = 32;

/// In a pulled row of this many entries, fetching ahead gains more than it costs.
pub const LONG_ROW: usize = 6;

/// Short rows are pulled in the order of their lengths within tiles of so many. See [`FoldField::Order`].
pub const ROWS_IN_TILE: usize = 512;

/// All that the runtime knows of a kernel: its variants, in the order in which their conditions are tested.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plans(pub Vec<Plan>);

/// One variant of a kernel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Plan {
    /// When it is taken.
    pub condition: Condition,
    /// Whether its outer loop runs over columns, so that what it makes is the transpose of the result.
    pub by_columns: bool,
    /// For each axis, sizes that agree or are 1. Its extent is the one that is not 1.
    pub axes: Vec<Vec<Size>>,
    /// The vectors that it reads.
    pub vectors: Vec<VectorOperand>,
    /// The matrices that it reads, once for each orientation.
    pub matrices: Vec<MatrixOperand>,
    /// Its products and reductions to vectors. One that is within another comes first.
    pub folds: Vec<Fold>,
    /// The loops over its result; for an update, over what may change.
    pub nest: Nest,
    /// How it takes patterns 64 columns at a time, if it does.
    pub panels: Option<Panels>,
    /// What it makes.
    pub output: Output,
    /// Its functions.
    pub parts: Vec<Part>,
    /// Whether its operators may call the runtime, which may then jump out of them with an error.
    pub calls_out: bool,
}

impl Plan {
    /// The part that has a role, if there is one.
    pub fn part(&self, role: Role) -> Option<&Part> {
        self.parts.iter().find(|part| part.role == role)
    }
}

/// A variant that runs once for each panel of 64 positions along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Panels {
    /// The axis that lies within words.
    pub axis: Axis,
    /// The value of all entries of a result that is made of words.
    pub uniform: Option<u64>,
    /// The matrix whose values those are otherwise. The variant cannot be taken unless that is uniform.
    pub copies: Option<Argument>,
}

/// When a variant is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Condition {
    /// If this matrix is known to be its own transpose.
    Symmetric(Argument),
    /// If its patterns are worth keeping in bits.
    Bits,
    /// If its target is worth keeping as a dense block.
    InPlace,
    /// If much of its result has entries.
    Blocks,
    /// If the result is tall or wide, and this loop order costs less than that of [`Self::Always`].
    Cheaper,
    /// If no earlier one is.
    Always,
    /// Beside the one that is taken, if it pays for the two to share their dot products by [`Slot::Slack`].
    ShorterSide,
}

/// A function of a kernel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    /// What it does.
    pub role: Role,
    /// Its place among the functions of the launch's site.
    pub function: usize,
    /// What it is called with.
    pub slots: Vec<Slot>,
}

/// What a [`Part`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// Runs [`Plan::nest`] on the candidates from [`Slot::First`] up to [`Slot::Last`].
    Main,
    /// Joins the totals of two runs of the main part.
    Join,
    /// Scatters one of [`Plan::folds`] ahead of the main part, and gives the number of positions that it touched.
    Push(usize),
}

/// A size that a launch is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Size {
    /// A constant.
    Fixed(u64),
    /// An argument.
    Given(Argument),
    /// One dimension of a tensor.
    Dimension(Argument, usize),
}

/// A vector that is indexed by an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VectorOperand {
    /// Its handle.
    pub argument: Argument,
    /// What indexes it.
    pub axis: Axis,
    /// The type of its values.
    pub ty: ValueType,
    /// If it is a panel of a matrix's pattern: whether the rows that it has a word for are that matrix's columns.
    pub words: Option<bool>,
}

/// The formats in which a kernel can read a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Takes {
    /// Sparse rows. The method of a product may still choose a block for its operand.
    Rows,
    /// Sparse rows, or a dense block, which it walks as if that were rows with every column.
    RowsOrBlock,
    /// A dense block.
    Block,
}

/// A matrix that is read row by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MatrixOperand {
    /// Its handle.
    pub argument: Argument,
    /// Whether the rows that are read are the tensor's columns.
    pub transposed: bool,
    /// What indexes the rows that are read, and the entries within them.
    pub axes: [Axis; 2],
    /// The direction that a fold must take for this to be read at all.
    pub only_if: Option<(usize, Direction)>,
    /// The type of its values.
    pub ty: ValueType,
    /// How it may be stored.
    pub takes: Takes,
}

impl MatrixOperand {
    /// Whether two read the same rows of the same matrix.
    pub fn is_same_view(&self, other: Self) -> bool {
        Self { only_if: other.only_if, takes: other.takes, ..*self } == other
    }
}

/// What a [`Cover`] is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operand {
    /// One of [`Plan::vectors`].
    Vector(usize),
    /// One of [`Plan::matrices`].
    Matrix(usize),
    /// One of [`Plan::folds`].
    Fold(usize),
    /// Every position if this argument is not 0, else none.
    Flag(Argument),
}

/// A loop over one axis, or two nested loops.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Nest {
    /// The axis whose candidates the runtime lists.
    pub outer: Axis,
    /// The axis that generated code walks for each of them.
    pub inner: Option<Axis>,
    /// The positions that matter.
    pub cover: Cover<Operand>,
    /// Whether the candidates must ascend.
    pub ordered: bool,
    /// What threads each take a stretch of.
    pub sharing: Sharing,
}

/// How threads share a [`Nest`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sharing {
    /// It stays on the calling thread.
    Never,
    /// Each takes a stretch of the candidates.
    Positions,
    /// Each runs a push for the stretch of its result from [`Slot::Low`] up to [`Slot::High`].
    Result,
}

/// How a fold is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Direction {
    /// Each wanted entry sums its terms: a pull, or a dot product.
    Gather,
    /// Each term is added into a workspace: a push, or Gustavson's row-wise product.
    Scatter,
}

/// A sum over an axis.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fold {
    /// One that gives a vector along axis 0.
    Vector(VectorFold),
    /// A product of two stored matrices.
    Product(Product),
}

/// A product of a matrix and a vector, or a reduction of a matrix to a vector.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct VectorFold {
    /// Where its result is looked at.
    pub demand: Cover<Operand>,
    /// Its terms, by the position of the result.
    pub pull: Nest,
    /// Whether it has code to gather those.
    pub may_pull: bool,
    /// The same terms by the summed axis, if it has code to scatter them.
    pub push: Option<Nest>,
    /// How much of each row a pull reads.
    pub reads: Reads,
    /// The vector whose values a pull may read without asking whether they are there.
    pub dense: Option<Dense>,
}

/// How much of a row it takes to sum it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reads {
    /// Only its length.
    Length,
    /// As far as its first term.
    FirstTerm,
    /// All of it.
    All,
}

/// A vector that can be read as a plain array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dense {
    /// One of [`Plan::vectors`].
    pub vector: usize,
    /// A word that may stand for its absent entries. Without one it must be full.
    pub padding: Option<u64>,
    /// If each sum only picks among the vector's values: whether it picks the greatest, or else the least.
    pub picks_greatest: Option<bool>,
}

/// A product of two matrices, made a row at a time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Product {
    /// The operand that shares its rows with the result, among [`Plan::matrices`].
    pub left: usize,
    /// The other operand, by the summed axis.
    pub right: usize,
    /// Where its result is looked at, if it can be computed just there, by dot products.
    pub demand: Option<Cover<Operand>>,
    /// Whether it has code to sum whole rows.
    pub may_scatter: bool,
    /// Whether it has code for those if the right operand is a block.
    pub has_tiles: bool,
    /// Whether it has code for dot products of two blocks.
    pub has_dense_dots: bool,
    /// Whether it is ordinary arithmetic on two blocks of floats, and can be given its sums.
    pub takes_library: bool,
    /// Its zero, if that annihilates and is left out. If not, a block with holes does not serve as an operand.
    pub zero: Option<u64>,
}

/// What a kernel makes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Output {
    /// A vector or a matrix, by the rank of the nest.
    ///
    /// For a vector, the main part gives how many positions it listed and by how much the entries grew. For a
    /// matrix it gives the candidate at which it stopped, how many entries the buffers then hold, and how
    /// many more they need room for if it stopped early. For a dense block it gives by how much the entries grew.
    Tensor(Stored),
    /// Numbers, which the main part gives.
    Numbers {
        /// How many.
        count: usize,
        /// Whether it is one count, of which all that matters is whether it is 0.
        only_tested: bool,
    },
}

/// How a resulting tensor is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stored {
    /// The type of its values.
    pub ty: ValueType,
    /// A value that its entries are unlikely to have, or in a variant for [`Condition::InPlace`] never have.
    pub background: Option<Number>,
    /// The value of all its entries, which the kernel then does not write.
    pub uniform: Option<u64>,
    /// The tensor whose values it copies. If that one is uniform, so is the result.
    pub copies: Option<Argument>,
    /// The tensor that it takes over and changes.
    pub target: Option<Target>,
    /// A matrix that it takes over, but does not copy.
    pub spent: Option<Spent>,
    /// Whether it is symmetric if all its operands are.
    pub keeps_symmetry: bool,
}

/// The word of a number that a launch is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Number {
    /// A constant.
    Fixed(u64),
    /// An argument.
    Given(Argument),
}

/// A tensor that is of no use after a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spent {
    /// Its handle, which the launch consumes.
    pub argument: Argument,
    /// Whether the kernel walks its rows, and writes an entry only after it has read the one at that place. The
    /// result can then be written over it.
    pub may_overwrite: bool,
}

/// A tensor that is updated in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Target {
    /// Its handle, which the launch consumes.
    pub argument: Argument,
    /// The value that its entries take where the kernel leaves them alone.
    pub read_as: Option<u64>,
}

impl fmt::Display for Plans {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&ron::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Plans {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        ron::from_str(text).map_err(|error| error.to_string())
    }
}
