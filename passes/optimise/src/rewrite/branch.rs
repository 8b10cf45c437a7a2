//! Puts a cone's plans behind a test, which takes the cheapest whose conditions hold, or else the cone as written.
//!
//! The test is the estimator itself, on the real sizes and counts of the operands. It takes constant time. Only the
//! conditions of a plan that wins it are looked at, as those take a pass over the operands.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::{graphblas, math};
use blastoff_ir::{Builder, Compare, Diagnostic, Module, Op, Severity, Value, Variable};
use egg::Id;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::cone::{Cone, diagonal_operand};
use super::linear::{self, Conditions};
use super::plans::{self, LEAST_GAIN, Plan};
use crate::Options;
use crate::costs::wording::Advice;
use crate::egraph::analysis::{Measures, figures_of};
use crate::egraph::draw;
use crate::egraph::export::{Exporter, size_value};
use crate::egraph::import::{Terms, source_of_entries};
use crate::egraph::language::{Item, ItemId, Node, Size};
use crate::estimate::{Amount, Figures, Skew, fullness_condition};
use crate::options::{FALLBACK_ATTRIBUTE, PLAN_ATTRIBUTE};

/// Gives a cone its plans, and says whether it had any.
pub(super) fn replace<'m>(
    module: &'m Module,
    options: Options,
    function: Op<'m>,
    cone: &Cone<'m>,
    mut dice: Option<&mut Rng>,
) -> bool {
    let (b, mut terms) = (module.before(cone.last()).located(cone.root.location()), Terms::new());
    let earlier = cone.last().previous();
    cone.large.iter().for_each(|&op| _ = terms.read(op));
    let root = terms.read(cone.root);
    let mut readings = vec![linear::open(b, &mut terms, cone, true)];
    if readings[0].distributes {
        readings.push(linear::open(b, &mut terms, cone, false));
    }
    if let Some((_, matrix, length)) = diagonal_operand(cone.root) {
        let ((matrix, shape), length) = (terms.tensor(matrix), terms.size(Size::Given(length)));
        terms.stretchable.push([shape[0], length]);
        let unmasked = terms.add(Node::Diagonal(matrix));
        readings.iter_mut().for_each(|conditions| conditions.equal_terms.push([root, unmasked]));
    }

    // Plans with fewer conditions come last, and stand in for the same plan with more.
    let mut found: Vec<(Plan, &Conditions<'m>)> = Vec::new();
    for conditions in &readings {
        for plan in plans::better(&terms, root, conditions, dice.as_deref_mut()) {
            found.retain(|(known, _)| known.fingerprint != plan.fingerprint);
            found.push((plan, conditions));
        }
    }
    for (plan, conditions) in &found {
        let proviso =
            if plan.needs_finite_operands(conditions) { ", if all its operands are finite" } else { "" };
        options.remark(module, cone.root, || {
            format!("rewritten by {} where that is cheaper{proviso}", plan.rules())
        });
        options.drawing(module, cone.root, || {
            draw::dot(function, &terms, &plan.instance, &plan.chosen, &plan.rules())
        });
    }
    if found.iter().any(|(plan, _)| plan.search.was_cut_short)
        && found.iter().all(|(plan, _)| is_still_large(plan))
    {
        options.note(module, || {
            let message = "this formula is too long for all its cheaper orders to be tried";
            Diagnostic::new(Severity::Note, cone.root.location().span(), message)
                .with_hint(Advice::WritePower.text(options.notation))
        });
    }
    let mut next = cone.last();
    if !found.is_empty() {
        let value = Brancher::new(b, &terms, cone, root, &found, dice).emit(b, 0);
        next = value.definition().expect("it is the result of a branch");
        module.replace(cone.last(), &[value]);
        cone.tail.iter().rev().chain([&cone.root]).skip(1).for_each(|&op| module.erase(op));
    }
    // What was built for the terms and is not used must not count as a use of the cone's operands.
    let built =
        std::iter::successors(next.previous(), |op| op.previous()).take_while(|&op| Some(op) != earlier);
    for op in built.collect::<Vec<_>>() {
        let is_term = terms.ops.iter().any(|(known, _)| *known == op) && !cone.large.contains(&op);
        let is_condition = found.is_empty() && op.name() == graphblas::REDUCE_TO_SCALAR_GENERIC;
        if (is_term || is_condition) && op.is_unused() {
            module.erase(op);
        }
    }
    !found.is_empty()
}

fn is_still_large(plan: &Plan) -> bool {
    let mut members = plan.chosen.placement.kernels.iter().flat_map(|kernel| &kernel.members);
    members.any(|&(class, _)| plan.instance.egraph[class].data.figures.is_large())
}

struct Brancher<'a, 'm> {
    terms: &'a Terms<'m>,
    cone: &'a Cone<'m>,
    plans: &'a [(Plan, &'a Conditions<'m>)],
    /// The estimated work of each plan, and whether it wins the test.
    outcomes: Vec<(Amount<'m>, Value<'m>)>,
    /// In a loop: how much work the plans have done so far.
    spent: Option<Variable<'m>>,
}

impl<'a, 'm> Brancher<'a, 'm> {
    fn new(
        b: Builder<'m>,
        terms: &'a Terms<'m>,
        cone: &'a Cone<'m>,
        root: Id,
        plans: &'a [(Plan, &'a Conditions<'m>)],
        mut dice: Option<&mut Rng>,
    ) -> Self {
        let actual = Actual::new(b, terms);
        let (repeat, invariant) = cone.invariants().unzip();
        let kept: Vec<_> =
            terms.ops.iter().filter(|(op, _)| invariant.iter().flatten().any(|it| it == op)).collect();
        let is_read_by_others =
            |op: &Op<'m>| op.result(0).uses().iter().any(|it| kept.iter().all(|(other, _)| *other != it.op));
        let stored: Vec<_> =
            kept.iter().filter(|(op, _)| is_read_by_others(op)).map(|(_, term)| *term).collect();
        let written = plans::as_written(terms, root, &stored, &plans::scenarios(terms)[0]);
        let is_invariant = |class| kept.iter().any(|(_, term)| written.instance.class_of(*term) == class);

        // As written, a loop computes its invariants once, and then reads them in each round. As in renting skis until
        // the rent has reached their price, plans are taken until they have cost what that could at worst.
        let mut to_beat = actual.work(&written, Skew::CAUTIOUS, |class| !is_invariant(class));
        let spent =
            repeat.map(|repeat| b.module().before(repeat)).map(|outside| outside.variable(outside.f64(0.0)));
        if let Some(spent) = spent {
            to_beat = to_beat
                + (actual.work(&written, Skew::WORST, is_invariant) - Amount::computed(b, spent.get(b)))
                    .max(0.0);
        }
        let works: Vec<_> =
            plans.iter().map(|(plan, _)| actual.work(plan, Skew::CAUTIOUS, |_| true)).collect();
        let is_unstretched = all(
            b,
            terms
                .stretchable
                .iter()
                .map(|pair| b.compare(Compare::Eq, actual.sizes[&pair[0]], actual.sizes[&pair[1]])),
        );
        let outcomes = works.iter().enumerate().map(|(place, &work)| {
            let rival =
                works[place + 1..].iter().fold(to_beat / LEAST_GAIN, |least, &later| least.min(later));
            let wins = match &mut dice {
                Some(dice) => b.bool(dice.u8(..4) > 0),
                None => b.compare(Compare::Le, work.value(b), rival.value(b)),
            };
            (work, b.andi(wins, is_unstretched))
        });
        Self { terms, cone, plans, outcomes: outcomes.collect(), spent }
    }

    /// The branch among the plans from one on, and its value.
    fn emit(&self, b: Builder<'m>, place: usize) -> Value<'m> {
        let Some((plan, conditions)) = self.plans.get(place) else {
            self.spent.into_iter().for_each(|spent| spent.set(b, b.f64(f64::MAX)));
            return self.cone.finish(b, self.cone.copy(b));
        };
        let (work, wins) = self.outcomes[place];
        let exporter = || Exporter::new(&self.terms.items, &plan.instance.egraph, &plan.chosen.choice);
        let is_taken =
            b.if_else(wins, |b| vec![hold(b, plan, conditions, exporter())], |b| vec![b.bool(false)])[0];
        let take = |b: Builder<'m>| {
            self.spent.into_iter().for_each(|spent| spent.set(b, b.addf(spent.get(b), work.value(b))));
            let value = exporter().value(b, plan.root);
            // A plan may be an operand itself, whose type is not this branch's to change.
            let value = if value.is_unused() && value.block() == b.block() {
                value
            } else {
                b.apply(value, |_, entry| entry[0])
            };
            value.set_type(self.cone.root.result(0).ty());
            vec![self.cone.finish(b, value)]
        };
        let value = b.if_else(is_taken, take, |b| vec![self.emit(b, place + 1)])[0];
        let choice = value.definition().expect("it is the result of a branch");
        choice.set_attribute(PLAN_ATTRIBUTE, b.unit_attribute());
        if place + 1 == self.plans.len() {
            choice.set_attribute(FALLBACK_ATTRIBUTE, b.i64_attribute(1));
        }
        value
    }
}

/// Whether the conditions of a plan hold.
fn hold<'m>(
    b: Builder<'m>,
    plan: &Plan,
    conditions: &Conditions<'m>,
    mut exporter: Exporter<'_, 'm>,
) -> Value<'m> {
    let is_below = |b: Builder<'m>, number: Value<'m>, limit: f64| {
        b.compare(Compare::Lt, b.unary(math::ABSF, number), b.constant(b.float_attribute(number.ty(), limit)))
    };
    let mut tests: Vec<_> =
        conditions.equal_numbers.iter().map(|&[x, y]| b.compare(Compare::Eq, x, y)).collect();
    let mut value = |term: &Id| exporter.value(b, plan.instance.class_of(*term));
    // The bound is a sum of floats, which may have been rounded down.
    tests.extend(
        conditions.integer_bounds.iter().map(|bound| is_below(b, value(bound), 0.99 * i64::MAX as f64)),
    );
    if plan.needs_finite_operands(conditions) {
        let numbers = conditions.finite_numbers.iter().filter(|number| number.ty().is_float());
        tests.extend(numbers.map(|&number| is_below(b, number, f64::INFINITY)));
        tests.extend(conditions.finite_tensors.iter().map(|tensor| {
            let strays = b.filter(value(tensor), |b, entry| b.not(is_below(b, entry[0], f64::INFINITY)));
            b.compare(Compare::Eq, b.count(strays), b.index(0))
        }));
    }
    all(b, tests.into_iter())
}

