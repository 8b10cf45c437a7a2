//! How a kernel runs: its loops, what each walks and probes, and what becomes of the entries.
//!
//! The [`planner`] is a pure function from a [`Graph`] to a [`Schedule`]. [`notation`] writes that as the ops of
//! `Schedule.td`, and [`edits`] reads them back, with whatever a person has changed that cannot change the answer.
//!
//! To part what is computed from the order of computing it is the idea of Ragan-Kelley and others, "Halide", 2013, and
//! for graphs of Zhang and others, "GraphIt", 2018. Here nobody has to write the schedule.

mod covers;
mod edits;
mod notation;
mod planner;

use blastoff_abi::plan::{Axis, Cover, Sharing};
use blastoff_dialects::formula::is_formula;
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Diagnostic, Module, Op, Value};

pub(crate) use self::edits::read;
use crate::graph::{Fold, Graph, Id};

/// One way to run a kernel.
pub(crate) struct Variant<'m> {
    pub(crate) condition: Condition<'m>,
    pub(crate) graph: Graph<'m>,
    pub(crate) schedule: Schedule,
}

/// When a variant is taken. `Schedule.td` describes each.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Condition<'m> {
    Symmetric(Value<'m>),
    Bits,
    InPlace,
    Blocks,
    Cheaper,
    Always,
    ShorterSide,
}

#[derive(Clone)]
pub(crate) struct Schedule {
    /// For each fold, the methods among which the runtime chooses.
    pub(crate) sums: Vec<Vec<Sum>>,
    /// The loop whose positions the runtime lists.
    pub(crate) outer: Loop,
    /// For a kernel over a matrix, the loop along each row.
    pub(crate) inner: Option<Loop>,
    pub(crate) sink: Sink,
    /// The stored matrices that those loops read as dense blocks.
    pub(crate) blocks: Vec<Id>,
}

#[derive(Clone)]
pub(crate) struct Loop {
    pub(crate) axis: Axis,
    /// What drives it.
    pub(crate) walks: Cover<Id>,
    /// What any driver must include; or nothing, if its method allows no other driver.
    needs: Option<Cover<Id>>,
    /// The leaves whose position is known in this loop and in no outer one.
    leaves: Vec<Id>,
    /// Whether a sum that does not commute needs its positions in order.
    pub(crate) ascending: bool,
    pub(crate) sharing: Sharing,
    pub(crate) lanes: Option<i64>,
    pub(crate) tile: Option<i64>,
    /// Whether it visits every position, and finds each of its matrices' values by arithmetic.
    is_dense: bool,
}

/// One way to compute a fold.
#[derive(Clone)]
pub(crate) struct Sum {
    pub(crate) method: Method,
    /// Outermost first.
    pub(crate) loops: Vec<Loop>,
    /// For a pull, the vector that it may read as a plain array. For rows, the mask that spares them their marks.
    pub(crate) helper: Option<Id>,
}

/// `Schedule.td` describes each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Pull,
    Push,
    Dots,
    Rows,
    Tiles,
    DenseDots,
    Library,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sink {
    Store,
    Update,
    Total,
    Test,
}

impl Schedule {
    /// A method of a fold, if there is to be code for it.
    pub(crate) fn sum(&self, fold: &Fold<'_>, method: Method) -> Option<&Sum> {
        self.sums[fold.number].iter().find(|sum| sum.method == method)
    }

    /// Whether its loops visit every position, of operands that are all blocks.
    pub(crate) fn is_dense(&self) -> bool {
        self.inner.as_ref().is_some_and(|inner| inner.is_dense)
    }

    /// Whether a fold has code that computes single entries.
    pub(crate) fn gathers(&self, fold: &Fold<'_>) -> bool {
        self.sum(fold, Method::Pull).or(self.sum(fold, Method::Dots)).is_some()
    }

    /// Whether a fold has code that fills a workspace.
    pub(crate) fn scatters(&self, fold: &Fold<'_>) -> bool {
        self.sum(fold, Method::Push).or(self.sum(fold, Method::Rows)).is_some()
    }
}

impl Loop {
    /// The matrix whose row it runs along, if it never walks anything else.
    pub(crate) fn row(&self, graph: &Graph<'_>) -> Option<Id> {
        let is_walked = |side: &&Cover<Id>| side.mentions(&|&leaf| graph.varies(leaf, self.axis));
        match self.walks.sides().iter().filter(is_walked).collect::<Vec<_>>()[..] {
            [&Cover::Of(leaf)] if graph.is_matrix(leaf) && self.leaves.contains(&leaf) => Some(leaf),
            _ => None,
        }
    }

    /// The leaves that are looked up at each of its positions.
    fn probes(&self, graph: &Graph<'_>) -> impl Iterator<Item = Id> {
        let walked = self.row(graph);
        self.leaves.iter().copied().filter(move |&leaf| Some(leaf) != walked)
    }
}

/// `graphblas-schedule`: gives each kernel its variants, unless it has some.
pub fn schedule(module: &Module) -> Result<(), Diagnostic> {
    for fused in module.op().find_all(|op| op.name() == graphblas::FUSED) {
        if variant_ops(fused).next().is_some() {
            continue;
        }
        let body = fused.body(0);
        // Passes may have left constants among the formulas.
        body.ops()
            .filter(|&op| op != body.terminator() && !is_formula(op))
            .for_each(|op| op.move_before(fused));
        for variant in planner::variants(module, fused)? {
            notation::describe(module, &variant)
                .build(module.before(body.terminator()).located(fused.location()));
        }
    }
    Ok(())
}

fn variant_ops(fused: Op<'_>) -> impl Iterator<Item = Op<'_>> {
    fused.body(0).ops().filter(|op| op.name() == graphblas::VARIANT)
}
