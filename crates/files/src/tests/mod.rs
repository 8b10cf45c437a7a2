//! Tests of the public functions on real files. They are unit tests so that blocks are small and seams many.

mod declared;
mod edges;
mod foreign;
mod fuzz;
mod market;
mod write;

use std::io::Write;

use crate::{Chunk, Chunks, Entries, Error, ReadOptions, Reader};

const VALUES: ReadOptions = ReadOptions { values: true, names: None, memory: 1 << 30 };
const PATTERN: ReadOptions = ReadOptions { values: false, ..VALUES };

/// Calls `action` on a file called `name` that holds `bytes`.
fn with_file<T>(name: &str, bytes: impl AsRef<[u8]>, action: impl FnOnce(&std::path::Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    action(&path)
}

fn read(path: &std::path::Path, options: &ReadOptions) -> Result<Entries, Error> {
    Reader::default().read(path, options)
}

fn vertices(path: &std::path::Path, memory: u64) -> Result<Vec<u8>, Error> {
    Reader::default().vertices(path, memory)
}

fn load(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Entries, Error> {
    with_file("graph", bytes, |path| read(path, options))
}

fn names_in(bytes: impl AsRef<[u8]>) -> String {
    String::from_utf8(with_file("graph", bytes, |path| vertices(path, VALUES.memory)).unwrap()).unwrap()
}

fn triples(entries: &Entries) -> Vec<(u64, u64, f64)> {
    fn flatten<C: Copy + Into<u64>>(chunks: &[Chunk<C>]) -> Vec<(u64, u64, f64)> {
        let triple = |chunk: &Chunk<C>, index: usize| {
            let [row, column] = chunk.positions[index];
            (row.into(), column.into(), chunk.values.as_ref().map_or(1.0, |values| values[index]))
        };
        chunks
            .iter()
            .flat_map(|chunk| (0..chunk.positions.len()).map(move |index| triple(chunk, index)))
            .collect()
    }
    match &entries.chunks {
        Chunks::Narrow(chunks) => flatten(chunks),
        Chunks::Wide(chunks) => flatten(chunks),
    }
}

/// A file's shape and entries as `2x2 0>1=5`, or its fault as `line 3: cause`.
fn outcome(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    match load(bytes, options) {
        Ok(entries) => {
            let listed =
                triples(&entries).into_iter().map(|(row, column, value)| format!(" {row}>{column}={value}"));
            format!("{}x{}{}", entries.rows, entries.columns, listed.collect::<String>())
        }
        Err(Error { line: Some(line), cause, .. }) => format!("line {line}: {cause}"),
        Err(Error { cause, .. }) => cause,
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, line: u64, cause: &str) {
    let found = outcome(bytes, &VALUES);
    assert!(found.starts_with(&format!("line {line}: ")) && found.contains(cause), "{found}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}
