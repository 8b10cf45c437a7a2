//! `blastoff-aot`: compiles a program into an executable, or its functions into a library for C.

mod export;
mod header;
mod link;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use blastoff::{Compiling, explain_usage, finish, print_completions, read_source};
use blastoff::{protect_sources, show_messages, write_executable, write_output};
use blastoff_driver::{Cpu, Entrance, Failed, Language, Session, Source};
use clap::{Args, CommandFactory, Parser, ValueEnum, ValueHint};
use clap_complete::Shell;

use self::export::{Export, Request};
use self::header::Header;

const EXAMPLES: &str = "\
Examples:
  blastoff-aot build examples/pagerank.bl -o pagerank
  blastoff-aot build --emit=shared --export 'reach(matrix, int number)' bfs.bl -o libbfs.so

What it builds takes its options from BLASTOFF_THREADS, BLASTOFF_MAX_MEMORY and BLASTOFF_PROFILE.
CC names the C compiler that links [default: cc].";

/// Compiles graph algorithms written as linear algebra into programs that run alone
#[derive(Parser)]
#[command(name = "blastoff-aot", version, propagate_version = true, after_help = EXAMPLES)]
enum Command {
    /// Build an executable, or a library for C
    #[command(after_help = EXAMPLES)]
    Build(Build),
    /// Print the script that lets a shell complete this tool's options
    Completions { shell: Shell },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// An executable
    Exe,
    /// One object file that includes the runtime, and a C header
    Obj,
    /// A shared library, and a C header
    Shared,
}

#[derive(Args)]
struct Build {
    /// A .bl, .plg or .mlir file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "text")]
    file: Option<PathBuf>,

    /// The program itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    text: Option<String>,

    /// The file to make. A header goes beside it, with the extension .h
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// What to make
    #[arg(long, value_name = "KIND", default_value = "exe")]
    emit: Emit,

    /// A function for C to call, as NAME or NAME(TYPE, ...) [default: all, and the top level]
    ///
    /// A TYPE is `number`, `column` or `matrix`, of floats unless `int` comes before it. After it, `else VALUE`
    /// says what the entries that are not stored are, if not 0. Without types, each parameter is a `matrix`.
    #[arg(long, value_name = "FUNCTION")]
    export: Vec<Request>,

    /// What the names of the C functions begin with [default: the name of OUT, without `lib`]
    #[arg(long, value_name = "NAME", value_parser = header::parse_prefix)]
    prefix: Option<String>,

    /// Use all features of this machine's processor; the result may not run on others
    #[arg(long)]
    native: bool,

    /// The function of an MLIR file to start at
    #[arg(long, value_name = "NAME", default_value = "main")]
    entry: String,

    #[command(flatten)]
    compiling: Compiling,
}

fn main() -> ExitCode {
    blastoff::explain_exhaustion();
    match Command::try_parse() {
        Ok(Command::Build(build)) => finish(build.run()),
        Ok(Command::Completions { shell }) => print_completions(shell, Command::command()),
        Err(error) => explain_usage(&error),
    }
}

/// Object files, and for a library the header that declares their functions.
type Compiled = (Vec<Vec<u8>>, Option<Header>);

impl Build {
    fn run(self) -> Result<ExitCode, String> {
        let source = match (&self.text, &self.file) {
            (Some(text), _) => Source::new("<command line>", text),
            (None, file) => read_source(file.as_deref().unwrap_or(Path::new("-")))?,
        };
        let header_path = self.output.with_extension("h");
        self.check_outputs(&source, &header_path)?;

        let mut session = Session::new(self.compiling.options());
        let compiled = self.compile(&mut session, source);
        show_messages(&mut session);
        let Ok((objects, header)) = compiled else { return Ok(ExitCode::FAILURE) };

        let symbols = header.as_ref().map(Header::symbols).unwrap_or_default();
        let linked = link::link(self.emit, &objects, &symbols)?;
        match self.emit {
            Emit::Obj => write_output(Some(&self.output), &linked)?,
            Emit::Exe | Emit::Shared => write_executable(&self.output, &linked)?,
        }
        header.map_or(Ok(()), |header| write_output(Some(&header_path), header.to_string().as_bytes()))?;
        Ok(ExitCode::SUCCESS)
    }

    fn check_outputs(&self, source: &Source, header: &Path) -> Result<(), String> {
        protect_sources(&self.output, Some(source))?;
        if self.output == Path::new("-") {
            Err("the output must be a file".into())
        } else if self.emit == Emit::Exe && !(self.export.is_empty() && self.prefix.is_none()) {
            Err("--export and --prefix need --emit=obj or --emit=shared".into())
        } else if self.emit != Emit::Exe && !header::may_replace(header, &self.output) {
            Err(format!("the header would overwrite '{}'; give the output another name", header.display()))
        } else {
            Ok(())
        }
    }

    fn compile(&self, session: &mut Session, source: Source) -> Result<Compiled, Failed> {
        let language = self.compiling.language(&source);
        let (entry, cpu) =
            (self.entry.trim_start_matches('@'), if self.native { Cpu::Host } else { Cpu::Portable });
        if self.emit == Emit::Exe {
            return Ok((
                vec![session.compile_object(source, Entrance::Main(language, entry), "main", cpu)?],
                None,
            ));
        }
        let exports = match language {
            Language::Blastoff => {
                let callables = session.callables(source.clone())?;
                Export::choose(&self.export, &callables).map_err(|error| session.fail(error))?
            }
            Language::Mlir | Language::Plog if self.export.is_empty() => Vec::new(),
            Language::Mlir | Language::Plog => {
                return Err(session.fail("only the functions of a BLAStoff source can be exported"));
            }
        };
        let prefix = self.prefix.clone().unwrap_or_else(|| header::prefix_for(&self.output));
        let header = Header { prefix, exports, has_top_level: self.export.is_empty() };
        let calls =
            header.exports.iter().map(|export| Entrance::Call(&export.name, &export.types, export.results));
        let entrances = calls.chain(header.has_top_level.then_some(Entrance::Run(language, entry)));
        let compile =
            |(entrance, symbol): (_, String)| session.compile_object(source.clone(), entrance, &symbol, cpu);
        Ok((entrances.zip(header.symbols()).map(compile).collect::<Result<_, _>>()?, Some(header)))
    }
}
