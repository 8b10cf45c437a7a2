"""The sections on MPI. All ranks are on this machine, and share its cores."""

import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from bench.cases import Benchmark
from bench.graphs import Graph
from bench.jobs import COMBBLAS, COMBBLAS_FOUR, FOUR_RANKS, TWO_RANKS, Job, on_ranks
from bench.measure import Contest, Samples
from bench.peers import with_combblas
from bench.tables import fastest, figure, first_run, peak, ratio, table, timing

PROGRAMS = ("pagerank", "bfs")
KINDS = ("kronecker", "grid", "road")
COUNTS = (4, 16, 64)


def cases(bench: Benchmark, kinds: tuple[str, ...] = KINDS) -> list[Job]:
    """The jobs of one process, if `blastoff-mpi` has been built beside `blastoff-jit`."""
    return bench.cases(PROGRAMS, 2, kinds) if Path(bench.jit).with_name("blastoff-mpi").exists() else []


def ranks(bench: Benchmark) -> str:
    """Ranks on two cores

    The time in ms on two ranks of one thread, and their speed over one process of two threads and over CombBLAS. That
    needs a square count of ranks, so it gets the best of one rank of one thread, one of two, and four of one.
    A first run includes finding which entries the ranks need of each other.
    """
    rows = []
    for job in (replace(job, threads=2) for job in cases(bench)):
        shapes = [(COMBBLAS, 1), (COMBBLAS, 2), (COMBBLAS_FOUR, 2)] if with_combblas.is_installed() else []
        peers = [replace(job, side=side, threads=cores) for side, cores in shapes]
        process, split, *others = bench.hold(Contest([job, replace(job, side=TWO_RANKS), *peers], bench.rounds, 20, 60))
        peer = fastest(others or [Samples(failure="not installed")])
        beside_process = [timing(process), ratio(process, split), ratio(process, split, first_run)]
        rows.append([job.program, job.graph.kind, timing(split), *beside_process, timing(peer), ratio(peer, split)])
    return table(["Two ranks", "Two threads", "Speed", "At first", COMBBLAS, "Speed"], rows)


def shares(bench: Benchmark) -> str:
    """Memory on four ranks

    The peak in MB from file to answer, beyond that of a run that only prints: of one process, and of the largest rank.
    The second share is beyond the same program on 36 vertices, which leaves out what compiling takes.
    The last two columns are what happens under `--max-memory` of half the first.
    """
    rows = []
    for job in cases(bench, kinds=("kronecker", "road")):
        sides = [replace(job, threads=1), replace(job, side=FOUR_RANKS)]
        whole, share = (beyond(bench, side, replace(side, program="print")) for side in sides)
        grown = [beyond(bench, side, replace(side, graph=Graph("grid", 36))) for side in reversed(sides)]
        limit = ["--max-memory", str(max(whole.peak_bytes, default=0) // 2)]
        commands = [side.command(bench.jit) for side in sides]
        outcomes = [outcome([*command[:-2], *limit, *command[-2:]]) for command in commands]
        peaks = [figure(whole, peak), figure(share, peak), ratio(share, whole, peak), ratio(grown[0], grown[1], peak)]
        rows.append([job.program, job.graph.kind, *peaks, *outcomes])
    return table(["One process", "A rank", "Share", "Without compiling", "One, limited", "Four, limited"], rows)


def beyond(bench: Benchmark, job: Job, empty: Job) -> Samples:
    """The samples of `job`, with peaks less that of `empty`."""
    # A small process starts that, as a child of this one would inherit its peak as a floor.
    measure = "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
    floor = 1024 * int(subprocess.check_output([sys.executable, "-Sc", measure, *empty.command(bench.jit)]).split()[-1])
    full = bench.once(job)
    return replace(full, peak_bytes=[size - floor for size in full.peak_bytes])


def outcome(command: list[str]) -> str:
    """How a command ends."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=Contest.timeout, check=False)
    return "runs" if done.returncode == 0 else "refused" if "out of memory" in done.stderr else "failed"


def traffic(bench: Benchmark) -> str:
    """Bytes in a round

    What a rank sends of the vector that the matrix multiplies, in a mean round: the rank that sends most, and the mean
    of all. The counts are those of `--profile`, and do not depend on the machine.
    """
    rows = []
    for job in cases(bench, kinds=("road", "kronecker")):
        bench.once(job)
        cells = [f"{sent:,.0f}" for count in COUNTS for sent in bytes_in_a_round(job, count, bench.jit)]
        rows.append([job.program, job.graph.kind, *cells])
    return table([heading for count in COUNTS for heading in (f"Most of {count}", "Mean")], rows)


def bytes_in_a_round(job: Job, count: int, jit: str) -> Iterator[float]:
    """The most and the mean, from the lines of the profile about `share`."""
    command = [*on_ranks(count, "--profile")(job, jit), str(job.graph.file())]
    profile = subprocess.run(command, capture_output=True, text=True, timeout=600, check=True).stderr
    lines = re.findall(r"(?m)^\S+ +share +(\d+) +(\d+) +(\d+) +[\d.]+$", profile.partition("traffic of a rank")[2])
    rounds, *sent = (sum(map(int, column)) for column in zip(*lines, strict=True))
    return (total / rounds for total in sent)
