//! The reader of rows of fields: edge lists as SNAP, KONECT, Gephi and spreadsheets save them, adjacency lists and
//! matrices with headings.
//!
//! | Step | Modules |
//! |---|---|
//! | Text into fields | [`record`] |
//! | A [`Layout`] from the path, the comments and a sample of rows | [`layout`], which asks [`preamble`], [`sample`], [`header`], [`columns`] and [`doubts`] |
//! | Fields into edges | [`rows`], [`weight`] |
//! | Ids into positions | [`positions`], [`named`], [`ids`] |
//! | What only the whole file shows | [`gather`] |
//!
//! What an id means depends on all the others: one word makes names of them all. Rather than keep the text until that
//! is known, the reader goes by the sample, and starts again if it meets an id that refutes it.

mod columns;
mod doubts;
mod gather;
mod header;
mod headings;
mod ids;
mod layout;
mod named;
mod positions;
mod preamble;
mod record;
mod rows;
mod sample;
mod weight;

use std::cell::LazyCell;

use serde::{Deserialize, Serialize};

use gather::Gathered;
pub(crate) use headings::{Role, role};
use ids::{ByValue, Census};
use layout::{Body, FirstRow, Layout};
use rows::Rows;

use crate::ReadOptions;
use crate::entries::{Coordinate, Entries};
use crate::error::{Fault, quoted};
use crate::format::Shape;
use crate::names::{Names, lines, not_given};
use crate::numeral::Numeral;
use crate::path::{Declared, DeclaredPath, Ids};
use crate::team::Team;
use crate::text::{Blocks, Pipes};

/// What a path may declare of a list of edges.
pub(crate) const KEYS: &[&str] = &[
    "source",
    "target",
    "weight",
    "missing",
    "header",
    "directed",
    "bipartite",
    "ids",
    "comments",
    "encoding",
    "partial",
    "format",
];

/// What a path may declare of a file that has no column for the source, the target or the weight.
pub(crate) const KEYS_WITHOUT_COLUMNS: &[&str] =
    &["header", "directed", "bipartite", "ids", "comments", "encoding", "format"];

/// Why a pass over the file ended early.
#[derive(Serialize, Deserialize)]
enum Stop {
    Fault(Fault),
    /// An id is a word, where the sample had numbers. The fault is for a path that declares numbers.
    Word(Fault),
    /// An id is in doubt as a number, and would not be as text.
    NumbersOrText(Fault),
    /// An id needs more than 32 bits.
    TooWide,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Stop {
    fn word(id: &[u8], line: u64) -> Self {
        Self::Word(Fault::at(line, format!("the id {} is not a number", quoted(id))))
    }
}

fn null_among_numbers(id: &[u8], line: u64) -> Stop {
    let cause = format!(
        "{} stands among ids that are numbers; if it marks a missing one, remove the row",
        quoted(id)
    );
    Stop::NumbersOrText(Fault::at(line, cause))
}

/// A file of rows, which can be opened again.
#[derive(Clone)]
pub(crate) struct EdgeFile<'a> {
    pub(crate) pipes: &'a Pipes,
    pub(crate) team: Team<'a>,
    pub(crate) path: &'a DeclaredPath,
    pub(crate) declared: Declared,
    pub(crate) shape: Shape,
    pub(crate) memory: u64,
}

/// What one pass over a file goes by.
struct Pass<'p> {
    file: &'p EdgeFile<'p>,
    rows: &'p Rows<'p>,
    is_wide: bool,
}

impl EdgeFile<'_> {
    /// The square matrix.
    pub(crate) fn read(self, blocks: Blocks, options: &ReadOptions) -> Result<Entries, Fault> {
        self.settle(blocks, options.values, |pass, blocks| {
            let layout = pass.rows.layout;
            let is_positions =
                layout.is_numeric && layout.kinds.is_none() && pass.file.declared.ids != Some(Ids::Text);
            match options.names {
                Some(names) => pass.by_names(blocks, names),
                None if is_positions && pass.is_wide => pass.by_positions::<u64>(blocks),
                None if is_positions => pass.by_positions::<u32>(blocks),
                None if layout.kinds.is_some() => {
                    pass.by_names(blocks, &pass.file.clone().vertices(pass.file.open()?)?)
                }
                None => pass.by_first_appearance(blocks),
            }
        })
    }

    /// A line for each id.
    pub(crate) fn vertices(self, blocks: Blocks) -> Result<Vec<u8>, Fault> {
        self.settle(blocks, false, |pass, blocks| {
            let (census, names, gathered) = pass.census(blocks, false)?;
            let text = census.into_lines(&names, pass.rows.layout.is_numeric)?;
            pass.check(&gathered).map(|()| text)
        })
    }

    fn open(&self) -> Result<Blocks, Fault> {
        Blocks::open(self.pipes, self.path, self.declared.encoding, self.memory)
    }

    /// Makes passes, the first over `blocks`, until one is not refuted.
    fn settle<T>(
        mut self,
        mut blocks: Blocks,
        values: bool,
        run: impl Fn(&Pass, Blocks) -> Result<T, Stop>,
    ) -> Result<T, Fault> {
        let (mut may_be_numeric, mut is_wide) = (true, false);
        loop {
            let mut layout = Layout::read(&mut blocks, &self.declared, self.shape, may_be_numeric)?;
            layout.is_numeric |= self.declared.ids == Some(Ids::Numbers);
            let rows = Rows::new(&layout, &self.declared, values)?;
            match (run(&Pass { file: &self, rows: &rows, is_wide }, blocks), self.declared.ids) {
                (Ok(result), _) => return Ok(result),
                (Err(Stop::Fault(fault)), _) if matches!(layout.first_row, Some(FirstRow::UnlessAlone(line)) if fault.line == Some(line) && fault.answers.len() < 2) =>
                {
                    return Err(fault.answer("if this row is a header", "header=yes"));
                }
                (Err(Stop::Fault(fault)), _) | (Err(Stop::Word(fault)), Some(Ids::Numbers)) => {
                    return Err(fault);
                }
                (Err(Stop::Word(_)), _) => may_be_numeric = false,
                (Err(Stop::NumbersOrText(_)), None) if layout.quotes_names => {
                    self.declared.ids = Some(Ids::Text)
                }
                (Err(Stop::NumbersOrText(doubt)), _) => {
                    return Err(doubt.answer("if ids are names, letter for letter", "ids=text"));
                }
                (Err(Stop::TooWide), _) => is_wide = true,
            }
            blocks = self.open()?;
        }
    }
}

