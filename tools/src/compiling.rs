//! The options that every tool has for compiling.

use blastoff_driver::{Language, Options, Source};
use clap::{Args, ValueEnum};

/// The options that every tool has for compiling.
#[derive(Args)]
pub struct Compiling {
    /// Optimisation level: 0 leaves out fusion, and gives the same answers
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(..=3))]
    level: u8,

    /// Choose among the optimiser's plans at random, to test that all give the same answers
    #[arg(long, value_name = "SEED", hide_short_help = true)]
    random_plans: Option<u64>,

    /// The language of the source [default: by its extension, or else by its first words]
    #[arg(short = 'x', long, value_enum)]
    language: Option<LanguageFlag>,
}

impl Compiling {
    /// What they mean to the compiler.
    pub fn options(&self) -> Options {
        Options { optimise: self.level > 0, random_plans: self.random_plans, ..Options::default() }
    }

    /// The language that they name, or else that of the source.
    pub fn language(&self, source: &Source) -> Language {
        match self.language {
            Some(LanguageFlag::Blastoff) => Language::Blastoff,
            Some(LanguageFlag::Mlir) => Language::Mlir,
            Some(LanguageFlag::Plog) => Language::Plog,
            None => Language::of(source),
        }
    }
}

/// A value of `--language`.
#[derive(Clone, Copy, ValueEnum)]
enum LanguageFlag {
    /// BLAStoff source
    #[value(alias = "bl")]
    Blastoff,
    /// MLIR at any level
    Mlir,
    /// PLOG source
    #[value(alias = "plg")]
    Plog,
}
