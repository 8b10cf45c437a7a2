//! The run in which an entry point finds itself.

use std::any::Any;
use std::rc::Rc;

use blastoff_abi::{Site, ValueType};
use blastoff_files::{Entries, Meaning, Peers, ReadOptions};

use super::Positions;
use crate::context::{self, Context};
use crate::entry::{bytes, optional_bytes, pushed_attributes, with_rule};
use crate::error::{Error, Result};
use crate::fixpoint::{Fixpoint, Order};
use crate::ops::{self, Column, Rule};
use crate::slab::{self, Object};
use crate::storage::{Matrix, Number, Tensor, Vector, sort_into_rows};
use crate::text::{self, Shown};
use crate::{files, threads};

/// What generated code holds in place of an object, or 0 for an optional operand that is not given.
pub type Handle = u64;

/// The state of a run. A number whose type matters is passed to it as its kind and its word.
#[derive(Clone, Copy)]
pub struct Run<'a>(&'a Context);

/// Runs the body of an entry point, which a profile treats as the runtime's own of this `name`. An error or a panic is
/// blamed on the site, and leaves the generated code.
///
/// # Safety
/// The caller must be an entry point that generated code called, and own nothing that has a destructor.
#[inline]
pub unsafe fn enter<R>(site: &Site, name: &'static str, body: impl FnOnce(Run<'_>) -> Result<R>) -> R {
    // SAFETY: the caller vouches for its frame.
    unsafe { context::enter(site, name, |context| body(Run(context))) }
}

