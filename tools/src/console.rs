//! Output and messages. Nothing here panics when a stream is closed or full, as `println!` would.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::process::ExitCode;

use blastoff_driver::{Session, Style, cause};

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
        Some(path) => (format!("'{}'", path.display()), replace(path, bytes, 0o666)),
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
    replace(path, bytes, 0o777)
        .map_err(|error| format!("cannot write '{}': {}", path.display(), cause(&error)))
}

/// Replaces a file whole or not at all. A device, a pipe or a link is written through instead.
///
/// A new file has the `mode`, less the umask. An old one keeps its own, and whoever may read it may run it if the
/// `mode` says so.
fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let old = fs::metadata(path).ok().filter(Metadata::is_file).map(|old| old.mode() & 0o777);
    let kept = old.map(|old| old | (old >> 2 & mode & 0o111));
    let fill = |mut file: &File| {
        file.write_all(bytes)?;
        match kept {
            Some(kept) if kept != file.metadata()?.mode() & 0o777 => {
                file.set_permissions(Permissions::from_mode(kept))
            }
            _ => Ok(()),
        }
    };
    if fs::symlink_metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fill(&File::options().write(true).create(true).truncate(true).mode(mode).open(path)?);
    }
    let (folder, permissions) =
        (path.parent().unwrap_or(Path::new("")), Permissions::from_mode(kept.unwrap_or(mode)));
    let new = tempfile::Builder::new().permissions(permissions).tempfile_in(folder)?;
    fill(new.as_file())?;
    new.persist(path)?;
    Ok(())
}
