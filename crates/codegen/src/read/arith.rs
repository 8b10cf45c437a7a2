//! The `arith` and `math` dialects.

use blastoff_ir as ir;
use blastoff_ir::ops::{arith, math, memref, ub};
use cranelift_codegen::ir::Opcode;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};

use super::Result;
use super::body::Body;
use crate::tree::Sign::{Signed, Unsigned};
use crate::tree::{Arith, Class, Quotient};
use crate::types::{Scalar, Type};

/// The predicates of `arith.cmpi`, by their numbers.
const INTEGER_PREDICATES: [IntCC; 10] = [
    IntCC::Equal,
    IntCC::NotEqual,
    IntCC::SignedLessThan,
    IntCC::SignedLessThanOrEqual,
    IntCC::SignedGreaterThan,
    IntCC::SignedGreaterThanOrEqual,
    IntCC::UnsignedLessThan,
    IntCC::UnsignedLessThanOrEqual,
    IntCC::UnsignedGreaterThan,
    IntCC::UnsignedGreaterThanOrEqual,
];

/// The predicates of `arith.cmpf`, by their numbers.
const FLOAT_PREDICATES: [Arith; 16] = [
    Arith::Constant(0),
    Arith::CompareFloats(FloatCC::Equal),
    Arith::CompareFloats(FloatCC::GreaterThan),
    Arith::CompareFloats(FloatCC::GreaterThanOrEqual),
    Arith::CompareFloats(FloatCC::LessThan),
    Arith::CompareFloats(FloatCC::LessThanOrEqual),
    Arith::CompareFloats(FloatCC::OrderedNotEqual),
    Arith::CompareFloats(FloatCC::Ordered),
    Arith::CompareFloats(FloatCC::UnorderedOrEqual),
    Arith::CompareFloats(FloatCC::UnorderedOrGreaterThan),
    Arith::CompareFloats(FloatCC::UnorderedOrGreaterThanOrEqual),
    Arith::CompareFloats(FloatCC::UnorderedOrLessThan),
    Arith::CompareFloats(FloatCC::UnorderedOrLessThanOrEqual),
    Arith::CompareFloats(FloatCC::NotEqual),
    Arith::CompareFloats(FloatCC::Unordered),
    Arith::Constant(1),
];

impl<'m> Body<'m, '_, '_> {
    pub(super) fn arith(&mut self, op: ir::Op<'m>) -> Result<Option<Arith>> {
        let ty = self.module.ty(op, op.result(0).ty())?;
        let name = op.name();
        let Type::Scalar(scalar) = ty else { return Ok((name == arith::SELECT).then_some(Arith::Select)) };
        let predicate = || op.integer("predicate").unwrap_or_default() as usize;
        Ok(match name {
            arith::CONSTANT => {
                op.attribute("value").and_then(|value| bits(value, scalar)).map(Arith::Constant)
            }
            ub::POISON => Some(Arith::Constant(0)),
            memref::RANK => op.operand(0).ty().shape().map(|shape| Arith::Constant(shape.len() as u64)),
            arith::CMPI => INTEGER_PREDICATES.get(predicate()).copied().map(Arith::CompareIntegers),
            arith::CMPF => FLOAT_PREDICATES.get(predicate()).copied(),
            _ => plain(name).or_else(|| {
                let function = match name {
                    arith::REMF => "fmod",
                    math::POWF | math::FPOWI => "pow",
                    _ => name.mnemonic(),
                };
                let suffix = if scalar == Scalar::F32 { "f" } else { "" };
                self.module.library(format!("{function}{suffix}")).map(Arith::Library)
            }),
        })
    }
}

fn bits(value: ir::Attribute<'_>, scalar: Scalar) -> Option<u64> {
    match scalar {
        Scalar::F32 => value.as_float().map(|number| (number as f32).to_bits().into()),
        Scalar::F64 => value.as_float().map(f64::to_bits),
        _ => value.as_integer().map(|number| number as u64),
    }
}

