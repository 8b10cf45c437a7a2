//! A profile as text: advice on its slowest kernels, a row for each place with the slowest first, and the totals.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use super::work::{Kind, Work};
use super::{Profile, Row, Totals};

/// Later rows are added up in one.
const MOST_ROWS: usize = 30;
/// A longer line of source is cut.
const MOST_QUOTED_CHARACTERS: usize = 48;

/// A kernel's advice is shown if it has this share of all visits, and makes or visits so many times the entries
/// of its largest operand. The product of a graph and a block of 16 vectors does neither.
const ADVISED_SHARE: f64 = 0.1;
const ADVISED_GROWTH: f64 = 2.0;
const ADVISED_VISITS: f64 = 20.0;
/// One that visits fewer entries is over too soon to matter.
const FEWEST_ADVISED_VISITS: f64 = 1e5;

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rows, whole) = (self.sorted_rows(), self.compiling[0] + self.started.elapsed());
        let mut kinds = BTreeMap::from([(Kind::Compiling, self.compiling[0] + self.compiling[1])]);
        rows.iter().for_each(|row| *kinds.entry(row.work.kind).or_default() += row.own.time);
        kinds.insert(Kind::SingleEntries, whole.saturating_sub(kinds.values().sum()));

        let all_visits = rows.iter().map(|row| row.own.visited).sum();
        for row in rows.iter().filter(|row| row.deserves_advice(all_visits)) {
            writeln!(f, "note: {}: {}\n", row.place, row.advice.replace('\n', "\nhelp: "))?;
        }

        let times = |time: Duration| {
            [
                format!("{:.3}", time.as_secs_f64() * 1e3),
                format!("{:.0}%", 100.0 * time.div_duration_f64(whole)),
            ]
        };
        let heading = ["place", "work", "ms", "share", "calls", "visited", "made", "direction", "source"];
        let mut table = vec![heading.map(str::to_owned).to_vec()];
        for Row { place, work, own, source, .. } in &rows_shown(rows) {
            let timed = if work.kind == Kind::SingleEntries { Default::default() } else { times(own.time) };
            let counts = [own.calls, own.visited.round() as usize, own.made].map(grouped);
            let directions: Vec<_> =
                own.directions.iter().map(|(name, calls)| format!("{name} {calls}")).collect();
            let (first, last) =
                ([place.clone(), work.name.to_owned()], [directions.join(", "), quoted(source)]);
            table.push([&first[..], &timed, &counts, &last].concat());
        }
        write_table(f, &table, 2..7)?;
        writeln!(f)?;

        let mut kinds: Vec<_> = kinds.into_iter().map(|(kind, time)| (kind.description(), time)).collect();
        kinds.sort_by_key(|&(_, time)| Reverse(time));
        let totals = kinds.into_iter().chain([("total", whole)]).map(|(name, time)| {
            let [time, share] = times(time);
            vec![name.to_owned(), time + " ms", share]
        });
        write_table(f, &totals.collect::<Vec<_>>(), 1..3)
    }
}

impl Profile {
    /// One row for each place and kind of work, however many sites the compiler made of it.
    fn sorted_rows(&self) -> Vec<Row> {
        let mut merged = BTreeMap::new();
        for row in &self.rows {
            let deferred = row.deferred.iter().map(|(&work, totals)| (work, totals));
            for (work, totals) in [(row.work, &row.own)].into_iter().chain(deferred) {
                let advice = if work.kind == Kind::Kernels { row.advice.as_str() } else { "" };
                let empty = || Row { work, own: Totals::default(), advice: String::new(), ..row.clone() };
                let sum: &mut Row = merged.entry((&row.place, work)).or_insert_with(empty);
                if totals.visited >= sum.own.visited {
                    advice.clone_into(&mut sum.advice);
                }
                sum.own.add(totals);
            }
        }
        let mut rows: Vec<_> = merged.into_values().collect();
        rows.sort_by_key(|row| Reverse(row.likely_time()));
        rows
    }
}

impl Row {
    fn likely_time(&self) -> Duration {
        const SECONDS_PER_SINGLE_ENTRY: f64 = 1e-8;
        match self.work.kind {
            Kind::SingleEntries => Duration::from_secs_f64(self.own.calls as f64 * SECONDS_PER_SINGLE_ENTRY),
            _ => self.own.time,
        }
    }

    fn deserves_advice(&self, all_visits: f64) -> bool {
        let Totals { visited, made, given, .. } = self.own;
        !self.advice.is_empty()
            && visited >= ADVISED_SHARE * all_visits
            && visited >= FEWEST_ADVISED_VISITS
            && (made as f64 > ADVISED_GROWTH * given as f64 || visited > ADVISED_VISITS * given as f64)
    }
}

impl Totals {
    pub(super) fn add(&mut self, other: &Self) {
        self.calls += other.calls;
        self.time += other.time;
        self.visited += other.visited;
        self.made += other.made;
        self.given += other.given;
        other.directions.iter().for_each(|(name, calls)| *self.directions.entry(name).or_default() += calls);
    }
}

fn rows_shown(mut rows: Vec<Row>) -> Vec<Row> {
    if rows.len() > MOST_ROWS + 1 {
        let (rest, mut own) = (rows.split_off(MOST_ROWS), Totals::default());
        rest.iter().for_each(|row| own.add(&row.own));
        own.directions.clear();
        let (place, work) = (format!("{} more", rest.len()), Work { kind: Kind::Kernels, name: "" });
        let (source, advice, deferred) = Default::default();
        rows.push(Row { place, source, advice, work, own, deferred });
    }
    rows
}

/// Writes cells in columns, of which those in `numbers` are flush right.
fn write_table(
    f: &mut fmt::Formatter<'_>,
    table: &[Vec<String>],
    numbers: std::ops::Range<usize>,
) -> fmt::Result {
    let width = |column: usize| table.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    for row in table {
        let cells =
            row.iter().enumerate().map(|(column, cell)| match (width(column), numbers.contains(&column)) {
                (width, true) => format!("{cell:>width$}"),
                (width, false) => format!("{cell:width$}"),
            });
        writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// A count with its digits in threes, or nothing for 0.
fn grouped(count: usize) -> String {
    match count {
        0 => String::new(),
        1..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

fn quoted(source: &str) -> String {
    match source.char_indices().nth(MOST_QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}…", &source[..end]),
        None => source.to_owned(),
    }
}
