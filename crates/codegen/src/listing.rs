//! A unit's code as text.

use std::fmt::Write;

use blastoff_abi::Width;

use crate::backend::{Backend, Cpu};
use crate::target::{Code, Convention};
use crate::{Error, Unit, emit};

impl Unit {
    /// Every function as Cranelift is given it, for 32-bit coordinates.
    pub fn clif(&self) -> Result<String, Error> {
        let backend = Backend::in_process()?;
        self.listing(|code| Ok(emit::function(self, code, backend.isa()).named(self, code).to_string()))
    }

    /// Every function's instructions on this machine, for 32-bit coordinates.
    pub fn assembly(&self) -> Result<String, Error> {
        let backend = Backend::new(Cpu::Host, true)?;
        self.listing(|code| {
            Ok(format!("{}:\n{}", code.label(self), backend.compile(self, code.into(), true)?.assembly))
        })
    }

    fn listing(&self, show: impl Fn(Code) -> Result<String, Error>) -> Result<String, Error> {
        let mut listing = String::new();
        for (id, function) in &self.functions {
            let convention = if function.is_part { Convention::Packed } else { Convention::Native };
            let _ = writeln!(listing, "{}", show(Code::new(self, id, Width::Narrow, convention))?);
        }
        Ok(listing)
    }
}
