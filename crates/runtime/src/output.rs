//! What a program prints.
//!
//! A reader should see each line when it is printed, yet a million small prints should not make a million
//! system calls. So a print is passed on at once while that stays under a steady rate, and otherwise waits.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind, Result};

/// The most that waits.
const BUFFER: usize = 64 << 10;

/// The time that earns one more write, and how many writes can be saved up.
const INTERVAL: Duration = Duration::from_millis(1);
const BURST: u32 = 256;

pub(crate) struct Output {
    sink: Box<dyn Write + Send>,
    waiting: Vec<u8>,
    /// Whether a person is watching, for whom nothing ever waits.
    terminal: bool,
    /// The time until which the writes so far have used up the rate.
    spent_until: Instant,
    /// Whether the run goes on once nobody reads it.
    outlives_reader: bool,
}

impl Output {
    /// Writes to a sink, or else to standard output.
    pub(crate) fn new(sink: Option<Box<dyn Write + Send>>) -> Self {
        let terminal = sink.is_none() && io::stdout().is_terminal();
        let sink = sink.unwrap_or_else(|| Box::new(io::stdout()));
        Self { sink, waiting: Vec::new(), terminal, spent_until: Instant::now(), outlives_reader: false }
    }

    pub(crate) fn outlive_reader(&mut self) {
        self.outlives_reader = true;
    }

    /// Adds a part of a print.
    #[inline]
    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.waiting.extend_from_slice(bytes);
        if self.waiting.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    /// Ends a print.
    pub(crate) fn end_print(&mut self) -> Result<()> {
        let now = Instant::now();
        if self.terminal || self.spent_until < now + INTERVAL * BURST {
            self.spent_until = self.spent_until.max(now) + INTERVAL;
            self.flush()?;
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let outcome = self.sink.write_all(&self.waiting).and_then(|()| self.sink.flush());
        self.waiting.clear();
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::new(format!("cannot write the output: {error}")))
            }
            Err(_) if !self.outlives_reader => {
                Err(Error::of_kind(ErrorKind::OutputClosed, "the output was closed"))
            }
            _ => Ok(()),
        }
    }
}
