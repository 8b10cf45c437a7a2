//! The containers of `graphblas.fixpoint`, and the handing of their contents to its generated code.
//!
//! That code makes the offers along edges, or links their ends. Here are the queue and the forest that it fills.

mod batch;
mod forest;
mod nearest;
mod order;
mod queue;

use blastoff_abi::{Part, ValueType};

pub(crate) use self::order::Order;
use crate::error::Result;
use crate::memory::Buf;
use crate::settings::Settings;
use crate::storage::{Matrix, Renumbering, RowsBuilder, RowsView, Tensor, Vector};
use crate::threads;

/// Union-find visits every vertex, so it is used only if the front has one in so many.
const VERTICES_PER_SOURCE: usize = 4;

/// A thread solves rows with about so many positions in all before its results are collected.
const ENTRIES_IN_BATCH: usize = 1 << 18;

/// All but the values of a `graphblas.fixpoint`.
pub(crate) struct Fixpoint<'a> {
    pub(crate) edges: &'a Matrix,
    pub(crate) edge_type: ValueType,
    pub(crate) order: Order,
    /// The best value of a vertex that has no entry, and the value that is no offer.
    pub(crate) absent: u64,
    pub(crate) zero: u64,
    pub(crate) relax: &'a Part,
    /// There is one if edges pass values on unchanged.
    pub(crate) link: Option<&'a Part>,
    /// The numbers from outside that `relax` takes last.
    pub(crate) captured: &'a [u64],
    pub(crate) check_interrupt: &'a (dyn Fn() -> Result<()> + Sync),
}

impl Fixpoint<'_> {
    /// The entries of the limit that are better than `best`, or none if a law fails.
    pub(crate) fn improvements(&self, best: &Tensor, front: &Tensor) -> Result<Tensor> {
        let (mut renumbering, tensors) =
            (Renumbering::default(), [self.edges.clone().into(), best.clone(), front.clone()]);
        renumbering.consider(self.edges.shape().0, &tensors)?;
        let [edges, start, front] = tensors.map(|tensor| renumbering.compacted(tensor));
        let improved = Fixpoint { edges: &edges?.into_matrix()?, ..*self }.improve(&start?, &front?)?;
        renumbering.restored(improved, best.shape())
    }

    fn improve(&self, best: &Tensor, front: &Tensor) -> Result<Tensor> {
        let (vertices, width) = self.edges.shape();
        let fits = |len| best.shape() == front.shape() && vertices == width && len == vertices;
        Ok(match (best, front) {
            (Tensor::Vector(best), Tensor::Vector(front)) => {
                let solved = if fits(best.len()) { self.solve(best, front)? } else { None };
                solved.unwrap_or_else(|| Vector::empty(best.len())).into()
            }
            (Tensor::Matrix(best), Tensor::Matrix(front)) if fits(best.shape().1) => self
                .solve_rows(best.rows()?, front.rows()?)?
                .map_or_else(|| Matrix::empty(best.shape()), Ok)?
                .into(),
            _ => Matrix::empty(best.shape())?.into(),
        })
    }

    /// Each row is a problem of its own. If there are enough of them, each thread takes whole ones.
    fn solve_rows(&self, best: RowsView<'_>, front: RowsView<'_>) -> Result<Option<Matrix>> {
        let mut improved = RowsBuilder::new((best.height, best.width), 0, None)?;
        let rows: Vec<_> = front.listed()?.collect();
        let (settings, work) = (Settings::current(), rows.len().saturating_mul(self.edges.count()));
        let workers = Some(threads::workers_for(work)).filter(|&workers| workers <= rows.len()).unwrap_or(1);
        let each = if workers > 1 { Settings { threads: 1, ..settings } } else { settings };
        for batch in rows.chunks(workers * (ENTRIES_IN_BATCH / best.width.max(1)).max(1)) {
            let mut solutions: Vec<_> = batch.iter().map(|_| None).collect();
            threads::parallel_each(workers, batch.iter().zip(&mut solutions), |(&row, solution)| {
                *solution = each.apply(|| self.solve_row(best, front, row))?;
                Ok(())
            })?;
            for (&row, solution) in batch.iter().zip(solutions) {
                let Some(entries) = solution else { return Ok(None) };
                entries.iter().try_for_each(|&[column, value]| improved.push(row, column as usize, value))?;
            }
        }
        Ok(Some(Matrix::new(improved.finish())))
    }

    /// The column and the value of each improvement in a row.
    fn solve_row(
        &self,
        best: RowsView<'_>,
        front: RowsView<'_>,
        row: usize,
    ) -> Result<Option<Buf<[u64; 2]>>> {
        let vector = |rows: RowsView<'_>| {
            Vector::from_entries(rows.width, rows.extent(row).len(), None, rows.row(row))
        };
        let Some(solved) = self.solve(&vector(best)?, &vector(front)?)? else { return Ok(None) };
        let mut entries = Buf::with_capacity(solved.count())?;
        solved.entries()?.try_for_each(|(column, value)| entries.push([column as u64, value]))?;
        Ok(Some(entries))
    }

    pub(crate) fn solve(&self, best: &Vector, front: &Vector) -> Result<Option<Vector>> {
        let is_all_front =
            front.count() == front.len() || self.absent == self.zero && front.count() == best.count();
        let is_wide =
            front.count() >= front.len() / VERTICES_PER_SOURCE && front.len() <= forest::MOST_VERTICES;
        match self.link {
            Some(link) if is_all_front && is_wide && self.edges.has_symmetric_pattern()? => {
                forest::solve(self, link, best, front)
            }
            _ => nearest::solve(self, best, front),
        }
    }

    /// The key of the best value of a vertex, unless that is a `nan`, or is worse than zero.
    #[inline]
    fn best_key(&self, best: &Vector, vertex: usize) -> Option<u64> {
        let word = best.get(vertex).unwrap_or(self.absent);
        let key = self.order.key(word);
        (!self.order.is_nan(word) && key >= self.order.key(self.zero)).then_some(key)
    }
}
