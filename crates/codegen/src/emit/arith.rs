//! The `arith` and `math` dialects.
//!
//! Where MLIR leaves a result undefined, it is defined here, so that no program ends with a signal: a float
//! that does not fit an integer saturates and NaN gives 0, a shift takes its amount modulo the width, and
//! [division](super::divide) is total.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, Opcode, types};

use super::constants::{folded, passed_on};
use super::{Emitter, Words};
use crate::tree::{Arith, Class, Kind, Op, Sign, Value};
use crate::types::Scalar;

impl<'a> Emitter<'a> {
    pub(super) fn arith(&mut self, kind: Arith, op: &'a Op) {
        let result = op.results[0];
        if let Some(operand) = passed_on(kind, op, self.scalar_of(result), |value| self.bits_of(value)) {
            (self.values[result], self.definitions[result]) =
                (self.values[operand].clone(), self.definitions[operand]);
            return;
        }
        self.definitions[result] = Some(op);
        let scalar = self.scalar_of(result);
        let ty = scalar.clif();
        let x = self.words(&op.operands);
        let number = match kind {
            _ if let Some(bits) = folded(kind, op, |value| self.bits_of(value)) => self.literal(scalar, bits),
            Arith::Constant(bits) => self.literal(scalar, bits),
            Arith::Float(opcode) => self.instruction(opcode, ty, &x),
            Arith::Integer(opcode @ (Opcode::Band | Opcode::Bor | Opcode::Bxor), _) => {
                self.instruction(opcode, ty, &x)
            }
            Arith::Integer(Opcode::Clz | Opcode::Ctz, _) if scalar == Scalar::Bool => {
                self.b.ins().bxor_imm_u(x[0], 1)
            }
            Arith::Integer(opcode, sign) => {
                let x = self.integers(op, sign);
                let number = self.instruction(opcode, ty, &x);
                self.wrap(number, scalar)
            }
            Arith::Divide(quotient, sign) => {
                let x = self.integers(op, sign);
                let number = self.divide(quotient, sign, x[0], x[1]);
                self.wrap(number, scalar)
            }
            Arith::AddWithCarry => {
                let sum = self.b.ins().iadd(x[0], x[1]);
                let sum = self.wrap(sum, scalar);
                let carry = self.b.ins().icmp(IntCC::UnsignedLessThan, sum, x[0]);
                self.define(op.results[1], carry);
                sum
            }
            Arith::MultiplyExtended(sign) => {
                let high = match sign {
                    Sign::Signed => self.b.ins().smulhi(x[0], x[1]),
                    Sign::Unsigned => self.b.ins().umulhi(x[0], x[1]),
                };
                self.define(op.results[1], high);
                self.b.ins().imul(x[0], x[1])
            }
            Arith::MinNumber => self.extreme_number(x[0], x[1], [x[1], x[0]]),
            Arith::MaxNumber => self.extreme_number(x[0], x[1], [x[0], x[1]]),
            Arith::CompareIntegers(code) => {
                let x =
                    self.integers(op, if code.unsigned() == code { Sign::Unsigned } else { Sign::Signed });
                self.b.ins().icmp(code, x[0], x[1])
            }
            Arith::CompareFloats(code) => self.compare_floats(code, x[0], x[1]),
            Arith::Select => return self.select(op),
            Arith::Resize(sign) => {
                let x = self.integers(op, sign);
                let number = self.resize(x[0], ty, sign);
                self.wrap(number, scalar)
            }
            Arith::ResizeFloat => match ty.bits().cmp(&self.clif_type(x[0]).bits()) {
                std::cmp::Ordering::Less => self.b.ins().fdemote(ty, x[0]),
                std::cmp::Ordering::Equal => x[0],
                std::cmp::Ordering::Greater => self.b.ins().fpromote(ty, x[0]),
            },
            Arith::ToFloat(sign) => self.float_of(op.operands[0], ty, sign),
            Arith::ToInteger(sign) => self.saturate(x[0], scalar, sign),
            Arith::Bitcast => self.bitcast(x[0], ty),
            Arith::Clamp => {
                let raised = self.b.ins().fmax(x[0], x[1]);
                self.b.ins().fmin(raised, x[2])
            }
            Arith::ReciprocalRoot => {
                let (one, root) = (self.float(ty, 1.0), self.b.ins().sqrt(x[0]));
                self.b.ins().fdiv(one, root)
            }
            Arith::Is(class) => self.classify(class, x[0]),
            Arith::IntegerPower => {
                let x = self.integers(op, Sign::Signed);
                let power = self.integer_power(x[0], x[1]);
                self.wrap(power, scalar)
            }
            Arith::Library(import) => {
                let arguments: Words =
                    op.operands.iter().map(|&x| self.float_of(x, ty, Sign::Signed)).collect();
                self.call_library(import, &arguments, ty)
            }
        };
        self.define(result, number);
    }

