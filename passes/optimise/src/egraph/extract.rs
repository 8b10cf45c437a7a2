//! Chooses a node for each class, so that the kernels of all the roots together are cheap.
//!
//! Egg's own extractor prices trees: it counts a shared product once for each use, and knows nothing of masks or of
//! storing. Here the cheapest trees are only a start, as is the program as it was written. From each, local moves are
//! made while they lower the price of the whole [`Placement`]: a class takes another node, or changes whether it is
//! stored.

use std::ops::Index;

use egg::{Id, Language};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::analysis::{Assumed, EGraph};
use super::language::Node;
use super::placement::{Placement, Surroundings};
use super::work::{self, Access};
use crate::estimate::{Amount, Figures};

/// How many classes may be placed in all while moves are tried, which keeps the time linear in a large block.
const MOST_PLACEMENTS: usize = 4000;

/// A node for each class, whose operands are canonical.
#[derive(Clone, Default)]
pub(crate) struct Choice {
    nodes: FxHashMap<Id, Node>,
    /// The classes for which a move has settled whether they are stored.
    pub(super) storage: FxHashMap<Id, bool>,
}

/// A choice with its kernels.
pub(crate) struct Extraction {
    pub(crate) choice: Choice,
    pub(crate) placement: Placement,
    pub(crate) price: f64,
}

impl Index<Id> for Choice {
    type Output = Node;

    fn index(&self, class: Id) -> &Node {
        &self.nodes[&class]
    }
}

impl Choice {
    /// The nodes that were put into an e-graph, in that order. Of those that are now in one class the first is taken.
    pub(crate) fn as_written<'a>(egraph: &EGraph, written: impl Iterator<Item = (Id, &'a Node)>) -> Self {
        let mut choice = Self::default();
        for (class, node) in written {
            choice
                .nodes
                .entry(egraph.find(class))
                .or_insert_with(|| node.clone().map_children(|it| egraph.find(it)));
        }
        choice
    }

    /// The classes that some roots reach, operands first; or none, if there is a cycle among them.
    pub(crate) fn reached(&self, roots: &[Id]) -> Option<Vec<Id>> {
        let (mut order, mut finished) = (Vec::new(), FxHashMap::default());
        roots.iter().try_for_each(|&root| self.visit(root, &mut finished, &mut order)).map(|()| order)
    }

    fn visit(&self, class: Id, finished: &mut FxHashMap<Id, bool>, order: &mut Vec<Id>) -> Option<()> {
        if let Some(&is_finished) = finished.get(&class) {
            return is_finished.then_some(());
        }
        finished.insert(class, false);
        self.nodes
            .get(&class)?
            .tensors()
            .iter()
            .try_for_each(|&operand| self.visit(operand, finished, order))?;
        finished.insert(class, true);
        order.push(class);
        Some(())
    }
}

impl Extraction {
    /// The kernels of a choice as it stands, if it has no cycle.
    pub(crate) fn of(
        egraph: &EGraph,
        choice: Choice,
        around: &Surroundings,
        dice: Option<&mut Rng>,
    ) -> Option<Self> {
        let placement = Placement::of(egraph, &choice, around, dice)?;
        let price = placement.work(egraph, &choice, &Assumed(egraph), |_| true).known();
        Some(Self { choice, placement, price })
    }

    /// The cheapest that can be found, or with dice any.
    pub(crate) fn best(
        egraph: &EGraph,
        as_written: Choice,
        around: &Surroundings,
        dice: Option<&mut Rng>,
    ) -> Self {
        let has_options = egraph.classes().any(|class| class.len() > 1);
        let mut by_trees = if has_options { cheapest_trees(egraph, around) } else { Choice::default() };
        let mut as_written = as_written;
        for (&class, node) in &by_trees.nodes {
            as_written.nodes.entry(class).or_insert_with(|| node.clone());
        }
        if let Some(dice) = dice {
            if !has_options || by_trees.reached(&around.roots).is_none() {
                by_trees = as_written;
            }
            return Self::of(egraph, shuffled(egraph, by_trees, around, dice), around, Some(dice))
                .expect("it has no cycle");
        }
        let starts = [as_written].into_iter().chain(has_options.then_some(by_trees));
        let improved = starts
            .filter_map(|choice| Some(Self::of(egraph, choice, around, None)?.improved(egraph, around)));
        improved
            .reduce(|old, new| if new.price < old.price { new } else { old })
            .expect("the program has no cycle")
    }

