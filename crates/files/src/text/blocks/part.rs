//! One reader's part of the lines of a file.
//!
//! Plain text is cut by its bytes, and each reader touches only its own. Text that has to be unpacked or decoded, or in
//! which a row may span lines, can be read only from its start: each reader then passes over what comes before its part.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use encoding_rs::UTF_8;
use memchr::{memchr, memchr_iter};

use super::{BLOCK, Blocks, decode};
use crate::error::Fault;
use crate::limits;
use crate::team::Team;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

impl Blocks {
    /// Leaves all that is unread to the first reader, for a format whose rows mean nothing apart.
    pub(crate) fn keep_with_first(&mut self, team: Team) {
        if team.place().0 > 0 {
            self.wanted = 0..0;
        }
    }

    /// Keeps only this reader's part of what is unread. The parts lie in the order of the readers.
    pub(crate) fn keep_part(&mut self, team: Team) -> Result<(), Fault> {
        if team.is_alone() {
            return Ok(());
        }
        let ((reader, readers), mut file) = (team.place(), File::open(&self.file)?);
        let boundary =
            |total: u64, reader: usize| (u128::from(total) * reader as u128 / readers as u128) as u64;
        let size = file.metadata()?.len();
        let bytes =
            line_start(&file, boundary(size, reader))?..line_start(&file, boundary(size, reader + 1))?;
        let is_utf8 = self.encoding.is_none_or(|encoding| encoding == UTF_8);
        let own = if is_utf8 { count_plain_lines(&file, bytes.clone())? } else { None };

        let Some(counts) = team.all(own).into_iter().collect::<Option<Vec<_>>>() else {
            file.rewind()?;
            let all = Self::over(decode(Box::new(file), self.encoding)?, self.file.clone(), self.encoding);
            let rest = (all.for_each_line(|_, _| Ok(()))? + 1).saturating_sub(self.line);
            self.wanted = self.line + boundary(rest, reader)..self.line + boundary(rest, reader + 1);
            return Ok(());
        };
        file.seek(SeekFrom::Start(bytes.start))?;
        (self.reader, self.ended) = (Box::new(file.take(bytes.end.saturating_sub(bytes.start))), false);
        self.pending.clear();
        let first = 1 + counts[..reader].iter().sum::<u64>();
        let mut in_head = std::mem::replace(&mut self.line, first).saturating_sub(first);
        self.skip_while(|_| in_head.checked_sub(1).inspect(|&rest| in_head = rest).is_some())
    }
}

/// Where the first line starts that does so at or after a byte.
fn line_start(file: &File, byte: u64) -> io::Result<u64> {
    let mut text = BufReader::new(file);
    text.seek(SeekFrom::Start(byte.saturating_sub(1)))?;
    Ok(match byte {
        0 if text.fill_buf()?.starts_with(BYTE_ORDER_MARK) => BYTE_ORDER_MARK.len() as u64,
        0 => 0,
        _ => byte - 1 + text.skip_until(b'\n')? as u64,
    })
}

/// How many newlines some whole lines have, if they are UTF-8 in which those and nothing else end the rows.
fn count_plain_lines(mut file: &File, bytes: Range<u64>) -> io::Result<Option<u64>> {
    file.seek(SeekFrom::Start(bytes.start))?;
    let mut unread = BufReader::new(file.take(bytes.end.saturating_sub(bytes.start)));
    let (mut text, mut lines) = (Vec::new(), 0);
    while unread.by_ref().take(BLOCK as u64).read_to_end(&mut text)? > 0 {
        unread.by_ref().take(limits::LINE as u64).read_until(b'\n', &mut text)?;
        let closes_quotes = |line: &[u8]| memchr_iter(b'"', line).count().is_multiple_of(2);
        let is_plain = str::from_utf8(&text).is_ok()
            && memchr_iter(b'\r', &text).all(|at| text.get(at + 1) == Some(&b'\n'))
            && (memchr(b'"', &text).is_none() || text.split(|&byte| byte == b'\n').all(closes_quotes));
        if !is_plain {
            return Ok(None);
        }
        lines += memchr_iter(b'\n', &text).count() as u64;
        text.clear();
    }
    Ok(Some(lines))
}
