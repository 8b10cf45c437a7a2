//! One source file: how it is decoded, and how offsets in it become lines and columns.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The most bytes that a source file may have.
const SIZE_LIMIT: usize = 64 << 20;

/// The text of one file, with no byte-order mark and with every line ended by `\n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: String,
    path: Option<PathBuf>,
    text: String,
    /// The offset at which each line starts.
    lines: Vec<u32>,
    /// The offsets of the bytes that continue a character, so that a column takes no scan of its line.
    continuations: Vec<u32>,
}

impl Source {
    /// Text that is in no file. `name` stands for it in messages.
    ///
    /// Panics if it has 4 GiB or more.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).replace("\r\n", "\n").replace('\r', "\n");
        let length = u32::try_from(text.len()).expect("a source has less than 4 GiB");
        let offsets =
            |test: fn(u8) -> bool| (0..length).zip(text.bytes()).filter(move |&(_, byte)| test(byte));
        let lines = [0].into_iter().chain(offsets(|byte| byte == b'\n').map(|(at, _)| at + 1)).collect();
        let continuations = offsets(|byte| byte & 0xc0 == 0x80).map(|(at, _)| at).collect();
        Self { name: name.into(), path: None, text, lines, continuations }
    }

    /// Reads a file, as [`Self::read`] does.
    pub fn open(path: &Path) -> io::Result<Self> {
        let source = Self::read(path.display().to_string(), File::open(path)?)?;
        Ok(Self { path: Some(path.into()), ..source })
    }

    /// Reads up to 64 MiB of UTF-8, or of UTF-16 that begins with a byte-order mark.
    pub fn read(name: impl Into<String>, from: impl Read) -> io::Result<Self> {
        let mut bytes = Vec::new();
        from.take(SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > SIZE_LIMIT {
            return Err(invalid(format!("a source file may have at most {} MiB", SIZE_LIMIT >> 20)));
        }
        Ok(Self::new(name, &decode(bytes)?))
    }

    /// Other text under the same name and path.
    #[must_use]
    pub fn with_text(&self, text: &str) -> Self {
        Self { path: self.path.clone(), ..Self::new(&self.name, text) }
    }

    /// The same text as that of a file, which need not have been saved. Its imports are found beside that file.
    #[must_use]
    pub fn at(self, path: &Path) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it was read from, if that was a file.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// All its text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// One line, counted from 1, without its end.
    pub fn line(&self, number: usize) -> Option<&str> {
        let start = *self.lines.get(number.checked_sub(1)?)? as usize;
        let end = self.lines.get(number).map_or(self.text.len(), |&next| next as usize - 1);
        Some(&self.text[start..end])
    }

    /// The line of an offset and its column in characters, both from 1.
    pub(crate) fn position(&self, offset: u32) -> (u32, u32) {
        let line = self.lines.partition_point(|&start| start <= offset);
        let characters = |end: u32| end - self.continuations.partition_point(|&at| at < end) as u32;
        (line as u32, 1 + characters(offset) - characters(self.lines[line - 1]))
    }
}

fn decode(bytes: Vec<u8>) -> io::Result<String> {
    let unit = match bytes[..] {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes).map_err(|error| {
                let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
                let line = valid.split(|&byte| byte == b'\n').count();
                invalid(format!("line {line} is not UTF-8; save the file as UTF-8"))
            });
        }
    };
    let (pairs, odd) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>();
    text.ok().filter(|_| odd.is_empty()).ok_or_else(|| invalid("it begins as UTF-16, but is damaged".into()))
}

fn invalid(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<String, String> {
        Source::read("a", bytes).map(|source| source.text).map_err(|error| error.to_string())
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let saved: [&[u8]; 5] = [
            b"\xc3\xa9\nb",
            b"\xef\xbb\xbf\xc3\xa9\r\nb",
            b"\xc3\xa9\rb",
            b"\xff\xfe\xe9\0\r\0\n\0b\0",
            b"\xfe\xff\0\xe9\0\n\0b",
        ];
        for bytes in saved {
            assert_eq!(read(bytes).unwrap(), "é\nb");
        }
    }

    #[test]
    fn other_encodings_and_endless_input_are_refused() {
        assert!(read(b"a\n\xe9").unwrap_err().starts_with("line 2 is not UTF-8"));
        assert!(read(b"\xff\xfea").unwrap_err().contains("UTF-16"));
        assert!(Source::read("a", io::repeat(b' ')).unwrap_err().to_string().contains("64 MiB"));
    }

    #[test]
    fn columns_count_characters() {
        let source = Source::new("a", "é\n€x\n");
        assert_eq!([0, 2, 3, 6, 8].map(|at| source.position(at)), [(1, 1), (1, 2), (2, 1), (2, 2), (3, 1)]);
        assert_eq!([0, 2, 3, 4].map(|line| source.line(line)), [None, Some("€x"), Some(""), None]);
    }
}
