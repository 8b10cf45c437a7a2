//! Edge lists whose ids are names.
//!
//! Threads look ids up in the table as it stood before their blocks, and note the ones that it lacks. Those are then
//! added in file order. So vertices are numbered by first appearance, and nearly all the hashing is parallel.

use std::cell::LazyCell;

use super::Stop;
use super::record::{Field, Separator};
use super::rows::{Rows, Sink};
use super::weight::Marks;
use crate::entries::Chunk;
use crate::error::{Fault, quoted};
use crate::limits;
use crate::names::{BATCH, Key, Names};
use crate::numeral::Numeral;
use crate::scan::Scanner;
use crate::spreadsheet;
use crate::text::{Block, Blocks};

/// The edges of a block, with the ids that the table did not have.
struct Found {
    chunk: Chunk<u32>,
    unknown: Vec<Unknown>,
    /// The text of those ids, end to end.
    text: Vec<u8>,
}

struct Unknown {
    /// Which id of the chunk it is, counting two to an edge.
    index: usize,
    key: Key,
    length: usize,
    line: u64,
}

struct Lookup<'a> {
    names: &'a Names,
    numbers_only: bool,
    found: Found,
    /// The last ids of the chunk, which are still to be looked up, with their lines.
    waiting: Vec<(Key, Field<'a>, u64)>,
}

impl Lookup<'_> {
    fn flush(&mut self) {
        let Found { chunk, unknown, text } = &mut self.found;
        let positions = chunk.positions.as_flattened_mut();
        let first = positions.len() - self.waiting.len();
        self.names.prefetch(&self.waiting.iter().map(|&(key, ..)| key).collect::<Vec<_>>());
        for (index, (key, name, line)) in (first..).zip(&self.waiting) {
            match self.names.find(*key, name) {
                Some(position) => positions[index] = position,
                None => {
                    text.extend_from_slice(name);
                    unknown.push(Unknown { index, key: *key, length: name.len(), line: *line });
                }
            }
        }
        self.waiting.clear();
    }
}

impl<'a> Sink<'a> for Lookup<'a> {
    type Plain = &'a [u8];

    #[inline(always)]
    fn scan(scanner: &mut Scanner<'a>, separator: Separator) -> Option<&'a [u8]> {
        let is_plain = |byte: u8| byte.is_ascii_graphic() && !separator.ends_field(byte);
        let (name, rest) = scanner.rest.split_at(scanner.rest.iter().position(|&byte| !is_plain(byte))?);
        scanner.rest = rest;
        name.first()?.is_ascii_alphanumeric().then_some(name)
    }

    #[inline(always)]
    fn plain_edge(&mut self, ids: [&'a [u8]; 2], weight: f64, line: u64) -> Result<(), Stop> {
        self.edge(ids.map(Field::from), weight, line)
    }

    #[inline(always)]
    fn edge(&mut self, ids: [Field<'a>; 2], weight: f64, line: u64) -> Result<(), Stop> {
        for id in ids {
            let key = Key::of(&id);
            if self.numbers_only && key.number().is_none() && Numeral::parse(&id).is_none() {
                return Err(Stop::Word);
            }
            self.waiting.push((key, id, line));
        }
        self.found.chunk.push([0, 0], weight);
        if self.waiting.len() >= BATCH {
            self.flush();
        }
        Ok(())
    }
}

/// Reads the edges into `keep`, which tells how much memory it holds. `resolve` places each id that `names` lacks.
fn read(
    blocks: Blocks,
    rows: &Rows,
    names: Names,
    memory: u64,
    mut resolve: impl FnMut(&mut Names, &[u8], u64) -> Result<u32, Fault>,
    mut keep: impl FnMut(Chunk<u32>) -> u64,
) -> Result<Names, Stop> {
    let (mut marks, mut bytes) = (Marks::default(), 0);
    let parse = |names: &Names, block: &Block| {
        let found = Found { chunk: Chunk::with_capacity(block.lines), unknown: Vec::new(), text: Vec::new() };
        let mut lookup =
            Lookup { names, numbers_only: rows.layout.relies_on_numbers, found, waiting: Vec::new() };
        let marks = rows.parse(block, &mut lookup)?;
        lookup.flush();
        Ok((lookup.found, marks))
    };
    let names =
        blocks.fold(names, parse, |names, block, (Found { mut chunk, unknown, text }, later_marks)| {
            marks.extend(later_marks);
            let mut text = &text[..];
            for batch in unknown.chunks(BATCH) {
                names.prefetch(&batch.iter().map(|id| id.key).collect::<Vec<_>>());
                for &Unknown { index, length, line, .. } in batch {
                    chunk.positions.as_flattened_mut()[index] = resolve(names, &text[..length], line)?;
                    text = &text[length..];
                }
            }
            bytes += keep(chunk);
            limits::check_memory(bytes + names.bytes(), memory, block.last_line()).map_err(Stop::from)
        })?;
    rows.layout.check(marks)?;
    Ok(names)
}

/// The position of the `id` on `line`, which goes at the end if it is new.
fn add(names: &mut Names, id: &[u8], line: u64) -> Result<u32, Fault> {
    if spreadsheet::is_rounded(id) {
        let cause = "has been rounded by a spreadsheet, which may have merged vertices; \
            import the original with its ids as text, and save it again";
        return Err(Fault::at(line, format!("the id {} {cause}", quoted(id))));
    }
    names.add(id)
}

/// The ids in order of first appearance.
pub(super) fn ids(blocks: Blocks, rows: &Rows, memory: u64) -> Result<Names, Stop> {
    read(blocks, rows, Names::default(), memory, add, |_| 0)
}

/// The count of vertices and the edges. Vertices are numbered as `given` lists them, or by first appearance.
pub(super) fn edges(
    blocks: Blocks,
    rows: &Rows,
    given: Option<&[u8]>,
    memory: u64,
) -> Result<(u64, Vec<Chunk<u32>>), Stop> {
    let text = given.unwrap_or_default();
    let by_value = LazyCell::new(|| Names::by_value(text));
    let resolve = |names: &mut Names, id: &[u8], line| match given {
        None => add(names, id, line),
        Some(_) => {
            Numeral::parse(id).and_then(|numeral| by_value.get(&numeral.plain()).copied()).ok_or_else(|| {
                Fault::at(line, format!("the vertex {} is not among the names given", quoted(id)))
            })
        }
    };
    let mut chunks = Vec::new();
    let keep = |chunk: Chunk<u32>| {
        let bytes = chunk.bytes();
        chunks.push(chunk);
        bytes
    };
    let names = read(blocks, rows, Names::from_lines(text)?, memory, resolve, keep)?;
    Ok((names.len() as u64, chunks))
}
