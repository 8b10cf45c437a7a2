//! A chosen kernel: its op, and its explanation.

use blastoff_dialects::formula::{Formula, Role};
use blastoff_ir::{Mapping, Module, Op, Value};

use crate::Options;
use crate::demand::{Demands, Extent};
use crate::effects::is_loop;
use crate::options::noun;

/// Formulas that run as one.
pub(super) struct Kernel<'m> {
    /// Those whose results it gives, in order: one tensor, or adjacent reductions to numbers.
    pub(super) roots: Vec<Op<'m>>,
    /// All that it computes, last to first.
    pub(super) members: Vec<Op<'m>>,
    pub(super) reason: Reason<'m>,
    /// A dense member of which it visits every entry.
    pub(super) dense: Option<Op<'m>>,
}

/// Why a formula is not computed in the kernels that use it.
#[derive(Clone, Copy)]
pub(super) enum Reason<'m> {
    Number,
    /// This op reads it from memory.
    UsedBy(Op<'m>),
    /// This formula uses it, in a nested block.
    OtherBlock(Op<'m>),
    /// The clock is read before its use.
    Clock,
    /// So many kernels would each compute it.
    Shared(usize),
    /// This update could not be made in place otherwise.
    Update(Op<'m>),
    /// The kernel has no room.
    Full,
    /// The dice said so.
    Chance,
}

impl<'m> Kernel<'m> {
    /// The op in whose place it runs.
    pub(super) fn anchor(&self) -> Op<'m> {
        self.roots[self.roots.len() - 1]
    }

    /// Whether a member is a view of a stored tensor, which is quicker with no kernel.
    fn is_bare(&self, member: Op<'m>) -> bool {
        let is_member = |source: &Op<'m>| self.members.contains(source);
        Formula::of(member).is_some_and(|formula| formula.is_view())
            && member.operand(0).definition().filter(is_member).is_none_or(|source| self.is_bare(source))
    }

    fn results(&self) -> Vec<Value<'m>> {
        self.roots.iter().filter(|&&root| !self.is_bare(root)).map(|root| root.result(0)).collect()
    }

    /// Makes the `graphblas.fused` from copies of the members, which are left to die.
    pub(super) fn build(&self, module: &'m Module) {
        let results = self.results();
        let Some(first) = results.first() else { return };
        let b = module.before(self.anchor()).located(first.location());
        let (inner, mut copies) = (b.nested(&[]), Mapping::default());
        let members: Vec<_> =
            self.members.iter().rev().map(|&member| inner.copy(member, &mut copies)).collect();
        Role::Result.end(inner, &results.iter().map(|result| copies[result]).collect::<Vec<_>>());
        members.into_iter().rev().filter(|copy| copy.is_unused()).for_each(|copy| module.erase(copy));
        let types = results.iter().map(|result| result.ty());
        let fused = b.op("graphblas.fused").results(types).region(inner.block()).build();
        results.iter().zip(fused.results()).for_each(|(old, new)| old.replace_uses(new));
    }

    pub(super) fn explain(&self, module: &Module, options: Options, demands: &Demands<'m>) {
        let root = self.anchor();
        if !options.explain || self.results().is_empty() {
            return;
        }
        let nouns: Vec<_> = self.members.iter().rev().map(|&member| noun(member)).collect();
        let (kernel, why) = (format!("kernel of {}", nouns.join(", ")), self.reason.clause());
        options.remark(module, root, || match &why {
            Some(why) => format!("{kernel}; stored because {why}"),
            None => format!("{kernel}; stores nothing"),
        });
        let warning = match demands.facts(root.result(0)).extent {
            Extent::Dense => "a broadcast or a full matrix is stored dense here",
            Extent::Product => "a product with no mask is stored whole here, and may be dense",
            Extent::Sparse | Extent::Gated => {
                let message = "this is dense, and though it is not stored, each of its rows is visited whole";
                return self.dense.into_iter().for_each(|op| options.note(module, op, || message.to_owned()));
            }
        };
        options.note(module, root, || format!("{warning}, because {}", why.unwrap_or_default()));
    }
}

impl Reason<'_> {
    fn clause(self) -> Option<String> {
        let line =
            |op: Op<'_>| op.location().span().map_or(String::new(), |span| format!(" on line {}", span.line));
        Some(match self {
            Self::Number => return None,
            Self::UsedBy(user) => match (user.name(), user.parent()) {
                ("func.return", _) => "its function returns it".to_owned(),
                ("func.call", _) => format!("the call{} takes it", line(user)),
                ("graphblas.yield", _) => "it is kept for later rounds".to_owned(),
                ("scf.yield", Some(parent)) if !is_loop(parent) => {
                    format!("it leaves the branch{}", line(parent))
                }
                ("scf.yield" | "scf.condition", Some(parent)) => {
                    format!("the loop{} carries it", line(parent))
                }
                _ if is_loop(user) => format!("the loop{} carries it", line(user)),
                _ => format!("the {}{} reads it from memory", noun(user), line(user)),
            },
            Self::OtherBlock(user) => format!("it is used in another block{}", line(user)),
            Self::Clock => "the clock is read before it is used".to_owned(),
            Self::Shared(count) => format!("{count} kernels use it"),
            Self::Update(update) => format!("the update{} would otherwise copy its target", line(update)),
            Self::Full => "the kernel that uses it has reached the limit on its size".to_owned(),
            Self::Chance => "it was chosen at random".to_owned(),
        })
    }
}
