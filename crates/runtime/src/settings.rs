//! What each thread needs to know of how the run was set up.

use std::cell::Cell;
use std::str::FromStr;

use crate::error::{Error, Result};

/// Variants that tests force, because small inputs would never reach them.
///
/// It parses from a list of its fields' names, such as `wide,threads`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Force {
    /// Store coordinates in 64 bits.
    pub wide: bool,
    /// Take all work to be large: share it out, and compile code for just its operands.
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
    /// Make small matrices dense blocks, and multiply by them, however few their entries.
    pub blocks: bool,
    /// Keep small patterns in bits, and update dense blocks in place.
    pub bits: bool,
    /// Keep whole values in 32 bits, however few they are.
    pub narrow: bool,
    /// Take every side to be long, and so renumber it.
    pub long: bool,
    /// Under MPI, split even short sides among the ranks.
    pub split: bool,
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
        blocks: false,
        bits: false,
        narrow: false,
        long: false,
        split: false,
    };

    pub(crate) fn from_environment() -> Result<Self> {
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
                "blocks" => &mut force.blocks,
                "bits" => &mut force.bits,
                "narrow" => &mut force.narrow,
                "long" => &mut force.long,
                "split" => &mut force.split,
                _ => {
                    return Err(Error::new(format!("BLASTOFF_FORCE has no variant `{name}`"))
                        .with_hint("the variants are wide, threads, push, pull, dot, scatter, columns, blocks, bits, narrow, long and split"));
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
