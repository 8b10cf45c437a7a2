//! The plans that could beat a cone as it is written.
//!
//! Sizes are not known yet. So the e-graph is extracted once as if all its dimensions were long, and once for each
//! dimension as if that one alone were thin. A matrix that is as sparse as a diagonal one counts as thin too.

use std::hash::{BuildHasher, Hash, Hasher};

use egg::{Id, Language};
use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::linear::Conditions;
use crate::egraph::analysis::Assumptions;
use crate::egraph::extract::Extraction;
use crate::egraph::import::{Instance, Terms};
use crate::egraph::language::{Item, ItemId, Node, Size};
use crate::egraph::placement::Surroundings;
use crate::egraph::saturate::{Search, saturate};
use crate::estimate::{Amount, DEGREE, Figures, VERTICES};

/// How many times cheaper a plan must be. Where two are about alike, the author knows best.
pub(super) const LEAST_GAIN: f64 = 2.0;

/// The most dimensions that are tried as thin, and the most plans that are kept of one reading of a cone.
const MOST_THIN_DIMENSIONS: usize = 5;
const MOST_PLANS: usize = 3;

/// What was extracted from one e-graph.
pub(super) struct Plan {
    pub(super) instance: Instance,
    pub(super) chosen: Extraction,
    pub(super) search: Search,
    pub(super) root: Id,
    /// What two plans of one cone share if they are the same formula.
    pub(super) fingerprint: u64,
}

/// The cone as it is written, in which the terms `kept` are stored.
pub(super) fn as_written(terms: &Terms<'_>, root: Id, kept: &[Id], scenario: &Scenario) -> Plan {
    let mut instance = instance(terms, &[], scenario);
    instance.egraph.rebuild();
    let around = Surroundings {
        roots: kept.iter().chain([&root]).map(|&it| instance.class_of(it)).collect(),
        ..Surroundings::default()
    };
    let chosen = Extraction::of(&instance.egraph, instance.as_written(), &around, None)
        .expect("a program has no cycle");
    Plan::new(instance, chosen, Search::default(), root)
}

/// The distinct plans that are much cheaper than the cone as written for some sizes. With dice, one at random.
pub(super) fn better(
    terms: &Terms<'_>,
    root: Id,
    conditions: &Conditions<'_>,
    mut dice: Option<&mut Rng>,
) -> Vec<Plan> {
    let mut scenarios = scenarios(terms);
    if let Some(dice) = &mut dice {
        scenarios = vec![scenarios.swap_remove(dice.usize(..scenarios.len()))];
    }
    let mut plans: Vec<Plan> = Vec::new();
    for scenario in &scenarios {
        let mut instance = instance(terms, &conditions.equal_terms, scenario);
        let search = saturate(&mut instance.egraph);
        if search.found_nothing() {
            continue;
        }
        // The conditions are tested by formulas of the same e-graph.
        let tested = conditions.integer_bounds.iter().chain([&root]);
        let around = Surroundings {
            roots: tested.map(|&it| instance.class_of(it)).collect(),
            ..Surroundings::default()
        };
        let chosen = Extraction::best(&instance.egraph, instance.as_written(), &around, dice.as_deref_mut());
        let plan = Plan::new(instance, chosen, search, root);
        let pays = dice.is_some()
            || plan.chosen.price * LEAST_GAIN < as_written(terms, root, &[], scenario).chosen.price;
        if pays && plans.len() < MOST_PLANS && plans.iter().all(|known| known.fingerprint != plan.fingerprint)
        {
            plans.push(plan);
        }
    }
    plans
}

impl Plan {
    fn new(instance: Instance, chosen: Extraction, search: Search, root: Id) -> Self {
        let root = instance.class_of(root);
        let mut hashes: FxHashMap<Id, u64> = FxHashMap::default();
        for class in chosen.choice.reached(&[root]).unwrap_or_default() {
            let (node, mut hasher) = (&chosen.choice[class], FxBuildHasher.build_hasher());
            node.clone().map_children(|_| 0.into()).hash(&mut hasher);
            for child in node.children() {
                hashes
                    .get(child)
                    .map_or_else(|| FxBuildHasher.hash_one(&instance.egraph[*child].nodes[0]), |&it| it)
                    .hash(&mut hasher);
            }
            hashes.insert(class, hasher.finish());
        }
        Self { fingerprint: hashes[&root], instance, chosen, search, root }
    }

