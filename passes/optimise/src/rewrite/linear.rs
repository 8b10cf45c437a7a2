//! Reads the formulas of a cone as linear algebra: sums, scalings, products and powers over one ring.
//!
//! | Formula | Becomes |
//! |---|---|
//! | `A - k * k^T / m` | A, plus a scaled product of an n×1 and a 1×n matrix |
//! | `P .* d` | A diagonal matrix times P |
//! | `A .+ 1` | A, plus the product of a column and a row of ones |
//! | `sum(P)`, `+%P` | The product of P and a vector of ones |
//! | `exp(P)` | Itself, as it is not linear |
//!
//! The two are equal only under some [`Conditions`]. The small vectors that the terms need are built as ops before the
//! root, and are left to die if no plan takes them.

mod maps;
mod recognise;

use blastoff_dialects::formula::{BuildFormulas, Combine, Formula, Input, Role};
use blastoff_dialects::ops::{graphblas, math};
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Builder, Op, TypeKind, Value};
use egg::Id;
use rustc_hash::FxHashMap;

use self::recognise::{rejected_number, uniform_value, varying_axis};
use super::cone::Cone;
use super::polynomial::{Factor, FactorRole, Monomial, Varies, monomials};
use crate::egraph::analysis::Kind;
use crate::egraph::export::size_value;
use crate::egraph::import::Terms;
use crate::egraph::language::{ItemId, Node};
use crate::expand::{Filled, ring_of_power};
use crate::ring::{Operator, Ring, as_number, number_in, read, readings};

/// A cone's linear algebra, and what must hold for it to be right.
#[derive(Default)]
pub(super) struct Conditions<'m> {
    /// Each term as it is written, with the same as linear algebra.
    pub(super) equal_terms: Vec<[Id; 2]>,
    /// Backgrounds that must agree.
    pub(super) equal_numbers: Vec<[Value<'m>; 2]>,
    /// Whether floats are distributed over a sum or scaled, and so the next two must be finite.
    pub(super) distributes: bool,
    /// Whether a sum of floats is taken before a factor is multiplied in, as it is in any plan for a reduction.
    pub(super) sums_first: bool,
    pub(super) finite_numbers: Vec<Value<'m>>,
    pub(super) finite_tensors: Vec<Id>,
    /// For each formula of integers that is now computed in floats, a total that bounds its entries. If that fits in an
    /// integer, none of them has wrapped.
    pub(super) integer_bounds: Vec<Id>,
}

/// Reads each product and sum of a cone, whose ops are in `terms` already. With `may_distribute` false, floats are only
/// regrouped.
pub(super) fn open<'m>(
    b: Builder<'m>,
    terms: &mut Terms<'m>,
    cone: &Cone<'m>,
    may_distribute: bool,
) -> Conditions<'m> {
    let mut conditions = Conditions::default();
    // What lies under a product that was read is read as part of it.
    let mut covered = Vec::new();
    for &op in cone.large.iter().chain([&cone.root]).rev() {
        let Some((ring, drops_zeros)) = ring_of(b, cone, op).filter(|_| !covered.contains(&op)) else {
            continue;
        };
        let (ring_term, opened) = (terms.general_ring(ring), FxHashMap::default());
        let by_value = drops_zeros || op.result(0).ty().is_number();
        let conditions = &mut conditions;
        let mut opener =
            Opener { b, terms, cone, conditions, ring, ring_term, by_value, may_distribute, opened };
        if let Some(mut linear) = opener.root(op) {
            covered.extend(
                opener.opened.keys().filter_map(|(tensor, _)| tensor.definition()).filter(|&it| it != op),
            );
            if drops_zeros {
                linear = terms.add(Node::NonZero([ring_term, linear]));
            }
            let written = terms.ops.iter().find(|(known, _)| *known == op).expect("the cone has been read").1;
            conditions.equal_terms.push([written, linear]);
        }
    }
    conditions
}

