//! The rows of split tensors that a rank needs, and the plan by which their owners send them.
//!
//! A rank orders its *ghosts*, the needed positions that it does not keep itself, once. After that a fetch is one message
//! from each owner, and none from any other rank. This is the ghost exchange of PETSc's `VecScatter` and of Gluon.
//!
//! What is fetched has either its global positions or, if the halo is *compact*, consecutive *slots* in their order:
//!
//! ```text
//! position  0 1 2 3 4 5 6 7 8 9      own 4..7, ghosts 1, 3 and 9
//! slot        0   1 2 3 4     5
//! ```

use std::ops::Range;

use blastoff_runtime::extension::{self, Positions, extract};
use blastoff_runtime::{Result, Tensor};

use crate::job::Job;
use crate::parcel::{self, Content, Place, place_of};
use crate::shape::Shape;
use crate::wire::{Width, set_bits};

/// Renumbering copies a coordinate of each entry, and saves a position of two vectors for each gap that it closes.
const BYTES_PER_ENTRY: u128 = 4;
const BYTES_PER_GAP: u128 = 18;

pub(crate) struct Halo {
    pub(crate) side: usize,
    /// This rank's own positions, or none of them if it orders the few that it needs as ghosts.
    own: Range<usize>,
    /// In ascending order.
    ghosts: Positions,
    /// How many of those come before its own.
    lower: usize,
    /// The ranks that own ghosts, and the place of the first of each.
    sources: Vec<usize>,
    firsts: Vec<usize>,
    /// The ranks that need some of this one's rows, and which of its share those are.
    orders: Vec<(usize, Positions)>,
    pub(crate) is_compact: bool,
}

/// What a rank needs along a side.
pub(crate) struct Needs<I> {
    pub(crate) side: usize,
    /// In any order, and with repeats.
    pub(crate) positions: I,
    pub(crate) count: usize,
    /// Whether it needs all its own positions too. It takes them anyway if that is little more.
    pub(crate) all_own: bool,
    pub(crate) may_renumber: bool,
}

impl Halo {
    /// Has all ranks tell each other what they need.
    pub(crate) fn new(job: &Job, needs: Needs<impl Iterator<Item = usize>>) -> Result<Self> {
        let Needs { side, positions, count, all_own, may_renumber } = needs;
        let (cuts, mut own, width) = (job.cuts(side), job.own(side), Width::of(side));
        if !all_own && count < own.len() / 2 {
            own.end = own.start;
        }
        let ghosts = distinct(side, count, positions, &own)?;
        let place = |position| place_of(&ghosts, position).unwrap_or_else(|place| place);
        let bounds: Vec<_> = (0..=job.link.size).map(|rank| place(cuts.start(rank))).collect();
        let order = |rank: usize| {
            let (mut bytes, start) = (Vec::new(), cuts.start(rank));
            (bounds[rank]..bounds[rank + 1]).for_each(|at| width.put(&mut bytes, ghosts.get(at) - start));
            bytes
        };
        let orders = job.link.all_to_all((0..job.link.size).map(order).collect());
        let rows =
            |bytes: &[u8]| Positions::listed(job.own(side).len(), bytes.len() / width.0, width.all(bytes));
        let orders = orders.iter().enumerate().filter(|(_, bytes)| !bytes.is_empty());
        let orders = orders.map(|(rank, bytes)| Ok((rank, rows(bytes)?))).collect::<Result<_>>()?;
        let sources: Vec<_> = (0..job.link.size).filter(|&rank| bounds[rank] < bounds[rank + 1]).collect();
        let gaps = (side - own.len() - ghosts.len()) as u128;
        Ok(Self {
            side,
            lower: place(own.start),
            firsts: sources.iter().map(|&rank| bounds[rank]).collect(),
            is_compact: may_renumber && gaps * BYTES_PER_GAP > count as u128 * BYTES_PER_ENTRY,
            own,
            ghosts,
            sources,
            orders,
        })
    }

    /// The height of what is fetched.
    pub(crate) fn len(&self) -> usize {
        if self.is_compact { self.own.len() + self.ghosts.len() } else { self.side }
    }

