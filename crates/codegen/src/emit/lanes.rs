//! Runs several rounds of a loop side by side, in SIMD registers.
//!
//! By [`LANES_ATTRIBUTE`](blastoff_abi::LANES_ATTRIBUTE), the loop generator promises that the rounds' accesses of
//! arrays do not conflict. [`survey`] must prove the rest: that they only add to variables from outside, and that
//! the specialisation's constants decide the loop's branches and make its accesses consecutive. [`registers`] has the
//! instructions. The rounds that do not fill the lanes are left to the ordinary loop.

mod registers;
mod survey;

use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::Variable;
use rustc_hash::FxHashMap;

use self::registers::Layout;
use self::survey::{Shape, Step, Survey};
use super::loops::Steps;
use super::{Emitter, Words};
use crate::prefetch;
use crate::tree::{Op, Value};

/// The fewest lanes, whose bytes make one 32-bit word.
const FEWEST: usize = 4;

/// How far ahead an innermost loop fetches the values that it streams through.
const BYTES_AHEAD: i32 = 2048;

/// The state of a loop that is being emitted in so many lanes.
struct Lanes<'s, 'a> {
    survey: &'s Survey<'a>,
    layout: Layout,
    values: FxHashMap<Value, Words>,
    /// The registers of each variable of the loop's body, and one for what is added to each from outside.
    variables: FxHashMap<Value, Vec<Variable>>,
}

impl<'a> Emitter<'a> {
    /// Emits the first rounds of an `scf.for`, up to `most` at a time, and gives the counter of the next one.
    pub(super) fn in_lanes(&mut self, op: &'a Op, mut steps: Steps, most: usize) -> clif::Value {
        let Some(survey) = Survey::of(self, op).filter(|_| self.constant(steps.step) == Some(1)) else {
            return steps.start;
        };
        // The rounds that are left over get a register's worth of lanes, and then the fewest.
        let mut widths = vec![most, (128 / survey.widest as usize).clamp(FEWEST, most), FEWEST];
        widths.dedup();
        for width in widths {
            let end = self.b.ins().smax(steps.start, steps.end);
            let left = self.b.ins().isub(end, steps.start);
            let whole = self.b.ins().band_imm_s(left, -(width as i64));
            let (end, step) = (self.b.ins().iadd(steps.start, whole), self.word(width as i64));
            let (values, variables) = Default::default();
            let layout = Layout { lanes: width as u32, mask_bits: survey.widest };
            Lanes { survey: &survey, layout, values, variables }.run(self, op, Steps { end, step, ..steps });
            steps.start = end;
        }
        steps.start
    }
}

