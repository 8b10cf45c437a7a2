//! The options of `blastoff-opt`, which follow those of `mlir-opt`.

use std::ffi::OsString;
use std::path::PathBuf;

use blastoff::Compiling;
use blastoff_driver::{Level, PASSES, Pass, closest};
use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, FromArgMatches, Parser, ValueEnum};
use clap_complete::Shell;

const EXAMPLES: &str = "\
A long option may be written with one dash. Named passes run in their order, before those of --emit.

Examples:
  blastoff-opt --emit=fused examples/pagerank.bl
  blastoff-opt --explain examples/pagerank.bl
  blastoff-opt --graphblas-structuralize --cse old.mlir -o new.mlir";

/// A value of `--explain`.
#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Explanation {
    /// What may make the program slow
    Costs,
    /// Also each kernel, rewriting and loop, and what moved
    All,
}

/// Reads BLAStoff, PLOG or MLIR, runs passes on it, and prints the IR
#[derive(Parser)]
#[command(name = "blastoff-opt", version, after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Flags {
    /// A .bl, .plg or .mlir file, or - for standard input
    #[arg(default_value = "-")]
    pub(crate) file: PathBuf,

    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,

    /// Run the pipeline as far as this level
    #[arg(long, value_enum, value_name = "LEVEL")]
    pub(crate) emit: Option<Emit>,

    /// Say which lines are costly, and how to reword them; with --emit, on standard error
    #[arg(long, value_enum, value_name = "WHAT", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "costs")]
    pub(crate) explain: Option<Explanation>,

    /// Print the optimiser's e-graphs in the DOT language, with the chosen formulas in bold
    #[arg(long, conflicts_with_all = ["emit", "explain"])]
    pub(crate) explain_dot: bool,

    /// Compile as blastoff-mpi does: --emit shows the collectives, and --explain names what is not split
    #[arg(long)]
    pub(crate) mpi: bool,

    #[command(flatten)]
    pub(crate) compiling: Compiling,

    /// Print the script that lets a shell complete this tool's options
    #[arg(long, value_name = "SHELL")]
    pub(crate) completions: Option<Shell>,

    /// Treat the parts between `// -----` lines as files of their own
    #[arg(long, help_heading = "As in mlir-opt")]
    pub(crate) split_input_file: bool,

    /// Succeed if the diagnostics are those that `expected-error {{...}}` comments name
    #[arg(long, help_heading = "As in mlir-opt")]
    pub(crate) verify_diagnostics: bool,

    /// Verify the IR after each pass
    #[arg(long, help_heading = "As in mlir-opt", value_name = "BOOL", action = ArgAction::Set)]
    #[arg(default_value_t = true, default_missing_value = "true", num_args = ..=1, require_equals = true)]
    #[arg(value_parser = clap::builder::BoolishValueParser::new(), hide_possible_values = true)]
    pub(crate) verify_each: bool,

    /// Accept ops of unknown dialects, in their quoted form
    #[arg(long, help_heading = "As in mlir-opt")]
    pub(crate) allow_unregistered_dialect: bool,

    /// Run passes on one thread, as they always are
    #[arg(long, help_heading = "As in mlir-opt")]
    mlir_disable_threading: bool,

    /// Print the IR to standard error before each pass
    #[arg(long, help_heading = "As in mlir-opt", alias = "print-ir-before-all")]
    pub(crate) mlir_print_ir_before_all: bool,

    /// Print the IR to standard error after each pass
    #[arg(long, help_heading = "As in mlir-opt", alias = "print-ir-after-all")]
    pub(crate) mlir_print_ir_after_all: bool,

    /// Print ops in the quoted form that any MLIR tool can read
    #[arg(long, help_heading = "As in mlir-opt")]
    pub(crate) mlir_print_op_generic: bool,

    /// Print each op's location
    #[arg(long, help_heading = "As in mlir-opt")]
    pub(crate) mlir_print_debuginfo: bool,

    /// Print the time of each pass to standard error
    #[arg(long, help_heading = "As in mlir-opt")]
    pub(crate) mlir_timing: bool,

    /// List the dialects that a file may use
    #[arg(long, help_heading = "As in mlir-opt")]
    pub(crate) show_dialects: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Emit {
    /// The source as it was typed
    Blastoff,
    /// Operations on sparse tensors
    Graphblas,
    /// Those operations, grouped into kernels
    Fused,
    /// Those kernels, each with how it runs
    Scheduled,
    /// Loops over arrays, and calls of the runtime
    Loops,
    /// Cranelift's IR
    Clif,
    /// This machine's instructions
    Asm,
}

