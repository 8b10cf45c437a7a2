//! `graphblas-fuse`: groups formulas into kernels.
//!
//! All the formulas of a block go into one [e-graph](crate::egraph), and what is extracted from it is the block's
//! kernels. Formulas are only ever delayed or copied, never moved above their checks, so any grouping is right.
//! [`postpone`] and [`siblings`] first put ops in a helpful order.

mod kernel;
mod postpone;
mod siblings;

use blastoff_dialects::formula::is_formula;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::storage::prunes_rows;
use blastoff_ir::{Diagnostic, Module, Op};
use egg::Id;
use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use self::kernel::Kernels;
use crate::effects::{Effects, statement_blocks};
use crate::egraph::analysis::Assumptions;
use crate::egraph::export::Exporter;
use crate::egraph::extract::Extraction;
use crate::egraph::import::{Instance, Terms};
use crate::egraph::placement::{Surroundings, Updater};
use crate::egraph::saturate::{Search, saturate};
use crate::egraph::{draw, work};
use crate::estimate::{Figures, VERTICES};
use crate::timeline::Timeline;
use crate::{Explain, Options, expand, grouped};

/// Makes a `graphblas.fused` for each result that must be stored, and computes the other formulas within.
pub fn fuse(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    let mut dice = options.dice();
    for function in crate::open_functions(module) {
        expand::separate_masks(module, &effects, function);
        let blocks = statement_blocks(function);
        let mut timeline = Timeline::of(&effects, function);
        blocks.iter().for_each(|&block| postpone::updates(&effects, &mut timeline, block));
        let followers = siblings::gather(&effects, &Timeline::of(&effects, function), &blocks);

        let timeline = Timeline::of(&effects, function);
        let is_taken = |op: &&Op<'_>| {
            effects.is_movable(**op) || matches!(op.name(), graphblas::AS_MATRIX | graphblas::AS_VECTOR)
        };
        let formulas =
            timeline.ops.iter().filter(is_taken).map(|&op| ((op.block(), timeline.moment(op).lap), op));
        let fuser = Fuser { module, options, function, timeline: &timeline, followers: &followers };
        // All are planned before any is built, since building moves the uses of tensors.
        let plans: Vec<_> =
            grouped(formulas).iter().filter_map(|ops| fuser.plan(ops, dice.as_mut())).collect();
        plans.into_iter().flatten().for_each(|kernel| kernel.build(module));
        for op in function
            .find_all(|op| effects.is_movable(op) || op.name() == graphblas::AS_MATRIX)
            .into_iter()
            .rev()
        {
            if op.is_unused() {
                module.erase(op);
            }
        }
    }
    Ok(())
}

struct Fuser<'m, 'a> {
    module: &'m Module,
    options: Options,
    function: Op<'m>,
    timeline: &'a Timeline<'m>,
    /// The sibling that follows each reduction.
    followers: &'a FxHashMap<Op<'m>, Op<'m>>,
}

impl<'m> Fuser<'m, '_> {
    /// Rewrites the formulas of one block between two readings of the clock, and gives their kernels.
    fn plan(&self, ops: &[Op<'m>], dice: Option<&mut Rng>) -> Option<Vec<kernel::Kernel<'m>>> {
        ops.iter().find(|&&op| is_formula(op))?;
        let mut terms = Terms::new();
        ops.iter().for_each(|&op| _ = terms.read(op));
        let sizes = (0..terms.items.len()).map(|item| if item < 2 { 1.0 } else { VERTICES }).collect();
        let mut instance =
            terms.instance(&[], Assumptions { sizes, ..Assumptions::default() }, |_, rank, sizes| {
                Figures::typical(rank, sizes)
            });
        let search = saturate(&mut instance.egraph);
        let around = self.surroundings(&terms, &instance);
        let chosen = Extraction::best(&instance.egraph, instance.as_written(), &around, dice);
        self.options.drawing(self.module, ops[0], || {
            draw::dot(self.function, &terms, &instance, &chosen, &search.names(|_| true))
        });
        let values = self.rewrite(&terms, &instance, &chosen, &search);
        let kernels = Kernels { chosen: &chosen, values: &values, timeline: self.timeline };
        Some(kernels.listed(self.module, self.options))
    }

    fn surroundings(&self, terms: &Terms<'m>, instance: &Instance) -> Surroundings {
        let classes: FxHashMap<_, _> =
            terms.ops.iter().map(|&(op, term)| (op, instance.class_of(term))).collect();
        let mut around = Surroundings::default();
        for (op, class) in terms.ops.iter().map(|(op, _)| (*op, classes[op])) {
            if op
                .result(0)
                .uses()
                .iter()
                .any(|it| !classes.contains_key(&it.op) || op.result(0).ty().is_number())
            {
                around.roots.push(class);
            }
            if matches!(op.result(0).uses()[..], [only] if prunes_rows(only.op)) {
                around.pruned.insert(class);
            }
            around.moments.entry(class).or_insert(self.timeline.moment(op).start);
            around
                .siblings
                .extend(self.followers.get(&op).and_then(|follower| Some((class, *classes.get(follower)?))));
            let updater =
                |op| Updater { moment: self.timeline.moment(op).start, class: classes.get(&op).copied() };
            around.updaters.insert(class, self.timeline.updaters(op).map(updater).collect());
        }
        around
    }

    /// Puts the chosen nodes in place of the ops, and gives the op of each class.
    ///
    /// An op whose node was chosen stays where it is. Any other is replaced where it stood, so nothing moves above its
    /// checks.
    fn rewrite(
        &self,
        terms: &Terms<'m>,
        instance: &Instance,
        chosen: &Extraction,
        search: &Search,
    ) -> FxHashMap<Id, Op<'m>> {
        let members = chosen.placement.kernels.iter().flat_map(|kernel| &kernel.members);
        let needed: FxHashSet<_> = members.map(|&(class, _)| class).collect();
        let mut exporter = Exporter::new(&terms.items, &instance.egraph, &chosen.choice);
        for &(op, term) in terms.ops.iter().filter(|&&(_, term)| needed.contains(&instance.class_of(term))) {
            let (class, old) = (instance.class_of(term), op.result(0));
            if chosen.choice[class] == instance.node_of(term) && !exporter.values.contains_key(&class) {
                exporter.values.insert(class, old);
                continue;
            }
            let known: FxHashSet<_> = if self.options.explain == Explain::All {
                exporter.values.keys().copied().collect()
            } else {
                FxHashSet::default()
            };
            let (is_new, new) =
                (!exporter.values.contains_key(&class), exporter.value(self.module.before(op), class));
            // A layout means nothing to a formula, but a call or a loop may insist on it.
            if is_new && new.is_unused() {
                new.set_type(old.ty());
            }
            if new.ty() == old.ty() {
                old.replace_uses(new);
            }
            let is_built = |class| exporter.values.contains_key(&class) && !known.contains(&class);
            if is_new && !search.found_nothing() {
                self.options.remark(self.module, op, || {
                    format!("rewritten by {}", search.names(|it| is_built(instance.egraph.find(it))))
                });
            }
        }
        let is_op = |class: &Id| {
            work::is_formula(&chosen.choice[*class]) || !chosen.choice[*class].tensors().is_empty()
        };
        exporter
            .values
            .iter()
            .filter(|(class, _)| is_op(class))
            .filter_map(|(&class, value)| Some((class, value.definition()?)))
            .collect()
    }
}
