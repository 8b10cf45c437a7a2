//! The words with which a part is called.

use blastoff_abi::plan::{Direction, Fold, FoldField, Role, Slot};
use blastoff_abi::{PartFn, Specialisation, Width};
use smallvec::SmallVec;

use super::Launch;
use super::candidates::Candidates;
use super::fields::Copies;
use crate::error::{Error, Result};
use crate::guard::guard;
use crate::memory::Buf;
use crate::settings::Settings;
use crate::storage::{Coords, PANEL};

/// So many entries take about as long as a tenth of a compilation, and a kernel that visits them is likely to run again.
const WORK_FOR_EXACT_CODE: f64 = 32768.0;

/// What a part gives.
pub(super) type Words = SmallVec<[u64; 4]>;

/// The mask that keeps a place as it is. The other mask is 0, which reads one element for all places.
pub(super) const EACH: u64 = u64::MAX;

pub(super) fn address<T>(pointer: *const T) -> u64 {
    pointer.expose_provenance() as u64
}

pub(super) fn coordinate_address(array: &Coords, place: usize) -> u64 {
    address(array.as_raw().wrapping_add(place * array.width().bytes()))
}

/// A part with the arguments that all its calls share. It borrows the launch, which owns what they point at.
pub(super) struct Frame<'a> {
    code: PartFn,
    slots: &'a [Slot],
    words: SmallVec<[u64; 32]>,
    guarded: bool,
    _copies: Copies,
}

/// The arrays in which one worker makes the rows of products, and merges lists.
#[derive(Default)]
pub(super) struct Scratch {
    /// For each fold that is a product.
    workspaces: Vec<Option<Workspace>>,
    merges: Vec<(Slot, Coords)>,
}

struct Workspace {
    marks: Buf<u8>,
    totals: Buf<u64>,
    touched: Coords,
}