impl<'p> Pass<'p> {
    /// This reader's part of the rows.
    fn own(&self, mut blocks: Blocks) -> Result<Blocks, Fault> {
        match self.rows.layout.body {
            Body::Table { .. } => blocks.keep_with_first(self.file.team),
            Body::Edges(_) | Body::Adjacency => blocks.keep_part(self.file.team)?,
        }
        Ok(blocks)
    }

    fn by_positions<C: Coordinate>(&self, blocks: Blocks) -> Result<Entries, Stop> {
        let (gathered, extent) =
            positions::read::<C>(self.own(blocks)?, self.rows, self.file.memory, self.file.team)?;
        self.check(&gathered)?;
        if extent.is_padded && self.file.declared.ids.is_none() {
            // Positions have lost their spellings, so it takes a pass that keeps those to find two of one id.
            let mut blocks = self.file.open()?;
            Layout::read(&mut blocks, &self.file.declared, self.file.shape, true)?;
            let (census, names, _) = self.census(blocks, false)?;
            census.into_lines(&names, true)?;
        }
        Ok(gathered.into_entries(extent.vertices, self.file.team))
    }

    fn by_first_appearance(&self, blocks: Blocks) -> Result<Entries, Stop> {
        let (_, names, gathered) = self.census(blocks, true)?;
        self.check(&gathered)?;
        Ok(gathered.into_entries(names.len() as u64, self.file.team))
    }

    /// Numbers the vertices as the lines of `text` do.
    fn by_names(&self, blocks: Blocks, text: &[u8]) -> Result<Entries, Stop> {
        let layout = self.rows.layout;
        let by_value = LazyCell::new(|| ByValue::new(layout.kinds.as_ref(), text));
        let resolve = |_: &mut Names, id: &[u8], line| {
            let position = (self.file.declared.ids != Some(Ids::Text)).then(|| by_value.get(id)).flatten();
            position.ok_or_else(|| Fault { line: Some(line), ..not_given(id) }.into())
        };
        let mut gathered = Gathered::new(layout, true);
        let names = named::read(
            self.own(blocks)?,
            self.rows,
            Names::from_lines(text)?,
            &mut gathered,
            self.file.memory,
            resolve,
        );
        let names = self.file.team.agree(names)?;
        gathered.join(self.file.team, &[]);
        self.check(&gathered)?;
        Ok(gathered.into_entries(names.len() as u64, self.file.team))
    }

    /// Numbers the vertices by first appearance.
    fn census(
        &self,
        blocks: Blocks,
        keeps_edges: bool,
    ) -> Result<(Census<'p>, Names, Gathered<'p, u32>), Stop> {
        let mut census = Census::new(self.rows.layout.kinds.as_ref(), self.file.declared.ids);
        let mut gathered = Gathered::new(self.rows.layout, keeps_edges);
        let add = |names: &mut Names, id: &[u8], line| census.add(names, id, line);
        let (blocks, team) = (self.own(blocks)?, self.file.team);
        let own = named::read(blocks, self.rows, Names::default(), &mut gathered, self.file.memory, add);
        let own = team.agree(own)?;
        if team.is_alone() {
            return Ok((census, own, gathered));
        }
        let (names, positions) = census.join(&own, team)?;
        gathered.renumber(&positions);
        gathered.join(team, &positions);
        Ok((census, names, gathered))
    }

    /// Refuses what only the whole file shows to be wrong or in doubt.
    fn check<C: Coordinate>(&self, gathered: &Gathered<C>) -> Result<(), Stop> {
        gathered.check()?;
        if let Body::Table { vertices, has_labels: false } = &self.rows.layout.body
            && (gathered.table_rows != vertices.len() as u64 || self.rows.layout.kinds.is_some())
        {
            let cause = format!(
                "a matrix without headings is square and not bipartite, but this is {}×{}",
                gathered.table_rows,
                vertices.len()
            );
            return Err(Fault::new(cause).into());
        }
        match self.rows.layout.first_row {
            Some(FirstRow::UnlessCounts { line, vertices, rows })
                if rows > 0 && rows == gathered.edges - 1 && self.has_below_first_row(vertices)? =>
            {
                Err(header::header_or_edge(
                    line,
                    &format!("below it are just {vertices} vertices and {rows} edges"),
                )
                .into())
            }
            _ => Ok(()),
        }
    }

    /// Whether the rows below the first have so many vertices: by the ids that occur, or by the largest.
    fn has_below_first_row(&self, vertices: u64) -> Result<bool, Fault> {
        let declared = Declared { header: Some(true), partial: true, ..self.file.declared.clone() };
        let text = EdgeFile { declared, ..self.file.clone() }.vertices(self.file.open()?)?;
        let positions = || lines(&text).filter_map(|id| Numeral::parse(id)?.position());
        let by_largest =
            positions().max().map(|largest| largest.saturating_add(u64::from(positions().min() == Some(0))));
        Ok(lines(&text).count() as u64 == vertices || by_largest == Some(vertices))
    }
}
