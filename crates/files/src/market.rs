//! The Matrix Market reader: coordinate and array; real, integer and pattern; general, symmetric and skew.

use crate::direction::{self, Undirected};
use crate::entries::{Chunk, Coordinate, Entries, Symmetry};
use crate::error::{Fault, quoted};
use crate::path::{Declared, OrNone};
use crate::scan::Scanner;
use crate::team::Team;
use crate::text::{Block, Blocks};
use crate::{ReadOptions, limits};

const EXAMPLE_BANNER: &str = "%%MatrixMarket matrix coordinate real general";

/// What a path may declare of such a file, which says the rest itself.
pub(crate) const KEYS: &[&str] = &["weight", "directed", "bipartite", "encoding", "format"];

/// What the banner and the size line say.
pub(crate) struct Header {
    /// Whether it is a vector, whose lines give no column. It is read as a matrix of one column.
    is_vector: bool,
    format: Format,
    field: Field,
    symmetry: Symmetry,
    rows: u64,
    columns: u64,
    /// How many entries must follow, and the line that says so.
    promised: u128,
    size_line: u64,
    declared: Declared,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    /// A line has a row, a column and perhaps a value.
    Coordinate,
    /// A line has a value; they go down each column in turn.
    Array,
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Real,
    Integer,
    Pattern,
}

/// Whether `text` starts with a banner. Some collections write it with one `%`.
pub(crate) fn has_banner(text: impl AsRef<[u8]>) -> bool {
    let text = text.as_ref();
    let name = text.iter().position(|byte| !b"% \t".contains(byte)).unwrap_or(0);
    text[..name].contains(&b'%')
        && text[name..].first_chunk::<12>().is_some_and(|word| word.eq_ignore_ascii_case(b"MatrixMarket"))
}

impl Header {
    /// Reads up to the first entry.
    pub(crate) fn read(blocks: &mut Blocks, declared: Declared) -> Result<Self, Fault> {
        if matches!(declared.weight, Some(OrNone::Is(_))) {
            return Err(Fault::new(
                "a Matrix Market file has one value for each entry, so `weight` can only be `none`",
            ));
        }
        blocks.skip_while(|line| {
            (words(line).next().is_none() || line.starts_with(b"#")) && !has_banner(line)
        })?;
        let (banner, banner_line) = take_line(blocks)?;
        if !has_banner(&banner) {
            let cause = format!("a Matrix Market file starts with a line like `{EXAMPLE_BANNER}`");
            return Err(Fault::at(banner_line, cause).answer("if it is a list of edges", "format=edges"));
        }
        let (is_vector, format, field, symmetry) =
            parse_banner(&banner).map_err(|cause| Fault::at(banner_line, cause))?;
        blocks.skip_while(|line| words(line).next().is_none())?;
        let (sizes, size_line) = take_line(blocks)?;
        let fault = |cause: String| Err(Fault::at(size_line, cause));

        let mut numbers: Option<Vec<u64>> = words(&sizes).map(whole_number).collect();
        if let Some(numbers) = numbers.as_mut().filter(|numbers| is_vector && !numbers.is_empty()) {
            numbers.insert(1, 1);
        }
        let sides = if is_vector { "length" } else { "rows columns" };
        let (rows, columns, promised) = match (format, numbers.as_deref()) {
            (_, Some([])) => return fault("the file is cut short: it ends before the matrix's size".into()),
            (Format::Coordinate, Some(&[rows, columns, entries])) => (rows, columns, entries.into()),
            (Format::Array, Some(&[rows, columns])) => {
                let (m, n) = (u128::from(rows), u128::from(columns));
                let listed = match symmetry {
                    Symmetry::General | Symmetry::ListedBothWays => m * n,
                    Symmetry::Symmetric => m * (m + 1) / 2,
                    Symmetry::Skew => m * m.saturating_sub(1) / 2,
                };
                (rows, columns, listed)
            }
            (Format::Coordinate, _) => {
                return fault(format!("expected `{sides} entries`, found {}", quoted(&sizes)));
            }
            (Format::Array, _) => return fault(format!("expected `{sides}`, found {}", quoted(&sizes))),
        };
        let bipartite = declared.bipartite == Some(true);
        if (if bipartite { rows.saturating_add(columns) } else { rows.max(columns) }) > u64::LIMIT {
            return fault(format!("a dimension may be at most {}", u64::LIMIT));
        }
        let is_undirected = symmetry != Symmetry::General || declared.directed == Some(false) && !bipartite;
        if is_undirected && rows != columns {
            return fault(format!("a symmetric matrix must be square, not {rows}×{columns}"));
        }
        if symmetry != Symmetry::General && bipartite {
            return fault(
                "the rows and columns of a symmetric matrix are the same vertices, so it is not bipartite"
                    .into(),
            );
        }
        Ok(Self { is_vector, format, field, symmetry, rows, columns, promised, size_line, declared })
    }

