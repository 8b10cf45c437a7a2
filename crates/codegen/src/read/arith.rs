//! The `arith` and `math` dialects.

use blastoff_ir as ir;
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
        let name = op.name().split_once('.').unwrap_or_default().1;
        let Type::Scalar(scalar) = ty else { return Ok((name == "select").then_some(Arith::Select)) };
        let predicate = || op.integer("predicate").unwrap_or_default() as usize;
        Ok(match name {
            "constant" => op.attribute("value").and_then(|value| bits(value, scalar)).map(Arith::Constant),
            "poison" => Some(Arith::Constant(0)),
            "rank" => op.operand(0).ty().shape().map(|shape| Arith::Constant(shape.len() as u64)),
            "cmpi" => INTEGER_PREDICATES.get(predicate()).copied().map(Arith::CompareIntegers),
            "cmpf" => FLOAT_PREDICATES.get(predicate()).copied(),
            _ => plain(name).or_else(|| {
                let function = match name {
                    "remf" => "fmod",
                    "powf" | "fpowi" => "pow",
                    _ => name,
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
fn plain(name: &str) -> Option<Arith> {
    Some(match name {
        "addi" => Arith::Integer(Opcode::Iadd, Unsigned),
        "subi" => Arith::Integer(Opcode::Isub, Unsigned),
        "muli" => Arith::Integer(Opcode::Imul, Unsigned),
        "andi" => Arith::Integer(Opcode::Band, Unsigned),
        "ori" => Arith::Integer(Opcode::Bor, Unsigned),
        "xori" => Arith::Integer(Opcode::Bxor, Unsigned),
        "shli" => Arith::Integer(Opcode::Ishl, Unsigned),
        "shrsi" => Arith::Integer(Opcode::Sshr, Signed),
        "shrui" => Arith::Integer(Opcode::Ushr, Unsigned),
        "minsi" => Arith::Integer(Opcode::Smin, Signed),
        "minui" => Arith::Integer(Opcode::Umin, Unsigned),
        "maxsi" => Arith::Integer(Opcode::Smax, Signed),
        "maxui" => Arith::Integer(Opcode::Umax, Unsigned),
        "absi" => Arith::Integer(Opcode::Iabs, Signed),
        "ctlz" => Arith::Integer(Opcode::Clz, Unsigned),
        "cttz" => Arith::Integer(Opcode::Ctz, Unsigned),
        "ctpop" => Arith::Integer(Opcode::Popcnt, Unsigned),
        "divsi" => Arith::Divide(Quotient::Truncated, Signed),
        "divui" => Arith::Divide(Quotient::Truncated, Unsigned),
        "floordivsi" => Arith::Divide(Quotient::Floor, Signed),
        "ceildivsi" => Arith::Divide(Quotient::Ceiling, Signed),
        "ceildivui" => Arith::Divide(Quotient::Ceiling, Unsigned),
        "remsi" => Arith::Divide(Quotient::Remainder, Signed),
        "remui" => Arith::Divide(Quotient::Remainder, Unsigned),
        "addui_extended" => Arith::AddWithCarry,
        "mulsi_extended" => Arith::MultiplyExtended(Signed),
        "mului_extended" => Arith::MultiplyExtended(Unsigned),
        "ipowi" => Arith::IntegerPower,
        "addf" => Arith::Float(Opcode::Fadd),
        "subf" => Arith::Float(Opcode::Fsub),
        "mulf" => Arith::Float(Opcode::Fmul),
        "divf" => Arith::Float(Opcode::Fdiv),
        "negf" => Arith::Float(Opcode::Fneg),
        "absf" => Arith::Float(Opcode::Fabs),
        "sqrt" => Arith::Float(Opcode::Sqrt),
        "fma" => Arith::Float(Opcode::Fma),
        "copysign" => Arith::Float(Opcode::Fcopysign),
        "ceil" => Arith::Float(Opcode::Ceil),
        "floor" => Arith::Float(Opcode::Floor),
        "trunc" => Arith::Float(Opcode::Trunc),
        "roundeven" => Arith::Float(Opcode::Nearest),
        "minimumf" => Arith::Float(Opcode::Fmin),
        "maximumf" => Arith::Float(Opcode::Fmax),
        "minnumf" => Arith::MinNumber,
        "maxnumf" => Arith::MaxNumber,
        "clampf" => Arith::Clamp,
        "rsqrt" => Arith::ReciprocalRoot,
        "isnan" => Arith::Is(Class::Nan),
        "isinf" => Arith::Is(Class::Infinite),
        "isfinite" => Arith::Is(Class::Finite),
        "isnormal" => Arith::Is(Class::Normal),
        "select" => Arith::Select,
        "extsi" | "index_cast" => Arith::Resize(Signed),
        "extui" | "index_castui" | "trunci" => Arith::Resize(Unsigned),
        "extf" | "truncf" => Arith::ResizeFloat,
        "sitofp" => Arith::ToFloat(Signed),
        "uitofp" => Arith::ToFloat(Unsigned),
        "fptosi" => Arith::ToInteger(Signed),
        "fptoui" => Arith::ToInteger(Unsigned),
        "bitcast" => Arith::Bitcast,
        _ => return None,
    })
}
