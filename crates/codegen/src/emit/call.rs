//! Entering, leaving and calling functions.

use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, Signature};
use cranelift_codegen::isa::CallConv;

use super::memory::TRUSTED;
use super::{Emitter, Words};
use crate::records::site_offset;
use crate::target::{Callee, Code, Convention, Routine, Target};
use crate::tree::{Function, FunctionId, ImportId, Op, Service, Sign, SiteId, Value};
use crate::types::{Scalar, Type, WORD};

/// The offset of each word of an array.
pub(super) fn offsets() -> impl Iterator<Item = i32> {
    (0..).step_by(WORD.bytes() as usize)
}

/// The signature of a C function.
pub(super) fn c_signature(
    parameters: impl Iterator<Item = clif::Type>,
    results: impl IntoIterator<Item = clif::Type>,
    call_conv: CallConv,
) -> Signature {
    let parameter =
        |ty: clif::Type| if ty.is_int() && ty != WORD { AbiParam::new(ty).sext() } else { AbiParam::new(ty) };
    Signature {
        params: parameters.map(parameter).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv,
    }
}

pub(super) fn signature(function: &Function, convention: Convention, call_conv: CallConv) -> Signature {
    let (params, returns) = match convention {
        Convention::Packed => (vec![AbiParam::new(WORD); 2], Vec::new()),
        Convention::Native => (
            function
                .parameters()
                .iter()
                .flat_map(|&value| function.types[value].clif())
                .map(AbiParam::new)
                .collect(),
            function.results.iter().flat_map(Type::clif).map(AbiParam::new).collect(),
        ),
    };
    Signature { params, returns, call_conv }
}

