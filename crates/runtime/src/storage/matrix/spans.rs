//! Which columns each group of rows reaches.
//!
//! In a mesh or a road network whose near vertices have near numbers, a group reaches only a short span of the columns.
//! A thread that wants some columns can then pass over most groups. A few long edges spoil only their own.

use std::ops::Range;

use super::Matrix;
use crate::memory::Buf;
use crate::sample::sampled;
use crate::settings::Settings;
use crate::storage::RowsView;

pub(crate) const ROWS_IN_GROUP: usize = 64;

/// A row is local if it stays within this fraction of the width from the diagonal.
const NEAR: usize = 8;

/// Spans are found only if about this fraction of the entries are in local rows.
const LOCAL: f64 = 0.9;

impl Matrix {
    /// For each group of rows, its first column and the end of its columns, unless few groups would be short.
    pub(crate) fn spans(&self) -> Option<&[[usize; 2]]> {
        let rows = self.rows().ok()?;
        let find = || {
            let local_entries = |row| {
                let is_near = |column: usize| column.abs_diff(row) <= rows.width / NEAR;
                usize::from(span(rows, row..row + 1).into_iter().all(is_near)) * rows.extent(row).len()
            };
            let all_entries = sampled(rows.height, |row| rows.extent(row).len());
            if sampled(rows.height, local_entries) < LOCAL * all_entries && !Settings::current().force.threads
            {
                return None;
            }
            let mut spans = Buf::new(rows.height.div_ceil(ROWS_IN_GROUP)).ok()?;
            for (first, slot) in (0..).step_by(ROWS_IN_GROUP).zip(spans.iter_mut()) {
                *slot = span(rows, first..rows.height.min(first + ROWS_IN_GROUP));
            }
            Some(spans)
        };
        self.summary().spans.get_or_init(find).as_deref()
    }
}

/// It ends before it begins if the rows are empty.
fn span(rows: RowsView<'_>, group: Range<usize>) -> [usize; 2] {
    group.map(|row| rows.extent(row)).filter(|extent| !extent.is_empty()).fold(
        [usize::MAX, 0],
        |span, extent| {
            [span[0].min(rows.columns.get(extent.start)), span[1].max(rows.columns.get(extent.end - 1) + 1)]
        },
    )
}
