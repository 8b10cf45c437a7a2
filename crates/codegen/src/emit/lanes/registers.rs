//! The instructions on 128-bit registers, which are the widest that Cranelift has.
//!
//! A number takes a lane of its own width, so four rounds fill two registers with `f64`, one with `f32`, and the low
//! quarter of one with `i8`. An `i1` is a mask, and all the masks of a loop have one width.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData, Opcode, types};

use crate::emit::{Emitter, Words};
use crate::tree::{Arith, Op, Sign};
use crate::types::{Scalar, WORD};

const REGISTER_BITS: u32 = 128;

/// An access is within bounds, but starts at any element.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// How the rounds that run side by side lie in registers.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) lanes: u32,
    pub(super) mask_bits: u32,
}

impl Layout {
    fn lane_type(self, scalar: Scalar) -> clif::Type {
        if scalar == Scalar::Bool { integer_lane(self.mask_bits) } else { scalar.clif() }
    }

    pub(super) fn register_type(self, scalar: Scalar) -> clif::Type {
        register_of(self.lane_type(scalar))
    }

    /// How many registers a value takes.
    pub(super) fn registers(self, scalar: Scalar) -> usize {
        self.registers_of(self.lane_type(scalar).bits())
    }

    fn registers_of(self, lane_bits: u32) -> usize {
        (self.lanes * lane_bits).div_ceil(REGISTER_BITS) as usize
    }

    /// The integer that holds all the lanes, if they do not fill a register.
    fn partial(self, scalar: Scalar) -> Option<clif::Type> {
        Some(self.lanes * scalar.bits()).filter(|&bits| bits < REGISTER_BITS).map(integer_lane)
    }
}

fn integer_lane(bits: u32) -> clif::Type {
    clif::Type::int(bits as u16).expect("lanes have the widths of integers")
}

fn register_of(lane: clif::Type) -> clif::Type {
    lane.by(REGISTER_BITS / lane.bits()).expect("lanes fill a register")
}

/// Whether [`Emitter::arith_in_lanes`] can do an op, given the types of its first operand and its result.
pub(super) fn has_instruction(kind: Arith, from: Scalar, to: Scalar) -> bool {
    use Opcode::{
        Band, Bor, Bxor, Fabs, Fadd, Fdiv, Fmax, Fmin, Fmul, Fneg, Fsub, Iadd, Imul, Isub, Smax, Smin, Sqrt,
        Umax, Umin,
    };
    match kind {
        Arith::Select
        | Arith::Bitcast
        | Arith::ResizeFloat
        | Arith::Float(Fadd | Fsub | Fmul | Fdiv | Fneg | Fabs | Sqrt | Fmin | Fmax)
        | Arith::Integer(Band | Bor | Bxor, _)
        | Arith::CompareIntegers(_) => true,
        Arith::Integer(Iadd | Isub | Imul | Smin | Smax | Umin | Umax, _) | Arith::Resize(_) => {
            to != Scalar::Bool
        }
        Arith::CompareFloats(code) => ![code, code.complement()].contains(&FloatCC::OrderedNotEqual),
        Arith::ToFloat(Sign::Signed) => from.bits() <= to.bits(),
        Arith::ToFloat(Sign::Unsigned) => from.bits() < to.bits(),
        _ => false,
    }
}

