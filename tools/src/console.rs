//! Output and messages. Nothing here panics when a stream is closed or full, as `println!` would.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use blastoff_driver::{Session, Style, cause};
use blastoff_files::{Purpose, replace};

/// Colours, if standard error is a terminal whose user has not declined them.
pub fn style() -> Style {
    let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let dumb = std::env::var_os("TERM").is_some_and(|value| value == "dumb");
    if io::stderr().is_terminal() && !declined && !dumb { Style::Coloured } else { Style::Plain }
}

/// Writes to standard error.
pub fn show(text: &str) {
    // There is nobody to tell if this fails.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Shows a session's diagnostics so far.
pub fn show_messages(session: &mut Session) {
    show(&session.take_messages(style()));
}

/// Shows the error, if there is one, and gives the status to exit with.
pub fn finish(outcome: Result<ExitCode, String>) -> ExitCode {
    outcome.unwrap_or_else(|error| {
        show(&format!("error: {error}\n"));
        ExitCode::FAILURE
    })
}

/// Writes all of a tool's result to standard output, and gives the status to exit with.
pub fn print_result(text: &str) -> ExitCode {
    finish(write_output(None, text.as_bytes()).map(|()| ExitCode::SUCCESS))
}

/// Writes a tool's result to a file, or to standard output for `-` or no path. A closed pipe is no error.
pub fn write_output(path: Option<&Path>, bytes: &[u8]) -> Result<(), String> {
    let (name, outcome) = match path.filter(|&path| path != "-") {
        Some(path) => {
            (format!("'{}'", path.display()), replace(path, Purpose::Data, |out| out.write_all(bytes)))
        }
        None => ("the output".into(), io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())),
    };
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write {name}: {}", cause(&error)))
        }
        _ => Ok(()),
    }
}

/// As [`write_output`], for a file that is to be run.
pub fn write_executable(path: &Path, bytes: &[u8]) -> Result<(), String> {
    replace(path, Purpose::Program, |out| out.write_all(bytes))
        .map_err(|error| format!("cannot write '{}': {}", path.display(), cause(&error)))
}
