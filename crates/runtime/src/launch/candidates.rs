//! The positions that the outer loop of a nest visits: all of them, or a list that includes its cover.

use std::ops::Range;

use blastoff_abi::plan::{Axis, Cover, Direction, Fold, Nest, Operand, Product};
use smallvec::SmallVec;

use super::Launch;
use crate::error::Result;
use crate::storage::{Accumulator, Coords, Matrix, Vector};

/// A list that holds more than one position in this many is slower to follow than a pass over them all.
const POSITIONS_PER_LISTED: usize = 8;

/// Distinct positions. A list belongs to a tensor, which is held here to keep it alive.
pub(super) enum Candidates {
    /// Every position below this.
    All(usize),
    /// The list of a vector, which has one.
    Entries(Vector),
    /// The occupied rows of a matrix that is hypersparse.
    Rows(Matrix),
    Own(Coords),
}

impl Candidates {
    pub(super) fn listed(&self) -> Option<&Coords> {
        match self {
            Self::All(_) => None,
            Self::Entries(vector) => vector.store().list.as_ref(),
            Self::Rows(matrix) => matrix.rows().ok()?.rows.occupied.as_ref(),
            Self::Own(list) => Some(list),
        }
    }

    pub(super) fn len(&self) -> usize {
        if let Self::All(len) = *self { len } else { self.listed().map_or(0, Coords::len) }
    }

    pub(super) fn ascends(&self) -> bool {
        match self {
            Self::All(_) => true,
            Self::Entries(vector) => vector.store().sorted,
            _ => false,
        }
    }

    /// The places of a range of positions. Unless that is all positions, the candidates must ascend.
    pub(super) fn places_of(&self, positions: &Range<usize>) -> Range<usize> {
        let place = |position: usize| match self.listed() {
            Some(list) if position != 0 && position != usize::MAX => {
                list.lower_bound(0..list.len(), position)
            }
            _ => position.min(self.len()),
        };
        place(positions.start)..place(positions.end)
    }

    fn of(vector: &Vector) -> Self {
        match vector.store().list {
            _ if vector.count() == 0 => Self::All(0),
            Some(_) => Self::Entries(vector.clone()),
            None => Self::All(vector.len()),
        }
    }
}

