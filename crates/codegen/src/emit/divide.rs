//! Integer division that never traps, and integer powers.
//!
//! The cases that MLIR leaves undefined follow SuiteSparse:GraphBLAS. `0 / 0` is 0, any other `x / 0` is the
//! least or greatest integer by the sign of `x`, and the least integer divided by -1 wraps round to itself.
//! The remainder of `x / 0` is `x`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Emitter;
use super::branch::Jump;
use crate::tree::{Quotient, Sign};

impl Emitter<'_> {
    pub(super) fn divide(
        &mut self,
        quotient: Quotient,
        sign: Sign,
        x: clif::Value,
        y: clif::Value,
    ) -> clif::Value {
        let ty = self.clif_type(x);
        let all_ones = (u64::MAX >> (64 - ty.bits())) as i64;
        if self.constant(y).is_some_and(|y| y != 0 && y != all_ones) {
            return self.divide_safely(quotient, sign, x, y);
        }
        let is_zero = self.b.ins().icmp_imm_s(IntCC::Equal, y, 0);
        let may_trap = match sign {
            Sign::Unsigned => is_zero,
            Sign::Signed => {
                let successor = self.b.ins().iadd_imm_s(y, 1);
                self.b.ins().icmp_imm_u(IntCC::UnsignedLessThan, successor, 2)
            }
        };
        let [usual, special, after] = [(); 3].map(|()| self.block(&[]));
        let result = self.b.append_block_param(after, ty);
        self.b.set_cold_block(special);
        self.brif(may_trap, &Jump::to(special), &Jump::to(usual));

        self.enter(usual, &[]);
        let number = self.divide_safely(quotient, sign, x, y);
        self.jump(&Jump::new(after, &[number]));

        self.enter(special, &[]);
        let (by_zero, by_minus_one) = match (quotient, sign) {
            (Quotient::Remainder, _) => (x, self.integer(ty, 0)),
            (_, Sign::Unsigned) => (self.b.ins().bmask(ty, x), x),
            (_, Sign::Signed) => {
                let signs = self.b.ins().sshr_imm_u(x, i64::from(ty.bits() - 1));
                let greatest = self.integer(ty, (all_ones as u64 >> 1) as i64);
                let extreme = self.b.ins().bxor(signs, greatest);
                (self.b.ins().select(x, extreme, x), self.b.ins().ineg(x))
            }
        };
        let number = self.b.ins().select(is_zero, by_zero, by_minus_one);
        self.jump(&Jump::new(after, &[number]));
        self.enter(after, &[]);
        result
    }

    /// Divides by a `y` that is not 0, nor a signed -1.
    fn divide_safely(
        &mut self,
        quotient: Quotient,
        sign: Sign,
        x: clif::Value,
        y: clif::Value,
    ) -> clif::Value {
        let truncated = match (quotient, sign) {
            (Quotient::Remainder, Sign::Signed) => return self.b.ins().srem(x, y),
            (Quotient::Remainder, Sign::Unsigned) => return self.b.ins().urem(x, y),
            (_, Sign::Signed) => self.b.ins().sdiv(x, y),
            (_, Sign::Unsigned) => self.b.ins().udiv(x, y),
        };
        let (adjustment, truncation_differs) = match quotient {
            Quotient::Floor => (-1, IntCC::SignedLessThan),
            Quotient::Ceiling => (1, IntCC::SignedGreaterThanOrEqual),
            _ => return truncated,
        };
        let product = self.b.ins().imul(truncated, y);
        let mut adjusts = self.b.ins().icmp(IntCC::NotEqual, product, x);
        if sign == Sign::Signed {
            let signs = self.b.ins().bxor(x, y);
            let differs = self.b.ins().icmp_imm_s(truncation_differs, signs, 0);
            adjusts = self.b.ins().band(adjusts, differs);
        }
        let adjusted = self.b.ins().iadd_imm_s(truncated, adjustment);
        self.b.ins().select(adjusts, adjusted, truncated)
    }

    /// Raises by repeated squaring. A negative exponent gives the reciprocal, rounded towards 0.
    pub(super) fn integer_power(&mut self, base: clif::Value, exponent: clif::Value) -> clif::Value {
        let ty = self.clif_type(base);
        let (zero, one) = (self.integer(ty, 0), self.integer(ty, 1));
        let (head, after) = (self.block(&[]), self.block(&[]));
        let [power, square, bits] = [(); 3].map(|()| self.b.append_block_param(head, ty));
        self.jump(&Jump::new(head, &[one, base, exponent]));

        self.open(head, &[]);
        let (is_odd, product) = (self.b.ins().band_imm_u(bits, 1), self.b.ins().imul(power, square));
        let power = self.b.ins().select(is_odd, product, power);
        let (square, bits) = (self.b.ins().imul(square, square), self.b.ins().ushr_imm_u(bits, 1));
        self.brif(bits, &Jump::new(head, &[power, square, bits]), &Jump::to(after));
        self.b.seal_block(head);

        // Only 1 and -1 have whole reciprocals, and their powers depend on the last bit alone.
        self.enter(after, &[]);
        let size = self.b.ins().iabs(base);
        let is_unit = self.b.ins().icmp(IntCC::Equal, size, one);
        let is_natural = self.b.ins().icmp(IntCC::SignedGreaterThanOrEqual, exponent, zero);
        let is_whole = self.b.ins().bor(is_unit, is_natural);
        self.b.ins().select(is_whole, power, zero)
    }
}
