//! What each kernel did in a run, for `--profile`.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use blastoff_abi::Site;
use blastoff_abi::plan::{Direction, Fold, Output, Plan};

/// The kernels that have run, in the order of the source.
#[derive(Default)]
pub(crate) struct Profile {
    /// By file, line and column, and then by what the kernel makes.
    kernels: BTreeMap<(String, usize, usize, &'static str), Totals>,
}

#[derive(Default)]
struct Totals {
    calls: usize,
    time: Duration,
    entries: usize,
    directions: BTreeMap<&'static str, usize>,
}

impl Profile {
    pub(crate) fn record(
        &mut self,
        site: &Site,
        plan: &Plan,
        directions: impl Iterator<Item = Option<Direction>>,
        time: Duration,
        entries: usize,
    ) {
        let makes = match (&plan.output, plan.nest.inner) {
            (Output::Numbers { .. }, _) => "number",
            (Output::Tensor(stored), _) if stored.target.is_some() => "update",
            (_, None) => "vector",
            (_, Some(_)) => "matrix",
        };
        let totals =
            self.kernels.entry((site.file().to_owned(), site.line(), site.column(), makes)).or_default();
        totals.calls += 1;
        totals.time += time;
        totals.entries += entries;
        for (fold, direction) in plan.folds.iter().zip(directions) {
            let name = match (fold, direction == Some(Direction::Scatter)) {
                (Fold::Vector(_), true) => "push",
                (Fold::Vector(_), false) => "pull",
                (Fold::Product(_), true) => "rows",
                (Fold::Product(_), false) => "dot",
            };
            *totals.directions.entry(name).or_default() += 1;
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places: Vec<_> =
            self.kernels.keys().map(|(file, line, column, _)| format!("{file}:{line}:{column}")).collect();
        let width = places.iter().map(|place| place.chars().count()).fold("kernel".len(), usize::max);
        writeln!(
            f,
            "{:width$}  {:6} {:>9} {:>11} {:>13}  direction",
            "kernel", "makes", "calls", "time (ms)", "entries"
        )?;
        for (place, ((.., makes), totals)) in places.iter().zip(&self.kernels) {
            let directions: Vec<_> =
                totals.directions.iter().map(|(name, calls)| format!("{name} {calls}")).collect();
            let (calls, time, entries) = (totals.calls, totals.time.as_secs_f64() * 1e3, totals.entries);
            let line = format!(
                "{place:width$}  {makes:6} {calls:>9} {time:>11.3} {entries:>13}  {}",
                directions.join(", ")
            );
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}
