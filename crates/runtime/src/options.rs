//! What a caller may choose about a run.

use std::cell::Cell;
use std::ffi::OsString;
use std::io::Write;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::error::{Error, Result};
use crate::memory;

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
    /// Whether to report on each kernel when the program ends.
    pub profile: bool,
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

/// Variants that tests force, because small inputs would never reach them.
///
/// It parses from a list of its fields' names, such as `wide,threads`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Force {
    /// Store coordinates in 64 bits.
    pub wide: bool,
    /// Share out all work, however small.
    pub threads: bool,
    /// Multiply a matrix and a vector from the vector's entries.
    pub push: bool,
    /// Multiply a matrix and a vector from the result's positions.
    pub pull: bool,
    /// Multiply matrices by inner products.
    pub dot: bool,
    /// Multiply matrices by summing rows.
    pub scatter: bool,
    /// Make a matrix by its columns, where a kernel can.
    pub columns: bool,
}

impl Force {
    const NOTHING: Self = Self {
        wide: false,
        threads: false,
        push: false,
        pull: false,
        dot: false,
        scatter: false,
        columns: false,
    };

    fn from_environment() -> Result<Self> {
        std::env::var_os("BLASTOFF_FORCE").unwrap_or_default().to_string_lossy().parse()
    }
}

impl FromStr for Force {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self> {
        let mut force = Self::default();
        for name in list.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            *match name {
                "wide" => &mut force.wide,
                "threads" => &mut force.threads,
                "push" => &mut force.push,
                "pull" => &mut force.pull,
                "dot" => &mut force.dot,
                "scatter" => &mut force.scatter,
                "columns" => &mut force.columns,
                _ => {
                    return Err(Error::new(format!("BLASTOFF_FORCE has no variant `{name}`"))
                        .with_hint("the variants are wide, threads, push, pull, dot, scatter and columns"));
                }
            } = true;
        }
        Ok(force)
    }
}

/// The options that storage needs. They belong to the thread, so that no call has to pass them down.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) threads: usize,
    pub(crate) memory_limit: usize,
    pub(crate) force: Force,
}

thread_local! {
    static SETTINGS: Cell<Settings> =
        const { Cell::new(Settings { threads: 1, memory_limit: 1 << 46, force: Force::NOTHING }) };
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

    #[inline]
    pub(crate) fn current() -> Self {
        SETTINGS.get()
    }

    /// Makes these the thread's settings while `body` runs.
    pub(crate) fn apply<R>(self, body: impl FnOnce() -> R) -> R {
        struct Restore(Settings);
        impl Drop for Restore {
            fn drop(&mut self) {
                SETTINGS.set(self.0);
            }
        }

        let _outer = Restore(SETTINGS.replace(self));
        body()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn force_is_a_list_of_names() {
        assert_eq!("".parse::<Force>().unwrap(), Force::default());
        assert_eq!(
            "wide, pull".parse::<Force>().unwrap(),
            Force { wide: true, pull: true, ..Force::default() }
        );
        assert!("wid".parse::<Force>().unwrap_err().message().contains("`wid`"));
    }
}
