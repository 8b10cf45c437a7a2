//! The names of ops, as a type of their own.

use std::fmt;

/// The name of an op, such as `arith.addi`.
///
/// Each dialect has a module in [`ops`](crate::ops) with a constant for every op of its ODS, which can be matched on. So
/// a name that is misspelt, or that MLIR has dropped, does not compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct OpName<'a>(&'a str);

impl<'a> OpName<'a> {
    /// A name that is known only at run time.
    pub const fn new(name: &'a str) -> Self {
        Self(name)
    }

    /// The whole name.
    pub const fn as_str(self) -> &'a str {
        self.0
    }

    /// What comes before the first dot. Each module of ops has its own as `DIALECT`.
    pub fn dialect(self) -> &'a str {
        self.0.split_once('.').unwrap_or_default().0
    }

    /// What comes after it.
    pub fn mnemonic(self) -> &'a str {
        self.0.split_once('.').unwrap_or_default().1
    }
}

impl fmt::Display for OpName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}
