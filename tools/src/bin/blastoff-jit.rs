//! `blastoff-jit`: compiles a program in memory and runs it.
//!
//! Only the prompt has a handler for Ctrl-C. Otherwise that ends the process at once, wherever that is.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;

use blastoff::{Compiling, explain_usage, finish, print_completions, read_source, run_prompt};
use blastoff::{show, show_messages, style};
use blastoff_driver::{Language, Options, RunOptions, Session, Source, Style, parse_size};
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
struct Running {
    /// How many threads may work at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    threads: Option<NonZeroUsize>,

    /// The most memory that matrices may take, as in 500M or 8G [default: what the machine or container has]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,

    /// At the end, report where the time went, by source line
    #[arg(long)]
    profile: bool,
}

#[derive(Args)]
struct Repl {
    #[command(flatten)]
    running: Running,

    /// A .bl file to run first; all that follows it are its arguments
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments, num_args = 1..)]
    file: Vec<OsString>,
}

#[derive(Args)]
struct Run {
    #[command(flatten)]
    running: Running,

    /// The function of an MLIR file to start at
    #[arg(long, value_name = "NAME", default_value = "main")]
    entry: String,

    #[command(flatten)]
    compiling: Compiling,

    /// Verify the IR after each pass, to find faults of the compiler
    #[arg(long)]
    verify_each: bool,

    /// The program itself, in place of a file; all that follows it are its arguments
    #[arg(short = 'e', value_name = "TEXT", num_args = 1.., allow_hyphen_values = true)]
    text: Vec<OsString>,

    /// A .bl, .plg or .mlir file, or - for standard input; all that follows it are its arguments
    #[arg(value_name = "FILE", trailing_var_arg = true, required_unless_present = "text")]
    #[arg(value_hint = ValueHint::CommandWithArguments, num_args = 1..)]
    file: Vec<OsString>,
}

fn main() -> ExitCode {
    blastoff::explain_exhaustion();
    match Command::try_parse() {
        Ok(Command::Run(run)) => finish(run.run()),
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

fn parse_count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "it must be a positive whole number")
}

/// The first of a program's arguments that is spelled as a long option of this tool.
fn misplaced_option(arguments: &[OsString]) -> Option<&str> {
    let command = Run::augment_args(clap::Command::new("run"));
    arguments.iter().filter_map(|argument| argument.to_str()).find(|argument| {
        let name = argument.strip_prefix("--").and_then(|option| option.split('=').next());
        name.is_some() && command.get_arguments().any(|option| option.get_long() == name)
    })
}

impl Running {
    fn options(&self, arguments: &[OsString]) -> RunOptions {
        RunOptions {
            arguments: arguments.to_vec(),
            threads: self.threads.map(usize::from),
            memory_limit: self.max_memory,
            profile: self.profile,
            ..RunOptions::default()
        }
    }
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

impl Run {
    /// The program and its arguments.
    fn program(&self) -> Result<(Source, &[OsString]), String> {
        match (self.text.split_first(), self.file.split_first()) {
            (Some((text, arguments)), _) => {
                let source = Source::read("<command line>", text.as_encoded_bytes());
                Ok((source.map_err(|error| format!("cannot read the text after -e: {error}"))?, arguments))
            }
            (None, Some((file, arguments))) => Ok((read_source(Path::new(file))?, arguments)),
            (None, None) => Err("no program is given".into()),
        }
    }

    fn run(self) -> Result<ExitCode, String> {
        let (source, arguments) = self.program()?;
        let language = self.compiling.language(&source);
        let mut session = Session::new(Options { verify_each: self.verify_each, ..self.compiling.options() });
        let program = session.compile(source, language, self.entry.trim_start_matches('@'));
        show_messages(&mut session);
        let Ok(program) = program else { return Ok(ExitCode::FAILURE) };

        let outcome = program.run(self.running.options(arguments));
        let Err(error) = outcome else { return Ok(ExitCode::SUCCESS) };
        show(&(error.render(style() == Style::Coloured) + "\n"));
        if let Some(option) = misplaced_option(arguments) {
            show(&format!("note: `{option}` went to the program; options of blastoff-jit come before it\n"));
        }
        Ok(ExitCode::FAILURE)
    }
}