    /// How many vertices come before that of the first column.
    fn column_offset(&self) -> u64 {
        if self.declared.bipartite == Some(true) { self.rows } else { 0 }
    }

    /// How many vertices the rows and the columns stand for.
    pub(crate) fn vertices(&self) -> u64 {
        self.rows.max(self.column_offset() + self.columns)
    }

    /// A line for each vertex, with the number that the file knows it by.
    pub(crate) fn ids(&self, memory: u64) -> Result<Vec<u8>, Fault> {
        let kinds: &[_] = match self.column_offset() {
            0 => &[("", self.vertices())],
            _ => &[("row:", self.rows), ("column:", self.columns)],
        };
        let longest = format!("{}{}\n", kinds[kinds.len() - 1].0, self.vertices()).len() as u64;
        limits::check_memory(self.vertices().saturating_mul(longest), memory, self.size_line)?;
        let lines =
            kinds.iter().flat_map(|&(kind, count)| (1..=count).map(move |id| format!("{kind}{id}\n")));
        Ok(lines.flat_map(String::into_bytes).collect())
    }

    /// Reads the entries that follow the header.
    pub(crate) fn entries(
        &self,
        mut blocks: Blocks,
        options: &ReadOptions,
        team: Team,
    ) -> Result<Entries, Fault> {
        match self.format {
            Format::Coordinate => blocks.keep_part(team)?,
            Format::Array => blocks.keep_with_first(team),
        }
        let options = ReadOptions { values: options.values && self.declared.weight.is_none(), ..*options };
        match self.vertices() <= u32::LIMIT {
            true => self.entries_as_declared(self.chunks::<u32>(blocks, &options, team)?, team),
            false => self.entries_as_declared(self.chunks::<u64>(blocks, &options, team)?, team),
        }
    }

    fn entries_as_declared<C: Coordinate>(
        &self,
        mut chunks: Vec<Chunk<C>>,
        team: Team,
    ) -> Result<Entries, Fault> {
        let (mut rows, mut columns) = (self.rows, self.columns);
        if self.column_offset() > 0 {
            (rows, columns) = (self.vertices(), self.vertices());
            for [_, column] in chunks.iter_mut().flat_map(|chunk| &mut chunk.positions) {
                *column = C::from_index((*column).into() + self.column_offset());
            }
        }
        let symmetry = match (self.declared.directed, self.symmetry) {
            (Some(false), Symmetry::General) => direction::complete(&mut chunks, Undirected::All, team),
            (Some(true), Symmetry::Symmetric) => Symmetry::General,
            (_, Symmetry::Skew) if self.declared.weight.is_some() => Symmetry::Symmetric,
            (_, said) => said,
        };
        Ok(Entries { rows, columns, symmetry, chunks: C::wrap(chunks) })
    }

