//! A tensor of which each rank has some rows, or some columns.

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use blastoff_files::Peers;
use blastoff_runtime::extension::{self, Editable, MatrixBuilder, Merging, Positions, extract};
use blastoff_runtime::{Error, Matrix, Result, Tensor};

use crate::cuts::Cuts;
use crate::deal::{Batch, deal_rows};
use crate::front::Streak;
use crate::halo::{Halo, Needs};
use crate::job::Job;
use crate::parcel::{self, Content, Place};
use crate::shape::{Shape, along};

/// What an entry takes while a tensor is gathered, in the parcels and in the result: without a value, and with one.
const GATHERING_BYTES: [u128; 2] = [8, 24];

/// A clone or a transpose shares the store, and with it all that has been exchanged.
#[derive(Clone)]
pub(crate) struct Split {
    store: Rc<Store>,
    /// The axis of this tensor along which the rows of the store lie.
    pub(crate) axis: usize,
    /// Stands in for all the values of the store.
    uniform: Option<u64>,
}

/// A tensor that is split by its rows. What is found out about it is kept, as it never changes.
struct Store {
    shape: Shape,
    cuts: Cuts,
    own: Range<usize>,
    share: RefCell<Editable>,
    is_undirected: OnceCell<bool>,
    count: OnceCell<usize>,
    whole: OnceCell<Tensor>,
    /// Its transpose, which is split by its rows too; or nothing if the two are equal.
    transpose: OnceCell<Option<Rc<Store>>>,
    /// Without renumbering, and with.
    reaches: [OnceCell<Rc<Reach>>; 2],
    subgraph: OnceCell<Rc<Reach>>,
    streak: Cell<Streak>,
}

/// The columns that the share of a matrix has entries in.
pub(crate) struct Reach {
    pub(crate) halo: Halo,
    /// The share on the halo's slots, if it differs from that.
    pub(crate) renumbered: Option<Matrix>,
}

/// A cell's content, which is made first if need be.
fn cached<T: Clone>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<T> {
    match cell.get() {
        Some(known) => Ok(known.clone()),
        None => make().map(|made| cell.get_or_init(|| made).clone()),
    }
}

impl Store {
    fn new(job: &Job, shape: Shape, share: Editable) -> Rc<Self> {
        let (cuts, (is_undirected, count, whole, transpose, reaches, subgraph, streak)) =
            (job.cuts(shape.height()), Default::default());
        let (own, share) = (cuts.of(job.link.rank), RefCell::new(share));
        Rc::new(Self {
            shape,
            cuts,
            own,
            share,
            is_undirected,
            count,
            whole,
            transpose,
            reaches,
            subgraph,
            streak,
        })
    }

    fn share(&self) -> Result<Tensor> {
        self.share.borrow_mut().tensor()
    }

    fn matrix(&self) -> Result<Matrix> {
        match self.share()? {
            Tensor::Matrix(matrix) => Ok(matrix),
            Tensor::Vector(_) => Err(Error::internal("expected a matrix, found a vector")),
        }
    }

    /// The transpose, whose height must be split. If it turns out to be equal, only one of the two is kept.
    fn transpose(self: &Rc<Self>, job: &Job) -> Result<Rc<Self>> {
        let transpose = cached(&self.transpose, || {
            let (matrix, start, shape) = (self.matrix()?, self.own.start, self.shape.along(1));
            let narrowing = extension::narrowing(&matrix.clone().into());
            let entries: Batch<'_> = Box::new(|visit| {
                matrix
                    .entries()
                    .map(|entries| entries.for_each(|(row, column, value)| visit(column, start + row, value)))
            });
            let transpose = Self::new(
                job,
                shape,
                deal_rows(job, shape, vec![entries], Merging::default(), narrowing)?.into(),
            );
            let is_equal = shape == self.shape && transpose.matrix()?.entries()?.eq(matrix.entries()?);
            Ok(job.link.any(!is_equal).then_some(transpose))
        })?;
        Ok(transpose.unwrap_or_else(|| self.clone()))
    }

    fn halo(&self, job: &Job, all_own: bool, may_renumber: bool) -> Result<Halo> {
        let matrix = self.matrix()?;
        let positions = matrix.entries()?.map(|(_, column, _)| column);
        Halo::new(
            job,
            Needs { side: self.shape.width(), positions, count: matrix.count(), all_own, may_renumber },
        )
    }

    /// The share with the slots of a halo for its columns, as these `rows` of a matrix of some height.
    fn renumbered(&self, halo: &Halo, height: usize, first_row: usize) -> Result<Matrix> {
        let (share, slot) = (self.share()?, halo.rows());
        let mut copy = MatrixBuilder::new((height, halo.len()), share.count(), extension::uniform(&share))?;
        self.matrix()?
            .entries()?
            .try_for_each(|(row, column, value)| copy.push(first_row + row, slot(column), value))?;
        Ok(copy.finish(extension::narrowing(&share)))
    }
}