/// The ring in which an op is linear, and whether the op leaves out the results that are its zero.
fn ring_of<'m>(b: Builder<'m>, cone: &Cone<'m>, op: Op<'m>) -> Option<(Ring<'m>, bool)> {
    let of_product = |op: Op<'m>| match Formula::of(op) {
        Some(Formula::Multiply { semiring, .. }) => Ring::general(semiring),
        _ if op.name() == graphblas::POWER => ring_of_power(op),
        _ => None,
    };
    let (monoid, drops_zeros) = match Formula::of(op) {
        Some(Formula::ReduceToScalar { monoid, .. }) => (monoid, false),
        Some(Formula::ReduceToVector { monoid, counts: false, drop_identity, .. }) => (monoid, drop_identity),
        _ => return of_product(op).map(|ring| (ring, ring.semiring.drop_identity)),
    };
    let inner = cone.large.iter().rev().filter_map(|&op| of_product(op)).find(|ring| ring.sums_as(monoid));
    Some((inner.or_else(|| Ring::arithmetic_of(b, monoid))?, drops_zeros))
}

/// How a tensor is to be read.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct View<'m> {
    /// The constant as which each entry is read.
    reading: Option<Attribute<'m>>,
    /// The value where it has no entry, unless that is the ring's zero.
    absent: Option<Value<'m>>,
    is_transposed: bool,
    /// Whether it is part of a formula of integers, while the ring is of floats.
    is_widened: bool,
    /// Whether every number in it is to be made positive.
    is_absolute: bool,
}

struct Opener<'a, 'm> {
    b: Builder<'m>,
    terms: &'a mut Terms<'m>,
    cone: &'a Cone<'m>,
    conditions: &'a mut Conditions<'m>,
    ring: Ring<'m>,
    ring_term: Id,
    /// Whether only values matter. If not, a stored zero differs from no entry, as it does in Python and the dialect,
    /// and only formulas that drop nothing are linear.
    by_value: bool,
    may_distribute: bool,
    /// The tensors that were found to be linear.
    opened: FxHashMap<(Value<'m>, View<'m>), Id>,
}

