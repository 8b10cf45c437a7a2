//! What one rank knows of the job.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::cuts::Cuts;
use crate::network::{Link, Network};
use crate::traffic::Traffic;

/// A side is split if it has this many positions. So a tensor that is not has under a million entries.
const SHORTEST_SPLIT_SIDE: usize = 1024;

/// The same under `BLASTOFF_FORCE=split`. Tests then still meet whole sides other than 1, which stretches.
const SHORTEST_FORCED_SIDE: usize = 3;

pub(crate) struct Job {
    pub(crate) link: Link,
    pub(crate) is_forced: bool,
    /// Those of each length that has been split. They never change, so tensors of one size always line up.
    cuts: RefCell<FxHashMap<usize, Cuts>>,
    pub(crate) traffic: RefCell<Traffic>,
    /// When the ranks were all ready.
    pub(crate) started: Instant,
}

thread_local! {
    static CURRENT: RefCell<Option<Rc<Job>>> = const { RefCell::new(None) };
}

/// This thread's membership of a job. While it lasts, the programs that the thread runs may call the [`symbols`](crate::symbols).
pub struct Member(Rc<Job>);

impl Member {
    /// Waits for all ranks to join. If `is_forced`, even short sides are split. If `is_profiled`, traffic is counted.
    pub fn join(network: Arc<dyn Network>, is_forced: bool, is_profiled: bool) -> Self {
        let link = Link::new(network, is_profiled);
        link.barrier();
        let (cuts, traffic) = Default::default();
        let job = Rc::new(Job { link, is_forced, cuts, traffic, started: Instant::now() });
        CURRENT.set(Some(job.clone()));
        Self(job)
    }

    /// Waits for all ranks to end their runs well. Gives a table of the traffic, if that was counted.
    pub fn leave(self) -> Option<String> {
        let link = &self.0.link;
        link.network.advance();
        link.barrier();
        link.readings().map(|_| self.0.traffic.borrow().report(link))
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        CURRENT.set(None);
    }
}

impl Job {
    pub(crate) fn current() -> Option<Rc<Self>> {
        CURRENT.with_borrow(Clone::clone)
    }

    pub(crate) fn is_root(&self) -> bool {
        self.link.rank == 0
    }

    pub(crate) fn is_split(&self, side: usize) -> bool {
        if self.is_forced {
            side >= SHORTEST_FORCED_SIDE
        } else {
            side >= SHORTEST_SPLIT_SIDE && self.link.size > 1
        }
    }

    /// The cuts of a side that is split, which are even unless they have been [settled](Self::settle) otherwise.
    /// Asking settles them, so all ranks must ask alike.
    pub(crate) fn cuts(&self, side: usize) -> Cuts {
        self.cuts.borrow_mut().entry(side).or_insert_with(|| Cuts::even(side, self.link.size)).clone()
    }

    pub(crate) fn is_settled(&self, side: usize) -> bool {
        self.cuts.borrow().contains_key(&side)
    }

    /// Gives its cuts to a side that has none yet.
    pub(crate) fn settle(&self, side: usize, cuts: Cuts) {
        self.cuts.borrow_mut().entry(side).or_insert(cuts);
    }

    /// The positions that this rank owns, which are all those of a side that is not split.
    pub(crate) fn own(&self, side: usize) -> Range<usize> {
        if self.is_split(side) { self.cuts(side).of(self.link.rank) } else { 0..side }
    }
}