impl Emitter<'_> {
    /// Emits the whole function, from its `entry` block.
    pub(super) fn body(&mut self, entry: clif::Block) {
        let source = self.source;
        let incoming = Words::from_slice(self.b.block_params(entry));
        match self.code.convention {
            Convention::Native => self.bind(source.parameters(), &incoming),
            Convention::Packed => {
                let mut constants = self.code.specialisation.constants(&source.expectations);
                for (&parameter, offset) in source.parameters().iter().zip(offsets()) {
                    match (constants.next().flatten(), self.type_of(parameter)) {
                        (Some(bits), &Type::Scalar(scalar)) => {
                            let number = self.literal(scalar, bits);
                            self.define(parameter, number);
                        }
                        _ => self.unpack(parameter, incoming[0], offset),
                    }
                }
            }
        }
        if let Some(site) = source.recursion {
            self.call_service(Service::CheckStack, site, &[]);
        }
        self.declare_scratch();
        self.start_polling();
        self.region(&source.body, None);
    }

    fn unpack(&mut self, parameter: Value, arguments: clif::Value, offset: i32) {
        // The arguments do not change during the call, so a load may be moved to where it is needed.
        let flags = TRUSTED.with_readonly().with_can_move();
        match self.type_of(parameter) {
            Type::Scalar(scalar) => {
                let number = self.b.ins().load(scalar.clif(), flags, arguments, offset);
                self.define(parameter, number);
            }
            Type::Memref(_) => {
                let address = self.b.ins().load(WORD, flags, arguments, offset);
                self.define_pointer(parameter, address);
            }
        }
    }

    /// The word that stands for `value` in an array of results.
    fn pack(&mut self, value: Value) -> clif::Value {
        let number = self.number(value);
        match self.type_of(value) {
            Type::Memref(_) => self.pointer(value),
            Type::Scalar(Scalar::F64) => number,
            Type::Scalar(Scalar::F32) => {
                let bits = self.bitcast(number, clif::types::I32);
                self.resize(bits, WORD, Sign::Unsigned)
            }
            Type::Scalar(_) => self.resize(number, WORD, Sign::Signed),
        }
    }

    pub(super) fn return_(&mut self, values: &[Value]) {
        for (site, slot) in self.scratch.clone() {
            self.release_scratch(site, slot);
        }
        let returned = match self.code.convention {
            Convention::Native => self.words(values),
            Convention::Packed => {
                let entry = self.b.func.layout.entry_block().expect("the function has begun");
                let results = self.b.block_params(entry)[1];

                let words: Words = values.iter().map(|&value| self.pack(value)).collect();
                for (word, offset) in words.into_iter().zip(offsets()) {
                    self.b.ins().store(TRUSTED, word, results, offset);
                }
                Words::new()
            }
        };
        self.b.ins().return_(&returned);
    }

    pub(super) fn callee(
        &mut self,
        target: Target,
        signature: impl FnOnce(&Self) -> Signature,
    ) -> clif::FuncRef {
        if let Some(&callee) = self.callees.get(&target) {
            return callee;
        }
        let signature = signature(self);
        let (name, signature) = (self.name(target), self.b.import_signature(signature));
        // Code that is compiled later may lie anywhere in the address space.
        let callee =
            self.b.import_function(clif::ExtFuncData { name, signature, colocated: false, patchable: false });
        self.callees.insert(target, callee);
        callee
    }

    fn local_callee(&mut self, function: FunctionId) -> clif::FuncRef {
        let code = Code::new(self.unit, function, self.width(), Convention::Native);
        self.callee(Target::Routine(Routine::Function(code)), |this| {
            signature(&this.unit.functions[function], Convention::Native, this.b.func.signature.call_conv)
        })
    }

    fn signature_of(
        &self,
        arguments: &[clif::Value],
        results: impl IntoIterator<Item = clif::Type>,
    ) -> Signature {
        c_signature(
            arguments.iter().map(|&argument| self.clif_type(argument)),
            results,
            self.b.func.signature.call_conv,
        )
    }

    fn call_c(
        &mut self,
        target: Target,
        arguments: &[clif::Value],
        result: Option<clif::Type>,
    ) -> Option<clif::Value> {
        let callee = self.callee(target, |this| this.signature_of(arguments, result));
        let call = self.b.ins().call(callee, arguments);
        self.b.inst_results(call).first().copied()
    }

    fn bind_results(&mut self, op: &Op, call: clif::Inst) {
        self.bind(&op.results, &Words::from_slice(self.b.inst_results(call)));
    }

    pub(super) fn call(&mut self, op: &Op, function: FunctionId) {
        let (callee, arguments) = (self.local_callee(function), self.words(&op.operands));
        let call = self.b.ins().call(callee, &arguments);
        self.bind_results(op, call);
    }

    pub(super) fn address_of(&mut self, op: &Op, function: FunctionId) {
        let callee = self.local_callee(function);
        let address = self.b.ins().func_addr(WORD, callee);
        self.define(op.results[0], address);
    }

    pub(super) fn call_indirect(&mut self, op: &Op) {
        let (callee, arguments) = (self.number(op.operands[0]), self.words(&op.operands[1..]));
        let results = op.results.iter().flat_map(|&result| self.type_of(result).clif());
        let signature = self.signature_of(&arguments, results);
        let signature = self.b.import_signature(signature);
        let call = self.b.ins().call_indirect(signature, callee, &arguments);
        self.bind_results(op, call);
    }

    pub(super) fn call_import(&mut self, op: &Op, id: ImportId, site: Option<SiteId>) {
        let import = &self.unit.imports[id];
        let mut arguments: Words = site.map(|site| self.site(site)).into_iter().collect();
        for &operand in &op.operands {
            match self.type_of(operand) {
                Type::Scalar(_) => arguments.push(self.number(operand)),
                Type::Memref(_) if import.bare_pointers => arguments.push(self.pointer(operand)),
                Type::Memref(_) => {
                    let view = self.view(operand);
                    arguments.extend([view.base, view.base]);
                    arguments.extend(view.extents.iter().map(|&extent| self.extent(extent)));
                }
            }
        }
        let callee = Callee::new(self.unit, id, self.width());
        let returned = if import.helper.is_some() && self.source.is_part {
            self.call_by_trampoline(callee, &arguments)
        } else {
            let result = op.results.first().and_then(|&result| self.type_of(result).clif().next());
            self.call_c(Target::Import(callee), &arguments, result)
        };
        if let Some((&result, word)) = op.results.first().zip(returned) {
            match self.type_of(result) {
                Type::Scalar(_) => self.define(result, word),
                Type::Memref(_) => self.define_pointer(result, word),
            }
        }
        if !import.returns {
            // What follows is emitted as usual, into a block that nothing reaches.
            self.unreachable();
            let rest = self.block(&[]);
            self.enter(rest, &[]);
        }
    }

    pub(super) fn call_library(
        &mut self,
        id: ImportId,
        arguments: &[clif::Value],
        result: clif::Type,
    ) -> clif::Value {
        let callee = Callee::new(self.unit, id, self.width());
        self.call_c(Target::Import(callee), arguments, Some(result)).expect("the function has a result")
    }

    pub(super) fn call_service(
        &mut self,
        service: Service,
        site: SiteId,
        arguments: &[clif::Value],
    ) -> Option<clif::Value> {
        let arguments = [&[self.site(site)], arguments].concat();
        self.call_c(Target::Service(service), &arguments, (service == Service::Allocate).then_some(WORD))
    }

    fn site(&mut self, site: SiteId) -> clif::Value {
        self.data(Target::Sites, site_offset(site))
    }
}
