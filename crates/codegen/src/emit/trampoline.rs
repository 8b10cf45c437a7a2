//! Calls of helpers that leave a kernel's registers alone.
//!
//! A kernel calls helpers from its loops, but seldom. Yet as C lets a callee clobber all but five registers, the
//! mere presence of a call would put the loop's variables on the stack. So a kernel calls a trampoline, which keeps
//! every register. It takes an array with a word for each argument, and leaves any result in the first.

use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, Signature, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::call::{c_signature, offsets};
use super::memory::TRUSTED;
use super::{Emitted, Emitter, Words};
use crate::Unit;
use crate::target::{Callee, Routine, Target};
use crate::tree::Prototype;
use crate::types::WORD;

fn signature() -> Signature {
    Signature { params: vec![AbiParam::new(WORD)], returns: Vec::new(), call_conv: CallConv::PreserveAll }
}

fn prototype(unit: &Unit, helper: Callee) -> &Prototype {
    unit.imports[helper.import].helper.as_ref().expect("only helpers have trampolines")
}

/// The trampoline of a helper.
pub(crate) fn trampoline(unit: &Unit, helper: Callee, isa: &dyn TargetIsa) -> Emitted {
    let import = prototype(unit, helper);
    let mut function = clif::Function::with_name_signature(Default::default(), signature());
    let name = function.declare_imported_user_function(clif::UserExternalName { namespace: 0, index: 0 });
    let signature = function.import_signature(c_signature(
        import.parameters.iter().copied(),
        import.result,
        isa.default_call_conv(),
    ));
    let name = clif::ExternalName::user(name);
    let callee =
        function.import_function(clif::ExtFuncData { name, signature, colocated: false, patchable: false });

    let mut context = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut function, &mut context);
    let entry = b.create_block();
    let array = b.append_block_param(entry, WORD);
    b.switch_to_block(entry);
    b.seal_block(entry);
    let load = |(&ty, offset)| b.ins().load(ty, TRUSTED, array, offset);
    let arguments: Words = import.parameters.iter().zip(offsets()).map(load).collect();
    let call = b.ins().call(callee, &arguments);
    if let Some(&result) = b.inst_results(call).first() {
        b.ins().store(TRUSTED, result, array, 0);
    }
    b.ins().return_(&[]);
    b.finalize(isa.frontend_config());
    Emitted { function, targets: vec![Target::Import(helper)] }
}

impl Emitter<'_> {
    pub(super) fn call_by_trampoline(
        &mut self,
        helper: Callee,
        arguments: &[clif::Value],
    ) -> Option<clif::Value> {
        let bytes = arguments.len().max(1) as u32 * WORD.bytes();
        let array = self.b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3));
        for (&argument, offset) in arguments.iter().zip(offsets()) {
            self.b.ins().stack_store(WORD, argument, array, offset);
        }
        let callee = self.callee(Target::Routine(Routine::Trampoline(helper)), |_| signature());
        let address = self.b.ins().stack_addr(WORD, array, 0);
        self.b.ins().call(callee, &[address]);
        prototype(self.unit, helper).result.map(|ty| self.b.ins().stack_load(WORD, ty, array, 0))
    }
}
