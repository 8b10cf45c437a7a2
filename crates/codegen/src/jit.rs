//! Compiles functions into this process, each on its first use.

use std::ffi::c_void;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::{fs, io};

use blastoff_abi::{PartFn, Specialisation};
use cranelift_codegen::entity::EntityRef;
use cranelift_jit::{JITBuilder, JITModule};

use crate::backend::{Backend, Compiled};
use crate::link::Linker;
use crate::target::{Code, Convention, Parts};
use crate::tree::FunctionId;
use crate::{Error, Unit, libm};

/// A unit, and the machine code that has been made of it. Dropping it frees the code.
pub struct Jit(Arc<Compiler>);

/// The records of parts point at this, so it never moves.
struct Compiler {
    unit: Unit,
    backend: Backend,
    state: Mutex<State>,
    perf_map: bool,
    dump: Option<PathBuf>,
}

struct State {
    /// Taken when the code is freed.
    linker: Option<Linker<JITModule>>,
    /// Whether a compilation stopped half way, and left functions declared that have no code.
    is_broken: bool,
}

impl Jit {
    /// Prepares to compile `unit` for this machine.
    pub fn new(unit: Unit) -> Result<Self, Error> {
        let backend = Backend::in_process()?;
        let mut builder =
            JITBuilder::with_isa(backend.owned_isa(), cranelift_module::default_libcall_names());
        builder.symbols(unit.addresses.iter().map(|(name, &address)| (name, address as *const u8)));
        builder.symbol_lookup_fn(Box::new(libm::address));
        Ok(Self(Arc::new_cyclic(|itself: &Weak<Compiler>| {
            let parts = Parts::Lazy { compile: compile_part, compiler: itself.as_ptr() as usize };
            let linker = Some(Linker::new(JITModule::new(builder), parts));
            Compiler {
                unit,
                backend,
                state: Mutex::new(State { linker, is_broken: false }),
                perf_map: std::env::var_os("BLASTOFF_PERF_MAP").is_some(),
                dump: std::env::var_os("BLASTOFF_DUMP_CODE").map(PathBuf::from),
            }
        })))
    }

    /// What is being compiled.
    pub fn unit(&self) -> &Unit {
        &self.0.unit
    }

    /// The code of a function, with a word for each argument and result of its [`Unit::signature`].
    /// It may be called as long as `self` lives.
    pub fn function(&self, name: &str) -> Result<PartFn, Error> {
        let address = self.0.compile(Code::entry(&self.0.unit, name)?)?;
        // SAFETY: an entry is compiled with the packed convention, which is the signature of `PartFn`.
        Ok(unsafe { std::mem::transmute::<*const u8, PartFn>(address) })
    }
}

/// A [`blastoff_abi::Compile`].
unsafe extern "C" fn compile_part(
    compiler: *const c_void,
    part: u64,
    specialisation: Specialisation,
    fault: &mut String,
) -> *mut c_void {
    // SAFETY: this is the pointer that `Jit::new` gave the records, which are freed with what it points at.
    let compiler = unsafe { &*compiler.cast::<Compiler>() };

    let code = Code::new(&compiler.unit, FunctionId::new(part as usize), specialisation, Convention::Packed);
    *fault = match catch_unwind(AssertUnwindSafe(|| compiler.compile(code))) {
        Ok(Ok(address)) => return address.cast_mut().cast(),
        Ok(Err(error)) => error.to_string(),
        Err(panic) => {
            let message =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Error::backend(message.unwrap_or("the code generator stopped")).to_string()
        }
    };
    std::ptr::null_mut()
}

impl Compiler {
    fn compile(&self, code: Code) -> Result<*const u8, Error> {
        let broken = || Error::backend("an earlier compilation of this program failed");
        let mut state = self.state.lock().map_err(|_| broken())?;
        let State { linker: Some(linker), is_broken: is_broken @ false } = &mut *state else {
            return Err(broken());
        };
        *is_broken = true;
        let id = linker.declare(&self.unit, code.into())?;
        let mut shown = Vec::new();
        linker.define_pending(&self.unit, &self.backend, self.dump.is_some(), |code, id, compiled| {
            shown.extend((self.perf_map || self.dump.is_some()).then_some((code, id, compiled)));
        })?;
        linker.module.finalize_definitions().map_err(Error::backend)?;
        *is_broken = false;
        for (code, id, compiled) in shown {
            // The program runs all the same if these aids cannot be written.
            let label = code.label(&self.unit);
            if self.perf_map {
                let _ = tell_perf(&label, linker.module.get_finalized_function(id), compiled.bytes.len());
            }
            if let Some(directory) = &self.dump {
                let _ = dump(&directory.join(label), &compiled);
            }
        }
        Ok(linker.module.get_finalized_function(id))
    }
}

impl Drop for State {
    fn drop(&mut self) {
        if let Some(linker) = self.linker.take() {
            // SAFETY: callers of the code keep the `Jit` alive, as `Jit::function` tells them to.
            unsafe { linker.module.free_memory() };
        }
    }
}

fn tell_perf(label: &str, address: *const u8, size: usize) -> io::Result<()> {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let line = format!("{:x} {size:x} {label}\n", address as usize);
    fs::OpenOptions::new().create(true).append(true).open(path)?.write_all(line.as_bytes())
}

fn dump(stem: &Path, compiled: &Compiled) -> io::Result<()> {
    fs::write(stem.with_extension("clif"), compiled.function.to_string())?;
    fs::write(stem.with_extension("s"), &compiled.assembly)?;
    fs::write(stem.with_extension("bin"), &compiled.bytes)
}
