//! Puts functions, and all that they refer to, into a Cranelift module: the JIT's or an object file's.

use blastoff_abi::{Specialisation, Width};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_module::{DataId, FuncId, Linkage, Module, ModuleReloc, ModuleRelocTarget};
use rustc_hash::FxHashMap;

use crate::backend::{Backend, Compiled};
use crate::tree::{FunctionId, GlobalId, ImportId, Service};
use crate::{Error, Unit, records};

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

    /// The name that listings, profilers and debuggers show.
    pub(crate) fn label(self, unit: &Unit) -> String {
        let name = unit.functions[self.function].name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        match self.specialisation.width() {
            Width::Wide => name + Width::Wide.suffix(),
            Width::Narrow if self.specialisation.is_general() => name,
            Width::Narrow => format!("{name}_v{}", self.specialisation.index()),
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

    fn symbol(self, unit: &Unit) -> &str {
        &unit.imports[self.import].symbols[self.width as usize]
    }
}

/// What is compiled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Routine {
    Function(Code),
    /// Calls a helper, and keeps all registers.
    Shield(Callee),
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
            Self::Shield(helper) => format!("shielded_{}", helper.symbol(unit)),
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
    /// The [`records`] of all sites.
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

pub(crate) struct Linker<M> {
    pub(crate) module: M,
    parts: Parts,
    functions: FxHashMap<Routine, FuncId>,
    /// The functions that are declared and not yet defined.
    pending: Vec<Routine>,
    globals: SecondaryMap<GlobalId, Option<DataId>>,
    sites: Option<DataId>,
}

impl<M: Module> Linker<M> {
    pub(crate) fn new(module: M, parts: Parts) -> Self {
        let (functions, pending, globals) = Default::default();
        Self { module, parts, functions, pending, globals, sites: None }
    }

    /// Declares a function, for [`Self::define_pending`] to compile.
    pub(crate) fn declare(&mut self, unit: &Unit, routine: Routine) -> Result<FuncId, Error> {
        if let Some(&id) = self.functions.get(&routine) {
            return Ok(id);
        }
        // The number keeps local names apart from each other, and from every name of C.
        let name = format!("{}.{}", routine.label(unit), self.functions.len());
        let id = self.declare_symbol(&name, Linkage::Local)?;
        self.functions.insert(routine, id);
        self.pending.push(routine);
        Ok(id)
    }

    /// Functions arrive in the module as bytes, so their signatures do not matter to it.
    fn declare_symbol(&mut self, name: &str, linkage: Linkage) -> Result<FuncId, Error> {
        self.module.declare_function(name, linkage, &self.module.make_signature()).map_err(Error::backend)
    }

    /// Compiles the declared functions and all that they refer to, and shows each to `defined`.
    pub(crate) fn define_pending(
        &mut self,
        unit: &Unit,
        backend: &Backend,
        with_assembly: bool,
        mut defined: impl FnMut(Routine, FuncId, Compiled),
    ) -> Result<(), Error> {
        while let Some(routine) = self.pending.pop() {
            let (id, compiled) = (self.functions[&routine], backend.compile(unit, routine, with_assembly)?);
            let targets: Vec<_> = compiled
                .targets
                .iter()
                .map(|&target| self.resolve(unit, target))
                .collect::<Result<_, _>>()?;
            let relocate = |relocation| {
                let mut relocation = ModuleReloc::from_mach_reloc(relocation, &compiled.function, id);
                if let ModuleRelocTarget::User { index, .. } = relocation.name {
                    relocation.name = targets[index as usize].clone();
                }
                relocation
            };
            let relocations: Vec<_> = compiled.relocations.iter().map(relocate).collect();
            self.module
                .define_function_bytes(id, compiled.alignment.into(), &compiled.bytes, &relocations)
                .map_err(Error::backend)?;
            defined(routine, id, compiled);
        }
        Ok(())
    }

    fn resolve(&mut self, unit: &Unit, target: Target) -> Result<ModuleRelocTarget, Error> {
        Ok(match target {
            Target::Routine(routine) => self.declare(unit, routine)?.into(),
            Target::Import(..) | Target::Service(_) => {
                self.declare_symbol(&target.label(unit), Linkage::Import)?.into()
            }
            Target::Global(global) => match self.globals[global] {
                Some(id) => id.into(),
                None => {
                    let id = self.module.declare_anonymous_data(true, false).map_err(Error::backend)?;
                    self.module
                        .define_data(id, &records::global(&unit.globals[global]))
                        .map_err(Error::backend)?;
                    (*self.globals[global].insert(id)).into()
                }
            },
            Target::Sites => match self.sites {
                Some(id) => id.into(),
                None => {
                    let id = self.module.declare_anonymous_data(true, false).map_err(Error::backend)?;
                    let data = records::sites(unit, id, self.parts, |part| self.declare(unit, part.into()))?;
                    self.module.define_data(id, &data).map_err(Error::backend)?;
                    (*self.sites.insert(id)).into()
                }
            },
        })
    }
}
