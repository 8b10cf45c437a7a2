//! `blastoff-mpi`: runs a program as one rank of an MPI job. It is the only tool that links MPI.
//!
//! Every rank compiles the program for itself. Rank 0 prints what there is to print.

mod machine;
mod world;

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;

use blastoff::{Run, explain_usage, finish, print_completions, show, style};
use blastoff_driver::{Options, RunOptions, Session, Source};
use blastoff_ranks::{Member, Network};
use blastoff_runtime::Host;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use mpi::Threading;

use self::world::World;

const RUN: &str = "mpirun -n RANKS blastoff-mpi run [OPTIONS] (FILE | -e TEXT) [ARG]...";

const EXAMPLES: &str = "\
--threads and --max-memory are for each rank. By default the ranks on a machine share what it has.

Examples:
  mpirun -n 4 blastoff-mpi run examples/pagerank.bl edges.csv
  blastoff-opt --mpi --explain examples/pagerank.bl";

/// Runs graph algorithms written as linear algebra on the ranks of an MPI job
#[derive(Parser)]
#[command(name = "blastoff-mpi", version, propagate_version = true, after_help = EXAMPLES)]
#[command(override_usage = format!("{RUN}\n       blastoff-mpi completions SHELL"))]
enum Command {
    /// Compile a program and run it, with each rank holding its share of the tensors
    #[command(after_help = EXAMPLES, override_usage = RUN)]
    Run(Run),
    /// Print the script that lets a shell complete this tool's options
    Completions { shell: Shell },
}

fn main() -> ExitCode {
    blastoff::explain_exhaustion();
    // Until MPI has started, only the launcher can say which process is to speak. The others must not end the job first.
    let is_silent = machine::launched_as().is_some_and(|(rank, _)| rank > 0);
    match Command::try_parse() {
        Ok(Command::Run(run)) => as_rank(&run, is_silent),
        _ if is_silent => ExitCode::SUCCESS,
        Ok(Command::Completions { shell }) => print_completions(shell, Command::command()),
        Err(error) => explain_usage(&error),
    }
}

fn as_rank(run: &Run, is_silent: bool) -> ExitCode {
    // SAFETY: no other thread has been started. The variable keeps Open MPI from adding a banner to our message.
    unsafe { std::env::set_var("OMPI_MCA_orte_execute_quiet", "1") };
    // Files are parsed on threads of their own, which exchange what they find.
    let Some((_universe, Threading::Serialized | Threading::Multiple)) =
        mpi::initialize_with_threading(Threading::Serialized)
    else {
        return finish(Err("this MPI cannot be called from several threads in turn".into()));
    };
    let world = Arc::new(World::new());
    if let Some((_, meant)) = machine::launched_as().filter(|_| world.size() == 1) {
        let library = mpi::environment::library_version().unwrap_or_default();
        let library = library.split([',', '\n', '\0']).next().unwrap_or_default();
        let error = format!(
            "the launcher started {meant} processes, but each is alone in MPI\n\
             help: start blastoff-mpi with the launcher of the MPI that it was built with, {library}"
        );
        return if is_silent { ExitCode::SUCCESS } else { finish(Err(error)) };
    }
    match compile_and_run(run, &world) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) if world.size() > 1 => world.fail(&message),
        Err(message) => {
            show(&message);
            ExitCode::FAILURE
        }
    }
}

/// Fails with all that there is to show.
fn compile_and_run(run: &Run, world: &Arc<World>) -> Result<(), String> {
    let source = source(run, world).map_err(|error| format!("error: {error}\n"))?;
    let mut session =
        Session::new(Options { distribute: true, ..run.compiler_options() }).linking(blastoff_ranks::symbols);
    let program = run.compile(&mut session, source);
    let messages = session.take_messages(style());
    let Ok(program) = program else { return Err(messages) };
    let show_once = |text: &str| show(if world.rank() == 0 { text } else { "" });
    show_once(&messages);

    let explain = |error| run.explain(&error, "blastoff-mpi");
    let options = own_options(run.options(), world).map_err(explain)?;
    let member =
        Member::join(world.clone(), options.force.is_some_and(|force| force.split), run.options().profile);
    program.run(options).map_err(explain)?;
    show_once(&member.leave().unwrap_or_default());
    Ok(())
}

/// The program. A launcher gives standard input only to rank 0, which passes it on.
fn source(run: &Run, world: &World) -> Result<Source, String> {
    if run.is_piped() && world.rank() > 0 {
        let text = world.exchange(&[], &[0]).remove(0);
        return Ok(Source::new("<stdin>", &String::from_utf8_lossy(&text)));
    }
    let source = run.source()?;
    if run.is_piped() {
        world.exchange(
            &(1..world.size()).map(|rank| (rank, source.text().as_bytes())).collect::<Vec<_>>(),
            &[],
        );
    }
    Ok(source)
}

/// This rank's options: its part of the machine where they leave that open, and no output unless it is rank 0.
fn own_options(given: RunOptions, world: &World) -> blastoff_runtime::Result<RunOptions> {
    let (on_machine, on_cores) = machine::neighbours(world);
    let all = Host::new(&RunOptions::default())?.options();
    let fewest_threads = 1 + usize::from(all.force.is_some_and(|force| force.threads));
    let output: Option<Box<dyn Write + Send>> = match (world.rank(), world.size()) {
        (_, 1) => None,
        (0, _) => Some(Box::new(Printed)),
        _ => Some(Box::new(io::sink())),
    };
    Ok(RunOptions {
        threads: given.threads.or(all.threads.map(|threads| (threads / on_cores).max(fewest_threads))),
        memory_limit: given.memory_limit.or(all.memory_limit.map(|bytes| bytes / on_machine)),
        force: all.force,
        profile: given.profile && world.rank() == 0,
        output,
        ..given
    })
}

/// Standard output, whose closing is an error like any other. Rank 0 would else end quietly while the others wait for it.
struct Printed;

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write_all(bytes).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush().map_err(io::Error::other)
    }
}