    pub(super) fn literal(&mut self, scalar: Scalar, bits: u64) -> clif::Value {
        match scalar {
            Scalar::F32 => self.b.ins().f32const(Ieee32::with_bits(bits as u32)),
            Scalar::F64 => self.b.ins().f64const(Ieee64::with_bits(bits)),
            Scalar::Bool => self.integer(types::I8, (bits & 1) as i64),
            _ => self.integer(scalar.clif(), bits as i64),
        }
    }

    pub(super) fn float(&mut self, ty: clif::Type, number: f64) -> clif::Value {
        if ty == types::F32 { self.b.ins().f32const(number as f32) } else { self.b.ins().f64const(number) }
    }

    pub(super) fn instruction(
        &mut self,
        opcode: Opcode,
        ty: clif::Type,
        operands: &[clif::Value],
    ) -> clif::Value {
        let (instruction, dfg) = match *operands {
            [x] => self.b.ins().Unary(opcode, ty, x),
            [x, y] => self.b.ins().Binary(opcode, ty, x, y),
            _ => self.b.ins().Ternary(opcode, ty, operands[0], operands[1], operands[2]),
        };
        dfg.first_result(instruction)
    }

    /// An integer as an op of this `sign` reads it: a signed `i1` is 0 or -1.
    fn read(&mut self, value: Value, sign: Sign) -> clif::Value {
        let number = self.number(value);
        if sign == Sign::Signed && self.scalar_of(value) == Scalar::Bool {
            self.b.ins().ineg(number)
        } else {
            number
        }
    }

    fn integers(&mut self, op: &Op, sign: Sign) -> Words {
        op.operands.iter().map(|&operand| self.read(operand, sign)).collect()
    }

    /// Drops the bits that `scalar` does not have.
    fn wrap(&mut self, number: clif::Value, scalar: Scalar) -> clif::Value {
        if scalar == Scalar::Bool { self.b.ins().band_imm_u(number, 1) } else { number }
    }

    pub(super) fn resize(&mut self, x: clif::Value, ty: clif::Type, sign: Sign) -> clif::Value {
        match (ty.bits().cmp(&self.clif_type(x).bits()), sign) {
            (std::cmp::Ordering::Less, _) => self.b.ins().ireduce(ty, x),
            (std::cmp::Ordering::Equal, _) => x,
            (std::cmp::Ordering::Greater, Sign::Signed) => self.b.ins().sextend(ty, x),
            (std::cmp::Ordering::Greater, Sign::Unsigned) => self.b.ins().uextend(ty, x),
        }
    }

