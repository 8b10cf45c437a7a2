//! What the user may ask of the optimiser, and how it answers.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::rank;
use blastoff_ir::{Diagnostic, Module, Op, Severity};
use fastrand::Rng;

/// What the user may ask of the passes that make choices.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// What they report on the module.
    pub explain: Explain,
    /// The language in which they give advice.
    pub notation: Notation,
    /// Whether rewriting reports each e-graph, as a remark that holds a drawing in the DOT language.
    pub draw: bool,
    /// Makes their choices at random rather than by cost, to test that every choice is right.
    pub seed: Option<u64>,
}

/// How much the optimiser says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Explain {
    /// Nothing.
    #[default]
    Nothing,
    /// A note for each thing that may make the program slow.
    Costs,
    /// Also a remark on each of its choices.
    All,
}

/// The language in which a cheaper wording is spelled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// BLAStoff, which also stands in for MLIR and PLOG.
    #[default]
    Blastoff,
    /// That of the Python package.
    Python,
}

impl Options {
    pub(crate) fn dice(self) -> Option<Rng> {
        self.seed.map(Rng::with_seed)
    }

    /// Tells what was done at an op.
    pub(crate) fn remark(self, module: &Module, op: Op<'_>, message: impl FnOnce() -> String) {
        self.remark_at(module, op, op, message);
    }

    /// Tells what was done to an op, and points at another, which may be a copy of something in it.
    pub(crate) fn remark_at(self, module: &Module, op: Op<'_>, at: Op<'_>, message: impl FnOnce() -> String) {
        if self.explain == Explain::All && !is_in_fallback(op) {
            module.report(Diagnostic::new(Severity::Remark, at.location().span(), message()));
        }
    }

    /// Tells of something that may make the program slow.
    pub(crate) fn note(self, module: &Module, note: impl FnOnce() -> Diagnostic) {
        if self.explain >= Explain::Costs {
            module.report(note());
        }
    }

    /// Shows an e-graph.
    pub(crate) fn drawing(self, module: &Module, op: Op<'_>, dot: impl FnOnce() -> String) {
        if self.draw && !is_in_fallback(op) {
            module.report(Diagnostic::new(Severity::Remark, op.location().span(), dot()));
        }
    }
}

/// Marks an `scf.if` with the number of a branch that only repeats what stands elsewhere, such as a formula as it was
/// written, for when no rewriting of it applies.
pub(crate) const FALLBACK_ATTRIBUTE: &str = "blastoff.fallback";

/// Marks an `scf.if` whose first branch is a rewriting of a formula. The other holds further ones, or the fallback.
pub(crate) const PLAN_ATTRIBUTE: &str = "blastoff.plan";

/// Whether an op is in a [fallback](FALLBACK_ATTRIBUTE). To explain those would say things twice.
fn is_in_fallback(op: Op<'_>) -> bool {
    op.ancestors().any(|choice| {
        let branch =
            choice.integer(FALLBACK_ATTRIBUTE).filter(|&branch| (branch as usize) < choice.region_count());
        branch.is_some_and(|branch| choice.region(branch as usize).any(|it| op.ancestor_in(it).is_some()))
    })
}

/// What an op is called in an explanation.
pub(crate) fn noun(op: Op<'_>) -> &str {
    match Formula::of(op) {
        Some(Formula::Multiply { a, b, .. }) if rank(a.ty()) == rank(b.ty()) => "matrix product",
        Some(Formula::Multiply { .. }) => "product",
        Some(Formula::ReduceToVector { .. }) => "reduction",
        Some(Formula::ReduceToScalar { .. }) => "total",
        Some(Formula::Count { .. }) => "count",
        Some(Formula::Mask { .. }) => "mask",
        Some(Formula::Select { .. }) => "filter",
        Some(Formula::Apply { .. }) => "map",
        Some(Formula::Intersect { .. }) => "intersection",
        Some(Formula::Combine(_)) => "entry-wise operation",
        _ if op.name() == graphblas::INDICES => "list of indices",
        _ => op.name().mnemonic().trim_end_matches("_generic"),
    }
}
