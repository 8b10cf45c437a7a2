//! Compiles ahead of time, into an object file.

use cranelift_object::{ObjectBuilder, ObjectModule};

use crate::backend::{Backend, Cpu};
use crate::link::{Linker, Parts};
use crate::{Error, Unit};

/// A function that an object file offers, as a [`blastoff_abi::PartFn`].
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    /// Its name in the unit.
    pub function: &'a str,
    /// Its name for the linker.
    pub symbol: &'a str,
}

impl Unit {
    /// A position-independent object file with `exports` and all that they need, parts in both widths.
    /// It refers to external functions by their names, and needs the C library's `libm`.
    pub fn object(&self, exports: &[Export<'_>], cpu: Cpu) -> Result<Vec<u8>, Error> {
        let backend = Backend::new(cpu, true)?;
        let builder =
            ObjectBuilder::new(backend.owned_isa(), "blastoff", cranelift_module::default_libcall_names());
        let mut linker = Linker::new(ObjectModule::new(builder.map_err(Error::backend)?), Parts::Eager);
        for export in exports {
            linker.declare(self, self.entry(export.function)?, Some(export.symbol))?;
        }
        linker.define_pending(self, &backend, false, |_, _, _| {})?;
        linker.module.finish().emit().map_err(Error::backend)
    }
}
