//! From Cranelift IR to bytes, with as much effort as each function deserves.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CodegenError, Context, FinalizedMachReloc, ir as clif};

use crate::emit::Emitted;
use crate::target::{Convention, Routine, Target};
use crate::{Error, Unit, emit, latch, pin, prefetch};

/// The most ops of a function, other than a part, that is worth optimising. Beyond it, the time that the
/// backtracking register allocator takes grows faster than the function.
const LARGEST_OPTIMISED: usize = 4000;

/// Which processors may run the code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cpu {
    /// All of this machine's architecture.
    #[default]
    Portable,
    /// Those that have all the features of this machine's.
    Host,
}

pub(crate) struct Backend {
    /// For code that may run many times.
    thorough: OwnedTargetIsa,
    /// For code that runs once, or is huge.
    quick: OwnedTargetIsa,
}

/// A function in machine code, not yet linked.
pub(crate) struct Compiled {
    pub(crate) bytes: Vec<u8>,
    pub(crate) alignment: u32,
    pub(crate) relocations: Vec<FinalizedMachReloc>,
    /// The function as it was optimised. The relocations refer to its external names.
    pub(crate) function: clif::Function,
    /// What each of those names stands for.
    pub(crate) targets: Vec<Target>,
    /// Empty unless it was asked for.
    pub(crate) assembly: String,
}

impl Backend {
    pub(crate) fn in_process() -> Result<Self, Error> {
        Self::new(Cpu::Host, false)
    }

    pub(crate) fn new(cpu: Cpu, position_independent: bool) -> Result<Self, Error> {
        let machine = cranelift_native::builder_with_options(cpu == Cpu::Host).map_err(Error::backend)?;
        let isa = |opt_level, allocator| isa(&machine, position_independent, opt_level, allocator);
        Ok(Self { thorough: isa("speed", "backtracking")?, quick: isa("none", "single_pass")? })
    }

    pub(crate) fn isa(&self) -> &dyn TargetIsa {
        &*self.thorough
    }

    pub(crate) fn owned_isa(&self) -> OwnedTargetIsa {
        self.thorough.clone()
    }

    pub(crate) fn compile(
        &self,
        unit: &Unit,
        routine: Routine,
        with_assembly: bool,
    ) -> Result<Compiled, Error> {
        let failed =
            |error: &CodegenError| Error::Backend(format!("in `{}`: {error:?}", routine.label(unit)));
        let Emitted { function, targets } = match routine {
            Routine::Function(code) => emit::function(unit, code, self.isa()),
            Routine::Trampoline(helper) => emit::trampoline(unit, helper, self.isa()),
        };
        let mut context = Context::for_function(function);
        let (isa, is_part) = match routine {
            Routine::Trampoline(_) => (&self.thorough, false),
            Routine::Function(code) => match &unit.functions[code.function] {
                source if source.is_part => (&self.thorough, true),
                source if source.size > LARGEST_OPTIMISED => (&self.quick, false),
                source if !source.has_loops && code.convention == Convention::Packed => (&self.quick, false),
                _ => (&self.thorough, false),
            },
        };
        let control = &mut ControlPlane::default();
        context.optimize(&**isa, control).map_err(|error| failed(&error))?;
        if is_part {
            pin::arguments(&mut context);
            latch::split(&mut context.func);
        }
        context.flowgraph();
        context.verify_if(&**isa).map_err(|error| failed(&error))?;
        let stencil = isa.compile_function(
            &context.func,
            &context.domtree,
            &mut Default::default(),
            with_assembly,
            control,
        );
        let compiled = stencil.map_err(|error| failed(&error))?.apply_params(&context.func.params);
        let mut bytes = compiled.code_buffer().to_vec();
        prefetch::patch(&mut bytes, compiled.buffer.traps())
            .ok_or_else(|| Error::backend("a prefetch was lost"))?;
        Ok(Compiled {
            bytes,
            alignment: compiled.buffer.alignment,
            relocations: compiled.buffer.relocs().to_vec(),
            assembly: compiled.vcode.unwrap_or_default(),
            function: context.func,
            targets,
        })
    }
}

fn isa(machine: &isa::Builder, pic: bool, opt_level: &str, allocator: &str) -> Result<OwnedTargetIsa, Error> {
    let switch = |on| if on { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", opt_level),
        ("regalloc_algorithm", allocator),
        ("is_pic", switch(pic)),
        ("enable_verifier", switch(cfg!(debug_assertions) || std::env::var_os("BLASTOFF_VERIFY").is_some())),
        ("enable_multi_ret_implicit_sret", "true"),
        // A large frame must not step over the stack's guard page.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        // Errors leave generated frames by a jump, and profilers follow frame pointers.
        ("unwind_info", "false"),
        ("preserve_frame_pointers", "true"),
    ] {
        flags.set(name, value).map_err(Error::backend)?;
    }
    machine.finish(settings::Flags::new(flags)).map_err(Error::backend)
}
