//! Opening a path, as often as need be.
//!
//! A program reads its input twice when it asks for `vertices` and then for the matrix, and the reader of edge
//! lists starts again when an id refutes what the first rows suggested. A pipe gives its bytes once, so they are recorded.

use std::collections::btree_map::{BTreeMap, Entry};
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bytesize::ByteSize;

/// Bytes from the start of a file.
pub(super) struct ByteStream {
    pub(super) reader: Box<dyn Read + Send>,
    /// How many there are, if that is known beforehand.
    pub(super) length: Option<u64>,
}

/// The pipes that have been opened, by path and inode: one such as `/dev/fd/3` may lead to another pipe each time.
#[derive(Default)]
pub(crate) struct Pipes(Mutex<BTreeMap<(PathBuf, u64), SharedRecording>>);

type SharedRecording = Arc<Mutex<Recording>>;

impl Pipes {
    /// Opens `path`, where `-` is standard input. At most `memory` bytes of a pipe are recorded.
    pub(super) fn open(&self, path: &Path, memory: u64) -> io::Result<ByteStream> {
        let inode = match (path != "-").then(|| fs::metadata(path)).transpose()? {
            Some(folder) if folder.is_dir() => return Err(io::Error::other("this is a folder, not a file")),
            Some(file) if file.is_file() => {
                return Ok(ByteStream { reader: Box::new(File::open(path)?), length: Some(file.len()) });
            }
            pipe => pipe.map_or(0, |pipe| pipe.ino()),
        };
        let recording =
            match self.0.lock().unwrap_or_else(PoisonError::into_inner).entry((path.into(), inode)) {
                Entry::Occupied(known) => Arc::clone(known.get()),
                Entry::Vacant(new) => {
                    let pipe: Box<dyn Read + Send> =
                        if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
                    Arc::clone(
                        new.insert(Arc::new(Mutex::new(Recording { pipe: Some(pipe), bytes: Vec::new() }))),
                    )
                }
            };
        Ok(ByteStream { reader: Box::new(Replay { recording, position: 0, memory }), length: None })
    }
}

/// All that a pipe has given so far.
struct Recording {
    /// `None` once it has ended: a terminal would otherwise be asked for more.
    pipe: Option<Box<dyn Read + Send>>,
    bytes: Vec<u8>,
}

/// Reads a recording, and extends it from the pipe on reaching its end.
struct Replay {
    recording: Arc<Mutex<Recording>>,
    position: usize,
    memory: u64,
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut recording = self.recording.lock().unwrap_or_else(PoisonError::into_inner);
        let Recording { pipe, bytes } = &mut *recording;
        let count = match pipe {
            Some(open) if self.position == bytes.len() && !buffer.is_empty() => {
                if bytes.len() as u64 > self.memory || bytes.try_reserve(buffer.len()).is_err() {
                    let held = ByteSize(bytes.len() as u64).display().si();
                    return Err(io::Error::other(format!(
                        "out of memory after {held}: a pipe is kept in memory, so save it to a file first"
                    )));
                }
                let count = open.read(buffer)?;
                bytes.extend_from_slice(&buffer[..count]);
                if count == 0 {
                    *pipe = None;
                }
                count
            }
            _ => (&bytes[self.position..]).read(buffer)?,
        };
        self.position += count;
        Ok(count)
    }
}
