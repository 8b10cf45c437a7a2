//! The instructions on 128-bit registers, which are the widest that Cranelift has.
//!
//! Every lane is 64 bits wide, so that one mask serves for all types. An `i8` is sign-extended to fill its lane,
//! and so is an `i1`, which makes it a mask.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData, Opcode, types};

use super::FEWEST;
use crate::emit::{Emitter, Words};
use crate::tree::{Arith, Op, Sign};
use crate::types::{Scalar, WORD};

pub(super) const LANES_IN_REGISTER: usize = 2;

/// An access is within bounds, but starts at any element.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

pub(super) fn has_lanes(scalar: Scalar) -> bool {
    matches!(scalar, Scalar::Bool | Scalar::I8 | Scalar::I64 | Scalar::F64)
}

pub(super) fn register_type(scalar: Scalar) -> clif::Type {
    if scalar == Scalar::F64 { types::F64X2 } else { types::I64X2 }
}

/// Whether [`Emitter::arith_in_lanes`] can do an op, given the types of its first operand and its result.
pub(super) fn has_instruction(kind: Arith, from: Scalar, to: Scalar) -> bool {
    use Opcode::{
        Band, Bor, Bxor, Fabs, Fadd, Fdiv, Fmax, Fmin, Fmul, Fneg, Fsub, Iadd, Imul, Isub, Smax, Smin, Sqrt,
    };
    match kind {
        Arith::Select
        | Arith::Bitcast
        | Arith::Float(Fadd | Fsub | Fmul | Fdiv | Fneg | Fabs | Sqrt | Fmin | Fmax)
        | Arith::Integer(Band | Bor | Bxor, _)
        | Arith::CompareIntegers(_) => true,
        Arith::Integer(Iadd | Isub | Imul | Smin | Smax, _) => to == Scalar::I64,
        Arith::CompareFloats(code) => ![code, code.complement()].contains(&FloatCC::OrderedNotEqual),
        Arith::Resize(Sign::Signed) | Arith::ToFloat(Sign::Signed) => from.bits() <= to.bits(),
        Arith::Resize(Sign::Unsigned) => from == to || from == Scalar::Bool,
        Arith::ToFloat(Sign::Unsigned) => from == Scalar::Bool,
        _ => false,
    }
}

