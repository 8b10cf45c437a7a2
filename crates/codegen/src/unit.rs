//! A whole module, read and ready to compile.

use cranelift_codegen::entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::tree::{Function, FunctionId, Global, GlobalId, Import, ImportId, Site, SiteId};
use crate::types::{Scalar, Type};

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
}
