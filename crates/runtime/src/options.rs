//! What a caller may choose about a run.

use std::ffi::OsString;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::error::Result;
use crate::memory;
use crate::settings::{Force, Settings};

/// A request for more threads than this is cut to the count of cores, if that is fewer: they would only take turns.
const ALWAYS_GRANTED_THREADS: usize = 64;

/// How to run a program. The default takes all that the machine offers, and prints to standard output.
#[derive(Default)]
pub struct Options {
    /// The program's arguments.
    pub arguments: Vec<OsString>,
    /// How many threads may work at once.
    pub threads: Option<usize>,
    /// How many bytes the tensors may take.
    pub memory_limit: Option<usize>,
    /// Whether to report where the time went when the program ends.
    pub profile: bool,
    /// How long the program took to compile, for that report.
    pub compiled_in: Duration,
    /// A flag that another thread may set to end the run at its next call of the runtime.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// The variants to force. If there are none, the variable `BLASTOFF_FORCE` may list some.
    pub force: Option<Force>,
    /// Whether the program makes no calls. It then needs no stack of its own, which takes time to map.
    pub is_shallow: bool,
    /// Where the program prints.
    pub output: Option<Box<dyn Write + Send>>,
}

/// A number of bytes, with a suffix such as `K`, `MB` or `GiB` for a power of 1024.
pub fn parse_size(text: &str) -> Result<usize, String> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok().filter(|&bytes| bytes > 0);
    Ok(bytes.ok_or("a size is a positive number and K, M, G or T, as in 8G")? as usize)
}

impl Settings {
    /// Fills in what the options leave open.
    pub(crate) fn resolve(options: &Options) -> Result<Self> {
        let force = options.force.map_or_else(Force::from_environment, Ok)?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = options.threads.unwrap_or_else(|| cores().max(1 + usize::from(force.threads)));
        let threads = if threads > ALWAYS_GRANTED_THREADS {
            threads.min(ALWAYS_GRANTED_THREADS.max(cores()))
        } else {
            threads
        };
        let memory_limit = options.memory_limit.unwrap_or_else(memory::machine_limit);
        Ok(Self { threads: threads.max(1), memory_limit, force })
    }
}
