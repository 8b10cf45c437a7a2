//! `graphblas-order-chains`: multiplies a chain of matrices from its narrow end.
//!
//! `A * B * X` is read from the left, which makes the n×n product first even if X has three columns. Shapes are
//! known only at run time, so the chain becomes a branch on them: from the narrow end, or else as it was written.
//! An end also counts as narrow if it has about one entry a row, like a diagonal or a few sources in an n×n matrix.
//! A chain that ends in a vector or a sum needs no test, and is left to rewriting.

mod diagonal;

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Semiring};
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Builder, Compare, Diagnostic, Mapping, Module, Op, Value};
use fastrand::Rng;
use rustc_hash::FxHashSet;

use self::diagonal::Diagonal;
use crate::Options;
use crate::effects::Effects;
use crate::laws::{Lawbook, readings, respecialise};
use crate::timeline::Timeline;

/// The most products in a chain.
const LONGEST: usize = 8;
/// How many times narrower one end must be than the other. Where they are about alike, the author knows best.
const NARROWER: i64 = 4;

/// Gives each chain of three or more matrices a second order, for when one end is much the narrower.
pub fn order_chains(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    let mut dice = options.dice();
    let is_product = |op| {
        Op::name(op) == "graphblas.matrix_multiply_generic"
            && rank(op.result(0).ty()) == 2
            && effects.is_movable(op)
    };
    let is_chain =
        |op| is_product(op) && Op::operands(op).take(2).filter_map(Value::definition).any(is_product);
    for function in crate::open_functions(module) {
        if !function.contains(is_chain) {
            continue;
        }
        let timeline = Timeline::of(&effects, function);
        for diag in function.find_all(|op| op.name() == "graphblas.diag") {
            let is_near = |op| is_product(op) && timeline.moment(op).lap == timeline.moment(diag).lap;
            if let Some(diagonal) = Diagonal::of(diag, &is_near) {
                options.remark(module, diag, || "the last factor of this chain masks the others".into());
                diagonal.branch(module);
            }
        }
        let (timeline, mut taken) = (Timeline::of(&effects, function), FxHashSet::default());
        for root in function.find_all(is_chain).into_iter().rev() {
            let mut chain = Chain::default();
            if !taken.contains(&root) {
                chain.gather(root, &|op| {
                    is_product(op) && timeline.moment(op).lap == timeline.moment(root).lap
                });
                taken.extend(chain.products.iter().copied());
            }
            if chain.products.len() > 1 && chain.is_private() && !is_summed(root) {
                options.remark(module, root, || {
                    "this chain is multiplied from its narrow end, if it has one".into()
                });
                chain.branch(module, dice.as_mut());
            }
        }
    }
    Ok(())
}

/// Whether a product is multiplied by a vector, or reduced.
fn is_summed(product: Op<'_>) -> bool {
    product.result(0).uses().iter().any(|it| match Formula::of(it.op) {
        Some(Formula::Multiply { .. }) => rank(it.op.result(0).ty()) == 1,
        formula => matches!(formula, Some(Formula::ReduceToScalar { .. } | Formula::ReduceToVector { .. })),
    })
}

/// A tensor, and the constant as which its entries are read.
type Factor<'m> = (Value<'m>, Option<Attribute<'m>>);

#[derive(Default)]
struct Chain<'m> {
    /// Operands first, and so the whole last. One that is used twice is here twice.
    products: Vec<Op<'m>>,
    /// From left to right.
    factors: Vec<Factor<'m>>,
    /// How many products have been reached, of which `products` has only those that are finished.
    begun: usize,
    lawbook: Lawbook<'m>,
}

impl<'m> Chain<'m> {
    fn gather(&mut self, product: Op<'m>, may_join: &dyn Fn(Op<'m>) -> bool) {
        let Some(Formula::Multiply { semiring, .. }) = Formula::of(product) else { return };
        self.begun += 1;
        for (side, operand) in product.operands().take(2).enumerate() {
            let source = operand.definition().filter(|&op| self.begun < LONGEST && may_join(op));
            match source.and_then(|op| Some((op, Formula::of(op)?))) {
                Some((op, Formula::Multiply { mask: None, semiring: inner, .. }))
                    if self.lawbook.regroups(semiring, side, inner) =>
                {
                    self.gather(op, may_join);
                }
                _ => self.factors.push((operand, readings(semiring)[side])),
            }
        }
        self.products.push(product);
    }

    fn whole(&self) -> Op<'m> {
        self.products[self.products.len() - 1]
    }

    /// Whether the partial products are wanted for nothing else.
    fn is_private(&self) -> bool {
        let partial = self.products.iter().filter(|&&product| product != self.whole());
        partial
            .flat_map(|product| product.result(0).uses())
            .all(|it| it.index < 2 && self.products.contains(&it.op))
    }

    fn branch(&self, module: &'m Module, dice: Option<&mut Rng>) {
        let (whole, b) = (self.whole(), module.before(self.whole()));
        let from_right = self.factors[0].0 != whole.operand(0);
        let is_narrow = match dice {
            Some(dice) => b.bool(dice.bool()),
            None => self.is_narrow(b, from_right),
        };
        let as_written = |b: Builder<'m>| {
            let mut copies = Mapping::default();
            for &product in &self.products {
                if !copies.contains_key(&product.result(0)) {
                    b.copy(product, &mut copies);
                }
            }
            vec![copies[&whole.result(0)]]
        };
        module.replace(whole, &b.if_else(is_narrow, |b| vec![self.regrouped(b, from_right)], as_written));
        let mut erased = FxHashSet::from_iter([whole]);
        let last_first = |&&product: &&Op<'m>| product.is_unused() && erased.insert(product);
        self.products.iter().rev().filter(last_first).for_each(|&product| module.erase(product));
    }

    /// Whether to begin at one end keeps the partial products small.
    fn is_narrow(&self, b: Builder<'m>, from_right: bool) -> Value<'m> {
        let ends = [self.factors[0].0, self.factors[self.factors.len() - 1].0];
        // The left end gives the whole its rows, and the right end its columns.
        let (outward, inward) = if from_right { (1, 0) } else { (0, 1) };
        let (near, far) = (ends[outward], ends[inward]);
        let has_few_lines =
            b.compare(Compare::Lt, b.muli(b.size(near, outward), b.index(NARROWER)), b.size(far, inward));
        let (entries, others) = (b.count(near), b.count(far));
        let is_thin = b.compare(Compare::Le, entries, b.size(near, inward));
        b.ori(has_few_lines, b.andi(is_thin, b.compare(Compare::Lt, entries, others)))
    }

    /// The product of the factors, taken one at a time from one end.
    fn regrouped(&self, builder: Builder<'m>, from_right: bool) -> Value<'m> {
        let Some(Formula::Multiply { mask, semiring, .. }) = Formula::of(self.whole()) else {
            unreachable!("a chain is of products")
        };
        let mut factors = self.factors.clone();
        if !from_right {
            factors.reverse();
        }
        let mut partial = factors.pop().expect("a chain has factors");
        while let Some(factor) = factors.pop() {
            let [(a, left), (b, right)] = if from_right { [factor, partial] } else { [partial, factor] };
            let elements = [a, b].map(|operand| operand.ty().element());
            let (mask, transform) =
                if factors.is_empty() { (mask, semiring.transform) } else { (None, None) };
            let semiring = Semiring { transform, ..respecialise(builder, semiring, elements, [left, right]) };
            partial = (builder.formula(Formula::Multiply { a, b, mask, semiring }), None);
        }
        partial.0.set_type(self.whole().result(0).ty());
        partial.0
    }
}
