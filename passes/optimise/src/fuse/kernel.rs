//! A chosen kernel: its op, and its explanation.

use blastoff_dialects::formula::{Formula, Role, is_formula};
use blastoff_dialects::ops::{func, graphblas, scf};
use blastoff_ir::{Builder, Mapping, Module, Op, Value};
use egg::Id;
use rustc_hash::FxHashMap;

use crate::costs::wording::on_line;
use crate::effects::is_loop;
use crate::egraph::extract::Extraction;
use crate::egraph::placement::{self, Reason};
use crate::expand::Filled;
use crate::options::noun;
use crate::timeline::Timeline;
use crate::{Explain, Options};

/// Formulas that run as one.
pub(super) struct Kernel<'m> {
    /// Those whose results it gives, in order: one tensor, or adjacent reductions to numbers.
    results: Vec<Op<'m>>,
    /// All that it computes, operands first.
    members: Vec<Op<'m>>,
    /// The op in whose place it runs.
    anchor: Op<'m>,
}

impl<'m> Kernel<'m> {
    /// Makes the `graphblas.fused` from copies of the members, which are left to die.
    pub(super) fn build(&self, module: &'m Module) {
        let results: Vec<_> = self.results.iter().map(|op| op.result(0)).collect();
        let b = module.before(self.anchor).located(results[0].location());
        let built = match self.filling() {
            Some(filled) => {
                let stored = self.unfilled(b, &filled);
                b.if_else(filled.adds_nothing(b, stored), |_| vec![stored], |b| self.fused(b))
            }
            None => self.fused(b),
        };
        results.iter().zip(built).for_each(|(old, new)| old.replace_uses(new));
    }

    fn fused(&self, b: Builder<'m>) -> Vec<Value<'m>> {
        let (inner, mut copies) = (b.nested(&[]), Mapping::default());
        let members: Vec<_> = self.members.iter().map(|&member| inner.copy(member, &mut copies)).collect();
        let results: Vec<_> = self.results.iter().map(|op| copies[&op.result(0)]).collect();
        Role::Result.end(inner, &results);
        members.into_iter().rev().filter(|copy| copy.is_unused()).for_each(|copy| b.module().erase(copy));
        let types = results.iter().map(|result| result.ty());
        b.op(graphblas::FUSED).results(types).region(inner.block()).build().results().collect()
    }

    /// Its result, if all that it does is to fill the gaps of a stored matrix under a condition. That seldom holds, and
    /// the kernel would then only make a copy.
    fn filling(&self) -> Option<Filled<'m>> {
        let result = self.results[0].result(0);
        let filled =
            Filled::of(result).filter(|it| it.condition.is_some() && it.stored.ty() == result.ty())?;
        let working = self.members.iter().filter(|&&op| !Formula::of(op).is_some_and(|it| it.is_view()));
        (working.count() == 2).then_some(filled)
    }

    /// The stored matrix, through any views.
    fn unfilled(&self, b: Builder<'m>, filled: &Filled<'m>) -> Value<'m> {
        let mut copies = Mapping::default();
        let views = self.members.iter().filter(|&&op| Formula::of(op).is_some_and(|it| it.is_view()));
        views.for_each(|&view| _ = b.copy(view, &mut copies));
        copies.get(&filled.stored).copied().unwrap_or(filled.stored)
    }
}

/// The kernels of a block, as classes that have been given ops.
pub(super) struct Kernels<'a, 'm> {
    pub(super) chosen: &'a Extraction,
    pub(super) values: &'a FxHashMap<Id, Op<'m>>,
    pub(super) timeline: &'a Timeline<'m>,
}

impl<'m> Kernels<'_, 'm> {
    /// Those that have something to compute, each explained. A kernel comes before those that use it.
    pub(super) fn listed(&self, module: &Module, options: Options) -> Vec<Kernel<'m>> {
        let explained = |placed| {
            let kernel = self.kernel(placed)?;
            if options.explain == Explain::All {
                self.explain(module, options, placed, &kernel);
            }
            Some(kernel)
        };
        self.chosen.placement.kernels.iter().rev().filter_map(explained).collect()
    }

    fn kernel(&self, placed: &placement::Kernel) -> Option<Kernel<'m>> {
        let formula = |class: &Id| self.values.get(class).copied().filter(|&op| is_formula(op));
        let members: Vec<_> = placed.members.iter().rev().filter_map(|(class, _)| formula(class)).collect();
        let roots: Vec<_> = placed.roots.iter().map(formula).collect::<Option<_>>()?;
        let results: Vec<_> =
            roots.iter().copied().filter(|&root| !is_view_of_stored(root, &members)).collect();
        (!results.is_empty()).then(|| Kernel { results, members, anchor: roots[roots.len() - 1] })
    }

    fn explain(&self, module: &Module, options: Options, placed: &placement::Kernel, kernel: &Kernel<'m>) {
        let nouns: Vec<_> = kernel.members.iter().map(|&member| noun(member)).collect();
        let (what, why) =
            (format!("kernel of {}", nouns.join(", ")), self.clause(placed.reason, kernel.anchor));
        options.remark(module, kernel.anchor, || match &why {
            Some(why) => format!("{what}; stored because {why}"),
            None => format!("{what}; stores nothing"),
        });
    }

    fn clause(&self, reason: Reason, stored: Op<'m>) -> Option<String> {
        Some(match reason {
            Reason::Number => return None,
            Reason::Root => self.outside_use(stored),
            Reason::ReadBy(user) => reads_from_memory(self.values[&user]),
            Reason::Shared(count) => format!("{count} kernels use it"),
            Reason::Update(moment) => {
                format!("the update{} would otherwise copy its target", on_line(self.timeline.ops[moment]))
            }
            Reason::Full => "the kernel that uses it has reached the limit on its size".to_owned(),
            Reason::Chance => "it was chosen at random".to_owned(),
        })
    }

    /// How something that is no formula of this block uses a result.
    fn outside_use(&self, stored: Op<'m>) -> String {
        let users = || stored.result(0).uses().into_iter().map(|it| it.op);
        let user = users()
            .find(|&user| !is_formula(user))
            .or_else(|| users().find(|user| user.block() != stored.block()));
        let Some(user) = user else { return "the clock is read before it is used".to_owned() };
        match (user.name(), user.parent()) {
            _ if is_formula(user) => format!("it is used in another block{}", on_line(user)),
            (func::RETURN, _) => "its function returns it".to_owned(),
            (func::CALL, _) => format!("the call{} takes it", on_line(user)),
            (graphblas::YIELD, _) => "it is kept for later rounds".to_owned(),
            (scf::YIELD, Some(parent)) if !is_loop(parent) => {
                format!("it leaves the branch{}", on_line(parent))
            }
            (scf::YIELD | scf::CONDITION, Some(parent)) => format!("the loop{} carries it", on_line(parent)),
            _ if is_loop(user) => format!("the loop{} carries it", on_line(user)),
            _ => reads_from_memory(user),
        }
    }
}

/// Whether a member is a view of a stored tensor, which is quicker with no kernel.
fn is_view_of_stored<'m>(member: Op<'m>, members: &[Op<'m>]) -> bool {
    let source = || member.operand(0).definition().filter(|source| members.contains(source));
    Formula::of(member).is_some_and(|formula| formula.is_view())
        && source().is_none_or(|source| is_view_of_stored(source, members))
}

fn reads_from_memory(user: Op<'_>) -> String {
    format!("the {}{} reads it from memory", noun(user), on_line(user))
}