    fn improved(mut self, egraph: &EGraph, around: &Surroundings) -> Self {
        let mut trials = MOST_PLACEMENTS / egraph.number_of_classes().max(1);
        loop {
            let before = self.price;
            let classes = self.choice.reached(&around.roots).unwrap_or_default().into_iter().rev();
            let nodes = classes.flat_map(|class| egraph[class].iter().map(move |node| (class, node)));
            let swaps = nodes
                .filter(|&(class, node)| self.choice[class] != *node)
                .map(|(class, node)| Move::Take(class, node));
            let toggles =
                self.placement.open.iter().map(|&(class, is_stored)| Move::Store(class, !is_stored));
            for step in swaps.chain(toggles).take(trials).collect::<Vec<_>>() {
                trials -= 1;
                let mut choice = self.choice.clone();
                match step {
                    Move::Take(class, node) => _ = choice.nodes.insert(class, node.clone()),
                    Move::Store(class, is_stored) => _ = choice.storage.insert(class, is_stored),
                }
                let is_better = |trial: &Self| trial.price < self.price * step.margin();
                if let Some(better) = Self::of(egraph, choice, around, None).filter(is_better) {
                    self = better;
                }
            }
            if self.price == before {
                return self;
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Move<'g> {
    Take(Id, &'g Node),
    Store(Id, bool),
}

impl Move<'_> {
    /// The share of the price that it must get below. Sums in another order differ by rounding, and a formula that
    /// is no longer stored adds code to several kernels.
    fn margin(self) -> f64 {
        if let Self::Store(_, false) = self { 0.75 } else { 1.0 - 1e-12 }
    }
}

/// The node at the top of the cheapest tree of each class.
///
/// Each class has two prices: for all of it, and for the entries under a typical mask. What a root costs is left out
/// of its users' prices, as it is paid anyway.
fn cheapest_trees(egraph: &EGraph, around: &Surroundings) -> Choice {
    let (measures, mut choice) = (Assumed(egraph), Choice::default());
    let mut prices: FxHashMap<Id, [f64; 2]> = FxHashMap::default();
    let mut classes: Vec<_> = egraph.classes().collect();
    classes.sort_by_key(|class| class.id);
    let roots: rustc_hash::FxHashSet<_> = around.roots.iter().collect();
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for (class, node) in classes.iter().flat_map(|class| class.iter().map(|node| (class.id, node))) {
            let price = |access| -> Option<f64> {
                let below = work::accesses(egraph, node, access).into_iter().map(|(operand, access)| {
                    let ([whole, probed], chosen) = (*prices.get(&operand)?, &choice.nodes[&operand]);
                    let storing = || {
                        work::storing(egraph, operand, chosen, &measures)
                            * work::runs(egraph, operand, &measures)
                    };
                    Some(match access {
                        _ if roots.contains(&operand) => 0.0,
                        _ if access == Access::Stored || !work::is_formula(chosen) => {
                            whole + storing().known()
                        }
                        Access::ProbedBy(_) => probed,
                        _ => whole,
                    })
                });
                let own = work::computing(
                    egraph,
                    class,
                    node,
                    access,
                    &Masked(Assumed(egraph), egraph[class].data.rank),
                );
                let below: f64 = below.sum::<Option<f64>>()?;
                // The least that a node costs must not vanish beside a huge operand, or a cycle could win.
                Some(
                    (below + (own * work::runs(egraph, class, &measures)).known() + 1.0).max(below.next_up()),
                )
            };
            let Some(whole) =
                price(Access::Whole).filter(|&whole| prices.get(&class).is_none_or(|known| whole < known[0]))
            else {
                continue;
            };
            prices.insert(class, [whole, price(Access::ProbedBy(TYPICAL_MASK.into())).unwrap_or(whole)]);
            choice.nodes.insert(class, node.clone());
            improved = true;
        }
    }
    choice
}

/// Stands for a class where no particular mask is meant.
const TYPICAL_MASK: usize = u32::MAX as usize;

/// An e-graph's measures, and those of a [`TYPICAL_MASK`] of some rank.
struct Masked<'g>(Assumed<'g>, usize);

impl super::analysis::Measures<'static> for Masked<'_> {
    fn figures(&self, class: Id) -> Figures<'static> {
        let typical = || Figures::typical(self.1, Figures::typical_sizes(self.1));
        if class == TYPICAL_MASK.into() { typical() } else { self.0.figures(class) }
    }

    fn size(&self, size: super::language::ItemId) -> Amount<'static> {
        self.0.size(size)
    }
}

fn shuffled(egraph: &EGraph, mut choice: Choice, around: &Surroundings, dice: &mut Rng) -> Choice {
    let mut classes: Vec<_> = egraph.classes().filter(|class| class.len() > 1).collect();
    classes.sort_by_key(|class| class.id);
    for class in classes {
        let old = choice.nodes.insert(class.id, class.nodes[dice.usize(..class.len())].clone());
        if choice.reached(&[&around.roots[..], &[class.id]].concat()).is_none() {
            choice.nodes.extend(old.map(|old| (class.id, old)));
        }
    }
    choice
}
