//! Decides which formulas are stored, and in which kernels the others are computed.
//!
//! Formulas are visited last to first, so the kernels of a formula's users are known. It joins all of those
//! kernels, or none:
//!
//! | formula | joins one kernel | joins several |
//! |---|---|---|
//! | a view | always | always |
//! | expansive | always | unless it holds a product that two of them need whole |
//! | any other | unless that spoils an update in place | likewise, if it sums nothing and all only probe it |
//!
//! The second line alone keeps the promise that a masked product or broadcast is never computed in full. It
//! depends on no estimate, and not on the rewriting before it.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::types::rank;
use blastoff_ir::{Op, Use, Value};
use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::kernel::{Kernel, Reason};
use crate::demand::{Demands, Extent, Need, tensors};
use crate::effects::Effects;
use crate::timeline::{Timeline, updated_by};

/// The number of formulas beyond which a kernel takes no more that are cheap to store.
const LARGE: usize = 24;
/// The number beyond which it takes none at all.
const HUGE: usize = 200;
/// The most formulas that a search for an update looks at.
const SEARCHED: usize = 24;
/// The most kernels into which a formula that is cheap to store is copied.
const COPIES: usize = 4;

/// A kernel that computes a formula, and how much it needs of it.
#[derive(Clone, Copy)]
struct Home {
    kernel: usize,
    need: Need,
}

pub(super) struct Partition<'m, 'a> {
    effects: &'a Effects<'m>,
    demands: &'a Demands<'m>,
    timeline: &'a Timeline<'m>,
    /// The sibling that follows each reduction.
    followers: &'a FxHashMap<Op<'m>, Op<'m>>,
    homes: FxHashMap<Op<'m>, Vec<Home>>,
    kernels: Vec<Kernel<'m>>,
}

impl<'m, 'a> Partition<'m, 'a> {
    pub(super) fn new(
        effects: &'a Effects<'m>,
        demands: &'a Demands<'m>,
        timeline: &'a Timeline<'m>,
        followers: &'a FxHashMap<Op<'m>, Op<'m>>,
    ) -> Self {
        Self { effects, demands, timeline, followers, homes: FxHashMap::default(), kernels: Vec::new() }
    }