impl Launch<'_> {
    /// The candidates of a nest, as its part wants them.
    pub(super) fn candidates(&self, nest: &Nest) -> Result<Candidates> {
        self.prepared(self.listing(nest)?, nest)
    }

    /// The shortest list at hand for a nest, in any order and width. It makes no transposition for a
    /// direction that has not been chosen.
    pub(super) fn listing(&self, nest: &Nest) -> Result<Candidates> {
        self.list(&nest.cover, nest.outer)
    }

    /// A [`listing`](Self::listing) as its part wants it.
    pub(super) fn prepared(&self, candidates: Candidates, nest: &Nest) -> Result<Candidates> {
        let extent = self.extents[nest.outer];
        let Some(list) = candidates.listed() else { return Ok(candidates) };
        if is_dense(list.len(), extent) && !(candidates.ascends() && list.len() < extent / 2) {
            return Ok(Candidates::All(extent));
        }
        if list.width() == self.width && (!nest.ordered || candidates.ascends()) {
            return Ok(candidates);
        }
        let mut list = list.to_width(self.width)?;
        list.sort();
        Ok(Candidates::Own(list))
    }

    fn list(&self, cover: &Cover<Operand>, outer: Axis) -> Result<Candidates> {
        let is_full = |vector: &Vector| vector.count() == vector.len();
        let allows_nothing = |side: &Cover<Operand>| matches!(*side, Cover::Outside(Operand::Vector(index)) if is_full(&self.vectors[index]));
        if cover.sides().iter().any(allows_nothing) {
            return Ok(Candidates::All(0));
        }
        let everything = Candidates::All(self.extents[outer]);
        Ok(match cover {
            Cover::Nothing => Candidates::All(0),
            Cover::All | Cover::Outside(_) => everything,
            Cover::Both(sides) => {
                let sizes = sides.iter().map(|side| (self.positions(side, outer), side));
                sizes
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map_or(Ok(everything), |(_, side)| self.list(side, outer))?
            }
            Cover::Either(sides) => {
                let mut lists = SmallVec::<[_; 4]>::new();
                for side in sides {
                    lists.extend(Some(self.list(side, outer)?).filter(|list| list.len() > 0));
                }
                union(lists, self.extents[outer])?
            }
            Cover::Of(source) => match *source {
                Operand::Vector(index) if self.plan.vectors[index].axis == outer => {
                    Candidates::of(&self.vectors[index])
                }
                Operand::Vector(index) if self.vectors[index].count() == 0 => Candidates::All(0),
                Operand::Flag(argument) if self.arguments[argument] == 0 => Candidates::All(0),
                Operand::Vector(_) | Operand::Flag(_) => everything,
                Operand::Matrix(index) => self.rows(index)?,
                Operand::Fold(index) => match (&self.plan.folds[index], &self.folds[index].pushed) {
                    (_, Some(pushed)) => Candidates::of(pushed),
                    (Fold::Vector(fold), None) => self.list(&fold.pull.cover, outer)?,
                    (Fold::Product(product), _) => self.product_rows(index, product)?,
                },
            },
        })
    }

    fn rows(&self, index: usize) -> Result<Candidates> {
        let matrix = &self.matrices[index];
        Ok(match () {
            () if matrix.count() == 0 => Candidates::All(0),
            () if self.sparse(index).is_some()
                && (matrix.has_rows() || self.reads(&self.plan.matrices[index]))
                && matrix.rows()?.occupied.is_some() =>
            {
                Candidates::Rows(matrix.clone())
            }
            () => Candidates::All(matrix.shape().0),
        })
    }

    /// The rows of a product: those of its left operand, or only those that reach a row of the right one.
    fn product_rows(&self, index: usize, product: &Product) -> Result<Candidates> {
        let (left, right, state) =
            (&self.matrices[product.left], &self.matrices[product.right], &self.folds[index]);
        let rows = self.rows(product.left)?;
        let are_sparse = self.sparse(product.left).and(self.sparse(product.right)).is_some();
        if !are_sparse
            || state.direction != Some(Direction::Scatter)
            || is_dense(state.entries as usize, rows.len())
        {
            return Ok(rows);
        }
        let Some(occupied) = &right.rows()?.rows.occupied else { return Ok(rows) };
        if !left.has_columns() && !left.detour_outweighs_transposing(left.count()) {
            return Ok(rows);
        }
        let columns = left.columns()?;
        let reached = occupied.iter().flat_map(|k| columns.extent(k)).map(|slot| columns.columns.get(slot));
        distinct(reached, state.entries as usize, left.shape().0)
    }
}

fn is_dense(count: usize, extent: usize) -> bool {
    count > extent / POSITIONS_PER_LISTED && count > POSITIONS_PER_LISTED
}

fn union(mut lists: SmallVec<[Candidates; 4]>, extent: usize) -> Result<Candidates> {
    let total = lists.iter().fold(0usize, |total, list| total.saturating_add(list.len()));
    if lists.len() <= 1 {
        return Ok(lists.pop().unwrap_or(Candidates::All(0)));
    }
    if is_dense(total, extent) || lists.iter().any(|list| list.listed().is_none()) {
        return Ok(Candidates::All(extent));
    }
    distinct(lists.iter().filter_map(Candidates::listed).flat_map(Coords::iter), total, extent)
}

fn distinct(
    mut positions: impl Iterator<Item = usize>,
    expected: usize,
    extent: usize,
) -> Result<Candidates> {
    let mut seen = Accumulator::new(extent, expected, Some(0), Some(crate::storage::width_for(extent)))?;
    positions.try_for_each(|position| seen.insert(position, 0))?;
    Ok(Candidates::of(&Vector::new(seen)?))
}
