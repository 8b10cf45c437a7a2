//! Blocks, conditions, and the control flow that does not loop.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, Opcode, TrapCode};
use cranelift_frontend::Switch;
use smallvec::SmallVec;

use super::{Emitter, Words};
use crate::tree::{Arith, Control, Edge, Exit, Kind, Op, Region, Service, SiteId, Value};

/// How many levels of `and` and `or` in a condition become branches of their own.
const SHORT_CIRCUIT_DEPTH: usize = 3;

/// A block and what a jump passes to it.
pub(super) struct Jump {
    block: clif::Block,
    arguments: SmallVec<[BlockArg; 4]>,
}

impl Jump {
    pub(super) fn new(block: clif::Block, arguments: &[clif::Value]) -> Self {
        Self { block, arguments: arguments.iter().copied().map(BlockArg::Value).collect() }
    }

    pub(super) fn to(block: clif::Block) -> Self {
        Self::new(block, &[])
    }
}

impl<'a> Emitter<'a> {
    /// A new block with parameters for `values`.
    pub(super) fn block(&mut self, values: &[Value]) -> clif::Block {
        let block = self.b.create_block();
        if self.cold {
            self.b.set_cold_block(block);
        }
        for &value in values {
            for ty in self.type_of(value).clif() {
                self.b.append_block_param(block, ty);
            }
        }
        block
    }

    /// Goes on in `block`, whose parameters are `values`, while jumps to it are still to come.
    pub(super) fn open(&mut self, block: clif::Block, values: &[Value]) {
        self.b.switch_to_block(block);
        let parameters = Words::from_slice(self.b.block_params(block));
        self.bind(values, &parameters);
    }

    /// Goes on in `block`, whose parameters are `values`, after the last jump to it.
    pub(super) fn enter(&mut self, block: clif::Block, values: &[Value]) {
        self.open(block, values);
        self.b.seal_block(block);
    }

    pub(super) fn jump(&mut self, jump: &Jump) {
        self.b.ins().jump(jump.block, &jump.arguments);
    }

    pub(super) fn brif(&mut self, condition: clif::Value, yes: &Jump, no: &Jump) {
        self.b.ins().brif(condition, yes.block, &yes.arguments, no.block, &no.arguments);
    }

    /// Branches on an `i1`. Each comparison in it gets its own jump, so that no flag is copied to a register.
    pub(super) fn branch(&mut self, condition: Value, yes: &Jump, no: &Jump) {
        self.short_circuit(condition, yes, no, SHORT_CIRCUIT_DEPTH);
    }

    fn short_circuit(&mut self, condition: Value, yes: &Jump, no: &Jump, depth: usize) {
        if let Some(Op { kind: Kind::Arith(Arith::Integer(opcode, _)), operands, .. }) =
            self.definitions[condition]
            && let [left, right] = operands[..]
            && depth > 0
        {
            let is_true = |value| self.constant(self.number(value)) == Some(1);
            match opcode {
                Opcode::Bxor if is_true(right) => return self.short_circuit(left, no, yes, depth),
                Opcode::Bxor if is_true(left) => return self.short_circuit(right, no, yes, depth),
                Opcode::Band | Opcode::Bor => {
                    let undecided = Jump::to(self.block(&[]));
                    if *opcode == Opcode::Band {
                        self.short_circuit(left, &undecided, no, depth - 1);
                    } else {
                        self.short_circuit(left, yes, &undecided, depth - 1);
                    }
                    self.enter(undecided.block, &[]);
                    return self.short_circuit(right, yes, no, depth - 1);
                }
                _ => {}
            }
        }
        self.brif(self.number(condition), yes, no);
    }

    /// Emits `build` as code that seldom runs, if `cold`.
    pub(super) fn cold_if(&mut self, cold: bool, block: clif::Block, build: impl FnOnce(&mut Self)) {
        let outer = self.cold;
        self.cold |= cold;
        if self.cold {
            self.b.set_cold_block(block);
        }
        self.enter(block, &[]);
        build(self);
        self.cold = outer;
    }

    /// Runs `build` if `condition` is not zero.
    pub(super) fn when(&mut self, condition: clif::Value, build: impl FnOnce(&mut Self)) {
        let (then, after) = (self.block(&[]), self.block(&[]));
        self.brif(condition, &Jump::to(then), &Jump::to(after));
        self.enter(then, &[]);
        build(self);
        self.jump(&Jump::to(after));
        self.enter(after, &[]);
    }

    /// Fails with the message of `site` unless `condition` holds.
    pub(super) fn require(&mut self, condition: clif::Value, site: SiteId) {
        let (holds, fails) = (self.block(&[]), self.block(&[]));
        self.brif(condition, &Jump::to(holds), &Jump::to(fails));
        self.cold_if(true, fails, |this| {
            this.call_service(Service::Fail, site, &[]);
            this.unreachable();
        });
        self.enter(holds, &[]);
    }

    pub(super) fn unreachable(&mut self) {
        self.b.ins().trap(TrapCode::unwrap_user(1));
    }

