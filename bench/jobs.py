"""What is run: a program on a graph, by one side of the comparison."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from bench.graphs import ROOT, Graph
from bench.peers import with_combblas

OURS = "BLAStoff"
UNOPTIMISED = "BLAStoff -O0"
DIALECT = "graphblas dialect"
GRAPHBLAS = "python-graphblas"
SCIPY = "SciPy"
PACKAGE = "BLAStoff in Python"
PACKAGE_PEER = "python-graphblas as PyGB"
PLOG = "PLOG"
PLOG_PEER = "python-graphblas on patterns"
PLAIN = "BLAStoff, plainly worded"
GAP = "GAP"
LIBRARY = "BLAStoff's library"
NETWORKIT = "NetworKit"
IGRAPH = "igraph"
CSGRAPH = "SciPy's csgraph"
NETWORKX = "NetworkX"
BACKEND = "BLAStoff under NetworkX"
DENSE = "BLAStoff on dense blocks"
COLUMNS = "BLAStoff times columns"
NUMPY = "NumPy with SciPy"
SINGLY = "BLAStoff, a source at a time"
NARROW = "BLAStoff in float32"
TWO_RANKS = "BLAStoff on two ranks"
FOUR_RANKS = "BLAStoff on four ranks"
COMBBLAS = "CombBLAS"
COMBBLAS_FOUR = "CombBLAS on four ranks"
PEERS = (COMBBLAS, COMBBLAS_FOUR, GRAPHBLAS, SCIPY, NUMPY, GAP, NETWORKIT, IGRAPH, CSGRAPH, NETWORKX)


@dataclass(frozen=True)
class Job:
    """One process to time. It prints `seconds S` after each run of its kernel, and then its answer."""

    side: str
    program: str
    graph: Graph
    threads: int

    def __str__(self) -> str:
        return f"{self.program} {self.graph} {self.side} threads={self.threads}"

    def command(self, jit: str) -> list[str]:
        """The command line, given the path of `blastoff-jit`."""
        return [*SIDES[self.side](self, jit), str(self.graph.file())]


def compiled(*flags: str, suffix: str = "bl", within: str = "") -> Callable[[Job, str], list[str]]:
    """A side that runs `programs/` under `blastoff-jit`."""
    folder = ROOT / "bench" / "programs" / within
    return lambda job, jit: [jit, "run", "--threads", str(job.threads), *flags, f"{folder / job.program}.{suffix}"]


def columns(job: Job, jit: str) -> list[str]:
    """The side whose programs are called `N columns`."""
    return [*compiled()(replace(job, program="columns"), jit), job.program.split()[0]]


def python(module: str, *arguments: str) -> Callable[[Job, str], list[str]]:
    """A side that is a module with a function for each program; see `bench.peers.main`."""
    return lambda job, _: [sys.executable, "-m", module, *arguments, job.program]


def on_ranks(count: int, *flags: str) -> Callable[[Job, str], list[str]]:
    """A side that runs `programs/` under `blastoff-mpi`, on ranks of one thread that share the job's cores."""
    side = compiled(*flags)
    return lambda job, jit: mpirun(count) + side(replace(job, threads=1), str(Path(jit).with_name("blastoff-mpi")))


def combblas(count: int) -> Callable[[Job, str], list[str]]:
    """A side that is the program in `peers/with_combblas.cpp`."""
    return lambda job, _: [*mpirun(count), str(with_combblas.binary()), job.program]


def mpirun(count: int) -> list[str]:
    """What starts so many ranks on this machine."""
    return [str(ROOT / ".ci" / "on-ranks"), str(count)]


# How each side is started. A new front end needs a line here and a section that names it.
SIDES = {
    OURS: compiled(),
    UNOPTIMISED: compiled("-O0"),
    DIALECT: compiled(suffix="mlir"),
    PLAIN: compiled(within="plain"),
    DENSE: compiled(within="dense"),
    COLUMNS: columns,
    SINGLY: compiled(within="singly"),
    NARROW: python("bench.narrow"),
    NUMPY: python("bench.peers.with_numpy"),
    TWO_RANKS: on_ranks(2),
    FOUR_RANKS: on_ranks(4),
    COMBBLAS: combblas(1),
    COMBBLAS_FOUR: combblas(4),
    PLOG: compiled(suffix="plg"),
    PLOG_PEER: python("bench.peers.patterns"),
    GRAPHBLAS: python("bench.peers.with_graphblas"),
    SCIPY: python("bench.peers.with_scipy"),
    GAP: python("bench.peers.with_gap"),
    LIBRARY: python("bench.library.with_blastoff"),
    NETWORKIT: python("bench.library.with_networkit"),
    IGRAPH: python("bench.library.with_igraph"),
    CSGRAPH: python("bench.library.with_scipy"),
    NETWORKX: python("bench.library.through_networkx", "networkx"),
    BACKEND: python("bench.library.through_networkx", "blastoff"),
    PACKAGE: python("bench.pygb.with_blastoff"),
    PACKAGE_PEER: python("bench.pygb.with_graphblas"),
}
