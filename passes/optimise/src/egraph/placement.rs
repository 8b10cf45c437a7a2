//! Decides which of the chosen classes are stored, and in which kernels the others are computed.
//!
//! Classes are visited from the results towards the leaves, so the kernels of a class's users are known. It joins all
//! of those kernels or none, whichever costs less: a stored class is paid for once, in full, and an inlined one in
//! every kernel that holds it, but only where that kernel looks at it.
//!
//! The promise that a masked product is never computed in full follows from those prices alone, and needs no search.

use egg::Id;
use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Assumed, EGraph, Measures, entrywise};
use super::extract::Choice;
use super::language::Node;
use super::work::{self, Access};
use crate::estimate::{Amount, VERTICES};

/// The number of formulas beyond which a kernel takes no more that are cheap to store, and beyond which it takes none.
/// The time to compile a kernel grows faster than its size.
const LARGE_KERNEL_FORMULAS: usize = 24;
const MOST_KERNEL_FORMULAS: usize = 200;
/// How many times its work a formula is charged in each of several kernels, for the code that it adds to them.
const DUPLICATE_FACTOR: f64 = 1.5;
/// What an update loses if it cannot be made in place: it reads and writes all of its target, and not only a front.
const COPY_WORK: f64 = 8.0 * VERTICES;
/// The most classes that a search for an update looks at.
const MOST_SEARCHED_CLASSES: usize = 24;

/// What the program round an e-graph asks of it. All classes are canonical.
#[derive(Default)]
pub(crate) struct Surroundings {
    /// The classes that must be stored, in the order of the program.
    pub(crate) roots: Vec<Id>,
    /// Those of them of which only a little of each row is kept.
    pub(crate) pruned: FxHashSet<Id>,
    /// For a total, a later one over the same tensor that it can share a kernel with.
    pub(crate) siblings: FxHashMap<Id, Id>,
    /// When in the program a class is computed.
    pub(crate) moments: FxHashMap<Id, usize>,
    /// For a class, the later ops that could update one of its operands in place.
    pub(crate) updaters: FxHashMap<Id, Vec<Updater>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Updater {
    pub(crate) moment: usize,
    /// Its class, if it is a formula of the e-graph.
    pub(crate) class: Option<Id>,
}

/// Why a class is not computed in the kernels that use it.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    Number,
    /// Something outside the e-graph uses it.
    Root,
    /// This class reads it from memory.
    ReadBy(Id),
    /// So many kernels would each compute it.
    Shared(usize),
    /// The update at this moment could not be made in place otherwise.
    Update(usize),
    /// The kernel has no room.
    Full,
    /// The dice said so.
    Chance,
}

/// Formulas that run as one, or an op that no kernel can hold.
pub(crate) struct Kernel {
    /// Those whose results it gives, in order: one tensor, or totals.
    pub(crate) roots: Vec<Id>,
    /// All that it computes, last to first.
    pub(crate) members: Vec<(Id, Access)>,
    pub(crate) reason: Reason,
    moment: usize,
}

/// One use of a class.
#[derive(Clone, Copy)]
struct Home {
    kernel: usize,
    access: Access,
    user: Id,
}

/// The kernels of a choice.
#[derive(Default)]
pub(crate) struct Placement {
    /// Last to first.
    pub(crate) kernels: Vec<Kernel>,
    /// The classes that several kernels use and that could go either way, each with whether it is stored.
    pub(crate) open: Vec<(Id, bool)>,
    /// Each read of a stored class, with the class that makes it.
    reads: Vec<(Id, Access, Id)>,
    /// How many updates it keeps from being made in place.
    copies: usize,
}

impl Placement {
    /// The kernels of a choice, if that has no cycle. With dice, any that are allowed may be made.
    pub(crate) fn of(
        egraph: &EGraph,
        choice: &Choice,
        around: &Surroundings,
        dice: Option<&mut Rng>,
    ) -> Option<Self> {
        let order = choice.reached(&around.roots)?;
        let roots = around.roots.iter().copied().collect();
        let (homes, inlined, placement) = Default::default();
        let mut placer = Placer { egraph, choice, around, roots, dice, homes, inlined, placement };
        order.into_iter().rev().for_each(|class| placer.place(class));
        Some(placer.placement)
    }

    /// The work of the classes that pass a test.
    pub(crate) fn work<'m>(
        &self,
        egraph: &EGraph,
        choice: &Choice,
        measures: &impl Measures<'m>,
        counts: impl Fn(Id) -> bool,
    ) -> Amount<'m> {
        let charge = |class, work: &dyn Fn() -> Amount<'m>| {
            counts(class).then(|| work() * work::runs(egraph, class, measures))
        };
        let roots = self.kernels.iter().flat_map(|kernel| &kernel.roots);
        let members = self.kernels.iter().flat_map(|kernel| &kernel.members);
        let storing =
            roots.map(|&class| charge(class, &|| work::storing(egraph, class, &choice[class], measures)));
        let computing = members.map(|&(class, access)| {
            charge(class, &|| work::computing(egraph, class, &choice[class], access, measures))
        });
        let reading = self
            .reads
            .iter()
            .map(|&(class, access, user)| charge(user, &|| work::reading(class, access, measures)));
        storing.chain(computing).chain(reading).flatten().sum::<Amount<'m>>() + self.copies as f64 * COPY_WORK
    }
}

