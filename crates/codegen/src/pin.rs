//! Decides which of a part's arguments live in registers, and where.
//!
//! A part has two or three times as many arguments as the processor has registers. Cranelift hoists their loads
//! out of all loops, and its register allocator, which cannot load a value again from where it came, then
//! stores and reloads them on every back edge. But an argument need never be stored. So after optimisation each
//! innermost loop gets its own copy of those that it uses most, as many as fit, and every other use loads the
//! argument on the spot, which often becomes a memory operand.
//!
//! Cranelift does the opposite with float constants, which it makes afresh in each block. They are pinned too.

use std::cmp::Reverse;

use cranelift_codegen::Context;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::loop_analysis::Loop;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::types::WORD;

/// The registers for a loop's variables, its invariants and its pinned arguments. The others of x86-64's 16 hold
/// the stack, the frame, the address of the arguments, and what the loop's body and the loops around it need.
const INTEGER_REGISTERS: usize = 9;
const FLOAT_REGISTERS: usize = 10;

/// What an innermost loop asks of the registers.
#[derive(Clone, Default)]
struct Demand {
    /// How often it uses each instruction that can be repeated, in the order of their first uses.
    uses: Vec<(Invariant, usize)>,
    /// Its variables, and the other values from outside that it uses.
    residents: FxHashSet<Value>,
    /// A call would clobber most of what is pinned.
    has_call: bool,
}

/// A value that one instruction makes from nothing that changes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Invariant(InstructionData, cranelift_codegen::ir::Type);

fn invariant(function: &Function, value: Value) -> Option<Invariant> {
    let data = function.dfg.insts[function.dfg.value_def(value).inst()?];
    let is_repeatable = match data {
        InstructionData::Load { flags, .. } => {
            function.dfg.mem_flags[flags].can_move() && !function.dfg.value_type(value).is_vector()
        }
        _ => matches!(data.opcode(), Opcode::F32const | Opcode::F64const),
    };
    is_repeatable.then(|| Invariant(data, function.dfg.value_type(value)))
}

fn repeat(function: &mut Function, Invariant(data, ty): Invariant, before: Inst) -> Value {
    let copy = function.dfg.make_inst(data);
    function.dfg.make_inst_results(copy, ty);
    function.layout.insert_inst(copy, before);
    function.dfg.first_result(copy)
}

/// Moves the loads of arguments in an optimised function.
pub(crate) fn arguments(context: &mut Context) {
    sink_addresses(&mut context.func);
    context.flowgraph();
    context.compute_loop_analysis();
    let demands = demands(context);
    let Context { func: function, domtree, loop_analysis: loops, .. } = context;
    let users = instructions(function);

    let mut pinned = FxHashMap::default();
    for (id, demand) in demands.iter().filter(|(_, demand)| !demand.has_call && !demand.uses.is_empty()) {
        let Some(end) =
            domtree.idom(loops.loop_header(id)).and_then(|before| function.layout.last_inst(before))
        else {
            continue;
        };
        for source in demand.choose(function) {
            pinned.insert((id, source), repeat(function, source, end));
        }
    }
    for user in users {
        if function.dfg.inst_results(user).iter().any(|&result| invariant(function, result).is_some()) {
            function.layout.remove_inst(user);
            continue;
        }
        let inside = function.layout.inst_block(user).and_then(|block| loops.innermost_loop(block));
        let mut operands: Vec<Value> = function.dfg.inst_values(user).collect();
        for operand in &mut operands {
            if let Some(source) = invariant(function, *operand) {
                let pinned = inside.and_then(|id| pinned.get(&(id, source)).copied());
                *operand = pinned.unwrap_or_else(|| repeat(function, source, user));
            }
        }
        function.dfg.overwrite_inst_values(user, operands.into_iter());
    }
}

fn instructions(function: &Function) -> Vec<Inst> {
    function.layout.blocks().flat_map(|block| function.layout.block_insts(block)).collect()
}

/// Moves each `argument + offset` back to the accesses that use it. It becomes their addressing mode, so where it
/// was hoisted it would only keep the argument alive.
fn sink_addresses(function: &mut Function) {
    for access in instructions(function) {
        let (InstructionData::Load { arg: address, .. } | InstructionData::Store { args: [_, address], .. }) =
            function.dfg.insts[access]
        else {
            continue;
        };
        if let Some(sum) = function.dfg.value_def(address).inst()
            && let data @ InstructionData::Binary { opcode: Opcode::Iadd, args } = function.dfg.insts[sum]
            && args.iter().any(|&term| invariant(function, term).is_some())
            && function.layout.inst_block(sum) != function.layout.inst_block(access)
        {
            let copy = repeat(function, Invariant(data, WORD), access);
            *function.dfg.inst_args_mut(access).last_mut().expect("an access has an address") = copy;
        }
    }
    let used: FxHashSet<Value> =
        instructions(function).into_iter().flat_map(|inst| function.dfg.inst_values(inst)).collect();
    for sum in instructions(function) {
        if function.dfg.insts[sum].opcode() == Opcode::Iadd && !used.contains(&function.dfg.first_result(sum))
        {
            function.layout.remove_inst(sum);
        }
    }
}

fn demands(Context { func: function, loop_analysis: loops, .. }: &Context) -> SecondaryMap<Loop, Demand> {
    let outer: FxHashSet<Loop> = loops.loops().filter_map(|id| loops.loop_parent(id)).collect();
    let mut demands = SecondaryMap::<Loop, Demand>::new();
    for block in function.layout.blocks().filter(|&block| !function.layout.is_cold(block)) {
        let Some(id) = loops.innermost_loop(block).filter(|&id| !outer.contains(&id)) else { continue };
        let demand = &mut demands[id];
        if block == loops.loop_header(id) {
            demand.residents.extend(function.dfg.block_params(block));
        }
        for inst in function.layout.block_insts(block) {
            let signature =
                function.dfg.call_signature(inst).map(|signature| &function.dfg.signatures[signature]);
            demand.has_call |=
                signature.is_some_and(|signature| signature.call_conv != CallConv::PreserveAll);
            for value in function.dfg.inst_values(inst) {
                if let Some(source) = invariant(function, value) {
                    demand.count(source);
                } else if !loops.is_in_loop(home(function, value).unwrap_or(block), id) {
                    demand.residents.insert(value);
                }
            }
        }
    }
    demands
}

/// The block that defines a value.
fn home(function: &Function, value: Value) -> Option<Block> {
    match function.dfg.value_def(value) {
        cranelift_codegen::ir::ValueDef::Param(block, _) => Some(block),
        definition => function.layout.inst_block(definition.inst()?),
    }
}

impl Demand {
    fn count(&mut self, source: Invariant) {
        match self.uses.iter_mut().find(|(known, _)| *known == source) {
            Some((_, count)) => *count += 1,
            None => self.uses.push((source, 1)),
        }
    }

    /// The sources to pin.
    fn choose(&self, function: &Function) -> Vec<Invariant> {
        let floats = self.residents.iter().filter(|&&value| !function.dfg.value_type(value).is_int()).count();
        let mut free = [
            INTEGER_REGISTERS.saturating_sub(self.residents.len() - floats),
            FLOAT_REGISTERS.saturating_sub(floats),
        ];
        let mut uses = self.uses.clone();
        uses.sort_by_key(|&(_, count)| Reverse(count));
        let fits = |Invariant(_, ty): &Invariant| {
            let free = &mut free[usize::from(ty.is_float())];
            std::mem::replace(free, free.saturating_sub(1)) > 0
        };
        uses.into_iter().map(|(source, _)| source).filter(fits).collect()
    }
}
