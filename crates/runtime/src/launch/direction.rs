//! Push or pull: the direction of each fold to a vector, chosen anew for each launch.
//!
//! Costs are in units of one entry read in sequence, about a nanosecond.

use blastoff_abi::plan::{Direction, Fold, LONG_ROW, Reads, VectorFold};

use super::Launch;
use crate::error::Result;
use crate::fixpoint::Order;
use crate::sample::sample;
use crate::settings::Settings;
use crate::storage::{Cell, PRESENT, Packing, Vector, Words, includes, with_cells};
use crate::threads;

/// Passing over a position that a mask refuses.
const SKIP_WORK: f64 = 0.7;
/// Starting on a row.
pub(super) const ROW_WORK: f64 = 4.0;
/// Adding a term into a vector, which is far from the core.
const PUSH_WORK: f64 = 3.0;
/// Visiting a touched position afterwards, out of order.
const TOUCHED_WORK: f64 = 4.0;

/// A pull watches for the best value of its vector if one position in so many has it.
const POSITIONS_PER_BEST: usize = 16;

/// So many entries of a matrix stay in the cache of a core.
pub(super) const CACHED_ENTRIES: usize = 1 << 15;

impl Launch<'_> {
    /// Chooses for every fold that has no direction yet, and runs the pushes.
    pub(super) fn choose_directions(&mut self) -> Result<()> {
        for (index, fold) in self.plan.folds.iter().enumerate() {
            match fold {
                _ if self.folds[index].direction.is_some() => {}
                Fold::Vector(fold) => self.choose_for_vector(index, fold)?,
                Fold::Product(product) => self.choose_for_product(index, product)?,
            }
        }
        Ok(())
    }

    fn choose_for_vector(&mut self, index: usize, fold: &VectorFold) -> Result<()> {
        let nest = &self.plan.nest;
        let scanned = self.positions(&nest.cover, nest.outer);
        let wanted =
            self.entries(&fold.demand, nest).min(scanned).min(self.positions(&fold.pull.cover, nest.outer));
        let mut read = if fold.reads == Reads::Length { 0.0 } else { self.row_length(&fold.pull) };
        if let Some(push) = &fold.push {
            let sources = self.listing(push)?;
            let terms = self.terms(push, &sources);
            if fold.reads == Reads::FirstTerm {
                // A row's entry leads to one of the vector's as often as the push's share of all entries.
                read = read.min(2.0 * read * self.extent(nest.outer) / terms.max(1.0));
            }
            let touched = terms.min(self.extent(nest.outer));
            (self.folds[index].direction, self.folds[index].entries) = (Some(Direction::Scatter), touched);
            let shares = self.shares(push, &sources, terms);
            let scatter = shares.time(sources.len() as f64 * ROW_WORK, terms * PUSH_WORK);
            let scatter = scatter
                + shared(
                    self.positions(&nest.cover, nest.outer) * SKIP_WORK + touched.min(wanted) * TOUCHED_WORK,
                );
            let gather = shared(scanned * SKIP_WORK + wanted * (ROW_WORK + read));
            let force = Settings::current().force;
            if force.push
                || !fold.may_pull
                || (!force.pull && self.cheaper(index, gather, scatter) == Direction::Scatter)
            {
                self.folds[index].is_far =
                    self.leading(push).is_none_or(|matrix| matrix.count() > CACHED_ENTRIES);
                self.folds[index].terms = terms;
                return self.push(index, push, sources, &shares);
            }
        }
        (self.folds[index].direction, self.folds[index].work) =
            (Some(Direction::Gather), wanted * (ROW_WORK + read));
        self.folds[index].terms = wanted * read;
        if let Some(dense) = fold.dense {
            let vector = &self.vectors[dense.vector];
            let is_full = vector.count() == vector.len();
            let pays = wanted * read >= vector.len() as f64 || Settings::current().force.pull;
            let avoids_gaps = pays && (is_full || self.meets_no_gap(fold, vector)?);
            if avoids_gaps && vector.uniform().is_none() {
                self.folds[index].avoids_gaps = true;
            } else if avoids_gaps || pays && dense.padding.is_some() {
                self.folds[index].padded = Some(padded(
                    vector,
                    Packing::of(self.plan.vectors[dense.vector].ty),
                    dense.padding.unwrap_or(0),
                )?);
            }
            let is_read =
                avoids_gaps || self.folds[index].padded.is_some() || 4 * vector.count() >= vector.len();
            self.folds[index].is_far = is_read && read >= LONG_ROW as f64;
            if let Some(greatest) = dense.picks_greatest.filter(|_| pays && self.folds[index].is_far) {
                let order = Order::new(self.plan.vectors[dense.vector].ty.kind(), greatest);
                self.folds[index].best = common_best(vector, order);
            }
        }
        Ok(())
    }

    /// Whether a pull has no term where its vector has no entry, as when that has one for each vertex with an edge.
    fn meets_no_gap(&self, fold: &VectorFold, vector: &Vector) -> Result<bool> {
        match self.leading(&fold.pull).filter(|it| it.has_columns() && vector.has_arrays()) {
            Some(matrix) => includes(&vector.store().present, matrix.clone().transposed().row_presence()?),
            None => Ok(false),
        }
    }

    /// The cheaper direction, unless it needs a transposition that has not yet proved worth making.
    pub(super) fn cheaper(&self, fold: usize, gather: f64, scatter: f64) -> Direction {
        let (better, worse) = if gather < scatter {
            (Direction::Gather, Direction::Scatter)
        } else {
            (Direction::Scatter, Direction::Gather)
        };
        let missing = |direction| {
            let operands = self.plan.matrices.iter().zip(&self.matrices);
            operands.filter(move |(operand, matrix)| {
                operand.only_if == Some((fold, direction)) && !matrix.has_rows()
            })
        };
        let detour = (gather - scatter).abs() as usize;
        let worthwhile = missing(worse).next().is_some()
            || missing(better).all(|(_, matrix)| matrix.detour_outweighs_transposing(detour));
        if worthwhile { better } else { worse }
    }
}