struct Placer<'a> {
    egraph: &'a EGraph,
    choice: &'a Choice,
    around: &'a Surroundings,
    roots: FxHashSet<Id>,
    dice: Option<&'a mut Rng>,
    /// The uses of each class that has not been placed, and the kernels of each that has.
    homes: FxHashMap<Id, Vec<Home>>,
    inlined: FxHashMap<(Id, Option<Id>), f64>,
    placement: Placement,
}

impl Placer<'_> {
    fn place(&mut self, class: Id) {
        let node = &self.choice[class];
        let mut uses = self.homes.remove(&class).unwrap_or_default();
        // Within one kernel, the use that needs the most serves for all.
        let greed = |access| {
            [Access::Stored, Access::Whole, Access::Counted].iter().position(|&it| it == access).unwrap_or(3)
        };
        uses.sort_by_key(|home| (home.kernel, greed(home.access)));
        let mut homes = uses.clone();
        homes.dedup_by_key(|home| home.kernel);

        // A transpose stands in the kernel of its user even if that needs the operand stored.
        let passes_on = matches!(node, Node::Transpose(_) | Node::Read(_));
        let needs_memory = |home: &Home| home.access == Access::Stored && !passes_on;
        let forced = match homes.iter().find(|home| needs_memory(home)) {
            _ if self.egraph[class].data.rank == 0 => Some(Reason::Number),
            _ if self.roots.contains(&class) || !work::is_formula(node) => Some(Reason::Root),
            reader => reader.map(|home| Reason::ReadBy(home.user)),
        };
        let is_view = work::is_view(self.egraph, node);
        let reason =
            forced.or_else(|| if is_view { None } else { self.reason_to_store(class, &homes, &uses) });
        if let Some(reason) = reason {
            let own = self.kernel_for(class, reason, &homes);
            let readers = homes.extract_if(.., |home| !is_view || needs_memory(home));
            self.placement.reads.extend(readers.map(|home| (class, home.access, home.user)));
            // A stored transpose is a view of its stored operand, whose rows are not the ones to be pruned.
            let is_computed = matches!(node, Node::Transpose(_))
                && self.around.pruned.contains(&class)
                && self.egraph[class].data.may_be_large;
            let access = if is_computed { Access::Whole } else { Access::Stored };
            homes.push(Home { kernel: own, access, user: class });
        }
        for home in &homes {
            self.placement.kernels[home.kernel].members.push((class, home.access));
            for (operand, access) in work::accesses(self.egraph, node, home.access) {
                self.homes.entry(operand).or_default().push(Home {
                    kernel: home.kernel,
                    access,
                    user: class,
                });
            }
        }
        self.homes.insert(class, homes);
    }

    /// The kernel that gives a class: a new one, or for a total that of its sibling.
    fn kernel_for(&mut self, class: Id, reason: Reason, users: &[Home]) -> usize {
        let kernels = &mut self.placement.kernels;
        if let Some(&[home]) =
            self.around.siblings.get(&class).and_then(|it| self.homes.get(it)).map(Vec::as_slice)
        {
            kernels[home.kernel].roots.insert(0, class);
            return home.kernel;
        }
        let first_use = || users.iter().map(|home| kernels[home.kernel].moment).min().unwrap_or_default();
        let moment = self.around.moments.get(&class).copied().unwrap_or_else(first_use);
        kernels.push(Kernel { roots: vec![class], members: Vec::new(), reason, moment });
        kernels.len() - 1
    }

    /// Why a formula that could join these kernels is better stored.
    fn reason_to_store(&mut self, class: Id, homes: &[Home], uses: &[Home]) -> Option<Reason> {
        let (egraph, may_be_large) = (self.egraph, self.egraph[class].data.may_be_large);
        let largest = homes.iter().map(|home| self.placement.kernels[home.kernel].members.len()).max()?;
        if largest >= MOST_KERNEL_FORMULAS {
            return Some(Reason::Full);
        }
        if let Some(dice) = &mut self.dice {
            return (dice.u8(..3) == 0).then_some(Reason::Chance);
        }
        if largest >= LARGE_KERNEL_FORMULAS && !may_be_large {
            return Some(Reason::Full);
        }
        let update = self.overtaken_update(class, homes).or_else(|| self.update_of_own_factor(class, uses));
        let update = update.filter(|_| !may_be_large);
        if homes.len() == 1 && update.is_none() {
            return None;
        }
        let measures = Assumed(egraph);
        let factor = if homes.len() > 1 { DUPLICATE_FACTOR } else { 1.0 };
        let inlining = homes.iter().map(|home| self.inlined_work(class, home.access)).sum::<f64>() * factor;
        let reading = homes.iter().map(|home| work::reading(class, home.access, &measures));
        let storing =
            work::storing(egraph, class, &self.choice[class], &measures) + reading.sum::<Amount<'_>>();
        let storing = storing.known() + self.inlined_work(class, Access::Whole);
        // What is large only if a background is not zero is estimated as sparse, but must not be stored on that estimate.
        let is_gamble = may_be_large && !egraph[class].data.figures.is_large();
        let is_cheaper = !is_gamble && (update.is_some() || storing < inlining);
        let is_stored = self.choice.storage.get(&class).copied().unwrap_or(is_cheaper);
        if !may_be_large {
            self.placement.open.push((class, is_stored));
        }
        self.placement.copies += usize::from(update.is_some() && !is_stored);
        is_stored.then_some(update.map_or(Reason::Shared(homes.len()), Reason::Update))
    }

    /// What a class adds to a kernel, with all that it could take in with it.
    fn inlined_work(&mut self, class: Id, access: Access) -> f64 {
        let key = (class, if let Access::ProbedBy(mask) = access { Some(mask) } else { None });
        if let Some(&known) = self.inlined.get(&key) {
            return known;
        }
        let (node, measures) = (&self.choice[class], Assumed(self.egraph));
        let mut total = work::computing(self.egraph, class, node, access, &measures).known();
        for (operand, access) in work::accesses(self.egraph, node, access) {
            let is_stored = access == Access::Stored
                || self.roots.contains(&operand)
                || !work::is_formula(&self.choice[operand]);
            total += if is_stored {
                work::reading(operand, access, &measures).known()
            } else {
                self.inlined_work(operand, access)
            };
        }
        *self.inlined.entry(key).or_insert(total.min(f64::MAX / 1e6))
    }

    /// The moment of an update that would come before one of these kernels, and so would have to keep the old value
    /// of its target for this class to read there.
    fn overtaken_update(&self, class: Id, homes: &[Home]) -> Option<usize> {
        let kernels = &self.placement.kernels;
        let last = homes.iter().map(|home| kernels[home.kernel].moment).max()?;
        let comes_first =
            |updater: &&Updater| match updater.class.and_then(|it| Some((it, self.homes.get(&it)?))) {
                Some((updater, homes)) => homes.iter().map(|home| &kernels[home.kernel]).any(|kernel| {
                    kernel.moment < last
                        && self.update_chain(kernel.roots[kernel.roots.len() - 1]).contains(&updater)
                }),
                None => updater.moment < last,
            };
        self.around.updaters.get(&class)?.iter().find(comes_first).map(|updater| updater.moment)
    }

    /// The moment of an update whose target this class multiplies. `x += A * x` cannot read `x` while it writes it, so
    /// it is made in place only if the product is stored first.
    fn update_of_own_factor(&self, class: Id, uses: &[Home]) -> Option<usize> {
        let is_update = |home: &&Home| {
            let mut targets = self.bases(home.user).filter(|&target| target != class).peekable();
            targets.peek().is_some() && {
                let factors = self.summed_operands(class);
                targets.any(|target| factors.contains(&target))
            }
        };
        let home = uses.iter().find(is_update)?;
        Some(
            self.around
                .moments
                .get(&home.user)
                .copied()
                .unwrap_or(self.placement.kernels[home.kernel].moment),
        )
    }

    /// The operands from which a class could be made in place.
    fn bases(&self, class: Id) -> impl Iterator<Item = Id> + use<> {
        let node = &self.choice[class];
        let inputs = entrywise(self.egraph, node).map(|map| map.inputs.clone()).unwrap_or_default();
        inputs
            .into_iter()
            .zip(node.tensors().to_vec())
            .filter(|(input, _)| input.is_base)
            .map(|(_, base)| base)
    }

    /// A class, its bases, theirs, and so on.
    fn update_chain(&self, class: Id) -> Vec<Id> {
        let mut found = vec![class];
        for next in 0..MOST_SEARCHED_CLASSES {
            let Some(&class) = found.get(next) else { break };
            found.extend(self.bases(class));
        }
        found
    }

    /// The operands of the nearest products and reductions that a class is made of.
    fn summed_operands(&self, class: Id) -> Vec<Id> {
        let (mut pending, mut seen, mut summed) = (vec![class], FxHashSet::default(), Vec::new());
        while let Some(next) = pending.pop().filter(|_| seen.len() < MOST_SEARCHED_CLASSES) {
            let node = &self.choice[next];
            match node {
                _ if !seen.insert(next) || self.roots.contains(&next) => {}
                Node::Product(_) | Node::Reduce(_) => summed.extend(node.tensors()),
                Node::Transpose(x) => pending.push(*x),
                _ if entrywise(self.egraph, node).is_some() => pending.extend(node.tensors()),
                _ => {}
            }
        }
        summed
    }
}
