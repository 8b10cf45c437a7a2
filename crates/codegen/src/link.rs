//! Puts functions, and all that they refer to, into a Cranelift module: the JIT's or an object file's.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_module::{DataId, FuncId, Linkage, Module, ModuleReloc, ModuleRelocTarget};
use rustc_hash::FxHashMap;

use crate::backend::{Backend, Compiled};
use crate::target::{Parts, Routine, Target};
use crate::tree::GlobalId;
use crate::{Error, Unit, records};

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
