//! Rows that wait to be relaxed together, and the call of the generated code that does so.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::Fixpoint;
use super::queue::{Entry, Queue};
use crate::error::{Error, Result};
use crate::guard::guard;
use crate::memory::{Buf, prefetch};
use crate::storage::{RowsView, Words, with_cells, with_coords};
use crate::threads::{self, Deal};

/// A batch is relaxed once it has this many edges, which bounds the room for its offers.
const MOST_EDGES: usize = 1 << 17;

/// The row of a hub is listed in pieces of this length, so that threads can share it.
const LONGEST_ROW: usize = 1 << 10;

/// What an edge costs here, in the entries that a kernel visits in the same time.
const WORK_PER_EDGE: usize = 4;

/// So many rows are asked for as they are added, and a key so many offers before it is compared.
const FIRST_ROWS: usize = 256;
const OFFERS_AHEAD: usize = 16;

pub(super) struct Batch<'a> {
    fixpoint: &'a Fixpoint<'a>,
    edges: RowsView<'a>,
    /// Those of the edges, unless they are uniform.
    values: Option<&'a Words>,
    /// For each row: its first slot, its end, the value of its vertex, and the edges of the rows before it.
    rows: Buf<[u64; 4]>,
    edge_count: usize,
    offers: Buf<Entry>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(fixpoint: &'a Fixpoint<'a>) -> Result<Self> {
        let edges = fixpoint.edges.rows()?;
        Ok(Self {
            fixpoint,
            edges,
            values: edges.values_for_kernel(fixpoint.edge_type)?,
            rows: Buf::default(),
            edge_count: 0,
            offers: Buf::default(),
        })
    }

    /// Adds the row of a vertex that has this key, and gives its length.
    #[inline]
    pub(super) fn add(&mut self, vertex: usize, key: u64) -> Result<usize> {
        let extent = self.edges.extent(vertex);
        let value = self.fixpoint.order.word(key);
        for start in extent.clone().step_by(LONGEST_ROW) {
            let (end, before) = (extent.end.min(start + LONGEST_ROW), self.edge_count + start - extent.start);
            self.rows.push([start as u64, end as u64, value, before as u64])?;
        }
        if self.rows.len() <= FIRST_ROWS {
            with_coords!(&self.edges.columns, columns => prefetch(columns, extent.start));
            if let Some(values) = self.values {
                with_cells!(values, cells => prefetch(cells, extent.start));
            }
        }
        self.edge_count += extent.len();
        Ok(extent.len())
    }

    /// Asks for the place of a row that may soon be added.
    #[inline]
    pub(super) fn expect(&self, vertex: usize) {
        prefetch(&self.edges.starts, vertex);
    }

    pub(super) fn is_full(&self) -> bool {
        self.edge_count >= MOST_EDGES
    }

    /// Raises the `keys` of the vertices that get better offers, and queues them. Says whether no offer was a `nan`, or
    /// better than the value that it came from.
    pub(super) fn relax(&mut self, keys: &mut Buf<u64>, queue: &mut Queue) -> Result<bool> {
        assert!(keys.len() >= self.edges.width);
        (self.fixpoint.check_interrupt)()?;
        crate::profile::visit(self.edge_count);
        if self.offers.len() < self.edge_count {
            self.offers = Buf::new(self.edge_count.next_power_of_two())?;
        }
        let code = self.fixpoint.relax.code(self.edges.columns.width()).map_err(Error::new)?;
        let uniform = self.edges.uniform.unwrap_or_default();
        // One value stands for all by a mask that makes each slot 0.
        let (values, slot_mask) =
            self.values.map_or((&raw const uniform as u64, 0), |values| (values.raw(0) as u64, u64::MAX));
        let is_narrowed = self.values.is_some() && self.edges.is_narrowed(self.fixpoint.edge_type);
        let workers = threads::workers_for(self.edge_count * WORK_PER_EDGE);
        let shared = [
            self.edges.columns.as_raw() as u64,
            values,
            values,
            is_narrowed.into(),
            slot_mask,
            keys.as_raw() as u64,
        ];
        let (rows, offers, captured) = (&self.rows[..], &self.offers, self.fixpoint.captured);

        let piece = |edges: Range<usize>| {
            let [first, end] =
                [edges.start, edges.end].map(|edge| rows.partition_point(|row| (row[3] as usize) < edge));
            (first < end).then(|| (&rows[first..end], AtomicUsize::new(0)))
        };
        let pieces: smallvec::SmallVec<[_; 16]> =
            threads::pieces(workers, self.edge_count).filter_map(piece).collect();
        let is_lawful = AtomicBool::new(true);
        threads::parallel(workers, pieces.len(), Deal::InRuns, |_, task| {
            let (piece, count) = &pieces[task];
            let own = [
                piece.as_ptr() as u64,
                piece.len() as u64,
                offers.as_raw().wrapping_add(piece[0][3] as usize) as u64,
            ];
            let arguments: smallvec::SmallVec<[_; 16]> =
                shared.iter().chain(&own).chain(captured).copied().collect();
            let mut results = [0; 2];
            // SAFETY: the closure owns nothing, and the compiler gave the part these parameters and two results. It
            // reads the rows' slots and `keys`, which is as long as the rows are wide. It writes at most one offer for
            // each slot, in this task's own stretch of `offers`.
            unsafe { guard(|| code(arguments.as_ptr(), results.as_mut_ptr()))? };
            count.store(results[0] as usize, Ordering::Relaxed);
            if results[1] != 0 {
                is_lawful.store(false, Ordering::Relaxed);
            }
            Ok(())
        })?;
        let keys = &mut keys[..];
        for (piece, count) in pieces {
            let offers = &offers[piece[0][3] as usize..][..count.into_inner()];
            for (at, &[key, vertex]) in offers.iter().enumerate() {
                offers.get(at + OFFERS_AHEAD).inspect(|later| prefetch(keys, later[1] as usize));
                if key > keys[vertex as usize] {
                    keys[vertex as usize] = key;
                    prefetch(&self.edges.starts, vertex as usize);
                    queue.push([key, vertex])?;
                }
            }
        }
        self.rows.set_len(0);
        self.edge_count = 0;
        Ok(is_lawful.into_inner())
    }
}
