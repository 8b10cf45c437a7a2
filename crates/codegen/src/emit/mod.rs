//! From the [tree](crate::tree) to Cranelift IR, one function at a time. This cannot fail.

mod arith;
mod branch;
mod call;
mod constants;
mod divide;
mod lanes;
mod loops;
mod memory;
mod trampoline;
mod view;

use blastoff_abi::Width;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

pub(crate) use self::trampoline::trampoline;
use crate::Unit;
use crate::target::{Code, Target};
use crate::tree::{Control, Function, Kind, Op, SiteId, Value};
use crate::types::{Scalar, Type, WORD};

/// The Cranelift values that stand for some values of the tree.
type Words = SmallVec<[clif::Value; 4]>;

/// A function in Cranelift IR.
pub(crate) struct Emitted {
    pub(crate) function: clif::Function,
    /// What the function refers to, by the index of each external name.
    pub(crate) targets: Vec<Target>,
}

impl Emitted {
    /// The function with names in place of numbers, for people to read.
    pub(crate) fn named(self, unit: &Unit, code: Code) -> clif::Function {
        let Self { mut function, targets } = self;
        let numbers = function.params.user_named_funcs().clone();
        let rename = |name: &mut clif::ExternalName| {
            if let clif::ExternalName::User(number) = *name {
                *name = clif::ExternalName::testcase(targets[numbers[number].index as usize].label(unit));
            }
        };
        function.dfg.ext_funcs.values_mut().for_each(|callee| rename(&mut callee.name));
        for global in function.global_values.values_mut() {
            if let clif::GlobalValueData::Symbol { name, .. } = global {
                rename(name);
            }
        }
        function.name = clif::UserFuncName::testcase(code.label(unit));
        function.dfg.resolve_all_aliases();
        function
    }
}

/// Translates one function.
pub(crate) fn function(unit: &Unit, code: Code, isa: &dyn TargetIsa) -> Emitted {
    let source = &unit.functions[code.function];
    let mut function = clif::Function::new();
    function.signature = call::signature(source, code.convention, isa.default_call_conv());
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let mut emitter = Emitter {
        unit,
        source,
        code,
        unknown_size: builder.ins().iconst(WORD, i64::MAX),
        b: builder,
        values: SecondaryMap::with_capacity(source.types.len()),
        definitions: SecondaryMap::with_capacity(source.types.len()),
        variables: FxHashMap::default(),
        scratch: Vec::new(),
        rounds_to_poll: None,
        targets: Vec::new(),
        names: FxHashMap::default(),
        callees: FxHashMap::default(),
        cold: false,
    };
    emitter.body(entry);
    emitter.b.finalize(isa.frontend_config());
    Emitted { targets: emitter.targets, function }
}

struct Emitter<'a> {
    unit: &'a Unit,
    source: &'a Function,
    code: Code,
    b: FunctionBuilder<'a>,
    values: SecondaryMap<Value, Words>,
    /// The op that made each number, so that a branch or a choice can look through its condition.
    definitions: SecondaryMap<Value, Option<&'a Op>>,
    variables: FxHashMap<Value, Variable>,
    /// The allocas that live on the heap until the function returns, each with its address or null.
    scratch: Vec<(SiteId, Variable)>,
    /// Counts down the rounds of all the function's loops, if they poll.
    rounds_to_poll: Option<Variable>,
    /// The size of a memref that arrived as a bare pointer. Every index is within it.
    unknown_size: clif::Value,
    targets: Vec<Target>,
    names: FxHashMap<Target, clif::UserExternalNameRef>,
    callees: FxHashMap<Target, clif::FuncRef>,
    /// Whether the code being emitted seldom runs.
    cold: bool,
}

impl<'a> Emitter<'a> {
    fn ops(&mut self, ops: &'a [Op]) {
        for op in ops {
            match &op.kind {
                Kind::Arith(kind) => self.arith(*kind, op),
                Kind::Memory(kind) => self.memory(kind, op),
                Kind::Control(kind) => self.control(kind, op),
            }
        }
    }

    fn control(&mut self, kind: &'a Control, op: &'a Op) {
        match *kind {
            Control::If { .. } if let Some(arm) = self.decided_arm(op) => {
                let yielded = self.inline(arm, &[]);
                self.bind(&op.results, &self.words(yielded));
            }
            Control::If { unlikely } => {
                self.if_(op, unlikely, &mut |this, arm, after| this.region(arm, Some(after)))
            }
            Control::For { sign, check, lanes } => self.for_(op, sign, check, lanes),
            Control::While { poll } => self.while_(op, poll),
            Control::Parallel { check } => self.parallel(op, check),
            Control::Execute => self.execute(op),
            Control::Switch(ref cases) => self.index_switch(op, cases),
            Control::Assert(site) => self.require(self.number(op.operands[0]), site),
            Control::Call(function) => self.call(op, function),
            Control::CallImport(import, site) => self.call_import(op, import, site),
            Control::CallIndirect => self.call_indirect(op),
            Control::Address(function) => self.address_of(op, function),
        }
    }

    fn type_of(&self, value: Value) -> &'a Type {
        &self.source.types[value]
    }

    fn scalar_of(&self, value: Value) -> Scalar {
        self.type_of(value).scalar()
    }

    fn width(&self) -> Width {
        self.code.specialisation.width()
    }

    /// The one Cranelift value of a number.
    fn number(&self, value: Value) -> clif::Value {
        self.values[value][0]
    }

    fn define(&mut self, value: Value, number: clif::Value) {
        self.values[value] = smallvec![number];
    }

    fn words(&self, values: &[Value]) -> Words {
        values.iter().flat_map(|&value| self.values[value].iter().copied()).collect()
    }

    /// Shares `words` out among `values`.
    fn bind(&mut self, values: &[Value], words: &[clif::Value]) {
        let mut words = words.iter().copied();
        for &value in values {
            self.values[value] = words.by_ref().take(self.type_of(value).clif().count()).collect();
        }
    }

    fn clif_type(&self, value: clif::Value) -> clif::Type {
        self.b.func.dfg.value_type(value)
    }

    fn word(&mut self, number: i64) -> clif::Value {
        self.b.ins().iconst(WORD, number)
    }

    /// The integer of type `ty` with the low bits of `number`.
    fn integer(&mut self, ty: clif::Type, number: i64) -> clif::Value {
        self.b.ins().iconst(ty, number & (u64::MAX >> (64 - ty.bits())) as i64)
    }

    /// The bits of `value`, if it is an integer constant.
    fn constant(&self, value: clif::Value) -> Option<i64> {
        let dfg = &self.b.func.dfg;
        match dfg.insts[dfg.value_def(dfg.resolve_aliases(value)).inst()?] {
            clif::InstructionData::UnaryImm { opcode: clif::Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    /// The name by which this function refers to `target`.
    fn name(&mut self, target: Target) -> clif::ExternalName {
        clif::ExternalName::user(*self.names.entry(target).or_insert_with(|| {
            let index = self.targets.len() as u32;
            self.targets.push(target);
            self.b.func.declare_imported_user_function(clif::UserExternalName { namespace: 0, index })
        }))
    }

    /// The address of a byte of the program's data.
    fn data(&mut self, target: Target, offset: usize) -> clif::Value {
        let name = self.name(target);
        let offset = (offset as i64).into();
        let symbol = clif::GlobalValueData::Symbol { name, offset, colocated: false, tls: false };
        let symbol = self.b.create_global_value(symbol);
        self.b.ins().symbol_value(WORD, symbol)
    }
}
