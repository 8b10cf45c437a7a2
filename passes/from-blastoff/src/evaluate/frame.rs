//! The state of one call: its variables, its semiring, and whether it is running or leaving.
//!
//! Each is a [`Slot`], so that one mechanism carries them all through branches and loops. Changes are kept in
//! a journal, so that a branch costs what it changes, however many variables there are.

use std::collections::BTreeMap;

use blastoff_ir::{Op, Value};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::liveness::{Jumps, Variables};
use super::program::Function;
use crate::matrix::Matrix;
use crate::scalar::{Scalar, Terms, ZERO};

/// The slot of the [`Status`].
pub(super) const STATUS: usize = 0;
/// The slot of the semiring in force.
pub(super) const SEMIRING: usize = 1;
/// The slot by which an expression's value leaves a branch.
pub(super) const SCRATCH: usize = 2;
/// The slot of the first variable. What `return` gave comes after the last.
pub(super) const VARIABLES: usize = 3;

/// The choice of a variable that has no value.
pub(super) const UNSET: u32 = 0;
/// The choice of a variable that has one.
pub(super) const SET: u32 = 1;

/// Whether statements run, or are skipped on the way to the target of a jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Running,
    Return,
    Break,
    Continue,
}

impl From<Status> for u32 {
    fn from(status: Status) -> Self {
        status as Self
    }
}

/// One of a few numbers, which may be known only at run time.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Choice {
    /// Those that it may be, in ascending order.
    pub(super) among: SmallVec<[u32; 2]>,
    pub(super) chosen: Scalar,
}

impl Choice {
    /// The first of the built-in semirings.
    pub(super) const ARITHMETIC: u32 = 0;

    pub(super) fn only(option: impl Into<u32>) -> Self {
        let option = option.into();
        Self { among: smallvec![option], chosen: i64::from(option).into() }
    }

    pub(super) fn may_be(&self, option: impl Into<u32>) -> bool {
        self.among.contains(&option.into())
    }

    /// Whether it is an option, as a condition.
    pub(super) fn is(&self, terms: &Terms, option: impl Into<u32>) -> Scalar {
        let option = option.into();
        if self.may_be(option) { terms.equal(self.chosen, i64::from(option).into()) } else { false.into() }
    }

    /// The choice on a path where it is not an option.
    pub(super) fn without(&self, option: impl Into<u32>) -> Self {
        let option = option.into();
        let among = self.among.iter().copied().filter(|&other| other != option).collect();
        Self { among, chosen: self.chosen }.simplified()
    }

    fn simplified(self) -> Self {
        if let [only] = self.among[..] { Self::only(only) } else { self }
    }
}

/// A choice, and for a variable that may be [`SET`], its value.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Slot {
    pub(super) choice: Choice,
    pub(super) matrix: Option<Matrix>,
}

impl Slot {
    /// What will never be read, and so joins with anything at no loss.
    pub(super) fn dead() -> Self {
        Choice { among: SmallVec::new(), chosen: ZERO }.into()
    }
}

impl From<Choice> for Slot {
    fn from(choice: Choice) -> Self {
        Self { choice, matrix: None }
    }
}

impl From<Matrix> for Slot {
    fn from(matrix: Matrix) -> Self {
        Self { choice: Choice::only(SET), matrix: Some(matrix) }
    }
}

/// One call of a function.
pub(super) struct Frame<'e, 'm> {
    pub(super) function: &'e Function<'m>,
    /// Tells apart the places at which a function is evaluated.
    pub(super) site: usize,
    /// The caller's semiring.
    pub(super) inherited: Choice,
    /// The results of the expressions so far.
    pub(super) values: FxHashMap<Value<'m>, Matrix>,
    /// Those of the innermost loop.
    pub(super) jumps: Option<Jumps<'e>>,
    slots: Vec<Slot>,
    /// Each slot that was changed, with what it held.
    journal: Vec<(usize, Slot)>,
}

/// A moment to which a frame can go back.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

