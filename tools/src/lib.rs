//! What the command-line tools share: their common options, their input and their output.

mod console;
mod exhaustion;
mod input;

use std::process::ExitCode;

use blastoff_driver::Options;
use clap::{Args, Command};
use clap_complete::Shell;

pub use console::{finish, show, show_messages, style, write_executable, write_output};
pub use exhaustion::explain_exhaustion;
pub use input::{LanguageFlag, read_source};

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
    pub language: Option<LanguageFlag>,
}

impl Compiling {
    /// What they mean to the compiler.
    pub fn options(&self) -> Options {
        Options { optimise: self.level > 0, random_plans: self.random_plans, ..Options::default() }
    }
}

/// Shows help, a version or a mistake in the command line. As any bad input does, a mistake gives status 1.
pub fn explain_usage(error: &clap::Error) -> ExitCode {
    // There is nobody to tell if this fails.
    let _ = error.print();
    if error.use_stderr() { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

/// Prints the script that lets a shell complete a tool's options.
pub fn print_completions(shell: Shell, mut command: Command) -> ExitCode {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    // The script for bash spells a hyphen in the tool's name in two ways, and then never finds a subcommand.
    let alias = if shell == Shell::Bash { name.replace('-', "_") } else { name.clone() };
    clap_complete::generate(shell, &mut command, &alias, &mut script);
    let script = String::from_utf8_lossy(&script).replace(&format!(" {alias}\n"), &format!(" {name}\n"));
    finish(write_output(None, script.as_bytes()))
}
