//! Drawing a column from each of some rows.
//!
//! A draw inverts the row's running sums at a number that is a hash of the seed and the draw's place.
//!
//! | The matrix's entries are | A draw costs |
//! |---|---|
//! | Known to be equal, as in a graph | A constant |
//! | Any others | A pass over its row, until such passes have cost more than one over the whole matrix |
//! | The same, after that | A search of the row's running sums, which are kept with the matrix |

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::ops::Indices;
use crate::storage::{Matrix, Number, RowsView, Vector};

/// So many draws go through each step together, so that their misses of the cache overlap.
const DRAWS_IN_BATCH: usize = 64;

/// A column for each of the `drawn` rows that has an entry above 0. The entries are of the type of `like`.
///
/// If those are only some of the draws, `number` gives each one's place among all.
pub(crate) fn sample_rows(
    input: &Matrix,
    like: Number,
    drawn: &Indices,
    seed: u64,
    number: impl Fn(usize) -> usize + Sync,
) -> Result<Vector> {
    drawn.fit(input.shape().0)?;
    let rows = input.rows()?;
    let mut chances = Chances { rows, like, sums: None };
    chances.sums = chances.sums_if_worthwhile(input, drawn)?;
    // Threads meet the faults in any order, and the first is to be reported.
    let first_fault = AtomicUsize::new(usize::MAX);
    let draw = |place: usize, extent| {
        chances.slot(drawn.get(place), extent, uniform(seed, number(place))).unwrap_or_else(|Invalid| {
            first_fault.fetch_min(place, Ordering::Relaxed);
            None
        })
    };
    let column = |slot| rows.columns.get(slot) as u64;
    let columns = if rows.occupied.is_some() && drawn.is_all(rows.height) {
        let entries = rows.listed()?.filter_map(|row| Some((row, column(draw(row, rows.extent(row))?))));
        Vector::from_entries(rows.height, rows.count.min(rows.height), None, entries)?
    } else {
        Vector::from_pieces(drawn.len(), |first, present, values| {
            let (mut extents, mut slots) = ([const { 0..0 }; DRAWS_IN_BATCH], [None; DRAWS_IN_BATCH]);
            let batches = present.chunks_mut(DRAWS_IN_BATCH).zip(values.chunks_mut(DRAWS_IN_BATCH));
            for (start, (present, values)) in (first..).step_by(DRAWS_IN_BATCH).zip(batches) {
                let batch = 0..values.len();
                batch.clone().for_each(|at| extents[at] = rows.extent(drawn.get(start + at)));
                batch.clone().for_each(|at| chances.prefetch(&extents[at]));
                batch.clone().for_each(|at| slots[at] = draw(start + at, extents[at].clone()));
                batch.for_each(|at| {
                    (present[at], values[at]) = (slots[at].is_some().into(), slots[at].map_or(0, column))
                });
            }
        })?
    };
    let place = first_fault.into_inner();
    let mut entries = (place < drawn.len()).then(|| rows.row(drawn.get(place))).into_iter().flatten();
    match entries.find(|&(_, word)| !is_chance(like.like(word).to_f64())) {
        None => Ok(columns),
        Some((column, word)) => {
            let message = format!(
                "cannot draw from row {}, which has {} in column {column}",
                number(place),
                like.like(word)
            );
            Err(Error::new(message).with_hint("chances are finite, and not negative"))
        }
    }
}

/// A draw from each row of a matrix that is being made.
#[derive(Clone, Copy)]
pub(crate) struct Draw {
    /// A number of the type of the entries.
    pub(crate) like: Number,
    pub(crate) seed: u64,
    /// Whether every entry counts as 1.
    pub(crate) is_pattern: bool,
}

impl Draw {
    /// Those of a row's `slots` that must stay stored for [`sample_rows`] to give the same: the one that it would draw,
    /// or all if it would refuse them.
    pub(crate) fn prune(self, row: usize, slots: Range<usize>, value: impl Fn(usize) -> u64) -> Range<usize> {
        let chances = slots
            .clone()
            .map(|slot| if self.is_pattern { 1.0 } else { self.like.like(value(slot)).to_f64() });
        match Spread::of(chances.clone()).map(|spread| spread.offset(chances, uniform(self.seed, row))) {
            Ok(Some(offset)) => slots.start + offset..slots.start + offset + 1,
            Ok(None) => 0..0,
            Err(Invalid) => slots,
        }
    }
}

