//! Entries that come as plain lines, from a pipe or a file. No prompt is printed.

use std::io::{self, BufRead};

use blastoff_driver::{Ending, ending};

use super::{Prompt, is_command};

/// Runs each entry as soon as its last line has come. After an `if`, it takes the next line to tell that.
pub(super) fn read_entries(prompt: &mut Prompt<'_>) -> io::Result<()> {
    let (mut entry, mut reached) = (Vec::new(), Ending::Finished);
    let mut lines = io::stdin().lock().split(b'\n');
    while !prompt.is_over
        && let Some(line) = lines.next().transpose()?
    {
        if reached == Ending::BeforeElse && !may_continue_if(&String::from_utf8_lossy(&line)) {
            enter(prompt, &std::mem::take(&mut entry));
        }
        entry.extend(line.into_iter().chain(*b"\n"));
        let text = String::from_utf8_lossy(&entry);
        reached = if is_command(&text) { Ending::Finished } else { ending(&text) };
        if reached == Ending::Finished {
            enter(prompt, &std::mem::take(&mut entry));
        }
    }
    enter(prompt, &entry);
    Ok(())
}

fn enter(prompt: &mut Prompt<'_>, entry: &[u8]) {
    match str::from_utf8(entry) {
        Ok(text) => prompt.enter(text.trim_start_matches('\u{feff}')),
        Err(_) => {
            let shown = String::from_utf8_lossy(entry);
            prompt.fail(&format!(
                "error: this entry is not UTF-8: {:.60}",
                shown.trim().escape_debug().to_string()
            ));
        }
    }
}

/// Whether a line begins with `else`, or is a comment that one may follow.
fn may_continue_if(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("//")
        || line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next() == Some("else")
}
