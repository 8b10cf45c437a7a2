//! The options of the tools that run a program.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;

use blastoff_driver::{Failed, Options, Program, RunError, RunOptions, Session, Source, Style, parse_size};
use clap::{Args, ValueHint};

use crate::{Compiling, read_source, style};

/// The limits of a run, and whether to profile it.
#[derive(Args)]
pub struct Running {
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

/// A program, its arguments, and how to compile and run it.
#[derive(Args)]
pub struct Run {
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

impl Running {
    /// What they mean to the runtime, for a program with these arguments.
    pub fn options(&self, arguments: &[OsString]) -> RunOptions {
        RunOptions {
            arguments: arguments.to_vec(),
            threads: self.threads.map(usize::from),
            memory_limit: self.max_memory,
            profile: self.profile,
            ..RunOptions::default()
        }
    }
}

impl Run {
    /// The program's text.
    pub fn source(&self) -> Result<Source, String> {
        match (self.text.first(), self.file.first()) {
            (Some(text), _) => Source::read("<command line>", text.as_encoded_bytes())
                .map_err(|error| format!("cannot read the text after -e: {error}")),
            (None, Some(file)) => read_source(Path::new(file)),
            (None, None) => Err("no program is given".into()),
        }
    }

    /// Whether that comes from standard input.
    pub fn is_piped(&self) -> bool {
        self.text.is_empty() && self.file.first().is_some_and(|file| file == "-")
    }

    fn arguments(&self) -> &[OsString] {
        if self.text.is_empty() { &self.file } else { &self.text }.get(1..).unwrap_or_default()
    }

    /// What the options mean to the compiler.
    pub fn compiler_options(&self) -> Options {
        Options { verify_each: self.verify_each, ..self.compiling.options() }
    }

    /// What they mean to the runtime.
    pub fn options(&self) -> RunOptions {
        self.running.options(self.arguments())
    }

    /// Compiles the program in the language and from the entry that they name.
    pub fn compile(&self, session: &mut Session, source: Source) -> Result<Program, Failed> {
        let language = self.compiling.language(&source);
        session.compile(source, language, self.entry.trim_start_matches('@'))
    }

    /// What a tool shows of the error that ended a run.
    pub fn explain(&self, error: &RunError, tool: &str) -> String {
        let note = misplaced_option(self.arguments()).map(|option| {
            format!("note: `{option}` went to the program; options of {tool} come before it\n")
        });
        error.render(style() == Style::Coloured) + "\n" + &note.unwrap_or_default()
    }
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