impl Flags {
    /// How far the pipeline is to run, if at all.
    pub(crate) fn level(&self) -> Option<Level> {
        match self.emit {
            None => (self.explain.is_some() || self.explain_dot).then_some(Level::Fused),
            Some(Emit::Blastoff) => Some(Level::Blastoff),
            Some(Emit::Graphblas) => Some(Level::Graphblas),
            Some(Emit::Fused) => Some(Level::Fused),
            Some(Emit::Scheduled) => Some(Level::Scheduled),
            Some(Emit::Loops | Emit::Clif | Emit::Asm) => Some(Level::Loops),
        }
    }
}

const PIPELINE: &str = "pass-pipeline";

/// The [`Flags`], and one more for each pass. A pass's flag is a pipeline of that one pass.
pub(crate) fn command() -> Command {
    let option = |name| Arg::new(name).long(name).action(ArgAction::Append).value_parser(parse_pipeline);
    let passes = PASSES.iter().map(|it| {
        option(it.name).num_args(0).default_missing_value(it.name).help(it.summary).aliases(it.aliases)
    });
    let pipeline =
        option(PIPELINE).value_name("PASSES").help("Passes as in 'builtin.module(cse, canonicalize)'");
    Flags::command().next_help_heading("Passes").arg(pipeline).args(passes)
}

/// The flags, and the passes that they name.
pub(crate) fn parse(
    words: impl Iterator<Item = OsString>,
) -> Result<(Flags, Vec<&'static Pass>), clap::Error> {
    let command = command();
    let words: Vec<_> = words.map(|word| with_two_dashes(&command, word)).collect();
    let matches = command.try_get_matches_from(words)?;
    Ok((Flags::from_arg_matches(&matches)?, named_passes(&matches)))
}

/// Gives a second dash to a word such as `-cse`, but not to `-O0` or `-oout.mlir`.
fn with_two_dashes(command: &Command, word: OsString) -> OsString {
    let Some(option) = word.to_str().and_then(|word| word.strip_prefix('-')) else { return word };
    let name = option.split('=').next().unwrap_or(option);
    let is_long = command.get_arguments().any(|known| {
        known.get_long() == Some(name) || known.get_all_aliases().is_some_and(|all| all.contains(&name))
    });
    let has_value = command.get_arguments().filter_map(Arg::get_short).any(|short| name.starts_with(short));
    if is_long || name.len() > 1 && !name.starts_with('-') && !has_value {
        format!("--{option}").into()
    } else {
        word
    }
}

fn named_passes(matches: &ArgMatches) -> Vec<&'static Pass> {
    let mut placed: Vec<(usize, &Vec<&'static Pass>)> = Vec::new();
    for name in PASSES.iter().map(|pass| pass.name).chain([PIPELINE]) {
        let places = matches.indices_of(name).into_iter().flatten();
        placed.extend(places.zip(matches.get_many(name).into_iter().flatten()));
    }
    placed.sort_by_key(|&(place, _)| place);
    placed.into_iter().flat_map(|(_, passes)| passes).copied().collect()
}

/// The passes of `builtin.module(a, func.func(b))` or of `a,b`. Each runs on the whole module.
fn parse_pipeline(text: &str) -> Result<Vec<&'static Pass>, String> {
    let (mut passes, mut depth) = (Vec::new(), 0_usize);
    for piece in text.split_inclusive(['(', ')', ',']) {
        let name = piece.trim_end_matches(['(', ')', ',']).trim();
        if piece.ends_with('(') {
            if !["builtin.module", "func.func", "builtin.func", "any"].contains(&name) {
                return Err(format!("passes run on builtin.module or func.func, not on `{name}`"));
            }
            depth += 1;
        } else if !name.is_empty() {
            passes.push(Pass::named(name).ok_or_else(|| unknown_pass(name))?);
        }
        depth = depth.checked_sub(usize::from(piece.ends_with(')'))).ok_or("a `)` closes nothing")?;
    }
    if depth == 0 { Ok(passes) } else { Err("a `(` is never closed".into()) }
}

fn unknown_pass(name: &str) -> String {
    match closest(name, PASSES.iter().map(|pass| pass.name)) {
        _ if name.contains('{') => "no pass takes options".into(),
        Some(meant) => format!("no pass is called `{name}`; did you mean `{meant}`?"),
        None => format!("no pass is called `{name}`"),
    }
}
