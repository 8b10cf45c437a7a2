//! The source that a command line names.

use std::path::Path;

use blastoff_driver::{Language, Source, cause};
use clap::ValueEnum;

/// A value of `--language`.
#[derive(Clone, Copy, ValueEnum)]
pub enum LanguageFlag {
    /// BLAStoff source
    #[value(alias = "bl")]
    Blastoff,
    /// MLIR at any level
    Mlir,
    /// PLOG source
    #[value(alias = "plg")]
    Plog,
}

impl LanguageFlag {
    /// The language that the flag names, or without one that of the source.
    pub fn choose(flag: Option<Self>, source: &Source) -> Language {
        match flag {
            Some(Self::Blastoff) => Language::Blastoff,
            Some(Self::Mlir) => Language::Mlir,
            Some(Self::Plog) => Language::Plog,
            None => Language::of(source),
        }
    }
}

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
