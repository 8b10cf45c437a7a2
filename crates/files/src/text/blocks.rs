//! Text in blocks of whole lines, parsed in parallel and merged in order.
//!
//! Only a few blocks for each thread exist at a time, so memory follows the result and not the file.

mod part;

use std::io::{self, IsTerminal, Read};
use std::mem;
use std::ops::Range;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use memchr::{memchr, memchr_iter, memrchr};
use rayon::prelude::*;

use super::decode::decode;
use super::progress::Progress;
use super::source::{ByteStream, Pipes};
use crate::error::Fault;
use crate::limits;
use crate::path::DeclaredPath;

/// The bytes read at a time. Tests use few, so that small files have many seams.
const BLOCK: usize = if cfg!(test) { 1 << 12 } else { 1 << 20 };
const BLOCKS_PER_THREAD: usize = 4;

/// Whole lines of UTF-8, each ended by `\n` or `\r\n`.
pub(crate) struct Block {
    pub(crate) text: Vec<u8>,
    /// The number in the file of the first.
    pub(crate) first_line: u64,
    pub(crate) lines: usize,
    /// Whether no block has come before it.
    pub(crate) is_first: bool,
}

impl Block {
    pub(crate) fn last_line(&self) -> u64 {
        self.first_line + self.lines as u64 - 1
    }
}

/// Given whole lines, the length of the longest prefix that ends between two records.
type Seam = Box<dyn FnMut(&[u8]) -> usize + Send>;

/// The unread part of a text file.
pub(crate) struct Blocks {
    reader: Box<dyn Read + Send>,
    started: bool,
    ended: bool,
    /// Read, but not yet handed out. It starts at the start of line number `line`.
    pending: Vec<u8>,
    line: u64,
    seam: Seam,
    /// Buffers to use again, which saves faulting their pages in.
    spare: Vec<Vec<u8>>,
    /// Only the blocks that start on these lines are handed out.
    wanted: Range<u64>,
    file: PathBuf,
    /// The one that is declared.
    encoding: Option<&'static Encoding>,
}

impl Blocks {
    pub(crate) fn open(
        pipes: &Pipes,
        path: &DeclaredPath,
        encoding: Option<&'static Encoding>,
        memory: u64,
    ) -> Result<Self, Fault> {
        let ByteStream { mut reader, length } = pipes.open(&path.file, memory)?;
        // Somebody who types the input does not want it overwritten.
        if io::stderr().is_terminal() && !(path.file == Path::new("-") && io::stdin().is_terminal()) {
            reader = Box::new(Progress::new(reader, path.name(), length));
        }
        Ok(Self::over(decode(reader, encoding)?, path.file.clone(), encoding))
    }

    fn over(reader: Box<dyn Read + Send>, file: PathBuf, encoding: Option<&'static Encoding>) -> Self {
        Self {
            reader,
            started: false,
            ended: false,
            pending: Vec::new(),
            line: 1,
            seam: Box::new(<[u8]>::len),
            spare: Vec::new(),
            wanted: 0..u64::MAX,
            file,
            encoding,
        }
    }

    /// The first block's worth of the text, whose last line may be incomplete.
    pub(crate) fn start(&mut self) -> Result<&[u8], Fault> {
        if self.pending.is_empty() && !self.ended {
            self.read_block()?;
        }
        Ok(&self.pending)
    }

    /// All the text at once, for a format to which lines mean nothing, and so may be of any length.
    pub(crate) fn into_text(mut self, memory: u64) -> Result<String, Fault> {
        while !self.ended {
            let needed = self.pending.len() as u64 * limits::MEMORY_PER_BYTE_OF_DOCUMENT;
            limits::check_memory(needed, memory, self.line)?;
            self.read_block()?;
        }
        String::from_utf8(self.pending).map_err(|error| Fault::new(error.to_string()))
    }

    /// Visits each line that is left, without the blanks at its ends, and its number. Gives the number of the last.
    pub(crate) fn for_each_line(
        mut self,
        mut visit: impl FnMut(&str, u64) -> Result<(), Fault>,
    ) -> Result<u64, Fault> {
        while let Some(block) = self.next_block()? {
            let text = str::from_utf8(&block.text).map_err(|error| Fault::new(error.to_string()))?;
            text.lines().zip(block.first_line..).try_for_each(|(text, line)| visit(text.trim(), line))?;
            self.spare.push(block.text);
        }
        Ok(self.line - 1)
    }

    /// The next lines, at least a block of them if there are that many, and the number of the first.
    pub(crate) fn peek(&mut self) -> Result<(&[u8], u64), Fault> {
        while !self.ended && (self.pending.len() < BLOCK / 2 || self.whole_lines().is_empty()) {
            self.fill()?;
        }
        Ok((self.whole_lines(), self.line))
    }

    /// Drops the lines at the start for which `is_blank` holds, however many there are.
    pub(crate) fn skip_while(&mut self, mut is_blank: impl FnMut(&[u8]) -> bool) -> Result<(), Fault> {
        loop {
            let lines = self.peek()?.0.split_inclusive(|&byte| byte == b'\n');
            match lines.take_while(|line| is_blank(line)).map(<[u8]>::len).sum() {
                0 => return Ok(()),
                length => self.skip(length),
            }
        }
    }

    /// Drops the first `length` bytes of what [`Self::peek`] showed.
    pub(crate) fn skip(&mut self, length: usize) {
        self.line = self.line_at(length);
        self.pending.drain(..length);
    }

