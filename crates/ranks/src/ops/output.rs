//! Printing and writing, all of which the first rank does.

use blastoff_runtime::extension::{Handle, Run};
use blastoff_runtime::{Result, Tensor};

use crate::global::Global;
use crate::job::Job;
use crate::parcel::{self, Content, Place};
use crate::shape::Shape;
use crate::wire::{put_word, take_word};

/// So many entries go to the rank that writes at a time.
const ENTRIES_PER_PIECE: usize = 1 << 16;

/// What that rank asks for in place of a piece, which none has, once the file is whole.
const DONE: u64 = u64::MAX;

/// `graphblas.print_matrix`. The first rank has one other's rows at a time.
pub(crate) fn print(run: Run<'_>, job: &Job, input: Global, absent: [u64; 2]) -> Result<()> {
    let split = match input.split_along(job, 0)? {
        Global::Whole(tensor) => return if job.is_root() { run.print(tensor, absent) } else { Ok(()) },
        Global::Split(split) => split,
    };
    if !job.is_root() {
        job.link.send_and_receive(&[(0, &parcel::pack(&split.lines()?)?)], &[]);
        return Ok(());
    }
    run.print(split.lines()?, absent)?;
    (1..job.link.size).try_for_each(|rank| {
        let rows = Content::Parcel(job.link.send_and_receive(&[], &[rank]).remove(0));
        let shape = split.shape().with_height(job.cuts(split.shape().height()).of(rank).len());
        run.print(parcel::join(shape, vec![(rows, Place::From(0))], None)?, absent)
    })
}

/// The operands of `graphblas.write` but its matrix, as [`Run::write`] takes them.
pub(crate) struct Destination {
    pub(crate) texts: [Handle; 2],
    pub(crate) numbers: [[u64; 2]; 2],
}

/// `graphblas.write`. No rank goes on until the file is whole.
pub(crate) fn write(run: Run<'_>, job: &Job, input: Global, destination: &Destination) -> Result<()> {
    let input = input.along_if_split(job, 0)?;
    let (rows, start, count) = match &input {
        Global::Whole(tensor) => (tensor.clone(), 0, if job.is_root() { tensor.count() } else { 0 }),
        Global::Split(split) => split.lines().map(|rows| (rows.clone(), split.own().start, rows.count()))?,
    };
    let writer = Writer { run, job, shape: input.shape(), count, destination };
    match &rows {
        Tensor::Vector(vector) => writer.write(vector.entries()?.map(|(row, value)| (start + row, 0, value))),
        Tensor::Matrix(matrix) => {
            writer.write(matrix.entries()?.map(|(row, column, value)| (start + row, column, value)))
        }
    }
}

struct Writer<'a> {
    run: Run<'a>,
    job: &'a Job,
    shape: Shape,
    /// How many of the entries are this rank's to give.
    count: usize,
    destination: &'a Destination,
}

impl Writer<'_> {
    /// A format may pass over the entries several times. So the first rank asks for each piece as it comes to it, and the
    /// others answer until it is done.
    fn write(&self, mut own: impl Iterator<Item = (usize, usize, u64)> + Clone) -> Result<()> {
        let (link, mut starts) = (&self.job.link, Vec::new());
        for _ in 0..self.count.div_ceil(ENTRIES_PER_PIECE) {
            starts.push(own.clone().take(ENTRIES_PER_PIECE));
            own.nth(ENTRIES_PER_PIECE - 1);
        }
        let piece_counts = link.all_words([starts.len() as u64]);
        if !self.job.is_root() {
            self.run.forget_pushed();
            while let Some(start) =
                starts.get(take_word(&mut &link.send_and_receive(&[], &[0])[0][..]) as usize)
            {
                let words = start.clone().flat_map(|(row, column, value)| [row as u64, column as u64, value]);
                let mut bytes = Vec::new();
                words.for_each(|word| put_word(&mut bytes, word));
                link.send_and_receive(&[(0, &bytes)], &[]);
            }
            return Ok(());
        }
        let fetch = |(rank, piece): (usize, u64)| -> Vec<_> {
            if rank == 0 {
                return starts[piece as usize].clone().collect();
            }
            let bytes = link.send_and_receive(&[(rank, &piece.to_le_bytes())], &[rank]).remove(0);
            let entry = |mut bytes: &[u8]| {
                (take_word(&mut bytes) as usize, take_word(&mut bytes) as usize, take_word(&mut bytes))
            };
            bytes.chunks_exact(3 * size_of::<u64>()).map(entry).collect()
        };
        let pieces = piece_counts
            .iter()
            .enumerate()
            .flat_map(|(rank, &[count])| (0..count).map(move |piece| (rank, piece)));
        let Destination { texts, numbers } = *self.destination;
        self.run.write(texts, self.shape.sides.into(), pieces.flat_map(fetch), numbers)?;
        let done = DONE.to_le_bytes();
        link.send_and_receive(&(1..link.size).map(|rank| (rank, &done[..])).collect::<Vec<_>>(), &[]);
        Ok(())
    }
}
