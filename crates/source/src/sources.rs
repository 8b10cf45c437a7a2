//! The files of one compilation, and places in them.

use std::ops::{Index, Range};

use blastoff_ir::{Location, Module};

use crate::Source;

/// Which of the [`Sources`] a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    start: u32,
    end: u32,
}

impl Span {
    /// These bytes of a file.
    pub fn new(file: FileId, bytes: Range<usize>) -> Self {
        Self { file, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// Its bytes.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From its start to the end of a later span.
    #[must_use]
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }

    /// So many bytes, from an offset after its start.
    #[must_use]
    pub fn part(self, offset: usize, length: usize) -> Self {
        let start = self.start as usize + offset;
        Self::new(self.file, start..start + length)
    }

    /// The point just after it.
    #[must_use]
    pub fn end(self) -> Self {
        Self { start: self.end, ..self }
    }
}

/// Every file that was read, kept so that messages can quote them.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    /// Keeps a file. One that is read again unchanged, as the library is for each entry at a prompt, is kept once.
    pub fn add(&mut self, source: Source) -> FileId {
        let namesake = self.0.iter().rposition(|kept| kept.name() == source.name());
        if let Some(kept) = namesake.filter(|&at| self.0[at] == source) {
            return FileId(kept as u32);
        }
        self.0.push(source);
        FileId(self.0.len() as u32 - 1)
    }

    /// One line of the latest file with this name.
    pub fn line(&self, file: &str, line: usize) -> Option<&str> {
        self.0.iter().rfind(|source| source.name() == file)?.line(line)
    }

    /// A span as a location of the IR.
    pub fn location<'m>(&self, module: &'m Module, span: Span) -> Location<'m> {
        let source = &self[span.file];
        module.location(source.name(), source.position(span.start), source.position(span.end))
    }

    /// A span in lines and columns.
    pub fn resolve(&self, span: Span) -> blastoff_ir::Span {
        let source = &self[span.file];
        let ((line, column), (end_line, end_column)) =
            (source.position(span.start), source.position(span.end));
        blastoff_ir::Span { file: source.name().into(), line, column, end_line, end_column }
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.0[file.0 as usize]
    }
}