    fn chunks<C: Coordinate>(
        &self,
        blocks: Blocks,
        options: &ReadOptions,
        team: Team,
    ) -> Result<Vec<Chunk<C>>, Fault> {
        let (mut chunks, mut found, mut bytes, mut last_line) = (Vec::new(), 0, 0, self.size_line);
        let mut places = self.array_places();
        let keep_values = options.values || self.format == Format::Array;
        let too_many = || format!("more entries than the {} promised", self.promised);
        let outcome = blocks.fold(
            (),
            |(), block| self.parse::<C>(block, keep_values),
            |(), block, mut chunk| {
                let allowed = self.promised.saturating_sub(found);
                // Only the first reader knows how many entries come before a line.
                if chunk.positions.len() as u128 > allowed && team.place().0 == 0 {
                    return Err(Fault::at(line_of_entry(block, allowed as usize), too_many()));
                }
                found += chunk.positions.len() as u128;
                if self.format == Format::Array {
                    chunk = place(chunk, &mut places, options);
                }
                bytes += chunk.bytes();
                chunks.push(chunk);
                last_line = block.last_line();
                limits::check_memory(bytes, options.memory, last_line)
            },
        );
        team.agree(outcome)?;
        let found = u128::from(team.sum(found as u64));
        if found > self.promised {
            return Err(Fault::new(too_many()));
        }
        if found < self.promised {
            let last_line = team.all(last_line).into_iter().fold(0, u64::max);
            let (line, promised) = (self.size_line, self.promised);
            let cause =
                format!("the file is cut short: line {line} promises {promised} entries, and it has {found}");
            return Err(Fault::at(last_line, cause));
        }
        Ok(chunks)
    }

    /// The entries of a block. Those of an array are all at (0, 0) until they are [`place`]d.
    fn parse<C: Coordinate>(&self, block: &Block, keep_values: bool) -> Result<Chunk<C>, Fault> {
        let mut chunk = Chunk::with_capacity(block.lines);
        let mut scanner = Scanner { rest: &block.text };
        for line in block.first_line..=block.last_line() {
            let entry = match scanner.attempt(|scanner| self.plain_entry(scanner)) {
                Some(entry) => Some(entry),
                None => self.any_entry(scanner.line()).map_err(|cause| Fault::at(line, cause))?,
            };
            if let Some((position, value)) = entry {
                chunk.push(position.map(C::from_index), if keep_values { value } else { 1.0 });
            }
        }
        Ok(chunk)
    }

    #[inline(always)]
    fn plain_entry(&self, scanner: &mut Scanner) -> Option<([u64; 2], f64)> {
        scanner.blanks();
        let mut position = [0, 0];
        if self.format == Format::Coordinate {
            let row = scanner.digits()?.wrapping_sub(1);
            let column = match self.is_vector {
                true => 0,
                false => scanner.blanks().and_then(|()| scanner.digits())?.wrapping_sub(1),
            };
            if row >= self.rows
                || column >= self.columns
                || (self.symmetry == Symmetry::Skew && row == column)
            {
                return None;
            }
            position = [row, column];
            if self.field == Field::Pattern {
                return scanner.line_end().map(|()| (position, 1.0));
            }
            scanner.blanks()?;
        }
        let (value, _) = scanner.number()?;
        scanner.line_end()?;
        (self.field == Field::Real || value as i64 as f64 == value).then_some((position, value))
    }

    /// The entry on a line, or `None` for a comment or a blank.
    #[cold]
    fn any_entry(&self, line: &[u8]) -> Result<Option<([u64; 2], f64)>, String> {
        let mut words: Vec<&[u8]> = words(line).take(4).collect();
        if self.is_vector && self.format == Format::Coordinate && !words.is_empty() {
            words.insert(1, b"1");
        }
        let place = if self.is_vector { "position" } else { "row column" };
        let expected = |form: &str| Err(format!("expected `{form}`, found {}", quoted(line)));
        let position = |row, column| -> Result<_, String> {
            Ok([index(row, "row", self.rows)?, index(column, "column", self.columns)?])
        };
        let (position, value) = match (self.format, self.field, &words[..]) {
            (_, _, []) => return Ok(None),
            (Format::Array, _, [value]) => return Ok(Some(([0, 0], self.value(value)?))),
            (Format::Array, _, _) => return expected("value"),
            (_, Field::Pattern, [row, column]) => (position(row, column)?, 1.0),
            (_, Field::Pattern, _) => return expected(place),
            (_, _, [row, column, value]) => (position(row, column)?, self.value(value)?),
            _ => return expected(&format!("{place} value")),
        };
        if self.symmetry == Symmetry::Skew && position[0] == position[1] && value != 0.0 {
            return Err("a skew-symmetric matrix has only zeros on its diagonal".into());
        }
        Ok(Some((position, value)))
    }

