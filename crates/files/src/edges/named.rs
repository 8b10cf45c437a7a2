//! Edge lists whose ids are names.
//!
//! Threads look ids up in the table as it stood before their blocks, and note the ones that it lacks. Those are then
//! added in file order. So vertices are numbered by first appearance, and nearly all the hashing is parallel.

use std::ops::Range;

use super::Stop;
use super::gather::Gathered;
use super::record::Separator;
use super::rows::{Rows, Sink};
use crate::entries::Chunk;
use crate::limits;
use crate::names::{BATCH, Key, Names};
use crate::numeral::{Numeral, is_null};
use crate::scan::Scanner;
use crate::text::{Block, Blocks};

/// An id that is still to be given its position.
struct Id {
    /// Which id of the chunk it is, counting two to an edge.
    index: usize,
    key: Key,
    /// Where its name is, in the text beside its list.
    name: Range<usize>,
    line: u64,
}

/// Some ids, and their names end to end.
#[derive(Default)]
struct Ids {
    list: Vec<Id>,
    text: Vec<u8>,
}

impl Ids {
    fn prefetch(batch: &[Id], names: &Names) {
        names.prefetch(&batch.iter().map(|id| id.key).collect::<Vec<_>>());
    }
}

struct Lookup<'n> {
    names: &'n Names,
    /// What goes before the name of a source and of a target.
    kinds: [&'n [u8]; 2],
    /// Whether a word ends the pass.
    is_numeric: bool,
    chunk: Chunk<u32>,
    /// The last ids of the chunk, which are still to be looked up.
    waiting: Ids,
    /// Those that the table did not have.
    unknown: Ids,
}

impl Lookup<'_> {
    fn flush(&mut self) {
        Ids::prefetch(&self.waiting.list, self.names);
        for id in self.waiting.list.drain(..) {
            let name = &self.waiting.text[id.name.clone()];
            match self.names.find(id.key, name) {
                Some(position) => self.chunk.positions.as_flattened_mut()[id.index] = position,
                None => {
                    let start = self.unknown.text.len();
                    self.unknown.text.extend_from_slice(name);
                    self.unknown.list.push(Id { name: start..start + name.len(), ..id });
                }
            }
        }
        self.waiting.text.clear();
    }
}

impl<'a> Sink<'a> for Lookup<'_> {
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
        self.edge(ids, [0, 1], weight, line)
    }

    #[inline(always)]
    fn edge(&mut self, ids: [&[u8]; 2], kinds: [usize; 2], weight: f64, line: u64) -> Result<(), Stop> {
        for (end, (id, kind)) in ids.into_iter().zip(kinds).enumerate() {
            let Ids { list, text } = &mut self.waiting;
            let start = text.len();
            let key = match self.kinds[kind] {
                [] => {
                    text.extend_from_slice(id);
                    Key::of(id)
                }
                kind => {
                    text.extend(kind.iter().chain(id));
                    Key::of(&text[start..])
                }
            };
            let is_number = || {
                key.number().is_some() || id.iter().all(u8::is_ascii_digit) || Numeral::parse(id).is_some()
            };
            if self.is_numeric && !is_number() && !is_null(id) {
                return Err(Stop::word(id, line));
            }
            list.push(Id { index: 2 * self.chunk.positions.len() + end, key, name: start..text.len(), line });
        }
        self.chunk.push([0, 0], weight);
        if self.waiting.list.len() >= BATCH {
            self.flush();
        }
        Ok(())
    }
}

/// Reads the edges into `gathered`, and gives `names` back. `resolve` places each id that those lack.
pub(super) fn read(
    blocks: Blocks,
    rows: &Rows,
    names: Names,
    gathered: &mut Gathered<u32>,
    memory: u64,
    mut resolve: impl FnMut(&mut Names, &[u8], u64) -> Result<u32, Stop>,
) -> Result<Names, Stop> {
    let kinds =
        rows.layout.kinds.as_ref().map_or([&[][..]; 2], |kinds| kinds.each_ref().map(String::as_bytes));
    let parse = |names: &Names, block: &Block| {
        let (chunk, is_numeric) = (Chunk::with_capacity(block.lines), rows.layout.is_numeric);
        let mut lookup =
            Lookup { names, kinds, is_numeric, chunk, waiting: Ids::default(), unknown: Ids::default() };
        let notes = rows.parse(block, &mut lookup)?;
        lookup.flush();
        Ok((lookup.chunk, lookup.unknown, notes))
    };
    blocks.fold(names, parse, |names, block, (mut chunk, unknown, notes)| {
        for batch in unknown.list.chunks(BATCH) {
            Ids::prefetch(batch, names);
            for id in batch {
                chunk.positions.as_flattened_mut()[id.index] =
                    resolve(names, &unknown.text[id.name.clone()], id.line)?;
            }
        }
        gathered.add(chunk, notes, block.last_line());
        limits::check_memory(gathered.bytes + names.bytes(), memory, block.last_line()).map_err(Stop::from)
    })
}
