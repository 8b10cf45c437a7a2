//! `blastoff-lsp`: a language server for BLAStoff, on standard input and output.
//!
//! Questions about names are answered at once, from the syntax tree (`queries`). Diagnostics need the compiler, which
//! has a thread of its own (`checker`). That stops before any machine code is made, so no program can run.

mod checker;
mod positions;
mod queries;
mod server;

use std::process::ExitCode;

use blastoff::{explain_usage, finish};
use clap::Parser;

/// A language server for BLAStoff, which an editor starts and talks to on standard input and output
#[derive(Parser)]
#[command(name = "blastoff-lsp", version)]
struct Command {
    /// Talk on standard input and output, as it does anyway; some editors pass this
    #[arg(long)]
    stdio: bool,
}

fn main() -> ExitCode {
    match Command::try_parse() {
        Ok(_) => finish(server::serve().map(|()| ExitCode::SUCCESS).map_err(|error| error.to_string())),
        Err(error) => explain_usage(&error),
    }
}
