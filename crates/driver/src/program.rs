//! A program in this process's memory.

use std::time::Duration;

use blastoff_abi::PartFn;
use blastoff_codegen::Jit;
use blastoff_runtime::{Error, Input, Options, Outcome};

use crate::guard::quietly;

/// Machine code that is ready to run, any number of times. It holds no IR.
pub struct Program {
    entry: PartFn,
    /// Owns the code, and compiles each kernel on its first use.
    _jit: Jit,
    compiled_in: Duration,
}

impl Program {
    /// `entry` must belong to `jit`, and have no parameters and no results.
    pub(crate) fn new(jit: Jit, entry: PartFn) -> Self {
        Self { entry, _jit: jit, compiled_in: Duration::ZERO }
    }

    /// Records how long it took to get from the source to here, which a profile then includes.
    pub(crate) fn compiled_in(self, compiled_in: Duration) -> Self {
        Self { compiled_in, ..self }
    }

    /// Runs it to its end, on a stack of its own.
    pub fn run(&self, options: Options) -> Result<(), Error> {
        self.call(options, Vec::new()).map(drop)
    }

    /// Runs a program that has inputs and outputs, such as [`compile_call`](crate::Session::compile_call) makes.
    /// There are no outcomes if the run ended early because nobody reads what it prints.
    pub fn call(&self, options: Options, inputs: Vec<Input>) -> Result<Vec<Outcome>, Error> {
        let options = Options { compiled_in: self.compiled_in, ..options };
        // SAFETY: a function that has no parameters and no results never looks at its two pointers.
        let entry = unsafe { std::mem::transmute::<PartFn, unsafe extern "C" fn()>(self.entry) };
        // SAFETY: the code is the compiler's, was linked with the runtime's symbols, and lives in `self`.
        let run = || unsafe { blastoff_runtime::call(entry, options, inputs) };
        quietly(run).unwrap_or_else(|cause| Err(Error::internal(cause)))
    }
}
