//! What the ids of a file mean: which spellings are one vertex, and the order that `vertices` promises.

use rustc_hash::FxHashMap;

use super::{Stop, null_among_numbers};
use crate::error::{Fault, quoted};
use crate::names::{Names, lines};
use crate::numeral::{Numeral, is_null};
use crate::path::Ids;
use crate::spreadsheet;
use crate::team::Team;

/// Collects the ids of a file as they first appear.
pub(super) struct Census<'l> {
    /// What goes before the id of a source and of a target, if those are different things.
    kinds: Option<&'l [String; 2]>,
    declared: Option<Ids>,
    /// The line of each id that starts with a needless 0.
    padded: FxHashMap<Vec<u8>, u64>,
    /// The doubt about the first id that says that it has no value.
    null: Option<Stop>,
}

/// Which kind of vertex a name is of, and the id in it.
fn parted<'n>(kinds: Option<&[String; 2]>, name: &'n [u8]) -> (usize, &'n [u8]) {
    let mut matches = kinds
        .into_iter()
        .flatten()
        .enumerate()
        .filter_map(|(at, kind)| Some((at, name.strip_prefix(kind.as_bytes())?)));
    matches.next().unwrap_or((0, name))
}

impl<'l> Census<'l> {
    pub(super) fn new(kinds: Option<&'l [String; 2]>, declared: Option<Ids>) -> Self {
        Self { kinds, declared, padded: FxHashMap::default(), null: None }
    }

    /// The position of the `name` on `line`, which goes at the end if it is new.
    pub(super) fn add(&mut self, names: &mut Names, name: &[u8], line: u64) -> Result<u32, Stop> {
        let (count, (_, id)) = (names.len(), parted(self.kinds, name));
        let position = names.add(name)?;
        if names.len() == count || self.declared == Some(Ids::Text) {
            return Ok(position);
        }
        if spreadsheet::is_rounded(id) {
            let cause = "has been rounded by a spreadsheet, which may have merged vertices; \
                import the original with its ids as text, and save it again";
            return Err(Stop::NumbersOrText(Fault::at(line, format!("the id {} {cause}", quoted(id)))));
        }
        if Numeral::padding(id) > 0 {
            self.padded.insert(name.into(), line);
        } else if self.null.is_none() && !id[0].is_ascii_digit() && is_null(id) {
            self.null = Some(null_among_numbers(id, line));
        }
        Ok(position)
    }

    /// Takes in the ids of the other readers' parts. Gives the names of the whole file, and the position among those of
    /// each of this reader's `own`.
    pub(super) fn join(&mut self, own: &Names, team: Team) -> Result<(Names, Vec<u32>), Fault> {
        let doubts = team.all((self.padded.drain().collect::<Vec<_>>(), self.null.take()));
        let (mut names, mut positions) = (Names::default(), Vec::new());
        for (reader, (padded, null)) in doubts.into_iter().enumerate() {
            padded.into_iter().for_each(|(name, line)| _ = self.padded.entry(name).or_insert(line));
            self.null = self.null.take().or(null);
            let text = team.bytes_of(reader, own.text());
            let added = lines(&text).map(|name| names.add(name)).collect::<Result<_, _>>()?;
            if reader == team.place().0 {
                positions = added;
            }
        }
        Ok((names, positions))
    }

    /// A line for each vertex, sources first. Numbers go in order, under their first spelling; else all stay as added.
    pub(super) fn into_lines(self, names: &Names, is_numeric: bool) -> Result<Vec<u8>, Stop> {
        let joined = |names: &mut dyn Iterator<Item = &[u8]>| {
            names.flat_map(|name| name.iter().chain(b"\n")).copied().collect()
        };
        if !is_numeric || self.declared == Some(Ids::Text) {
            let of_kind = |kind| lines(names.text()).filter(move |name| parted(self.kinds, name).0 == kind);
            return Ok(if self.kinds.is_some() {
                joined(&mut of_kind(0).chain(of_kind(1)))
            } else {
                names.text().into()
            });
        }
        self.null.map_or(Ok(()), Err)?;
        let numbered = |name| {
            let (kind, id) = parted(self.kinds, name);
            Some((kind, Numeral::parse(id)?, name))
        };
        let mut ids: Vec<_> = lines(names.text()).filter_map(numbered).collect();
        ids.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.compare(&b.1)));
        // `7` and `7.0` are one vertex, but `1.1` and `1.10` may well be two sections.
        let is_same = |a: &(usize, Numeral, &[u8]), b: &(usize, Numeral, &[u8])| {
            a.0 == b.0 && a.1.is_whole() && a.1.compare(&b.1).is_eq()
        };
        let padding = |name| Numeral::padding(parted(self.kinds, name).1);
        let clash = ids.windows(2).find(|pair| {
            !self.padded.is_empty() && is_same(&pair[0], &pair[1]) && padding(pair[0].2) != padding(pair[1].2)
        });
        if let (Some([(.., a), (.., b)]), None) = (clash, self.declared) {
            let line = [a, b].iter().filter_map(|name| self.padded.get(**name)).copied().max().unwrap_or(1);
            let doubt = Fault::at(
                line,
                format!("the ids {} and {} could be one vertex or two", quoted(a), quoted(b)),
            );
            return Err(Stop::NumbersOrText(doubt.answer("if they are one", "ids=numbers")));
        }
        ids.dedup_by(|a, b| is_same(a, b));
        Ok(joined(&mut ids.iter().map(|(.., name)| *name)))
    }
}

/// The names in `text` that are numbers, by kind and value, so that `7.0` can find `7`.
pub(super) struct ByValue<'l> {
    kinds: Option<&'l [String; 2]>,
    positions: FxHashMap<(usize, Vec<u8>), u32>,
}

impl<'l> ByValue<'l> {
    pub(super) fn new(kinds: Option<&'l [String; 2]>, text: &[u8]) -> Self {
        let keyed =
            lines(text).zip(0..).filter_map(|(name, position)| Some((Self::key(kinds, name)?, position)));
        Self { kinds, positions: keyed.collect() }
    }

    fn key(kinds: Option<&[String; 2]>, name: &[u8]) -> Option<(usize, Vec<u8>)> {
        let (kind, id) = parted(kinds, name);
        Some((kind, Numeral::parse(id)?.plain()))
    }

    pub(super) fn get(&self, name: &[u8]) -> Option<u32> {
        self.positions.get(&Self::key(self.kinds, name)?).copied()
    }
}
