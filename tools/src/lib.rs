//! What the command-line tools share: their common options, their input and their output; and the prompt.

mod compiling;
mod console;
mod exhaustion;
mod input;
mod manual;
mod output;
mod prompt;
mod running;

use std::process::ExitCode;

use clap::Command;
use clap_complete::Shell;

pub use compiling::Compiling;
pub use console::{finish, print_result, show, show_messages, style, write_executable, write_output};
pub use exhaustion::explain_exhaustion;
pub use input::read_source;
pub use manual::Manual;
pub use output::protect_sources;
pub use prompt::run_prompt;
pub use running::{Run, Running};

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
    print_result(&script)
}