impl Emitter<'_> {
    pub(super) fn arith_in_lanes(&mut self, kind: Arith, op: &Op, x: &[clif::Value]) -> clif::Value {
        let (from, to) = (self.scalar_of(op.operands[0]), self.scalar_of(op.results[0]));
        match kind {
            Arith::Select => self.blend(x[0], x[1], x[2]),
            Arith::Float(opcode) | Arith::Integer(opcode, _) => {
                self.instruction(opcode, register_type(to), x)
            }
            Arith::CompareIntegers(code) => self.b.ins().icmp(code, x[0], x[1]),
            Arith::CompareFloats(code) => self.b.ins().fcmp(code, x[0], x[1]),
            Arith::ToFloat(Sign::Signed) => self.b.ins().fcvt_from_sint(types::F64X2, x[0]),
            Arith::ToFloat(Sign::Unsigned) => {
                let one = self.word(1f64.to_bits() as i64);
                let ones = self.spread(one, Scalar::I64);
                let bits = self.b.ins().band(x[0], ones);
                self.recast(bits, types::F64X2)
            }
            Arith::Resize(Sign::Unsigned) if from != to => self.b.ins().ushr_imm_u(x[0], 63),
            _ => self.recast(x[0], register_type(to)),
        }
    }

    /// The lanes of `yes` where a mask is set, and elsewhere those of `no`.
    pub(super) fn blend(&mut self, mask: clif::Value, yes: clif::Value, no: clif::Value) -> clif::Value {
        let mask = self.recast(mask, self.clif_type(yes));
        self.b.ins().bitselect(mask, yes, no)
    }

    /// The sum of two numbers, or of two registers.
    pub(super) fn add(&mut self, a: clif::Value, b: clif::Value) -> clif::Value {
        if self.clif_type(a).lane_type().is_float() {
            self.b.ins().fadd(a, b)
        } else {
            self.b.ins().iadd(a, b)
        }
    }

    /// A register that changes nothing when it is added.
    pub(super) fn neutral_register(&mut self, scalar: Scalar) -> clif::Value {
        let zero = self.literal(scalar, if scalar == Scalar::F64 { (-0f64).to_bits() } else { 0 });
        self.spread(zero, scalar)
    }

    /// A number in each lane.
    pub(super) fn spread(&mut self, number: clif::Value, scalar: Scalar) -> clif::Value {
        let number = if scalar == Scalar::Bool { self.b.ins().ineg(number) } else { number };
        let lane = if scalar == Scalar::F64 { number } else { self.resize(number, WORD, Sign::Signed) };
        self.b.ins().splat(register_type(scalar), lane)
    }

    /// Adds to each lane its number, counted from the first register's first.
    pub(super) fn numbered(&mut self, x: clif::Value, register: usize) -> clif::Value {
        let lanes = (0..LANES_IN_REGISTER).map(|lane| (register * LANES_IN_REGISTER + lane) as u64);
        let numbers = self.b.func.dfg.constants.insert(lanes.flat_map(u64::to_le_bytes).collect());
        let numbers = self.b.ins().vconst(types::I64X2, numbers);
        self.b.ins().iadd(x, numbers)
    }

    fn recast(&mut self, x: clif::Value, ty: clif::Type) -> clif::Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        if self.clif_type(x) == ty { x } else { self.b.ins().bitcast(ty, flags, x) }
    }

    /// The elements from an address on. Cranelift puts a movable load next to its use, which saves registers.
    pub(super) fn load_lanes(
        &mut self,
        address: clif::Value,
        scalar: Scalar,
        registers: usize,
        is_movable: bool,
    ) -> Words {
        if scalar != Scalar::I8 {
            let ty = register_type(scalar);
            let flags = if is_movable { UNALIGNED.with_readonly().with_can_move() } else { UNALIGNED };
            return (0..registers as i32).map(|at| self.b.ins().load(ty, flags, address, 16 * at)).collect();
        }
        let widen = |first| {
            let word = self.b.ins().load(types::I32, UNALIGNED, address, first as i32);
            let word = self.b.ins().scalar_to_vector(types::I32X4, word);
            let bytes = self.recast(word, types::I8X16);
            let halves = self.b.ins().swiden_low(bytes);
            let quarters = self.b.ins().swiden_low(halves);
            [self.b.ins().swiden_low(quarters), self.b.ins().swiden_high(quarters)]
        };
        (0..registers * LANES_IN_REGISTER).step_by(FEWEST).flat_map(widen).collect()
    }

    pub(super) fn store_lanes(&mut self, address: clif::Value, scalar: Scalar, registers: &[clif::Value]) {
        if scalar != Scalar::I8 {
            return (0..)
                .zip(registers)
                .for_each(|(at, &x)| _ = self.b.ins().store(UNALIGNED, x, address, 16 * at));
        }
        for (first, pair) in (0..).step_by(FEWEST).zip(registers.chunks(2)) {
            // Each half of a lane narrows without loss, and the two then read as one number of half the width.
            let [low, high] = [pair[0], pair[1]].map(|x| self.recast(x, types::I32X4));
            let quarters = self.b.ins().snarrow(low, high);
            let quarters = self.recast(quarters, types::I32X4);
            let halves = self.b.ins().snarrow(quarters, quarters);
            let bytes = self.b.ins().snarrow(halves, halves);
            let words = self.recast(bytes, types::I32X4);
            let word = self.b.ins().extractlane(words, 0);
            self.b.ins().store(UNALIGNED, word, address, first);
        }
    }
}