    fn value(&self, word: &[u8]) -> Result<f64, String> {
        // Fortran writes the exponent of a double with a D.
        let usual: Vec<u8> = word.iter().map(|&byte| if byte | 0x20 == b'd' { b'e' } else { byte }).collect();
        match fast_float2::parse::<f64, _>(usual) {
            Ok(value) if self.field == Field::Real || value.fract() == 0.0 => Ok(value),
            Ok(_) => Err(format!("the banner promises integers, and {} is not one", quoted(word))),
            Err(_) => Err(format!("the value {} is not a number", quoted(word))),
        }
    }

    /// The positions of an array's values, in the order in which a file lists them.
    fn array_places(&self) -> impl Iterator<Item = [u64; 2]> {
        (0..self.columns).flat_map(move |column| {
            let top = match self.symmetry {
                Symmetry::General | Symmetry::ListedBothWays => 0,
                Symmetry::Symmetric => column,
                Symmetry::Skew => column + 1,
            };
            (top..self.rows).map(move |row| [row, column])
        })
    }
}

/// Gives an array's values their positions. An array lists non-edges too, as 0 or as `inf`.
fn place<C: Coordinate>(
    listed: Chunk<C>,
    places: &mut impl Iterator<Item = [u64; 2]>,
    options: &ReadOptions,
) -> Chunk<C> {
    let mut chunk = Chunk::with_capacity(listed.positions.len());
    for (index, position) in places.take(listed.positions.len()).enumerate() {
        let (_, value) = listed.entry(index);
        if options.values || value != 0.0 && value != f64::INFINITY {
            chunk.push(position.map(C::from_index), if options.values { value } else { 1.0 });
        }
    }
    chunk.positions.shrink_to_fit();
    chunk
}

/// Whether it announces a vector, and its other words.
fn parse_banner(banner: &[u8]) -> Result<(bool, Format, Field, Symmetry), String> {
    let lower = String::from_utf8_lossy(banner).to_lowercase();
    let words: Vec<&str> = lower.trim_start_matches(['%', ' ', '\t']).split_whitespace().collect();
    let [_, object @ ("matrix" | "vector"), format, field, symmetry] = words[..] else {
        return Err(format!("expected a banner like `{EXAMPLE_BANNER}`, found {}", quoted(banner)));
    };
    let unknown = |word: &str, known| Err(format!("expected {known}, found {}", quoted(word)));
    let format = match format {
        "coordinate" => Format::Coordinate,
        "array" => Format::Array,
        _ => return unknown(format, "`coordinate` or `array`"),
    };
    let field = match field {
        "real" | "double" => Field::Real,
        "integer" | "unsigned-integer" => Field::Integer,
        "pattern" if format == Format::Array => return Err("an array cannot be a pattern".into()),
        "pattern" => Field::Pattern,
        "complex" => return Err("complex values are not supported".into()),
        _ => return unknown(field, "`real`, `integer` or `pattern`"),
    };
    let symmetry = match symmetry {
        "general" => Symmetry::General,
        "symmetric" | "hermitian" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::Skew,
        _ => return unknown(symmetry, "`general`, `symmetric` or `skew-symmetric`"),
    };
    Ok((object == "vector", format, field, symmetry))
}

/// The next line, empty at the end of the file, and its number.
fn take_line(blocks: &mut Blocks) -> Result<(Vec<u8>, u64), Fault> {
    let (text, number) = blocks.peek()?;
    let line = text.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default().to_vec();
    blocks.skip(line.len());
    Ok((line, number))
}

/// The words of a line, up to a comment.
fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).take_while(|word| word[0] != b'%')
}

fn whole_number(word: &[u8]) -> Option<u64> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// The position from 0 that `word` gives from 1.
fn index(word: &[u8], axis: &str, count: u64) -> Result<u64, String> {
    match whole_number(word) {
        Some(0) => Err(format!("there is no {axis} 0: Matrix Market counts from 1")),
        Some(index) if index <= count => Ok(index - 1),
        _ => Err(format!("the {axis} {} is not a whole number from 1 to {count}", quoted(word))),
    }
}

/// The line that holds a block's entry number `index`, from 0.
fn line_of_entry(block: &Block, index: usize) -> u64 {
    let lines = block.text.split(|&byte| byte == b'\n').zip(block.first_line..);
    let mut entries = lines.filter(|(line, _)| words(line).next().is_some());
    entries.nth(index).map_or(block.last_line(), |(_, number)| number)
}
