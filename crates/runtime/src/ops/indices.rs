//! Lists of positions, for selecting and building.

use std::sync::atomic::{AtomicBool, Ordering};

use super::build::Column;
use super::rule::BATCH;
use crate::error::{Error, Result};
use crate::memory;
use crate::storage::{Coord, Coords, Element, Number, Vector, width_for, with_coords};
use crate::threads;

/// A list of positions. The common kinds take no memory.
pub(crate) enum Indices {
    Range {
        start: usize,
        len: usize,
    },
    Repeat {
        position: usize,
        len: usize,
    },
    List {
        positions: Coords,
        /// Above all of them.
        bound: usize,
    },
}

/// What the indices in a vector must be.
#[derive(Clone, Copy)]
pub(crate) struct Bounds<'a> {
    /// The size of the dimension.
    pub(crate) bound: usize,
    /// How many positions each index stands for.
    pub(crate) height: usize,
    /// What an error calls an index.
    pub(crate) noun: &'a str,
}

impl Bounds<'_> {
    /// The position that an index names, if it is valid.
    #[inline]
    fn position(self, index: Number) -> Option<usize> {
        let position = usize::try_from(index.whole()?).ok()?;
        (position.checked_add(self.height)? <= self.bound).then_some(position)
    }

    /// Writes the position for each word of the type of `like`, and says whether all are valid.
    fn convert(self, like: Number, words: &[u64], positions: &mut [impl Coord]) -> bool {
        /// Added to a smaller number that is not negative, this leaves its nearest integer in the low bits.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let pairs = words.iter().zip(positions);
        let end = self.bound.saturating_add(1).saturating_sub(self.height) as f64;
        if like.element == Element::F64 && end < SHIFT {
            return pairs.fold(true, |valid, (&word, position)| {
                let index = f64::from_bits(word);
                *position = Coord::new(((index + SHIFT).to_bits() ^ SHIFT.to_bits()) as usize);
                valid & (0.0 <= index) & (index < end) & (index + SHIFT - SHIFT == index)
            });
        }
        pairs.fold(true, |valid, (&word, position)| {
            let found = self.position(like.like(word));
            *position = Coord::new(found.unwrap_or(0));
            valid & found.is_some()
        })
    }

    fn check(self, index: Number) -> Result<usize> {
        let Self { bound, height, noun } = self;
        self.position(index).ok_or_else(|| {
            Error::new(match (index.whole(), height) {
                (None, _) => format!("{noun} {index} is not a whole number"),
                (_, 1) => format!("{noun} {index} is out of bounds for a size of {bound}"),
                _ => format!("a block of {height} at {noun} {index} is out of bounds for a size of {bound}"),
            })
        })
    }
}

impl Indices {
    /// Checks each element of a vector, stored or not.
    pub(crate) fn check(vector: &Vector, absent: Number, bounds: Bounds<'_>) -> Result<Self> {
        let (len, index) = (vector.len(), |at| absent.like(vector.get(at).unwrap_or(absent.word)));
        if len == 0 {
            return Ok(Self::Range { start: 0, len });
        }
        let first = bounds.check(index(0))?;
        let is_consecutive = || (1..len).all(|at| bounds.position(index(at)) == Some(first + at));
        let starts =
            if len > 1 && (vector.count() == 0 || vector.count() == len && vector.uniform().is_some()) {
                Self::Repeat { position: first, len }
            } else if is_consecutive() {
                Self::Range { start: first, len }
            } else {
                Self::List {
                    positions: list(vector, absent, bounds)?,
                    bound: bounds.bound + 1 - bounds.height.max(1),
                }
            };
        starts.into_blocks(bounds)
    }

    /// Replaces each position by the `height` positions from it on.
    fn into_blocks(self, Bounds { bound, height, .. }: Bounds<'_>) -> Result<Self> {
        match (self.len(), height) {
            (_, 1) => Ok(self),
            (1, _) | (_, 0) => Ok(Self::Range { start: self.get(0), len: height }),
            (len, _) => {
                memory::ensure(len as u128 * height as u128, width_for(bound).bytes())?;
                let mut positions = Coords::with_capacity(width_for(bound), len * height)?;
                self.iter().flat_map(|start| start..start + height).try_for_each(|at| positions.push(at))?;
                Ok(Self::List { positions, bound })
            }
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Range { len, .. } | Self::Repeat { len, .. } => *len,
            Self::List { positions, .. } => positions.len(),
        }
    }

    #[inline]
    pub(crate) fn get(&self, at: usize) -> usize {
        match self {
            Self::Range { start, .. } => start + at,
            Self::Repeat { position, .. } => *position,
            Self::List { positions, .. } => positions.get(at),
        }
    }

    /// Fills a batch with the positions from `start` on. A list of length 1 repeats.
    pub(super) fn copy_to(&self, start: usize, batch: &mut [usize]) {
        match self {
            _ if self.len() == 1 => batch.fill(self.get(0)),
            Self::List { positions, .. } => with_coords!(positions, positions => {
                batch.iter_mut().zip(&positions[start..]).for_each(|(slot, position)| *slot = position.get());
            }),
            _ => (start..).zip(batch).for_each(|(at, slot)| *slot = self.get(at)),
        }
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        (0..self.len()).map(|at| self.get(at))
    }

    /// Whether this is every position of a dimension, in order.
    pub(crate) fn is_all(&self, dimension: usize) -> bool {
        matches!(*self, Self::Range { start: 0, len } if len == dimension)
    }

    /// Checks that all positions lie in a dimension, which the compiler should have made sure of.
    pub(crate) fn fit(&self, dimension: usize) -> Result<()> {
        let fits = match *self {
            Self::Range { start, len } => {
                len == 0 || start.checked_add(len).is_some_and(|end| end <= dimension)
            }
            Self::Repeat { position, .. } => position < dimension,
            Self::List { bound, .. } => bound <= dimension || self.iter().all(|at| at < dimension),
        };
        if fits {
            Ok(())
        } else {
            Err(Error::new(format!("an index is out of bounds for a size of {dimension}")))
        }
    }
}

fn list(vector: &Vector, absent: Number, bounds: Bounds<'_>) -> Result<Coords> {
    let (len, column) = (vector.len(), Column::Vector { vector, absent: absent.word });
    let mut positions = Coords::new(width_for(bounds.bound), len)?;
    let workers = threads::workers_for(len);
    let step = threads::piece_len(workers, len);
    let valid = AtomicBool::new(true);
    with_coords!(&mut positions, array => {
        threads::parallel_each(workers, array.chunks_mut(step).enumerate(), |(piece, slots)| {
            let mut words = [0; BATCH];
            for (start, slots) in (piece * step..).step_by(BATCH).zip(slots.chunks_mut(BATCH)) {
                column.copy_to(start, &mut words[..slots.len()]);
                if !bounds.convert(absent, &words, slots) {
                    valid.store(false, Ordering::Relaxed);
                }
            }
            Ok(())
        })
    })?;
    if !valid.into_inner() {
        // Report the first, whichever thread met one.
        (0..len).try_for_each(|at| bounds.check(absent.like(column.get(at))).map(drop))?;
    }
    Ok(positions)
}
