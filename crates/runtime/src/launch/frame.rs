//! The words with which a part is called.

use blastoff_abi::plan::{Direction, Fold, FoldField, MatrixField, Role, Slot, VectorField};
use blastoff_abi::{PartFn, Specialisation, Width};
use smallvec::SmallVec;

use super::Launch;
use super::candidates::Candidates;
use crate::error::{Error, Result};
use crate::guard::guard;
use crate::memory::Buf;
use crate::storage::{ABSENT, Accumulator, Coords, Values};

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

/// Arrays that are made only for the calls of one frame.
struct Copies {
    converted: Vec<Coords>,
    uniforms: Buf<u64>,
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
        let mut copies =
            Copies { converted: Vec::new(), uniforms: Buf::new(self.vectors.len() + self.matrices.len())? };
        let mut words = SmallVec::<[u64; 32]>::new();
        for &slot in slots {
            let word = match slot {
                _ if let Some(word) = given(slot) => word,
                Slot::Argument(argument) => self.arguments[argument],
                Slot::Extent(axis) => self.extents[axis] as u64,
                Slot::Slack => self.slack as u64,
                Slot::Listed => candidates.listed().is_some().into(),
                Slot::Full => {
                    let mut vectors = self.vectors.iter().zip(&self.plan.vectors);
                    vectors.all(|(vector, operand)| vector.count() == self.extents[operand.axis]).into()
                }
                Slot::Candidates => candidates.listed().map_or(0, |list| address(list.as_raw())),
                Slot::Vector(index, field) => self.vector_word(&mut copies, index, field)?,
                Slot::Matrix(index, field) => self.matrix_word(&mut copies, index, field)?,
                Slot::Fold(index, field) => self.fold_word(index, field),
                _ => 0,
            };
            words.push(word);
        }
        let specialisation = Specialisation::fitting(
            self.width,
            slots.iter().map(|slot| slot.expectation()).zip(words.iter().copied()),
        );
        let code = self.site.parts()[part.function].code(specialisation).map_err(Error::new)?;
        Ok(Frame { code, slots, words, guarded, _copies: copies })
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
            let touched = touched.min(len);
            scratch.workspaces.resize_with(index, || None);
            scratch.workspaces.push(Some(Workspace {
                marks: Buf::sparse_zeroed(len, touched)?,
                totals: Buf::sparse(len, touched)?,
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

    fn vector_word(&self, copies: &mut Copies, index: usize, field: VectorField) -> Result<u64> {
        let vector = &self.vectors[index];
        Ok(match (field, vector.uniform()) {
            (VectorField::Sorted, _) => copies.coordinates(vector.ascending()?, self.width)?,
            (VectorField::Values, Some(value)) => copies.uniform(index, value),
            (VectorField::ValueMask, Some(_)) => 0,
            _ => store_word(vector.store(), field),
        })
    }

    fn matrix_word(&self, copies: &mut Copies, index: usize, field: MatrixField) -> Result<u64> {
        if !self.reads(&self.plan.matrices[index]) {
            return Ok(0);
        }
        let rows = self.matrices[index].rows()?;
        Ok(match (field, rows.uniform, &rows.values) {
            (MatrixField::Starts, ..) => address(rows.starts.as_raw()),
            (MatrixField::Ends, ..) => address(rows.raw_ends()),
            (MatrixField::Last, ..) => rows.columns.len().saturating_sub(1) as u64,
            (MatrixField::Columns, ..) => copies.coordinates(&rows.columns, self.width)?,
            (MatrixField::Values, Some(value), _) | (MatrixField::Values, _, &Values::Uniform(value)) => {
                copies.uniform(self.vectors.len() + index, value)
            }
            (MatrixField::Values, _, Values::PerEntry(values) | Values::PerRow(values)) => {
                address(values.as_raw())
            }
            (MatrixField::EntryMask, None, Values::PerEntry(_))
            | (MatrixField::RowMask, None, Values::PerRow(_)) => EACH,
            (MatrixField::EntryMask | MatrixField::RowMask, ..) => 0,
        })
    }

    fn fold_word(&self, index: usize, field: FoldField) -> u64 {
        let state = &self.folds[index];
        let dense = || match (&state.padded, &self.plan.folds[index]) {
            (Some(padded), _) => Some(padded),
            (None, Fold::Vector(fold)) => {
                let vector = &self.vectors[fold.dense?.vector];
                (vector.count() == vector.len() && vector.uniform().is_none()).then(|| &vector.store().values)
            }
            (None, Fold::Product(_)) => None,
        };
        let pushed = state.pushed.as_ref().map(|pushed| pushed.store());
        match field {
            FoldField::Scatters => (state.direction == Some(Direction::Scatter)).into(),
            FoldField::IsFar => state.is_far.into(),
            FoldField::IsDense => match &self.plan.folds[index] {
                Fold::Vector(_) => dense().is_some().into(),
                Fold::Product(product) => (state.direction == Some(Direction::Scatter)
                    && self.matrices[product.right].is_dense())
                .into(),
            },
            FoldField::Dense => dense().map_or(0, |values| address(values.as_raw())),
            FoldField::Marks => pushed.map_or(0, |store| address(store.present.as_raw())),
            FoldField::Totals => pushed.map_or(0, |store| address(store.values.as_raw())),
            FoldField::Touched => 0,
        }
    }
}

/// A field of a vector's own arrays. One that has never had an entry may have none.
pub(super) fn store_word(store: &Accumulator, field: VectorField) -> u64 {
    static NO_ENTRY: u8 = ABSENT;
    match (field, &store.uniform) {
        (VectorField::Present, _) if store.present.is_empty() => address(&NO_ENTRY),
        (VectorField::Present, _) => address(store.present.as_raw()),
        (VectorField::PresentMask, _) => EACH * u64::from(!store.present.is_empty()),
        (VectorField::Values, Some(uniform)) => address(uniform),
        (VectorField::Values, None) => address(store.values.as_raw()),
        (VectorField::ValueMask, uniform) => EACH * u64::from(uniform.is_none()),
        (VectorField::Count, _) => store.count as u64,
        (VectorField::Sorted, _) => 0,
    }
}

impl Copies {
    fn coordinates(&mut self, coordinates: &Coords, width: Width) -> Result<u64> {
        if coordinates.width() == width {
            return Ok(address(coordinates.as_raw()));
        }
        let converted = coordinates.to_width(width)?;
        let word = address(converted.as_raw());
        self.converted.push(converted);
        Ok(word)
    }

    fn uniform(&mut self, operand: usize, value: u64) -> u64 {
        self.uniforms[operand] = value;
        address(self.uniforms.as_raw().wrapping_add(operand))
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
