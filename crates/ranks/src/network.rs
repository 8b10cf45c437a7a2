//! How ranks talk, and how much they have.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use blastoff_files::Peers;

/// Among so few ranks, a message to each is quicker than setting up a collective that does not block.
const FEW_RANKS: usize = 3;

/// What joins the ranks of a job. Any thread may call it, but only one at a time.
///
/// Nothing here fails: if another rank does, or a link is lost, the network ends the job.
pub trait Network: Send + Sync {
    /// Which rank this is, from 0.
    fn rank(&self) -> usize;

    /// How many there are.
    fn size(&self) -> usize;

    /// Sends some other ranks a message each, and gives the next message from each of the `sources`.
    fn exchange(&self, outgoing: &[(usize, &[u8])], sources: &[usize]) -> Vec<Vec<u8>>;

    /// The words of every rank, end to end. Each gives as many.
    fn all_gather(&self, own: &[u64]) -> Vec<u64>;

    /// The sums of every rank's words, place by place.
    fn sum(&self, own: &[u64]) -> Vec<u64>;

    /// Says that this rank has entered or left one more of the calls that all ranks make. By counting those, the network
    /// can tell whether a rank that has failed is being waited for, or is merely ahead.
    fn advance(&self);
}

/// A network, with counts of its use.
pub(crate) struct Link {
    pub(crate) network: Arc<dyn Network>,
    pub(crate) rank: usize,
    pub(crate) size: usize,
    /// The calls of the network, the bytes sent, and the nanoseconds spent in it. They are kept only for a profile.
    meters: Option<[AtomicU64; 3]>,
}

impl Link {
    pub(crate) fn new(network: Arc<dyn Network>, is_metered: bool) -> Self {
        Self {
            rank: network.rank(),
            size: network.size(),
            network,
            meters: is_metered.then(Default::default),
        }
    }

    pub(crate) fn readings(&self) -> Option<[u64; 3]> {
        self.meters.as_ref().map(|meters| meters.each_ref().map(|meter| meter.load(Relaxed)))
    }

    fn metered<R>(&self, bytes: usize, call: impl FnOnce(&dyn Network) -> R) -> R {
        let Some(meters) = &self.meters else { return call(&*self.network) };
        let started = Instant::now();
        let result = call(&*self.network);
        let amounts = [1, bytes as u64, started.elapsed().as_nanos() as u64];
        meters.iter().zip(amounts).for_each(|(meter, amount)| _ = meter.fetch_add(amount, Relaxed));
        result
    }

    /// See [`Network::exchange`].
    pub(crate) fn send_and_receive(&self, outgoing: &[(usize, &[u8])], sources: &[usize]) -> Vec<Vec<u8>> {
        let bytes = outgoing.iter().map(|(_, message)| message.len()).sum();
        self.metered(bytes, |network| network.exchange(outgoing, sources))
    }

    /// Likewise, where this rank may be among both. The sources ascend.
    pub(crate) fn exchange(&self, outgoing: &mut [(usize, Vec<u8>)], sources: &[usize]) -> Vec<Vec<u8>> {
        let own =
            outgoing.iter_mut().find(|(rank, _)| *rank == self.rank).map(|it| std::mem::take(&mut it.1));
        let sent: Vec<_> =
            outgoing.iter().filter(|it| it.0 != self.rank).map(|it| (it.0, &it.1[..])).collect();
        let others: Vec<_> = sources.iter().copied().filter(|&rank| rank != self.rank).collect();
        let mut received = self.send_and_receive(&sent, &others);
        if let Some(own) = own {
            received.insert(others.partition_point(|&rank| rank < self.rank), own);
        }
        received
    }

    /// Sends each rank its message, and gives that of each for this one.
    pub(crate) fn all_to_all(&self, messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let mut outgoing: Vec<_> = messages.into_iter().enumerate().collect();
        let received = self.exchange(&mut outgoing, &Vec::from_iter(0..self.size));
        outgoing.into_iter().for_each(|(_, sent)| blastoff_runtime::extension::discard(sent));
        received
    }

    /// The words of each rank.
    pub(crate) fn all_words<const N: usize>(&self, own: [u64; N]) -> Vec<[u64; N]> {
        if self.size <= FEW_RANKS {
            let all = self.all_gather(own.map(u64::to_le_bytes).as_flattened());
            return all
                .iter()
                .map(|bytes| std::array::from_fn(|at| u64::from_le_bytes(bytes.as_chunks().0[at])))
                .collect();
        }
        let all = self.metered(size_of_val(&own) * (self.size - 1), |network| network.all_gather(&own));
        all.as_chunks().0.to_vec()
    }

    /// The sums of each rank's words, place by place.
    pub(crate) fn sum<const N: usize>(&self, own: [u64; N]) -> [u64; N] {
        if self.size <= FEW_RANKS {
            let all = self.all_words(own);
            return std::array::from_fn(|at| all.iter().map(|words| words[at]).sum());
        }
        self.sum_of_many(&own).try_into().expect("there is a sum for each word")
    }

    /// Likewise. The bytes are counted as those of recursive doubling.
    pub(crate) fn sum_of_many(&self, own: &[u64]) -> Vec<u64> {
        self.metered(size_of_val(own) * self.size.next_power_of_two().ilog2() as usize, |network| {
            network.sum(own)
        })
    }

    /// Whether any rank says so.
    pub(crate) fn any(&self, own: bool) -> bool {
        self.sum([own.into()]) != [0]
    }

    pub(crate) fn barrier(&self) {
        self.any(false);
    }
}

impl Peers for Link {
    fn place(&self) -> (usize, usize) {
        (self.rank, self.size)
    }

    fn all_gather(&self, own: &[u8]) -> Vec<Vec<u8>> {
        let others: Vec<_> = (0..self.size).filter(|&rank| rank != self.rank).collect();
        let mut all =
            self.send_and_receive(&others.iter().map(|&rank| (rank, own)).collect::<Vec<_>>(), &others);
        all.insert(self.rank, own.into());
        all
    }
}
