//! A line on the terminal that shows how far a slow load has come.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use crate::limits;

const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

/// A reader that reports on `screen` once it has been in use for a second, and wipes the report when dropped.
pub(super) struct Progress<R, W: Write> {
    reader: R,
    screen: W,
    name: String,
    done: u64,
    length: Option<u64>,
    next_report: Instant,
    shown: bool,
}

impl<R, W: Write> Progress<R, W> {
    pub(super) fn new(reader: R, screen: W, name: String, length: Option<u64>) -> Self {
        Self { reader, screen, name, done: 0, length, next_report: Instant::now() + PATIENCE, shown: false }
    }
}

impl<R: Read, W: Write> Read for Progress<R, W> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.done += count as u64;
        if Instant::now() >= self.next_report {
            let amount = match self.length {
                Some(length) => format!("{}% of {}", self.done * 100 / length.max(1), limits::size(length)),
                None => limits::size(self.done),
            };
            // A terminal that has gone away is no reason to stop reading.
            let _ = write!(self.screen, "{ERASE_LINE}reading {}: {amount}", self.name);
            self.next_report = Instant::now() + REFRESH;
            self.shown = true;
        }
        Ok(count)
    }
}

impl<R, W: Write> Drop for Progress<R, W> {
    fn drop(&mut self) {
        if self.shown {
            let _ = self.screen.write_all(ERASE_LINE.as_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn screen_after_one_read(wait: Duration) -> String {
        let mut screen = Vec::new();
        let mut progress = Progress::new(&[0u8; 8][..], &mut screen, "g.txt".into(), Some(8));
        progress.next_report = Instant::now() + wait;
        progress.read_exact(&mut [0; 2]).unwrap();
        drop(progress);
        String::from_utf8(screen).unwrap()
    }

    #[test]
    fn a_slow_load_is_shown_and_wiped() {
        assert_eq!(screen_after_one_read(Duration::ZERO), "\r\x1b[Kreading g.txt: 25% of 8 bytes\r\x1b[K");
    }

    #[test]
    fn a_quick_load_is_silent() {
        assert_eq!(screen_after_one_read(Duration::from_secs(3600)), "");
    }
}