impl Split {
    /// The tensor of a shape of which each rank has made its own rows. The height must be split.
    pub(crate) fn of_rows(job: &Job, shape: Shape, share: Tensor) -> Self {
        Self { store: Store::new(job, shape, share.into()), axis: 0, uniform: None }
    }

    pub(crate) fn shape(&self) -> Shape {
        self.store.shape.along(self.axis)
    }

    /// Records that it equals its transpose.
    pub(crate) fn declare_symmetric(&self) {
        self.store.transpose.get_or_init(|| None);
    }

    /// See [`along`].
    pub(crate) fn along(self, axis: usize) -> Self {
        Self { axis: self.axis ^ axis, ..self }
    }

    pub(crate) fn with_uniform(self, value: u64) -> Self {
        Self { uniform: Some(value), ..self }
    }

    /// Gives any one value to the entries of a part of the store.
    pub(crate) fn viewed(&self, part: Tensor) -> Tensor {
        self.uniform.into_iter().fold(part, Tensor::with_uniform)
    }

    /// The same tensor, split along an axis that is long enough. The first change of axis moves all entries.
    pub(crate) fn split_along(self, job: &Job, axis: usize) -> Result<Self> {
        Ok(if axis == self.axis { self } else { Self { store: self.store.transpose(job)?, axis, ..self } })
    }

    /// Whether it can be split along an axis with nothing being moved.
    pub(crate) fn has_lines(&self, axis: usize) -> bool {
        axis == self.axis || self.store.transpose.get().is_some()
    }

    pub(crate) fn streak(&self) -> &Cell<Streak> {
        &self.store.streak
    }

    /// The positions along its axis that this rank owns.
    pub(crate) fn own(&self) -> Range<usize> {
        self.store.own.clone()
    }

    /// This rank's lines along its axis, as rows.
    pub(crate) fn lines(&self) -> Result<Tensor> {
        self.store.share().map(|share| self.viewed(share))
    }

    pub(crate) fn count(&self, job: &Job) -> Result<usize> {
        cached(&self.store.count, || Ok(job.link.sum([self.store.share()?.count() as u64])[0] as usize))
    }

    /// All of it, on every rank.
    pub(crate) fn whole(&self, job: &Job) -> Result<Tensor> {
        let whole = cached(&self.store.whole, || {
            let share = self.store.share()?;
            let bytes =
                GATHERING_BYTES[usize::from(extension::uniform(&share).is_none() && share.count() > 0)];
            let purpose = "on every rank, as it works on all of a tensor that the ranks share";
            extension::ensure_room(self.count(job)? as u128 * bytes, purpose)?;
            let parcels = job.link.all_gather(&parcel::pack(&share)?).into_iter().map(Content::Parcel);
            let places = (0..).map(|rank| Place::From(self.store.cuts.start(rank)));
            parcel::join(self.store.shape, parcels.zip(places).collect(), extension::narrowing(&share))
        })?;
        Ok(along(self.viewed(whole), self.axis))
    }

    /// Some consecutive lines as rows, at some positions `across` them. Each rank asks for one of the `wanted` ranges.
    pub(crate) fn consecutive_lines(
        &self,
        job: &Job,
        wanted: &[Range<usize>],
        across: &Positions,
    ) -> Result<Tensor> {
        let (lines, own, mine) = (self.lines()?, self.own(), &wanted[job.link.rank]);
        let overlap = |a: &Range<usize>, b: &Range<usize>| {
            Some(a.start.max(b.start)..a.end.min(b.end)).filter(|it| !it.is_empty())
        };
        let part = |range| {
            let Range { start, end } = overlap(range, &own)?;
            Some(extract(&lines, &(start - own.start..end - own.start).into(), across))
        };
        let others = (0..job.link.size).filter(|&rank| rank != job.link.rank);
        let outgoing = others
            .clone()
            .filter_map(|rank| Some(part(&wanted[rank])?.and_then(|it| Ok((rank, parcel::pack(&it)?)))));
        let start = |rank| Some(overlap(mine, &self.store.cuts.of(rank))?.start - mine.start);
        let (sources, starts): (Vec<_>, Vec<_>) =
            others.clone().filter_map(|rank| Some((rank, start(rank)?))).unzip();
        let received = job.link.exchange(&mut outgoing.collect::<Result<Vec<_>>>()?, &sources);
        let mut pieces: Vec<_> =
            received.into_iter().map(Content::Parcel).zip(starts.into_iter().map(Place::From)).collect();
        if let Some((kept, start)) = part(mine).zip(start(job.link.rank)) {
            pieces.insert(
                sources.partition_point(|&rank| rank < job.link.rank),
                (Content::Kept(kept?), Place::From(start)),
            );
        }
        let shape = Shape { sides: [mine.len(), across.len()], ..self.store.shape };
        parcel::join(shape, pieces, extension::narrowing(&lines))
    }