    /// The function's kernels, last to first. With dice, any choice that is allowed may be made.
    pub(super) fn choose(mut self, mut dice: Option<&mut Rng>) -> Vec<Kernel<'m>> {
        for &op in self.timeline.ops.iter().rev() {
            if let Some(formula) = self.effects.movable_formula(op).filter(|_| !op.is_unused()) {
                let homes = self.place(op, &formula, dice.as_deref_mut());
                let is_dense = self.demands.facts(op.result(0)).extent == Extent::Dense;
                for home in &homes {
                    let kernel = &mut self.kernels[home.kernel];
                    kernel.members.push(op);
                    kernel.dense = kernel.dense.or((is_dense && home.need == Need::Whole).then_some(op));
                }
                self.homes.insert(op, homes);
            }
        }
        self.kernels
    }

    fn place(&mut self, op: Op<'m>, formula: &Formula<'m>, dice: Option<&mut Rng>) -> Vec<Home> {
        if rank(op.result(0).ty()) == 0 {
            let family = self.followers.get(&op).and_then(|follower| self.homes.get(follower));
            let Some(&[home]) = family.map(Vec::as_slice) else {
                return vec![self.store(op, Reason::Number)];
            };
            self.kernels[home.kernel].roots.insert(0, op);
            return vec![home];
        }
        let (mut homes, mut forced, mut readers) = (Vec::new(), None, Vec::new());
        for it in op.result(0).uses() {
            match self.wanted(op, formula, it) {
                Ok(wanted) => homes.extend(wanted),
                Err(reason) => {
                    forced = Some(reason);
                    readers.extend(self.homes.get(&it.op).into_iter().flatten().map(|home| home.kernel));
                }
            }
        }
        homes.sort_by_key(|home| (home.kernel, std::cmp::Reverse(home.need)));
        homes.dedup_by_key(|home| home.kernel);
        if formula.is_view() {
            // A kernel that needs it stored for one use reads that for all.
            homes.retain(|home| !readers.contains(&home.kernel));
            homes.extend(forced.map(|reason| self.store(op, reason)));
            return homes;
        }
        let is_full = homes.iter().any(|home| self.kernels[home.kernel].members.len() >= HUGE);
        let reason = forced.or(is_full.then_some(Reason::Full)).or_else(|| match dice {
            Some(dice) => (dice.u8(..3) == 0).then_some(Reason::Chance),
            None => self.objection(op, &homes),
        });
        reason.map_or(homes, |reason| vec![self.store(op, reason)])
    }

    /// Starts a kernel whose result is this formula.
    fn store(&mut self, op: Op<'m>, reason: Reason<'m>) -> Home {
        self.kernels.push(Kernel { roots: vec![op], members: Vec::new(), reason, dense: None });
        Home { kernel: self.kernels.len() - 1, need: Need::Stored }
    }

    /// The kernels that would compute a formula for one use, or why they cannot.
    fn wanted(&self, op: Op<'m>, formula: &Formula<'m>, it: Use<'m>) -> Result<Vec<Home>, Reason<'m>> {
        let (Some(user), Some(homes)) = (Formula::of(it.op), self.homes.get(&it.op)) else {
            return Err(Reason::UsedBy(it.op));
        };
        if self.timeline.moment(it.op).lap != self.timeline.moment(op).lap {
            return Err(Reason::Clock);
        }
        if it.op.block() != op.block() {
            return Err(Reason::OtherBlock(it.op));
        }
        let home = |home: &Home| match self.demands.need(&user, it.index, home.need) {
            Need::Stored if !matches!(formula, Formula::Transpose { .. }) => Err(Reason::UsedBy(it.op)),
            need => Ok(Home { need, ..*home }),
        };
        homes.iter().map(home).collect()
    }

    /// Why a formula that could join these kernels is better stored.
    fn objection(&self, op: Op<'m>, homes: &[Home]) -> Option<Reason<'m>> {
        let facts = self.demands.facts(op.result(0));
        let whole = homes.iter().filter(|home| home.need >= Need::Whole).count();
        if facts.extent.is_expansive() {
            return (facts.has_sum && whole > 1).then_some(Reason::Shared(whole));
        }
        if homes.len() > 1 && (facts.has_sum || whole > 0 || homes.len() > COPIES) {
            return Some(Reason::Shared(homes.len()));
        }
        if homes.iter().any(|home| self.kernels[home.kernel].members.len() >= LARGE) {
            return Some(Reason::Full);
        }
        self.overtaking_update(op, homes).or_else(|| self.spoilt_update(op)).map(Reason::Update)
    }

    /// An update that would have to copy its target, as this formula would read the old one afterwards.
    fn overtaking_update(&self, op: Op<'m>, homes: &[Home]) -> Option<Op<'m>> {
        let start = |home: &Home| self.timeline.moment(self.kernels[home.kernel].anchor()).start;
        let last = homes.iter().map(start).max()?;
        self.timeline.updaters(op).find(|updater| match self.homes.get(updater) {
            Some(homes) => {
                homes.iter().any(|home| start(home) < last && self.is_update(home.kernel, *updater))
            }
            None => self.timeline.moment(*updater).start < last,
        })
    }

    /// Whether a kernel's result is that of one of its formulas, but for further updates.
    fn is_update(&self, kernel: usize, member: Op<'m>) -> bool {
        targets(self.kernels[kernel].anchor()).contains(&member.result(0))
    }

    /// An update that could not be made in place with this formula in it, which multiplies by its target.
    fn spoilt_update(&self, op: Op<'m>) -> Option<Op<'m>> {
        if !self.demands.facts(op.result(0)).has_sum {
            return None;
        }
        let mut users = op.result(0).uses().into_iter().map(|it| it.op);
        users.find(|&user| {
            let mut targets = updated_by(user);
            targets.retain(|&target| target != op.result(0));
            !targets.is_empty() && summed_operands(op).any(|operand| targets.contains(&operand))
        })
    }
}

/// A formula's result, and the tensors that it would be made from in place.
fn targets(op: Op<'_>) -> Vec<Value<'_>> {
    let mut found = vec![op.result(0)];
    for next in 0..SEARCHED {
        let Some(value) = found.get(next) else { break };
        found.extend(Formula::defining(*value).map(|formula| formula.bases()).unwrap_or_default());
    }
    found
}

/// The operands of the nearest products and reductions that a formula is made of.
fn summed_operands(op: Op<'_>) -> impl Iterator<Item = Value<'_>> {
    let (mut pending, mut seen, mut summed) = (vec![op], FxHashSet::default(), Vec::new());
    while let Some(next) = pending.pop().filter(|_| seen.len() < SEARCHED) {
        match Formula::of(next).filter(|_| next.block() == op.block() && seen.insert(next)) {
            Some(Formula::Multiply { a, b, .. }) => summed.extend([a, b]),
            Some(Formula::ReduceToVector { input, .. }) => summed.push(input),
            Some(_) => pending.extend(tensors(next).filter_map(Value::definition)),
            None => {}
        }
    }
    summed.into_iter()
}
