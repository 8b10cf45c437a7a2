//! The ops that allocate, read and write memory.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, Opcode, StackSlotData, StackSlotKind};

use super::loops::Steps;
use super::view::Extent;
use super::{Emitter, Words};
use crate::prefetch;
use crate::target::Target;
use crate::tree::{Arith, Kind, Memory, Op, Service, Sign, SiteId, Value};
use crate::types::{Type, WORD};

/// Accesses are within bounds, either by a check or by the construction of a kernel.
pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();

impl<'a> Emitter<'a> {
    pub(super) fn memory(&mut self, kind: &'a Memory, op: &'a Op) {
        match *kind {
            Memory::Variable => {
                let scalar = self.scalar_of(op.results[0]);
                let (variable, zero) = (self.b.declare_var(scalar.clif()), self.literal(scalar, 0));
                self.b.def_var(variable, zero);
                self.variables.insert(op.results[0], variable);
            }
            Memory::Stack(bytes) => {
                let slot =
                    self.b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 4));
                let address = self.b.ins().stack_addr(WORD, slot, 0);
                self.define_pointer(op.results[0], address);
            }
            Memory::Scratch(site) => {
                let slot =
                    self.scratch.iter().find(|(owner, _)| *owner == site).expect("declared on entry").1;
                self.release_scratch(site, slot);
                let address = self.allocate(op, site);
                self.b.def_var(slot, address);
            }
            Memory::Allocate(site) => _ = self.allocate(op, site),
            Memory::Free(site) => _ = self.call_service(Service::Free, site, &[self.number(op.operands[0])]),
            Memory::Global(global) => {
                let address = self.data(Target::Global(global), 0);
                self.define_pointer(op.results[0], address);
            }
            Memory::Load(check) => {
                let number = self.load(op.operands[0], &op.operands[1..], check);
                self.define(op.results[0], number);
            }
            Memory::Store(check) => {
                self.store(self.number(op.operands[0]), op.operands[1], &op.operands[2..], check)
            }
            Memory::Prefetch => {
                let (address, offset) = self.displaced(op.operands[0], &op.operands[1..], None);
                prefetch::emit(&mut self.b, address, offset);
            }
            Memory::Atomic(operation, check) => {
                let (address, stored) = self.element(op.operands[1], &op.operands[2..], check);
                let x = self.number(op.operands[0]);
                let bits = self.bitcast(x, self.clif_type(x).as_int());
                let bits = self.resize(bits, stored.as_int(), Sign::Unsigned);
                let old = self.b.ins().atomic_rmw(stored.as_int(), TRUSTED, operation, address, bits);
                let old = self.resize(old, self.clif_type(x).as_int(), Sign::Unsigned);
                let old = self.bitcast(old, self.clif_type(x));
                self.define(op.results[0], old);
            }
            Memory::Copy(check) => self.copy(op, check),
            Memory::Dimension(check) => self.dimension(op, check),
            Memory::Cast(check) => self.cast(op, check),
            Memory::Subview { ref window, ref kept, check } => self.subview(op, window, kept, check),
            Memory::Reinterpret(ref window) => self.reinterpret(op, window),
            Memory::Metadata => self.metadata(op),
            Memory::Pointer => match self.type_of(op.results[0]) {
                Type::Memref(_) => self.define_pointer(op.results[0], self.number(op.operands[0])),
                Type::Scalar(_) => self.define(op.results[0], self.number(op.operands[0])),
            },
        }
    }

    /// The address of an element, and how it is stored.
    fn element(
        &mut self,
        memref: Value,
        indices: &[Value],
        check: Option<SiteId>,
    ) -> (clif::Value, clif::Type) {
        let (view, indices) = (self.view(memref), self.words(indices));
        if let Some(site) = check {
            for (&index, &size) in indices.iter().zip(view.sizes()) {
                self.require_that(Extent::Dynamic(index), IntCC::UnsignedLessThan, size, site);
            }
        }
        (self.address(&view, &indices), view.ty.stored(self.width()))
    }

    /// The address of an element as a sum, whose constant can be part of the instruction that uses it.
    fn displaced(&mut self, memref: Value, indices: &[Value], check: Option<SiteId>) -> (clif::Value, i32) {
        if let (&[index], None) = (indices, check)
            && self.memref_type(memref).has_no_gaps()
            && let Some(sum @ Op { kind: Kind::Arith(Arith::Integer(Opcode::Iadd, _)), .. }) =
                self.definitions[index]
            && let Some(distance) =
                self.constant(self.number(sum.operands[1])).and_then(|it| i16::try_from(it).ok())
        {
            let (address, stored) = self.element(memref, &sum.operands[..1], None);
            return (address, i32::from(distance) * stored.bytes() as i32);
        }
        (self.element(memref, indices, check).0, 0)
    }

    fn load(&mut self, memref: Value, indices: &[Value], check: Option<SiteId>) -> clif::Value {
        if let Some(&variable) = self.variables.get(&memref) {
            return self.b.use_var(variable);
        }
        let (address, offset) = self.displaced(memref, indices, check);
        let stored = self.memref_type(memref).stored(self.width());
        if stored == self.scalar_of(memref).clif() {
            self.b.ins().load(stored, TRUSTED, address, offset)
        } else {
            self.b.ins().uload32(TRUSTED, address, offset)
        }
    }

    fn store(&mut self, number: clif::Value, memref: Value, indices: &[Value], check: Option<SiteId>) {
        if let Some(&variable) = self.variables.get(&memref) {
            return self.b.def_var(variable, number);
        }
        let (address, stored) = self.element(memref, indices, check);
        if stored == self.clif_type(number) {
            self.b.ins().store(TRUSTED, number, address, 0);
        } else {
            self.b.ins().istore32(TRUSTED, number, address, 0);
        }
    }

    fn copy(&mut self, op: &Op, check: Option<SiteId>) {
        let (from, to) = (self.view(op.operands[0]), self.view(op.operands[1]));
        let (start, step) = (self.word(0), self.word(1));
        let mut nest = Vec::new();
        for (&size, &room) in from.sizes().iter().zip(to.sizes()) {
            if let Some(site) = check {
                self.require_that(size, IntCC::Equal, room, site);
            }
            nest.push(Steps { start, end: self.extent(size), step, sign: Sign::Signed });
        }
        self.nest(&nest, &[], &[], &mut |this, indices, _| {
            let (source, target) = (this.address(&from, indices), this.address(&to, indices));
            let stored = from.ty.stored(this.width());
            let mut number = this.b.ins().load(stored, TRUSTED, source, 0);
            if from.ty.coordinates != to.ty.coordinates {
                number = this.resize(number, to.ty.stored(this.width()), Sign::Unsigned);
            }
            this.b.ins().store(TRUSTED, number, target, 0);
            Words::new()
        });
    }

    /// Defines the result of `op` as new memory on the heap, and gives its address.
    fn allocate(&mut self, op: &Op, site: SiteId) -> clif::Value {
        let ty = self.memref_type(op.results[0]);
        let extents = self.packed_extents(ty, self.words(&op.operands).into_iter());
        let mut bytes = self.word(ty.stored(self.width()).bytes().into());
        let factors = match ty.static_span() {
            Some(span) => &[Extent::Static(span)],
            None => &extents[1..][..ty.sizes.len()],
        };
        // A size that is negative or too large asks for more than the runtime can give.
        let (mut invalid, too_much) = (self.integer(clif::types::I8, 0), self.word(-1));
        for &factor in factors {
            let factor = self.extent(factor);
            let is_negative = self.b.ins().icmp_imm_s(IntCC::SignedLessThan, factor, 0);
            let (product, overflows) = self.b.ins().umul_overflow(bytes, factor);
            let fails = self.b.ins().bor(is_negative, overflows);
            (bytes, invalid) = (product, self.b.ins().bor(invalid, fails));
        }
        let bytes = self.b.ins().select(invalid, too_much, bytes);
        let address = self.call_service(Service::Allocate, site, &[bytes]).expect("it gives the address");
        self.define_view(op.results[0], address, &extents);
        address
    }

    /// Makes a variable for the address of each alloca that lives on the heap.
    pub(super) fn declare_scratch(&mut self) {
        self.source.body.any(&mut |op| {
            if let Kind::Memory(Memory::Scratch(site)) = op.kind {
                let (slot, null) = (self.b.declare_var(WORD), self.word(0));
                self.b.def_var(slot, null);
                self.scratch.push((site, slot));
            }
            false
        });
    }

    pub(super) fn release_scratch(&mut self, site: SiteId, slot: cranelift_frontend::Variable) {
        let address = self.b.use_var(slot);
        self.when(address, |this| _ = this.call_service(Service::Free, site, &[address]));
    }
}