fn all<'m>(b: Builder<'m>, conditions: impl Iterator<Item = Value<'m>>) -> Value<'m> {
    conditions.fold(b.bool(true), |all, each| b.andi(all, each))
}

/// The sizes and counts that the program has at the root.
struct Actual<'a, 'm> {
    b: Builder<'m>,
    terms: &'a Terms<'m>,
    sizes: FxHashMap<ItemId, Value<'m>>,
}

impl<'a, 'm> Actual<'a, 'm> {
    fn new(b: Builder<'m>, terms: &'a Terms<'m>) -> Self {
        let sizes =
            (0..terms.items.len()).filter(|&place| matches!(terms.items[place], Item::Size(_))).map(ItemId);
        Self { b, terms, sizes: sizes.map(|size| (size, size_value(b, &terms.items, size))).collect() }
    }

    /// The work of those classes of a plan that pass a test.
    fn work(&self, plan: &Plan, skew: Skew, counts: impl Fn(Id) -> bool) -> Amount<'m> {
        let (egraph, chosen) = (&plan.instance.egraph, &plan.chosen);
        let mut measured = Measured { actual: self, plan, skew, figures: FxHashMap::default() };
        let roots: Vec<_> = chosen.placement.kernels.iter().flat_map(|kernel| kernel.roots.clone()).collect();
        for class in chosen.choice.reached(&roots).unwrap_or_default() {
            let figures = match chosen.choice[class] {
                Node::Item(item) if let Item::Tensor(tensor, shape) = self.terms.items[item.0] => {
                    let entries = Amount::computed(self.b, self.b.count(source_of_entries(tensor).0));
                    Figures::within(shape.map(|size| measured.size(size)), entries)
                }
                ref node => figures_of(egraph, node, &measured),
            };
            measured.figures.insert(class, figures);
        }
        chosen.placement.work(egraph, &chosen.choice, &measured, counts)
    }
}

/// The figures of one plan's classes, as the program computes them.
struct Measured<'a, 'm> {
    actual: &'a Actual<'a, 'm>,
    plan: &'a Plan,
    skew: Skew,
    figures: FxHashMap<Id, Figures<'m>>,
}

impl<'m> Measures<'m> for Measured<'_, 'm> {
    fn figures(&self, class: Id) -> Figures<'m> {
        self.figures[&class]
    }

    fn size(&self, size: ItemId) -> Amount<'m> {
        if size <= ItemId::ONE {
            1.0.into()
        } else {
            Amount::computed(self.actual.b, self.actual.sizes[&size])
        }
    }

    fn is_full(&self, operator: Id) -> Option<Amount<'m>> {
        let Node::Item(item) = self.plan.instance.egraph[operator].nodes[0] else { return None };
        let Item::Operator(op) = self.actual.terms.items[item.0] else { return None };
        Some(Amount::computed(self.actual.b, fullness_condition(&Formula::of(op)?)?))
    }

    fn skew(&self) -> Skew {
        self.skew
    }
}
