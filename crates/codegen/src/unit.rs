//! A whole module, read and ready to compile.

use std::fmt::Write;

use blastoff_abi::Width;
use blastoff_ir::{Diagnostic, Module};
use cranelift_codegen::entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::backend::{Backend, Cpu};
use crate::link::{Code, Convention};
use crate::tree::{Function, FunctionId, Global, GlobalId, Import, ImportId, Site, SiteId};
use crate::types::Type;
use crate::{Error, Scalar, emit, read};

/// A module at the loops level, checked and independent of MLIR.
#[derive(Default)]
pub struct Unit {
    pub(crate) functions: PrimaryMap<FunctionId, Function>,
    pub(crate) names: FxHashMap<String, FunctionId>,
    pub(crate) imports: PrimaryMap<ImportId, Import>,
    pub(crate) globals: PrimaryMap<GlobalId, Global>,
    pub(crate) sites: PrimaryMap<SiteId, Site>,
    /// All the text that sites refer to.
    pub(crate) text: Vec<u8>,
    /// The address of each symbol that the code refers to, in this process.
    pub(crate) addresses: FxHashMap<String, usize>,
}

/// What the words that a function takes and gives mean. A memref is its address, an [`Scalar::I64`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// One for each word of the arguments.
    pub parameters: Vec<Scalar>,
    /// One for each word of the results.
    pub results: Vec<Scalar>,
}

impl Unit {
    /// Reads a module that MLIR has verified. Whatever cannot be compiled is an error at its place.
    ///
    /// `symbols` gives the address of an external function by its name. `source_line` gives the text of a
    /// line by its file and its number, for run-time errors to quote. If there is a symbol `blastoff_poll`, each
    /// `scf.while` outside a kernel calls it now and then.
    pub fn read(
        module: &Module,
        symbols: &dyn Fn(&str) -> Option<*const u8>,
        source_line: &dyn Fn(&str, usize) -> Option<String>,
    ) -> Result<Self, Diagnostic> {
        read::module(module, symbols, source_line)
    }

    /// The signature of a function, if the unit defines it.
    pub fn signature(&self, name: &str) -> Option<Signature> {
        let function = &self.functions[*self.names.get(name)?];
        let word = |ty: &Type| match ty {
            Type::Scalar(scalar) => *scalar,
            Type::Memref(_) => Scalar::I64,
        };
        Some(Signature {
            parameters: function.parameters().iter().map(|&value| word(&function.types[value])).collect(),
            results: function.results.iter().map(word).collect(),
        })
    }

    /// The code by which a function is entered from outside.
    pub(crate) fn entry(&self, name: &str) -> Result<Code, Error> {
        let function = self.names.get(name).ok_or_else(|| Error::NoFunction(name.to_owned()))?;
        Ok(Code::new(self, *function, Width::Narrow, Convention::Packed))
    }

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
