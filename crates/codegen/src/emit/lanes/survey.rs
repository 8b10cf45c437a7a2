//! Whether the rounds of a loop can run side by side, and the straight line of steps that they then take.

use cranelift_codegen::ir::Opcode;
use rustc_hash::FxHashMap;

use super::registers::has_instruction;
use crate::emit::Emitter;
use crate::emit::constants::{folded, passed_on};
use crate::tree::{Arith, Control, Exit, Kind, Memory, Op, Region, Sign, Value};
use crate::types::{Scalar, Type};

/// How a value differs from lane to lane.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Not at all. Its bits may be known.
    Uniform(Option<u64>),
    /// It counts up from that of the first lane.
    Consecutive,
    Varying,
    /// What a variable from outside holds, plus any term. No lane knows that, so it can only be stored back.
    Total {
        variable: Value,
        term: Option<Value>,
    },
}

/// One thing that all lanes do.
pub(super) enum Step<'a> {
    /// An op that is run for the first lane alone.
    Once(&'a Op),
    Arith(Arith, &'a Op),
    Copy {
        from: Value,
        to: Value,
    },
    /// A result of an `scf.if` of which both arms have run.
    Choose {
        condition: Value,
        arms: [Value; 2],
        result: Value,
    },
    /// An access of consecutive elements. A load is movable if no store can come between it and its uses.
    Load {
        op: &'a Op,
        is_movable: bool,
    },
    Store(&'a Op),
    /// A variable of the loop's body, of which each lane has its own.
    Declare(Value),
    Get {
        variable: Value,
        result: Value,
    },
    Set {
        variable: Value,
        value: Value,
    },
    /// Adds to a variable from outside.
    Add {
        total: Value,
        term: Value,
    },
    /// Adds 1 to such a variable for each lane in which a truth value holds.
    Count {
        total: Value,
        truth: Value,
    },
    /// An inner `scf.for`, which all lanes go through together.
    Loop(&'a Op, Sign, Vec<Step<'a>>),
}

pub(super) struct Survey<'a> {
    pub(super) steps: Vec<Step<'a>>,
    /// The variables from outside that the rounds add to.
    pub(super) totals: Vec<Value>,
    /// The bits of the widest element that the lanes load or store.
    pub(super) widest: u32,
    /// The truth value of which each of these words is the 0 or 1.
    truths: FxHashMap<Value, Value>,
    /// Those of the values that the loop defines. All others are uniform.
    shapes: FxHashMap<Value, Shape>,
}

impl<'a> Survey<'a> {
    /// Nothing if a round does something that lanes cannot.
    pub(super) fn of(e: &Emitter<'a>, op: &'a Op) -> Option<Self> {
        let (steps, totals, truths, shapes) = Default::default();
        let mut survey = Self { steps, totals, widest: 8, truths, shapes };
        (e.scalar_of(op.operands[0]) == Scalar::I64).then_some(())?;
        survey.steps = survey.body(e, op, Shape::Consecutive)?;
        Some(survey)
    }

    pub(super) fn is_innermost(&self) -> bool {
        !self.steps.iter().any(|step| matches!(step, Step::Loop(..)))
    }

    pub(super) fn shape(&self, value: Value) -> Shape {
        self.shapes.get(&value).copied().unwrap_or(Shape::Uniform(None))
    }

    /// Likewise, with the bits of a constant from outside.
    fn known(&self, e: &Emitter<'a>, value: Value) -> Shape {
        let outside = || Shape::Uniform(e.bits_of(value));
        self.shapes.get(&value).copied().unwrap_or_else(outside)
    }

    fn is_uniform(&self, value: Value) -> bool {
        matches!(self.shape(value), Shape::Uniform(_))
    }

    /// Whether registers can hold a value.
    fn fits(&self, e: &Emitter<'a>, value: Value) -> bool {
        matches!(e.type_of(value), Type::Scalar(_)) && !matches!(self.shape(value), Shape::Total { .. })
    }

    /// The steps of an `scf.for` whose counter has this shape.
    fn body(&mut self, e: &Emitter<'a>, op: &'a Op, counter: Shape) -> Option<Vec<Step<'a>>> {
        let [argument] = op.regions[0].entry().arguments[..] else { return None };
        self.shapes.insert(argument, counter);
        let outer = std::mem::take(&mut self.steps);
        self.region(e, &op.regions[0])?;
        Some(std::mem::replace(&mut self.steps, outer))
    }

    /// Gives what the region yields.
    fn region(&mut self, e: &Emitter<'a>, region: &'a Region) -> Option<&'a [Value]> {
        for op in region.ops() {
            match op.kind {
                Kind::Arith(kind) => self.arith(e, kind, op)?,
                Kind::Memory(ref kind) => self.memory(e, kind, op)?,
                Kind::Control(Control::If { .. }) => self.if_(e, op)?,
                Kind::Control(Control::For { sign, .. })
                    if op.operands.iter().all(|&x| self.is_uniform(x)) =>
                {
                    let mut body = self.body(e, op, Shape::Uniform(None))?;
                    let only_reads = !body.iter().any(|step| matches!(step, Step::Store(_) | Step::Loop(..)));
                    for step in &mut body {
                        if let Step::Load { is_movable, .. } = step {
                            *is_movable = only_reads;
                        }
                    }
                    self.steps.push(Step::Loop(op, sign, body));
                }
                Kind::Control(_) => return None,
            }
        }
        if let Exit::Yield(values) = &region.entry().exit { Some(values) } else { None }
    }

    fn define(&mut self, value: Value, shape: Shape, step: Step<'a>) {
        self.shapes.insert(value, shape);
        self.steps.push(step);
    }

    fn copy(&mut self, e: &Emitter<'a>, from: Value, to: Value) -> Option<()> {
        self.fits(e, from).then(|| self.define(to, self.known(e, from), Step::Copy { from, to }))
    }

    fn arith(&mut self, e: &Emitter<'a>, kind: Arith, op: &'a Op) -> Option<()> {
        use Shape::{Consecutive, Total, Uniform, Varying};
        let [result] = op.results[..] else { return None };
        let shapes: Vec<_> = op.operands.iter().map(|&operand| self.known(e, operand)).collect();
        let bits = |value| if let Uniform(bits) = self.known(e, value) { bits } else { None };
        if let Some(from) = passed_on(kind, op, e.scalar_of(result), bits) {
            return self.copy(e, from, result);
        }
        let shape = match (kind, &shapes[..]) {
            (Arith::Constant(bits), _) if !e.scalar_of(result).clif().is_float() => {
                Uniform(Some(bits & u64::MAX >> (64 - e.scalar_of(result).bits())))
            }
            _ if shapes.iter().all(|shape| matches!(shape, Uniform(_))) => Uniform(folded(kind, op, bits)),
            (Arith::Integer(Opcode::Iadd, _), [Consecutive, Uniform(_)] | [Uniform(_), Consecutive])
            | (Arith::Integer(Opcode::Isub, _), [Consecutive, Uniform(_)]) => Consecutive,
            (
                Arith::Integer(Opcode::Iadd, _) | Arith::Float(Opcode::Fadd),
                &[Total { variable, term: None }, _],
            ) if self.fits(e, op.operands[1]) && e.scalar_of(result).bits() >= 32 => {
                self.shapes.insert(result, Total { variable, term: Some(op.operands[1]) });
                return Some(());
            }
            _ => {
                let fits = op.operands.iter().chain([&result]).all(|&value| self.fits(e, value));
                (fits && has_instruction(kind, e.scalar_of(op.operands[0]), e.scalar_of(result)))
                    .then_some(())?;
                if matches!(kind, Arith::Resize(Sign::Unsigned))
                    && e.scalar_of(op.operands[0]) == Scalar::Bool
                    && e.scalar_of(result) == Scalar::I64
                {
                    self.truths.insert(result, op.operands[0]);
                }
                Varying
            }
        };
        self.define(result, shape, if shape == Varying { Step::Arith(kind, op) } else { Step::Once(op) });
        Some(())
    }

    fn memory(&mut self, e: &Emitter<'a>, kind: &Memory, op: &'a Op) -> Option<()> {
        let is_own = |variable| self.shapes.contains_key(&variable);
        let is_run = |array, index| {
            let ty = e.memref_type(array);
            self.shape(index) == Shape::Consecutive
                && ty.element != Scalar::Bool
                && (ty.has_no_gaps() && !ty.coordinates)
        };
        match (kind, &op.operands[..], &op.results[..]) {
            (Memory::Variable, _, &[variable]) => {
                self.define(variable, Shape::Varying, Step::Declare(variable))
            }
            (Memory::Load(_), &[variable], &[result]) if is_own(variable) => {
                self.define(result, Shape::Varying, Step::Get { variable, result })
            }
            (Memory::Store(_), &[value, variable], _) if is_own(variable) && self.fits(e, value) => {
                self.steps.push(Step::Set { variable, value })
            }
            (Memory::Load(_), &[variable], &[result]) if e.variables.contains_key(&variable) => {
                self.shapes.insert(result, Shape::Total { variable, term: None });
            }
            (Memory::Store(_), &[value, total], _) => {
                let Shape::Total { variable, term: Some(term) } = self.shape(value) else { return None };
                (variable == total).then_some(())?;
                if let Some(&truth) = self.truths.get(&term) {
                    self.steps.push(Step::Count { total, truth });
                    return Some(());
                }
                self.totals.extend(Some(total).filter(|total| !self.totals.contains(total)));
                self.steps.push(Step::Add { total, term });
            }
            (Memory::Load(_), &[_, index], &[result]) if self.is_uniform(index) => {
                self.define(result, Shape::Uniform(None), Step::Once(op))
            }
            (Memory::Load(None), &[array, index], &[result]) if is_run(array, index) => {
                self.widest = self.widest.max(e.scalar_of(array).bits());
                self.define(result, Shape::Varying, Step::Load { op, is_movable: false })
            }
            (Memory::Store(None), &[value, array, index], _)
                if is_run(array, index) && self.fits(e, value) =>
            {
                self.widest = self.widest.max(e.scalar_of(array).bits());
                self.steps.push(Step::Store(op))
            }
            (Memory::Prefetch, &[_, index], _)
                if matches!(self.shape(index), Shape::Uniform(_) | Shape::Consecutive) =>
            {
                self.steps.push(Step::Once(op))
            }
            _ => return None,
        }
        Some(())
    }

    /// Whether a region only computes and reads arrays, and does so alike in all lanes.
    fn is_alike(&self, region: &Region) -> bool {
        let are_uniform = |values: &[Value]| values.iter().all(|&value| self.is_uniform(value));
        let is_alike = |op: &Op| {
            let is_harmless = matches!(
                (&op.kind, op.operands.len()),
                (Kind::Arith(_) | Kind::Control(Control::If { .. }), _)
                    | (Kind::Memory(Memory::Load(None)), 2)
            );
            is_harmless && are_uniform(&op.operands) && op.regions.iter().all(|inner| self.is_alike(inner))
        };
        region.ops().all(is_alike)
            && matches!(&region.entry().exit, Exit::Yield(values) if are_uniform(values))
    }

    /// A branch must be decided, or go alike in all lanes, or else only compute, so that both its arms can run.
    fn if_(&mut self, e: &Emitter<'a>, op: &'a Op) -> Option<()> {
        let condition = op.operands[0];
        if let Shape::Uniform(Some(bits)) = self.known(e, condition) {
            let Some(arm) = op.regions.get(usize::from(bits & 1 == 0)) else { return Some(()) };
            for (&from, &to) in self.region(e, arm)?.iter().zip(&op.results) {
                self.copy(e, from, to)?;
            }
            return Some(());
        }
        if self.is_uniform(condition) && op.regions.iter().all(|arm| self.is_alike(arm)) {
            self.shapes.extend(op.results.iter().map(|&result| (result, Shape::Uniform(None))));
            self.steps.push(Step::Once(op));
            return Some(());
        }
        let [yes, no] = &op.regions[..] else { return None };
        let acts = &mut |op: &Op| !matches!(op.kind, Kind::Arith(_) | Kind::Control(Control::If { .. }));
        (!yes.any(acts) && !no.any(acts) && self.fits(e, condition)).then_some(())?;
        let (yes, no) = (self.region(e, yes)?, self.region(e, no)?);
        for ((&yes, &no), &result) in yes.iter().zip(no).zip(&op.results) {
            (self.fits(e, yes) && self.fits(e, no)).then_some(())?;
            self.define(result, Shape::Varying, Step::Choose { condition, arms: [yes, no], result });
        }
        Some(())
    }
}
