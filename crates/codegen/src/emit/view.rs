//! Memref descriptors, and the ops that make one from another.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::{Emitter, Words};
use crate::tree::{Mixed, Op, SiteId, Value, Window};
use crate::types::{Memref, Type};

/// A number of a descriptor. Constants stay out of the code, which is nearly all of them in a kernel.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    Static(i64),
    Dynamic(clif::Value),
}

/// The descriptor of a memref. Element `i` is `offset + Σ i[d] × strides[d]` elements from `base`.
pub(super) struct View<'a> {
    pub(super) ty: &'a Memref,
    pub(super) base: clif::Value,
    /// In the order of [`Memref::extents`].
    pub(super) extents: smallvec::SmallVec<[Extent; 5]>,
}

impl View<'_> {
    pub(super) fn offset(&self) -> Extent {
        self.extents[0]
    }

    pub(super) fn sizes(&self) -> &[Extent] {
        &self.extents[1..][..self.ty.sizes.len()]
    }

    pub(super) fn strides(&self) -> &[Extent] {
        &self.extents[1 + self.ty.sizes.len()..]
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn memref_type(&self, value: Value) -> &'a Memref {
        match self.type_of(value) {
            Type::Memref(memref) => memref,
            Type::Scalar(_) => unreachable!("MLIR verifies that the operand is a memref"),
        }
    }

    pub(super) fn view(&self, value: Value) -> View<'a> {
        let (ty, words) = (self.memref_type(value), &self.values[value]);
        let mut next = 0;
        let mut dynamic = || {
            next += 1;
            Extent::Dynamic(words[next])
        };
        View {
            ty,
            base: words[0],
            extents: ty.extents().map(|known| known.map_or_else(&mut dynamic, Extent::Static)).collect(),
        }
    }

    /// Defines a memref by its base and all its extents, of which it keeps those that its type leaves open.
    pub(super) fn define_view(&mut self, value: Value, base: clif::Value, extents: &[Extent]) {
        let mut words = Words::from_slice(&[base]);
        for (known, &extent) in self.memref_type(value).extents().zip(extents) {
            if known.is_none() {
                words.push(self.extent(extent));
            }
        }
        self.values[value] = words;
    }

    /// The extents of a memref without gaps, given those of its sizes that `ty` leaves open.
    pub(super) fn packed_extents(
        &mut self,
        ty: &Memref,
        mut open: impl Iterator<Item = clif::Value>,
    ) -> Vec<Extent> {
        let mut size = |known: &Option<i64>| match *known {
            Some(size) => Extent::Static(size),
            None => Extent::Dynamic(open.next().unwrap_or(self.unknown_size)),
        };
        let sizes: Vec<_> = ty.sizes.iter().map(&mut size).collect();
        let mut strides = vec![Extent::Static(1); sizes.len()];
        for dimension in (0..sizes.len()).rev() {
            if let Some(stride) = ty.strides[dimension] {
                strides[dimension] = Extent::Static(stride);
            } else if dimension + 1 < sizes.len() {
                strides[dimension] = self.times(strides[dimension + 1], sizes[dimension + 1]);
            }
        }
        [&[Extent::Static(ty.offset.unwrap_or(0))], &sizes[..], &strides[..]].concat()
    }

    /// Defines a memref of which only the address is known.
    pub(super) fn define_pointer(&mut self, value: Value, address: clif::Value) {
        let extents = self.packed_extents(self.memref_type(value), std::iter::empty());
        self.define_view(value, address, &extents);
    }

    /// The address of the first element.
    pub(super) fn pointer(&mut self, value: Value) -> clif::Value {
        self.address(&self.view(value), &[])
    }

    pub(super) fn extent(&mut self, extent: Extent) -> clif::Value {
        match extent {
            Extent::Static(number) => self.word(number),
            Extent::Dynamic(number) => number,
        }
    }

    fn plus(&mut self, x: Extent, y: Extent) -> Extent {
        match (x, y) {
            (Extent::Static(0), other) | (other, Extent::Static(0)) => other,
            _ => {
                let (x, y) = (self.extent(x), self.extent(y));
                Extent::Dynamic(self.b.ins().iadd(x, y))
            }
        }
    }

    fn times(&mut self, x: Extent, y: Extent) -> Extent {
        match (x, y) {
            (Extent::Static(1), other) | (other, Extent::Static(1)) => other,
            _ => {
                let (x, y) = (self.extent(x), self.extent(y));
                Extent::Dynamic(self.b.ins().imul(x, y))
            }
        }
    }

    /// How many elements from the base the one at `indices` is.
    fn position(&mut self, view: &View, indices: impl Iterator<Item = Extent>) -> Extent {
        indices.zip(view.strides()).fold(view.offset(), |position, (index, &stride)| {
            let distance = self.times(index, stride);
            self.plus(position, distance)
        })
    }

    /// The address of an element, in the shape `base + (position << k)` that becomes an addressing mode.
    pub(super) fn address(&mut self, view: &View, indices: &[clif::Value]) -> clif::Value {
        let mut distance = match self.position(view, indices.iter().copied().map(Extent::Dynamic)) {
            Extent::Static(0) => return view.base,
            position => self.extent(position),
        };
        let shift = view.ty.stored(self.width()).bytes().ilog2();
        if shift > 0 {
            distance = self.b.ins().ishl_imm_u(distance, i64::from(shift));
        }
        self.b.ins().iadd(view.base, distance)
    }

    pub(super) fn require_that(&mut self, x: Extent, code: IntCC, y: Extent, site: SiteId) {
        let (x, y) = (self.extent(x), self.extent(y));
        let holds = self.b.ins().icmp(code, x, y);
        self.require(holds, site);
    }

    pub(super) fn dimension(&mut self, op: &Op, check: Option<SiteId>) {
        let (view, which) = (self.view(op.operands[0]), self.number(op.operands[1]));
        if let Some(site) = check {
            let rank = Extent::Static(view.sizes().len() as i64);
            self.require_that(Extent::Dynamic(which), IntCC::UnsignedLessThan, rank, site);
        }
        let mut chosen = self.word(0);
        for (dimension, &size) in view.sizes().iter().enumerate() {
            let (size, is_meant) =
                (self.extent(size), self.b.ins().icmp_imm_s(IntCC::Equal, which, dimension as i64));
            chosen = if dimension == 0 { size } else { self.b.ins().select(is_meant, size, chosen) };
        }
        self.define(op.results[0], chosen);
    }

    pub(super) fn cast(&mut self, op: &Op, check: Option<SiteId>) {
        let view = self.view(op.operands[0]);
        for (claimed, &actual) in self.memref_type(op.results[0]).extents().zip(&view.extents) {
            if let (Some(claimed), Extent::Dynamic(number), Some(site)) = (claimed, actual, check)
                && number != self.unknown_size
            {
                self.require_that(actual, IntCC::Equal, Extent::Static(claimed), site);
            }
        }
        self.define_view(op.results[0], view.base, &view.extents);
    }

    fn mixed(&self, list: &[Mixed]) -> Vec<Extent> {
        let extent = |mixed: &Mixed| match *mixed {
            Mixed::Static(number) => Extent::Static(number),
            Mixed::Dynamic(value) => Extent::Dynamic(self.number(value)),
        };
        list.iter().map(extent).collect()
    }

    pub(super) fn subview(&mut self, op: &Op, window: &Window, kept: &[usize], check: Option<SiteId>) {
        let view = self.view(op.operands[0]);
        let [offsets, sizes, steps] =
            [&window.offsets, &window.sizes, &window.strides].map(|list| self.mixed(list));
        if let Some(site) = check {
            for (dimension, &bound) in view.sizes().iter().enumerate() {
                self.require_within([offsets[dimension], sizes[dimension], steps[dimension]], bound, site);
            }
        }
        let mut extents = vec![self.position(&view, offsets.into_iter())];
        extents.extend(kept.iter().map(|&dimension| sizes[dimension]));
        for &dimension in kept {
            extents.push(self.times(view.strides()[dimension], steps[dimension]));
        }
        self.define_view(op.results[0], view.base, &extents);
    }

    /// Fails unless `count` indices from `first`, `step` apart, are all below `bound`.
    fn require_within(&mut self, [first, count, step]: [Extent; 3], bound: Extent, site: SiteId) {
        self.require_that(count, IntCC::SignedGreaterThanOrEqual, Extent::Static(0), site);
        let [first, count, step] = [first, count, step].map(|extent| self.extent(extent));
        self.when(count, |this| {
            let steps = this.b.ins().iadd_imm_s(count, -1);
            let (distance, overflows) = this.b.ins().smul_overflow(steps, step);
            let fits = this.b.ins().bxor_imm_u(overflows, 1);
            this.require(fits, site);
            let last = this.b.ins().iadd(first, distance);
            for index in [first, last] {
                this.require_that(Extent::Dynamic(index), IntCC::UnsignedLessThan, bound, site);
            }
        });
    }

    pub(super) fn reinterpret(&mut self, op: &Op, window: &Window) {
        let extents = [&window.offsets, &window.sizes, &window.strides].map(|list| self.mixed(list)).concat();
        self.define_view(op.results[0], self.number(op.operands[0]), &extents);
    }

    pub(super) fn metadata(&mut self, op: &Op) {
        let view = self.view(op.operands[0]);
        self.define(op.results[0], view.base);
        for (&result, &extent) in op.results[1..].iter().zip(&view.extents) {
            let number = self.extent(extent);
            self.define(result, number);
        }
    }
}
