//! A line on the terminal that shows how far a slow load has come.

use std::io::{self, Read};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

/// A load that is over by then shows nothing.
const QUICK_LOAD: Duration = Duration::from_secs(1);

/// A reader that reports on standard error, and wipes the report when dropped.
pub(super) struct Progress<R> {
    reader: R,
    bar: ProgressBar,
}

impl<R> Progress<R> {
    pub(super) fn new(reader: R, name: String, length: Option<u64>) -> Self {
        let amount = if length.is_some() { "{percent}% of {decimal_total_bytes}" } else { "{decimal_bytes}" };
        let style = ProgressStyle::with_template(&format!("reading {{msg}}: {amount}"));
        let bar = ProgressBar::with_draw_target(length, ProgressDrawTarget::hidden())
            .with_style(style.expect("the template is valid"))
            .with_message(name)
            .with_finish(ProgressFinish::AndClear);
        Self { reader, bar }
    }
}

impl<R: Read> Read for Progress<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        if self.bar.is_hidden() && self.bar.elapsed() > QUICK_LOAD {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(count as u64);
        Ok(count)
    }
}