/// The end of a path through a branch or a loop.
pub(super) struct Path<'e> {
    /// The slots that it changed.
    pub(super) changes: BTreeMap<usize, Slot>,
    /// What may be read if it goes on running; anything, if that is not known.
    live: Option<&'e Variables>,
    jumps: Option<Jumps<'e>>,
}

impl<'e, 'm> Frame<'e, 'm> {
    pub(super) fn new(
        function: &'e Function<'m>,
        arguments: &[Matrix],
        inherited: Choice,
        site: usize,
    ) -> Self {
        let mut slots = vec![Choice::only(Status::Running).into(), Choice::only(Choice::ARITHMETIC).into()];
        slots.resize(VARIABLES, Slot::dead());
        slots.extend(arguments.iter().map(|&argument| Slot::from(argument)));
        slots.resize(function.result_slots().start, Choice::only(UNSET).into());
        slots.resize(function.result_slots().end, Slot::dead());
        Self {
            function,
            site,
            inherited,
            values: FxHashMap::default(),
            jumps: None,
            slots,
            journal: Vec::new(),
        }
    }

    pub(super) fn get(&self, slot: usize) -> &Slot {
        &self.slots[slot]
    }

    pub(super) fn set(&mut self, slot: usize, value: Slot) {
        self.journal.push((slot, std::mem::replace(&mut self.slots[slot], value)));
    }

    pub(super) fn status(&self) -> &Choice {
        &self.slots[STATUS].choice
    }

    pub(super) fn set_status(&mut self, status: Status) {
        self.set(STATUS, Choice::only(status).into());
    }

    /// Goes back to running on the paths that have reached the target of this jump.
    pub(super) fn land(&mut self, terms: &Terms, jump: Status) {
        let status = self.status();
        if status.may_be(jump) {
            let chosen = terms.select(status.is(terms, jump), ZERO, status.chosen);
            let mut among = status.without(Status::Running).without(jump).among;
            among.insert(0, Status::Running.into());
            self.set(STATUS, Choice { among, chosen }.simplified().into());
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.journal.len())
    }

    /// Undoes the changes since a mark, and gives the path that made them.
    pub(super) fn rewind(&mut self, Mark(length): Mark, live: Option<&'e Variables>) -> Path<'e> {
        let mut changes = BTreeMap::new();
        for (slot, old) in self.journal.drain(length..).rev() {
            changes.entry(slot).or_insert(std::mem::replace(&mut self.slots[slot], old));
        }
        self.path(changes, live)
    }

    /// The path from here that makes these changes.
    pub(super) fn path(&self, changes: BTreeMap<usize, Slot>, live: Option<&'e Variables>) -> Path<'e> {
        Path { changes, live, jumps: self.jumps }
    }

    /// Makes a loop the innermost, and gives the jumps to restore on leaving it.
    pub(super) fn enter_loop(&mut self, op: Op<'m>) -> Option<Jumps<'e>> {
        let liveness = &self.function.liveness;
        self.jumps.replace(Jumps { after: &liveness.after[&op], step: &liveness.loops[&op].step })
    }

    /// What a slot holds at the end of a path that starts here, if that may yet be read.
    pub(super) fn needed<'a>(&'a self, path: &'a Path<'e>, slot: usize) -> Option<&'a Slot> {
        let at = |slot| path.changes.get(&slot).unwrap_or(&self.slots[slot]);
        let Some(live) = path.live else { return Some(at(slot)) };
        let status = &at(STATUS).choice;
        let live_after =
            |jump, live: Option<&Variables>| status.may_be(jump) && live.is_some_and(|it| it.contains(slot));
        let needed = match slot {
            STATUS => true,
            SEMIRING => status.among[..] != [Status::Return.into()],
            _ if self.function.result_slots().contains(&slot) => status.may_be(Status::Return),
            _ => {
                self.function
                    .references
                    .iter()
                    .any(|reference| [reference.slot, reference.detached].contains(&slot))
                    || live_after(Status::Running, Some(live))
                    || live_after(Status::Break, path.jumps.map(|jumps| jumps.after))
                    || live_after(Status::Continue, path.jumps.map(|jumps| jumps.step))
            }
        };
        needed.then(|| at(slot))
    }
}
