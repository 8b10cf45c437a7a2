//! What can be compiled, and what compiled code can refer to.

use blastoff_abi::{Specialisation, Width};

use crate::Error;
use crate::tree::{FunctionId, GlobalId, ImportId, Service};
use crate::unit::Unit;

/// How a function takes its arguments and gives its results.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Convention {
    /// In registers. Only generated code calls so.
    Native,
    /// As a [`blastoff_abi::PartFn`].
    Packed,
}

/// One compilation of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Code {
    pub(crate) function: FunctionId,
    pub(crate) specialisation: Specialisation,
    pub(crate) convention: Convention,
}

impl Code {
    /// A function without coordinates has the same code for both widths.
    pub(crate) fn new(
        unit: &Unit,
        function: FunctionId,
        specialisation: impl Into<Specialisation>,
        convention: Convention,
    ) -> Self {
        let mut specialisation = specialisation.into();
        if specialisation.is_general() && !unit.functions[function].has_coordinates {
            specialisation = Width::Narrow.into();
        }
        Self { function, specialisation, convention }
    }

    /// The code by which a function is entered from outside.
    pub(crate) fn entry(unit: &Unit, name: &str) -> Result<Self, Error> {
        let function = unit.names.get(name).ok_or_else(|| Error::NoFunction(name.to_owned()))?;
        Ok(Self::new(unit, *function, Width::Narrow, Convention::Packed))
    }

    /// The name that listings, profilers and debuggers show.
    pub(crate) fn label(self, unit: &Unit) -> String {
        let name = unit.functions[self.function].name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        match self.specialisation.width() {
            Width::Wide => name + Width::Wide.suffix(),
            Width::Narrow if self.specialisation.is_general() => name,
            Width::Narrow => format!("{name}_{}", self.specialisation),
        }
    }
}

/// An external function, for one width of coordinates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Callee {
    pub(crate) import: ImportId,
    width: Width,
}

impl Callee {
    pub(crate) fn new(unit: &Unit, import: ImportId, width: Width) -> Self {
        let [narrow, wide] = &unit.imports[import].symbols;
        Self { import, width: if narrow == wide { Width::Narrow } else { width } }
    }

    pub(crate) fn symbol(self, unit: &Unit) -> &str {
        &unit.imports[self.import].symbols[self.width as usize]
    }
}

/// What is compiled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Routine {
    Function(Code),
    /// Calls a helper, and keeps all registers.
    Trampoline(Callee),
}

impl From<Code> for Routine {
    fn from(code: Code) -> Self {
        Self::Function(code)
    }
}

impl Routine {
    pub(crate) fn label(self, unit: &Unit) -> String {
        match self {
            Self::Function(code) => code.label(unit),
            Self::Trampoline(helper) => format!("trampoline_{}", helper.symbol(unit)),
        }
    }
}

/// What code may refer to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Routine(Routine),
    Import(Callee),
    Service(Service),
    Global(GlobalId),
    /// The [records](crate::records) of all sites.
    Sites,
}

impl Target {
    pub(crate) fn label(self, unit: &Unit) -> String {
        match self {
            Self::Routine(routine) => routine.label(unit),
            Self::Import(callee) => callee.symbol(unit).to_owned(),
            Self::Service(service) => service.symbol().to_owned(),
            Self::Global(global) => unit.globals[global].name.clone(),
            Self::Sites => "sites".to_owned(),
        }
    }
}

/// Where the runtime finds the code of parts.
#[derive(Clone, Copy)]
pub(crate) enum Parts {
    /// They are compiled with the sites that name them.
    Eager,
    /// It asks `compile`, with `compiler` as the first argument.
    Lazy { compile: blastoff_abi::Compile, compiler: usize },
}