impl<'m> Opener<'_, 'm> {
    fn root(&mut self, op: Op<'m>) -> Option<Id> {
        let (input, axis) = match Formula::of(op) {
            Some(Formula::ReduceToScalar { input, .. }) if rank(input.ty()) == 2 => (input, 1),
            Some(Formula::ReduceToVector { input, axis, .. }) => (input, axis),
            _ => return self.product_or_power(op, View::default()),
        };
        (self.by_value || !self.ring.semiring.drop_identity).then_some(())?;
        let sums_first = self.ring.is_arithmetic() && self.ring.ty().is_float();
        (self.may_distribute || !sums_first).then_some(())?;
        let ones = self.ones_along(input, axis)?;
        // Where there is only a background to take out, to count it is as quick and loses no digits.
        let matrix = match Filled::of(input).filter(|_| self.by_value) {
            Some(filled) => self.structure(filled.stored, self.with_gaps(View::default(), &filled))?,
            None => self.structure(input, View::default())?,
        };
        self.conditions.distributes |= sums_first;
        self.conditions.sums_first |= sums_first;
        let sums = if axis == 1 { self.product(matrix, ones) } else { self.product(ones, matrix) };
        if rank(op.result(0).ty()) > 0 {
            return Some(sums);
        }
        let operator = self.terms.operator(op, Kind::Other);
        Some(self.terms.add(Node::Total([operator, sums])))
    }

    /// The term of a tensor: its linear structure if it has one, and else the tensor itself.
    fn matrix(&mut self, tensor: Value<'m>, view: View<'m>) -> Id {
        self.structure(tensor, view).unwrap_or_else(|| self.leaf(tensor, view))
    }

    fn structure(&mut self, tensor: Value<'m>, view: View<'m>) -> Option<Id> {
        if let Some(&known) = self.opened.get(&(tensor, view)) {
            return Some(known);
        }
        let (op, element) = (self.cone.op_of(tensor)?, tensor.ty().element());
        let can_widen = element.kind() == TypeKind::Integer(64)
            && self.ring.ty().is_float()
            && (self.ring.is_arithmetic() || self.ring.only_chooses());
        let term = match view.reading {
            _ if let Some(axis) = varying_axis(tensor).filter(|_| self.by_value) => {
                self.repeated(tensor, axis, view)?
            }
            Some(constant) if uniform_value(tensor) == number_in(constant) => {
                self.structure(tensor, View { reading: None, ..view })?
            }
            Some(_) => return None,
            None if can_widen && !view.is_widened => self.widened(tensor, view)?,
            None if can_widen || element == self.ring.ty() => self.formula(op, view)?,
            None => return None,
        };
        Some(*self.opened.entry((tensor, view)).or_insert(term))
    }

    /// A matrix that only repeats a vector, as the product of that and ones.
    fn repeated(&mut self, tensor: Value<'m>, axis: usize, view: View<'m>) -> Option<Id> {
        let ty = view.reading.and_then(Attribute::ty).unwrap_or(tensor.ty().element());
        let default = self.b.convert(view.absent.unwrap_or_else(|| self.ring.zero(self.b)), ty);
        // An integer cannot hold every background.
        if ty != self.ring.ty() {
            self.agree(view.absent, Some(default))?;
        }
        let function = Role::TransformOut.region(self.b, &[ty], |_, entry| entry[0]);
        let factors = vec![Factor {
            value: function.argument(0),
            varies: Varies::Along(axis),
            role: FactorRole::Multiplier,
        }];
        let input = Input { tensor, default, stored: view.reading, required: false };
        self.polynomial(tensor, function, &[input], &[Monomial { factors, ..Monomial::default() }], view)
    }

    /// The inputs of a sum, without the masks that only spare one where another would absorb it, as 1 does under `or`.
    fn unmasked_terms(&self, inputs: &[Input<'m>], terms: &[Monomial<'m>]) -> Vec<Input<'m>> {
        let absorbs = |kept: &Input<'m>, spared: &Input<'m>| {
            let [kept, spared] = [kept, spared].map(|input| input.stored.and_then(number_in));
            match (self.ring.operators()[0], kept.zip(spared)) {
                (Some(Operator::Or), Some((kept, _))) => kept != 0.0,
                (Some(Operator::Min), Some((kept, spared))) => kept <= spared,
                (Some(Operator::Max), Some((kept, spared))) => kept >= spared,
                _ => false,
            }
        };
        let is_plain_sum = terms.len() == inputs.len() && is_sum_of_matrices(terms);
        let unmasked = |input: &Input<'m>| match self.cone.op_of(input.tensor).and_then(Formula::of) {
            Some(Formula::Mask { input: tensor, mask })
                if is_plain_sum
                    && mask.complement
                    && inputs.iter().any(|it| it.tensor == mask.tensor && absorbs(it, input)) =>
            {
                Input { tensor, ..*input }
            }
            _ => *input,
        };
        inputs.iter().map(unmasked).collect()
    }

    /// Takes off a factor of a product the mask that only spares it where the other factor is zero.
    fn unmask_factors(&mut self, combine: &mut Combine<'m>) {
        let is_product =
            self.ring.is_arithmetic() && Operator::of_region(combine.function) == Some(Operator::Multiply);
        for side in (0..2).filter(|_| is_product) {
            let (own, other) = (combine.inputs[side], combine.inputs[1 - side]);
            if let Some(Formula::Mask { input, mask }) = self.cone.op_of(own.tensor).and_then(Formula::of)
                && let Some(filled) =
                    Filled::of(mask.tensor).filter(|it| !mask.complement && it.stored == other.tensor)
            {
                let (b, zero) = (self.b, self.b.number(other.default.ty(), 0));
                let spared = filled.condition.map_or(zero, |is_full| b.select(is_full, zero, other.default));
                self.conditions.equal_numbers.push([spared, zero]);
                combine.inputs[side].tensor = input;
            }
        }
    }

    /// A formula of integers in floats, which is right unless it would have wrapped.
    fn widened(&mut self, tensor: Value<'m>, view: View<'m>) -> Option<Id> {
        let term = self.structure(tensor, View { is_widened: true, ..view })?;
        if self.ring.only_chooses() {
            return Some(term);
        }
        let absolute = self
            .structure(tensor, View { is_widened: true, is_absolute: true, is_transposed: false, ..view })?;
        let ones = self.ones_vector(tensor, 1)?;
        let total = self.b.formula(Formula::ReduceToScalar { input: ones, monoid: self.ring.semiring.sum });
        let (operator, ones) = (self.terms.operator(total.definition()?, Kind::Other), self.helper(ones));
        let sums = self.product(absolute, ones);
        self.conditions.integer_bounds.push(self.terms.add(Node::Total([operator, sums])));
        Some(term)
    }

    fn formula(&mut self, op: Op<'m>, view: View<'m>) -> Option<Id> {
        let tensor = op.result(0);
        let varies = |input: &Input<'m>| varying_axis(input.tensor).map_or(Varies::Everywhere, Varies::Along);
        let plain = |tensor, default| Input { tensor, default, stored: None, required: false };
        match Formula::of(op) {
            None | Some(Formula::Multiply { .. }) => self.product_or_power(op, view),
            Some(Formula::Transpose { input }) => {
                Some(self.matrix(input, View { is_transposed: !view.is_transposed, ..view }))
            }
            Some(Formula::Apply { input, function }) if !self.by_value => {
                let terms = monomials(function, &[Varies::Everywhere], self.ring)?;
                terms.iter().all(|term| term.matrix.is_some()).then_some(())?;
                self.polynomial(tensor, function, &[plain(input, self.ring.zero(self.b))], &terms, view)
            }
            Some(Formula::Apply { input, function }) => {
                let (terms, default) =
                    (monomials(function, &[Varies::Everywhere], self.ring)?, self.background(input));
                self.agree(view.absent, Some(self.b.evaluate(function, &[default])))?;
                self.polynomial(tensor, function, &[plain(input, default)], &terms, view)
            }
            Some(Formula::Union { .. })
                if let Some(filled) = Filled::of(tensor).filter(|_| self.by_value) =>
            {
                self.may_open(view)?;
                Some(self.matrix(filled.stored, self.with_gaps(view, &filled)))
            }
            Some(Formula::Union { a, b, function }) if view.absent.is_none() => {
                // An entry on one side only is copied, so the function must be the plain sum.
                let terms = monomials(function, &[Varies::Everywhere; 2], self.ring)?;
                (terms.len() == 2 && is_sum_of_matrices(&terms)).then_some(())?;
                self.polynomial(
                    tensor,
                    function,
                    &[a, b].map(|side| plain(side, self.ring.zero(self.b))),
                    &terms,
                    view,
                )
            }
            Some(Formula::Broadcast { input, axis, .. }) => {
                let (vector, ones) =
                    (self.leaf(input, View { is_transposed: false, ..view }), self.ones_along(tensor, axis)?);
                Some(self.outer(if (axis == 1) != view.is_transposed {
                    [vector, ones]
                } else {
                    [ones, vector]
                }))
            }
            _ if !self.by_value => None,
            Some(Formula::Select { input, test }) => {
                self.agree(view.absent, Some(rejected_number(test)?))?;
                Some(self.matrix(input, view))
            }
            Some(Formula::Mask { input, mask }) if view.absent.is_none() => {
                let (b, axis) = (self.b, varying_axis(mask.tensor)?);
                let function =
                    Role::TransformOut.region(b, &[self.ring.ty(), b.bool_type()], |_, pair| pair[0]);
                let role = FactorRole::Switch(!mask.complement);
                let factors = vec![Factor { value: function.argument(1), varies: Varies::Along(axis), role }];
                let pattern =
                    Input { stored: Some(b.bool_attribute(true)), ..plain(mask.tensor, b.bool(false)) };
                let term = Monomial { matrix: Some(0), factors, is_negated: false };
                self.polynomial(tensor, function, &[plain(input, self.ring.zero(b)), pattern], &[term], view)
            }
            Some(Formula::Combine(mut combine)) => {
                self.unmask_factors(&mut combine);
                let terms = monomials(
                    combine.function,
                    &combine.inputs.iter().map(varies).collect::<Vec<_>>(),
                    self.ring,
                )?;
                self.agree(view.absent, Some(combine.background))?;
                self.polynomial(
                    tensor,
                    combine.function,
                    &self.unmasked_terms(&combine.inputs, &terms),
                    &terms,
                    view,
                )
            }
            _ => None,
        }
    }

    fn product_or_power(&mut self, op: Op<'m>, view: View<'m>) -> Option<Id> {
        let (own, [left, right]) = match Formula::of(op) {
            Some(Formula::Multiply { semiring, .. }) => (Ring::general(semiring)?, readings(semiring)),
            Some(_) => return None,
            None => (ring_of_power(op)?, [None; 2]),
        };
        let is_same = if view.is_widened {
            own.operators() == self.ring.operators() && own.zero_constant() == self.ring.zero_constant()
        } else {
            own.operator_terms() == self.ring.operator_terms()
        };
        (is_same && view.absent.is_none() && (self.by_value || !own.semiring.drop_identity)).then_some(())?;
        let first = self.matrix(op.operand(0), View { reading: left, ..view });
        if op.name() == graphblas::POWER {
            let exponent = self.terms.size(crate::egraph::language::Size::Given(op.operand(1)));
            let (exponent, identity) = (self.terms.add(Node::Item(exponent)), self.leaf(op.operand(2), view));
            return Some(self.terms.add(Node::Power([self.ring_term, exponent, first, identity])));
        }
        let second = self.matrix(op.operand(1), View { reading: right, ..view });
        Some(if view.is_transposed { self.product(second, first) } else { self.product(first, second) })
    }

    /// A tensor that is not looked into. A background that is not zero is split off it as a term of rank one.
    fn leaf(&mut self, tensor: Value<'m>, view: View<'m>) -> Id {
        let (b, ty) = (self.b, self.ring.ty());
        let splits = view
            .absent
            .filter(|_| self.ring.is_arithmetic() && rank(tensor.ty()) == 2)
            .map(|it| b.convert(it, ty));
        if splits.is_none() && self.agree(view.absent, None).is_none() {
            // The backgrounds are known to differ, so this reading gets a condition that never holds.
            self.conditions.equal_numbers.push([b.bool(false), b.bool(true)]);
        }
        let (mut term, mut reading) = (self.terms.tensor(tensor).0, view.reading);
        if self.ring.is_arithmetic() && reading.is_none() && tensor.ty().element().is_float() {
            self.conditions.finite_tensors.push(term);
        }
        self.conditions.finite_numbers.extend(reading.map(|constant| b.constant(constant)));
        if splits.is_some() || view.is_absolute {
            let function = Role::TransformOut.region(b, &[tensor.ty().element()], |b, entry| {
                let entry = read(b, entry[0], reading, ty);
                let entry = splits.map_or(entry, |background| subtract(b, entry, background));
                if view.is_absolute { b.unary(math::ABSF, entry) } else { entry }
            });
            (term, reading) = (self.helper(b.formula(Formula::Apply { input: tensor, function })), None);
        }
        let reading = self.terms.reading(reading);
        term = self.terms.add(Node::Read([self.ring_term, reading, term]));
        if view.is_transposed && rank(tensor.ty()) == 2 {
            term = self.terms.add(Node::Transpose(term));
        }
        let Some(background) = splits else { return term };
        let ones = [0, 1].map(|axis| {
            self.ones_along(tensor, axis ^ usize::from(view.is_transposed)).expect("arithmetic has a one")
        });
        let everywhere = self.outer(ones);
        let scaled = self.scaled(background, everywhere, view);
        self.terms.add(Node::Sum([self.ring_term, term, scaled]))
    }

    /// Whether sums and scalings may be read, which in floats has its conditions.
    fn may_open(&mut self, view: View<'m>) -> Option<()> {
        let is_exact = !self.ring.ty().is_float() || view.is_absolute;
        self.conditions.distributes |= !is_exact && self.may_distribute;
        (is_exact || self.may_distribute).then_some(())
    }

    /// Requires two backgrounds to be equal, unless they are constants that differ. `None` is the ring's zero.
    fn agree(&mut self, a: Option<Value<'m>>, b: Option<Value<'m>>) -> Option<()> {
        let constant = |number: Option<Value<'m>>| number.map_or(self.ring.zero_constant(), as_number);
        match (constant(a), constant(b)) {
            _ if a == b => {}
            (Some(a), Some(b)) => (a == b).then_some(())?,
            _ => {
                let value = |number: Option<Value<'m>>| {
                    self.b.convert(number.unwrap_or_else(|| self.ring.zero(self.b)), self.ring.ty())
                };
                self.conditions.equal_numbers.push([a, b].map(value));
            }
        }
        Some(())
    }

    fn unless_zero(&self, number: Value<'m>) -> Option<Value<'m>> {
        Some(number)
            .filter(|&number| as_number(number).is_none() || as_number(number) != self.ring.zero_constant())
    }

    fn with_gaps(&self, view: View<'m>, filled: &Filled<'m>) -> View<'m> {
        View {
            absent: self
                .unless_zero(filled.gap(self.b, view.absent.unwrap_or_else(|| self.ring.zero(self.b)))),
            ..view
        }
    }

    /// The value that the absent entries of a tensor most likely stand for.
    fn background(&self, tensor: Value<'m>) -> Value<'m> {
        match self.cone.op_of(tensor).and_then(Formula::of) {
            Some(Formula::Combine(combine)) => combine.background,
            Some(Formula::Select { test, .. }) if let Some(number) = rejected_number(test) => {
                number.constant().map_or(number, |it| self.b.constant(it))
            }
            Some(Formula::Apply { input, function }) if function.argument_count() == 1 => {
                self.b.evaluate(function, &[self.background(input)])
            }
            Some(
                Formula::Transpose { input } | Formula::Select { input, .. } | Formula::Mask { input, .. },
            ) => self.background(input),
            _ if tensor.ty().element() == self.ring.ty() => self.ring.zero(self.b),
            _ => self.b.number(tensor.ty().element(), 0),
        }
    }

    fn product(&mut self, left: Id, right: Id) -> Id {
        self.terms.add(Node::Product([self.ring_term, left, right]))
    }

    /// A column times a row.
    fn outer(&mut self, vectors: [Id; 2]) -> Id {
        let [column, row] = [0, 1].map(|side| {
            let axis = self.terms.axis(1 - side);
            self.terms.add(Node::AsMatrix([axis, vectors[side]]))
        });
        self.product(column, row)
    }

    fn scaled(&mut self, number: Value<'m>, matrix: Id, view: View<'m>) -> Id {
        self.conditions.finite_numbers.push(number);
        self.conditions.distributes |= self.ring.ty().is_float() && !view.is_absolute;
        let number =
            self.terms.number(if view.is_absolute { self.b.unary(math::ABSF, number) } else { number });
        self.terms.add(Node::Scale([self.ring_term, number, matrix]))
    }

    /// A vector of ones that is as long as an axis of a matrix.
    fn ones_along(&mut self, matrix: Value<'m>, axis: usize) -> Option<Id> {
        self.ones_vector(matrix, axis).map(|ones| self.helper(ones))
    }

    fn ones_vector(&mut self, matrix: Value<'m>, axis: usize) -> Option<Value<'m>> {
        let (value, sizes) = (self.ring.one(self.b)?, vec![self.size(matrix, axis)]);
        Some(self.b.formula(Formula::Fill { value, sizes, condition: None }))
    }

    fn size(&mut self, matrix: Value<'m>, axis: usize) -> Value<'m> {
        let size: ItemId = self.terms.tensor(matrix).1[axis];
        let value = size_value(self.b, &self.terms.items, size);
        self.terms.identify(value, size);
        value
    }

    /// The term of a formula that was just built.
    fn helper(&mut self, tensor: Value<'m>) -> Id {
        self.terms.read(tensor.definition().expect("it is the result of a formula"))
    }
}

/// Whether each term is another matrix, with no factor.
fn is_sum_of_matrices(terms: &[Monomial<'_>]) -> bool {
    let is_bare = |term: &Monomial<'_>| term.matrix.is_some() && term.factors.is_empty() && !term.is_negated;
    (0..terms.len())
        .all(|at| is_bare(&terms[at]) && terms[..at].iter().all(|other| other.matrix != terms[at].matrix))
}

fn subtract<'m>(b: Builder<'m>, x: Value<'m>, y: Value<'m>) -> Value<'m> {
    if x.ty().is_float() { b.subf(x, y) } else { b.subi(x, y) }
}