    /// Says where blocks may be cut, for a format whose records can span lines.
    pub(crate) fn cut_at(&mut self, seam: impl FnMut(&[u8]) -> usize + Send + 'static) {
        self.seam = Box::new(seam);
    }

    /// Parses all that is left. Blocks are parsed side by side, each seeing `state` as some earlier merge left it;
    /// the results are merged in file order, so the first fault in the file is the one reported.
    pub(crate) fn fold<S: Sync, T: Send, E: From<Fault> + Send>(
        mut self,
        mut state: S,
        parse: impl Fn(&S, &Block) -> Result<T, E> + Sync,
        mut merge: impl FnMut(&mut S, &Block, T) -> Result<(), E>,
    ) -> Result<S, E> {
        let mut batch = self.batch(1)?;
        while !batch.is_empty() {
            let (next, results) = if batch.len() == 1 && self.ended && self.pending.is_empty() {
                // A small file starts no threads.
                (Ok(Vec::new()), vec![parse(&state, &batch[0])])
            } else {
                rayon::join(
                    || self.batch(BLOCKS_PER_THREAD * rayon::current_num_threads()),
                    || batch.par_iter().with_max_len(1).map(|block| parse(&state, block)).collect(),
                )
            };
            for (block, result) in batch.into_iter().zip(results) {
                merge(&mut state, &block, result?)?;
                self.spare.push(block.text);
            }
            batch = next?;
        }
        Ok(state)
    }

    fn batch(&mut self, count: usize) -> Result<Vec<Block>, Fault> {
        std::iter::from_fn(|| self.next_block().transpose()).take(count).collect()
    }

    fn next_block(&mut self) -> Result<Option<Block>, Fault> {
        while self.line < self.wanted.end {
            match self.cut_block()? {
                Some(block) if block.first_line < self.wanted.start => self.spare.push(block.text),
                block => return Ok(block),
            }
        }
        Ok(None)
    }

    fn cut_block(&mut self) -> Result<Option<Block>, Fault> {
        self.peek()?;
        let length = loop {
            if self.ended {
                break self.pending.len();
            }
            let lines = self.whole_lines().len();
            match (self.seam)(&self.pending[..lines]) {
                0 => self.fill()?,
                length => break length,
            }
        };
        if length == 0 {
            return Ok(None);
        }
        let mut rest = self.spare.pop().unwrap_or_default();
        rest.clear();
        rest.extend_from_slice(&self.pending[length..]);
        let mut text = mem::replace(&mut self.pending, rest);
        text.truncate(length);
        let is_first = !mem::replace(&mut self.started, true);
        let block = Block { is_first, first_line: self.line, lines: memchr_iter(b'\n', &text).count(), text };
        self.line += block.lines as u64;
        Ok(Some(block))
    }

    fn whole_lines(&self) -> &[u8] {
        &self.pending[..memrchr(b'\n', &self.pending).map_or(0, |end| end + 1)]
    }

    /// Reads another block's worth into `pending`, whose first record must be incomplete if it is long.
    fn fill(&mut self) -> Result<(), Fault> {
        if self.pending.len() > limits::LINE {
            let cause = match self.whole_lines() {
                [] => format!("this line is longer than the limit of {} bytes", limits::LINE),
                _ => "a quote that opens here is never closed".into(),
            };
            return Err(Fault::at(self.line, cause));
        }
        self.read_block()
    }

    fn read_block(&mut self) -> Result<(), Fault> {
        let start = self.pending.len();
        self.pending.reserve(BLOCK + 1);
        let outcome = self.reader.by_ref().take(BLOCK as u64).read_to_end(&mut self.pending);
        self.ended = match outcome {
            Ok(count) => count < BLOCK,
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                let fault =
                    Fault::at(self.line_at(self.pending.len()), format!("this line is not text in {error}"));
                return Err(fault.answer("to name the file's encoding", "encoding=windows-1252"));
            }
            Err(error) => return Err(error.into()),
        };
        if self.ended {
            // DOS ends a file with Ctrl-Z, and many editors with no newline.
            self.pending.pop_if(|last| *last == 0x1a);
            if self.pending.last().is_some_and(|&last| last != b'\n') {
                self.pending.push(b'\n');
            }
        }
        mend_lone_returns(&mut self.pending[start.saturating_sub(1)..]);
        match memchr(0, &self.pending[start..]) {
            None => Ok(()),
            Some(offset) => {
                let fault = Fault::at(self.line_at(start + offset), "this is not text: it holds a zero byte");
                Err(fault
                    .answer("if it is UTF-16 from Windows", "encoding=utf-16le")
                    .answer("if from elsewhere", "encoding=utf-16be"))
            }
        }
    }

    /// The number of the line that holds a byte of `pending`.
    fn line_at(&self, offset: usize) -> u64 {
        self.line + memchr_iter(b'\n', &self.pending[..offset]).count() as u64
    }
}

/// Turns each `\r` that ends a line by itself into `\n`. One in the last place is left until more is known.
fn mend_lone_returns(text: &mut [u8]) {
    let Some(first) = memchr(b'\r', text) else { return };
    for index in first..text.len() - 1 {
        let lone = (text[index] == b'\r') & (text[index + 1] != b'\n');
        text[index] = if lone { b'\n' } else { text[index] };
    }
}