/// A number in [0, 1), by one step of SplitMix64 for each key (Steele, Lea and Flood, 2014).
fn uniform(seed: u64, place: usize) -> f64 {
    let bits = [seed, place as u64].into_iter().fold(0, |state: u64, key| {
        let x = state.wrapping_add(key.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ x >> 31
    });
    (bits >> 11) as f64 * (f64::EPSILON / 2.0)
}

fn is_chance(value: f64) -> bool {
    (0.0..f64::INFINITY).contains(&value)
}

/// A row has an entry that is negative or not finite.
#[derive(Clone, Copy)]
struct Invalid;

/// How the chances of a row's entries compare.
#[derive(Clone, Copy)]
enum Spread {
    /// None is above 0.
    Nothing,
    Even,
    /// They are measured against the greatest, so that their sum cannot overflow.
    Uneven {
        greatest: f64,
    },
}

impl Spread {
    fn of(chances: impl Iterator<Item = f64>) -> Result<Self, Invalid> {
        let (mut least, mut greatest) = (f64::INFINITY, 0.0_f64);
        for chance in chances {
            is_chance(chance).then_some(()).ok_or(Invalid)?;
            (least, greatest) = (least.min(chance), greatest.max(chance));
        }
        Ok(match greatest {
            0.0 => Self::Nothing,
            _ if least == greatest => Self::Even,
            _ => Self::Uneven { greatest },
        })
    }

    /// How many of the chances come before the one at which their running sum passes this `fraction` of their total.
    #[inline]
    fn offset(self, chances: impl ExactSizeIterator<Item = f64> + Clone, fraction: f64) -> Option<usize> {
        match self {
            Self::Nothing => None,
            Self::Even => Some(mark(fraction, chances.len() as f64) as usize),
            Self::Uneven { greatest } => {
                let sums = running_sums(chances, greatest);
                let mark = mark(fraction, sums.clone().last().unwrap_or_default());
                Some(sums.take_while(|&sum| sum <= mark).count())
            }
        }
    }
}

fn running_sums(
    chances: impl Iterator<Item = f64> + Clone,
    greatest: f64,
) -> impl Iterator<Item = f64> + Clone {
    chances.scan(0.0, move |sum, chance| {
        *sum += chance / greatest;
        Some(*sum)
    })
}

/// A fraction of a total, which is less than that however it rounds.
#[inline]
fn mark(fraction: f64, total: f64) -> f64 {
    (fraction * total).min(total.next_down())
}

/// In place of its total, the running sums of a row that is not uneven end with one of these.
const NOTHING: f64 = 0.0;
const EVEN: f64 = -1.0;
const INVALID: f64 = -2.0;

struct Chances<'a> {
    rows: RowsView<'a>,
    like: Number,
    /// The bits of each slot's running sum within its row.
    sums: Option<&'a [u64]>,
}

impl<'a> Chances<'a> {
    fn values(&self, row: usize) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.rows.extent(row).map(move |slot| self.like.like(self.rows.value(row, slot)).to_f64())
    }

    fn spread(&self, row: usize) -> Result<Spread, Invalid> {
        Spread::of(self.values(row).take(if self.rows.uniform.is_some() { 1 } else { usize::MAX }))
    }

    /// The running sums of the matrix, if it has them, or if doing without has by now cost more than making them would.
    fn sums_if_worthwhile(&self, matrix: &'a Matrix, drawn: &Indices) -> Result<Option<&'a [u64]>> {
        if self.rows.uniform.is_some() {
            return Ok(None);
        }
        let kept = matrix.running_sums();
        if kept.sums.get().is_none() {
            let work = match drawn.is_all(self.rows.height) {
                true => self.rows.count,
                false => drawn.iter().map(|row| self.rows.extent(row).len()).fold(0, usize::saturating_add),
            };
            if kept.work.fetch_add(work, Ordering::Relaxed).saturating_add(work) > self.rows.count {
                _ = kept.sums.set(self.all_running_sums()?);
            }
        }
        Ok(kept.sums.get().map(|sums| &sums[..]))
    }

    fn all_running_sums(&self) -> Result<Buf<u64>> {
        let mut sums = Buf::new(self.rows.columns.len())?;
        for row in self.rows.listed()? {
            let own = &mut sums[self.rows.extent(row)];
            let end = match self.spread(row) {
                Ok(Spread::Uneven { greatest }) => {
                    own.iter_mut()
                        .zip(running_sums(self.values(row), greatest))
                        .for_each(|(word, sum)| *word = sum.to_bits());
                    continue;
                }
                Ok(Spread::Nothing) => NOTHING,
                Ok(Spread::Even) => EVEN,
                Err(Invalid) => INVALID,
            };
            own.last_mut().into_iter().for_each(|word| *word = end.to_bits());
        }
        Ok(sums)
    }

    /// Asks for the running sums that a search of these slots reads first.
    #[inline]
    fn prefetch(&self, extent: &Range<usize>) {
        if let Some(sums) = self.sums {
            for slot in [extent.start, extent.start.midpoint(extent.end), extent.end.saturating_sub(1)] {
                memory::prefetch(sums, slot);
            }
        }
    }

    /// The slot, within the `extent` of a row, at which its running sum passes this `fraction` of its total.
    #[inline]
    fn slot(&self, row: usize, extent: Range<usize>, fraction: f64) -> Result<Option<usize>, Invalid> {
        let offset = match self.sums.map(|sums| &sums[extent.clone()]) {
            Some(sums) => match sums.last().map_or(NOTHING, |&word| f64::from_bits(word)) {
                NOTHING => None,
                INVALID => return Err(Invalid),
                EVEN => Some(mark(fraction, sums.len() as f64) as usize),
                total => Some(sums.partition_point(|&sum| f64::from_bits(sum) <= mark(fraction, total))),
            },
            None => self.spread(row)?.offset(self.values(row), fraction),
        };
        Ok(offset.map(|offset| extent.start + offset))
    }
}
