//! Making tensors entry by entry, and changing them so.

use blastoff_abi::ValueType;

use crate::error::Result;
use crate::storage::{
    Accumulator, Layout, Matrix, PRESENT, Packing, Pending, RowsBuilder, Tensor, Vector, is_long,
};

/// A vector with an entry in this many positions is quicker to copy whole than by its entries.
const POSITIONS_PER_COPIED_ENTRY: usize = 8;

/// The value of all entries, if they are known to have one.
pub fn uniform(tensor: &Tensor) -> Option<u64> {
    match tensor {
        Tensor::Vector(vector) => vector.uniform(),
        Tensor::Matrix(matrix) => matrix.uniform(),
    }
}

/// The entries of a vector, which this need not sort.
#[inline]
pub fn entries_in_any_order(vector: &Vector) -> impl Iterator<Item = (usize, u64)> {
    vector.unordered_entries()
}

/// How many entries some rows of a matrix have, which must be within its shape.
pub fn count_in_rows(matrix: &Matrix, rows: impl Iterator<Item = usize>) -> Result<usize> {
    matrix.rows().map(|all| rows.map(|row| all.extent(row).len()).sum())
}

/// The type of a matrix's values, if it keeps them in half the bits of that.
pub fn narrowing(tensor: &Tensor) -> Option<ValueType> {
    let Tensor::Matrix(matrix) = tensor else { return None };
    let rows = (matrix.layout() == Layout::Rows).then(|| matrix.stored())?.ok()?.0;
    [ValueType::I64, ValueType::F64].into_iter().find(|&ty| Packing::narrowed(ty) == Some(rows.packing()))
}

/// A vector that is given its entries in any order.
pub struct VectorBuilder(Filling);

#[expect(clippy::large_enum_variant, reason = "a builder is a short-lived local")]
enum Filling {
    Arrays(Accumulator),
    /// One that has too few entries for arrays.
    Few(Vector),
}

impl VectorBuilder {
    /// Makes room for `count` entries. Any `uniform` value is theirs.
    pub fn new(len: usize, count: usize, uniform: Option<u64>) -> Result<Self> {
        Ok(Self(match count == 0 || is_long(len, count) {
            true => Filling::Few(Vector::empty(len)),
            false => Filling::Arrays(Accumulator::expecting(len, count, uniform)?),
        }))
    }

    /// Adds an entry at a position below the length.
    #[inline]
    pub fn insert(&mut self, position: usize, value: u64) -> Result<()> {
        match &mut self.0 {
            Filling::Arrays(store) => store.insert(position, value),
            Filling::Few(vector) => vector.set(position, Some(value)),
        }
    }

    /// Adds the entries of another vector from a position on, where there are none yet.
    pub fn place(&mut self, start: usize, part: &Vector) -> Result<()> {
        let is_dense = part.has_arrays() && part.count() > part.len() / POSITIONS_PER_COPIED_ENTRY;
        match &mut self.0 {
            Filling::Arrays(store) if is_dense && store.list.is_none() => {
                let bytes = store.present[start..][..part.len()].iter_mut().zip(part.store().present.iter());
                bytes.for_each(|(own, byte)| *own = byte & PRESENT);
                if store.uniform.is_none() {
                    part.copy_to(0, 0, &mut store.values.widened()?[start..][..part.len()]);
                }
                store.count += part.count();
                Ok(())
            }
            _ => part.unordered_entries().try_for_each(|(at, value)| self.insert(start + at, value)),
        }
    }

    /// The vector.
    pub fn finish(self) -> Result<Vector> {
        match self.0 {
            Filling::Arrays(store) => Vector::new(store),
            Filling::Few(vector) => Ok(vector),
        }
    }
}

/// A matrix that is given its entries row by row, and each row from left to right.
pub struct MatrixBuilder {
    rows: RowsBuilder,
    shape: (usize, usize),
    /// The first position that can still have an entry.
    next: (usize, usize),
}

impl MatrixBuilder {
    /// Makes room for `count` entries. Any `uniform` value stands in for theirs.
    pub fn new(shape: (usize, usize), count: usize, uniform: Option<u64>) -> Result<Self> {
        Ok(Self { rows: RowsBuilder::new(shape, count, uniform)?, shape, next: (0, 0) })
    }

    /// Adds an entry within the shape, after all earlier ones.
    #[inline]
    pub fn push(&mut self, row: usize, column: usize, value: u64) -> Result<()> {
        assert!(
            (row, column) >= self.next && row < self.shape.0 && column < self.shape.1,
            "an entry is misplaced"
        );
        self.next = (row, column + 1);
        self.rows.push(row, column, value)
    }

    /// The matrix. If the type of its values is given, it keeps them in half the bits where it can.
    pub fn finish(self, narrowing: Option<ValueType>) -> Matrix {
        Matrix::new(narrowing.into_iter().fold(self.rows.finish(), |rows, ty| rows.narrowed(ty)))
    }
}

/// A tensor whose single writes take amortised constant time.
pub struct Editable(Edited);

enum Edited {
    Tensor(Tensor),
    Pending(Box<Pending>),
}

impl From<Tensor> for Editable {
    fn from(tensor: Tensor) -> Self {
        Self(Edited::Tensor(tensor))
    }
}

impl Editable {
    /// The entry at a position within the shape, if there is one.
    pub fn get(&self, row: usize, column: usize) -> Option<u64> {
        match &self.0 {
            Edited::Tensor(tensor) => tensor.get(row, column),
            Edited::Pending(pending) => pending.get(row, column),
        }
    }

    /// Writes or deletes the entry at a position within the shape.
    pub fn with(self, row: usize, column: usize, value: Option<u64>) -> Result<Self> {
        let mut pending = match self.0 {
            Edited::Tensor(Tensor::Vector(mut vector)) => {
                assert!(row < vector.len(), "a position is out of bounds");
                return vector.set(row, value).map(|()| Tensor::from(vector).into());
            }
            Edited::Tensor(Tensor::Matrix(matrix)) => Box::new(Pending::new(matrix)),
            Edited::Pending(pending) => pending,
        };
        assert!(row < pending.shape().0 && column < pending.shape().1, "a position is out of bounds");
        pending.set(row, column, value).map(|()| Self(Edited::Pending(pending)))
    }

    /// The tensor with all the writes in it.
    pub fn tensor(&mut self) -> Result<Tensor> {
        match &mut self.0 {
            Edited::Tensor(tensor) => Ok(tensor.clone()),
            Edited::Pending(pending) => Ok(pending.merged()?.clone().into()),
        }
    }
}
