//! Keeping a tool's result off its sources.

use std::path::Path;

use blastoff_driver::Source;

/// Refuses an `output` that is the file of the `source`, or any other program that somebody has written.
pub fn protect_sources(output: &Path, source: Option<&Source>) -> Result<(), String> {
    let Ok(file) = output.canonicalize() else { return Ok(()) };
    let is_source =
        source.and_then(|source| source.path()?.canonicalize().ok()).is_some_and(|own| own == file);
    if file.is_file() && (is_source || file.extension().is_some_and(|kind| kind == "bl" || kind == "plg")) {
        return Err(format!("the output '{}' would overwrite a source", output.display()));
    }
    Ok(())
}
