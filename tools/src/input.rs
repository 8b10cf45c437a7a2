//! The source that a command line names.

use std::path::Path;

use blastoff_driver::{Source, cause};

/// Reads a file, or standard input for `-`.
pub fn read_source(path: &Path) -> Result<Source, String> {
    if path == "-" {
        let source = Source::read("<stdin>", std::io::stdin());
        return source.map_err(|error| format!("cannot read standard input: {}", cause(&error)));
    }
    if matches!(path.extension().and_then(|it| it.to_str()), Some("mtx" | "csv" | "tsv" | "gz")) {
        return Err(format!("'{}' is a file of data, but a program is expected here", path.display()));
    }
    Source::open(path).map_err(|error| format!("cannot read '{}': {}", path.display(), cause(&error)))
}