    /// The rules that made it.
    pub(super) fn rules(&self) -> String {
        let reached = self.chosen.choice.reached(&[self.root]).unwrap_or_default();
        self.search.names(|class| reached.contains(&self.instance.egraph.find(class)))
    }

    pub(super) fn needs_finite_operands(&self, conditions: &Conditions<'_>) -> bool {
        conditions.sums_first || conditions.distributes && self.distributes()
    }

    /// Whether it holds a sum or a scaling that was not written so.
    fn distributes(&self) -> bool {
        let reached = self.chosen.choice.reached(&[self.root]).unwrap_or_default();
        reached.into_iter().any(|class| {
            matches!(
                self.chosen.choice[class],
                Node::Sum(_) | Node::Scale(_) | Node::Spread(_) | Node::AsMatrix(_)
            )
        })
    }
}

/// A guess at what is not known yet.
pub(super) struct Scenario {
    /// The value of each item that is a size.
    sizes: Vec<f64>,
    /// A matrix that has about one entry in a row, as a diagonal one does.
    diagonal: Option<ItemId>,
}

/// An e-graph in which vectors are full, and so is whatever might be.
fn instance(terms: &Terms<'_>, equal: &[[Id; 2]], scenario: &Scenario) -> Instance {
    let stored = |item, rank, sizes: [Amount<'static>; 2]| match rank {
        1 => Figures::full(sizes),
        _ if Some(item) == scenario.diagonal => Figures::within(sizes, VERTICES.into()),
        _ => Figures::typical(rank, sizes),
    };
    let assumptions =
        Assumptions { sizes: scenario.sizes.clone(), backgrounds_fill: true, ..Assumptions::default() };
    terms.instance(equal, assumptions, stored)
}

/// The cases that are tried. The first has nothing thin.
pub(super) fn scenarios(terms: &Terms<'_>) -> Vec<Scenario> {
    // Sizes that are equal share the least of their items as a label.
    let mut labels: Vec<_> = (0..terms.items.len()).collect();
    for [a, b] in terms.stretchable.iter().chain(&terms.summed) {
        let [low, high] = [labels[a.0].min(labels[b.0]), labels[a.0].max(labels[b.0])];
        labels.iter_mut().filter(|label| **label == high).for_each(|label| *label = low);
    }
    let is_exponent = |item: &Item<'_>| matches!(item, Item::Size(Size::Given(value)) if value.ty().kind() != blastoff_ir::TypeKind::Index);
    let is_dimension = |&(place, item): &(usize, &Item<'_>)| {
        matches!(item, Item::Size(_)) && labels[place] == place && place > ItemId::ONE.0 && !is_exponent(item)
    };
    let dimensions: Vec<_> =
        terms.items.iter().enumerate().filter(is_dimension).map(|(place, _)| Some(place)).collect();
    let thin = dimensions.iter().copied().filter(|_| dimensions.len() > 1).take(MOST_THIN_DIMENSIONS);
    let size = |thin: Option<usize>, place: usize| match labels[place] {
        label if label <= ItemId::ONE.0 => 1.0,
        label if Some(label) == thin || is_exponent(&terms.items[place]) => DEGREE,
        _ => VERTICES,
    };
    let scenario = |thin, diagonal| Scenario {
        sizes: (0..labels.len()).map(|place| size(thin, place)).collect(),
        diagonal,
    };
    let is_matrix = |item: &ItemId| matches!(terms.items[item.0], Item::Tensor(_, shape) if shape[1] != ItemId::NO_DIMENSION);
    let matrices: Vec<_> = (0..labels.len()).map(ItemId).filter(is_matrix).collect();
    let diagonals = matrices
        .iter()
        .filter(|_| matrices.len() > 1)
        .take(MOST_THIN_DIMENSIONS)
        .map(|&it| scenario(None, Some(it)));
    [None].into_iter().chain(thin).map(|thin| scenario(thin, None)).chain(diagonals).collect()
}