/// Does something with the run on this thread, if there is one.
pub fn with_run<R>(action: impl FnOnce(Run<'_>) -> R) -> Option<R> {
    context::with_context(|context| action(Run(context)))
}

fn number([kind, word]: [u64; 2]) -> Result<Number> {
    Number::decode(kind, word)
}

impl Run<'_> {
    /// The object of a handle, if it came from [`Self::give_foreign`].
    pub fn foreign(self, handle: Handle) -> Option<Rc<dyn Any>> {
        match self.0.slab().peek(slab::Handle(handle).given()?) {
            Ok(Object::Foreign(object)) => Some(object.clone()),
            _ => None,
        }
    }

    /// The tensor of a handle.
    pub fn tensor(self, handle: Handle) -> Result<Tensor> {
        self.0.tensor(slab::Handle(handle))
    }

    /// The list of a handle.
    pub fn positions(self, handle: Handle) -> Result<Positions> {
        self.0.indices(slab::Handle(handle)).map(Positions)
    }

    /// Frees a handle that the program gives up.
    pub fn release(self, handle: Handle) -> Result<()> {
        self.0.slab().release(slab::Handle(handle))
    }

    /// Gives the program a tensor, whose entries a profile does not count as made.
    pub fn give_tensor(self, tensor: Tensor) -> Handle {
        self.0.slab().insert(Object::Tensor(tensor)).0
    }

    /// Gives the program a list.
    pub fn give_positions(self, positions: Positions) -> Handle {
        self.0.slab().insert(Object::Indices(positions.0)).0
    }

    /// Gives the program an object that the runtime can only copy the handle of, and free.
    pub fn give_foreign(self, object: Rc<dyn Any>) -> Handle {
        self.0.slab().insert(Object::Foreign(object)).0
    }

    /// Calls `body` with a site's `add` region, and a background whose kind may be none.
    pub fn merging<R>(
        self,
        site: &Site,
        [kind, background]: [u64; 2],
        body: impl FnOnce(Merging<'_>) -> Result<R>,
    ) -> Result<R> {
        with_rule(self.0, site, Number::decode_optional(kind, background)?, |rule| body(Merging(rule)))
    }

    /// Calls `body` with the code of a site that is a `graphblas.fixpoint`, and with its numbers.
    pub fn relaxing<R>(
        self,
        site: &Site,
        edges: &Matrix,
        [kind, absent, zero, greatest, edge_type]: [u64; 5],
        body: impl FnOnce(&Relaxation<'_>) -> Result<R>,
    ) -> Result<R> {
        let captured: Vec<_> = self.0.pushed.take().iter().map(|number| number.word).collect();
        body(&Relaxation(Fixpoint {
            edges,
            edge_type: ValueType::from_word(edge_type)
                .ok_or_else(|| Error::internal("unknown element type"))?,
            order: Order::new(number([kind, absent])?.element, greatest != 0),
            absent,
            zero,
            relax: site.parts().first().ok_or_else(|| Error::internal("a fixpoint has no code"))?,
            link: None,
            captured: &captured,
            check_interrupt: &self.0.interrupt_check(),
        }))
    }

    /// Drops the numbers that the program has pushed for this call.
    pub fn forget_pushed(self) {
        self.0.pushed.take();
    }

    /// Passes on all that has been printed.
    pub fn flush(self) -> Result<()> {
        self.0.output().flush()
    }

    /// What `graphblas.print_matrix` does.
    pub fn print(self, tensor: Tensor, absent: [u64; 2]) -> Result<()> {
        let output = &mut *self.0.output();
        Shown { tensor: Some(tensor), number: number(absent)? }.write(|piece| output.write(piece))?;
        output.end_print()
    }

    /// This reader's part of the entries of a file.
    pub fn read(self, path: Handle, names: Handle, values: bool, peers: &dyn Peers) -> Result<Entries> {
        self.flush()?;
        let (path, names, reader) = (
            bytes(self.0, slab::Handle(path))?,
            optional_bytes(self.0, slab::Handle(names))?,
            &self.0.reader,
        );
        let (path, names) = (files::path_of(&path), names.as_deref());
        files::parse(path, |memory| reader.read_part(path, &ReadOptions { values, names, memory }, peers))
    }

    /// What `graphblas.vertices` gives, though each reader looks only at its part of the file.
    pub fn vertices(self, path: Handle, peers: &dyn Peers) -> Result<Tensor> {
        self.flush()?;
        let (path, reader) = (bytes(self.0, slab::Handle(path))?, &self.0.reader);
        let path = files::path_of(&path);
        let lines = files::parse(path, |memory| reader.vertices_together(path, memory, peers))?;
        text::from_bytes(&lines).map(Tensor::from)
    }

    /// What `graphblas.write` does, given the entries row by row. It takes the columns that have been pushed.
    pub fn write(
        self,
        [path, names]: [Handle; 2],
        shape: (usize, usize),
        entries: impl Iterator<Item = (usize, usize, u64)> + Clone,
        [absent, omit]: [[u64; 2]; 2],
    ) -> Result<()> {
        let attributes = pushed_attributes(self.0)?;
        let matrix = files::to_write(shape, entries, number(absent)?, number(omit)?, Meaning::Values);
        let (path, names) =
            (bytes(self.0, slab::Handle(path))?, optional_bytes(self.0, slab::Handle(names))?);
        blastoff_files::write(files::path_of(&path), &matrix, names.as_deref(), &attributes)
            .map_err(|error| Error::new(error.to_string()))
    }
}

/// How listed values become entries. By default the last value for a position wins, and all are stored.
#[derive(Clone, Copy, Default)]
pub struct Merging<'a>(Rule<'a>);

impl Merging<'_> {
    /// The sum of some values in their order, starting from the first.
    pub fn sum(self, values: &[u64]) -> Result<u64> {
        let (merge, mut total) = (self.0.merge.ok_or_else(|| Error::internal("nothing adds"))?, [values[0]]);
        merge(&mut total, &vec![0; values.len() - 1], &values[1..]).map(|()| total[0])
    }

    /// The matrix of some rows, columns and values within a shape. Any `uniform` value is theirs.
    pub fn matrix(
        self,
        shape: (usize, usize),
        entries: &[(usize, usize, u64)],
        uniform: Option<u64>,
    ) -> Result<Matrix> {
        assert!(
            entries.iter().all(|entry| entry.0 < shape.0 && entry.1 < shape.1),
            "an entry is out of bounds"
        );
        let pieces = entries.chunks(threads::piece_len(threads::workers_for(entries.len()), entries.len()));
        Ok(Matrix::new(self.0.narrowed(self.0.apply(sort_into_rows(shape, pieces.collect(), uniform)?)?)))
    }

    /// Likewise for a vector, which ignores the columns.
    pub fn vector(self, len: usize, entries: &[(usize, usize, u64)], uniform: Option<u64>) -> Result<Vector> {
        let positions = Positions::listed(len, entries.len(), entries.iter().map(|entry| entry.0))?;
        let values = uniform.is_none().then(|| Vector::from_fn(entries.len(), |at| Some(entries[at].2)));
        match values.transpose()? {
            _ if entries.is_empty() => Ok(Vector::empty(len)),
            Some(vector) => {
                ops::build_vector(len, &positions.0, Column::Vector { vector: &vector, absent: 0 }, self.0)
            }
            None => ops::build_vector(len, &positions.0, Column::Number(entries[0].2), self.0),
        }
    }
}

/// A `graphblas.fixpoint` on some edges, which can be run any number of times.
pub struct Relaxation<'a>(Fixpoint<'a>);

impl Relaxation<'_> {
    /// The entries of the limit that are better than `best`, unless a law fails. The edges must be square, and as long.
    pub fn improvements(&self, best: &Vector, front: &Vector) -> Result<Option<Vector>> {
        assert!(
            self.0.edges.shape() == (best.len(), best.len()) && front.len() == best.len(),
            "sizes disagree"
        );
        self.0.solve(best, front)
    }

    /// Whether an offer beats a vertex's entry among the best values.
    pub fn beats(&self, offer: u64, best: Option<u64>) -> bool {
        self.0.order.key(offer) > self.0.order.key(best.unwrap_or(self.0.absent))
    }
}
