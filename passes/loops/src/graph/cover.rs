//! Where a node can have entries, where it is looked at, and where it differs from a tensor that it updates.

use blastoff_abi::plan::Cover;
use blastoff_ir::{Attribute, Value};

use super::{Graph, Id, Kind};

/// Beyond this many operands a cover is traded for a looser one, as a shared node doubles it at each use.
const MOST_OPERANDS: usize = 24;

/// The covers of a graph's nodes, in terms of its stored tensors, gates and folds.
#[derive(Default)]
pub(crate) struct Covers {
    entries: Vec<Cover<Id>>,
    demands: Vec<Cover<Id>>,
    /// Whether anything looks at a node's values, and not only at its pattern.
    read: Vec<bool>,
}

/// What an update in place leaves alone.
pub(crate) struct Changes<'m> {
    /// Outside this, the result is the target.
    pub(crate) cover: Cover<Id>,
    /// The constant as which the target's entries are then read.
    pub(crate) read_as: Option<Attribute<'m>>,
}

impl Covers {
    pub(crate) fn of(graph: &Graph<'_>) -> Self {
        let demands = vec![Cover::Nothing; graph.nodes.len()];
        let mut covers = Self { entries: Vec::new(), demands, read: values_read(graph) };
        for id in graph.ids() {
            covers.entries.push(limited(covers.derive(graph, id)));
        }
        graph.roots().iter().for_each(|root| covers.demands[root.0] = Cover::All);
        for id in graph.ids().rev() {
            covers.pass_demand_down(graph, id);
        }
        covers
    }

    /// Where a node can have entries.
    pub(crate) fn entries(&self, id: Id) -> Cover<Id> {
        self.entries[id.0].clone()
    }

    /// Where any of these nodes can have entries.
    pub(crate) fn any(&self, ids: impl IntoIterator<Item = Id>) -> Cover<Id> {
        Cover::either(ids.into_iter().map(|id| self.entries(id)))
    }

    /// Where a node is evaluated.
    pub(crate) fn demand(&self, id: Id) -> &Cover<Id> {
        &self.demands[id.0]
    }

    pub(crate) fn is_read(&self, id: Id) -> bool {
        self.read[id.0]
    }

    fn derive(&self, graph: &Graph<'_>, id: Id) -> Cover<Id> {
        let own = match graph.kind(id) {
            Kind::Gate { condition } => match condition.constant().and_then(Attribute::as_integer) {
                Some(0) => Cover::Nothing,
                Some(_) => Cover::All,
                None => Cover::Of(id),
            },
            Kind::Stored { .. } | Kind::Fold(_) => Cover::Of(id),
            kind @ (Kind::Union { .. } | Kind::Combine { .. }) => self.any(kind.operands()),
            _ => Cover::All,
        };
        Cover::both(graph.guards(id).into_iter().map(|guard| self.passing(graph, guard)).chain([own]))
    }

    /// Where a guard can pass.
    fn passing(&self, graph: &Graph<'_>, (guard, present): (Id, bool)) -> Cover<Id> {
        match *graph.kind(guard) {
            _ if present => self.entries(guard),
            Kind::Stored { .. } => Cover::Outside(guard),
            Kind::Apply { input, .. } => self.passing(graph, (input, false)),
            _ => Cover::All,
        }
    }

    /// Each operand is evaluated only where the guards before it have passed.
    fn pass_demand_down(&mut self, graph: &Graph<'_>, id: Id) {
        let guards = graph.guards(id);
        for operand in graph.kind(id).operands() {
            let passed =
                guards.iter().take_while(|guard| guard.0 != operand).map(|&guard| self.passing(graph, guard));
            let here = Cover::both(passed.chain([self.demand(id).clone()]));
            self.demands[operand.0] = limited(Cover::either([self.demand(operand).clone(), here]));
        }
    }

    /// Where `root` differs from `target`, if it reaches that through ops that copy it.
    pub(crate) fn changes<'m>(&self, graph: &Graph<'m>, root: Id, target: Value<'m>) -> Option<Changes<'m>> {
        let (changes, leaf) = self.changes_from(graph, root, target)?;
        // Giving the target another value would also change what other readers of it see.
        (changes.read_as.is_none() || !self.is_read(leaf)).then_some(changes)
    }

    fn changes_from<'m>(&self, graph: &Graph<'m>, id: Id, target: Value<'m>) -> Option<(Changes<'m>, Id)> {
        let through = |base: Id, read_as: Option<Attribute<'m>>| {
            let (below, leaf) = self.changes_from(graph, base, target)?;
            let mut others = graph.kind(id).operands();
            others.remove(others.iter().position(|&other| other == base)?);
            let copied = read_as.is_some() || graph.nodes[base.0].element == graph.nodes[id.0].element;
            // An op that adds no entries changes only those that there are, however many its other operands have.
            let within = graph.guards(id).contains(&(base, true)).then(|| self.entries(base));
            let here = Cover::both([self.any(others)].into_iter().chain(within));
            let cover = Cover::either([below.cover, here]);
            copied.then_some((Changes { cover, read_as: read_as.or(below.read_as) }, leaf))
        };
        match graph.kind(id) {
            Kind::Stored { tensor, .. } => (*tensor == target && graph.stored_axes(id) == graph.dimensions)
                .then_some((Changes { cover: Cover::Nothing, read_as: None }, id)),
            Kind::Mask { input, complement: true, .. } => through(*input, None),
            Kind::Union { a, b, .. } => through(*a, None).or_else(|| through(*b, None)),
            Kind::Combine { inputs, spec, .. } => {
                spec.base.and_then(|base| through(inputs[base], spec.inputs[base].stored))
            }
            _ => None,
        }
    }
}

/// For each node, whether anything may look at its values.
fn values_read(graph: &Graph<'_>) -> Vec<bool> {
    let mut read = vec![false; graph.nodes.len()];
    graph.roots().iter().for_each(|root| read[root.0] = true);
    for id in graph.ids().rev() {
        let (kind, passes_on) = (graph.kind(id), read[id.0]);
        for (index, operand) in kind.operands().into_iter().enumerate() {
            read[operand.0] |= match kind {
                Kind::Mask { .. } => index == 0 && passes_on,
                Kind::Select { test, .. } => passes_on || test.reads(0),
                Kind::Apply { function, .. } | Kind::Intersect { function, .. } => function.reads(index),
                Kind::Combine { spec, function, .. } => spec
                    .inputs
                    .get(index)
                    .is_some_and(|input| input.stored.is_none() && function.reads(index)),
                _ => true,
            };
        }
    }
    read
}

fn limited(cover: Cover<Id>) -> Cover<Id> {
    fn size(cover: &Cover<Id>) -> usize {
        if let Cover::Both(sides) | Cover::Either(sides) = cover { sides.iter().map(size).sum() } else { 1 }
    }
    /// A union of operands that includes the cover.
    fn loosened(cover: &Cover<Id>) -> Cover<Id> {
        match cover {
            Cover::Both(sides) => {
                sides.iter().map(loosened).find(|side| *side != Cover::All).unwrap_or(Cover::All)
            }
            Cover::Either(sides) => Cover::either(sides.iter().map(loosened)),
            Cover::Outside(_) => Cover::All,
            other => other.clone(),
        }
    }
    match cover {
        _ if size(&cover) <= MOST_OPERANDS => cover,
        Cover::Both(sides) => Cover::both(sides.iter().map(loosened)),
        _ => loosened(&cover),
    }
}
