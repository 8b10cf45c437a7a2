//! The ranks of `MPI_COMM_WORLD` as a network, and how a failure on one of them ends the job.
//!
//! A rank that fails sends its message to rank 0, and stays where it is. Rank 0 looks for such a message whenever it has to
//! wait. Once it has come as far in the program, and so has printed all that comes before, it shows that one message and
//! aborts. It cannot end more gently: to finalise while another rank waits in a collective would hang.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use blastoff::show;
use blastoff_ranks::Network;
use mpi::collective::SystemOperation;
use mpi::request::{self, Request, Scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

/// The tags of messages.
const DATA: i32 = 0;
const FAILURE: i32 = 1;

/// MPI counts in 32 bits. So a message goes in pieces of this many bytes, and ends with one that is shorter.
const PIECE: usize = 1 << 30;

/// Rank 0 looks for a failure once in so many attempts at what it waits for.
const ATTEMPTS_PER_LOOK: usize = 1024;

pub(crate) struct World {
    rank: usize,
    size: usize,
    /// How often this rank has [advanced](Network::advance).
    step: AtomicU64,
    /// The earliest that rank 0 has heard of, with the step of the rank that had it.
    failure: Mutex<Option<(u64, String)>>,
}

fn world() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

impl World {
    /// MPI must have been initialised, for calls from one thread at a time.
    pub(crate) fn new() -> Self {
        let (rank, size) = (world().rank() as usize, world().size() as usize);
        Self { rank, size, step: AtomicU64::new(0), failure: Mutex::new(None) }
    }

    /// Ends a job of several ranks with this message, or with that of another rank that has failed.
    pub(crate) fn fail(&self, message: &str) -> ! {
        if self.rank == 0 {
            // There is nobody to tell if the output is lost too.
            _ = blastoff_runtime::extension::with_run(|run| run.flush());
            show(message);
            world().abort(1);
        }
        let report = [&self.step.load(Relaxed).to_le_bytes(), message.as_bytes()].concat();
        world().process_at_rank(0).send_with_tag(&report[..], FAILURE);
        loop {
            // What this rank has sent may still be in its own buffers, which MPI empties only while it is being called.
            world().any_process().immediate_probe_with_tag(FAILURE);
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn look_for_failure(&self) {
        let mut earliest = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(found) = world().any_process().immediate_matched_probe_with_tag(FAILURE) {
            let (report, _) = found.matched_receive_vec::<u8>();
            let (step, message) = report.split_first_chunk().expect("a report starts with a step");
            let failure = (u64::from_le_bytes(*step), String::from_utf8_lossy(message).into_owned());
            *earliest = earliest.take().into_iter().chain([failure]).min();
        }
        if let Some((_, message)) = earliest.as_ref().filter(|(step, _)| *step <= self.step.load(Relaxed)) {
            self.fail(message);
        }
    }

    /// Repeats an attempt until it succeeds, or the job fails.
    fn wait_for<T>(&self, mut attempt: impl FnMut() -> Option<T>) -> T {
        loop {
            if let Some(result) = (0..ATTEMPTS_PER_LOOK).find_map(|_| attempt()) {
                return result;
            }
            if self.rank == 0 {
                self.look_for_failure();
            }
        }
    }

    fn complete<'a, D: ?Sized, S: Scope<'a>>(&self, request: Request<'a, D, S>) {
        let mut pending = Some(request);
        self.wait_for(|| {
            pending = pending.take().and_then(|request| request.test().err());
            pending.is_none().then_some(())
        });
    }

    fn receive(&self, source: usize) -> Vec<u8> {
        let piece = || {
            let probe = || world().process_at_rank(source as i32).immediate_matched_probe_with_tag(DATA);
            self.wait_for(probe).matched_receive_vec::<u8>().0
        };
        let mut message = piece();
        let mut last = message.len();
        while last == PIECE {
            let mut next = piece();
            last = next.len();
            message.append(&mut next);
        }
        message
    }
}

impl Network for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn exchange(&self, outgoing: &[(usize, &[u8])], sources: &[usize]) -> Vec<Vec<u8>> {
        request::scope(|scope| {
            let mut sends = Vec::new();
            for &(rank, message) in outgoing {
                for start in (0..=message.len()).step_by(PIECE) {
                    let piece = &message[start..message.len().min(start + PIECE)];
                    sends.push(
                        world().process_at_rank(rank as i32).immediate_send_with_tag(scope, piece, DATA),
                    );
                }
            }
            let received = sources.iter().map(|&source| self.receive(source)).collect();
            sends.into_iter().for_each(|send| self.complete(send));
            received
        })
    }

    fn all_gather(&self, own: &[u64]) -> Vec<u64> {
        let mut all = vec![0; own.len() * self.size];
        request::scope(|scope| self.complete(world().immediate_all_gather_into(scope, own, &mut all[..])));
        all
    }

    fn sum(&self, own: &[u64]) -> Vec<u64> {
        let mut sums = vec![0; own.len()];
        request::scope(|scope| {
            self.complete(world().immediate_all_reduce_into(
                scope,
                own,
                &mut sums[..],
                SystemOperation::sum(),
            ))
        });
        sums
    }

    fn advance(&self) {
        self.step.store(self.step.load(Relaxed) + 1, Relaxed);
    }
}
