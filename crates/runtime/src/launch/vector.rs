//! Kernels that make or update a vector.

use blastoff_abi::plan::{OutputField, Role, Slot, Stored, Target};

use super::Launch;
use super::candidates::Candidates;
use super::fields::store_word;
use super::frame::{EACH, address, coordinate_address};
use super::operands::stretch_vector;
use super::tasks::task_word;
use crate::error::Result;
use crate::memory::Buf;
use crate::storage::{Accumulator, Coords, Packing, Vector};

/// A new vector with an entry in this many positions keeps no list of them.
const POSITIONS_PER_UNLISTED_ENTRY: usize = 2;

/// Stands in for an operand that has been given up.
pub(super) fn nothing() -> Vector {
    thread_local! {
        static NOTHING: Vector = Vector::empty(0);
    }
    NOTHING.with(Vector::clone)
}

impl Launch<'_> {
    pub(super) fn make_vector(
        &mut self,
        stored: Stored,
        target: Option<Vector>,
        candidates: &Candidates,
    ) -> Result<Vector> {
        let len = self.extents[self.plan.nest.outer];
        if let (Some(how), Some(target)) = (stored.target, target) {
            return self.update_vector(stretch_vector(target, len)?, how, stored, candidates);
        }
        if candidates.len() == 0 {
            return Ok(Vector::empty(len));
        }
        let copied = self.plan.vectors.iter().position(|operand| Some(operand.argument) == stored.copies);
        let uniform = stored.uniform.or_else(|| self.vectors[copied?].uniform());
        let mut store =
            Accumulator::with_packing(Packing::of(stored.ty), len, candidates.len(), uniform, None)?;
        let listed =
            candidates.listed().map(|_| Coords::list(self.width, len + 1, candidates.len())).transpose()?;
        let windows = self.fill(&mut store, None, listed.as_ref(), candidates)?;
        match listed {
            Some(mut list) => {
                list.join_windows(windows.into_iter());
                (store.list, store.sorted) = (Some(list), candidates.ascends());
            }
            None if store.count <= len / POSITIONS_PER_UNLISTED_ENTRY => store.make_list(self.width)?,
            None => {}
        }
        Vector::new(store)
    }

    fn update_vector(
        &mut self,
        mut target: Vector,
        how: Target,
        Stored { uniform, ty, .. }: Stored,
        candidates: &Candidates,
    ) -> Result<Vector> {
        // The kernel reads the target through the arrays that it writes, so the launch lets go of its copy.
        let outer = self.plan.nest.outer;
        let operand = self
            .plan
            .vectors
            .iter()
            .position(|operand| operand.argument == how.argument && operand.axis == outer);
        if let Some(operand) = operand {
            self.vectors[operand] = nothing();
        }
        if let Some(value) = how.read_as {
            target = target.with_uniform(value);
        }
        if candidates.len() > 0 {
            target.edit(|store| {
                store.expect(candidates.len())?;
                // A dense vector that has no list does without, and a pass over all positions leaves none.
                if store.list.is_some() || store.present.is_empty() {
                    store.make_list(self.width)?;
                }
                if uniform.is_none() || store.uniform.is_none() {
                    store.spread_values(Packing::of(ty))?;
                }
                if candidates.listed().is_none() {
                    store.list = None;
                    return self.fill(store, operand, None, candidates).map(drop);
                }
                let mut added = Coords::new(self.width, candidates.len())?;
                let windows = self.fill(store, operand, Some(&added), candidates)?;
                added.join_windows(windows.into_iter());
                store.sorted &= added.len() == 0;
                store.list.iter_mut().try_for_each(|list| list.extend(&added))
            })?;
        }
        Ok(if let Some(value) = uniform { target.with_uniform(value) } else { target })
    }

    /// Runs the main part into `store`, which is also the operand `reread`. Gives the windows of `list` that hold
    /// the positions which it has newly listed.
    fn fill(
        &self,
        store: &mut Accumulator,
        reread: Option<usize>,
        list: Option<&Coords>,
        candidates: &Candidates,
    ) -> Result<smallvec::SmallVec<[(usize, usize); 1]>> {
        let frame = self.frame_with(Role::Main, candidates, |slot| match slot {
            Slot::Vector(operand, field) if Some(operand) == reread => Some(store_word(store, field)),
            _ => None,
        })?;
        let tasks = self.tasks(candidates);
        // A kernel that copies a uniform operand writes all its values to one word, each worker its own.
        let unwanted = Buf::<[u64; 8]>::new(if store.uniform.is_some() { tasks.stretches.len() } else { 0 })?;
        let results = self.run(&tasks, |task, scratch| {
            let stretch = &tasks.stretches[task];
            let own = |slot| match slot {
                Slot::Output(OutputField::Present) => Some(address(store.present.as_raw())),
                Slot::Output(OutputField::Deleted) => Some(store.deleted_byte().into()),
                Slot::Output(OutputField::Values) if store.uniform.is_some() => {
                    Some(address(unwanted.as_raw().wrapping_add(task)))
                }
                Slot::Output(OutputField::Values) => Some(address(store.values.raw(0))),
                Slot::Output(OutputField::ValueMask) => Some(EACH * u64::from(store.uniform.is_none())),
                Slot::Output(OutputField::Coordinates) => {
                    list.map(|list| coordinate_address(list, stretch.start))
                }
                _ => task_word(slot, stretch, scratch),
            };
            // SAFETY: the arrays span the vector, and candidates are distinct, so tasks write apart. Each
            // lists at most its own candidates, into a window as long as its stretch.
            let words = unsafe { frame.call(2, own) }?;
            Ok((stretch.start, words[0] as usize, words[1] as isize))
        })?;
        store.count = results.iter().fold(store.count, |count, result| count.wrapping_add_signed(result.2));
        Ok(results.into_iter().map(|(start, listed, _)| (start, listed)).collect())
    }
}
