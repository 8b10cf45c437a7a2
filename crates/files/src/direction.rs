//! Edges that go both ways.
//!
//! Some files list an undirected edge once, and some once in each direction. Only those of the first kind need
//! their edges mirrored, so the two are told apart by whether the listed edges are their own reverse.

use std::hash::{BuildHasher, BuildHasherDefault};

use rayon::prelude::*;

use crate::entries::{Chunk, Coordinate, Symmetry};
use crate::team::Team;

/// Which of a file's edges are undirected.
pub(crate) enum Undirected {
    All,
    /// Those at these indices of each chunk.
    Listed(Vec<Vec<u32>>),
}

/// Completes the way back for each undirected edge: by a further chunk, or by the symmetry that it gives.
pub(crate) fn complete<C: Coordinate>(
    chunks: &mut Vec<Chunk<C>>,
    undirected: Undirected,
    team: Team,
) -> Symmetry {
    match undirected {
        Undirected::Listed(lists) if !team.any(lists.iter().any(|list| !list.is_empty())) => {
            Symmetry::General
        }
        Undirected::Listed(lists)
            if team
                .any(lists.iter().zip(&*chunks).any(|(list, chunk)| list.len() < chunk.positions.len())) =>
        {
            let mut reversed = Chunk::with_capacity(lists.iter().map(Vec::len).sum());
            for (list, chunk) in lists.iter().zip(&*chunks) {
                let edges = list.iter().map(|&index| chunk.entry(index as usize));
                edges
                    .filter(|([from, to], _)| from != to)
                    .for_each(|([from, to], weight)| reversed.push([to, from], weight));
            }
            if team.sum(imbalance(edges_of(&reversed))) != 0 {
                chunks.push(reversed);
            }
            Symmetry::General
        }
        _ if is_listed_both_ways(chunks, team) => Symmetry::ListedBothWays,
        _ => Symmetry::Symmetric,
    }
}

/// Whether each edge comes as often as its reverse, with the same weight.
pub(crate) fn is_listed_both_ways<C: Coordinate>(chunks: &[Chunk<C>], team: Team) -> bool {
    team.sum(chunks.par_iter().map(|chunk| imbalance(edges_of(chunk))).reduce(|| 0, u64::wrapping_add)) == 0
}

/// The ends of each edge, and the bits of its weight.
fn edges_of<C: Coordinate>(chunk: &Chunk<C>) -> impl Iterator<Item = ([u64; 2], u64)> {
    let edges = (0..chunk.positions.len()).map(|index| chunk.entry(index));
    edges.map(|(ends, weight)| (ends.map(Into::into), (weight + 0.0).to_bits()))
}

/// The sum over the edges of a hash of each, less that of its reverse.
///
/// It is 0 if each edge comes as often as its reverse with the same weight, and otherwise once in 2⁶⁴. That takes
/// one pass and no memory, where comparing the two lists would take two sorts.
pub(crate) fn imbalance(edges: impl Iterator<Item = ([u64; 2], u64)>) -> u64 {
    let hasher = BuildHasherDefault::<std::hash::DefaultHasher>::default();
    edges.fold(0, |sum: u64, ([from, to], weight)| {
        let hash = hasher.hash_one([from.min(to), from.max(to), weight]);
        sum.wrapping_add(hash.wrapping_mul(from.cmp(&to) as i64 as u64))
    })
}
