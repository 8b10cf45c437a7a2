//! Where the time of a run went, for `--profile`.
//!
//! Each call of the runtime is timed from its entry point, and charged to its site. Compiling and transposing happen in
//! whichever call first needs them, so their time is taken out of that call and gets a row of its own. Generated code is
//! the same with and without a profile, so what a kernel visits is the runtime's own estimate and not a count.

mod report;
mod work;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use blastoff_abi::{Site, time_spent_compiling};
use rustc_hash::FxHashMap;

use self::work::{Kind, Work};
use crate::context::with_profile;

/// What has been done so far in a run.
pub(crate) struct Profile {
    rows: Vec<Row>,
    /// The row of each site that has been called, if its work is worth one.
    sites: FxHashMap<*const Site, Option<usize>>,
    /// The call that is being timed.
    open: Option<Call>,
    started: Instant,
    /// The time that went into compiling before the run, and that which went into its kernels since.
    compiling: [Duration; 2],
}

/// A place in the source, and the sum of its calls.
#[derive(Clone)]
struct Row {
    place: String,
    source: String,
    advice: String,
    work: Work,
    own: Totals,
    transposing: Totals,
}

#[derive(Clone, Default)]
struct Totals {
    calls: usize,
    time: Duration,
    visited: f64,
    made: usize,
    /// The entries of each call's largest operand.
    given: usize,
    directions: BTreeMap<&'static str, usize>,
}

struct Call {
    row: usize,
    started: Instant,
    /// What [`time_spent_compiling`] and the row's time for transposing were at the start.
    compiling: Duration,
    transposing: Duration,
    /// The entries of the tensors that it has given the program, less those that it has taken to change in place.
    growth: isize,
}

/// What one launch of a kernel is about to do.
pub(crate) struct Launched {
    pub(crate) makes: &'static str,
    pub(crate) visited: f64,
    pub(crate) largest_operand: usize,
    pub(crate) directions: Vec<&'static str>,
}

impl Profile {
    pub(crate) fn new(compiled_in: Duration) -> Self {
        let (rows, sites, open) = Default::default();
        Self { rows, sites, open, started: Instant::now(), compiling: [compiled_in, Duration::ZERO] }
    }

    /// Counts a call of an entry point, and says whether it is timed and so must be [ended](Self::end). One from within
    /// a kernel is part of that kernel.
    #[inline(never)]
    pub(crate) fn begin(&mut self, site: &Site, entry_point: &'static str) -> bool {
        if self.open.is_some() {
            return false;
        }
        let new_row = || {
            self.rows.push(Row::new(site, Work::of(entry_point)?));
            Some(self.rows.len() - 1)
        };
        let Some(row) = *self.sites.entry(site).or_insert_with(new_row) else { return false };
        let Row { work, own, transposing, .. } = &mut self.rows[row];
        own.calls += 1;
        if work.kind != Kind::SingleEntries {
            let (compiling, transposing) = (time_spent_compiling(), transposing.time);
            self.open = Some(Call { row, started: Instant::now(), compiling, transposing, growth: 0 });
        }
        self.open.is_some()
    }

    #[inline(never)]
    pub(crate) fn end(&mut self) {
        let Some(call) = self.open.take() else { return };
        let (row, compiling) = (&mut self.rows[call.row], time_spent_compiling() - call.compiling);
        row.own.time +=
            call.started.elapsed().saturating_sub(compiling + row.transposing.time - call.transposing);
        row.own.made += call.growth.max(0) as usize;
        self.compiling[1] += compiling;
    }

    /// Records that the current call has given the program so many entries, or taken them if that is negative.
    pub(crate) fn grow(&mut self, entries: isize) {
        self.open.iter_mut().for_each(|call| call.growth += entries);
    }

    /// Records what the current call does, which is a launch.
    pub(crate) fn launch(&mut self, launched: Launched) {
        let Some(row) = self.current() else { return };
        row.work.name = launched.makes;
        row.own.visited += launched.visited;
        row.own.given += launched.largest_operand;
        launched.directions.into_iter().for_each(|name| *row.own.directions.entry(name).or_default() += 1);
    }

    fn current(&mut self) -> Option<&mut Row> {
        Some(&mut self.rows[self.open.as_ref()?.row])
    }
}

impl Row {
    fn new(site: &Site, work: Work) -> Self {
        let place = format!("{}:{}:{}", site.file(), site.line(), site.column());
        let (place, source) = match site.library_line() {
            Some((within, source)) => (format!("{place} > {within}"), source),
            None => (place, site.source_line()),
        };
        let (own, transposing) = Default::default();
        Self {
            place,
            source: source.trim().to_owned(),
            advice: site.advice().to_owned(),
            work,
            own,
            transposing,
        }
    }
}

/// Records that the current call has visited so many entries, if the run is profiled.
pub(crate) fn visit(entries: usize) {
    with_profile(|profile| profile.current().into_iter().for_each(|row| row.own.visited += entries as f64));
}

/// Transposes a matrix of so many entries, and charges that apart from the call that needs it.
pub(crate) fn transposing<T>(entries: usize, transpose: impl FnOnce() -> T) -> T {
    let started = with_profile(|_| Instant::now());
    let transposed = transpose();
    with_profile(|profile| {
        let totals = &mut profile.current()?.transposing;
        totals.time += started?.elapsed();
        totals.calls += 1;
        totals.visited += entries as f64;
        totals.made += entries;
        Some(())
    });
    transposed
}
