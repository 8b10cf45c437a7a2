//! Sending entries to the ranks that own their rows, and sorting them there.
//!
//! An entry takes several times as much on its way as it does in a matrix. So a rank's rows come in *stages*, each of
//! which is sorted and packed before the next is sent. Repeats are merged in the order of the ranks that list them.

use blastoff_abi::ValueType;
use blastoff_files::Peers;
use blastoff_runtime::extension::{self, Charge, Merging};
use blastoff_runtime::{Result, Tensor};

use crate::cuts::{Cuts, fraction};
use crate::global::Global;
use crate::job::Job;
use crate::parcel::{self, Content, Place};
use crate::shape::Shape;
use crate::wire::{Record, Width, common};

/// A rank gets about this many entries in a stage, unless that would make more than the most stages.
const ENTRIES_PER_STAGE: usize = 1 << 16;
const MOST_STAGES: usize = 128;

/// Rows are counted in this many runs for each rank, which is how finely the shares are balanced.
const RUNS_PER_RANK: usize = 256;

/// Some entries. It shows the row, the column and the value of each, the same each time that it is called.
pub(crate) type Batch<'a> = Box<dyn Fn(&mut dyn FnMut(usize, usize, u64)) -> Result<()> + 'a>;

/// The tensor of the entries that all ranks list. A batch is dropped as soon as it has been sorted by rank.
pub(crate) fn deal(
    job: &Job,
    shape: Shape,
    mut batches: Vec<Batch<'_>>,
    merging: Merging<'_>,
    narrowing: Option<ValueType>,
) -> Result<Global> {
    let axis = shape.home();
    if axis == 1 {
        batches = batches.into_iter().map(|batch| moved(batch, |row, column| Some((column, row)))).collect();
    }
    Ok(Global::of_lines(job, shape, axis, deal_rows(job, shape.along(axis), batches, merging, narrowing)?))
}

/// The entries of a batch at other positions, without those that are given none.
pub(crate) fn moved<'a>(
    batch: Batch<'a>,
    to: impl Fn(usize, usize) -> Option<(usize, usize)> + 'a,
) -> Batch<'a> {
    Box::new(move |visit| {
        batch(&mut |row, column, value| {
            to(row, column).into_iter().for_each(|(row, column)| visit(row, column, value))
        })
    })
}

/// This rank's rows of that tensor, which are all if its height is not split.
pub(crate) fn deal_rows(
    job: &Job,
    shape: Shape,
    batches: Vec<Batch<'_>>,
    merging: Merging<'_>,
    narrowing: Option<ValueType>,
) -> Result<Tensor> {
    let (count, uniform) = survey(job, shape, &batches)?;
    let (is_split, own) = (job.is_split(shape.height()), job.own(shape.height()));
    let stages = match is_split && !shape.is_vector {
        true => {
            (count / job.link.size / ENTRIES_PER_STAGE).clamp(1 + usize::from(job.is_forced), MOST_STAGES)
        }
        false => 1,
    };
    let shares: Vec<_> = match is_split {
        true => (0..job.link.size).map(|rank| job.cuts(shape.height()).of(rank)).collect(),
        false => vec![own.clone()],
    };
    let start = |share: &std::ops::Range<usize>, stage| share.start + fraction(share.len(), stage, stages);
    let starts = shares.iter().flat_map(|share| (0..stages).map(move |stage| start(share, stage)));
    let buckets = Buckets::new(starts.collect(), shape.height());
    let tallest = buckets.starts.windows(2).map(|pair| pair[1] - pair[0]).fold(0, usize::max);
    let record = Record { widths: [tallest, shape.width()].map(Width::of), uniform };
    let mut buckets = buckets.filled(batches, record)?;

    let mut pieces = Vec::new();
    for stage in 0..stages {
        let (mut sent, charges): (Vec<_>, Vec<_>) =
            buckets.iter_mut().skip(stage).step_by(stages).filter_map(Option::take).unzip();
        let received =
            if is_split { job.link.all_to_all(sent) } else { job.link.all_gather(&sent.remove(0)) };
        drop(charges);
        let (first, end) = (start(&own, stage), start(&own, stage + 1));
        let count = received.iter().map(|bytes| bytes.len() / record.bytes()).sum();
        let _charge = Charge::new(count * size_of::<(usize, usize, u64)>())?;
        let mut entries = Vec::with_capacity(count);
        for bytes in received {
            entries.extend(record.all(&bytes));
            extension::discard(bytes);
        }
        let piece = match shape.is_vector {
            true => merging.vector(end - first, &entries, uniform)?.into(),
            false => merging.matrix((end - first, shape.width()), &entries, uniform)?.into(),
        };
        pieces.push((Content::Kept(piece), Place::From(first - own.start)));
    }
    if stages > 1 {
        extension::return_freed_memory();
    }
    parcel::join(shape.with_height(own.len()), pieces, narrowing)
}