impl<'a> Lanes<'_, 'a> {
    fn run(mut self, e: &mut Emitter<'a>, op: &'a Op, steps: Steps) {
        for &total in &self.survey.totals {
            let nothing = e.neutral_register(self.layout, e.scalar_of(total));
            self.declare(e, total, &[nothing]);
        }
        self.repeat(e, op, steps, &self.survey.steps);
        for total in &self.survey.totals {
            let (sums, variable) = (e.b.use_var(self.variables[total][0]), e.variables[total]);
            for lane in 0..e.clif_type(sums).lane_count() as u8 {
                let (before, term) = (e.b.use_var(variable), e.b.ins().extractlane(sums, lane));
                let after = e.add(before, term);
                e.b.def_var(variable, after);
            }
        }
    }

    fn repeat(&mut self, e: &mut Emitter<'a>, op: &'a Op, steps: Steps, body: &[Step<'a>]) {
        e.count(steps, &[], &mut |e, counter, _| {
            e.define(op.regions[0].entry().arguments[0], counter);
            body.iter().for_each(|step| self.step(e, step));
            Words::new()
        });
    }

    fn step(&mut self, e: &mut Emitter<'a>, step: &Step<'a>) {
        let (result, registers) = match *step {
            Step::Once(op) => return e.ops(std::slice::from_ref(op)),
            Step::Copy { from, to } if self.survey.shape(from) != Shape::Varying => {
                return e.define(to, e.number(from));
            }
            Step::Copy { from, to } => (to, self.get(e, from)),
            Step::Arith(kind, op) => {
                let operands: Vec<_> = op.operands.iter().map(|&operand| self.get(e, operand)).collect();
                (op.results[0], e.arith_in_lanes(self.layout, kind, op, &operands))
            }
            Step::Choose { condition, arms: [yes, no], result } => {
                let [condition, yes, no] = [condition, yes, no].map(|value| self.get(e, value));
                (result, e.blend(self.layout, &condition, &yes, &no))
            }
            Step::Load { op, is_movable } => {
                let address = self.address(e, op.operands[0], op.operands[1]);
                (op.results[0], e.load_lanes(self.layout, address, e.scalar_of(op.operands[0]), is_movable))
            }
            Step::Store(op) => {
                let (registers, array) = (self.get(e, op.operands[0]), op.operands[1]);
                let address = self.address(e, array, op.operands[2]);
                return e.store_lanes(self.layout, address, e.scalar_of(array), &registers);
            }
            Step::Declare(variable) => {
                let zero = e.literal(e.scalar_of(variable), 0);
                let zeros = e.spread(self.layout, zero, e.scalar_of(variable));
                return self.declare(e, variable, &vec![zeros; self.layout.registers(e.scalar_of(variable))]);
            }
            Step::Get { variable, result } => {
                (result, self.variables[&variable].iter().map(|&register| e.b.use_var(register)).collect())
            }
            Step::Set { variable, value } => {
                let registers = self.get(e, value);
                return self.variables[&variable]
                    .iter()
                    .zip(registers)
                    .for_each(|(&to, x)| e.b.def_var(to, x));
            }
            Step::Add { total, term } => {
                let sums = self.variables[&total][0];
                let terms = self.get(e, term).into_iter().chain([e.b.use_var(sums)]);
                let sum = terms.reduce(|a, b| e.add(a, b)).expect("there are terms");
                return e.b.def_var(sums, sum);
            }
            Step::Count { total, truth } => {
                let (masks, variable) = (self.get(e, truth), e.variables[&total]);
                let (before, set) = (e.b.use_var(variable), e.count_set(self.layout, masks));
                let after = e.add(before, set);
                return e.b.def_var(variable, after);
            }
            Step::Loop(op, sign, ref body) => {
                let [start, end, step] = [0, 1, 2].map(|bound| e.number(op.operands[bound]));
                return self.repeat(e, op, Steps { start, end, step, sign }, body);
            }
        };
        self.values.insert(result, registers);
    }

    /// Where the first lane's element of an array is.
    fn address(&self, e: &mut Emitter<'a>, array: Value, index: Value) -> clif::Value {
        let address = e.address(&e.view(array), &[e.number(index)]);
        if self.survey.is_innermost() && e.scalar_of(array).bits() >= self.layout.mask_bits {
            prefetch::emit(&mut e.b, address, BYTES_AHEAD);
        }
        address
    }

    fn declare(&mut self, e: &mut Emitter<'a>, variable: Value, initial: &[clif::Value]) {
        let declare = |&initial| {
            let register = e.b.declare_var(self.layout.register_type(e.scalar_of(variable)));
            e.b.def_var(register, initial);
            register
        };
        let registers = initial.iter().map(declare).collect();
        self.variables.insert(variable, registers);
    }

    /// The registers that hold a value's lanes.
    fn get(&self, e: &mut Emitter<'a>, value: Value) -> Words {
        let shape = self.survey.shape(value);
        if shape == Shape::Varying {
            return self.values[&value].clone();
        }
        let scalar = e.scalar_of(value);
        let first = e.spread(self.layout, e.number(value), scalar);
        let register = |at| if shape == Shape::Consecutive { e.numbered(first, at) } else { first };
        (0..self.layout.registers(scalar)).map(register).collect()
    }
}
