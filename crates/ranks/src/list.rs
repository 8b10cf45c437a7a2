//! The program's lists of positions, which are split as the vectors are that they come from.

use blastoff_files::Peers;
use blastoff_runtime::Result;
use blastoff_runtime::extension::{self, Positions};

use crate::job::Job;
use crate::wire::Width;

#[derive(Clone)]
pub(crate) enum List {
    Whole(Positions),
    Split(SplitList),
}

#[derive(Clone)]
pub(crate) struct SplitList {
    pub(crate) len: usize,
    /// Above all its positions.
    pub(crate) bound: usize,
    /// Those at the places that this rank owns.
    pub(crate) own: Positions,
}

impl List {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Whole(positions) => positions.len(),
            Self::Split(list) => list.len,
        }
    }

    /// The positions at the places that this rank owns.
    pub(crate) fn own(&self, job: &Job) -> Result<Positions> {
        match self {
            Self::Whole(positions) => positions.part(job.own(positions.len())),
            Self::Split(list) => Ok(list.own.clone()),
        }
    }

    /// All the positions, on every rank.
    pub(crate) fn whole(&self, job: &Job) -> Result<Positions> {
        let SplitList { len, bound, own } = match self {
            Self::Whole(positions) => return Ok(positions.clone()),
            Self::Split(list) => list,
        };
        // Each rank says where the list would start if all of it were consecutive.
        let first = job.own(*len).start;
        let start = own.as_range().and_then(|range| range.start.checked_sub(first));
        let starts =
            job.link.all_words([own.is_empty().into(), start.map_or(u64::MAX, |start| start as u64)]);
        let mut starts = starts.iter().filter(|[is_empty, _]| *is_empty == 0).map(|[_, start]| *start);
        if let Some(start) =
            starts.next().filter(|&start| start != u64::MAX && starts.all(|other| other == start))
        {
            return Ok((start as usize..start as usize + len).into());
        }
        let (width, mut bytes) = (Width::of(*bound), Vec::new());
        extension::ensure_room(
            *len as u128 * 2 * width.0 as u128,
            "on every rank, as it needs all of a list of indices",
        )?;
        own.iter().for_each(|position| width.put(&mut bytes, position));
        Positions::listed(*bound, *len, job.link.all_gather(&bytes).iter().flat_map(|bytes| width.all(bytes)))
    }
}
