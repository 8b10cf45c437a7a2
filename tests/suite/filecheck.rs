//! The built-in `FileCheck`: the test binary, started again with [`FLAG`].

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use litcheck_filecheck::litcheck::diagnostics::{FileName, SourceLanguage};
use litcheck_filecheck::{Config, Options, Test};

pub(crate) const FLAG: &str = "--as-filecheck";

#[derive(Parser)]
#[command(name = "FileCheck", no_binary_name = true)]
struct CommandLine {
    checks: PathBuf,
    #[command(flatten)]
    options: Options,
}

pub(crate) fn main(words: impl Iterator<Item = String>) -> ExitCode {
    // LLVM's tools take long options after one dash too.
    let words = words.map(|word| if word.starts_with("-check") { format!("-{word}") } else { word });
    let CommandLine { checks, options } = CommandLine::parse_from(words);
    let config = Config { options, ..Config::default() };
    let text = std::io::read_to_string(std::io::stdin()).expect("the input is text");
    let input =
        config.source_manager().load(SourceLanguage::Unknown, FileName::from("<stdin>"), text.clone());
    match Test::from_file(checks, &config).verify(input) {
        Ok(_) => ExitCode::SUCCESS,
        Err(report) => {
            eprintln!("{report:?}\nThe input was:\n{text}");
            ExitCode::FAILURE
        }
    }
}