impl Emitter<'_> {
    /// The registers of an op's result, from those of each operand.
    pub(super) fn arith_in_lanes(&mut self, layout: Layout, kind: Arith, op: &Op, x: &[Words]) -> Words {
        let (from, to) = (self.scalar_of(op.operands[0]), self.scalar_of(op.results[0]));
        let (ty, across) =
            (layout.register_type(to), |at: usize| x.iter().map(|it| it[at]).collect::<Words>());
        let registers = 0..x[0].len();
        let converted = match kind {
            Arith::Select => return self.blend(layout, &x[0], &x[1], &x[2]),
            Arith::Integer(Opcode::Imul, _) if ty == types::I8X16 => {
                return registers.map(|at| self.multiply_bytes([x[0][at], x[1][at]])).collect();
            }
            Arith::Float(opcode) | Arith::Integer(opcode, _) => {
                return registers.map(|at| self.instruction(opcode, ty, &across(at))).collect();
            }
            Arith::CompareIntegers(code) => {
                let masks = registers.map(|at| self.b.ins().icmp(code, x[0][at], x[1][at])).collect();
                return self.resize_masks(layout, masks, layout.mask_bits);
            }
            Arith::CompareFloats(code) => {
                let masks = registers.map(|at| self.b.ins().fcmp(code, x[0][at], x[1][at])).collect();
                return self.resize_masks(layout, masks, layout.mask_bits);
            }
            Arith::ResizeFloat => return self.resize_floats(x[0].clone(), from, to),
            Arith::ToFloat(Sign::Unsigned) if from == Scalar::Bool => {
                let numbers = [1.0, 0.0].map(|number| self.float(to.clif(), number));
                let [ones, zeros] =
                    numbers.map(|it| Words::from_elem(self.spread(layout, it, to), layout.registers(to)));
                return self.blend(layout, &x[0], &ones, &zeros);
            }
            Arith::Resize(sign) | Arith::ToFloat(sign) if from == Scalar::Bool => {
                let masks = self.resize_masks(layout, x[0].clone(), to.bits());
                let negated = |&mask| if sign == Sign::Signed { mask } else { self.b.ins().ineg(mask) };
                masks.iter().map(negated).collect()
            }
            Arith::Resize(sign) | Arith::ToFloat(sign) => {
                self.resize_integers(layout, x[0].clone(), to.bits(), sign)
            }
            _ => return x[0].iter().map(|&it| self.recast(it, ty)).collect(),
        };
        converted
            .into_iter()
            .map(|it| if ty.lane_type().is_float() { self.b.ins().fcvt_from_sint(ty, it) } else { it })
            .collect()
    }

    /// No instruction multiplies bytes, so the even ones and the odd ones each go through lanes of 16 bits.
    fn multiply_bytes(&mut self, factors: [clif::Value; 2]) -> clif::Value {
        let [x, y] = factors.map(|it| self.recast(it, types::I16X8));
        let byte = self.word(8);
        let even = self.b.ins().imul(x, y);
        let even = self.b.ins().ishl(even, byte);
        let even = self.b.ins().ushr(even, byte);
        let [x, y] = [x, y].map(|it| self.b.ins().ushr(it, byte));
        let odd = self.b.ins().imul(x, y);
        let odd = self.b.ins().ishl(odd, byte);
        let both = self.b.ins().bor(even, odd);
        self.recast(both, types::I8X16)
    }

    /// The lanes of `yes` where the masks are set, and elsewhere those of `no`.
    pub(super) fn blend(&mut self, layout: Layout, masks: &Words, yes: &Words, no: &Words) -> Words {
        let ty = self.clif_type(yes[0]);
        let masks = self.resize_masks(layout, masks.clone(), ty.lane_bits());
        let pick = |at: usize| {
            let mask = self.recast(masks[at], ty);
            self.b.ins().bitselect(mask, yes[at], no[at])
        };
        (0..yes.len()).map(pick).collect()
    }

    fn resize_masks(&mut self, layout: Layout, mut masks: Words, bits: u32) -> Words {
        while let wider = self.clif_type(masks[0]).lane_bits()
            && wider > bits
        {
            // Each half of a mask narrows without loss, and the two then read as one mask of half the width.
            let narrow = |pair: &[clif::Value]| {
                let halves = register_of(integer_lane(wider.min(32)));
                let [low, high] = [pair[0], pair[pair.len() - 1]].map(|it| self.recast(it, halves));
                let both = self.b.ins().snarrow(low, high);
                self.recast(both, register_of(integer_lane(wider / 2)))
            };
            masks = masks.chunks(2).map(narrow).collect();
        }
        self.resize_integers(layout, masks, bits, Sign::Signed)
    }

    fn resize_integers(&mut self, layout: Layout, mut x: Words, bits: u32, sign: Sign) -> Words {
        while let now = self.clif_type(x[0]).lane_bits()
            && now != bits
        {
            x = if now < bits {
                let [low, high] = match sign {
                    Sign::Signed => [Opcode::SwidenLow, Opcode::SwidenHigh],
                    Sign::Unsigned => [Opcode::UwidenLow, Opcode::UwidenHigh],
                };
                let halves =
                    x.iter().flat_map(|&it| [(low, it), (high, it)]).take(layout.registers_of(2 * now));
                halves.map(|(opcode, it)| self.instruction(opcode, self.clif_type(it), &[it])).collect()
            } else {
                x.chunks(2).map(|pair| self.low_halves([pair[0], pair[pair.len() - 1]])).collect()
            };
        }
        x
    }

    /// The low half of each lane of two registers. It needs no general shuffle, which the oldest x86-64 lacks.
    fn low_halves(&mut self, pair: [clif::Value; 2]) -> clif::Value {
        let half = self.clif_type(pair[0]).lane_bits() / 2;
        if half == 32 {
            return self.shuffle(pair, (0..32).filter(|byte| byte % 8 < 4), types::I32X4);
        }
        // Once the low half is extended, narrowing does not saturate.
        let shift = self.word(half.into());
        let [low, high] = pair.map(|it| {
            let raised = self.b.ins().ishl(it, shift);
            self.b.ins().sshr(raised, shift)
        });
        self.b.ins().snarrow(low, high)
    }

    fn resize_floats(&mut self, x: Words, from: Scalar, to: Scalar) -> Words {
        match (from, to) {
            (Scalar::F32, Scalar::F64) => {
                let widen = |&it: &clif::Value| {
                    let high = self.shuffle([it, it], (8..16).chain(24..32), types::F32X4);
                    [it, high].map(|half| self.b.ins().fvpromote_low(half))
                };
                x.iter().flat_map(widen).collect()
            }
            (Scalar::F64, Scalar::F32) => {
                let narrow = |pair: &[clif::Value]| {
                    let halves = [pair[0], pair[1]].map(|it| self.b.ins().fvdemote(it));
                    self.shuffle(halves, (0..8).chain(16..24), types::F32X4)
                };
                x.chunks(2).map(narrow).collect()
            }
            _ => x,
        }
    }

    /// Sixteen of the bytes of two registers.
    fn shuffle(
        &mut self,
        pair: [clif::Value; 2],
        bytes: impl Iterator<Item = u8>,
        ty: clif::Type,
    ) -> clif::Value {
        let [low, high] = pair.map(|it| self.recast(it, types::I8X16));
        let bytes = self.b.func.dfg.immediates.push(bytes.collect());
        let picked = self.b.ins().shuffle(low, high, bytes);
        self.recast(picked, ty)
    }

    /// The sum of two numbers, or of two registers.
    pub(super) fn add(&mut self, a: clif::Value, b: clif::Value) -> clif::Value {
        if self.clif_type(a).lane_type().is_float() {
            self.b.ins().fadd(a, b)
        } else {
            self.b.ins().iadd(a, b)
        }
    }

    /// How many lanes of some masks are set, as a word.
    pub(super) fn count_set(&mut self, layout: Layout, masks: Words) -> clif::Value {
        let mut count = self.word(0);
        for mask in self.resize_masks(layout, masks, 8) {
            let bits = self.b.ins().vhigh_bits(types::I32, mask);
            let bits = self.b.ins().band_imm_u(bits, (1 << layout.lanes.min(16)) - 1);
            let set = self.b.ins().popcnt(bits);
            let set = self.b.ins().uextend(WORD, set);
            count = self.b.ins().iadd(count, set);
        }
        count
    }

    /// A register that changes nothing when it is added.
    pub(super) fn neutral_register(&mut self, layout: Layout, scalar: Scalar) -> clif::Value {
        let minus_zero = 1 << (scalar.bits() - 1);
        let zero = self.literal(scalar, if scalar.clif().is_float() { minus_zero } else { 0 });
        self.spread(layout, zero, scalar)
    }

    /// A number in each lane.
    pub(super) fn spread(&mut self, layout: Layout, mut number: clif::Value, scalar: Scalar) -> clif::Value {
        if scalar == Scalar::Bool {
            let mask = self.b.ins().ineg(number);
            number = self.resize(mask, layout.lane_type(scalar), Sign::Signed);
        }
        self.b.ins().splat(layout.register_type(scalar), number)
    }

    /// Adds to each word its lane's number, counted from the first register's first.
    pub(super) fn numbered(&mut self, words: clif::Value, register: usize) -> clif::Value {
        let lanes = [0, 1].map(|lane| (2 * register + lane) as u64);
        let numbers =
            self.b.func.dfg.constants.insert(lanes.into_iter().flat_map(u64::to_le_bytes).collect());
        let numbers = self.b.ins().vconst(types::I64X2, numbers);
        self.b.ins().iadd(words, numbers)
    }

    fn recast(&mut self, x: clif::Value, ty: clif::Type) -> clif::Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        if self.clif_type(x) == ty { x } else { self.b.ins().bitcast(ty, flags, x) }
    }

    /// The elements from an address on. Cranelift puts a movable load next to its use, which saves registers.
    pub(super) fn load_lanes(
        &mut self,
        layout: Layout,
        address: clif::Value,
        scalar: Scalar,
        is_movable: bool,
    ) -> Words {
        let ty = layout.register_type(scalar);
        let flags = if is_movable { UNALIGNED.with_readonly().with_can_move() } else { UNALIGNED };
        if let Some(all) = layout.partial(scalar) {
            let bits = self.b.ins().load(all, flags, address, 0);
            let register = self.b.ins().scalar_to_vector(register_of(all), bits);
            return Words::from_slice(&[self.recast(register, ty)]);
        }
        (0..layout.registers(scalar) as i32)
            .map(|at| self.b.ins().load(ty, flags, address, 16 * at))
            .collect()
    }

    pub(super) fn store_lanes(
        &mut self,
        layout: Layout,
        address: clif::Value,
        scalar: Scalar,
        registers: &Words,
    ) {
        for (at, mut x) in (0..).zip(registers.iter().copied()) {
            if let Some(all) = layout.partial(scalar) {
                let register = self.recast(x, register_of(all));
                x = self.b.ins().extractlane(register, 0);
            }
            self.b.ins().store(UNALIGNED, x, address, 16 * at);
        }
    }
}
