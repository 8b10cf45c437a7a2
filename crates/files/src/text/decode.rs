//! Compression and character encodings, recognised by content and never by name.

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

use crate::limits;

type Reader = Box<dyn Read + Send>;

/// The first bytes of formats that people mistake for text, and what to do about each.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
    (b"BZh9", "compressed by bzip2; unpack it, or use gzip"),
    (b"\xfd7zX", "compressed by xz; unpack it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "compressed by zstd; unpack it, or use gzip"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
    (b"<?xm", "XML; export the graph as an edge list"),
];

/// Undoes gzip and UTF-16. What comes out is ASCII wherever it matters; [`to_utf8`] deals with names.
pub(super) fn decode(reader: Reader) -> io::Result<Reader> {
    let (mut start, mut reader) = peek(reader)?;
    if start.starts_with(b"\x1f\x8b") {
        let decoder = MultiGzDecoder::new(reader.take(u64::MAX));
        (start, reader) = peek(Box::new(Gunzip { decoder, expanded: 0 }))?;
    }
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| start == *magic) {
        return Err(io::Error::other(format!("this file is {what}")));
    }
    let unit = match start[..] {
        [0xff, 0xfe, ..] | [1..=0xff, 0, _, 0] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0xff, 0, _] => u16::from_be_bytes,
        _ => return Ok(reader),
    };
    Ok(Box::new(Utf16 { reader, unit, undecoded: Vec::new(), decoded: Cursor::default() }))
}

/// The first four bytes, and a reader that still has them.
fn peek(mut reader: Reader) -> io::Result<(Vec<u8>, Reader)> {
    let mut start = Vec::new();
    reader.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// A gzip decoder that gives up on a file which expands beyond reason.
struct Gunzip {
    /// The `Take` only counts the compressed bytes.
    decoder: MultiGzDecoder<io::Take<Reader>>,
    expanded: u64,
}

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("the gzip data is cut short"),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                io::Error::other(format!("the gzip data is damaged ({error})"))
            }
            _ => error,
        })?;
        self.expanded += count as u64;
        let compressed = u64::MAX - self.decoder.get_ref().limit();
        if self.expanded > limits::FREE_EXPANSION + compressed * limits::EXPANSION {
            return Err(io::Error::other(format!(
                "the gzip data expands more than {} times; if it is meant to, unpack it first",
                limits::EXPANSION
            )));
        }
        Ok(count)
    }
}

/// Turns UTF-16 into UTF-8.
struct Utf16 {
    reader: Reader,
    unit: fn([u8; 2]) -> u16,
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl Utf16 {
    fn refill(&mut self) -> io::Result<()> {
        const STEP: usize = 1 << 16;
        let ended = self.reader.by_ref().take(STEP as u64).read_to_end(&mut self.undecoded)? < STEP;
        let (pairs, odd) = self.undecoded.as_chunks();
        let mut units: Vec<u16> = pairs.iter().copied().map(self.unit).collect();
        if !ended {
            // The other half of a surrogate pair comes with the next step.
            units.pop_if(|unit| (0xd800..0xdc00).contains(unit));
        }
        let text = String::from_utf16(&units).ok().filter(|_| odd.is_empty());
        let text = text.ok_or_else(|| io::Error::other("the UTF-16 text is damaged or cut short"))?;
        self.undecoded.drain(..2 * units.len());
        self.decoded = Cursor::new(text.into_bytes());
        Ok(())
    }
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoded.position() == self.decoded.get_ref().len() as u64 {
            self.refill()?;
        }
        self.decoded.read(buffer)
    }
}

/// `text` itself if it is UTF-8, and otherwise its reading as Windows-1252.
pub(crate) fn to_utf8(text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    /// The bytes 0x80 to 0x9f; all others are their own code points.
    const UNLIKE_LATIN_1: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

    if text.is_ascii() || str::from_utf8(&text).is_ok() {
        return text;
    }
    let character = |&byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|index| UNLIKE_LATIN_1.chars().nth(index.into()));
        special.unwrap_or(byte.into())
    };
    text.iter().map(character).collect::<String>().into_bytes().into()
}
