//! How this process was launched, and what is left for it of a machine that other ranks may share.

use std::hash::{DefaultHasher, Hash, Hasher};

use blastoff_ranks::Network;

/// The variables in which launchers give the count of ranks, and the rank: those of Open MPI, of MPICH and Intel MPI,
/// of MVAPICH, and of Slurm's `srun`.
const LAUNCHERS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
];

/// The rank and the count of ranks that the launcher meant this process to have, if it meant there to be several.
///
/// If the launcher belongs to another MPI than ours, each process finds itself in a world of one.
pub(crate) fn launched_as() -> Option<(usize, usize)> {
    let number = |name| std::env::var(name).ok()?.parse::<usize>().ok();
    let launched =
        LAUNCHERS.into_iter().find_map(|(size, rank)| Some((number(rank).unwrap_or(0), number(size)?)));
    launched.filter(|&(_, size)| size > 1)
}

/// How many ranks, with this one, are on its machine, and how many of those may run on the same cores.
pub(crate) fn neighbours(network: &dyn Network) -> (usize, usize) {
    let mut hasher = DefaultHasher::new();
    mpi::environment::processor_name().ok().hash(&mut hasher);
    let machine = hasher.finish();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find(|line| line.starts_with("Cpus_allowed:")).hash(&mut hasher);
    let own = [machine, hasher.finish()];
    let all = network.all_gather(&own);
    let sharing = |what: usize| all.chunks(own.len()).filter(|other| other[what] == own[what]).count();
    (sharing(0), sharing(1))
}
