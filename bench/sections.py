"""The sections of the report. Each asks for the measurements that it needs, and gives Markdown."""

from collections.abc import Callable
from dataclasses import replace

from bench import pygb, tables
from bench.backend import networkx
from bench.cases import HARDER, HEADLINE, WIDER, Benchmark
from bench.graphs import Graph
from bench.jobs import (
    CSGRAPH,
    DIALECT,
    GAP,
    GRAPHBLAS,
    IGRAPH,
    NETWORKIT,
    OURS,
    PACKAGE,
    PACKAGE_PEER,
    PLOG,
    PLOG_PEER,
    SCIPY,
    UNOPTIMISED,
    Job,
)
from bench.measure import Contest, Samples
from bench.ranks import ranks, shares, traffic
from bench.storage import storage
from bench.tables import figure, quotient, ratio, summary, table, timing
from bench.targets import speeds_over_gap, targets


def label(job: Job) -> list[str]:
    """The first two cells of a job's row."""
    return [job.program, str(job.graph).removesuffix(".mtx")]


def gap(bench: Benchmark) -> str:
    """Beside GAP's C++

    Kernel time in ms on half the vertices, and our speed over GAP's. The plain wordings have no front, and repeat a
    whole product until nothing changes. GAP has 32-bit values, and is given the best of eight bucket widths.
    """
    rows = []
    for job, (ours, plain, peer) in bench.beside_gap().items():
        plainly = [timing(plain), ratio(peer, plain)] if plain else ["", ""]
        rows.append([*label(job), timing(peer), timing(ours), ratio(peer, ours), *plainly])
        if speedup := quotient(peer, tables.fastest([ours, plain])):
            bench.speedups.setdefault("GAP, in the faster wording", {})[job] = speedup
    best, plain_speeds = (summary(list(speeds.values())) for speeds in speeds_over_gap(bench))
    figures = table([GAP, OURS, "Speed", "Plain wording", "Its speed"], rows)
    means = f"- The faster wording: {best}\n- The plain one: {plain_speeds}"
    return f"{figures}\n\nThe means leave out the shuffled grid.\n\n{means}"


def library(bench: Benchmark) -> str:
    """The library beside NetworKit, igraph and SciPy

    The time in ms of a call from Python on half the vertices, and our speed over that of the fastest peer. A first call
    also pays for compiling, and for what is kept with a graph: its transpose, and whether it is symmetric.
    """
    rows, speedups = [], []
    for job, (ours, peers) in bench.beside_libraries().items():
        times = [figure(peers[peer], tables.kernel) if peer in peers else "" for peer in (NETWORKIT, IGRAPH, CSGRAPH)]
        best = tables.fastest(peers.values())
        rows.append([*label(job), *times, timing(ours), ratio(best, ours), figure(ours, tables.first_run)])
        speedups.append(quotient(best, ours))
        if speedup := speedups[-1]:
            bench.speedups.setdefault("the fastest of NetworKit, igraph and SciPy", {})[job] = speedup
    return f"{table([NETWORKIT, IGRAPH, SCIPY, OURS, 'Speed', 'Our first call'], rows)}\n\n{summary(speedups)}"


def communities(bench: Benchmark) -> str:
    """Communities beside NetworKit and igraph

    The time in ms of a call from Python on a tenth of the vertices, with the modularity that it reaches in brackets.
    NetworKit's Louvain is PLM. Each Leiden makes two passes.
    """

    def cell(samples: Samples) -> str:
        return samples.failure or f"{figure(samples, tables.kernel)} ({tables.answer(samples):.4f})"

    rows = [
        [*label(job), *map(cell, [*peers, ours]), ratio(tables.fastest(peers), ours), figure(ours, tables.first_run)]
        for job, (ours, *peers) in bench.communities().items()
    ]
    return table([NETWORKIT, IGRAPH, OURS, "Speed", "Our first call"], rows)


