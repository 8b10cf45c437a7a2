//! From a file's bytes to UTF-8: gzip, and the character encoding.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding};
use flate2::bufread::GzDecoder;

use crate::limits;

type Reader = Box<dyn Read + Send>;

/// The bytes that are decoded at a time, and so the most from which an encoding is told.
const STEP: usize = 1 << 16;

/// The first bytes of formats that people mistake for text, and what to do about each.
const BINARY: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
    (b"PAR1", "Parquet; save it as CSV, or in Python give its table to `Matrix.from_frame`"),
    (b"BZh9", "compressed by bzip2; unpack it, or use gzip"),
    (b"\xfd7zX", "compressed by xz; unpack it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "compressed by zstd; unpack it, or use gzip"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

/// A reader of UTF-8, which fails at the first bytes that are not text in the file's encoding.
pub(super) fn decode(reader: Reader, declared: Option<&'static Encoding>) -> io::Result<Reader> {
    let (mut start, mut reader) = peek(reader)?;
    if start.starts_with(b"\x1f\x8b") {
        let member = GzDecoder::new(BufReader::with_capacity(STEP, reader.take(u64::MAX)));
        (start, reader) = peek(Box::new(Gunzip { member: Some(member), expanded: 0 }))?;
    }
    if let Some((_, what)) = BINARY.iter().find(|(magic, _)| start == *magic) {
        return Err(io::Error::other(format!("this file is {what}")));
    }
    let decoder = declared.map(Encoding::new_decoder);
    Ok(Box::new(Decoded {
        reader,
        decoder,
        bytes: Vec::new(),
        text: Cursor::default(),
        state: State::Reading,
    }))
}

/// The first four bytes, and a reader that still has them.
fn peek(mut reader: Reader) -> io::Result<(Vec<u8>, Reader)> {
    let mut start = Vec::new();
    reader.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// The members of a gzip file in turn. It gives up on a file that expands beyond reason.
struct Gunzip {
    /// `None` after the last. The `Take` only counts the compressed bytes.
    member: Option<GzDecoder<BufReader<io::Take<Reader>>>>,
    expanded: u64,
}

impl Gunzip {
    /// Goes on to the next member, past the zeros with which tape and block devices pad a file.
    fn next_member(&mut self) -> io::Result<()> {
        let Some(mut rest) = self.member.take().map(GzDecoder::into_inner) else { return Ok(()) };
        while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            rest.consume(zeros);
        }
        self.member = (!rest.fill_buf()?.is_empty()).then(|| GzDecoder::new(rest));
        Ok(())
    }
}

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            let count = member.read(buffer).map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => io::Error::other("the gzip data is cut short"),
                io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                    io::Error::other(format!("the gzip data is damaged ({error})"))
                }
                _ => error,
            })?;
            self.expanded += count as u64;
            let compressed = u64::MAX - member.get_ref().get_ref().limit();
            if self.expanded > limits::FREE_EXPANSION + compressed * limits::EXPANSION {
                return Err(io::Error::other(format!(
                    "the gzip data expands more than {} times; if it is meant to, unpack it first",
                    limits::EXPANSION
                )));
            }
            if count > 0 {
                return Ok(count);
            }
            self.next_member()?;
        }
        Ok(0)
    }
}

/// Text as `encoding_rs` decodes it.
struct Decoded {
    reader: Reader,
    /// `None` while all has been ASCII, which says nothing of the encoding.
    decoder: Option<Decoder>,
    bytes: Vec<u8>,
    text: Cursor<Vec<u8>>,
    state: State,
}

/// What comes after the text that has been decoded.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Reading,
    Ended,
    Malformed(&'static Encoding),
}

impl Decoded {
    /// Decodes `bytes` and another step's worth.
    fn step(&mut self) -> io::Result<()> {
        let is_last = self.reader.by_ref().take(STEP as u64).read_to_end(&mut self.bytes)? < STEP;
        let decoder = self.decoder.get_or_insert_with(|| {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&self.bytes, is_last);
            // A few names are little to go by, so the detector is told to expect the West's code page.
            let guess = detector.guess(Some(b"fr"), Utf8Detection::Allow);
            // Read in a code page, a file that is partly UTF-8 would have two spellings of its names.
            let is_utf8 = |line: &[u8]| !line.is_ascii() && str::from_utf8(line).is_ok();
            let is_mixed =
                guess == encoding_rs::WINDOWS_1252 && self.bytes.split(|&byte| byte == b'\n').any(is_utf8);
            if is_mixed { encoding_rs::UTF_8 } else { guess }.new_decoder()
        });
        let mut text = vec![0; decoder.max_utf8_buffer_length(self.bytes.len()).unwrap_or_default()];
        let (outcome, _, length) =
            decoder.decode_to_utf8_without_replacement(&self.bytes, &mut text, is_last);
        text.truncate(length);
        self.bytes.clear();
        self.text = Cursor::new(text);
        self.state = match outcome {
            DecoderResult::InputEmpty if is_last => State::Ended,
            DecoderResult::InputEmpty => State::Reading,
            _ => State::Malformed(decoder.encoding()),
        };
        Ok(())
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.decoder.is_none() {
            let count = self.reader.read(buffer)?;
            if buffer[..count].is_ascii() {
                return Ok(count);
            }
            let ascii = Encoding::ascii_valid_up_to(&buffer[..count]);
            // The detector wants to see the letters before the first other one.
            let line = memchr::memrchr(b'\n', &buffer[..ascii]).map_or(0, |end| end + 1);
            let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
            self.reader = Box::new(Cursor::new(buffer[line..count].to_vec()).chain(rest));
            self.step()?;
            if line > 0 {
                return Ok(line);
            }
        }
        while self.text.fill_buf()?.is_empty() && self.state != State::Ended {
            if let State::Malformed(encoding) = self.state {
                return Err(io::Error::new(io::ErrorKind::InvalidData, encoding.name()));
            }
            self.step()?;
        }
        self.text.read(buffer)
    }
}