    /// The rows of what is fetched that are this rank's own positions, if it keeps those.
    pub(crate) fn own_rows(&self) -> Range<usize> {
        if self.is_compact { self.lower..self.lower + self.own.len() } else { self.own.clone() }
    }

    /// The row of what is fetched for the ghost at a place.
    fn slot_of_ghost(&self, place: usize) -> usize {
        if place < self.lower { place } else { place + self.own.len() }
    }

    /// The position that a row of what is fetched stands for.
    pub(crate) fn position(&self, row: usize) -> usize {
        match row {
            _ if !self.is_compact => row,
            _ if row < self.lower => self.ghosts.get(row),
            _ if row < self.own_rows().end => self.own.start + row - self.lower,
            _ => self.ghosts.get(row - self.own.len()),
        }
    }

    /// The opposite of [`Self::position`], for the positions that were needed.
    pub(crate) fn rows(&self) -> impl Fn(usize) -> usize {
        // For each 64 positions, a bit for each that is a ghost, and the count of ghosts before them.
        let mut runs = Vec::new();
        if self.is_compact && self.side / 64 <= self.ghosts.len() {
            runs = vec![(0u64, 0); self.side.div_ceil(64)];
            self.ghosts.iter().for_each(|ghost| runs[ghost / 64].0 |= 1 << (ghost % 64));
            runs.iter_mut().fold(0, |before, run| {
                run.1 = before;
                before + run.0.count_ones() as usize
            });
        }
        move |position| match runs.get(position / 64) {
            _ if !self.is_compact => position,
            _ if self.own.contains(&position) => self.lower + position - self.own.start,
            Some((bits, before)) => {
                self.slot_of_ghost(before + (bits & !(u64::MAX << (position % 64))).count_ones() as usize)
            }
            None => self.slot_of_ghost(place_of(&self.ghosts, position).expect("the position was needed")),
        }
    }

    /// The needed rows of the tensor of which this rank has the `share`, and of a matrix only some columns.
    pub(crate) fn fetch(&self, job: &Job, share: &Tensor, columns: &Positions) -> Result<Tensor> {
        let parcel = |rows| match share {
            Tensor::Vector(vector) => Ok(parcel::pack_at(vector, rows)),
            Tensor::Matrix(_) => parcel::pack(&extract(share, rows, columns)?),
        };
        let outgoing = self.orders.iter().map(|(rank, rows)| Ok((*rank, parcel(rows)?)));
        let received = job.link.exchange(&mut outgoing.collect::<Result<Vec<_>>>()?, &self.sources);
        let place = |&first: &usize| match self.is_compact {
            true => Place::From(self.slot_of_ghost(first)),
            false => Place::Among(&self.ghosts, first),
        };
        let mut pieces: Vec<_> =
            received.into_iter().map(Content::Parcel).zip(self.firsts.iter().map(place)).collect();
        if !self.own.is_empty() {
            let own = Content::Kept(extract(share, &(0..self.own.len()).into(), columns)?);
            pieces.insert(
                self.firsts.partition_point(|&first| first < self.lower),
                (own, Place::From(self.own_rows().start)),
            );
        }
        let shape = Shape { sides: [self.len(), columns.len()], ..Shape::of(share) };
        parcel::join(shape, pieces, extension::narrowing(share))
    }
}

/// About `count` positions in ascending order, each once, but for those that are `own`.
fn distinct(
    side: usize,
    count: usize,
    positions: impl Iterator<Item = usize>,
    own: &Range<usize>,
) -> Result<Positions> {
    if side / 64 > count {
        let mut sorted: Vec<_> = positions.filter(|position| !own.contains(position)).collect();
        sorted.sort_unstable();
        sorted.dedup();
        return Positions::listed(side, sorted.len(), sorted.into_iter());
    }
    let mut marks = vec![0u64; side.div_ceil(64)];
    positions.for_each(|position| marks[position / 64] |= 1 << (position % 64));
    // To pass over those as they come would take a branch that cannot be predicted.
    own.clone().for_each(|position| marks[position / 64] &= !(1 << (position % 64)));
    let marked =
        marks.iter().enumerate().flat_map(|(at, &word)| set_bits(word).map(move |bit| 64 * at + bit));
    Positions::listed(side, marks.iter().map(|word| word.count_ones() as usize).sum(), marked)
}
