//! Which rank owns which positions of a side.

use std::ops::Range;
use std::rc::Rc;

/// What a row costs beside its entries: its start, and its elements of a few vectors.
const ENTRIES_PER_ROW: u64 = 2;

/// A side in one stretch for each rank, in their order. A stretch may be empty.
#[derive(Clone)]
pub(crate) struct Cuts {
    len: usize,
    ranks: usize,
    /// Where each stretch starts, and the last ends. Without these all are as long.
    starts: Option<Rc<[usize]>>,
}

/// Where one of so many even parts of a length starts.
pub(crate) fn fraction(len: usize, part: usize, parts: usize) -> usize {
    (len as u128 * part as u128 / parts as u128) as usize
}

impl Cuts {
    pub(crate) fn even(len: usize, ranks: usize) -> Self {
        Self { len, ranks, starts: None }
    }

    /// Stretches of like work, given the entries in each run of `2^shift` rows.
    pub(crate) fn balanced(len: usize, ranks: usize, shift: u32, entries: &[u64]) -> Self {
        // The empty rows of a hypersparse matrix cost nothing.
        let of_rows = ENTRIES_PER_ROW
            .saturating_mul(1 << shift)
            .min(entries.iter().sum::<u64>() / entries.len() as u64 + 1);
        let mut before = vec![0];
        entries.iter().for_each(|count| before.push(before[before.len() - 1] + (count + of_rows) as usize));
        let start = |rank| {
            let work = fraction(before[entries.len()], rank, ranks);
            let run = before.partition_point(|&done| done < work);
            let nearest = run - usize::from(run > 0 && work - before[run - 1] < before[run] - work);
            (nearest << shift).min(len)
        };
        Self { len, ranks, starts: Some((0..=ranks).map(start).collect()) }
    }

    #[inline]
    pub(crate) fn start(&self, rank: usize) -> usize {
        self.starts.as_ref().map_or_else(|| fraction(self.len, rank, self.ranks), |starts| starts[rank])
    }

    /// The positions that a rank owns.
    pub(crate) fn of(&self, rank: usize) -> Range<usize> {
        self.start(rank)..self.start(rank + 1)
    }

    /// The rank that owns a position.
    #[inline]
    pub(crate) fn owner(&self, position: usize) -> usize {
        match &self.starts {
            Some(starts) => starts.partition_point(|&start| start <= position) - 1,
            None => (((position as u128 + 1) * self.ranks as u128 - 1) / self.len as u128) as usize,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_position_has_the_owner_whose_stretch_holds_it() {
        for cuts in [Cuts::even(10, 4), Cuts::even(3, 7), Cuts::balanced(10, 4, 1, &[90, 0, 0, 5, 5])] {
            assert_eq!((cuts.start(0), cuts.start(cuts.ranks)), (0, cuts.len));
            assert!((0..cuts.len).all(|position| cuts.of(cuts.owner(position)).contains(&position)));
        }
    }

    #[test]
    fn a_stretch_with_many_entries_is_short() {
        let cuts = Cuts::balanced(32, 2, 2, &[100, 100, 20, 20, 20, 20, 20, 20]);
        assert_eq!([cuts.of(0), cuts.of(1)], [0..8, 8..32]);
    }
}