def race(bench: Benchmark, jobs: list[Job]) -> str:
    """Kernel times beside python-graphblas's."""
    rows, speedups = [], []
    for job in jobs:
        ours, peer = bench.against(job)
        firsts = [figure(side, tables.first_run) for side in (ours, peer)]
        rows.append([*label(job), timing(ours), timing(peer), ratio(peer, ours), *firsts])
        speedups.append(quotient(peer, ours))
    headings = [OURS, GRAPHBLAS, "Speed-up", "Our first run", "Its first run"]
    return f"{table(headings, rows)}\n\n{summary(speedups)}"


def kernels(bench: Benchmark) -> str:
    """Beside python-graphblas

    Kernel time in ms: the median of the runs after a process's first, and half their range. The first run also
    pays for what is kept for later ones: compiled kernels, freed buffers and a matrix's transpose. The peer is
    given its best format before the clock starts, and both sides know that the graph is its own transpose.
    """
    return race(bench, bench.cases(HEADLINE))


def processes(bench: Benchmark) -> str:
    """From file to answer

    The time in ms to start, compile, load the graph and run the kernel once, and the peak resident memory in MB.
    """
    rows = []
    for job in bench.cases(HEADLINE):
        ours, peer = bench.against(job)
        row = label(job)
        for metric in (tables.file_to_answer, tables.peak):
            row += [figure(ours, metric), figure(peer, metric), ratio(peer, ours, metric)]
        rows.append(row)
    return table(["Our time", "Peer's time", "Speed-up", "Our memory", "Peer's memory", "Saving"], rows)


def wider(bench: Benchmark) -> str:
    """Other programs

    Kernel time in ms of `A * A`, of `A` times a dense block of 16 columns, and of three library algorithms.
    """
    return race(bench, bench.sized_cases(WIDER))


def harder(bench: Benchmark) -> str:
    """Harder cases

    Kernel time in ms of two of those programs in forms that suit us less. The block has 11 columns in `eleven`. In
    `batched`, both sides search from all their sources at once.
    """
    return race(bench, bench.sized_cases(HARDER))


def loading(bench: Benchmark) -> str:
    """Loading

    The time in ms from a file to compressed rows, and the peak memory in MB. The peer is `scipy.io.mmread` for
    Matrix Market, and `pandas.read_csv` for lists of numbers (`txt`) and of names (`csv`), each with SciPy's
    conversion.
    """
    rows = []
    for job, (ours, peer) in bench.loads():
        peaks = [figure(side, tables.peak) for side in (ours, peer)]
        rows.append([*label(job), timing(ours), timing(peer), ratio(peer, ours), *peaks])
    return table([OURS, "Peer", "Speed-up", "Our memory", "Peer's memory"], rows)


def startup(bench: Benchmark) -> str:
    """Compiling and starting

    The time in ms of a whole process on a graph of 36 vertices, which is nearly all start-up and compilation.
    """
    rows = []
    for job, ours in bench.small_processes():
        peer = bench.once(replace(job, side=GRAPHBLAS))
        rows.append([*label(job), figure(ours, tables.process), figure(peer, tables.process)])
    return table([OURS, GRAPHBLAS], rows)


def threads(bench: Benchmark) -> str:
    """One thread against all

    BLAStoff's kernel time in ms.
    """
    rows = []
    for job in bench.cases(HEADLINE):
        one, many = bench.one_thread(job)
        rows.append([*label(job), timing(one), timing(many), ratio(one, many)])
    return table(["1 thread", f"{bench.threads} threads", "Speed-up"], rows)


def scaling(bench: Benchmark) -> str:
    """Ten times the graph

    How many times kernel time and peak memory grow from a graph with a tenth of the vertices and edges, and in
    brackets by how many ms and MB.
    """
    rows = []
    for job in bench.cases(HEADLINE):
        sides = [(metric, *side) for metric in (tables.kernel, tables.peak) for side in bench.growth(job)]
        rows.append([*label(job), *(tables.growth(after, before, metric) for metric, after, before in sides)])
    return table(["Our time", "Peer's time", "Our memory", "Peer's memory"], rows)


