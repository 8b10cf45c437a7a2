//! Bringing the operands of one kernel onto the same directories, so that it sees only short sides.
//!
//! What a kernel makes keeps its operands' directory. So the tensors of a loop soon share one, and are then renumbered
//! in constant time. A loop that keeps bringing new positions needs a new directory each time. Once those have cost as much
//! as arrays along the whole side would, it gets the arrays, if there is room.

use std::sync::Arc;

use smallvec::SmallVec;

use super::directory::ARRAY_BYTES_PER_POSITION;
use super::{Directory, Matrix, Sides, Tensor, Vector, is_long};
use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::settings::Settings;

/// A directory is carried over into a larger one unless it has this many positions for each entry that needs it.
const POSITIONS_PER_ENTRY: usize = 8;

/// To renumber a position takes as long as to make this many places of arrays.
const RENUMBERING_WORK: usize = 8;

/// A sorted directory for each length of side that has one.
#[derive(Default)]
pub(crate) struct Renumbering(SmallVec<[Arc<Directory>; 2]>);

/// One side of a tensor.
#[derive(Clone, Copy)]
struct Side<'a>(&'a Tensor, usize);

impl Renumbering {
    /// Gives a directory to the sides of this length, if each tensor has few entries and no arrays along them.
    pub(crate) fn consider(&mut self, len: usize, tensors: &[Tensor]) -> Result<()> {
        let sides = || {
            tensors
                .iter()
                .flat_map(|tensor| [0, 1].map(|side| Side(tensor, side)))
                .filter(|side| side.len() == len)
        };
        let is_forced = Settings::current().force.long;
        if sides().any(|side| !is_long(len, side.0.count()) || side.has_arrays() && !is_forced) {
            return Ok(());
        }
        let largest = sides()
            .filter_map(Side::directory)
            .filter(|it| it.is_sorted())
            .max_by_key(|it| it.positions().len());
        if let Some(largest) = largest
            && sides().try_fold(true, |all, side| Ok::<_, Error>(all && side.is_within(&largest)?))?
        {
            self.0.push(largest);
            return Ok(());
        }
        let work = sides().filter_map(Side::directory).map(|it| it.work).max().unwrap_or(0);
        if work > len / RENUMBERING_WORK && len < memory::available() / ARRAY_BYTES_PER_POSITION && !is_forced
        {
            return Ok(());
        }
        let entries = sides().map(|side| side.0.count()).fold(0, usize::saturating_add);
        let (mut positions, mut carried) = (Buf::default(), Vec::new());
        for side in sides() {
            match side.directory().filter(|it| it.positions().len() / POSITIONS_PER_ENTRY <= entries) {
                Some(own) if carried.contains(&Arc::as_ptr(&own)) => {}
                Some(own) => {
                    positions.extend_from_slice(own.positions())?;
                    carried.push(Arc::as_ptr(&own));
                }
                None => side.positions()?.try_for_each(|position| positions.push(position))?,
            }
        }
        self.0.push(Arc::new(Directory::sorted(len, positions)?.after(work)));
        Ok(())
    }

    /// That of the sides of this length.
    pub(crate) fn directory(&self, len: usize) -> Option<&Arc<Directory>> {
        self.0.iter().find(|directory| directory.side == len)
    }

    fn sides(&self, (height, width): (usize, usize)) -> Sides {
        [height, width].map(|len| self.directory(len).cloned())
    }

    /// One of the tensors that have been considered, on short sides.
    pub(crate) fn compacted(&self, tensor: Tensor) -> Result<Tensor> {
        let compact = match (self.sides(tensor.shape()), tensor) {
            ([None, None], tensor) | ([None, _], tensor @ Tensor::Vector(_)) => Some(tensor),
            ([Some(directory), _], Tensor::Vector(vector)) => vector.compacted(&directory)?.map(Tensor::from),
            (sides, Tensor::Matrix(matrix)) => matrix.compacted(sides)?.map(Tensor::from),
        };
        compact.ok_or_else(|| Error::internal("a directory lacks the position of an entry"))
    }

    /// The opposite, for a tensor of this shape.
    pub(crate) fn restored(&self, compact: Tensor, shape: (usize, usize)) -> Result<Tensor> {
        compact.on(self.sides(shape))
    }
}

impl Tensor {
    /// The tensor for which this has an entry at the slots of some directories. A vector has only the first.
    pub(crate) fn on(self, sides: Sides) -> Result<Self> {
        Ok(match (self, sides) {
            (Self::Vector(compact), [Some(directory), _]) => Vector::on(&directory, compact)?.into(),
            (Self::Matrix(compact), sides) => Matrix::on(sides, compact).into(),
            (vector, _) => vector,
        })
    }
}

impl<'a> Side<'a> {
    fn len(self) -> usize {
        <[usize; 2]>::from(self.0.shape())[self.1]
    }

    fn has_arrays(self) -> bool {
        match self.0 {
            Tensor::Vector(vector) => vector.has_arrays(),
            Tensor::Matrix(matrix) => matrix.has_arrays_along(self.1),
        }
    }

    fn directory(self) -> Option<Arc<Directory>> {
        match self.0 {
            Tensor::Vector(vector) => vector.directory().cloned(),
            Tensor::Matrix(matrix) => matrix.directory(self.1),
        }
    }

    /// The position of each entry along it.
    fn positions(self) -> Result<Box<dyn Iterator<Item = usize> + 'a>> {
        Ok(match self.0 {
            Tensor::Vector(vector) => Box::new(vector.unordered_entries().map(|(position, _)| position)),
            Tensor::Matrix(matrix) => {
                let (rows, flipped) = matrix.stored()?;
                Box::new(
                    rows.entries()?
                        .map(move |(row, column, _)| if (self.1 == 1) == flipped { row } else { column }),
                )
            }
        })
    }

    fn is_within(self, directory: &Arc<Directory>) -> Result<bool> {
        let is_own = self.directory().is_some_and(|own| Arc::ptr_eq(&own, directory));
        Ok(is_own || self.positions()?.all(|position| directory.slot(position).is_some()))
    }
}
