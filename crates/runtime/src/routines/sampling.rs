//! Drawing a column from each of some rows.
//!
//! A draw inverts the row's running sums at a number that is a hash of the seed and the draw's place.
//!
//! | The row's entries are | A draw costs |
//! |---|---|
//! | Known to be equal, as in a graph | A constant |
//! | Few | One pass over them |
//! | Many | A search of their running sums, which are made once for all draws from that row |

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::ops::Indices;
use crate::storage::{Matrix, Number, RowsView, Vector};

/// A row with no more entries than this is summed afresh for each draw.
const SHORT_ROW: usize = 32;

/// A column for each of the `drawn` rows that has an entry above 0. The entries are of the type of `like`.
pub(crate) fn sample_rows(input: &Matrix, like: Number, drawn: &Indices, seed: u64) -> Result<Vector> {
    drawn.fit(input.shape().0)?;
    let rows = input.rows()?;
    let mut chances = Chances { rows, like, long_rows: FxHashMap::default(), sums: Buf::default() };
    if rows.uniform.is_none() && !matches!(drawn, Indices::Range { .. }) {
        drawn.iter().try_for_each(|row| chances.remember(row))?;
    }
    // Threads meet the faults in any order, and the first is to be reported.
    let first_fault = AtomicUsize::new(usize::MAX);
    let draw = |place: usize| {
        chances.draw(drawn.get(place), uniform(seed, place)).unwrap_or_else(|Invalid| {
            first_fault.fetch_min(place, Ordering::Relaxed);
            None
        })
    };
    let columns = if rows.occupied.is_some() && drawn.is_all(rows.height) {
        let entries = rows.listed()?.filter_map(|row| Some((row, draw(row)?)));
        Vector::from_entries(rows.height, rows.count.min(rows.height), None, entries)?
    } else {
        Vector::from_fn(drawn.len(), draw)?
    };
    let place = first_fault.into_inner();
    let mut entries = (place < drawn.len()).then(|| rows.row(drawn.get(place))).into_iter().flatten();
    match entries.find(|&(_, word)| !is_chance(like.like(word).to_f64())) {
        None => Ok(columns),
        Some((column, word)) => {
            let message =
                format!("cannot draw from row {place}, which has {} in column {column}", like.like(word));
            Err(Error::new(message).with_hint("chances are finite, and not negative"))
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

struct Chances<'a> {
    rows: RowsView<'a>,
    like: Number,
    /// The long rows that are drawn from, each with its part of the `sums`.
    long_rows: FxHashMap<usize, (Result<Spread, Invalid>, Range<usize>)>,
    /// The bits of floats.
    sums: Buf<u64>,
}

impl<'a> Chances<'a> {
    fn values(&self, row: usize) -> impl Iterator<Item = f64> + Clone + use<'a> {
        let (rows, like) = (self.rows, self.like);
        rows.extent(row).map(move |slot| like.like(rows.value(row, slot)).to_f64())
    }

    fn running_sums(&self, row: usize, greatest: f64) -> impl Iterator<Item = f64> + Clone + use<'a> {
        self.values(row).scan(0.0, move |sum, value| {
            *sum += value / greatest;
            Some(*sum)
        })
    }

    fn spread(&self, row: usize) -> Result<Spread, Invalid> {
        let (mut least, mut greatest) = (f64::INFINITY, 0.0_f64);
        for value in self.values(row).take(if self.rows.uniform.is_some() { 1 } else { usize::MAX }) {
            is_chance(value).then_some(()).ok_or(Invalid)?;
            (least, greatest) = (least.min(value), greatest.max(value));
        }
        Ok(match greatest {
            0.0 => Spread::Nothing,
            _ if least == greatest => Spread::Even,
            _ => Spread::Uneven { greatest },
        })
    }

    /// Makes the running sums of a row, if it is long and they have not been made.
    fn remember(&mut self, row: usize) -> Result<()> {
        if self.rows.extent(row).len() > SHORT_ROW && !self.long_rows.contains_key(&row) {
            let (spread, start) = (self.spread(row), self.sums.len());
            if let Ok(Spread::Uneven { greatest }) = spread {
                self.running_sums(row, greatest).try_for_each(|sum| self.sums.push(sum.to_bits()))?;
            }
            self.long_rows.insert(row, (spread, start..self.sums.len()));
        }
        Ok(())
    }

    /// The column at which a row's running sum passes this `fraction` of its total.
    #[inline]
    fn draw(&self, row: usize, fraction: f64) -> Result<Option<u64>, Invalid> {
        let extent = self.rows.extent(row);
        let known = if extent.len() > SHORT_ROW { self.long_rows.get(&row) } else { None };
        let mark = |total: f64| (fraction * total).min(total.next_down());
        let offset = match (known.map_or_else(|| self.spread(row), |known| known.0)?, known) {
            (Spread::Nothing, _) => return Ok(None),
            (Spread::Even, _) => mark(extent.len() as f64) as usize,
            (Spread::Uneven { .. }, Some((_, sums))) => {
                let mark = mark(f64::from_bits(self.sums[sums.end - 1]));
                self.sums[sums.clone()].partition_point(|&sum| f64::from_bits(sum) <= mark)
            }
            (Spread::Uneven { greatest }, None) => {
                let sums = self.running_sums(row, greatest);
                let mark = mark(sums.clone().last().unwrap_or_default());
                sums.take_while(|&sum| sum <= mark).count()
            }
        };
        Ok(Some(self.rows.columns.get(extent.start + offset) as u64))
    }
}
