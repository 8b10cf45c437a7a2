//! Compiles ahead of time, into an object file.

use cranelift_codegen::Context;
use cranelift_codegen::ir::{AbiParam, InstBuilder, StackSlotData, StackSlotKind, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Linkage, Module};
use cranelift_object::{ObjectBuilder, ObjectModule};

use crate::backend::{Backend, Cpu};
use crate::link::Linker;
use crate::target::{Code, Parts};
use crate::types::WORD;
use crate::{Error, Scalar, Unit};

/// The C function by which an object file is entered.
///
/// Generated code runs only under the runtime, so all that this function does is to hand over to it:
///
/// ```c
/// int symbol(parameters...) { return runner(function, (uint64_t[]){constants..., parameters...}); }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    /// The name of the C function.
    pub symbol: &'a str,
    /// Its parameters, each of 64 bits.
    pub parameters: &'a [Scalar],
    /// The external function that does the work.
    pub runner: &'a str,
    /// The function of the unit that the runner is given, as a [`blastoff_abi::PartFn`].
    pub function: &'a str,
    /// What else the runner needs to know.
    pub constants: &'a [u64],
}

impl Unit {
    /// A position-independent object file with `export` and all that it needs, parts in both widths.
    /// It refers to external functions by their names, and needs the C library's `libm`.
    pub fn object(&self, export: &Export<'_>, cpu: Cpu) -> Result<Vec<u8>, Error> {
        let backend = Backend::new(cpu, true)?;
        let builder =
            ObjectBuilder::new(backend.owned_isa(), export.symbol, cranelift_module::default_libcall_names());
        let mut linker = Linker::new(ObjectModule::new(builder.map_err(Error::backend)?), Parts::Eager);
        let function = linker.declare(self, Code::entry(self, export.function)?.into())?;
        linker.define_pending(self, &backend, false, |_, _, _| {})?;
        define_export(&mut linker.module, export, function)?;
        linker.module.finish().emit().map_err(Error::backend)
    }
}

fn define_export(module: &mut ObjectModule, export: &Export<'_>, function: FuncId) -> Result<(), Error> {
    let mut declare = |name, linkage, parameters: &[Scalar]| {
        let mut signature = module.make_signature();
        signature.params.extend(parameters.iter().map(|scalar| AbiParam::new(scalar.clif())));
        signature.returns.push(AbiParam::new(types::I32));
        Ok((module.declare_function(name, linkage, &signature).map_err(Error::backend)?, signature))
    };
    let (runner, _) = declare(export.runner, Linkage::Import, &[Scalar::I64; 2])?;
    let mut context = Context::new();
    let id;
    (id, context.func.signature) = declare(export.symbol, Linkage::Export, export.parameters)?;
    let [runner, function] = [runner, function].map(|id| module.declare_func_in_func(id, &mut context.func));

    let mut builder_context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut context.func, &mut builder_context);
    let entry = b.create_block();
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    b.seal_block(entry);
    let mut words: Vec<_> = export.constants.iter().map(|&word| b.ins().iconst(WORD, word as i64)).collect();
    words.extend(b.block_params(entry));
    let bytes = words.len() as u32 * WORD.bytes();
    let array = b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3));
    for (word, offset) in words.into_iter().zip((0..).step_by(WORD.bytes() as usize)) {
        b.ins().stack_store::<i32>(WORD, word, array, offset);
    }
    let arguments = [b.ins().func_addr(WORD, function), b.ins().stack_addr(WORD, array, 0)];
    let call = b.ins().call(runner, &arguments);
    let status = b.inst_results(call)[0];
    b.ins().return_(&[status]);
    b.finalize(module.target_config());
    module.define_function(id, &mut context).map_err(Error::backend)
}
