//! A priority queue that gives about so many of its best entries at once, in no order.
//!
//! It is a quicksort that is carried only as far as it is needed (Paredes and Navarro, "Optimal incremental sorting",
//! 2006). So it suits any spread of keys, and nobody has to choose the width of a bucket.

use crate::error::Result;
use crate::memory::Buf;

/// A key, of which the greater is the better, and a vertex.
pub(super) type Entry = [u64; 2];

/// How many keys are looked at to split a pile.
const SAMPLES: usize = 7;

/// The entries whose keys are at least a bound, but for those in later piles.
struct Pile {
    least: u64,
    entries: Buf<Entry>,
}

pub(super) struct Queue {
    /// From the worst to the best. The first takes any key.
    piles: Vec<Pile>,
}

impl Queue {
    pub(super) fn new() -> Self {
        Self { piles: vec![Pile { least: 0, entries: Buf::default() }] }
    }

    #[inline]
    pub(super) fn push(&mut self, entry: Entry) -> Result<()> {
        // There are few piles, and to count takes no branch that is hard to predict.
        let place = self.piles[1..].iter().filter(|pile| pile.least <= entry[0]).count();
        self.piles[place].entries.push(entry)
    }

    /// Takes out some best entries, if there are any. They are more than `most` only if all have one key.
    pub(super) fn take(&mut self, most: usize) -> Result<Option<Buf<Entry>>> {
        loop {
            let is_last = self.piles.len() == 1;
            let pile = self.piles.last_mut().expect("the first pile stays");
            match pile.entries.len() {
                0 if is_last => return Ok(None),
                0 => drop(self.piles.pop()),
                len => match if len > most { pile.split()? } else { None } {
                    Some(better) => self.piles.push(better),
                    None => return Ok(Some(std::mem::take(&mut pile.entries))),
                },
            }
        }
    }
}

impl Pile {
    /// Takes out the better part, unless all keys are equal.
    fn split(&mut self) -> Result<Option<Self>> {
        let len = self.entries.len();
        let mut samples: [u64; SAMPLES] =
            std::array::from_fn(|at| self.entries[(2 * at + 1) * len / (2 * SAMPLES)][0]);
        let median = *samples.select_nth_unstable(SAMPLES / 2).1;
        let has = |test: fn(&u64, &u64) -> bool| {
            samples.iter().chain(self.entries.iter().map(|entry| &entry[0])).any(|key| test(key, &median))
        };
        let least = match () {
            () if has(u64::lt) => median,
            () if has(u64::gt) => median + 1,
            () => return Ok(None),
        };
        let (mut better, mut taken) = (Buf::new(len)?, 0);
        let (worse, slots) = (&mut self.entries[..], &mut better[..]);
        for at in 0..len {
            let entry = worse[at];
            (slots[taken], worse[at - taken]) = (entry, entry);
            taken += usize::from(entry[0] >= least);
        }
        self.entries.set_len(len - taken);
        better.set_len(taken);
        Ok(Some(Self { least, entries: better }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_batch_is_the_best_of_what_is_left() {
        let (mut queue, mut waiting) = (Queue::new(), Vec::new());
        for round in 0..400_u64 {
            for vertex in (round < 100).then_some(0..30).into_iter().flatten() {
                let entry = [(round * 30 + vertex).pow(2) % 997, vertex];
                queue.push(entry).unwrap();
                waiting.push(entry[0]);
            }
            let mut taken: Vec<_> =
                queue.take(20).unwrap().iter().flat_map(|it| it.iter().map(|it| it[0])).collect();
            taken.sort_unstable();
            waiting.sort_unstable();
            assert_eq!(taken.is_empty(), waiting.is_empty());
            assert!(taken.len() <= 20 || taken.first() == taken.last());
            assert_eq!(taken, waiting.split_off(waiting.len() - taken.len()));
        }
    }
}
