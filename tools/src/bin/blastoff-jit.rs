//! `blastoff-jit`: compiles a program in memory and runs it.
//!
//! Only the prompt has a handler for Ctrl-C. Otherwise that ends the process at once, wherever that is.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use blastoff::{Run, Running, explain_usage, finish, print_completions, read_source, run_prompt};
use blastoff::{show, show_messages};
use blastoff_driver::{Language, Session};
use clap::error::{ContextKind, ContextValue};
use clap::{Args, CommandFactory, Parser, ValueHint};
use clap_complete::Shell;

const RUN: &str = "blastoff-jit run [OPTIONS] (FILE | -e TEXT) [ARG]...";

const REPL: &str = "blastoff-jit repl [OPTIONS] [FILE [ARG]...]";

const EXAMPLES: &str = "\
Examples:
  blastoff-jit run examples/pagerank.bl edges.csv
  blastoff-jit run -e 'printM([1, 2; 3, 4]^2);'
  blastoff-jit run --entry search kernels.mlir
  blastoff-jit repl";

/// Compiles and runs graph algorithms written as linear algebra
#[derive(Parser)]
#[command(name = "blastoff-jit", version, propagate_version = true, after_help = EXAMPLES)]
#[command(override_usage = format!("{RUN}\n       {REPL}\n       blastoff-jit completions SHELL"))]
enum Command {
    /// Compile a program and run it
    #[command(after_help = EXAMPLES, override_usage = RUN)]
    Run(Run),
    /// Run BLAStoff as it is typed, keeping variables and functions between entries
    #[command(override_usage = REPL)]
    Repl(Repl),
    /// Print the script that lets a shell complete this tool's options
    Completions { shell: Shell },
}

#[derive(Args)]
struct Repl {
    #[command(flatten)]
    running: Running,

    /// A .bl file to run first; all that follows it are its arguments
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments, num_args = 1..)]
    file: Vec<OsString>,
}

fn main() -> ExitCode {
    blastoff::explain_exhaustion();
    match Command::try_parse() {
        Ok(Command::Run(run)) => finish(compile_and_run(&run)),
        Ok(Command::Repl(repl)) => finish(repl.run()),
        Ok(Command::Completions { shell }) => print_completions(shell, Command::command()),
        Err(error) => explain_usage(&with_run_suggested(error)),
    }
}

/// Adds a tip if a file stands in the place of the subcommand.
fn with_run_suggested(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
        && Path::new(word).is_file()
    {
        let tip = format!("to run it, write 'blastoff-jit run {word}'");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

impl Repl {
    fn run(self) -> Result<ExitCode, String> {
        let file = self.file.first().map(|path| read_source(Path::new(path))).transpose()?;
        if file.as_ref().is_some_and(|file| Language::of(file) != Language::Blastoff) {
            return Err("the prompt takes only BLAStoff; PLOG and MLIR are for `blastoff-jit run`".into());
        }
        run_prompt(file, || self.running.options(self.file.get(1..).unwrap_or_default()))
    }
}

fn compile_and_run(run: &Run) -> Result<ExitCode, String> {
    let mut session = Session::new(run.compiler_options());
    let program = run.compile(&mut session, run.source()?);
    show_messages(&mut session);
    let Ok(program) = program else { return Ok(ExitCode::FAILURE) };
    let Err(error) = program.run(run.options()) else { return Ok(ExitCode::SUCCESS) };
    show(&run.explain(&error, "blastoff-jit"));
    Ok(ExitCode::FAILURE)
}