/// How many entries all ranks list, and any value that all have. If they are the first to split a side, it is cut so
/// as to balance them.
fn survey(job: &Job, shape: Shape, batches: &[Batch<'_>]) -> Result<(usize, Option<u64>)> {
    let (height, ranks) = (shape.height(), job.link.size);
    let balances = job.is_split(height) && !shape.is_vector && !job.is_settled(height);
    let shift = shift_for(height, if balances { RUNS_PER_RANK * ranks } else { 1 });
    let (mut runs, mut first, mut differ) = (vec![0; height.div_ceil(1 << shift)], None, false);
    for batch in batches {
        batch(&mut |row, _, value| {
            runs[row >> shift] += 1;
            differ |= *first.get_or_insert(value) != value;
        })?;
    }
    if balances {
        job.settle(height, Cuts::balanced(height, ranks, shift, &job.link.sum_of_many(&runs)));
    }
    let all = job.link.all_words([runs.iter().sum(), differ.into(), first.unwrap_or(0)]);
    let values =
        all.iter().filter(|[count, ..]| *count > 0).map(|&[_, differ, first]| (differ == 0).then_some(first));
    Ok((all.iter().map(|[count, ..]| *count as usize).sum(), common(values)))
}

/// The bits to drop from a position, to leave at most so many runs of them.
fn shift_for(side: usize, runs: usize) -> u32 {
    side.div_ceil(runs).next_power_of_two().ilog2()
}

/// The records of some rows, with what they count against the limit on memory.
type Bucket = (Vec<u8>, Charge);

/// The stretches of rows that travel together.
struct Buckets {
    /// The first row of each, and then the height.
    starts: Vec<usize>,
    /// For each run of `2^shift` rows, the bucket of its first. Few runs hold the start of another.
    hints: Vec<usize>,
    shift: u32,
}

impl Buckets {
    fn new(mut starts: Vec<usize>, height: usize) -> Self {
        let shift = shift_for(height, 16 * starts.len());
        let hint = |run: usize| starts.partition_point(|&start| start <= run << shift) - 1;
        let hints = (0..height.div_ceil(1 << shift)).map(hint).collect();
        starts.push(height);
        Self { starts, hints, shift }
    }

    #[inline]
    fn of(&self, row: usize) -> usize {
        let mut bucket = self.hints[row >> self.shift];
        while row >= self.starts[bucket + 1] {
            bucket += 1;
        }
        bucket
    }

    /// Every bucket, to be taken when its turn comes.
    fn filled(&self, batches: Vec<Batch<'_>>, record: Record) -> Result<Vec<Option<Bucket>>> {
        let mut sizes = vec![0; self.starts.len() - 1];
        batches.iter().try_for_each(|batch| batch(&mut |row, _, _| sizes[self.of(row)] += record.bytes()))?;
        let charges = sizes.iter().map(|&size| Charge::new(size)).collect::<Result<Vec<_>>>()?;
        let mut buckets: Vec<_> = sizes.into_iter().map(Vec::with_capacity).collect();
        for batch in batches {
            batch(&mut |row, column, value| {
                let bucket = self.of(row);
                record.put(&mut buckets[bucket], row - self.starts[bucket], column, value);
            })?;
        }
        Ok(buckets.into_iter().zip(charges).map(Some).collect())
    }
}