impl Scratch {
    /// The sums of a fold that is a product.
    pub(super) fn totals(&self, fold: usize) -> &Buf<u64> {
        &self.workspaces[fold].as_ref().expect("a product has a workspace").totals
    }
    pub(super) fn word(&self, slot: Slot) -> Option<u64> {
        match slot {
            Slot::Merge(..) => {
                self.merges.iter().find(|merge| merge.0 == slot).map(|merge| address(merge.1.as_raw()))
            }
            Slot::Fold(index, field) => match (self.workspaces.get(index)?.as_ref()?, field) {
                (Workspace { marks, .. }, FoldField::Marks) => Some(address(marks.as_raw())),
                (Workspace { totals, .. }, FoldField::Totals) => Some(address(totals.as_raw())),
                (Workspace { touched, .. }, FoldField::Touched) => Some(address(touched.as_raw())),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.workspaces.drain(..).flatten().for_each(|workspace| workspace.marks.recycle_zeroed());
    }
}

impl Launch<'_> {
    /// Makes ready to call a part on some candidates.
    pub(super) fn frame<'a>(&'a self, role: Role, candidates: &'a Candidates) -> Result<Frame<'a>> {
        self.frame_with(role, candidates, |_| None)
    }

    /// Likewise, with `given` for slots that the launch's own operands are not to fill.
    pub(super) fn frame_with<'a>(
        &'a self,
        role: Role,
        candidates: &'a Candidates,
        given: impl Fn(Slot) -> Option<u64>,
    ) -> Result<Frame<'a>> {
        let part = self.plan.part(role).ok_or_else(|| Error::internal("a kernel lacks a part"))?;
        let (slots, guarded) = (&part.slots, self.plan.calls_out);
        let mut copies = Copies::for_operands(self.vectors.len() + self.matrices.len())?;
        let mut words = SmallVec::<[u64; 32]>::new();
        for &slot in slots {
            let word = match slot {
                _ if let Some(word) = given(slot) => word,
                Slot::Argument(argument) => self.arguments[argument],
                Slot::Extent(axis) => self.extents[axis] as u64,
                Slot::Slack => self.slack as u64,
                Slot::Low => (self.panel * PANEL) as u64,
                Slot::IsRenumbered(axis) => self.directories.get(axis).is_some_and(Option::is_some).into(),
                Slot::Positions(axis) => self
                    .directories
                    .get(axis)
                    .and_then(Option::as_ref)
                    .map_or(0, |it| address(it.positions().as_raw())),
                Slot::Listed => candidates.listed().is_some().into(),
                Slot::Full => {
                    let mut vectors = self.vectors.iter().zip(&self.plan.vectors);
                    vectors.all(|(vector, operand)| vector.count() == self.extents[operand.axis]).into()
                }
                Slot::Candidates => candidates.listed().map_or(0, |list| address(list.as_raw())),
                Slot::Vector(index, field) => self.vector_word(&mut copies, index, field)?,
                Slot::Matrix(index, field) => self.matrix_word(&mut copies, index, field)?,
                Slot::Fold(index, field) => self.fold_word(index, field)?,
                _ => 0,
            };
            words.push(word);
        }
        let (function, forms) = (
            self.site.parts()[part.function],
            slots.iter().map(|slot| slot.expectation()).zip(words.iter().copied()),
        );
        let specialisation =
            if self.width == Width::Narrow && function.can_be_exact() && self.is_large(role, candidates) {
                Specialisation::exact(forms)
            } else {
                Specialisation::fitting(self.width, forms)
            };
        let code = function.code(specialisation).map_err(Error::new)?;
        Ok(Frame { code, slots, words, guarded, _copies: copies })
    }

    /// Whether a part has enough to do to be compiled for just the forms that its operands have.
    fn is_large(&self, role: Role, candidates: &Candidates) -> bool {
        let work = match role {
            Role::Main => {
                candidates.len() as f64 * (1.0 + self.row_length(&self.plan.nest))
                    + self.folds.iter().map(|fold| fold.work).sum::<f64>()
            }
            Role::Push(fold) => self.folds[fold].terms,
            Role::Join => return false,
        };
        work >= WORK_FOR_EXACT_CODE || Settings::current().force.threads
    }

    /// What one worker needs for itself.
    pub(super) fn scratch(&self) -> Result<Scratch> {
        let mut scratch = Scratch::default();
        for (index, fold) in self.plan.folds.iter().enumerate() {
            let Fold::Product(product) = fold else { continue };
            let (summed, columns) = self.matrices[product.right].shape();
            let state = &self.folds[index];
            let (len, touched) = (
                if state.direction == Some(Direction::Scatter) { columns } else { summed },
                state.work as usize,
            );
            let touched = if state.is_dense { len } else { touched.min(len) };
            scratch.workspaces.resize_with(index, || None);
            scratch.workspaces.push(Some(Workspace {
                marks: Buf::sparse_zeroed(len, touched)?,
                totals: match self.rows_in_tile().filter(|_| state.factors.is_some()) {
                    Some(rows) => Buf::new(rows.min(self.shape().0) * len)?,
                    None => Buf::sparse(len, touched)?,
                },
                touched: Coords::list(self.width, len + 1, touched)?,
            }));
        }
        for &slot in self.plan.parts.iter().flat_map(|part| &part.slots) {
            if let Slot::Merge(_, axis) = slot {
                scratch.merges.push((slot, Coords::list(self.width, self.extents[axis], 1)?));
            }
        }
        Ok(scratch)
    }
}

impl Frame<'_> {
    /// Calls the part, with `own` for the slots that differ from call to call.
    ///
    /// # Safety
    /// `own` must give every slot that the launch does not: the stretch of candidates, a worker's
    /// [`Scratch`], and output arrays of the sizes that the plan implies, which no other running call
    /// writes at the same places. The part must have at most `results` results.
    pub(super) unsafe fn call(&self, results: usize, own: impl Fn(Slot) -> Option<u64>) -> Result<Words> {
        let mut words = SmallVec::<[u64; 32]>::from_slice(&self.words);
        for (word, &slot) in words.iter_mut().zip(self.slots) {
            *word = own(slot).unwrap_or(*word);
        }
        let mut given = Words::from_elem(0, results);
        let (code, arguments, out) = (self.code, words.as_ptr(), given.as_mut_ptr());
        // SAFETY: the plan was made with this code, the launch has checked that each operand spans its
        // axes, and the caller vouches for the rest. The guarded closure owns nothing.
        unsafe { if self.guarded { guard(|| code(arguments, out))? } else { code(arguments, out) } };
        Ok(given)
    }
}
