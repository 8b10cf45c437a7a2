//! Whether the rounds of a loop can run side by side, and the straight line of steps that they then take.

use cranelift_codegen::ir::Opcode;
use rustc_hash::FxHashMap;

use super::registers::{has_instruction, has_lanes};
use crate::emit::Emitter;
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
    /// An inner `scf.for`, which all lanes go through together.
    Loop(&'a Op, Sign, Vec<Step<'a>>),
}

pub(super) struct Survey<'a> {
    pub(super) steps: Vec<Step<'a>>,
    /// The variables from outside that the rounds add to.
    pub(super) totals: Vec<Value>,
    /// Those of the values that the loop defines. All others are uniform.
    shapes: FxHashMap<Value, Shape>,
}

impl<'a> Survey<'a> {
    /// Nothing if a round does something that lanes cannot.
    pub(super) fn of(e: &Emitter<'a>, op: &'a Op) -> Option<Self> {
        let mut survey = Self { steps: Vec::new(), totals: Vec::new(), shapes: FxHashMap::default() };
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
        let outside = || Shape::Uniform(e.constant(e.number(value)).map(|bits| bits as u64));
        self.shapes.get(&value).copied().unwrap_or_else(outside)
    }

    fn is_uniform(&self, value: Value) -> bool {
        matches!(self.shape(value), Shape::Uniform(_))
    }

    /// Whether registers can hold a value.
    fn fits(&self, e: &Emitter<'a>, value: Value) -> bool {
        matches!(*e.type_of(value), Type::Scalar(scalar) if has_lanes(scalar))
            && !matches!(self.shape(value), Shape::Total { .. })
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
        let passed_on = match (kind, &shapes[..]) {
            (Arith::Select, &[Uniform(Some(bits)), ..]) => Some(op.operands[2 - (bits & 1) as usize]),
            (Arith::Integer(Opcode::Band, _), [Uniform(Some(1)), Varying])
                if e.scalar_of(result) == Scalar::Bool =>
            {
                Some(op.operands[1])
            }
            _ => None,
        };
        if let Some(from) = passed_on {
            return self.copy(e, from, result);
        }
        let shape = match (kind, &shapes[..]) {
            (Arith::Constant(bits), _) => Uniform(Some(bits)),
            (Arith::Integer(Opcode::Bxor, _), &[Uniform(Some(a)), Uniform(Some(b))]) => Uniform(Some(a ^ b)),
            _ if shapes.iter().all(|shape| matches!(shape, Uniform(_))) => Uniform(None),
            (Arith::Integer(Opcode::Iadd, _), [Consecutive, Uniform(_)] | [Uniform(_), Consecutive])
            | (Arith::Integer(Opcode::Isub, _), [Consecutive, Uniform(_)])
            | (Arith::Integer(Opcode::Band, _), [Consecutive, Uniform(Some(u64::MAX))]) => Consecutive,
            (
                Arith::Integer(Opcode::Iadd, _) | Arith::Float(Opcode::Fadd),
                &[Total { variable, term: None }, _],
            ) if self.fits(e, op.operands[1]) && e.scalar_of(result).bits() == 64 => {
                self.shapes.insert(result, Total { variable, term: Some(op.operands[1]) });
                return Some(());
            }
            _ => {
                let fits = op.operands.iter().chain([&result]).all(|&value| self.fits(e, value));
                (fits && has_instruction(kind, e.scalar_of(op.operands[0]), e.scalar_of(result)))
                    .then_some(())?;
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
                && matches!(ty.element, Scalar::I8 | Scalar::I64 | Scalar::F64)
                && (ty.has_no_gaps() && !ty.coordinates)
        };
        match (kind, &op.operands[..], &op.results[..]) {
            (Memory::Variable, _, &[variable]) if has_lanes(e.scalar_of(variable)) => {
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
                self.totals.extend(Some(total).filter(|total| !self.totals.contains(total)));
                self.steps.push(Step::Add { total, term });
            }
            (Memory::Load(_), &[_, index], &[result]) if self.is_uniform(index) => {
                self.define(result, Shape::Uniform(None), Step::Once(op))
            }
            (Memory::Load(None), &[array, index], &[result]) if is_run(array, index) => {
                self.define(result, Shape::Varying, Step::Load { op, is_movable: false })
            }
            (Memory::Store(None), &[value, array, index], _)
                if is_run(array, index) && self.fits(e, value) =>
            {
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

    /// A branch must be decided, or else only compute, so that both its arms can run.
    fn if_(&mut self, e: &Emitter<'a>, op: &'a Op) -> Option<()> {
        let condition = op.operands[0];
        if let Shape::Uniform(Some(bits)) = self.known(e, condition) {
            let Some(arm) = op.regions.get(usize::from(bits & 1 == 0)) else { return Some(()) };
            for (&from, &to) in self.region(e, arm)?.iter().zip(&op.results) {
                self.copy(e, from, to)?;
            }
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
