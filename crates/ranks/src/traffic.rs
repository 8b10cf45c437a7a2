//! What each place in the source sent and waited for, for `--profile`.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use blastoff_abi::Site;
use blastoff_files::Peers;
use rustc_hash::FxHashMap;

use crate::network::Link;

/// Later rows are left out, though the totals include them.
const MOST_ROWS: usize = 20;

/// For each site that has communicated: its place and its work, parted by a tab, and this rank's figures.
#[derive(Default)]
pub(crate) struct Traffic(FxHashMap<*const Site, (String, Figures)>);

#[derive(Clone, Copy, Default)]
struct Figures {
    calls: u64,
    bytes: u64,
    nanoseconds: u64,
}

impl Figures {
    fn add(&mut self, other: Self) {
        self.calls += other.calls;
        self.bytes += other.bytes;
        self.nanoseconds += other.nanoseconds;
    }
}

impl Traffic {
    /// Charges a site for one call, given the [readings](Link::readings) before and after it.
    pub(crate) fn record(&mut self, site: &Site, work: &str, before: [u64; 3], after: [u64; 3]) {
        let [messages, bytes, nanoseconds] = [0, 1, 2].map(|meter| after[meter] - before[meter]);
        if messages > 0 {
            let within = site.library_line().map_or_else(String::new, |(place, _)| format!(" > {place}"));
            let name = || format!("{}:{}:{}{within}\t{work}", site.file(), site.line(), site.column());
            let (_, figures) = self.0.entry(site).or_insert_with(|| (name(), Figures::default()));
            figures.add(Figures { calls: 1, bytes, nanoseconds });
        }
    }

    /// A table of all ranks' traffic, with the longest waits first.
    pub(crate) fn report(&self, link: &Link) -> String {
        let line =
            |(name, it): &(String, Figures)| format!("{} {} {} {name}\n", it.calls, it.bytes, it.nanoseconds);
        let texts = link.all_gather(self.0.values().map(line).collect::<String>().as_bytes());
        let texts: Vec<_> = texts.iter().map(|text| String::from_utf8_lossy(text)).collect();
        let (mut rows, mut totals) = (BTreeMap::new(), vec![Figures::default(); link.size]);
        for (rank, text) in texts.iter().enumerate() {
            for (name, figures) in text.lines().filter_map(parse) {
                rows.entry(name).or_insert_with(|| vec![Figures::default(); link.size])[rank].add(figures);
                totals[rank].add(figures);
            }
        }
        let mut rows: Vec<_> = rows.into_iter().collect();
        rows.sort_by_key(|(_, ranks)| Reverse(ranks.iter().map(|it| it.nanoseconds).max()));
        rows.truncate(MOST_ROWS);
        rows.push(("total\t", totals));

        let headings = ["place", "work", "calls", "most bytes sent", "mean bytes sent", "most ms waited"];
        let table: Vec<_> = [headings.map(String::from)].into_iter().chain(rows.iter().map(cells)).collect();
        let widths = [0, 1, 2, 3, 4, 5]
            .map(|column| table.iter().map(|row| row[column].chars().count()).fold(0, usize::max));
        let padded = |(column, (cell, width)): (usize, (&String, usize))| {
            if column < 2 { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        };
        let lines = table
            .iter()
            .map(|row| row.iter().zip(widths).enumerate().map(padded).collect::<Vec<_>>().join("  ") + "\n");
        format!("\ntraffic of a rank, among {}:\n{}", link.size, lines.collect::<String>())
    }
}

fn parse(line: &str) -> Option<(&str, Figures)> {
    let mut words = line.splitn(4, ' ');
    let mut number = || words.next()?.parse().ok();
    let figures = Figures { calls: number()?, bytes: number()?, nanoseconds: number()? };
    Some((words.next()?, figures))
}

fn cells((name, ranks): &(&str, Vec<Figures>)) -> [String; 6] {
    let (place, work) = name.rsplit_once('\t').unwrap_or_default();
    let most = |figure: fn(&Figures) -> u64| ranks.iter().map(figure).fold(0, u64::max);
    [
        place.into(),
        work.into(),
        most(|it| it.calls).to_string(),
        most(|it| it.bytes).to_string(),
        (ranks.iter().map(|it| it.bytes).sum::<u64>() / ranks.len() as u64).to_string(),
        format!("{:.3}", most(|it| it.nanoseconds) as f64 / 1e6),
    ]
}