    /// What this rank's lines reach along the other axis, which must be split too.
    pub(crate) fn reach(&self, job: &Job, may_renumber: bool) -> Result<Rc<Reach>> {
        cached(&self.store.reaches[usize::from(may_renumber)], || {
            let halo = self.store.halo(job, false, may_renumber)?;
            let renumbered =
                halo.is_compact.then(|| self.store.renumbered(&halo, self.own().len(), 0)).transpose()?;
            Ok(Rc::new(Reach { halo, renumbered }))
        })
    }

    /// Likewise for a square matrix, with the lines always `renumbered` as the graph on this rank's vertices and ghosts.
    pub(crate) fn subgraph(&self, job: &Job) -> Result<Rc<Reach>> {
        cached(&self.store.subgraph, || {
            let halo = self.store.halo(job, true, true)?;
            let renumbered = Some(self.store.renumbered(&halo, halo.len(), halo.own_rows().start)?);
            Ok(Rc::new(Reach { halo, renumbered }))
        })
    }

    /// Whether its pattern is symmetric, with nothing on the diagonal.
    pub(crate) fn is_undirected(&self, job: &Job) -> Result<bool> {
        let Shape { sides: [height, width], .. } = self.store.shape;
        cached(&self.store.is_undirected, || {
            if height != width {
                return Ok(false);
            }
            let (rows, columns) = (self.store.matrix()?, self.store.transpose(job)?.matrix()?);
            let place = |(row, column, _)| (row, column);
            let is_symmetric = rows.entries()?.map(place).eq(columns.entries()?.map(place));
            let has_loop = rows.entries()?.any(|(row, column, _)| self.own().start + row == column);
            Ok(!job.link.any(!is_symmetric || has_loop))
        })
    }

    /// The row of the share and the column, if this rank owns a position within the shape.
    fn locate(&self, position: [usize; 2]) -> Option<(usize, usize)> {
        let (line, own) = (position[self.axis], self.own());
        own.contains(&line).then(|| (line - own.start, position[1 - self.axis]))
    }

    /// The entry at a position within the shape, if there is one and this rank owns it.
    pub(crate) fn get_own(&self, position: [usize; 2]) -> Option<u64> {
        let (row, column) = self.locate(position)?;
        self.store.share.borrow().get(row, column).map(|value| self.uniform.unwrap_or(value))
    }

    /// The entry at a position within the shape, which its owner tells all ranks unless they have it.
    pub(crate) fn get(&self, job: &Job, position: [usize; 2]) -> Option<u64> {
        if let Some(whole) = self.store.whole.get() {
            return whole
                .get(position[self.axis], position[1 - self.axis])
                .map(|value| self.uniform.unwrap_or(value));
        }
        let told = job.link.sum(self.get_own(position).map_or([0, 0], |value| [1, value]));
        (told[0] != 0).then_some(told[1])
    }

    /// The tensor with an entry written or deleted. Nothing is sent.
    pub(crate) fn with(self, job: &Job, position: [usize; 2], value: Option<u64>) -> Result<Self> {
        let (place, shape, axis) = (self.locate(position), self.store.shape, self.axis);
        let mut share = match (self.uniform, Rc::try_unwrap(self.store)) {
            (None, Ok(store)) => store.share.into_inner(),
            (uniform, store) => {
                let share = store.map_or_else(|shared| shared.share(), |own| own.share())?;
                uniform.into_iter().fold(share, Tensor::with_uniform).into()
            }
        };
        if let Some((row, column)) = place {
            share = share.with(row, column, value)?;
        }
        Ok(Self { store: Store::new(job, shape, share), axis, uniform: None })
    }
}