/// The time of some work when it is shared out.
fn shared(work: f64) -> f64 {
    work / threads::workers_for(work as usize) as f64
}

/// The best value of a vector, if so many positions have it that most long rows will soon meet it. A `nan` has no rank.
fn common_best(vector: &Vector, order: Order) -> Option<u64> {
    let sampled = || sample(vector.len()).filter_map(|position| vector.get(position));
    let best = sampled().max_by_key(|&word| order.key(word))?;
    let is_common =
        sampled().filter(|&word| word == best).count() * POSITIONS_PER_BEST >= sample(vector.len()).len();
    (is_common && vector.has_arrays() && vector.uniform().is_none()).then_some(())?;
    let (store, best_key) = (vector.store(), order.key(best));
    let is_beaten = with_cells!(&store.values, cells => {
        let beats = |cell: u64| (order.key(cell) > best_key) | order.is_nan(cell);
        store.present.iter().zip(cells.iter()).fold(false, |any, (&byte, cell)| any | ((byte == PRESENT) & beats(cell.word())))
    });
    (!is_beaten).then_some(best)
}

/// A value for each position of a vector, with `padding` for the absent ones.
fn padded(vector: &Vector, packing: Packing, padding: u64) -> Result<Words> {
    let mut words = Words::new(packing, vector.len())?;
    let workers = threads::workers_for(words.len() / 4);
    let step = threads::piece_len(workers, words.len());
    with_cells!(&mut words, cells => threads::parallel_each(workers, cells.chunks_mut(step).enumerate(), |(piece, cells)| {
        vector.copy_to(piece * step, padding, cells);
        Ok(())
    }))?;
    Ok(words)
}
