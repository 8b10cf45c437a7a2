//! Chooses one node for each class, so that the DAG of all the roots is cheap.
//!
//! Egg's own extractor prices trees: it counts a shared product once for each use, and so would gladly make
//! two masked copies of it. Here its kind of choice is only a start, as is the program as it was written.
//! From each, one class at a time takes another node whenever that makes the whole DAG cheaper.

use egg::{Id, Language};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::analysis::{EGraph, cost};
use super::import::Imported;
use super::language::Node;

/// The most times that every class is tried with every node.
const SWEEPS: usize = 3;

/// A node for each class. Those that the roots reach form no cycle.
#[derive(Clone)]
pub(super) struct Choice<'g> {
    egraph: &'g EGraph,
    roots: Vec<Id>,
    nodes: FxHashMap<Id, &'g Node>,
}

/// The cheapest choice that can be found, or with dice any choice.
pub(super) fn choose<'g>(imported: &'g Imported<'_>, dice: Option<&mut Rng>) -> Choice<'g> {
    let egraph = &imported.egraph;
    let roots = imported.roots.iter().map(|&root| egraph.find(root)).collect();
    let by_trees = Choice { egraph, roots, nodes: cheapest_trees(egraph) };
    if let Some(dice) = dice {
        return by_trees.shuffled(dice);
    }
    let mut as_written = by_trees.clone();
    for (_, class, node) in &imported.ops {
        let (class, node) = (egraph.find(*class), node.clone().map_children(|child| egraph.find(child)));
        if let Some(node) = egraph[class].iter().find(|&known| *known == node) {
            as_written.try_node(class, node, f64::INFINITY);
        }
    }
    let [(kept, old), (changed, new)] = [as_written, by_trees].map(Choice::improved);
    if new < old { changed } else { kept }
}

/// The node at the top of the cheapest tree of each class.
fn cheapest_trees(egraph: &EGraph) -> FxHashMap<Id, &Node> {
    let mut best: FxHashMap<Id, (f64, &Node)> = FxHashMap::default();
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for class in egraph.classes() {
            for node in class.iter() {
                let below: Option<f64> = node.children().iter().map(|child| Some(best.get(child)?.0)).sum();
                // The least that a node costs must not vanish beside a huge operand, or a cycle could win.
                let Some(price) =
                    below.map(|below| (below + cost(egraph, class.id, node)).max(below.next_up()))
                else {
                    continue;
                };
                if best.get(&class.id).is_none_or(|&(known, _)| price < known) {
                    best.insert(class.id, (price, node));
                    improved = true;
                }
            }
        }
    }
    best.into_iter().map(|(class, (_, node))| (class, node)).collect()
}

impl<'g> Choice<'g> {
    pub(super) fn node(&self, class: Id) -> &'g Node {
        self.nodes[&self.egraph.find(class)]
    }

    /// The classes that the roots reach, operands first; or none, if there is a cycle among them.
    pub(super) fn reached(&self) -> Option<Vec<Id>> {
        let (mut order, mut finished) = (Vec::new(), FxHashMap::default());
        self.roots.iter().try_for_each(|&root| self.visit(root, &mut finished, &mut order)).map(|()| order)
    }

    fn visit(&self, class: Id, finished: &mut FxHashMap<Id, bool>, order: &mut Vec<Id>) -> Option<()> {
        if let Some(&is_finished) = finished.get(&class) {
            return is_finished.then_some(());
        }
        finished.insert(class, false);
        self.nodes[&class].children().iter().try_for_each(|&child| self.visit(child, finished, order))?;
        finished.insert(class, true);
        order.push(class);
        Some(())
    }

    fn price(&self) -> Option<f64> {
        Some(self.reached()?.into_iter().map(|class| cost(self.egraph, class, self.nodes[&class])).sum())
    }

    /// Gives a class another node if that makes no cycle and brings the price below a limit, and gives the price.
    fn try_node(&mut self, class: Id, node: &'g Node, limit: f64) -> Option<f64> {
        let old = self.nodes.insert(class, node).filter(|&old| old != node)?;
        let is_acyclic = || self.visit(class, &mut FxHashMap::default(), &mut Vec::new()).is_some();
        let price = self.price().filter(|&price| price < limit && is_acyclic());
        if price.is_none() {
            self.nodes.insert(class, old);
        }
        price
    }

    fn improved(mut self) -> (Self, f64) {
        let mut price = self.price().expect("a choice has no cycle");
        for _ in 0..SWEEPS {
            let before = price;
            for class in self.reached().unwrap_or_default().into_iter().rev() {
                for node in self.egraph[class].iter() {
                    // Sums in another order differ by rounding, which is no reason to change.
                    price = self.try_node(class, node, price * (1.0 - 1e-12)).unwrap_or(price);
                }
            }
            if price == before {
                break;
            }
        }
        (self, price)
    }

    fn shuffled(mut self, dice: &mut Rng) -> Self {
        for class in self.egraph.classes() {
            self.try_node(class.id, &class.nodes[dice.usize(..class.len())], f64::INFINITY);
        }
        self
    }
}