    /// Emits a region of one block in place, and gives the values that it yields.
    pub(super) fn inline(&mut self, region: &'a Region, arguments: &[clif::Value]) -> &'a [Value] {
        let block = region.entry();
        self.bind(&block.arguments, arguments);
        self.ops(&block.ops);
        match &block.exit {
            Exit::Yield(values) | Exit::Reduce(values, _) => values,
            _ => unreachable!("MLIR verifies that a structured op's one block yields"),
        }
    }

    /// Emits a region of any number of blocks, whose arguments are bound. A yield jumps to `after`.
    pub(super) fn region(&mut self, region: &'a Region, after: Option<clif::Block>) {
        // Nothing may jump to the entry, which goes on in the current block.
        let blocks: Vec<_> = region.blocks[1..].iter().map(|block| self.block(&block.arguments)).collect();
        let edge = |this: &Self, edge: &Edge| Jump::new(blocks[edge.block - 1], &this.words(&edge.arguments));
        for (index, block) in region.blocks.iter().enumerate() {
            if index > 0 {
                self.open(blocks[index - 1], &block.arguments);
            }
            self.ops(&block.ops);
            match &block.exit {
                Exit::Yield(values) | Exit::Reduce(values, _) => {
                    let after = after.expect("MLIR verifies that a function's body does not yield");
                    self.jump(&Jump::new(after, &self.words(values)));
                }
                Exit::Return(values) => self.return_(values),
                Exit::Jump(to) => self.jump(&edge(self, to)),
                Exit::Branch(condition, to) => {
                    self.branch(*condition, &edge(self, &to[0]), &edge(self, &to[1]))
                }
                Exit::Switch { flag, cases, default } => {
                    let edges: Vec<_> = cases.iter().map(|(_, to)| to).chain([&**default]).collect();
                    let cases = cases.iter().map(|&(case, _)| case);
                    self.switch(*flag, cases, |this, arm| this.jump(&edge(this, edges[arm])));
                }
            }
        }
        for block in blocks {
            self.b.seal_block(block);
        }
    }

    /// Branches on `flag`. `arm` fills the block of each case, and then that of the default.
    fn switch(
        &mut self,
        flag: Value,
        cases: impl Iterator<Item = i64>,
        mut arm: impl FnMut(&mut Self, usize),
    ) {
        let mask = u64::MAX >> (64 - self.scalar_of(flag).bits());
        let mut switch = Switch::new();
        let mut blocks = Vec::new();
        for case in cases {
            let (case, block) = (u128::from(case as u64 & mask), self.block(&[]));
            if !switch.entries().contains_key(&case) {
                switch.set_entry(case, block);
            }
            blocks.push(block);
        }
        let default = self.block(&[]);
        let flag = self.number(flag);
        switch.emit(&mut self.b, flag, default);
        for (index, block) in blocks.into_iter().chain([default]).enumerate() {
            self.enter(block, &[]);
            arm(self, index);
        }
    }

    pub(super) fn index_switch(&mut self, op: &'a Op, cases: &[i64]) {
        let after = self.block(&op.results);
        // The default region comes first.
        self.switch(op.operands[0], cases.iter().copied(), |this, arm| {
            this.region(&op.regions[(arm + 1) % op.regions.len()], Some(after));
        });
        self.enter(after, &op.results);
    }

    pub(super) fn execute(&mut self, op: &'a Op) {
        let after = self.block(&op.results);
        self.region(&op.regions[0], Some(after));
        self.enter(after, &op.results);
    }

    /// `arm` emits a region, given the block in which the arms meet.
    pub(super) fn if_(
        &mut self,
        op: &'a Op,
        unlikely: bool,
        arm: &mut dyn FnMut(&mut Self, &'a Region, clif::Block),
    ) {
        let after = self.block(&op.results);
        if let Some(holds) = self.decided(op.operands[0]) {
            match op.regions.get(usize::from(!holds)) {
                Some(region) => arm(self, region, after),
                None => self.jump(&Jump::to(after)),
            }
            return self.enter(after, &op.results);
        }
        // An arm that only yields needs no block.
        let [yes, no] = [0, 1].map(|side| match op.regions.get(side).map(Region::entry) {
            None => Jump::to(after),
            Some(block) => match &block.exit {
                Exit::Yield(values) if block.ops.is_empty() => Jump::new(after, &self.words(values)),
                _ => Jump::to(self.block(&[])),
            },
        });
        self.branch(op.operands[0], &yes, &no);
        let on_nan = self.value_for_nan(op.operands[0]);
        let starts = [(yes.block, unlikely || on_nan == Some(true)), (no.block, on_nan == Some(false))];
        for (region, (start, unlikely)) in op.regions.iter().zip(starts) {
            if start != after {
                self.cold_if(unlikely || self.fails(region), start, |this| arm(this, region, after));
            }
        }
        self.enter(after, &op.results);
    }

    /// The arm of an `scf.if` that is sure to run, if it needs no block of its own.
    pub(super) fn decided_arm(&self, op: &'a Op) -> Option<&'a Region> {
        op.regions.get(usize::from(!self.decided(op.operands[0])?)).filter(|arm| arm.blocks.len() == 1)
    }

    /// The value of a condition that is a constant.
    fn decided(&self, condition: Value) -> Option<bool> {
        self.bits_of(condition).map(|bits| bits & 1 == 1)
    }

    /// What a condition that only tests for NaN is if it finds one.
    fn value_for_nan(&self, condition: Value) -> Option<bool> {
        let dfg = &self.b.func.dfg;
        match dfg.insts[dfg.value_def(self.number(condition)).inst()?].fp_cond_code()? {
            FloatCC::Unordered => Some(true),
            FloatCC::Ordered => Some(false),
            _ => None,
        }
    }

    /// Whether `region` ends the program.
    fn fails(&self, region: &Region) -> bool {
        region.ops().any(|op| match op.kind {
            Kind::Control(Control::CallImport(import, _)) => !self.unit.imports[import].returns,
            _ => false,
        })
    }
}
