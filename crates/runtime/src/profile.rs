//! Where the time of a run went, for `--profile`.
//!
//! Each call of the runtime is timed from its entry point, and charged to its site. Compiling, and [`deferred`] work
//! such as transposing, happen in whichever call first needs them, so their time is taken out of that call. Generated
//! code is the same with and without a profile, so what a kernel visits is the runtime's own estimate and not a count.

mod report;
mod work;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use blastoff_abi::{Site, time_spent_compiling};
use rustc_hash::FxHashMap;

use self::work::Kind;
pub(crate) use self::work::Work;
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
    deferred: BTreeMap<Work, Totals>,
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
    /// What [`time_spent_compiling`] was at the start.
    compiling: Duration,
    /// How much of it has gone into [`deferred`] work.
    deferred: Duration,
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
        let Row { work, own, .. } = &mut self.rows[row];
        own.calls += 1;
        if work.kind != Kind::SingleEntries {
            let (started, compiling) = (Instant::now(), time_spent_compiling());
            self.open = Some(Call { row, started, compiling, deferred: Duration::ZERO, growth: 0 });
        }
        self.open.is_some()
    }

    #[inline(never)]
    pub(crate) fn end(&mut self) {
        let Some(call) = self.open.take() else { return };
        let (row, compiling) = (&mut self.rows[call.row], time_spent_compiling() - call.compiling);
        row.own.time += call.started.elapsed().saturating_sub(compiling + call.deferred);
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
        let (own, deferred) = Default::default();
        Self {
            place,
            source: source.trim().to_owned(),
            advice: site.advice().to_owned(),
            work,
            own,
            deferred,
        }
    }
}

/// Records that the current call has visited so many entries, if the run is profiled.
pub(crate) fn visit(entries: usize) {
    with_profile(|profile| profile.current().into_iter().for_each(|row| row.own.visited += entries as f64));
}

/// Does work on so many entries that an earlier operation put off, and charges it apart from the call that now needs it.
pub(crate) fn deferred<T>(work: Work, entries: usize, body: impl FnOnce() -> T) -> T {
    let start = with_profile(|profile| Some((Instant::now(), profile.open.as_ref()?.deferred))).flatten();
    let result = body();
    let Some((started, earlier)) = start else { return result };
    with_profile(|profile| {
        let Some(call) = &mut profile.open else { return };
        // One such work may need another, which has been charged by now.
        let time = started.elapsed().saturating_sub(call.deferred - earlier);
        call.deferred += time;
        let totals = Totals { calls: 1, time, visited: entries as f64, made: entries, ..Totals::default() };
        profile.rows[call.row].deferred.entry(work).or_default().add(&totals);
    });
    result
}