/// The ops that their names describe in full.
fn plain(name: ir::OpName<'_>) -> Option<Arith> {
    Some(match name {
        arith::ADDI => Arith::Integer(Opcode::Iadd, Unsigned),
        arith::SUBI => Arith::Integer(Opcode::Isub, Unsigned),
        arith::MULI => Arith::Integer(Opcode::Imul, Unsigned),
        arith::ANDI => Arith::Integer(Opcode::Band, Unsigned),
        arith::ORI => Arith::Integer(Opcode::Bor, Unsigned),
        arith::XORI => Arith::Integer(Opcode::Bxor, Unsigned),
        arith::SHLI => Arith::Integer(Opcode::Ishl, Unsigned),
        arith::SHRSI => Arith::Integer(Opcode::Sshr, Signed),
        arith::SHRUI => Arith::Integer(Opcode::Ushr, Unsigned),
        arith::MINSI => Arith::Integer(Opcode::Smin, Signed),
        arith::MINUI => Arith::Integer(Opcode::Umin, Unsigned),
        arith::MAXSI => Arith::Integer(Opcode::Smax, Signed),
        arith::MAXUI => Arith::Integer(Opcode::Umax, Unsigned),
        math::ABSI => Arith::Integer(Opcode::Iabs, Signed),
        math::CTLZ => Arith::Integer(Opcode::Clz, Unsigned),
        math::CTTZ => Arith::Integer(Opcode::Ctz, Unsigned),
        math::CTPOP => Arith::Integer(Opcode::Popcnt, Unsigned),
        arith::DIVSI => Arith::Divide(Quotient::Truncated, Signed),
        arith::DIVUI => Arith::Divide(Quotient::Truncated, Unsigned),
        arith::FLOORDIVSI => Arith::Divide(Quotient::Floor, Signed),
        arith::CEILDIVSI => Arith::Divide(Quotient::Ceiling, Signed),
        arith::CEILDIVUI => Arith::Divide(Quotient::Ceiling, Unsigned),
        arith::REMSI => Arith::Divide(Quotient::Remainder, Signed),
        arith::REMUI => Arith::Divide(Quotient::Remainder, Unsigned),
        arith::ADDUI_EXTENDED => Arith::AddWithCarry,
        arith::MULSI_EXTENDED => Arith::MultiplyExtended(Signed),
        arith::MULUI_EXTENDED => Arith::MultiplyExtended(Unsigned),
        math::IPOWI => Arith::IntegerPower,
        arith::ADDF => Arith::Float(Opcode::Fadd),
        arith::SUBF => Arith::Float(Opcode::Fsub),
        arith::MULF => Arith::Float(Opcode::Fmul),
        arith::DIVF => Arith::Float(Opcode::Fdiv),
        arith::NEGF => Arith::Float(Opcode::Fneg),
        math::ABSF => Arith::Float(Opcode::Fabs),
        math::SQRT => Arith::Float(Opcode::Sqrt),
        math::FMA => Arith::Float(Opcode::Fma),
        math::COPYSIGN => Arith::Float(Opcode::Fcopysign),
        math::CEIL => Arith::Float(Opcode::Ceil),
        math::FLOOR => Arith::Float(Opcode::Floor),
        math::TRUNC => Arith::Float(Opcode::Trunc),
        math::ROUNDEVEN => Arith::Float(Opcode::Nearest),
        arith::MINIMUMF => Arith::Float(Opcode::Fmin),
        arith::MAXIMUMF => Arith::Float(Opcode::Fmax),
        arith::MINNUMF => Arith::MinNumber,
        arith::MAXNUMF => Arith::MaxNumber,
        math::CLAMPF => Arith::Clamp,
        math::RSQRT => Arith::ReciprocalRoot,
        math::ISNAN => Arith::Is(Class::Nan),
        math::ISINF => Arith::Is(Class::Infinite),
        math::ISFINITE => Arith::Is(Class::Finite),
        math::ISNORMAL => Arith::Is(Class::Normal),
        arith::SELECT => Arith::Select,
        arith::EXTSI | arith::INDEX_CAST => Arith::Resize(Signed),
        arith::EXTUI | arith::INDEX_CASTUI | arith::TRUNCI => Arith::Resize(Unsigned),
        arith::EXTF | arith::TRUNCF => Arith::ResizeFloat,
        arith::SITOFP => Arith::ToFloat(Signed),
        arith::UITOFP => Arith::ToFloat(Unsigned),
        arith::FPTOSI => Arith::ToInteger(Signed),
        arith::FPTOUI => Arith::ToInteger(Unsigned),
        arith::BITCAST => Arith::Bitcast,
        _ => return None,
    })
}
