//! Entries that come as plain lines, from a pipe or a file. No prompt is printed.

use std::io::{self, BufRead};

use blastoff_driver::{Ending, ending};

use super::{Prompt, is_command};

/// Runs each entry as soon as its last line has come. After an `if`, it takes the next line to tell that.
pub(super) fn read_entries(prompt: &mut Prompt<'_>) -> io::Result<()> {
    let (mut entry, mut reached) = (String::new(), Ending::Finished);
    let mut lines = io::stdin().lock().lines();
    while !prompt.is_over
        && let Some(line) = lines.next().transpose()?
    {
        let line = line.trim_start_matches('\u{feff}');
        if reached == Ending::BeforeElse && !may_continue_if(line) {
            prompt.enter(&std::mem::take(&mut entry));
        }
        entry.extend([line, "\n"]);
        reached = if is_command(&entry) { Ending::Finished } else { ending(&entry) };
        if reached == Ending::Finished {
            prompt.enter(&std::mem::take(&mut entry));
        }
    }
    prompt.enter(&entry);
    Ok(())
}

/// Whether a line begins with `else`, or is a comment that one may follow.
fn may_continue_if(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("//")
        || line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next() == Some("else")
}
