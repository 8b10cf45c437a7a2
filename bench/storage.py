"""The contests on formats other than sparse rows of 8-byte words: dense blocks, bits and narrow values."""

from dataclasses import replace

from bench import tables
from bench.cases import BLOCK_PROGRAMS, BLOCK_WIDTHS, Benchmark
from bench.graphs import Graph
from bench.jobs import COLUMNS, DENSE, GAP, NARROW, NUMPY, SINGLY, Job
from bench.measure import Contest, Samples

# For each case: our samples, and those that they are compared with.
Duels = dict[Job, tuple[Samples, Samples]]


def beside_numpy(bench: Benchmark, side: str, programs: tuple[str, ...]) -> Duels:
    """Programs on dense blocks, beside the peer at the better of one thread and all."""
    duels = {}
    for program in (name for name in programs if name in bench.programs):
        for kind in ("powerlaw", "kronecker"):
            job = Job(side, program, Graph(kind, bench.vertices // 10), bench.threads)
            peers = [replace(job, side=NUMPY, threads=threads) for threads in {1, bench.threads}]
            ours, *others = bench.hold(Contest([job, *peers], bench.rounds, 10))
            duels[job] = (ours, tables.fastest(others))
    return duels


def duel(bench: Benchmark, ours: Job, other: Job) -> tuple[Samples, Samples]:
    """The samples of two jobs that take turns."""
    first, second = bench.hold(Contest([ours, other], bench.rounds, 10))
    return first, second


def dense_programs(bench: Benchmark) -> Duels:
    """Graph learning and factorisations."""
    return beside_numpy(bench, DENSE, BLOCK_PROGRAMS)


def block_products(bench: Benchmark) -> Duels:
    """A sparse matrix times a dense block."""
    return beside_numpy(bench, COLUMNS, BLOCK_WIDTHS)


def searches(bench: Benchmark) -> Duels:
    """64 searches at once, beside our own loop over their sources."""
    jobs = bench.cases(["searches"], shrink=2, kinds=("kronecker", "road"))
    return {job: duel(bench, job, replace(job, side=SINGLY)) for job in jobs}


def narrow_ranks(bench: Benchmark) -> Duels:
    """PageRank in `float32` from Python, beside GAP's."""
    jobs = bench.cases(["pagerank"], shrink=2, kinds=("kronecker", "uniform", "grid", "road")) if bench.has_gap else []
    return {job: duel(bench, replace(job, side=NARROW), replace(job, side=GAP)) for job in jobs}


def storage(bench: Benchmark) -> str:
    """Dense blocks, bits and narrow values

    Kernel time in ms. Programs on blocks have a tenth of the vertices, and their peer is NumPy with SciPy at its best
    count of threads. `searches` are 64 at once, beside our own loop over the sources. `pagerank` is in `float32` from
    Python, beside GAP's. Those two have half the vertices.
    """
    duels = dense_programs(bench) | block_products(bench) | searches(bench) | narrow_ranks(bench)
    rows = [
        [job.program, job.graph.kind, tables.timing(peer), tables.timing(ours), tables.ratio(peer, ours)]
        for job, (ours, peer) in duels.items()
    ]
    return tables.table(["Peer", "BLAStoff", "Speed"], rows)