    pub(super) fn bitcast(&mut self, x: clif::Value, ty: clif::Type) -> clif::Value {
        let dfg = &self.b.func.dfg;
        match dfg.value_def(x).inst().map(|definition| dfg.insts[definition]) {
            _ if self.clif_type(x) == ty => x,
            // Cranelift would keep the constant in a register of each kind.
            Some(clif::InstructionData::UnaryIeee64 { imm, .. }) => self.word(imm.bits() as i64),
            Some(clif::InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. })
                if self.clif_type(arg) == ty =>
            {
                arg
            }
            _ => self.b.ins().bitcast(ty, MemFlagsData::new(), x),
        }
    }

    fn float_of(&mut self, value: Value, ty: clif::Type, sign: Sign) -> clif::Value {
        let x = self.read(value, sign);
        match sign {
            _ if self.clif_type(x).is_float() => x,
            Sign::Signed => self.b.ins().fcvt_from_sint(ty, x),
            Sign::Unsigned => self.b.ins().fcvt_from_uint(ty, x),
        }
    }

    fn saturate(&mut self, x: clif::Value, scalar: Scalar, sign: Sign) -> clif::Value {
        let bits = scalar.bits();
        // Cranelift converts to 32 and 64 bits only.
        let ty = if bits < 32 { types::I32 } else { scalar.clif() };
        let mut number = match sign {
            Sign::Signed => self.b.ins().fcvt_to_sint_sat(ty, x),
            Sign::Unsigned => self.b.ins().fcvt_to_uint_sat(ty, x),
        };
        if bits >= 32 {
            return number;
        }
        if sign == Sign::Signed {
            let half = 1 << (bits - 1);
            let (least, greatest) = (self.integer(ty, -half), self.integer(ty, half - 1));
            number = self.b.ins().smax(number, least);
            number = self.b.ins().smin(number, greatest);
        } else {
            let greatest = self.integer(ty, (1 << bits) - 1);
            number = self.b.ins().umin(number, greatest);
        }
        number = self.b.ins().ireduce(scalar.clif(), number);
        self.wrap(number, scalar)
    }

    fn compare_floats(&mut self, code: FloatCC, x: clif::Value, y: clif::Value) -> clif::Value {
        match code {
            FloatCC::Equal if x == y => self.b.ins().fcmp(FloatCC::Ordered, x, x),
            FloatCC::NotEqual if x == y => self.b.ins().fcmp(FloatCC::Unordered, x, x),
            // The rules that choose `minsd` and `maxsd` know only "less than".
            FloatCC::GreaterThan => self.b.ins().fcmp(FloatCC::LessThan, y, x),
            _ => self.b.ins().fcmp(code, x, y),
        }
    }

    fn select(&mut self, op: &Op) {
        let (mut condition, mut arms) = (self.number(op.operands[0]), [op.operands[1], op.operands[2]]);
        if let Some(Op { kind: Kind::Arith(Arith::CompareFloats(code)), operands, .. }) =
            self.definitions[op.operands[0]]
            && matches!(code.complement(), FloatCC::LessThan | FloatCC::GreaterThan)
        {
            condition =
                self.compare_floats(code.complement(), self.number(operands[0]), self.number(operands[1]));
            arms.reverse();
        }
        let [yes, no] = arms.map(|arm| self.values[arm].clone());
        self.values[op.results[0]] =
            yes.into_iter().zip(no).map(|(yes, no)| self.choose(condition, yes, no)).collect();
    }

    /// Cranelift chooses between floats by a branch, unless that is a minimum or a maximum. In a kernel the
    /// data decide and cannot be predicted, so there the choice is made between their bits.
    fn choose(&mut self, condition: clif::Value, yes: clif::Value, no: clif::Value) -> clif::Value {
        let (dfg, ty) = (&self.b.func.dfg, self.clif_type(yes));
        let is_extreme = matches!(
        dfg.value_def(condition).inst().map(|compare| dfg.insts[compare]),
        Some(clif::InstructionData::FloatCompare { cond: FloatCC::LessThan, args, .. }) if args == [yes, no] || args == [no, yes]
        );
        if !ty.is_float() || is_extreme || !self.source.is_part {
            return self.b.ins().select(condition, yes, no);
        }
        let [yes, no] = [yes, no].map(|arm| self.bitcast(arm, ty.as_int()));
        let bits = self.b.ins().select(condition, yes, no);
        self.bitcast(bits, ty)
    }

    /// Gives `y` if `less` is in order or `x` is NaN, and otherwise `x`.
    fn extreme_number(&mut self, x: clif::Value, y: clif::Value, less: [clif::Value; 2]) -> clif::Value {
        let better = self.b.ins().fcmp(FloatCC::LessThan, less[0], less[1]);
        let extreme = self.b.ins().select(better, y, x);
        let is_number = self.b.ins().fcmp(FloatCC::Ordered, x, x);
        self.b.ins().select(is_number, extreme, y)
    }

    fn classify(&mut self, class: Class, x: clif::Value) -> clif::Value {
        let ty = self.clif_type(x);
        let (size, infinity) = (self.b.ins().fabs(x), self.float(ty, f64::INFINITY));
        match class {
            Class::Nan => self.b.ins().fcmp(FloatCC::Unordered, x, x),
            Class::Infinite => self.b.ins().fcmp(FloatCC::LessThanOrEqual, infinity, size),
            Class::Finite => self.b.ins().fcmp(FloatCC::LessThan, size, infinity),
            Class::Normal => {
                let least = self
                    .float(ty, if ty == types::F32 { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE });
                let large = self.b.ins().fcmp(FloatCC::LessThanOrEqual, least, size);
                let finite = self.b.ins().fcmp(FloatCC::LessThan, size, infinity);
                self.b.ins().band(large, finite)
            }
        }
    }
}