def fusion(bench: Benchmark) -> str:
    """What the optimiser buys

    Kernel time in ms and peak memory in MB, on graphs of a tenth the size.
    """
    rows = []
    for job in bench.cases(HEADLINE, shrink=10):
        fused, plain = bench.once(job), bench.once(replace(job, side=UNOPTIMISED), timeout=10)
        peaks = [figure(side, tables.peak) for side in (fused, plain)]
        rows.append([*label(job), timing(fused), timing(plain), ratio(plain, fused), *peaks])
    return table(["Default", "-O0", "Speed-up", "Default's memory", "-O0's memory"], rows)


def python(bench: Benchmark) -> str:
    """From Python

    Kernel time in ms of PyGB's four algorithms, in our package and in python-graphblas, on the largest graphs and
    on graphs of a thousand vertices. Last comes the time of a whole process that takes one small product.
    """

    def sides(job: Job, rounds: int) -> list[Samples]:
        return bench.hold(Contest([replace(job, side=PACKAGE), replace(job, side=PACKAGE_PEER)], rounds))

    parts = []
    for vertices in dict.fromkeys([bench.vertices, 1 << 10]):
        rows, speedups = [], []
        for job in bench.cases(pygb.ALGORITHMS):
            job = replace(job, graph=Graph(job.graph.kind, vertices))
            ours, peer = sides(job, bench.rounds)
            firsts = [figure(side, tables.first_run) for side in (ours, peer)]
            rows.append(
                [*label(job), figure(ours, tables.kernel), figure(peer, tables.kernel), ratio(peer, ours), *firsts]
            )
            speedups.append(quotient(peer, ours))
        parts += [table([OURS, GRAPHBLAS, "Speed-up", "Our first run", "Its first run"], rows), summary(speedups)]
    if not rows:
        return ""
    ours, peer = sides(Job(PACKAGE, "product", Graph("grid", 36), bench.threads), rounds=9)
    times = [figure(ours, tables.process), figure(peer, tables.process), ratio(peer, ours, tables.process)]
    return "\n\n".join([*parts, table([OURS, GRAPHBLAS, "Speed-up"], [["first product", "", *times]])])


def dialect(bench: Benchmark) -> str:
    """Written in the dialect

    Kernel time in ms of programs written with the original dialect's named ops, beside their twins in BLAStoff.
    """
    rows = []
    for job in bench.cases(("bfs", "triangles")):
        twin, written = bench.against(job, DIALECT)
        rows.append([*label(job), timing(written), timing(twin), ratio(written, twin)])
    return table([DIALECT, OURS, "Times as long"], rows)


def patterns(bench: Benchmark) -> str:
    """Patterns in PLOG

    The time in ms to find and visit the nodes that end a walk of three edges, or stand second in one, in a random
    graph with ten edges for each vertex. The peer takes the pattern's three products, and only counts the result.
    Where one starts from all nodes, we read only the lengths of the rows. The peer is given both orientations of the
    graph before the clock starts, while our first runs do without the second or make it.
    """
    rows = []
    for job in sorted(bench.patterns(shrink=10) + bench.patterns(), key=lambda job: job.program):
        ours, peer = bench.against(job, PLOG_PEER)
        firsts = [figure(side, tables.first_run) for side in (ours, peer)]
        rows.append([*label(job), timing(ours), timing(peer), ratio(peer, ours), *firsts])
    return table([PLOG, GRAPHBLAS, "Speed-up", "Our first run", "Its first run"], rows)


# A section's docstring is its title and its caption in the report.
SECTIONS: dict[str, Callable[[Benchmark], str]] = {
    section.__name__: section
    for section in (
        gap,
        library,
        communities,
        networkx,
        storage,
        ranks,
        shares,
        traffic,
        kernels,
        processes,
        wider,
        harder,
        loading,
        startup,
        threads,
        scaling,
        fusion,
        dialect,
        python,
        patterns,
        targets,
    )
}
QUICK = ["kernels", "processes", "loading", "startup"]
